//! Compares what two state spaces can do after each sequence of events.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::budget::{Budget, Limit};
use super::graph::{Graph, Label, Numbered, Observable, State};

pub(crate) type Trace = Vec<Label>;

/// The states that one trace leads to, and where each further event leads from them.
pub(crate) struct After<'a> {
    pub(crate) states: &'a [State],
    pub(crate) next: BTreeMap<Label, Vec<State>>,
    /// Whether some of the states are unexplored, so that they may be able to do more.
    pub(crate) is_open: bool,
}

/// The subset construction, as far as it is asked for.
struct Subsets<'a, F> {
    graph: &'a Graph<F>,
    sets: Numbered<Box<[State]>>,
    /// For each state, the last closure that had it.
    marks: Vec<usize>,
    closures: usize,
}

impl<'a, F: Observable> Subsets<'a, F> {
    fn new(graph: &'a Graph<F>) -> Self {
        Subsets {
            graph,
            sets: Numbered::default(),
            marks: vec![0; graph.len],
            closures: 0,
        }
    }

    /// The number of the set of all states that internal steps reach from `seeds`.
    fn close(&mut self, seeds: &[State]) -> usize {
        self.closures += 1;
        let mut is_new = |state: &State| {
            std::mem::replace(&mut self.marks[*state as usize], self.closures) != self.closures
        };
        let mut set: Vec<State> = seeds.iter().copied().filter(&mut is_new).collect();
        let mut done = 0;
        while let Some(&state) = set.get(done) {
            let edges = self.graph.edges(state).iter();
            let internal = edges.take_while(|edge| !edge.label.is_visible());
            set.extend(internal.map(|edge| edge.to).filter(&mut is_new));
            done += 1;
        }
        set.sort_unstable();
        self.sets.insert_full(set.into()).0
    }

    fn after(&self, set: usize) -> After<'_> {
        let states = &self.sets[set];
        let mut next: BTreeMap<Label, Vec<State>> = BTreeMap::new();
        for edge in states
            .iter()
            .flat_map(|&state| self.graph.split_edges(state).1)
        {
            next.entry(edge.label).or_default().push(edge.to);
        }
        let is_open = states
            .iter()
            .any(|&state| self.graph.facts(state).is_none());
        After {
            states,
            next,
            is_open,
        }
    }
}

impl After<'_> {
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
    let mut sides = [first, second].map(Subsets::new);
    // Each pair of sets, and the pair and the event that first led to it.
    let mut pairs: IndexMap<[usize; 2], Option<(usize, Label)>, FxBuildHasher> =
        IndexMap::default();
    pairs.insert(sides.each_mut().map(|side| side.close(&[0])), None);
    let mut done = 0;
    while let Some((&[left, right], &came_by)) = pairs.get_index(done) {
        meter.check().map_err(|limit| (limit, done))?;
        if done >= budget.max_states {
            return Err((Limit::States, done));
        }
        let (left, right) = (sides[0].after(left), sides[1].after(right));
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
                let [ours, theirs] =
                    [&left, &right].map(|next| next.get(label).map_or(&[][..], Vec::as_slice));
                let pair = [sides[0].close(ours), sides[1].close(theirs)];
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
