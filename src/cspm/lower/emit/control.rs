//! Writes a controller, and its operand beside it.

use super::Emitter;
use crate::csp::{Event, Node, Term};
use crate::cspm::fault::Result;
use crate::cspm::lower::alphabet::{Labels, has};
use crate::cspm::lower::control::{Control, Controller};
use crate::lts::graph::Label;

/// What a controller has to know of the two operands of its exception or interrupt.
struct Sides {
    left: Labels,
    right: Labels,
}

impl Emitter<'_, '_> {
    fn sides(&self, whole: usize) -> Sides {
        let operands = self.outline.operands(whole);
        Sides {
            left: self.alphabets[&operands[0]].clone(),
            right: self.alphabets[&operands[1]].clone(),
        }
    }

    /// The name under which the controller shares `label` with the left operand. It differs from
    /// the event's own where the right operand, which shares nothing, needs that.
    fn watched(&mut self, label: Label, sides: &Sides) -> Result<Event> {
        let event = self.event(label)?;
        if !matches!(label, Label::TAU | Label::TICK) && !has(&sides.right, label) {
            return Ok(event);
        }
        let copy = Event::from(format!("_in.{event}"));
        if self.copies.insert(label) {
            self.claim(&copy)?;
        }
        Ok(copy)
    }

    /// The steps of the left operand, in the order of their declarations.
    fn watchable(&mut self, sides: &Sides) -> Result<Vec<Label>> {
        let mut labels = self.filter(&sides.left, |_, _| Ok(true))?;
        labels.extend(has(&sides.left, Label::TICK).then_some(Label::TICK));
        labels.push(Label::TAU);
        self.eval().spend(4 * labels.len()).map(|()| labels)
    }

    pub(super) fn controlled(&mut self, whole: usize, p: Term, controller: Term) -> Result<Term> {
        let sides = self.sides(whole);
        let (mut shared, mut inwards, mut outwards) = (Vec::new(), Vec::new(), Vec::new());
        for label in self.watchable(&sides)? {
            let (own, watched) = (self.event(label)?, self.watched(label, &sides)?);
            if own != watched {
                inwards.push((own.clone(), watched.clone()));
                outwards.push((watched.clone(), own));
            }
            shared.push(watched);
        }
        let both = Term::parallel(shared, Term::rename(inwards, p), controller);
        Ok(Term::rename(outwards, both))
    }

    pub(super) fn controller(&mut self, state: &Controller, operands: Vec<Term>) -> Result<Term> {
        let sides = self.sides(self.outline.place(state.whole)?);
        let (itself, targets) = (&operands[0], &operands[1..]);
        let mut branches = Vec::new();
        for label in self.watchable(&sides)? {
            let next = match (&state.kind, label) {
                (_, Label::TAU) => vec![itself.clone()],
                (_, Label::TICK) => vec![Term::stop()],
                (Control::Exception(thrown), _) if self.eval().has_event(*thrown, label)? => {
                    targets.to_vec()
                }
                (Control::Interrupt(shared), _) if self.eval().has_event(*shared, label)? => {
                    let partners = state
                        .own
                        .iter()
                        .zip(targets)
                        .filter(|(own, _)| **own == label);
                    partners.map(|(_, next)| next.clone()).collect()
                }
                _ => vec![itself.clone()],
            };
            let watched = self.watched(label, &sides)?;
            branches.extend(next.into_iter().map(|next| (watched.clone(), next)));
        }
        if let Control::Interrupt(shared) = &state.kind {
            for (&label, next) in state.own.iter().zip(targets) {
                if !self.eval().has_event(*shared, label)? {
                    branches.push((self.event(label)?, next.clone()));
                }
            }
        }
        Ok(Node::Sum(branches).into())
    }
}
