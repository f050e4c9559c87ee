//! Evaluates all control points, and sees through those that only stand for another.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::graph::reach;
use crate::cspm::eval::{Binary, Looping, Op, Point};
use crate::cspm::fault::Result;

impl Lowering<'_> {
    pub(super) fn survey(&mut self, root: Point) -> Result<()> {
        let mut sequences = Vec::new();
        let reached = reach(root, |point| {
            let op = self.eval.op(point)?;
            self.can_succeed |= op == Op::Success;
            if let Op::Binary(Binary::Sequence(_), ..) = op {
                sequences.push(point);
            }
            Ok(op.operands())
        });
        let reached = reached.map_err(|(fault, path)| self.eval.explain(fault, &path))?;
        if sequences.is_empty() {
            return Ok(());
        }
        let cycles = reached.cycles();
        for (place, point, operands) in sequences.iter().filter_map(|p| reached.nodes.get_full(p)) {
            if cycles[operands[0]] == cycles[place] {
                self.stacking.insert(*point);
            } else if cycles[operands[1]] == cycles[place] {
                self.looping.insert(*point);
            }
        }
        Ok(())
    }

    /// The operands of `point` and whether it loops, if it is a `;` that can be moved inwards.
    pub(super) fn as_sequence(&mut self, point: Point) -> Result<Option<(Point, Point, bool)>> {
        Ok(match self.eval.op(point)? {
            Op::Binary(Binary::Sequence(looping), p, q) if !self.stacking.contains(&point) => {
                Some((
                    p,
                    q,
                    looping == Looping::Yes || self.looping.contains(&point),
                ))
            }
            _ => None,
        })
    }

    pub(super) fn sequence(&mut self, p: Point, q: Point, looping: bool) -> Result<Point> {
        let looping = if looping { Looping::Yes } else { Looping::No };
        self.eval.build(Op::Binary(Binary::Sequence(looping), p, q))
    }

    /// A simpler point that behaves the same, if there is one.
    fn simplify(&mut self, point: Point) -> Result<Option<Point>> {
        if let Op::Alias(next) = self.eval.op(point)? {
            return Ok(Some(next));
        }
        let Some((written, q, looping)) = self.as_sequence(point)? else {
            return Ok(None);
        };
        let p = self.deeper(|this| this.resolve(written))?;
        self.eval.stand_at(point);
        Ok(match (self.eval.op(p)?, self.as_sequence(p)?) {
            (Op::Skip, _) => Some(q),
            (Op::Stop | Op::Div | Op::Success, _) => Some(p),
            (_, Some((first, second, inner))) => {
                let rest = self.sequence(second, q, looping)?;
                Some(self.sequence(first, rest, looping || inner)?)
            }
            _ => Some(self.sequence(p, q, looping)?).filter(|same| *same != point),
        })
    }

    /// The point that does the work of `start`. A ring of mere names diverges.
    pub(super) fn resolve(&mut self, start: Point) -> Result<Point> {
        let (mut passed, mut name, mut at) = (FxHashSet::default(), None, start);
        let end = loop {
            if let Some(known) = self.resolved.get(&at) {
                break *known;
            }
            if !passed.insert(at) {
                break self.eval.build(Op::Div)?;
            }
            name = Some(at).filter(|at| self.eval.is_call(*at)).or(name);
            match self.simplify(at)? {
                Some(next) => at = next,
                None => break at,
            }
        };
        self.resolved
            .extend(passed.into_iter().map(|point| (point, end)));
        if let Some(name) = name {
            self.names.entry(end).or_insert(name);
        }
        Ok(end)
    }

    /// Runs one level of a recursion over operands.
    pub(super) fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.eval.spend(1)?;
        stacker::maybe_grow(1 << 20, 16 << 20, || level(self))
    }
}
