//! A component can be too large by itself, although its partners let it do little. Exploring the
//! whole process shows which of its control points ever run. The others can be `STOP`.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Lowering;
use crate::cspm::eval::{Op, Point, Unary};
use crate::cspm::fault::Result;

type States = IndexSet<Point, FxBuildHasher>;

impl Lowering<'_> {
    /// The states of `start`, unless there are more than `most`.
    pub(super) fn states(&mut self, start: Point, most: usize) -> Result<Option<States>> {
        let mut states = States::from_iter([self.resolve(start)?]);
        let mut done = 0;
        while done < states.len() {
            if states.len() > most {
                return Ok(None);
            }
            states.extend(self.steps(states[done])?.iter().map(|(_, next)| *next));
            done += 1;
        }
        Ok(Some(states))
    }

    /// Whether the whole process was explored without ever running `point`.
    pub(super) fn never_runs(&mut self, point: Point) -> Result<bool> {
        if !self.explored {
            return Ok(false);
        }
        Ok(match self.eval.op(point)? {
            // Exploring passes over a finished operand without asking for its steps.
            Op::Skip | Op::Success => false,
            Op::Unary(Unary::Quiet, inner) => self.never_runs(inner)?,
            _ => !self.steps.contains_key(&point),
        })
    }
}
