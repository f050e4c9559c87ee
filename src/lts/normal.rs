//! The normal form of a system, as far as it is asked for.
//!
//! A node is the set of states that a trace leads to. As the normal form of a specification it is
//! an observer, whose memory of a trace is that node.

use std::ops::Range;

use super::automaton::{Acceptance, covers, keep_least};
use super::budget::{Limit, Meter};
use super::cycles::find_cycle;
use super::graph::{Edge, Label, Numbered, State};
use super::observer::{Memory, Observer, Reaction};
use super::subsets::{Members, Subsets, visible_steps};
use super::system::{Lazy, System};
use super::unfolding::{Unfolding, stable_offer};
use crate::fault::Result;

/// What the observed system may refuse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusals {
    Anything,
    /// What the specification may.
    AsSpecified,
    /// Nothing that the specification can do. A system meets this of itself if it is deterministic.
    Never,
}

/// What becomes of a divergence of the specification.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Divergences {
    Ignored,
    Noted,
    /// Anything may follow.
    Chaotic,
}

/// How many states closures may visit between two looks at the limits.
const STRIDE: usize = 1 << 8;

#[derive(Clone)]
struct NormalState {
    /// Where the next node for each event is in `after`, in order of label.
    after: Range<u32>,
    /// The number of the least sets that its states can insist on; none if that is all it can do.
    acceptances: Option<u32>,
    diverges: bool,
}

pub(crate) struct Normal<S> {
    pub unfolding: Unfolding<S>,
    refusals: Refusals,
    divergences: Divergences,
    max_nodes: usize,
    subsets: Subsets,
    /// For each subset, once it is prepared.
    nodes: Vec<Option<NormalState>>,
    after: Vec<Edge>,
    acceptances: Numbered<Vec<Acceptance>>,
}

impl<S: System> Normal<S> {
    /// `most` bounds the states, and the nodes.
    pub fn new(system: S, refusals: Refusals, divergences: Divergences, most: usize) -> Self {
        Normal {
            unfolding: Unfolding::new(system, refusals == Refusals::AsSpecified, most),
            refusals,
            divergences,
            max_nodes: most,
            nodes: Vec::new(),
            after: Vec::new(),
            acceptances: Numbered::default(),
            subsets: Subsets::default(),
        }
    }

    /// How many nodes have been found.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The states of a node, sorted.
    pub fn members(&self, memory: Memory) -> &[State] {
        self.subsets.members(memory)
    }

    /// The node of all states that internal steps reach from `seeds`, which are sorted.
    fn close(&mut self, seeds: &[State], meter: &Meter) -> Result<Memory, Limit> {
        let node = self
            .subsets
            .close(seeds, |state| self.unfolding.edges(state));
        self.nodes.resize(self.subsets.len(), None);
        if self.subsets.work > STRIDE {
            self.subsets.work = 0;
            meter.check()?;
        }
        match self.nodes.len() > self.max_nodes {
            true => Err(Limit::States),
            false => Ok(node),
        }
    }

    fn has_cycle(&self, set: &[State]) -> bool {
        let mut steps: Vec<[u32; 2]> = Vec::new();
        for (from, &state) in (0..).zip(set) {
            let edges = self.unfolding.edges(state).iter();
            let place = |edge: &Edge| set.partition_point(|&other| other < edge.to) as u32;
            let internal = edges.take_while(|edge| !edge.label.is_visible());
            steps.extend(internal.map(|edge| [from, place(edge)]));
        }
        find_cycle(set.len(), &steps).is_some()
    }

    fn least_offers(&mut self, set: &[State], meter: &Meter) -> Result<Option<u32>, Limit> {
        let graph = &self.unfolding;
        let is_plain = |state: State| {
            let first = graph.edges(state).first();
            graph.acceptances(state).is_none() && first.is_none_or(|edge| edge.label.is_visible())
        };
        if self.refusals != Refusals::AsSpecified || matches!(set, [only] if is_plain(*only)) {
            return Ok(None);
        }
        let mut all: Vec<Acceptance> = Vec::new();
        for &state in set {
            match graph.acceptances(state) {
                Some(own) => all.extend_from_slice(own),
                None => all.extend(stable_offer(graph.edges(state))),
            }
        }
        Ok(Some(
            self.acceptances.insert_full(keep_least(all, meter)?).0 as u32,
        ))
    }

