//! Compares what two state spaces can do after each sequence of events.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::budget::{Budget, Limit};
use super::graph::{Graph, Label, Observable, State};
use super::subsets::{Subset, Subsets, visible_steps};

pub(crate) type Trace = Vec<Label>;

/// The states that one trace leads to, and where each further event leads from them.
pub(crate) struct After<'a> {
    pub(crate) states: &'a [State],
    pub(crate) next: BTreeMap<Label, Vec<State>>,
    /// Whether some of the states are unexplored, so that they may be able to do more.
    pub(crate) is_open: bool,
}

impl<'a> After<'a> {
    fn new<F: Observable>(states: &'a [State], graph: &Graph<F>) -> Self {
        let mut next: BTreeMap<Label, Vec<State>> = BTreeMap::new();
        for edge in visible_steps(states, |state| graph.edges(state)) {
            next.entry(edge.label).or_default().push(edge.to);
        }
        let is_open = states.iter().any(|&state| graph.facts(state).is_none());
        After {
            states,
            next,
            is_open,
        }
    }

    /// The first of the states that is `wanted`.
    pub(crate) fn find(&self, wanted: impl Fn(State) -> bool) -> Option<State> {
        self.states.iter().copied().find(|&state| wanted(state))
    }
}

/// A shortest trace of either graph after which `differ` finds something. A limit comes with
/// how far the search got.
pub(crate) fn find_difference<F: Observable, D>(
    first: &Graph<F>,
    second: &Graph<F>,
    differ: impl Fn(&After, &After) -> Option<D>,
    budget: Budget,
) -> Result<Option<(Trace, D)>, (Limit, usize)> {
    let meter = budget.meter();
    let graphs = [first, second];
    let mut sides = graphs.map(|graph| {
        let mut subsets = Subsets::default();
        subsets.cover(graph.len);
        subsets
    });
    let close = |sides: &mut [Subsets; 2], seeds: [&[State]; 2]| {
        [0, 1].map(|side| sides[side].close(seeds[side], |state| graphs[side].edges(state)))
    };
    // Each pair of sets, and the pair and the event that first led to it.
    let mut pairs: IndexMap<[Subset; 2], Option<(usize, Label)>, FxBuildHasher> =
        IndexMap::default();
    pairs.insert(close(&mut sides, [&[0], &[0]]), None);
    let mut done = 0;
    while let Some((&[left, right], &came_by)) = pairs.get_index(done) {
        meter.check().map_err(|limit| (limit, done))?;
        if done >= budget.max_states {
            return Err((Limit::States, done));
        }
        let left = After::new(sides[0].members(left), first);
        let right = After::new(sides[1].members(right), second);
        if let Some(difference) = differ(&left, &right) {
            let back = std::iter::successors(came_by, |&(before, _)| pairs[before]);
            let mut trace: Vec<Label> = back.map(|(_, label)| label).collect();
            trace.reverse();
            return Ok(Some((trace, difference)));
        }
        if !left.is_open && !right.is_open {
            let (left, right) = (left.next, right.next);
            let only_right = right.keys().filter(|label| !left.contains_key(label));
            for label in left.keys().chain(only_right) {
                meter.check().map_err(|limit| (limit, done))?;
                let seeds =
                    [&left, &right].map(|next| next.get(label).map_or(&[][..], Vec::as_slice));
                let pair = close(&mut sides, seeds);
                pairs.entry(pair).or_insert(Some((done, *label)));
            }
        }
        done += 1;
        if done.is_multiple_of(1 << 10) {
            (budget.progress)("the traces", done);
        }
    }
    Ok(None)
}
