//! Calls the sums and pairs of a story by the names of the model's components.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::story::{Actor, Note, Word};
use crate::csp::{Action, Node, Term};
use crate::cspm::Components;

/// A pair of more sums than this is called by its first and its last.
const MOST_PARTS: usize = 3;

/// Where in the source a sum runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SourcePlace {
    /// The whole process is 0. The operands of its parallels, hidings and renamings follow, in the
    /// order in which they are written, each before its own.
    pub(super) operand: usize,
    /// Under an operator that began during the run: the definition that was called there.
    pub(super) definition: Option<Arc<str>>,
}

/// A name for each operand of a source.
pub(crate) struct Cast(Vec<Arc<str>>);

/// An event that has happened, and the components that took part.
pub(crate) struct Meeting {
    /// The event as the components know it, also if it is hidden further up.
    pub(crate) event: String,
    pub(crate) is_hidden: bool,
    pub(crate) components: Vec<Arc<str>>,
}

impl Cast {
    /// An operand without a name takes that of the nearest part around it, at last `process`.
    /// Where several then have one name, they are `NAME/1`, `NAME/2` and so on.
    pub(crate) fn of(process: &str, source: &Term, components: &Components) -> Self {
        let mut operands: Vec<(&str, bool)> = Vec::new();
        let mut pending = vec![(source, process)];
        while let Some((term, outer)) = pending.pop() {
            let name = components.get(term).map_or(outer, |known| &known.name);
            let inner = match term.node() {
                Node::Parallel(_, p, q) => vec![q, p],
                Node::Hide(_, p) | Node::Rename(_, p) => vec![p],
                _ => Vec::new(),
            };
            operands.push((name, inner.is_empty()));
            pending.extend(inner.into_iter().map(|operand| (operand, name)));
        }
        let mut counts: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
        for &(name, is_leaf) in &operands {
            counts.entry(name).or_default().0 += usize::from(is_leaf);
        }
        let distinct = |(name, is_leaf): (&str, bool)| {
            let text = name.replace(char::is_control, "\u{fffd}");
            match counts.get_mut(name) {
                Some((2.., seen)) if is_leaf => {
                    *seen += 1;
                    format!("{text}/{seen}").into()
                }
                _ => text.into(),
            }
        };
        Cast(operands.iter().copied().map(distinct).collect())
    }

    fn component(&self, origin: &SourcePlace) -> Option<Arc<str>> {
        let known = || self.0.get(origin.operand);
        origin.definition.as_ref().or_else(known).cloned()
    }

    /// The second sum of `P` is `P#2`, and the pair of `P` and `Q` is `P+Q`.
    pub(crate) fn name(&self, notes: &mut [Note]) {
        let mut sums: FxHashMap<Arc<str>, usize> = FxHashMap::default();
        let mut parts: FxHashMap<Actor, Vec<Arc<str>>> = FxHashMap::default();
        let mut names: FxHashMap<Actor, Arc<str>> = FxHashMap::default();
        for note in notes {
            let own = match (&note.origin, note.parts) {
                (Some(origin), _) => self.component(origin).map(|component| {
                    let count = sums.entry(component.clone()).or_default();
                    *count += 1;
                    match *count {
                        1 => vec![component],
                        count => vec![format!("{component}#{count}").into()],
                    }
                }),
                (None, Some([left, right])) => {
                    let both = parts.get(&left).zip(parts.get(&right));
                    both.map(|(left, right)| shortened([&left[..], right].concat()))
                }
                (None, None) => None,
            };
            if let Some(own) = own {
                names.insert(note.from, own.join("+").into());
                parts.insert(note.from, own);
            }
            note.from_name = names.get(&note.from).cloned();
            note.to_name = names.get(&note.to).cloned();
        }
    }

    /// The events of a story in the order of their commits, as far as they have been confirmed.
    pub(crate) fn meetings(&self, notes: &[Note]) -> Vec<Meeting> {
        let mut components: FxHashMap<Actor, Vec<Arc<str>>> = FxHashMap::default();
        let mut meetings: Vec<(Actor, Meeting)> = Vec::new();
        for note in notes {
            match note.word {
                Word::Announced => {
                    let own = note.origin.as_ref().and_then(|o| self.component(o));
                    let parts = note.parts.iter().flatten();
                    let inherited = parts.flat_map(|part| components.get(part)).flatten();
                    let all = own.into_iter().chain(inherited.cloned()).collect();
                    components.insert(note.from, all);
                }
                Word::Committed => {
                    let meeting = Meeting {
                        event: String::new(),
                        is_hidden: note.subject == Action::Tau.spell(),
                        components: components.get(&note.from).cloned().unwrap_or_default(),
                    };
                    meetings.push((note.from, meeting));
                }
                Word::Confirmed => {
                    if let Some((_, meeting)) = meetings.iter_mut().rfind(|m| m.0 == note.to) {
                        meeting.event.clone_from(&note.subject);
                    }
                }
                _ => {}
            }
        }
        let meetings = meetings.into_iter().map(|(_, meeting)| meeting);
        meetings.take_while(|m| !m.event.is_empty()).collect()
    }
}

fn shortened(mut parts: Vec<Arc<str>>) -> Vec<Arc<str>> {
    if parts.len() > MOST_PARTS {
        parts.splice(1..parts.len() - 1, ["…".into()]);
    }
    parts
}
