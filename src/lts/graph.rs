//! A state space with numbered states, and paths in it.

use std::collections::VecDeque;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::Limit;

pub(crate) type State = u32;
pub(crate) type Numbered<T> = IndexSet<T, FxBuildHasher>;

/// An internal step, or the number of a visible action. Internal labels sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(pub(crate) u32);

impl Label {
    pub(crate) const TAU: Label = Label(0);
    /// An internal step that the graph's maker wants to tell from the others.
    pub(crate) const MARKED: Label = Label(1);
    /// Termination, in a calculus that knows it from an event. It is visible, but has no number.
    pub(crate) const TICK: Label = Label(2);
    const FIRST_NUMBERED: u32 = 3;

    pub(crate) fn visible(number: usize) -> Label {
        Label(Self::FIRST_NUMBERED + number as u32)
    }

    /// The number of a visible label.
    pub(crate) fn number(self) -> Option<usize> {
        Some(self.0.checked_sub(Self::FIRST_NUMBERED)? as usize)
    }

    /// Whether it is neither internal nor termination.
    pub(crate) fn is_event(self) -> bool {
        self > Self::TICK
    }

    pub(crate) fn is_visible(self) -> bool {
        self >= Self::TICK
    }
}

/// What is true of one state, apart from its edges.
pub(crate) trait Observable: Default + Eq + Hash + Send {
    fn has_success(&self) -> bool;
}

impl Observable for () {
    fn has_success(&self) -> bool {
        false
    }
}

impl Observable for bool {
    fn has_success(&self) -> bool {
        *self
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) label: Label,
    pub(crate) to: State,
}

/// States are numbered breadth first from the roots. State 0 is the first root.
#[derive(Default)]
pub(crate) struct Graph<F = ()> {
    pub(crate) roots: Vec<State>,
    /// How many states were found. Unless the search was complete, the last have no edges yet.
    pub(crate) len: usize,
    pub(crate) stopped: Option<Limit>,
    /// For each expanded state: where its edges end, and the number of its facts.
    expanded: Vec<(usize, u32)>,
    edges: Vec<Edge>,
    facts: Numbered<F>,
}

impl Graph {
    /// The complete graph whose states have these edges.
    pub(crate) fn of_edges(states: impl IntoIterator<Item = Vec<Edge>>) -> Self {
        let mut graph = Graph {
            roots: vec![0],
            ..Graph::default()
        };
        states.into_iter().for_each(|edges| graph.push((), edges));
        graph.len = graph.expanded.len();
        graph
    }

    /// The same, from all edges in one list. Those of each state are sorted, and have these `ends`.
    pub(crate) fn of_rows(edges: Vec<Edge>, ends: impl Iterator<Item = usize>) -> Self {
        let expanded = Vec::from_iter(ends.map(|end| (end, 0)));
        Graph {
            roots: vec![0],
            len: expanded.len(),
            stopped: None,
            expanded,
            edges,
            facts: Numbered::from_iter([()]),
        }
    }

    /// Adds a state to a complete graph, and leaves `edges` empty.
    pub(crate) fn add_state(&mut self, edges: &mut Vec<Edge>) {
        edges.sort_unstable();
        edges.dedup();
        self.edges.append(edges);
        self.facts.insert(());
        self.expanded.push((self.edges.len(), 0));
        self.len += 1;
    }
}

impl<F: Observable> Graph<F> {
    /// One state, of which nothing is known.
    pub(crate) fn unexplored(limit: Limit) -> Self {
        Graph {
            roots: vec![0],
            len: 1,
            stopped: Some(limit),
            ..Self::default()
        }
    }

    /// Adds what is known of the next state that has not been expanded.
    pub(crate) fn push(&mut self, facts: F, mut edges: Vec<Edge>) {
        edges.sort_unstable();
        edges.dedup();
        self.edges.extend(edges);
        let (facts, _) = self.facts.insert_full(facts);
        self.expanded.push((self.edges.len(), facts as u32));
    }

