//! Finds the model's names for the closed subterms of the core term.

use super::{LoweringPass, Part};
use crate::csp::Term;
use crate::cspm::fault::Result;
use crate::process::{Op, Point};

/// A closed subterm, and the resolved point that it was written for.
pub(super) struct Closed {
    pub point: Point,
    pub term: Term,
    pub is_operand: bool,
}

impl LoweringPass<'_> {
    /// Notes the first call on the way from `operand` to the point that does its work.
    pub(super) fn enter(&mut self, operand: Point) -> Result<()> {
        let (end, mut at) = (self.resolve(operand)?, operand);
        while !self.entered_as.contains_key(&end) {
            self.eval().spend(1)?;
            if self.semantics.definitions.is_call(at) {
                self.entered_as.insert(end, at);
            }
            match self.op(at)? {
                Op::Alias(next) | Op::Compress(_, next) => at = next,
                _ => break,
            }
        }
        Ok(())
    }

    pub(super) fn parts(&self, closed: Vec<Closed>) -> Vec<Part> {
        let part = |closed: Closed| {
            let calls = [&self.entered_as, &self.names].map(|calls| calls.get(&closed.point));
            let named = |call: &Point| {
                Some((
                    self.semantics.definitions.call_name(*call)?,
                    self.semantics.definitions.span(*call),
                ))
            };
            let name = calls.into_iter().flatten().find_map(named);
            let is_compressed = self.compressed.contains(&closed.point);
            (name.is_some() || is_compressed).then_some(Part {
                term: closed.term,
                name,
                is_operand: closed.is_operand,
                is_compressed,
            })
        };
        closed.into_iter().filter_map(part).collect()
    }
}
