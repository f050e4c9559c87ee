//! The sets and renamings of operators. They have numbers, and are asked about one event at a time.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Evaluator;
use super::event::ENDED;
use super::set::Set;
use super::value::{List, Value};
use crate::cspm::fault::{Result, Span};
use crate::lts::graph::{Label, Numbered};
use crate::process::{Events, Images, Lookup, Relabelling};

/// The events that an operator shares or hides.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::cspm) enum Selection {
    /// The model names just this set.
    Written(Set),
    Derived(Set),
    /// The fresh events of a linked parallel.
    Links,
}

/// For each beginning of an event, the beginnings that take its place.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct RenamingRules {
    /// Old and new in turn.
    rules: List,
    images: Rc<FxHashMap<Value, Vec<Value>>>,
    span: Span,
}

impl Hash for RenamingRules {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.rules.hash(state);
    }
}

impl RenamingRules {
    fn unplaced(self) -> Self {
        let span = Span::default();
        Self { span, ..self }
    }

    pub(super) fn new(rules: Vec<(Value, Value)>, span: Span) -> Self {
        let mut images: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for (old, new) in &rules {
            images.entry(old.clone()).or_default().push(new.clone());
        }
        let rules = Vec::from_iter(rules.into_iter().flat_map(|(old, new)| [old, new]));
        Self {
            rules: rules.into(),
            images: images.into(),
            span,
        }
    }
}

pub(super) struct Selections {
    sets: Numbered<Selection>,
    renamings: Numbered<RenamingRules>,
    memberships: FxHashMap<(Events, Label), bool>,
    images: FxHashMap<(Relabelling, Label), Images>,
}

impl Default for Selections {
    fn default() -> Self {
        Selections {
            sets: Numbered::from_iter([Selection::Derived(Set::empty())]),
            renamings: Numbered::default(),
            memberships: FxHashMap::default(),
            images: FxHashMap::default(),
        }
    }
}

impl Lookup for Evaluator<'_> {
    fn contains(&mut self, set: Events, event: Label) -> Result<bool> {
        if let Some(known) = self.selections.memberships.get(&(set, event)) {
            return Ok(*known);
        }
        self.renew_ceiling();
        let value = self.event(event).clone();
        let is_member = match self.selection(set).clone() {
            _ if event <= ENDED => false,
            Selection::Written(set) | Selection::Derived(set) => {
                Evaluator::contains(self, &set, &value)?
            }
            Selection::Links => matches!(value.atoms(), [Value::Fresh(_), ..]),
        };
        self.selections.memberships.insert((set, event), is_member);
        Ok(is_member)
    }

    fn images(&mut self, relation: Relabelling, event: Label) -> Result<Images> {
        if let Some(known) = self.selections.images.get(&(relation, event)) {
            return Ok(known.clone());
        }
        self.renew_ceiling();
        let images = self.rename(&self.renaming(relation).clone(), event)?;
        (self.selections.images).insert((relation, event), images.clone());
        Ok(images)
    }
}

impl Evaluator<'_> {
    pub(super) fn select_events(&mut self, selection: Selection) -> Events {
        match selection {
            Selection::Written(set) if set.is_plainly_empty() => Events::NONE,
            other => Events(self.selections.sets.insert_full(other).0 as u32),
        }
    }

    /// For a set whose members need not be listed as they are written.
    pub(super) fn derived(&mut self, set: Set) -> Events {
        self.select_events(Selection::Derived(set))
    }

    pub fn selection(&self, set: Events) -> &Selection {
        &self.selections.sets[set.0 as usize]
    }

    pub fn has_event(&mut self, set: Events, label: Label) -> Result<bool> {
        self.spend(1)?;
        Lookup::contains(self, set, label)
    }

    pub(super) fn relabelling(&mut self, renaming: RenamingRules) -> Relabelling {
        Relabelling(self.selections.renamings.insert_full(renaming).0 as u32)
    }

    fn renaming(&self, relation: Relabelling) -> &RenamingRules {
        &self.selections.renamings[relation.0 as usize]
    }

    /// The same for all renamings with the same rules.
    pub(super) fn unplaced(&mut self, relation: Relabelling) -> Relabelling {
        self.relabelling(self.renaming(relation).clone().unplaced())
    }

    /// Its members, but for stray ones.
    pub fn labels(&mut self, set: &Set) -> Result<Vec<Label>> {
        let members = self.members(set)?;
        let labels = members.iter().map(|event| self.label_unless_stray(event));
        labels.filter_map(Result::transpose).collect()
    }

    /// In the order of their declarations and fields.
    pub fn sort_labels(&self, labels: &mut [Label]) {
        labels.sort_by(|a, b| self.event(*a).order(self.event(*b)));
    }

    /// What a renaming turns `label` into. There is nothing if no rule applies.
    fn rename(&mut self, renaming: &RenamingRules, label: Label) -> Result<Images> {
        let event = self.event(label).clone();
        let mut labels = Images::new();
        for length in 1..=event.atoms().len() {
            let (old, rest) = event.atoms().split_at(length);
            self.spend(length)?;
            for new in renaming
                .images
                .get(&Value::dotted(old))
                .into_iter()
                .flatten()
            {
                self.spend(event.atoms().len())?;
                let image = Value::dotted(&[new.atoms(), rest].concat());
                labels.push(self.label(image).map_err(|mut fault| {
                    fault.0.message = format!(
                        "cannot rename `{}`: {}",
                        self.brief(&event),
                        fault.0.message
                    );
                    fault.at(renaming.span)
                })?);
            }
        }
        Ok(labels)
    }

    /// The events that a renaming of the model's own mentions, in its order, if they are few.
    pub fn mentioned(&mut self, relation: Relabelling, most: usize) -> Result<Option<Vec<Label>>> {
        let (mut labels, renaming) = (Vec::new(), self.renaming(relation).clone());
        for [old, new] in renaming.rules.as_chunks().0 {
            if !self.starts_with_channel(new) {
                return Ok(None);
            }
            let events =
                Set::dotted([Set::from_iter([old.clone()]), self.extensions(old.atoms())?]);
            if labels.len() as f64 + events.bound() > most as f64 {
                return Ok(None);
            }
            labels.append(&mut self.labels(&events)?);
        }
        Ok(Some(labels))
    }
}
