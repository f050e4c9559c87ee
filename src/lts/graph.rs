//! A state space with numbered states, and paths in it.

use std::collections::VecDeque;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::Limit;
use crate::csp::{Action, Event, EventSet};
use crate::machine::locks::Broken;
use crate::machine::story::spell;

pub(crate) type State = u32;
pub(crate) type Numbered<T> = IndexSet<T, FxBuildHasher>;

/// An internal step, or the place of an event in an `Alphabet`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(pub(crate) u32);

impl Label {
    pub(crate) const TAU: Label = Label(0);
    /// An internal step that takes a lock.
    pub(crate) const TAKE: Label = Label(1);
    const FIRST_EVENT: usize = 2;

    pub(crate) fn is_visible(self) -> bool {
        self > Label::TAKE
    }
}

/// The events of the state spaces that are compared.
#[derive(Clone)]
pub(crate) struct Alphabet(pub(crate) EventSet);

impl Alphabet {
    pub(crate) fn label(&self, action: &Action) -> Label {
        match action {
            Action::Tau => Label::TAU,
            Action::Visible(event) => {
                let place = self.0.place(event).unwrap_or(self.0.len());
                Label((Label::FIRST_EVENT + place) as u32)
            }
        }
    }

    pub(crate) fn spell(&self, label: Label) -> String {
        let Some(place) = (label.0 as usize).checked_sub(Label::FIRST_EVENT) else {
            return spell(&Action::Tau);
        };
        let event = self.0.iter().nth(place).cloned();
        spell(&Action::Visible(
            event.unwrap_or_else(|| Event::from("(a foreign event)")),
        ))
    }
}

/// A kind of step that `distributable` speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Move {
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
    pub(crate) independent: Vec<[Move; 2]>,
}

/// The sorted pairs of `moves` whose resources are not `in_conflict`.
pub(crate) fn independent_pairs<R>(
    moves: &[(Move, R)],
    in_conflict: impl Fn(&R, &R) -> bool,
) -> Vec<[Move; 2]> {
    let mut pairs = Vec::new();
    for (place, (first, used)) in moves.iter().enumerate() {
        let free = moves[..place].iter().filter(|(_, r)| !in_conflict(used, r));
        pairs.extend(free.map(|(second, _)| [*first.min(second), *first.max(second)]));
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub(crate) label: Label,
    pub(crate) to: State,
}

/// States are numbered breadth first from the roots. State 0 is the first root.
#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) roots: Vec<State>,
    /// How many states were found. Unless the search was complete, the last have no edges yet.
    pub(crate) len: usize,
    pub(crate) stopped: Option<Limit>,
    /// For each expanded state: where its edges end, and the number of its facts.
    expanded: Vec<(usize, u32)>,
    edges: Vec<Edge>,
    facts: Numbered<Facts>,
}

impl Graph {
    /// One state, of which nothing is known.
    pub(crate) fn unexplored(limit: Limit) -> Self {
        Graph {
            roots: vec![0],
            len: 1,
            stopped: Some(limit),
            ..Graph::default()
        }
    }

    /// Adds what is known of the next state that has not been expanded.
    pub(crate) fn push(&mut self, facts: Facts, mut edges: Vec<Edge>) {
        edges.sort_unstable();
        edges.dedup();
        self.edges.extend(edges);
        let (facts, _) = self.facts.insert_full(facts);
        self.expanded.push((self.edges.len(), facts as u32));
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
    pub(crate) fn facts(&self, state: State) -> Option<&Facts> {
        let &(_, facts) = self.expanded.get(state as usize)?;
        Some(&self.facts[facts as usize])
    }

    pub(crate) fn has_success(&self, state: State) -> bool {
        self.facts(state).is_some_and(|facts| facts.has_success)
    }

    pub(crate) fn is_halted(&self, state: State) -> bool {
        self.facts(state).is_some() && self.edges(state).is_empty()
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

    fn shortest<P: Copy + Eq + Hash>(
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

    /// The strongly connected components, successors first. This is Tarjan's algorithm without
    /// recursion, which `petgraph`'s would need as deep as the graph is long.
    pub(crate) fn components(&self) -> Components {
        const UNSEEN: u32 = u32::MAX;
        let mut found = Components {
            of: vec![UNSEEN; self.len],
            members: Vec::with_capacity(self.len),
        };
        let (mut low, mut open) = (vec![UNSEEN; self.len], Vec::new());
        let mut calls: Vec<(State, usize, u32)> = Vec::new();
        let mut count = 0;
        for root in self.states() {
            if low[root as usize] == UNSEEN {
                calls.push((root, 0, 0));
            }
            while let Some((state, done, place)) = calls.last_mut() {
                let at = *state as usize;
                if low[at] == UNSEEN {
                    (low[at], *place) = (open.len() as u32, open.len() as u32);
                    open.push(*state);
                }
                match self.edges(*state).get(*done).map(|edge| edge.to) {
                    Some(to) if low[to as usize] == UNSEEN => calls.push((to, 0, 0)),
                    Some(to) => {
                        if found.of[to as usize] == UNSEEN {
                            low[at] = low[at].min(low[to as usize]);
                        }
                        *done += 1;
                    }
                    None => {
                        if low[at] == *place {
                            for member in open.drain(*place as usize..) {
                                found.of[member as usize] = count;
                                found.members.push(member);
                            }
                            count += 1;
                        }
                        calls.pop();
                    }
                }
            }
        }
        found
    }

    /// A path from state 0, and a cycle from its end.
    pub(crate) fn lasso(&self) -> Option<(Vec<Edge>, Vec<Edge>)> {
        let of = self.components().of;
        let staying = |state: State| {
            let mut edges = self.edges(state).iter();
            edges.find(|edge| of[edge.to as usize] == of[state as usize])
        };
        let (knot, &first) = self.states().find_map(|s| Some((s, staying(s)?)))?;
        let back = self.path(first.to, |state| state == knot)?;
        Some((
            self.path(0, |state| state == knot)?,
            [vec![first], back].concat(),
        ))
    }
}

pub(crate) struct Components {
    /// The number of each state's component. Edges never lead to a higher number.
    pub(crate) of: Vec<u32>,
    members: Vec<State>,
}

impl Components {
    /// The states of each component, in order of number.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[State]> {
        (self.members).chunk_by(|&a, &b| self.of[a as usize] == self.of[b as usize])
    }
}
