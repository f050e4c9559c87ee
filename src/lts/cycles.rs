//! Strongly connected components, and the cycles in them.

use super::graph::{Edge, Graph, Label, Observable, State};

/// A shortest cycle of `steps` through the first of `count` states that lies on one. It lists the
/// state after each step, and so ends with that one.
pub(crate) fn find_cycle(count: usize, steps: &[[State; 2]]) -> Option<Vec<State>> {
    if steps.iter().all(|[from, to]| from < to) {
        return None;
    }
    let mut ends = vec![0; count];
    steps.iter().for_each(|&[from, _]| ends[from as usize] += 1);
    (1..count).for_each(|state| ends[state] += ends[state - 1]);
    let (label, mut places) = (Label::TAU, ends.clone());
    let mut edges = vec![Edge { label, to: 0 }; steps.len()];
    for &[from, to] in steps.iter().rev() {
        places[from as usize] -= 1;
        edges[places[from as usize]].to = to;
    }
    let graph = Graph::of_rows(edges, ends.into_iter());
    let sccs = graph.components();
    let cycle = graph
        .states()
        .find_map(|state| graph.internal_cycle(state, &sccs))?;
    Some(cycle.into_iter().map(|edge| edge.to).collect())
}

impl<F: Observable> Graph<F> {
    /// The strongly connected components, successors first.
    pub(crate) fn components(&self) -> Sccs {
        self.components_by(|state| self.edges(state))
    }

    /// The components of the internal steps alone.
    pub(crate) fn internal_components(&self) -> Sccs {
        self.components_by(|state| self.split_edges(state).0)
    }

    /// Tarjan's algorithm without recursion, which `petgraph`'s needs as deep as the graph is long.
    fn components_by<'g>(&'g self, edges: impl Fn(State) -> &'g [Edge]) -> Sccs {
        const UNSEEN: u32 = u32::MAX;
        let mut found = Sccs {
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
                match edges(*state).get(*done).map(|edge| edge.to) {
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

    /// An internal step of `state` that lies on a cycle of them, given `internal_components`.
    pub(crate) fn spinning(&self, state: State, internal: &Sccs) -> Option<Edge> {
        let mut steps = self.split_edges(state).0.iter().copied();
        steps.find(|edge| internal.of[edge.to as usize] == internal.of[state as usize])
    }

    /// A cycle of internal steps from `state`, given `internal_components`.
    pub(crate) fn internal_cycle(&self, state: State, internal: &Sccs) -> Option<Vec<Edge>> {
        let first = self.spinning(state, internal)?;
        Some([vec![first], self.internal_path(first.to, |s| s == state)?].concat())
    }

    /// A path from state 0, and a cycle from its end.
    pub(crate) fn lasso(&self) -> Option<(Vec<Edge>, Vec<Edge>)> {
        let of = self.components().of;
        let staying = |state: State| {
            let mut edges = self.edges(state).iter();
            edges.find(|edge| of[edge.to as usize] == of[state as usize])
        };
        let (entry, &first) = self.states().find_map(|s| Some((s, staying(s)?)))?;
        let back = self.path(first.to, |state| state == entry)?;
        Some((
            self.path(0, |state| state == entry)?,
            [vec![first], back].concat(),
        ))
    }
}

/// Strongly connected components.
pub(crate) struct Sccs {
    /// The number of each state's component. Edges never lead to a higher number.
    pub(crate) of: Vec<u32>,
    members: Vec<State>,
}

impl Sccs {
    /// The states of each component, in order of number.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[State]> {
        (self.members).chunk_by(|&a, &b| self.of[a as usize] == self.of[b as usize])
    }
}
