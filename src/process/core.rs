//! A core term is a process too. There `_tick` is an event like any other, which a parallel shares
//! only if it lists it.

use rustc_hash::FxHashSet;

use super::{
    Binary, Compression, Definitions, Events, Images, Lookup, Op, Point, Relabelling, Unary,
};
use crate::csp::unfolding::Unfolder;
use crate::csp::{Action, Event, EventSet, Node, Relation, Term};
use crate::fault::{Fault, Result};
use crate::lts::budget::Meter;
use crate::lts::graph::{Label, Numbered};

/// The events of the state spaces that are compared.
#[derive(Clone)]
pub(crate) struct Alphabet(pub(crate) EventSet);

impl Alphabet {
    /// All events outside the alphabet share one label.
    pub(crate) fn of_event(&self, event: &Event) -> Label {
        Label::visible(self.0.place(event).unwrap_or(self.0.len()))
    }

    pub(crate) fn label(&self, action: &Action) -> Label {
        match action {
            Action::Tau => Label::TAU,
            Action::Visible(event) => self.of_event(event),
        }
    }

    /// None for an internal step.
    pub(crate) fn event(&self, label: Label) -> Option<Event> {
        let event = self.0.iter().nth(label.number()?).cloned();
        Some(event.unwrap_or_else(|| Event::from("(a foreign event)")))
    }

    pub(crate) fn spell(&self, label: Label) -> String {
        self.event(label)
            .map_or(Action::Tau, Action::Visible)
            .spell()
    }
}

/// Steps between two looks at the meter.
const METERED: usize = 1 << 10;

/// Closed core terms, as control points.
pub(crate) struct CoreTerms {
    pub alphabet: Alphabet,
    pub meter: Meter,
    /// The terms that the model compresses.
    compressed: FxHashSet<Term>,
    /// There is one if guarded recursion unfolds at once.
    unfolder: Option<Unfolder>,
    /// With whether the point is the compression around the term.
    terms: Numbered<(Term, bool)>,
    sets: Numbered<EventSet>,
    relations: Numbered<Relation>,
    work: usize,
}

impl CoreTerms {
    /// `alphabet` has every event of the terms to come.
    pub fn new(alphabet: Alphabet, unfolds: bool, meter: Meter) -> Self {
        CoreTerms {
            alphabet,
            meter,
            compressed: FxHashSet::default(),
            unfolder: unfolds.then(Unfolder::default),
            terms: Numbered::default(),
            sets: Numbered::from_iter([EventSet::from_iter([])]),
            relations: Numbered::default(),
            work: 0,
        }
    }

    /// `term`, with the guarded recursion at its top unfolded if that happens at once.
    pub fn settle(&mut self, term: &Term) -> Term {
        match &mut self.unfolder {
            Some(unfolder) => unfolder.settle(term),
            None => term.clone(),
        }
    }

    pub fn point(&mut self, term: &Term) -> Point {
        let settled = self.settle(term);
        self.settled_point(&settled)
    }

    /// Notes that the model compresses `term`.
    pub fn compress(&mut self, term: &Term) {
        let term = self.settle(term);
        self.compressed.insert(term);
    }

    /// How many terms have been met.
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    fn settled_point(&mut self, term: &Term) -> Point {
        let key = (term.clone(), self.compressed.contains(term));
        Point(self.terms.insert_full(key).0 as u32)
    }

    pub fn term(&self, point: Point) -> &Term {
        &self.terms[point.index()].0
    }

    fn events(&mut self, set: &EventSet) -> Events {
        Events(self.sets.insert_full(set.clone()).0 as u32)
    }

    fn event(&self, label: Label) -> Result<Event> {
        let event = self.alphabet.event(label);
        event.ok_or_else(|| Fault::internal("a label is no event"))
    }
}

impl Lookup for CoreTerms {
    fn contains(&mut self, set: Events, event: Label) -> Result<bool> {
        Ok(self.sets[set.0 as usize].contains(&self.event(event)?))
    }

    fn images(&mut self, relation: Relabelling, event: Label) -> Result<Images> {
        let event = self.event(event)?;
        let images = self.relations[relation.0 as usize].images(&event).iter();
        Ok(images.map(|image| self.alphabet.of_event(image)).collect())
    }
}

impl Definitions for CoreTerms {
    fn written_op(&mut self, point: Point) -> Result<Op> {
        let (term, is_compression) = self.terms[point.index()].clone();
        if is_compression {
            let inner = Point(self.terms.insert_full((term.clone(), false)).0 as u32);
            return Ok(Op::Compress(Compression::Diamond, inner));
        }
        Ok(match term.node() {
            Node::Stop | Node::Var(_) => Op::Stop,
            Node::Div => Op::Div,
            Node::Success => Op::Success,
            Node::Sum(branches) => {
                self.spend(branches.len())?;
                let branch = |(event, next): &(Event, Term)| {
                    (self.alphabet.of_event(event), self.point(next))
                };
                Op::Sum(branches.iter().map(branch).collect())
            }
            Node::Internal(p, q) => Op::Internal([self.point(p), self.point(q)].into()),
            Node::Rec(start, group) => {
                Op::Internal(group.unfold(start).iter().map(|p| self.point(p)).collect())
            }
            Node::Parallel(shared, p, q) => {
                let operator = Binary::Parallel(self.events(shared));
                Op::Binary(operator, self.settled_point(p), self.settled_point(q))
            }
            Node::Hide(hidden, p) => {
                Op::Unary(Unary::Hide(self.events(hidden)), self.settled_point(p))
            }
            Node::Rename(relation, p) => {
                let number = self.relations.insert_full(relation.clone()).0 as u32;
                Op::Unary(Unary::Rename(Relabelling(number)), self.settled_point(p))
            }
        })
    }

    fn build(&mut self, op: Op) -> Result<Point> {
        let term = |point: Point| self.term(point).clone();
        let set = |events: Events| self.sets[events.0 as usize].clone();
        let node = match op {
            Op::Stop => Node::Stop,
            Op::Binary(Binary::Parallel(shared), p, q) => {
                Node::Parallel(set(shared), term(p), term(q))
            }
            Op::Unary(Unary::Hide(hidden), p) => Node::Hide(set(hidden), term(p)),
            Op::Unary(Unary::Rename(relation), p) => {
                Node::Rename(self.relations[relation.0 as usize].clone(), term(p))
            }
            _ => return Err(Fault::internal("the core lacks an operator")),
        };
        self.spend(1)?;
        Ok(self.settled_point(&node.into()))
    }

    fn is_prefix(&self, point: Point) -> bool {
        let (term, is_compression) = &self.terms[point.index()];
        !is_compression
            && matches!(
                term.node(),
                Node::Sum(_) | Node::Internal(..) | Node::Rec(..)
            )
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.work += work;
        if self.work >= METERED {
            self.work = 0;
            self.meter.check()?;
        }
        Ok(())
    }

    fn set_meter(&mut self, meter: Meter) {
        self.meter = meter;
    }

    fn max_depth(&self) -> usize {
        usize::MAX
    }

    fn max_steps(&self) -> usize {
        self.meter.max_state_size
    }

    fn is_literal(&self) -> bool {
        true
    }

    fn event_name(&self, label: Label) -> Event {
        self.alphabet.event(label).unwrap_or_else(|| "tau".into())
    }
}
