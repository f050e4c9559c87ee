//! The normal form of a specification, built only as far as a search asks for it.
//!
//! A node is the set of states that a trace leads to. It is the observer's memory of that trace.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::budget::{Budget, Limit, Meter};
use super::graph::{Edge, Graph, Label, Numbered, State};
use super::observer::{Memory, Observer, Reaction, Stance, Watch};
use super::store::Store;
use super::system::{Packed, System};

/// What the observed system may refuse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusals {
    /// What the specification may.
    AsSpecified,
    /// Nothing that the specification can do. A system meets this of itself if it is deterministic.
    Never,
}

#[derive(Default)]
struct Node {
    /// The next node for each event, in order of label.
    after: Box<[Edge]>,
    /// The least sets that its states can insist on. Each is sorted.
    acceptances: Box<[Box<[Label]>]>,
    diverges: bool,
}

pub(crate) struct Normal<'a, S: System> {
    system: &'a S,
    watch: Watch,
    refusals: Refusals,
    max_states: usize,
    states: Store,
    /// Where each state's steps are in `edges`, once it is expanded. They are sorted.
    spans: Vec<Option<Range<usize>>>,
    edges: Vec<Edge>,
    sets: Numbered<Box<[State]>>,
    /// The node that internal steps lead to from a set of several states, or from one.
    closures: FxHashMap<Box<[State]>, Memory>,
    closure_of: Vec<Option<Memory>>,
    nodes: Vec<Option<Node>>,
    scratch: S::Scratch,
}

fn is_subset(few: &[Label], many: &[Label]) -> bool {
    few.iter().all(|label| many.binary_search(label).is_ok())
}

impl<'a, S: System> Normal<'a, S> {
    pub(crate) fn new(system: &'a S, watch: Watch, refusals: Refusals, budget: Budget) -> Self {
        let mut states = Store::new(system.start().len());
        states.insert(system.start());
        Normal {
            system,
            watch,
            refusals,
            max_states: budget.max_states,
            states,
            spans: vec![None],
            edges: Vec::new(),
            sets: Numbered::default(),
            closures: FxHashMap::default(),
            closure_of: vec![None],
            nodes: Vec::new(),
            scratch: S::Scratch::default(),
        }
    }

    /// How many states of the specification have been found.
    pub(crate) fn states(&self) -> usize {
        self.states.len()
    }

    fn expand(&mut self, state: State, meter: &Meter) -> Result<&[Edge], Limit> {
        if self.spans[state as usize].is_none() {
            let (own, mut found) = (Packed::from_slice(self.states.get(state)), Vec::new());
            meter.check()?;
            self.system
                .successors(&own, &mut self.scratch, meter, |label, next| {
                    let (to, _) = self.states.insert(next);
                    found.push(Edge { label, to });
                })?;
            if self.states.len() > self.max_states {
                return Err(Limit::States);
            }
            found.sort_unstable();
            found.dedup();
            self.spans.resize(self.states.len(), None);
            self.closure_of.resize(self.states.len(), None);
            self.spans[state as usize] = Some(self.edges.len()..self.edges.len() + found.len());
            self.edges.extend(found);
        }
        Ok(self.steps(state))
    }

    fn steps(&self, state: State) -> &[Edge] {
        &self.edges[self.spans[state as usize].clone().unwrap_or_default()]
    }

    /// The node of all states that internal steps reach from `seeds`, which are sorted.
    fn close(&mut self, seeds: &[State], meter: &Meter) -> Result<Memory, Limit> {
        let known = match seeds {
            [only] => self.closure_of[*only as usize],
            _ => self.closures.get(seeds).copied(),
        };
        if let Some(node) = known {
            return Ok(node);
        }
        meter.check()?;
        let (mut set, mut done) = (Numbered::from_iter(seeds.iter().copied()), 0);
        while let Some(&state) = set.get_index(done) {
            let steps = self.expand(state, meter)?.iter();
            set.extend(
                steps
                    .take_while(|edge| !edge.label.is_visible())
                    .map(|edge| edge.to),
            );
            done += 1;
        }
        let mut set: Box<[State]> = set.into_iter().collect();
        set.sort_unstable();
        let node = self.sets.insert_full(set).0 as Memory;
        self.nodes.resize_with(self.sets.len(), || None);
        match seeds {
            [only] => self.closure_of[*only as usize] = Some(node),
            _ => drop(self.closures.insert(seeds.into(), node)),
        }
        match self.sets.len() > self.max_states {
            true => Err(Limit::States),
            false => Ok(node),
        }
    }

