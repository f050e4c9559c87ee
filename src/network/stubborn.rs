//! Partial-order reduction by stubborn sets (Valmari), for a network that is all vectors.
//!
//! A member depends on its partners in each ready vector that it could take part in now, and on one
//! member that blocks each other such vector. The ready vectors of a set that is closed under this
//! can only be changed by each other, so it is enough to try those.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fire::Workspace;
use super::moves::Move;
use super::tree::{Combinator, Network};
use super::vectors::{Port, Vector, Vectors};
use crate::lts::budget::Limit;
use crate::lts::graph::{Edge, Graph, Label, State};
use crate::lts::system::{Gap, Lazy, System};

/// What a reduction keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kept {
    /// Each deadlock, with a run that has the same steps in some order.
    Deadlocks,
    /// Stable failures, and the shortest divergences. So it keeps all traces if it meets no
    /// divergence. Only internal steps are taken ahead of others.
    Failures,
}

pub(crate) struct Stubborn<'n> {
    network: &'n Network,
    vectors: &'n Vectors,
    all: &'n [Vector],
    /// For each member and each of its labels, the vectors with that port.
    uses: Vec<FxHashMap<Label, Vec<u32>>>,
    pub kept: Kept,
}

impl<'n> Stubborn<'n> {
    /// None if the network has more than vectors, or has acceptances or a `chase`.
    pub fn new(network: &'n Network, kept: Kept) -> Option<Self> {
        let Combinator::Vectors(vectors, _) = &network.nodes[network.root() as usize] else {
            return None;
        };
        let all = vectors.all()?;
        let mut uses: Vec<FxHashMap<Label, Vec<u32>>> =
            vec![Default::default(); vectors.members.len()];
        for (number, vector) in (0..).zip(all) {
            for port in vectors.ports(vector) {
                uses[port.member as usize]
                    .entry(port.label)
                    .or_default()
                    .push(number);
            }
        }
        (!network.has_acceptances).then_some(Stubborn {
            network,
            vectors,
            all,
            uses,
            kept,
        })
    }

    /// It is false if the tables alone show that no cycle of internal steps exists. Each member of
    /// such a cycle goes round one of its own, with nothing but the ports of the cycle's vectors.
    pub fn may_diverge(&self) -> bool {
        let mut internal = Vec::from_iter(self.all.iter().filter(|v| !v.label.is_visible()));
        loop {
            let ports = internal
                .iter()
                .flat_map(|vector| self.vectors.ports(vector));
            let used = FxHashSet::from_iter(ports.map(|port| (port.member, port.label)));
            let mut cyclic: FxHashSet<(u32, Label)> = FxHashSet::default();
            for (number, member) in (0..).zip(&self.vectors.members) {
                let own = |state: State| {
                    let edges = member.table.graph.edges(state).iter().copied();
                    Vec::from_iter(edges.filter(|edge| used.contains(&(number, edge.label))))
                };
                let graph = Graph::of_edges(member.table.graph.states().map(own));
                let of = graph.components().of;
                for state in graph.states() {
                    let edges = graph.edges(state).iter();
                    let inside = edges.filter(|edge| of[edge.to as usize] == of[state as usize]);
                    cyclic.extend(inside.map(|edge| (number, edge.label)));
                }
            }
            let (before, is_cyclic) = (internal.len(), |port: &Port| {
                cyclic.contains(&(port.member, port.label))
            });
            internal.retain(|vector| self.vectors.ports(vector).iter().all(is_cyclic));
            if internal.len() == before || internal.is_empty() {
                return !internal.is_empty();
            }
        }
    }

    /// What each member depends on, and the ready vectors with their leaders.
    fn dependencies(&self, state: &[u64]) -> (Graph, Vec<(u32, u32)>) {
        let (mut edges, mut ends, mut ready) = (Vec::new(), Vec::new(), Vec::new());
        let on = |port: &Port| Edge {
            label: Label::TAU,
            to: port.member,
        };
        for ((number, member), uses) in (0..).zip(&self.vectors.members).zip(&self.uses) {
            let offered = member.table.graph.edges(member.field.get(state));
            let labels = offered
                .chunk_by(|a, b| a.label == b.label)
                .map(|run| run[0].label);
            for &vector in labels.filter_map(|label| uses.get(&label)).flatten() {
                let ports = self.vectors.ports(&self.all[vector as usize]);
                match ports
                    .iter()
                    .find(|port| !self.vectors.is_ready(port, state))
                {
                    Some(blocker) => edges.push(on(blocker)),
                    None if ports[0].member == number => {
                        edges.extend(ports[1..].iter().map(on));
                        ready.push((vector, number));
                    }
                    None => edges.push(on(&ports[0])),
                }
            }
            ends.push(edges.len());
        }
        (Graph::of_rows(edges, ends.into_iter()), ready)
    }

    /// The ready vectors of a smallest stubborn set. Each lies within one strongly connected
    /// component of the dependencies, so a component will do if it reaches no other that has any.
    fn chosen(&self, state: &[u64]) -> Vec<u32> {
        let (graph, ready) = self.dependencies(state);
        let sccs = graph.components();
        let scc = |member: State| sccs.of[member as usize] as usize;
        let (mut counts, mut is_visible) = (vec![0; graph.len], vec![false; graph.len]);
        for &(vector, leader) in &ready {
            counts[scc(leader)] += 1;
            is_visible[scc(leader)] |= self.all[vector as usize].label.is_visible();
        }
        let (mut reaches_ready, mut best) = (vec![false; graph.len], None);
        for (own, members) in sccs.iter().enumerate() {
            let mut targets = members.iter().flat_map(|&member| graph.edges(member));
            let leads_on = targets.any(|edge| reaches_ready[scc(edge.to)]);
            reaches_ready[own] = leads_on || counts[own] > 0;
            let is_allowed = self.kept == Kept::Deadlocks || !is_visible[own];
            if counts[own] > 0
                && !leads_on
                && is_allowed
                && best.is_none_or(|best| counts[own] < counts[best])
            {
                best = Some(own);
            }
        }
        let kept = ready
            .into_iter()
            .filter(|&(_, leader)| best.is_none_or(|best| scc(leader) == best));
        kept.map(|(vector, _)| vector).collect()
    }
}

impl System for Stubborn<'_> {
    type Scratch = Workspace;

    fn width(&self) -> usize {
        self.network.width()
    }

    fn successors(
        &self,
        state: &[u64],
        work: &mut Workspace,
        visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Gap> {
        work.moves.all.clear();
        work.moves.effects.clear();
        for vector in self.chosen(state) {
            let vector = &self.all[vector as usize];
            (self.vectors).join(
                Move::new(vector.label),
                self.vectors.ports(vector),
                state,
                &mut work.moves,
            );
        }
        if work.moves.all.len() > self.network.most {
            return Err(Gap::Limit(Limit::StateSize));
        }
        self.network.visit_targets(state, work, visit);
        Ok(())
    }
}

impl<Context> Lazy<Context> for Stubborn<'_> {}
