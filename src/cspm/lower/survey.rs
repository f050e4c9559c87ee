//! Evaluates all control points, and sees through those that only stand for another.

use rustc_hash::FxHashSet;

use super::LoweringPass;
use super::graph::reach;
use crate::cspm::fault::Result;
use crate::process::{Binary, Definitions, Op, Point, Unary};

/// Which operand of `;` leads back to the whole.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Looping {
    Neither,
    Right,
    /// Continuations pile up, so the operator has to stay.
    Left,
}

impl LoweringPass<'_> {
    pub(super) fn survey(&mut self, root: Point) -> Result<()> {
        let (mut sequences, mut stoppers) = (Vec::new(), Vec::new());
        let reached = reach(root, |point| {
            // Guarding a recursion would hide how deep it goes from the path that explains a fault.
            let op = self.eval().written_op(point)?;
            self.can_succeed |= op == Op::Success;
            match op {
                Op::Binary(Binary::Sequence, ..) => sequences.push(point),
                Op::Binary(Binary::Exception(_) | Binary::Interrupt(_), ..) => stoppers.push(point),
                _ => {}
            }
            Ok(op.operands())
        });
        let reached =
            reached.map_err(|(fault, path)| self.semantics.definitions.explain(fault, &path))?;
        if sequences.is_empty() && stoppers.is_empty() {
            return Ok(());
        }
        let cycles = reached.cycles();
        for (place, point, operands) in sequences.iter().filter_map(|p| reached.nodes.get_full(p)) {
            let looping = match [0, 1].map(|side| cycles[operands[side]] == cycles[place]) {
                [true, _] => Looping::Left,
                [_, true] => Looping::Right,
                _ => Looping::Neither,
            };
            self.looping.insert(*point, looping);
            let before = self.looping_before.entry(reached.nodes.keys()[operands[1]]);
            before
                .and_modify(|known| *known = looping.max(*known))
                .or_insert(looping);
        }
        for (place, point, operands) in stoppers.iter().filter_map(|p| reached.nodes.get_full(p)) {
            match [0, 1].map(|side| cycles[operands[side]] == cycles[place]) {
                [true, _] => self.nesting.insert(*point),
                [_, true] => self.loops_through.insert(*point),
                _ => false,
            };
        }
        Ok(())
    }

    /// The operands of `point`, if it is a `;` that can be moved inwards.
    pub(super) fn as_sequence(&mut self, point: Point) -> Result<Option<(Point, Point, Looping)>> {
        let Op::Binary(Binary::Sequence, p, q) = self.op(point)? else {
            return Ok(None);
        };
        let known = self.looping.get(&point).or(self.looping_before.get(&q));
        let looping = known.copied().unwrap_or(Looping::Right);
        Ok((looping != Looping::Left).then_some((p, q, looping)))
    }

    fn sequence(&mut self, p: Point, q: Point, looping: Looping) -> Result<Point> {
        let whole = self.semantics.build(Op::Binary(Binary::Sequence, p, q))?;
        self.looping.entry(whole).or_insert(looping);
        self.looping_before.entry(q).or_insert(looping);
        Ok(whole)
    }

    /// A simpler point that behaves the same, if there is one. `SKIP ; Q` loses an internal step
    /// that it has no alternative to. The other rewritings of `;` keep strong bisimilarity.
    fn simplify(&mut self, point: Point) -> Result<Option<Point>> {
        match self.op(point)? {
            Op::Alias(next) | Op::Compress(_, next) => return Ok(Some(next)),
            // Minimisation does not look at success.
            Op::Unary(Unary::Prioritise(_), _)
                if self.eval().has_compression() && !self.can_succeed =>
            {
                return self.compressed_priority(point).map(Some);
            }
            _ => {}
        }
        let Some((written, q, looping)) = self.as_sequence(point)? else {
            return Ok(None);
        };
        let p = self.deeper(|this| this.resolve(written))?;
        self.eval().stand_at(point);
        Ok(match (self.op(p)?, self.as_sequence(p)?) {
            (Op::Skip, _) => Some(q),
            (Op::Stop | Op::Div | Op::Success, _) => Some(p),
            (_, Some((first, second, inner))) => {
                let rest = self.sequence(second, q, looping)?;
                Some(self.sequence(first, rest, inner.max(looping))?)
            }
            _ => Some(self.sequence(p, q, looping)?).filter(|same| *same != point),
        })
    }

    /// The point that does the work of `start`. A ring of `SKIP ; Q` diverges.
    pub(super) fn resolve(&mut self, start: Point) -> Result<Point> {
        let (mut passed, mut name, mut at) = (FxHashSet::default(), None, start);
        let end = loop {
            if let Some(known) = self.resolved.get(&at) {
                break *known;
            }
            if !passed.insert(at) {
                break self.semantics.build(Op::Div)?;
            }
            name = Some(at)
                .filter(|at| self.semantics.definitions.is_call(*at))
                .or(name);
            match self.simplify(at)? {
                Some(next) => at = next,
                None => break at,
            }
        };
        for &point in &passed {
            if let Op::Compress(..) = self.op(point)? {
                self.compressed.insert(end);
            }
        }
        self.resolved
            .extend(passed.into_iter().map(|point| (point, end)));
        if let Some(name) = name {
            self.names.entry(end).or_insert(name);
        }
        Ok(end)
    }
}
