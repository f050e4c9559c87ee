//! Lazy sequences. The right operand of `^` is delayed, and so is a comprehension over a sequence
//! that has no known end. A short look ahead turns those that do end into plain lists, so that
//! equal finite sequences are equal values.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::Evaluator;
use super::scope::{Closure, Env};
use super::value::{List, Value};
use crate::cspm::fault::{Cause, Fault, Result};
use crate::cspm::syntax::{Collection, Expr, ExprId, Items, Statement};

/// A look ahead may take this fraction of the limit on steps.
const LOOK_AHEAD_SHARE: usize = 16;

/// The steps for a look ahead at an expression where one has run out before.
const GLANCE: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct Stream(u32);

#[derive(Clone)]
enum Cons {
    Delayed(Thunk),
    Running,
    /// An item, and the sequence after it.
    Next(Value, Value),
    Same(Value),
}

#[derive(Clone)]
enum Thunk {
    Expr(Closure),
    /// A list from this place on.
    Suffix(List, usize),
    Append(Value, Value),
    /// A sequence of sequences.
    Concat(Value),
    /// A comprehension from this statement on.
    Produce(Closure, usize),
    /// The same, where that statement is a generator with this much left to draw.
    Draw(Closure, usize, Value),
}

#[derive(Default)]
pub(super) struct Streams {
    cells: Vec<Cons>,
    /// Whether a thunk is running, inside which nothing looks ahead by itself.
    pub in_thunk: bool,
    /// While a look ahead runs, the count of steps at which it ends.
    pub horizon: Option<usize>,
    endless: FxHashSet<ExprId>,
}

fn nothing() -> Value {
    Value::Seq(Vec::new().into())
}

impl<'p> Evaluator<'p> {
    fn delay(&mut self, thunk: Thunk) -> Result<Value> {
        self.spend(8)?;
        self.streams.cells.push(Cons::Delayed(thunk));
        Ok(Value::Stream(Stream(self.streams.cells.len() as u32 - 1)))
    }

    fn cell(&mut self, stream: Stream) -> &mut Cons {
        &mut self.streams.cells[stream.0 as usize]
    }

    /// The first item of a sequence, and the rest.
    pub(super) fn split_first(&mut self, sequence: &Value) -> Result<Option<(Value, Value)>> {
        let mut at = sequence.clone();
        loop {
            self.spend(1)?;
            let stream = match at {
                Value::Stream(stream) => stream,
                Value::From(n) => {
                    return Ok(Some((Value::Int(n), Value::From(n.saturating_add(1)))));
                }
                Value::Seq(items) if items.is_empty() => return Ok(None),
                Value::Seq(items) => return self.suffix(items, 0).map(Some),
                other => return Err(self.mismatch("a sequence", &other)),
            };
            match self.cell(stream).clone() {
                Cons::Same(next) => at = next,
                Cons::Next(item, rest) => {
                    if let Value::Stream(start) = sequence
                        && *start != stream
                    {
                        *self.cell(*start) = Cons::Same(at);
                    }
                    return Ok(Some((item, rest)));
                }
                Cons::Running => return Err(Fault::undefined("this sequence depends on itself")),
                Cons::Delayed(thunk) => {
                    *self.cell(stream) = Cons::Running;
                    let outer = std::mem::replace(&mut self.streams.in_thunk, true);
                    let done = self.nested(|this| this.run_thunk(thunk.clone()));
                    self.streams.in_thunk = outer;
                    *self.cell(stream) = done.clone().unwrap_or(Cons::Delayed(thunk));
                    done?;
                }
            }
        }
    }

    fn suffix(&mut self, items: List, place: usize) -> Result<(Value, Value)> {
        let item = items[place].clone();
        match place + 1 < items.len() {
            true => Ok((item, self.delay(Thunk::Suffix(items, place + 1))?)),
            false => Ok((item, nothing())),
        }
    }

    fn run_thunk(&mut self, thunk: Thunk) -> Result<Cons> {
        Ok(match thunk {
            Thunk::Expr(Closure { expr, mut env }) => {
                Cons::Same(self.eval_as(expr, &mut env, Self::as_sequence)?)
            }
            Thunk::Suffix(items, place) => {
                let (item, rest) = self.suffix(items, place)?;
                Cons::Next(item, rest)
            }
            Thunk::Append(left, right) => match self.split_first(&left)? {
                None => Cons::Same(right),
                Some((item, Value::Seq(rest))) if rest.is_empty() => Cons::Next(item, right),
                Some((item, rest)) => Cons::Next(item, self.delay(Thunk::Append(rest, right))?),
            },
            Thunk::Concat(parts) => match self.split_first(&parts)? {
                None => Cons::Same(nothing()),
                Some((first, rest)) => {
                    let rest = self.delay(Thunk::Concat(rest))?;
                    Cons::Same(self.delay(Thunk::Append(first, rest))?)
                }
            },
            Thunk::Produce(closure, place) => Cons::Same(self.produce(closure, place)?),
            Thunk::Draw(closure, place, source) => Cons::Same(self.draw(closure, place, source)?),
        })
    }

