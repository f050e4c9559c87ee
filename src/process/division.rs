//! Divides a run among the operands of the parallels, hidings and the like that stay throughout it.

use super::{Binary, Definitions, Op, Point, Semantics, Unary};
use crate::fault::{Fault, Result};
use crate::lts::graph::Label;

/// One step of an operand, in the numbering of the whole run.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub time: usize,
    pub before: Point,
    /// Among the steps of `before`.
    pub place: usize,
    pub label: Label,
    pub after: Point,
}

/// What a process does in a run.
pub(crate) struct Division {
    pub start: Point,
    pub steps: Vec<Share>,
    /// There are none if no parallel runs at its start, or if its operator changes on the way.
    pub operands: Vec<Division>,
}

impl Division {
    pub fn end(&self) -> Point {
        self.steps.last().map_or(self.start, |step| step.after)
    }
}

impl<D: Definitions + ?Sized> Semantics<D> {
    /// The operator that does the work of `point`.
    fn working_op(&mut self, point: Point) -> Result<(Point, Op)> {
        let point = self.resolve(point)?;
        Ok((point, self.op(point)?))
    }

    /// `steps` are a run from `start`. An alphabet belongs to the parallel around it.
    pub fn divide(&mut self, start: Point, steps: Vec<Share>) -> Result<Division> {
        let (_, op) = self.working_op(start)?;
        let is_alphabet = matches!(op, Op::Unary(Unary::Restrict(_), _));
        let is_static = matches!(op, Op::Unary(..) | Op::Binary(Binary::Parallel(_), ..));
        let mut operands: Vec<Division> = Vec::new();
        if (is_alphabet || is_static && self.is_concurrent(start)?)
            && let Some(shares) = self.shares(&op, &steps)?
        {
            for (operand, steps) in op.operands().into_iter().zip(shares) {
                operands.push(self.deeper(|this| this.divide(operand, steps))?);
            }
        }
        Ok(match operands.pop_if(|_| is_alphabet) {
            Some(only) => only,
            None => Division {
                start,
                steps,
                operands,
            },
        })
    }

    /// The steps of each operand of `first`, if that is the operator before each of `steps`.
    fn shares(&mut self, first: &Op, steps: &[Share]) -> Result<Option<Vec<Vec<Share>>>> {
        let mut shares: Vec<Vec<Share>> = vec![Vec::new(); first.operands().len()];
        for step in steps {
            let (point, op) = self.working_op(step.before)?;
            let operands = op.operands();
            if operands.len() != shares.len() || op.over(&first.operands()) != *first {
                return Ok(None);
            }
            let (wanted, mut derived) = (
                self.steps(point)?[step.place],
                self.derive(point)?.into_iter(),
            );
            let derived = derived.find(|derived| (derived.label, derived.next) == wanted);
            let derived = derived.ok_or_else(|| Fault::internal("a step has no derivation"))?;
            for (operand, place) in derived.premises.into_iter().flatten() {
                let (before, place) = (operands[operand as usize], place as usize);
                let (label, after) = self.steps(before)?[place];
                shares[operand as usize].push(Share {
                    time: step.time,
                    before,
                    place,
                    label,
                    after,
                });
            }
        }
        Ok(Some(shares))
    }
}
