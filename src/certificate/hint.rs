//! Chooses which parts of a process Coq lists in tables, and which it minimises.

use super::machine::{CoqMachine, Rows, explore};
use super::partition::{Membership, smaller};
use crate::assertion::Process;
use crate::csp::{Action, Event, EventSet, Node, Term, deep};
use crate::cspm::Components;
use crate::lts::budget::Meter;
use crate::lts::graph::Label;

/// The most states of a sequential component, or of a subsystem that the model compresses.
pub(super) const NEEDED: usize = 200_000;
/// The most of a subsystem that hides events, which minimising may shrink a lot.
pub(super) const PROMISING: usize = 20_000;
/// The most of any other. It must also be a small part of the whole search, to be worth listing.
pub(super) const HANDY: usize = 5_000;
pub(super) const SMALL_PART: usize = 16;
/// Each subsystem inside it that was too large makes a subsystem's limit this many times smaller.
pub(super) const DISCOURAGEMENT: usize = 8;

/// The `hint` of theories/Assertion/Compile.v.
#[derive(Clone, Debug)]
pub(crate) enum Hint {
    Walk,
    Beside(Box<[Hint; 2]>),
    Under(Box<Hint>),
    Tabulate(Box<Hint>),
    Minimise(Vec<Membership>, Box<Hint>),
}

/// What Coq does with the whole process.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Whole {
    /// It searches it once.
    Searched,
    /// It makes a normal form of it, which gains from every state that is merged.
    Listed,
}

struct HintPlan {
    hint: Hint,
    /// What the hint compiles to, unless a component has too many states for a table.
    machine: Option<CoqMachine>,
    /// How many subsystems inside each other were too large.
    failures: u32,
}

pub(super) struct Planner<'a> {
    events: EventSet,
    /// About how many states the search will have.
    states: usize,
    /// No table has more states, whatever it promises.
    largest: usize,
    meter: &'a Meter,
}

impl<'a> Planner<'a> {
    pub(super) fn new(events: EventSet, states: usize, meter: &'a Meter) -> Self {
        Self {
            events,
            states,
            largest: NEEDED,
            meter,
        }
    }

    fn label(&self, event: &Event) -> Label {
        self.events.place(event).map_or(Label::TAU, Label::visible)
    }

    /// The table of `rows`, which are the states of `inner`, minimised if that merges enough.
    fn table(&self, inner: Hint, rows: Rows) -> HintPlan {
        let is_component = matches!(inner, Hint::Walk);
        let (hint, rows) = match smaller(&rows, is_component, self.meter) {
            Some((small, seats)) => (Hint::Minimise(seats, inner.into()), small),
            None => (Hint::Tabulate(inner.into()), rows),
        };
        HintPlan {
            hint,
            machine: Some(CoqMachine::Table(rows)),
            failures: 0,
        }
    }

    /// The states of `term` by the plain rules, unless there are too many.
    fn derivatives(&self, term: &Term) -> Option<Rows> {
        let moves = |term: &Term| {
            let label = |action: Action| action.event().map_or(Label::TAU, |a| self.label(a));
            let transitions = term.transitions().into_iter();
            transitions
                .map(|(action, next)| (label(action), next))
                .collect()
        };
        // A component that grows as it runs could fill the memory long before it has many states.
        let largest = term.size().saturating_mul(term.size()).saturating_mul(4);
        let is_growing = std::cell::Cell::new(false);
        let bounded = |next: &Term| {
            is_growing.set(is_growing.get() || next.size() > largest);
            if is_growing.get() {
                Vec::new()
            } else {
                moves(next)
            }
        };
        explore(term.clone(), bounded, self.largest, self.meter).filter(|_| !is_growing.get())
    }

    fn component(&self, term: &Term) -> HintPlan {
        match self.derivatives(term) {
            Some(rows) => self.table(Hint::Walk, rows),
            None => HintPlan {
                hint: Hint::Walk,
                machine: None,
                failures: 0,
            },
        }
    }

