//! Evaluates all control points, and sees through those that only stand for another.

use rustc_hash::FxHashSet;

use super::Lowering;
use super::graph::reach;
use crate::cspm::eval::{Binary, Looping, Op, Point};
use crate::cspm::fault::Result;

impl Lowering<'_> {
    pub(super) fn survey(&mut self, root: Point) -> Result<()> {
        let (mut sequences, mut stoppers) = (Vec::new(), Vec::new());
        let reached = reach(root, |point| {
            let op = self.eval.op(point)?;
            self.can_succeed |= op == Op::Success;
            match op {
                Op::Binary(Binary::Sequence(_), ..) => sequences.push(point),
                Op::Binary(Binary::Exception(_) | Binary::Interrupt(_), ..) => stoppers.push(point),
                _ => {}
            }
            Ok(op.operands())
        });
        let reached = reached.map_err(|(fault, path)| self.eval.explain(fault, &path))?;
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

    /// What is known of the `;` at `point`, whose operator says `noted`.
    pub(super) fn looping(&self, point: Point, noted: Looping) -> Looping {
        match noted {
            Looping::Unknown => self.looping.get(&point).copied().unwrap_or(Looping::Right),
            known => known,
        }
    }

    /// The operands of `point`, if it is a `;` that can be moved inwards.
    pub(super) fn as_sequence(&mut self, point: Point) -> Result<Option<(Point, Point, Looping)>> {
        let Op::Binary(Binary::Sequence(noted), p, q) = self.eval.op(point)? else {
            return Ok(None);
        };
        Ok(Some((p, q, self.looping(point, noted))).filter(|(.., side)| *side != Looping::Left))
    }

    pub(super) fn sequence(&mut self, p: Point, q: Point, looping: Looping) -> Result<Point> {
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
                Some(self.sequence(
                    first,
                    rest,
                    if inner == Looping::Right {
                        inner
                    } else {
                        looping
                    },
                )?)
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
}