    fn written(&self, closure: &Closure) -> Result<&'p Collection> {
        match self.program.expr(closure.expr) {
            Expr::Collection(collection) => Ok(collection),
            _ => Err(Fault::invalid("expected a comprehension")),
        }
    }

    fn produce(&mut self, mut closure: Closure, place: usize) -> Result<Value> {
        let collection = self.written(&closure)?;
        let env = &mut closure.env;
        match (collection.statements.get(place), &collection.items) {
            (Some(Statement::Condition(condition)), _) => match self.bool(*condition, env)? {
                true => self.nested(|this| this.produce(closure, place + 1)),
                false => Ok(nothing()),
            },
            (Some(Statement::Generator { source, .. }), _) => {
                let source = self.eval_as(*source, env, |this, value| match value {
                    Value::Stream(_) | Value::From(_) => Ok(value),
                    other => this.elements(other).map(Value::Seq),
                })?;
                self.delay(Thunk::Draw(closure, place, source))
            }
            (None, Items::Range(from, None)) => self.int(*from, env).map(Value::From),
            (None, items) => {
                let mut values = Vec::new();
                self.sequence_items(items, env, &mut values)?;
                Ok(Value::Seq(values.into()))
            }
        }
    }

    fn draw(&mut self, closure: Closure, place: usize, mut source: Value) -> Result<Value> {
        let Statement::Generator { pattern, .. } = self.written(&closure)?.statements[place] else {
            return Ok(nothing());
        };
        while let Some((item, rest)) = self.split_first(&source)? {
            source = rest;
            let mut inner = closure.clone();
            self.spend(inner.env.locals.len())?;
            if !self.match_all(&[pattern], &[item], &mut inner.env)? {
                continue;
            }
            let first = self.nested(|this| this.produce(inner, place + 1))?;
            if first != nothing() {
                let later = self.delay(Thunk::Draw(closure, place, source))?;
                return self.delay(Thunk::Append(first, later));
            }
        }
        Ok(nothing())
    }

    /// Any kind of sequence, as it is.
    fn as_sequence(&mut self, value: Value) -> Result<Value> {
        match value {
            Value::Seq(_) | Value::From(_) | Value::Stream(_) => Ok(value),
            other => Err(self.mismatch("a sequence", &other)),
        }
    }

    /// `left ^ right`.
    pub(super) fn append(&mut self, left: ExprId, right: ExprId, env: &mut Env) -> Result<Value> {
        let first = self.eval_as(left, env, Self::as_sequence)?;
        let is_at_hand = match self.program.expr(right) {
            Expr::Name(name) => matches!(env.local(*name), Some(Value::Seq(_))),
            Expr::Collection(written) => {
                written.statements.is_empty() && matches!(written.items, Items::Listed(_))
            }
            other => matches!(other, Expr::Text(_)),
        };
        let second = if is_at_hand {
            self.eval_as(right, env, Self::as_sequence)?
        } else {
            let closure = self.close(right, env)?;
            self.delay(Thunk::Expr(closure))?
        };
        if let (Value::Seq(a), Value::Seq(b)) = (&first, &second) {
            return self.concatenate(&[a.clone(), b.clone()]);
        }
        let whole = self.delay(Thunk::Append(first, second))?;
        self.look_ahead_outside_thunks(whole, right)
    }

    /// `concat(parts)`.
    pub(super) fn concat(&mut self, parts: Value) -> Result<Value> {
        let list = |part: &Value| match part {
            Value::Seq(items) => Some(items.clone()),
            _ => None,
        };
        match list(&parts).and_then(|all| all.iter().map(list).collect::<Option<Vec<_>>>()) {
            Some(lists) => self
                .spend(lists.len())
                .and_then(|()| self.concatenate(&lists)),
            None => self.delay(Thunk::Concat(parts)),
        }
    }

    /// The comprehension `expr`, whose items cannot all be listed at once.
    pub(super) fn produce_lazily(&mut self, expr: ExprId, env: &Env) -> Result<Value> {
        let closure = self.close(expr, env)?;
        let whole = self.delay(Thunk::Produce(closure, 0))?;
        self.streams.endless.insert(expr);
        self.look_ahead_outside_thunks(whole, expr)
    }

    pub(super) fn look_ahead_outside_thunks(
        &mut self,
        value: Value,
        site: ExprId,
    ) -> Result<Value> {
        match self.streams.in_thunk {
            true => Ok(value),
            false => self.look_ahead(value, site),
        }
    }

    /// `value` as a plain list if it soon ends, and otherwise as it is.
    pub(super) fn look_ahead(&mut self, value: Value, site: ExprId) -> Result<Value> {
        let Value::Stream(_) = value else {
            return Ok(value);
        };
        let steps = match self.streams.endless.contains(&site) {
            true => GLANCE,
            false => self.limits.max_evaluation / LOOK_AHEAD_SHARE,
        };
        let (outer, own) = (self.streams.horizon, self.spent.saturating_add(steps));
        let horizon = own.min(outer.unwrap_or(usize::MAX));
        self.streams.horizon = Some(horizon);
        self.allowance = self.allowance.min(horizon);
        let listed = self.as_seq(value.clone());
        self.streams.horizon = outer;
        if self.spent > own {
            self.streams.endless.insert(site);
        }
        match listed {
            Ok(items) => Ok(Value::Seq(items)),
            Err(fault) if fault.0.cause == Cause::Invalid && self.spent <= horizon => Err(fault),
            Err(_) => self.spend(1).map(|()| value),
        }
    }

    /// All items of a sequence that has to end.
    pub(super) fn as_seq(&mut self, value: Value) -> Result<List> {
        let (mut items, mut rest) = (Vec::new(), value.clone());
        let last = loop {
            match rest {
                Value::Seq(last) if items.is_empty() => break last,
                Value::Seq(last) => {
                    break items
                        .into_iter()
                        .chain(last.to_vec())
                        .collect::<Vec<_>>()
                        .into();
                }
                Value::From(_) => return Err(Fault::undefined("this sequence is infinite")),
                _ if items.len() > self.limits.max_set_size => {
                    return Err(self.too_many("this sequence", 0.0));
                }
                Value::Stream(stream) if matches!(self.cell(stream), Cons::Same(_)) => {
                    self.spend(1)?;
                    if let Cons::Same(next) = self.cell(stream) {
                        rest = next.clone();
                    }
                }
                _ => match self.split_first(&rest)? {
                    Some((item, later)) => (rest, ()) = (later, items.push(item)),
                    None => rest = nothing(),
                },
            }
        };
        if let Value::Stream(stream) = value {
            self.spend(last.len())?;
            *self.cell(stream) = Cons::Same(Value::Seq(last.clone()));
        }
        Ok(last)
    }

    /// Compares by prefix, looking no further than the first difference.
    pub(super) fn prefix_order(&mut self, a: &Value, b: &Value) -> Result<Option<Ordering>> {
        let (mut a, mut b) = (a.clone(), b.clone());
        loop {
            if let (Value::From(m), Value::From(n)) = (&a, &b) {
                return Ok((m == n).then_some(Ordering::Equal));
            }
            match (self.split_first(&a)?, self.split_first(&b)?) {
                (Some((x, xs)), Some((y, ys))) if self.nested(|this| this.equal(&x, &y))? => {
                    (a, b) = (xs, ys);
                }
                (Some(_), Some(_)) => return Ok(None),
                (a, b) => return Ok(Some(a.is_some().cmp(&b.is_some()))),
            }
        }
    }

    /// `value` with nothing in it delayed or undefined, as equality and sets need it.
    pub(super) fn complete(&mut self, value: Value) -> Result<Value> {
        if !value.measure().is_lazy {
            return Ok(value);
        }
        let mut all = |items: &List| -> Result<List> {
            let items = items
                .iter()
                .map(|item| self.nested(|this| this.complete(item.clone())));
            Ok(items.collect::<Result<Vec<_>>>()?.into())
        };
        let done = match &value {
            Value::Failed(fault) => return Err((**fault).clone()),
            Value::Tuple(items) => Value::Tuple(all(items)?),
            Value::Seq(items) => Value::Seq(all(items)?),
            Value::Stream(_) => {
                let items = self.as_seq(value)?;
                self.complete(Value::Seq(items))?
            }
            _ => value,
        };
        self.check_size(done.measure()).map(|()| done)
    }
}
