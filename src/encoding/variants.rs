//! The three places where the printed and the repaired encoding differ.

use super::Variant;
use super::memo::Inner;
use super::reserved::ACT;
use crate::csp::{self, Action, Event, EventSet, Node, deep};
use crate::pi::Name;

/// The paper's free names: the events written in `term`, less those that a hiding binds.
fn free_events(term: &csp::Term, found: &mut Vec<Event>) {
    deep(|| match term.node() {
        Node::Sum(branches) => {
            for (event, next) in branches {
                found.push(event.clone());
                free_events(next, found);
            }
        }
        Node::Hide(hidden, operand) => {
            let mut below = Vec::new();
            free_events(operand, &mut below);
            found.extend(below.into_iter().filter(|event| !hidden.contains(event)));
        }
        node => {
            match node {
                Node::Parallel(shared, ..) => found.extend(shared.iter().cloned()),
                Node::Rename(relation, _) => {
                    let pairs = relation.pairs().iter().cloned();
                    found.extend(pairs.flat_map(|(old, new)| [old, new]));
                }
                _ => {}
            }
            for child in node.children() {
                free_events(child, found);
            }
        }
    });
}

/// The free names of the operands of `operator`, and the events that it acts on.
fn printed_cases(operator: &Node) -> EventSet {
    let mut found = Vec::new();
    for child in operator.children() {
        free_events(child, &mut found);
    }
    match operator {
        Node::Parallel(set, ..) | Node::Hide(set, _) => found.extend(set.iter().cloned()),
        Node::Rename(f, _) => found.extend(f.pairs().iter().map(|(old, _)| old.clone())),
        _ => {}
    }
    found.into_iter().collect()
}

impl Inner<'_> {
    /// What the router above `operand` passes. As printed, tau is not, so hidden events are lost.
    pub(super) fn passed(&mut self, operator: &Node, operand: &csp::Term) -> Vec<Action> {
        let (tau, events) = match self.variant() {
            Variant::Repaired if operand.is_closed() => (Some(Action::Tau), operand.events()),
            Variant::Repaired => (Some(Action::Tau), self.all_events()),
            Variant::Printed => (None, printed_cases(operator)),
        };
        let visible = events.iter().cloned().map(Action::Visible);
        tau.into_iter().chain(visible).collect()
    }

    /// What a recursive call carries. As printed that is nothing, so the call escapes its context.
    pub(super) fn carried(&self) -> Vec<Name> {
        match self.variant() {
            Variant::Printed => Vec::new(),
            Variant::Repaired => vec![ACT],
        }
    }

    /// The names that a hiding restricts.
    pub(super) fn restricted(&self, hidden: &EventSet) -> Vec<Name> {
        match self.variant() {
            Variant::Printed => hidden.iter().cloned().map(Name::Event).collect(),
            Variant::Repaired => Vec::new(),
        }
    }
}
