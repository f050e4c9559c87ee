//! What the states and steps of a source or a translation are marked with.

use crate::lts::graph::{Label, Observable};
use crate::machine::locks::Broken;

pub(crate) type FactGraph = crate::lts::graph::Graph<Facts>;

impl Label {
    /// An internal step that takes a lock.
    pub(crate) const TAKE: Label = Label::MARKED;
}

/// A kind of step that `distributable` speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum StepKind {
    /// An event, which may be hidden.
    Commit(Label),
    Choose,
    Diverge,
    Unfold,
}

/// What is true of one state, apart from its edges.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Facts {
    pub(crate) has_success: bool,
    pub(crate) broken: Broken,
    /// If asked for: the pairs of moves that the state can make independently.
    pub(crate) independent: Vec<[StepKind; 2]>,
}

impl Observable for Facts {
    fn has_success(&self) -> bool {
        self.has_success
    }
}

/// The sorted pairs of `moves` whose resources are not `in_conflict`.
pub(crate) fn independent_pairs<R>(
    moves: &[(StepKind, R)],
    in_conflict: impl Fn(&R, &R) -> bool,
) -> Vec<[StepKind; 2]> {
    let mut pairs = Vec::new();
    for (place, (first, used)) in moves.iter().enumerate() {
        let free = moves[..place].iter().filter(|(_, r)| !in_conflict(used, r));
        pairs.extend(free.map(|(second, _)| [*first.min(second), *first.max(second)]));
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}
