//! Turns steps of minimised components back into steps of their leaves.
//!
//! Each state of a class can do what the class does, after some internal steps inside the class.

use super::component::{Automaton, Subsystem};
use super::rules::{Network, Workspace};
use crate::csp::{Term, deep};
use crate::lts::budget::Meter;
use crate::lts::graph::{Edge, Label, State};
use crate::lts::system::{Packed, System};

/// The leaves that make one step, and the terms that they become.
pub(super) type Changes = Vec<(usize, Term)>;

/// A state of a network, with a real state for each class in it.
pub(super) struct Cursor<'a> {
    network: &'a Network,
    state: Packed,
    inner: Vec<Option<Member<'a>>>,
}

/// One state of a subsystem.
struct Member<'a> {
    of: &'a Subsystem,
    state: State,
    cursor: Cursor<'a>,
}

impl Drop for Cursor<'_> {
    fn drop(&mut self) {
        deep(|| self.inner.clear());
    }
}

impl Member<'_> {
    /// A shortest way inside the class to a state that is `wanted`, and that state.
    fn way(&self, wanted: impl Fn(State) -> bool) -> Option<(Vec<Edge>, State)> {
        let class = |state: State| self.of.class_of[state as usize];
        let inert = |_: &State, edge: Edge| {
            (!edge.label.is_visible() && class(edge.to) == class(self.state)).then_some(edge.to)
        };
        let path = self
            .of
            .graph
            .shortest(self.state, |&s| s, inert, |&s| wanted(s))?;
        let end = path.last().map_or(self.state, |edge| edge.to);
        Some((path, end))
    }

    /// At least one real step, which ends in doing `step` of the class.
    fn path(&self, step: Edge) -> Option<Vec<Edge>> {
        let (graph, class_of) = (&self.of.graph, &self.of.class_of);
        if !step.label.is_visible() && step.to == class_of[self.state as usize] {
            let knots = self.of.knots.get_or_init(|| graph.internal_components());
            let (way, end) = self.way(|state| graph.spinning(state, knots).is_some())?;
            return Some([way, graph.internal_cycle(end, knots)?].concat());
        }
        let is_like =
            |edge: &Edge| edge.label == step.label && class_of[edge.to as usize] == step.to;
        let exit = |state: State| graph.edges(state).iter().copied().find(is_like);
        let (way, end) = self.way(|state| exit(state).is_some())?;
        Some([way, vec![exit(end)?]].concat())
    }

    fn take(&mut self, edge: Edge, before: &mut Vec<Changes>, meter: &Meter) -> Option<Changes> {
        self.state = edge.to;
        deep(|| {
            self.cursor
                .take(edge.label, &self.of.states[edge.to as usize], before, meter)
        })
    }

    fn take_all(
        &mut self,
        path: Vec<Edge>,
        before: &mut Vec<Changes>,
        meter: &Meter,
    ) -> Option<()> {
        for edge in path {
            let changes = self.take(edge, before, meter)?;
            before.push(changes);
        }
        Some(())
    }
}

impl<'a> Cursor<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let member = |component: &'a Automaton| match component {
            Automaton::Minimal { of, .. } => Some(Member {
                of,
                state: 0,
                cursor: deep(|| Cursor::new(&of.network)),
            }),
            _ => None,
        };
        Cursor {
            network,
            state: network.start().into(),
            inner: network
                .slots
                .iter()
                .map(|slot| member(&slot.component))
                .collect(),
        }
    }

    /// Some state that `label` leads to.
    pub(super) fn successor(&self, label: Label, meter: &Meter) -> Option<Packed> {
        let mut found = None;
        let look = |own: Label, next: &[u64]| {
            if own == label {
                found = Some(next.into());
            }
        };
        self.network
            .successors(&self.state, &mut Workspace::default(), meter, look)
            .ok()?;
        found
    }

    /// Makes the step to `next`. The internal steps that must come first are added to `before`.
    pub(super) fn take(
        &mut self,
        label: Label,
        next: &[u64],
        before: &mut Vec<Changes>,
        meter: &Meter,
    ) -> Option<Changes> {
        meter.check().ok()?;
        let mut ports = None;
        self.network
            .fire(
                &self.state,
                &mut Workspace::default(),
                meter,
                |rule, found| {
                    if ports.is_none() && rule.label == label && found == next {
                        ports = Some(rule.ports.clone());
                    }
                },
            )
            .ok()?;
        self.state = next.into();
        let mut changes = Changes::new();
        for port in ports? {
            let slot = &self.network.slots[port.slot];
            let (label, to) = (port.label, slot.field.get(next));
            let Some(member) = &mut self.inner[port.slot] else {
                changes.push(slot.component.leaf(to)?);
                continue;
            };
            let mut path = member.path(Edge { label, to })?;
            let last = path.pop()?;
            member.take_all(path, before, meter)?;
            changes.extend(member.take(last, before, meter)?);
        }
        Some(changes)
    }

    /// In a stable state, makes the internal steps that are left inside the classes.
    pub(super) fn rest(&mut self, steps: &mut Vec<Changes>, meter: &Meter) -> Option<()> {
        for member in self.inner.iter_mut().flatten() {
            let graph = &member.of.graph;
            let (way, _) = member.way(|state| graph.split_edges(state).0.is_empty())?;
            member.take_all(way, steps, meter)?;
            deep(|| member.cursor.rest(steps, meter))?;
        }
        Some(())
    }
}
