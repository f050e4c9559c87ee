//! Makes an automaton smaller, and keeps what a check can see of it.
//!
//! Each function keeps traces, and if `sees_failures` also stable failures and divergences. That
//! is a congruence for all operators but priority and `chase`. The two bisimilarities then keep
//! what each stable state offers and where that leads, which is all that a priority looks at.

use super::automaton::{Acceptance, Automaton, keep_least};
use super::budget::{Limit, Meter};
use super::graph::{Edge, Graph, Label, Numbered, State};
use super::minimise::{Divergence, minimise};
use super::normal::{Divergences, Normal, Refusals};
use super::observer::{Memory, Observer};
use super::weak::weak_steps;
use crate::fault::Result;

/// About how many edges weak bisimilarity or diamond elimination may handle.
const FUEL: usize = 1 << 25;

#[derive(Clone, Copy)]
pub(crate) struct Compressor<'a> {
    pub sees_failures: bool,
    pub meter: &'a Meter,
}

/// Acceptances and divergence as loops with labels that no event has. Two states are then
/// bisimilar only if they agree on those.
#[derive(Default)]
struct Marks(Numbered<Acceptance>);

const DIVERGES: Label = Label(u32::MAX - 8);
/// Any number of internal steps, as one visible step.
const SILENT: Label = Label(u32::MAX - 7);

impl Marks {
    fn label(&mut self, acceptance: Acceptance) -> Label {
        Label(DIVERGES.0 - 1 - self.0.insert_full(acceptance).0 as u32)
    }

    /// The graph of `automaton`, in which no internal step is a loop.
    fn add(&mut self, automaton: &Automaton) -> Graph {
        let has_acceptances = !automaton.acceptances.is_empty();
        Graph::of_edges(automaton.graph.states().map(|to: State| {
            let mut edges = automaton.graph.edges(to).to_vec();
            let loops = edges
                .iter_mut()
                .filter(|e| e.to == to && !e.label.is_visible());
            loops.for_each(|edge| edge.label = DIVERGES);
            if has_acceptances {
                let labels = automaton
                    .offers(to)
                    .into_iter()
                    .map(|offer| self.label(offer));
                edges.extend(labels.map(|label| Edge { label, to }));
            }
            edges
        }))
    }

    fn remove(&self, graph: &Graph, meter: &Meter) -> Result<Automaton, Limit> {
        let acceptance = |edge: &Edge| {
            let number = (DIVERGES.0 - 1).checked_sub(edge.label.0)?;
            self.0.get_index(number as usize)
        };
        let plain = |edge: &Edge| match edge.label {
            DIVERGES => Edge {
                label: Label::TAU,
                ..*edge
            },
            _ => *edge,
        };
        let mut automaton = Automaton::from(Graph::of_edges(graph.states().map(|state| {
            let edges = graph.edges(state).iter();
            edges
                .filter(|edge| acceptance(edge).is_none())
                .map(plain)
                .collect()
        })));
        for state in graph.states().filter(|_| !self.0.is_empty()) {
            let offers = graph.edges(state).iter().filter_map(acceptance).cloned();
            automaton.label(state, keep_least(offers.collect(), meter)?);
        }
        Ok(automaton)
    }
}

fn has_choices(automaton: &Automaton) -> bool {
    let graph = &automaton.graph;
    (graph.states()).any(|state| {
        graph
            .split_edges(state)
            .0
            .iter()
            .any(|edge| edge.to != state)
    })
}