    /// The targets of its states' steps have been expanded.
    fn build(
        &mut self,
        memory: Memory,
        diverges: bool,
        meter: &Meter,
    ) -> Result<NormalState, Limit> {
        let (set, first) = (
            Members::from_slice(self.members(memory)),
            self.after.len() as u32,
        );
        let steps = visible_steps(&set, |state| self.unfolding.edges(state));
        let mut seeds = Members::new();
        for alike in steps.chunk_by(|a, b| a.label == b.label) {
            seeds.clear();
            seeds.extend(alike.iter().map(|edge| edge.to));
            let (label, to) = (alike[0].label, self.close(&seeds, meter)?);
            self.after.push(Edge { label, to });
        }
        Ok(NormalState {
            after: first..u32::try_from(self.after.len()).map_err(|_| Limit::States)?,
            acceptances: self.least_offers(&set, meter)?,
            diverges,
        })
    }

    fn expand<C>(&mut self, states: Vec<State>, context: &mut C, meter: &Meter) -> Result<()>
    where
        S: Lazy<C>,
    {
        self.unfolding.expand(states, context, meter)?;
        self.subsets.cover(self.unfolding.len());
        Ok(())
    }

    fn node(&self, memory: Memory) -> &NormalState {
        (self.nodes[memory as usize].as_ref()).expect("it is prepared")
    }

    /// The next node for each event, in order of label.
    pub fn edges(&self, memory: Memory) -> &[Edge] {
        let after = &self.node(memory).after;
        &self.after[after.start as usize..after.end as usize]
    }

    pub fn diverges(&self, memory: Memory) -> bool {
        self.node(memory).diverges
    }

    /// The events that the specification can do next.
    pub fn initials(&self, memory: Memory) -> Vec<Label> {
        self.edges(memory).iter().map(|edge| edge.label).collect()
    }

    /// The least sets that it can insist on.
    pub fn offers(&self, memory: Memory) -> Vec<Acceptance> {
        match self.node(memory).acceptances {
            Some(number) => self.acceptances[number as usize].clone(),
            None => vec![self.initials(memory).into()],
        }
    }
}

impl<C, S: Lazy<C>> Observer<C> for Normal<S> {
    const REMEMBERS: bool = true;

    fn prepare(&mut self, memories: &[Memory], context: &mut C, meter: &Meter) -> Result<()> {
        if self.nodes.is_empty() {
            self.expand(vec![0], context, meter)?;
            self.close(&[0], meter)?;
        }
        let mut new = memories.to_vec();
        new.retain(|&memory| self.nodes[memory as usize].is_none());
        new.sort_unstable();
        new.dedup();
        let (mut due, mut targets) = (Vec::new(), Vec::new());
        for memory in new {
            let set = self.members(memory);
            let diverges = self.divergences != Divergences::Ignored && self.has_cycle(set);
            if diverges && self.divergences == Divergences::Chaotic {
                let (after, acceptances) = (0..0, None);
                self.nodes[memory as usize] = Some(NormalState {
                    after,
                    acceptances,
                    diverges,
                });
                continue;
            }
            let steps = set.iter().flat_map(|&state| self.unfolding.edges(state));
            let new = steps.filter(|edge| !self.unfolding.is_expanded(edge.to));
            targets.extend(new.map(|edge| edge.to));
            due.push((memory, diverges));
            if set.len() > 1 << 6 {
                meter.check()?;
            }
        }
        self.expand(targets, context, meter)?;
        for (memory, diverges) in due {
            self.nodes[memory as usize] = Some(self.build(memory, diverges, meter)?);
        }
        Ok(())
    }

    fn allows_all(&self, memory: Memory) -> bool {
        self.divergences == Divergences::Chaotic && self.diverges(memory)
    }

    #[inline]
    fn after(&self, memory: Memory, label: Label) -> Reaction {
        let after = self.edges(memory);
        match after.binary_search_by_key(&label, |edge| edge.label) {
            Ok(place) => Reaction::Follows(after[place].to),
            Err(_) => Reaction::Forbids,
        }
    }

    fn accepts(&self, memory: Memory, offer: &mut Vec<Label>) -> bool {
        if let Some(number) = self.node(memory).acceptances {
            return covers(&self.acceptances[number as usize], offer);
        }
        offer.sort_unstable();
        (self.edges(memory).iter()).all(|edge| offer.binary_search(&edge.label).is_ok())
    }
}
