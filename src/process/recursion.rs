//! Unguarded recursion: a call that can reach itself through running operands alone.
//!
//! Such a call unfolds in an internal step. Whether a call is one depends on the definitions
//! alone, and so not on what has been evaluated before.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Definitions, Op, Point, Semantics};
use crate::fault::Result;

#[derive(Default)]
pub(super) struct Guards {
    /// By number: whether the point's strongly connected component is known.
    examined: Vec<bool>,
    /// The operator of each call on a cycle.
    unguarded: FxHashMap<Point, Op>,
}

/// The stack of Tarjan's algorithm, with each point's written operator.
type Open = IndexMap<Point, Op, FxBuildHasher>;

impl Guards {
    fn is_examined(&self, point: Point) -> bool {
        self.examined.get(point.index()) == Some(&true)
    }
}

impl<D: Definitions + ?Sized> Semantics<D> {
    /// The operator of `point`. No cycle passes through running operands of these alone.
    pub fn op(&mut self, point: Point) -> Result<Op> {
        let written = self.definitions.written_op(point)?;
        let Op::Alias(_) = written else {
            return Ok(written);
        };
        if !self.guards.is_examined(point) {
            self.examine(point, &mut Open::default())?;
        }
        Ok(self
            .guards
            .unguarded
            .get(&point)
            .cloned()
            .unwrap_or(written))
    }

    /// The lowest place in `open` that `point` reaches, if it is below its own.
    fn examine(&mut self, point: Point, open: &mut Open) -> Result<usize> {
        if self.guards.is_examined(point) || self.definitions.is_prefix(point) {
            return Ok(usize::MAX);
        }
        if let Some(place) = open.get_index_of(&point) {
            return Ok(place);
        }
        let op = self.definitions.written_op(point)?;
        let (operands, place) = (op.running(), open.len());
        open.insert(point, op);
        let mut lowest = usize::MAX;
        for operand in operands {
            let found = self.deeper(|this| this.examine(operand, open));
            lowest = lowest.min(found.map_err(|fault| match fault.0.limit {
                Some(limit) if !limit.is_resource() && place == 0 => {
                    let path = Vec::from_iter(open.keys().copied());
                    let growth = self.definitions.growing_argument(&path);
                    growth.map_or(fault.clone(), |growth| fault.because(growth))
                }
                _ => fault,
            })?);
        }
        if lowest < place {
            return Ok(lowest);
        }
        if lowest == place {
            let cycle = open.split_off(place);
            self.guard(&cycle)?;
            open.extend(cycle);
        }
        for (member, _) in open.drain(place..) {
            let examined = &mut self.guards.examined;
            examined.resize(examined.len().max(member.index() + 1), false);
            examined[member.index()] = true;
        }
        Ok(usize::MAX)
    }

    fn guard(&mut self, cycle: &Open) -> Result<()> {
        let is_choice = |op: &Op| matches!(op, Op::Alias(_) | Op::Choice(_) | Op::Compress(..));
        let are_choices = cycle.values().all(is_choice);
        for (&call, op) in cycle {
            if let Op::Alias(body) = op {
                let op = match are_choices {
                    true => self.endless_choice(call, cycle)?,
                    false => Op::Internal([*body].into()),
                };
                self.guards.unguarded.insert(call, op);
            }
        }
        Ok(())
    }

    /// A choice that is its own operand is never stable, so no operator can tell how many copies
    /// of its other operands it has. It is defined to have one of each, and `DIV`.
    fn endless_choice(&mut self, call: Point, cycle: &Open) -> Result<Op> {
        let (mut operands, mut pending, mut seen) = (Vec::new(), vec![call], FxHashSet::default());
        while let Some(point) = pending.pop() {
            self.definitions.spend(1)?;
            match (seen.insert(point), cycle.get(&point)) {
                (false, _) => {}
                (true, Some(op)) => pending.extend(op.operands().into_iter().rev()),
                (true, None) => operands.push(point),
            }
        }
        if operands.is_empty() {
            return Ok(Op::Div);
        }
        operands.push(self.build(Op::Div)?);
        Ok(Op::Choice(operands.into()))
    }
}