impl Compressor<'_> {
    /// Divides by branching bisimilarity. The only cycles of internal steps are then loops.
    pub fn branching(self, automaton: &Automaton) -> Result<Automaton, Limit> {
        let divergence = match self.sees_failures {
            true => Divergence::Preserved,
            false => Divergence::Ignored,
        };
        if automaton.acceptances.is_empty() {
            return Ok(minimise(&automaton.graph, divergence, self.meter)?
                .quotient
                .into());
        }
        let mut marks = Marks::default();
        let classes = minimise(&marks.add(automaton), divergence, self.meter)?;
        marks.remove(&classes.quotient, self.meter)
    }

    /// Divides a result of [`branching`](Self::branching) by weak bisimilarity.
    pub fn weak(self, automaton: &Automaton) -> Result<Option<Automaton>, Limit> {
        if !has_choices(automaton) {
            return Ok(None);
        }
        let mut marks = Marks::default();
        let graph = marks.add(automaton);
        // It is strong bisimilarity of the weak steps.
        let mut steps = weak_steps(&graph, &Vec::from_iter(graph.states()), FUEL, self.meter)?;
        let silent = steps
            .iter_mut()
            .flatten()
            .filter(|edge| !edge.label.is_visible());
        silent.for_each(|edge| edge.label = SILENT);
        let partition = minimise(&Graph::of_edges(steps), Divergence::Ignored, self.meter)?;
        let (classes, count) = (partition.class_of, partition.quotient.len);
        let mut edges: Vec<Vec<Edge>> = vec![Vec::new(); count];
        for (state, &class) in graph.states().zip(&classes) {
            let steps = graph.edges(state).iter().map(|edge| Edge {
                to: classes[edge.to as usize],
                ..*edge
            });
            edges[class as usize].extend(steps.filter(|e| e.label.is_visible() || e.to != class));
        }
        marks.remove(&Graph::of_edges(edges), self.meter).map(Some)
    }

    /// Diamond elimination on a result of [`branching`](Self::branching). Each state does at once
    /// what it could after internal steps. Of its targets by one event, those stay that no other
    /// reaches by internal steps.
    pub fn diamond(self, automaton: &Automaton) -> Result<Option<Automaton>, Limit> {
        if !has_choices(automaton) {
            return Ok(None);
        }
        let mut closer = Closer {
            graph: &automaton.graph,
            marks: vec![0; automaton.graph.len],
            round: 0,
            fuel: FUEL,
        };
        let (mut nodes, mut rows, mut offers) = (Numbered::from_iter([0]), Vec::new(), Vec::new());
        while let Some(&node) = nodes.get_index(rows.len()) {
            self.meter.check()?;
            let (mut closure, to) = (closer.beyond(&[node])?, rows.len() as State);
            closure.push(node);
            let steps = closure
                .iter()
                .flat_map(|&s| automaton.graph.split_edges(s).1);
            let mut steps: Vec<Edge> = steps.copied().collect();
            closer.spend(steps.len())?;
            steps.sort_unstable();
            steps.dedup();
            let mut row: Vec<Edge> = Vec::new();
            for alike in steps.chunk_by(|a, b| a.label == b.label) {
                closer.round += 1;
                if alike.len() > 1 {
                    closer.beyond(&Vec::from_iter(alike.iter().map(|edge| edge.to)))?;
                }
                let first = alike
                    .iter()
                    .filter(|e| closer.marks[e.to as usize] != closer.round);
                row.extend(first.map(|edge| Edge {
                    to: nodes.insert_full(edge.to).0 as State,
                    ..*edge
                }));
            }
            if self.sees_failures {
                let spins =
                    |&s: &State| (automaton.graph.split_edges(s).0).iter().any(|e| e.to == s);
                let label = Label::TAU;
                row.extend(closure.iter().any(spins).then_some(Edge { label, to }));
                let all = closure.iter().flat_map(|&state| automaton.offers(state));
                offers.push(keep_least(all.collect(), self.meter)?);
            }
            rows.push(row);
        }
        self.labelled(rows, offers).map(Some)
    }

    /// The normal form, unless it has more than `most` nodes.
    pub fn normal(self, automaton: &Automaton, most: usize) -> Result<Automaton> {
        let mut normal = match self.sees_failures {
            true => Normal::new(automaton, Refusals::AsSpecified, Divergences::Noted, most),
            false => Normal::new(automaton, Refusals::Anything, Divergences::Ignored, most),
        };
        let (mut done, mut members) = (0, 0);
        while done < normal.len().max(1) {
            let batch =
                Vec::from_iter((done..normal.len().clamp(1, done + 256)).map(|n| n as Memory));
            normal.prepare(&batch, &mut (), self.meter)?;
            members += batch
                .iter()
                .map(|&node| normal.members(node).len())
                .sum::<usize>();
            if members > most.saturating_mul(32) {
                return Err(Limit::States.into());
            }
            done += batch.len();
        }
        let nodes = 0..normal.len() as Memory;
        let row = |to: Memory| {
            let label = Label::TAU;
            let spin = normal.diverges(to).then_some(Edge { label, to });
            normal.edges(to).iter().copied().chain(spin).collect()
        };
        let offers = nodes
            .clone()
            .filter(|_| self.sees_failures)
            .map(|node| normal.offers(node));
        Ok(self.labelled(nodes.map(row).collect(), offers.collect())?)
    }

    fn labelled(
        self,
        rows: Vec<Vec<Edge>>,
        offers: Vec<Vec<Acceptance>>,
    ) -> Result<Automaton, Limit> {
        let mut automaton = Automaton::from(Graph::of_edges(rows));
        (0..)
            .zip(offers)
            .for_each(|(state, least)| automaton.label(state, least));
        self.branching(&automaton)
    }
}

/// Follows internal steps.
struct Closer<'a> {
    graph: &'a Graph,
    /// For each state, the last round that reached it.
    marks: Vec<usize>,
    round: usize,
    fuel: usize,
}

impl Closer<'_> {
    fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.fuel = self.fuel.checked_sub(work).ok_or(Limit::States)?;
        Ok(())
    }

    /// Marks the states that internal steps, loops apart, reach from `seeds`.
    fn beyond(&mut self, seeds: &[State]) -> Result<Vec<State>, Limit> {
        self.round += 1;
        let (mut pending, mut found) = (seeds.to_vec(), Vec::new());
        while let Some(state) = pending.pop() {
            let steps = self.graph.split_edges(state).0;
            self.spend(1 + steps.len())?;
            for edge in steps.iter().filter(|edge| edge.to != state) {
                if std::mem::replace(&mut self.marks[edge.to as usize], self.round) != self.round {
                    pending.push(edge.to);
                    found.push(edge.to);
                }
            }
        }
        Ok(found)
    }
}