    fn diverges(&self, set: &[State]) -> bool {
        let internal = |&state: &State| {
            let steps = self
                .steps(state)
                .iter()
                .take_while(|edge| !edge.label.is_visible());
            steps.map(|&Edge { label, to }| Edge {
                label,
                to: set.partition_point(|&s| s < to) as State,
            })
        };
        if set.iter().flat_map(internal).next().is_none() {
            return false;
        }
        let graph = Graph::of_edges(set.iter().map(|state| internal(state).collect()));
        let knots = graph.internal_components();
        graph
            .states()
            .any(|state| graph.spinning(state, &knots).is_some())
    }

    fn acceptances(&self, set: &[State], meter: &Meter) -> Result<Box<[Box<[Label]>]>, Limit> {
        let acceptance = |&state: &State| {
            let mut labels = Vec::from_iter(self.steps(state).iter().map(|edge| edge.label));
            if labels.contains(&self.watch.tick) {
                labels = vec![self.watch.tick];
            }
            labels.dedup();
            labels
                .iter()
                .all(|label| label.is_visible())
                .then(|| labels.into())
        };
        let mut all: Vec<Box<[Label]>> = set.iter().filter_map(acceptance).collect();
        all.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        all.dedup();
        let mut least: Vec<Box<[Label]>> = Vec::new();
        for (place, offer) in all.into_iter().enumerate() {
            if (place + 1).is_multiple_of(1 << 6) {
                meter.check()?;
            }
            if !least.iter().any(|smaller| is_subset(smaller, &offer)) {
                least.push(offer);
            }
        }
        Ok(least.into())
    }

    fn build(&mut self, memory: Memory, meter: &Meter) -> Result<Node, Limit> {
        let (set, mut node) = (&self.sets[memory as usize], Node::default());
        if self.refusals == Refusals::AsSpecified {
            if self.watch.divergence && self.diverges(set) {
                return Ok(Node {
                    diverges: true,
                    ..node
                });
            }
            if self.watch.refusals {
                node.acceptances = self.acceptances(set, meter)?;
            }
        }
        let steps = set.iter().flat_map(|&state| self.steps(state)).copied();
        let mut steps: Vec<Edge> = steps.filter(|edge| edge.label.is_visible()).collect();
        steps.sort_unstable();
        steps.dedup();
        let (mut after, mut seeds) = (Vec::new(), Vec::new());
        for alike in steps.chunk_by(|a, b| a.label == b.label) {
            seeds.clear();
            seeds.extend(alike.iter().map(|edge| edge.to));
            let (label, to) = (alike[0].label, self.close(&seeds, meter)?);
            after.push(Edge { label, to });
        }
        node.after = after.into();
        if self.refusals == Refusals::Never {
            node.acceptances = [node.after.iter().map(|edge| edge.label).collect()].into();
        }
        Ok(node)
    }

    fn node(&self, memory: Memory) -> &Node {
        self.nodes[memory as usize]
            .as_ref()
            .expect("it is prepared")
    }

    /// The events that the specification can do next.
    pub(crate) fn initials(&self, memory: Memory) -> Vec<Label> {
        self.node(memory)
            .after
            .iter()
            .map(|edge| edge.label)
            .collect()
    }

    /// The events outside `offer` that the specification can insist on. It cannot refuse them all.
    pub(crate) fn missed(&self, memory: Memory, offer: &[Label]) -> Vec<Label> {
        let mut labels = self.node(memory).acceptances.concat();
        labels.retain(|label| !offer.contains(label));
        labels.sort_unstable();
        labels.dedup();
        labels
    }
}

impl<S: System> Observer for Normal<'_, S> {
    const REMEMBERS: bool = true;

    fn prepare(&mut self, memory: Memory, meter: &Meter) -> Result<(), Limit> {
        if self.sets.is_empty() {
            self.close(&[0], meter)?;
        }
        if self.nodes[memory as usize].is_none() {
            self.nodes[memory as usize] = Some(self.build(memory, meter)?);
        }
        Ok(())
    }

    fn stance(&self, memory: Memory) -> Stance {
        match self.node(memory).diverges {
            true => Stance::AllowsAll,
            false => Stance::Watches,
        }
    }

    fn after(&self, memory: Memory, label: Label) -> Reaction {
        let after = &self.node(memory).after;
        match after.binary_search_by_key(&label, |edge| edge.label) {
            Ok(place) => Reaction::Follows(after[place].to),
            Err(_) => Reaction::Forbids,
        }
    }

    fn accepts(&self, memory: Memory, offer: &mut Vec<Label>) -> bool {
        offer.sort_unstable();
        (self.node(memory).acceptances.iter()).any(|least| is_subset(least, offer))
    }
}
