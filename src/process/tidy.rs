//! Keeps the targets of steps from nesting for ever where that changes nothing.
//!
//! Each rewriting here gives a strongly bisimilar process whose first internal step is the same
//! one. That is a congruence for every operator, priority and `chase` included. `P [] P` and `P`
//! are not so alike: the two copies can resolve an internal choice in different ways.

use rustc_hash::FxHashSet;

use super::{Binary, Definitions, Events, Op, Point, Semantics, Unary};
use crate::fault::Result;

impl<D: Definitions + ?Sized> Semantics<D> {
    /// The operator that does the work of `point`, unless that is a prefix. A mistake in the model
    /// is left for when the point runs, which may be never.
    fn peek(&mut self, point: Point) -> Result<Option<Op>> {
        let op = self.resolve(point).and_then(|point| {
            let is_composite = !self.definitions.is_prefix(point);
            is_composite.then(|| self.op(point)).transpose()
        });
        op.or_else(|fault| fault.is_mistake().then_some(None).ok_or(fault))
    }

    /// `operator` around `operand`. All but a renaming do twice what they do once, and hidings
    /// commute.
    pub(super) fn tidy_unary(&mut self, operator: &Unary, mut operand: Point) -> Result<Point> {
        if !self.definitions.is_literal() && !matches!(operator, Unary::Rename(_)) {
            let (mut between, mut inside) = (Vec::new(), operand);
            while let Some(Op::Unary(inner, deeper)) = self.peek(inside)? {
                if inner == *operator {
                    let wrap = |p: Point, hiding: Unary| self.build(Op::Unary(hiding, p));
                    operand = between.into_iter().rev().try_fold(deeper, wrap)?;
                    break;
                }
                if !matches!((operator, &inner), (Unary::Hide(_), Unary::Hide(_))) {
                    break;
                }
                between.push(inner);
                inside = deeper;
            }
        }
        self.build(Op::Unary(operator.clone(), operand))
    }

    /// The choice of `operands`, with nested choices spread out and `STOP` left out. A second copy
    /// of an operand goes too if no internal step can change it.
    pub(super) fn tidy_choice(&mut self, operands: &[Point]) -> Result<Point> {
        let mut pending = Vec::from_iter(operands.iter().rev().copied());
        let (mut kept, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(operand) = pending.pop() {
            self.definitions.spend(1)?;
            let resolved = self.resolve(operand)?;
            let is_new = seen.insert(resolved);
            if !is_new && self.is_settled(resolved)? {
                continue;
            }
            match self.op(resolved)? {
                Op::Choice(inner) => pending.extend(inner.iter().rev()),
                Op::Stop => {}
                _ => kept.push(operand),
            }
        }
        match kept[..] {
            [] => self.build(Op::Stop),
            [only] => Ok(only),
            _ => self.build(Op::Choice(kept.into())),
        }
    }

    fn is_settled(&mut self, point: Point) -> Result<bool> {
        for &(label, next) in self.steps(point)?.iter() {
            if !label.is_visible() && !self.are_synonyms(next, point)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether two points differ only in the names and compressions of what runs.
    fn are_synonyms(&mut self, first: Point, second: Point) -> Result<bool> {
        let compare = |this: &mut Self| {
            let (first, second) = (this.resolve(first)?, this.resolve(second)?);
            if first == second
                || [first, second]
                    .iter()
                    .any(|p| this.definitions.is_prefix(*p))
            {
                return Ok(first == second);
            }
            let (ours, theirs) = (this.op(first)?, this.op(second)?);
            let (mut operands, others) = (ours.operands(), theirs.running());
            if others.len() != ours.running().len() {
                return Ok(false);
            }
            operands[..others.len()].copy_from_slice(&others);
            let mut is_same = ours.clone().over(&operands) == theirs;
            for (own, other) in ours.running().into_iter().zip(others) {
                is_same = is_same && this.are_synonyms(own, other)?;
            }
            Ok(is_same)
        };
        match self.deeper(compare) {
            Err(fault) if fault.is_mistake() => Ok(first == second),
            other => other,
        }
    }

    /// Whether two points differ only in names, compressions and tidying.
    pub fn are_alike(&mut self, first: Point, second: Point) -> Result<bool> {
        Ok(first == second || self.canonical(first)? == self.canonical(second)?)
    }

    fn canonical(&mut self, point: Point) -> Result<Point> {
        if let Some(known) = self.canonical.get(&point) {
            return Ok(*known);
        }
        let found = match self.deeper(|this| this.rebuilt(point)) {
            // What is faulty is like itself alone. It has not run yet.
            Err(fault) if fault.is_mistake() => point,
            other => other?,
        };
        self.canonical.insert(point, found);
        Ok(found)
    }

    fn rebuilt(&mut self, point: Point) -> Result<Point> {
        let point = self.resolve(point)?;
        if self.definitions.is_prefix(point) {
            return Ok(point);
        }
        let op = self.op(point)?;
        let (mut operands, running) = (op.operands(), op.running().len());
        for operand in &mut operands[..running] {
            *operand = self.canonical(*operand)?;
        }
        match op {
            Op::Unary(operator, _) => self.tidy_unary(&operator, operands[0]),
            Op::Choice(_) | Op::Binary(Binary::Choice(Events::NONE), ..) => {
                self.tidy_choice(&operands)
            }
            Op::Binary(..) => self.build(op.over(&operands)),
            _ => Ok(point),
        }
    }
}
