//! Compares what two state spaces can do after each sequence of events.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::budget::{Budget, Limit};
use super::graph::{Graph, Label, Move, Numbered, State};

pub(crate) type Trace = Vec<Label>;

/// What the states after one trace can do between them, before any further event.
#[derive(Default)]
pub(crate) struct After {
    pub(crate) next: BTreeMap<Label, Vec<State>>,
    pub(crate) can_succeed: bool,
    pub(crate) can_halt: bool,
    pub(crate) independent: BTreeSet<[Move; 2]>,
    /// Whether some of the states are unexplored, so that they may be able to do more.
    pub(crate) is_open: bool,
}

/// The subset construction, as far as it is asked for.
struct Subsets<'a> {
    graph: &'a Graph,
    sets: Numbered<Box<[State]>>,
    /// For each state, the last closure that had it.
    marks: Vec<usize>,
    closures: usize,
}

impl<'a> Subsets<'a> {
    fn new(graph: &'a Graph) -> Self {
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

    fn after(&self, set: usize) -> After {
        let mut after = After::default();
        for &state in &self.sets[set] {
            let Some(facts) = self.graph.facts(state) else {
                after.is_open = true;
                continue;
            };
            after.can_succeed |= facts.has_success;
            after.can_halt |= self.graph.is_halted(state);
            after.independent.extend(&facts.independent);
            for edge in self.graph.edges(state) {
                if edge.label.is_visible() {
                    after.next.entry(edge.label).or_default().push(edge.to);
                }
            }
        }
        after
    }
}

/// A shortest trace of `first` after which `differ` finds something, or a limit and how far it got.
pub(crate) fn find_difference<D>(
    first: &Graph,
    second: &Graph,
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
            for (label, seeds) in &left.next {
                let others = right.next.get(label).map_or(&[][..], Vec::as_slice);
                let pair = [sides[0].close(seeds), sides[1].close(others)];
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
