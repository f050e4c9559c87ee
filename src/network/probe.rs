//! Lists the states of small components by the plain rules.

use std::sync::Arc;

use super::compiler::{Compiler, Granularity, Key};
use super::plan::{Construct, Plan, Scrutiny};
use super::table::Table;
use crate::csp::deep;
use crate::fault::{Cause, Result};
use crate::lts::graph::{Edge, Numbered, State};
use crate::process::{Binary, Op, Point, Unary};

/// A state by the plain rules costs as much as this many steps of a network.
const STATE_COST: usize = 32;
/// What a component may cost when the allowance is spent, and what a parallel or a compression
/// may that is not worth a network of its own.
const SMALL: usize = 4000;
/// So many running parallels are not small.
const MANY_PARALLELS: usize = 6;

enum Enumeration {
    Whole(Numbered<Point>, Vec<Vec<Edge>>),
    /// A large parallel runs in one of the states.
    Opens,
    Unfinished,
}

impl Compiler<'_, '_> {
    /// A fault in the model, or a limit of its evaluation, ends a listing. It may lie in a state
    /// that the partners never allow.
    fn list(&mut self, start: Point, most: usize, opens: bool) -> Result<Enumeration> {
        match self.try_list(start, most, opens) {
            Err(fault) if fault.0.cause != Cause::Exhausted => Ok(Enumeration::Unfinished),
            other => other,
        }
    }

    fn try_list(&mut self, start: Point, most: usize, opens: bool) -> Result<Enumeration> {
        let (mut points, mut rows, mut steps) = (Numbered::from_iter([start]), Vec::new(), 0);
        while let Some(&point) = points.get_index(rows.len()) {
            if opens && self.is_large(point)? {
                return Ok(Enumeration::Opens);
            }
            let mut row: Vec<Edge> = Vec::new();
            for &(label, next) in self.semantics.steps(point)?.iter() {
                if steps + STATE_COST * points.len() > most {
                    return Ok(Enumeration::Unfinished);
                }
                let to = points.insert_full(self.body(next)?).0 as State;
                row.push(Edge { label, to });
                steps += 1;
            }
            rows.push(row);
        }
        Ok(Enumeration::Whole(points, rows))
    }

    /// A table or a slot for what is no static operator, and whether minimising it may be worth it.
    pub(super) fn component(&mut self, key: Key) -> Result<(Arc<Plan>, bool)> {
        let (point, scrutiny, _) = key;
        let (most, keeps_order) = (
            (self.listing_allowance / 4).max(SMALL),
            scrutiny == Scrutiny::Order,
        );
        if self.memo.granularity == Granularity::Finest {
            return Ok((Construct::Slot(point, scrutiny).shared(), false));
        }
        Ok(match self.list(point, most, !keeps_order)? {
            Enumeration::Whole(points, rows) => {
                self.gains += usize::from(STATE_COST * points.len() > SMALL);
                let table = Table::of_points(points.into_iter().collect(), rows, keeps_order);
                (Construct::Table(Arc::new(table)).shared(), true)
            }
            Enumeration::Opens => (Construct::Slot(point, scrutiny).shared(), true),
            Enumeration::Unfinished => {
                self.listing_allowance = self.listing_allowance.saturating_sub(most);
                self.failures += 1;
                self.abandoned.push(key);
                (Construct::Slot(point, scrutiny).shared(), false)
            }
        })
    }

    /// Whether a parallel or a compression runs in `point` that is too large for the plain rules.
    pub(super) fn is_large(&mut self, point: Point) -> Result<bool> {
        if self.semantics.definitions.is_prefix(point) {
            return Ok(false);
        }
        if let Some(&known) = self.memo.is_large.get(&point) {
            return Ok(known);
        }
        let is_large = match self.semantics.op(point)? {
            Op::Unary(Unary::Determinise, _) | Op::Watchdog(..) => false,
            Op::Binary(Binary::Parallel(_), ..) | Op::Compress(..) => {
                self.memo.granularity != Granularity::Coarse || !self.is_small(point)?
            }
            op => {
                let mut found = false;
                for operand in op.running() {
                    found = found || deep(|| self.is_large(operand))?;
                }
                found
            }
        };
        self.memo.is_large.insert(point, is_large);
        Ok(is_large)
    }

    fn is_small(&mut self, point: Point) -> Result<bool> {
        let (mut pending, mut parallels, mut seen) = (vec![point], 0, 0);
        while let Some(point) = pending.pop() {
            if !self.semantics.definitions.is_prefix(point) {
                let op = self.semantics.op(point)?;
                parallels += usize::from(matches!(op, Op::Binary(Binary::Parallel(_), ..)));
                pending.extend(op.running());
                seen += 1;
            }
            if parallels >= MANY_PARALLELS || seen > SMALL {
                return Ok(false);
            }
        }
        let Enumeration::Whole(points, _) = self.list(point, SMALL, false)? else {
            return Ok(false);
        };
        (self.memo.is_large).extend(points.into_iter().map(|state| (state, false)));
        Ok(true)
    }
}
