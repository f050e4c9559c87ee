//! The subset construction: sets of states that are closed under internal steps, each numbered once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Edge, State};

pub(super) type Members = SmallVec<[State; 4]>;
pub(super) type Subset = u32;

const NONE: Subset = Subset::MAX;

#[derive(Default)]
pub(super) struct Subsets {
    /// The states of each, sorted.
    members: Vec<Members>,
    /// The subset that internal steps lead to from one state, or from a sorted set of several.
    closure_of: Vec<Subset>,
    closures: FxHashMap<Members, Subset>,
    /// For each state, the last closure that had it.
    marks: Vec<usize>,
    closed: usize,
    /// How many states the closures have visited.
    pub work: usize,
}

/// The visible steps of some states, in order and each once.
pub(super) fn visible_steps<'g>(
    states: &[State],
    edges: impl Fn(State) -> &'g [Edge],
) -> SmallVec<[Edge; 32]> {
    let steps = states.iter().flat_map(|&state| edges(state));
    let mut steps = SmallVec::from_iter(steps.filter(|edge| edge.label.is_visible()).copied());
    if states.len() > 1 {
        steps.sort_unstable();
        steps.dedup();
    }
    steps
}

impl Subsets {
    /// Makes room for a graph of so many states.
    pub fn cover(&mut self, states: usize) {
        self.closure_of.resize(states, NONE);
        self.marks.resize(states, 0);
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn members(&self, subset: Subset) -> &[State] {
        &self.members[subset as usize]
    }

    fn known(&self, states: &[State]) -> Option<Subset> {
        match states {
            [only] => Some(self.closure_of[*only as usize]).filter(|subset| *subset != NONE),
            _ => self.closures.get(states).copied(),
        }
    }

    fn remember(&mut self, states: &[State], subset: Subset) {
        match states {
            [only] => self.closure_of[*only as usize] = subset,
            _ => drop(self.closures.insert(states.into(), subset)),
        }
    }

    /// All states that internal steps reach from `seeds`, which are sorted.
    pub fn close<'g>(&mut self, seeds: &[State], edges: impl Fn(State) -> &'g [Edge]) -> Subset {
        if let Some(subset) = self.known(seeds) {
            return subset;
        }
        self.closed += 1;
        let (mut set, mut done) = (Members::from_slice(seeds), 0);
        (seeds.iter()).for_each(|&seed| self.marks[seed as usize] = self.closed);
        while let Some(&state) = set.get(done) {
            for edge in edges(state)
                .iter()
                .take_while(|edge| !edge.label.is_visible())
            {
                if std::mem::replace(&mut self.marks[edge.to as usize], self.closed) != self.closed
                {
                    set.push(edge.to);
                }
            }
            done += 1;
        }
        self.work += done;
        set.sort_unstable();
        let subset = self.known(&set).unwrap_or(self.len() as Subset);
        self.remember(seeds, subset);
        if subset as usize == self.len() {
            self.remember(&set, subset);
            self.members.push(set);
        }
        subset
    }
}