    /// `None` for a term that is no parallel, hiding or renaming.
    fn operator(&self, term: &Term, names: &Components) -> Option<HintPlan> {
        let operand = |operand: &Term| deep(|| self.subsystem(operand, names, None));
        let (inner, images) = match term.node() {
            Node::Parallel(set, p, q) => {
                let (p, q) = (operand(p), operand(q));
                let beside = |(p, q): (CoqMachine, CoqMachine)| CoqMachine::Beside {
                    shared: set.iter().map(|event| self.label(event)).collect(),
                    split: p.tables(),
                    sides: Box::new([p, q]),
                };
                return Some(HintPlan {
                    hint: Hint::Beside(Box::new([p.hint, q.hint])),
                    machine: p.machine.zip(q.machine).map(beside),
                    failures: p.failures.max(q.failures),
                });
            }
            Node::Hide(set, p) => {
                let hide = |event: &Event| (self.label(event), vec![Label::TAU]);
                (operand(p), set.iter().map(hide).collect())
            }
            Node::Rename(relation, p) => {
                let rename = |(old, _): &(Event, Event)| {
                    let images = relation.images(old).iter().map(|new| self.label(new));
                    (self.label(old), images.collect())
                };
                (operand(p), relation.pairs().iter().map(rename).collect())
            }
            _ => return None,
        };
        Some(HintPlan {
            hint: Hint::Under(inner.hint.into()),
            machine: (inner.machine).map(|inner| CoqMachine::Relabelled(images, inner.into())),
            failures: inner.failures,
        })
    }

    fn subsystem(&self, term: &Term, names: &Components, whole: Option<Whole>) -> HintPlan {
        let Some(mut plan) = self.operator(term, names) else {
            return self.component(term);
        };
        let discouragement = DISCOURAGEMENT.saturating_pow(plan.failures);
        let most = match (whole, term.node()) {
            _ if names.is_compressed(term) => NEEDED,
            (Some(Whole::Searched), _) => return plan,
            (Some(Whole::Listed), _) | (_, Node::Hide(..)) => PROMISING / discouragement,
            _ => HANDY.min(self.states / SMALL_PART) / discouragement,
        };
        let is_tried = most > 1 && plan.machine.is_some();
        let machine = plan.machine.as_ref().filter(|_| is_tried);
        match machine.and_then(|machine| machine.rows(most.min(self.largest), self.meter)) {
            Some(rows) => self.table(plan.hint, rows),
            None => {
                plan.failures += u32::from(is_tried && most >= HANDY / DISCOURAGEMENT);
                plan
            }
        }
    }

    /// For a process that Coq searches once, as far as it must.
    pub(super) fn to_search(&self, process: &Process) -> Hint {
        self.subsystem(&process.term, &process.components, Some(Whole::Searched))
            .hint
    }

    /// A hint for `term`, and its states as Coq numbers them, if they are no more than `most`.
    pub(super) fn listing(
        mut self,
        term: &Term,
        names: &Components,
        most: usize,
    ) -> Option<(Hint, Rows)> {
        self.largest = most.min(NEEDED);
        let plan = self.subsystem(term, names, Some(Whole::Listed));
        match plan.machine {
            Some(machine) => Some((plan.hint, machine.rows(most, self.meter)?)),
            // Partners can bound a component that grows when it is alone.
            None => Some((Hint::Walk, self.derivatives(term)?)),
        }
    }

    /// For a process whose every state Coq lists. `None` if there seems to be no end to them.
    pub(super) fn to_list(&self, process: &Process) -> Option<Hint> {
        let plan = self.subsystem(&process.term, &process.components, Some(Whole::Listed));
        // Partners can bound a component that grows when it is alone.
        (plan.machine.is_some() || self.derivatives(&process.term).is_some()).then_some(plan.hint)
    }
}
