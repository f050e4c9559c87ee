//! Source and translation side by side, with matching states in one colour.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::svg::{Arrow, Drawing, Paint, Vertex};
use crate::explore::Checker;
use crate::explore::compare::{Agreement, Classified, Judge, Obstacle};
use crate::lts::equivalence::{Classifier, Equivalence, Observations, Profile};
use crate::lts::graph::{Label, Numbered, State};

/// A larger graph is divided by bisimilarity.
const MOST_STATES: usize = 30;
/// Of a quotient that is still larger, only the beginning is drawn.
const MOST_CLASSES: usize = 120;
/// A state shows this many letters of what it can reach.
const LONGEST_TEXT: usize = 18;

pub(super) struct Picture {
    pub(super) caption: String,
    pub(super) svg: String,
}

pub(crate) struct Comparison {
    pub(super) source: Picture,
    pub(super) target: Picture,
    pub(super) is_pruned: bool,
    /// What states of one colour are: bisimilar if the first states are, else coupled similar.
    pub(super) relation: Equivalence,
}

struct Painter<'a> {
    judge: &'a Judge<'a>,
    classifier: Classifier,
    relation: Equivalence,
    /// The classes that both sides have, numbered for their colours.
    matched: Numbered<(usize, usize)>,
}

/// Equal for related states, given their profiles under bisimilarity.
fn colour_key(relation: Equivalence, profile: Profile) -> (usize, usize) {
    match relation {
        Equivalence::Bisimilar => (profile.class, 0),
        Equivalence::CoupledSimilar => (profile.observations, profile.ends),
    }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Painter<'_> {
    fn vertex(&self, side: &Classified, state: State, holds_lock: bool) -> Vertex {
        let profile = side.profiles.of(state);
        let word = |label: Label| match label {
            Observations::SUCCESS => "SUCCESS".to_owned(),
            barb => self.judge.alphabet.spell(barb),
        };
        let reach = &self.classifier.observations[profile.observations];
        let words: Vec<String> = reach.iter().take(LONGEST_TEXT).map(word).collect();
        let text = match words.join(" ") {
            text if text.is_empty() => "∅".to_owned(),
            text if text.chars().count() <= LONGEST_TEXT => text,
            _ => {
                let events = reach.iter().filter(|label| label.is_visible()).count();
                let success = if reach.contains(Observations::SUCCESS) {
                    ", SUCCESS"
                } else {
                    ""
                };
                counted(events, "event", "events") + success
            }
        };
        Vertex {
            title: format!(
                "can reach {}",
                self.judge
                    .reach(&self.classifier, profile, side.profiles.of(0))
            ),
            paint: match self
                .matched
                .get_index_of(&colour_key(self.relation, profile))
            {
                Some(colour) => Paint::Matched(colour),
                None if holds_lock => Paint::PartialCommitment,
                None => Paint::Unmatched,
            },
            has_success: side.side.graph().has_success(state),
            text,
        }
    }

    fn picture(&self, side: &Classified) -> Agreement<Picture> {
        let graph = side.side.graph();
        let is_divided = graph.len > MOST_STATES;
        let key = |state: State| match is_divided {
            true => side.profiles.of(state).class,
            false => state as usize,
        };
        let (mut groups, mut firsts) = (Numbered::default(), Vec::new());
        firsts.extend(graph.states().filter(|&state| groups.insert(key(state))));
        let group = |state: State| {
            groups
                .get_index_of(&key(state))
                .filter(|&n| n < MOST_CLASSES)
        };
        let mut arrows: BTreeSet<(usize, Label, usize)> = BTreeSet::new();
        let mut after_lock: FxHashSet<usize> = FxHashSet::default();
        for state in graph.states() {
            for edge in graph.edges(state) {
                if let (Some(from), Some(to)) = (group(state), group(edge.to)) {
                    after_lock.extend((edge.label == Label::TAKE).then_some(to));
                    if !is_divided || from != to || edge.label.is_visible() {
                        arrows.insert((from, edge.label, to));
                    }
                }
            }
        }
        let shown = firsts.iter().take(MOST_CLASSES).enumerate();
        let drawing = Drawing {
            vertices: shown
                .map(|(n, &state)| self.vertex(side, state, after_lock.contains(&n)))
                .collect(),
            arrows: arrows
                .into_iter()
                .map(|(from, label, to)| Arrow { from, to, label })
                .collect(),
        };
        let mut caption = counted(graph.len, "state", "states");
        if is_divided {
            caption += &format!(
                ", divided by bisimilarity into {}",
                counted(firsts.len(), "class", "classes")
            );
        }
        if firsts.len() > MOST_CLASSES {
            caption += &format!(", of which the first {MOST_CLASSES} are shown");
        }
        let svg = drawing.svg(self.judge.alphabet, &self.judge.budget.meter());
        let svg = svg.map_err(|limit| Obstacle::Unknown(limit.reason("while drawing")))?;
        Ok(Picture { caption, svg })
    }
}

impl Comparison {
    /// Both state spaces as pictures, or why there are none.
    pub(crate) fn of(checker: &mut Checker) -> Agreement<Self> {
        /// The verdicts may have used up the time, and drawing is quick.
        const GRACE: Duration = Duration::from_secs(2);
        let [source, target] = checker.sides()?;
        let (source, target) = (&*source, &*target);
        let mut judge = checker.judge();
        judge.budget.deadline = (judge.budget.deadline).map(|end| end.max(Instant::now() + GRACE));
        let judge = &judge;
        let mut classifier = Classifier::new(Equivalence::Bisimilar);
        let source = Classified::new(source, &mut classifier, judge.budget)?;
        let target = Classified::new(target, &mut classifier, judge.budget)?;
        let is_pruned = !target.side.keeps_bisimilarity();
        let relation =
            match !is_pruned && source.profiles.of(0).class == target.profiles.of(0).class {
                true => Equivalence::Bisimilar,
                false => Equivalence::CoupledSimilar,
            };
        let key = |profile: Profile| colour_key(relation, profile);
        let of_target: FxHashSet<(usize, usize)> = target.all().map(key).collect();
        let classes = source.all().map(key);
        let painter = Painter {
            judge,
            classifier,
            relation,
            matched: classes.filter(|class| of_target.contains(class)).collect(),
        };
        Ok(Comparison {
            source: painter.picture(&source)?,
            target: painter.picture(&target)?,
            is_pruned,
            relation,
        })
    }
}
