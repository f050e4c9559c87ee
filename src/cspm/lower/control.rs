//! Keeps the parallel structure under an exception or an interrupt.
//!
//! The left operand runs beside a controller that shares all that it does, its internal steps
//! included. To stop the operand, the controller becomes the right operand, and shares no more.

use rustc_hash::FxHashSet;

use super::LoweringPass;
use super::graph::reach;
use super::shape::{CoreOperator, Mode, Vertex};
use crate::cspm::fault::{Fault, Result};
use crate::lts::graph::Label;
use crate::process::{Binary, Events, Op, Point, Unary};

/// One state of a controller. Its operands are itself and then the targets of `own`.
pub(super) struct Controller {
    /// The exception or interrupt that it belongs to.
    pub whole: Point,
    pub kind: Control,
    /// The steps of an interrupting process.
    pub own: Vec<Label>,
}

pub(super) enum Control {
    /// On one of these events it becomes its second operand.
    Exception(Events),
    /// With the events that both operands perform together.
    Interrupt(Events),
}

impl LoweringPass<'_> {
    /// Whether several processes run side by side at the top of `start`.
    fn is_concurrent(&mut self, start: Point) -> Result<bool> {
        let (mut at, mut passed) = (start, FxHashSet::default());
        while passed.insert(at) {
            self.eval().spend(1)?;
            let resolved = self.resolve(at)?;
            at = match self.op(resolved)? {
                Op::Binary(Binary::Parallel(_), ..) => return Ok(true),
                Op::Unary(Unary::Restrict(_) | Unary::Hide(_) | Unary::Rename(_), inner) => inner,
                Op::Binary(
                    Binary::Sequence | Binary::Exception(_) | Binary::Interrupt(_),
                    p,
                    _,
                ) => p,
                _ => break,
            };
        }
        Ok(false)
    }

    /// Whether the exception or interrupt at `point` gets a controller.
    pub(super) fn is_controlled(&mut self, point: Point) -> Result<bool> {
        let Op::Binary(Binary::Exception(_) | Binary::Interrupt(_), p, _) = self.op(point)? else {
            return Ok(false);
        };
        let p = self.resolve(p)?;
        // A stopped operand stays in the term, where a success would still count.
        if self.can_succeed || !self.is_concurrent(p)? || self.nests_for_ever(p)? {
            return Ok(false);
        }
        Ok(match self.loops_through.contains(&point) {
            true => !self.loop_is_written_out(p)?,
            false => self.has_few_states.get(&p) != Some(&true),
        })
    }

    /// Whether `start` leads to an exception or interrupt that is inside its own left operand.
    fn nests_for_ever(&mut self, start: Point) -> Result<bool> {
        if self.nesting.is_empty() {
            return Ok(false);
        }
        let reached = reach(start, |point| {
            self.eval().spend(1)?;
            Ok(self.op(point)?.operands())
        });
        let reached = reached.map_err(|(fault, _)| fault)?;
        Ok(reached
            .nodes
            .keys()
            .any(|point| self.nesting.contains(point)))
    }

    /// The controller of `whole`, while the right operand is at `q`.
    pub(super) fn controller_shape(
        &mut self,
        whole: Point,
        q: Point,
    ) -> Result<(CoreOperator, Vec<Vertex>)> {
        let (mut own, mut operands) = (Vec::new(), vec![(q, Mode::Controller(whole))]);
        let kind = match self.op(whole)? {
            Op::Binary(operator @ Binary::Interrupt(shared), ..) => {
                for (label, next) in self.steps(q)? {
                    let goes_on = label == Label::TAU || operator.shares(label, self.eval())?;
                    own.push(label);
                    operands.push(match goes_on {
                        true => (next, Mode::Controller(whole)),
                        false => (next, Mode::Itself),
                    });
                }
                Control::Interrupt(shared)
            }
            Op::Binary(Binary::Exception(thrown), ..) => {
                operands.push((q, Mode::Itself));
                Control::Exception(thrown)
            }
            _ => return Err(Fault::internal("this operator has no controller")),
        };
        Ok((
            CoreOperator::Controller(Controller { whole, kind, own }),
            operands,
        ))
    }
}