    pub(crate) fn all_edges(&self) -> &[Edge] {
        &self.edges
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub(crate) fn states(&self) -> std::ops::Range<State> {
        0..self.len as State
    }

    pub(crate) fn edges(&self, state: State) -> &[Edge] {
        let state = state as usize;
        match (state.checked_sub(1), self.expanded.get(state)) {
            (_, None) => &[],
            (None, Some(&(end, _))) => &self.edges[..end],
            (Some(before), Some(&(end, _))) => &self.edges[self.expanded[before].0..end],
        }
    }

    /// None if the state has not been expanded.
    pub(crate) fn facts(&self, state: State) -> Option<&F> {
        let &(_, facts) = self.expanded.get(state as usize)?;
        Some(&self.facts[facts as usize])
    }

    pub(crate) fn has_success(&self, state: State) -> bool {
        self.facts(state).is_some_and(F::has_success)
    }

    pub(crate) fn is_halted(&self, state: State) -> bool {
        self.facts(state).is_some() && self.edges(state).is_empty()
    }

    /// The internal edges of `state`, and its visible ones.
    pub(crate) fn split_edges(&self, state: State) -> (&[Edge], &[Edge]) {
        let edges = self.edges(state);
        edges.split_at(
            edges
                .iter()
                .take_while(|edge| !edge.label.is_visible())
                .count(),
        )
    }

    /// The visible labels of a state that is known to have no internal step.
    pub(crate) fn stable_offer(&self, state: State) -> Option<Vec<Label>> {
        self.facts(state)?;
        let (internal, visible) = self.split_edges(state);
        let runs = visible.chunk_by(|a, b| a.label == b.label);
        internal
            .is_empty()
            .then(|| runs.map(|run| run[0].label).collect())
    }

    /// A shortest path, of at least one edge unless `from` is a goal.
    pub(crate) fn path(&self, from: State, is_goal: impl Fn(State) -> bool) -> Option<Vec<Edge>> {
        self.shortest(
            from,
            |&state| state,
            |_, edge| Some(edge.to),
            |&s| is_goal(s),
        )
    }

    /// A shortest path of internal steps.
    pub(crate) fn internal_path(
        &self,
        from: State,
        is_goal: impl Fn(State) -> bool,
    ) -> Option<Vec<Edge>> {
        let follow = |_: &State, edge: Edge| (!edge.label.is_visible()).then_some(edge.to);
        self.shortest(from, |&state| state, follow, |&state| is_goal(state))
    }

    /// A shortest path from state 0 whose visible labels are `trace`.
    pub(crate) fn path_along(
        &self,
        trace: &[Label],
        is_goal: impl Fn(State) -> bool,
    ) -> Option<Vec<Edge>> {
        let follow = |&(_, done): &(State, usize), edge: Edge| match edge.label.is_visible() {
            true => (trace.get(done) == Some(&edge.label)).then_some((edge.to, done + 1)),
            false => Some((edge.to, done)),
        };
        let is_end = |&(state, done): &(State, usize)| done == trace.len() && is_goal(state);
        self.shortest((0, 0), |&(state, _)| state, follow, is_end)
    }

    pub(crate) fn shortest<P: Copy + Eq + Hash>(
        &self,
        start: P,
        state: impl Fn(&P) -> State,
        follow: impl Fn(&P, Edge) -> Option<P>,
        is_goal: impl Fn(&P) -> bool,
    ) -> Option<Vec<Edge>> {
        let mut came_by: FxHashMap<P, Option<(P, Edge)>> = [(start, None)].into_iter().collect();
        let mut queue = VecDeque::from([start]);
        while let Some(place) = queue.pop_front() {
            if is_goal(&place) {
                let back = std::iter::successors(came_by[&place], |(before, _)| came_by[before]);
                let mut path: Vec<Edge> = back.map(|(_, edge)| edge).collect();
                path.reverse();
                return Some(path);
            }
            for &edge in self.edges(state(&place)) {
                if let Some(next) = follow(&place, edge) {
                    came_by.entry(next).or_insert_with(|| {
                        queue.push_back(next);
                        Some((place, edge))
                    });
                }
            }
        }
        None
    }
}
