//! Equality and order.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::Evaluator;
use super::process::{Provenance, Recurrent};
use super::value::{Code, Function, List, Value};
use crate::cspm::fault::{Result, Span};
use crate::process::{Definitions, Op, Point, Unary};

fn is_unlisted_sequence(value: &Value) -> bool {
    matches!(value, Value::Stream(_) | Value::From(_))
}

impl Evaluator<'_> {
    pub(super) fn expect_comparable(&mut self, a: &Value, b: &Value) -> Result<()> {
        self.spend(a.measure().weight.min(b.measure().weight) as usize / 8)?;
        let opaque = |value: &&Value| matches!(value, Value::Process(_) | Value::Function(_));
        if let Some(value) = [a, b].into_iter().find(opaque) {
            return Err(self.mismatch("a value that can be compared", value));
        }
        if a.kind() != b.kind() {
            let fault = self.mismatch(
                &format!("{} to compare with `{}`", a.kind(), self.brief(a)),
                b,
            );
            return Err(match [a, b].map(|value| matches!(value, Value::Dot(_))) {
                [false, false] => fault,
                _ => fault.help("a dot binds more loosely than a comparison: write `x == (c.1)`"),
            });
        }
        Ok(())
    }

    pub(super) fn equal(&mut self, a: &Value, b: &Value) -> Result<bool> {
        match (a, b) {
            (Value::Set(a), Value::Set(b))
                if a.measure().is_described || b.measure().is_described =>
            {
                let (small, large) = if a.bound() <= b.bound() {
                    (a, b)
                } else {
                    (b, a)
                };
                Ok(self.is_subset(small, large)? && self.is_subset(large, small)?)
            }
            _ if is_unlisted_sequence(a) || is_unlisted_sequence(b) => {
                Ok(self.prefix_order(a, b)? == Some(Ordering::Equal))
            }
            _ => {
                let (a, b) = (self.complete(a.clone())?, self.complete(b.clone())?);
                let is_described = a.measure().is_described || b.measure().is_described;
                Ok(a == b || is_described && self.nested(|this| this.equal_parts(&a, &b))?)
            }
        }
    }

    fn equal_parts(&mut self, a: &Value, b: &Value) -> Result<bool> {
        let (ours, theirs) = match (a, b) {
            (Value::Tuple(a), Value::Tuple(b))
            | (Value::Seq(a), Value::Seq(b))
            | (Value::Dot(a), Value::Dot(b)) => (a, b),
            (Value::Map(a), Value::Map(b)) => {
                let entry = |pair: &[Value]| Value::Tuple(pair.to_vec().into());
                let [a, b] = [a, b].map(|map| Value::Set(map.chunks(2).map(entry).collect()));
                return self.equal(&a, &b);
            }
            _ => return Ok(false),
        };
        let mut is_equal = ours.len() == theirs.len();
        for (own, other) in ours.iter().zip(theirs.iter()) {
            is_equal = is_equal && self.equal(own, other)?;
        }
        Ok(is_equal)
    }

    /// The first of `candidates` that equals `value`, though it may be described in another way.
    pub(super) fn equal_among<'v>(
        &mut self,
        candidates: impl Iterator<Item = &'v Value>,
        value: &Value,
    ) -> Result<Option<&'v Value>> {
        for candidate in candidates {
            self.spend(1)?;
            if self.equal(candidate, value)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// Sets are ordered by inclusion, sequences by prefix, maps as submaps with smaller values,
    /// and tuples as in a dictionary, where even sequences and sets are ordered that way.
    pub(super) fn at_most(&mut self, a: &Value, b: &Value) -> Result<bool> {
        match (a, b) {
            (Value::Int(_), Value::Int(_))
            | (Value::Char(_), Value::Char(_))
            | (Value::Bool(_), Value::Bool(_))
            | (Value::Symbol(_) | Value::Dot(_), Value::Symbol(_) | Value::Dot(_)) => {
                Ok(a.order(b).is_le())
            }
            (Value::Set(a), Value::Set(b)) => self.is_subset(a, b),
            (Value::Seq(_) | Value::Stream(_) | Value::From(_), _) => {
                Ok(self.prefix_order(a, b)?.is_some_and(Ordering::is_le))
            }
            (Value::Tuple(_), Value::Tuple(_)) => {
                Ok(self.complete(a.clone())? <= self.complete(b.clone())?)
            }
            (Value::Map(small), Value::Map(large)) => {
                let large = large.as_chunks::<2>().0;
                for [key, value] in small.as_chunks::<2>().0 {
                    match large.binary_search_by(|[other, _]| other.order(key)) {
                        Ok(place) if self.at_most(value, &large[place][1])? => {}
                        _ => return Ok(false),
                    }
                }
                Ok(true)
            }
            _ => Err(self.mismatch("a value that has an order", a)),
        }
    }

    /// The members of a set, of which no two are the same process or set written in two ways.
    pub(super) fn distinct(&mut self, mut members: List) -> Result<List> {
        if members.measure().is_described {
            let mut kept: Vec<Value> = Vec::new();
            for member in members.iter() {
                let is_new = self.equal_among(kept.iter(), member)?.is_none();
                kept.extend(is_new.then(|| member.clone()));
            }
            members = kept.into();
        }
        if !members.measure().has_process || members.len() < 2 {
            return Ok(members);
        }
        let (mut seen, mut kept) = (FxHashSet::default(), Vec::new());
        for member in members.iter() {
            kept.extend(seen.insert(self.identity(member)?).then(|| member.clone()));
        }
        kept.sort_by(|a, b| self.written_order(a, b));
        Ok(kept.into())
    }

    /// Orders processes by how they are written. Their numbers tell only what was evaluated first,
    /// which must not decide what `chase` meets first.
    fn written_order(&self, a: &Value, b: &Value) -> Ordering {
        if a == b || !a.measure().has_process || !b.measure().has_process {
            return a.order(b);
        }
        let (first, second) = (self.written_parts(a), self.written_parts(b));
        let mut pairs = first.iter().zip(&second);
        let order = |(a, b): (&Value, &Value)| crate::csp::deep(|| self.written_order(a, b));
        let difference = pairs.find_map(|pair| Some(order(pair)).filter(|order| order.is_ne()));
        difference.unwrap_or(first.len().cmp(&second.len()))
    }

    fn written_parts(&self, value: &Value) -> Vec<Value> {
        let place =
            |kind: i64, span: Span| [kind, span.start.into(), span.end.into()].map(Value::Int);
        let Value::Process(point) = value else {
            return match value {
                Value::Dot(all) | Value::Tuple(all) | Value::Seq(all) | Value::Map(all) => {
                    all.to_vec()
                }
                Value::Set(set) => set.listed().map_or(Vec::new(), |all| all.to_vec()),
                _ => Vec::new(),
            };
        };
        let (head, rest): (_, Vec<Value>) = match self.source(*point) {
            Provenance::Call(call) => (place(0, self.span(*point)), call.arguments.concat()),
            Provenance::Written(closure) => {
                let locals = closure.env.locals.iter().map(|(_, value)| value.clone());
                (place(1, self.span(*point)), locals.collect())
            }
            Provenance::Built(op) => {
                let kind = format!("{op:?}")
                    .chars()
                    .take_while(char::is_ascii_alphabetic)
                    .collect::<String>();
                let operands = op.operands().into_iter().map(Value::Process);
                (
                    place(2, Span::default()),
                    [Value::text(&kind)].into_iter().chain(operands).collect(),
                )
            }
            Provenance::Recurrent(Recurrent::Run(events)) => {
                (place(3, Span::default()), events.to_vec())
            }
            Provenance::Recurrent(Recurrent::Chaos(events)) => {
                (place(4, Span::default()), events.to_vec())
            }
            Provenance::Recurrent(Recurrent::Loop(body)) => {
                (place(5, Span::default()), vec![Value::Process(*body)])
            }
            Provenance::Recurrent(_) | Provenance::State(_) => {
                (place(6, Span::default()), Vec::new())
            }
        };
        head.into_iter().chain(rest).collect()
    }

    /// A value that behaves as `value` does, and is equal to that of any other written like it.
    pub(super) fn identity(&mut self, value: &Value) -> Result<Value> {
        let here = self.points.here;
        let structure = self.structure(value);
        self.points.here = here;
        match structure {
            // A process that is faulty may never run.
            Err(fault) if fault.is_mistake() => Ok(value.clone()),
            other => other,
        }
    }

    fn structure(&mut self, value: &Value) -> Result<Value> {
        if !value.measure().has_process {
            return Ok(value.clone());
        }
        let mut all = |items: &[Value]| -> Result<Vec<Value>> {
            let items = items
                .iter()
                .map(|item| self.nested(|this| this.structure(item)));
            items.collect()
        };
        Ok(match value {
            Value::Process(point) => Value::Process(self.process_structure(*point)?),
            Value::Dot(items) => Value::Dot(all(items)?.into()),
            Value::Tuple(items) => Value::Tuple(all(items)?.into()),
            Value::Seq(items) => Value::Seq(all(items)?.into()),
            Value::Map(items) => Value::Map(all(items)?.into()),
            Value::Set(set) => match set.listed() {
                Some(members) => Value::Set(all(members)?.into_iter().collect()),
                None => value.clone(),
            },
            _ => value.clone(),
        })
    }

    /// As in FDR, a named process is its name and arguments, and any other is its operators.
    fn process_structure(&mut self, point: Point) -> Result<Point> {
        if let Some(known) = self.points.structures.get(&point) {
            return Ok(*known);
        }
        let named = self
            .call_at(point)
            .filter(|call| matches!(call.code, Code::Defined(_)));
        let found = match named.map(|call| Function::clone(call)) {
            Some(mut call) => {
                for argument in call.arguments.iter_mut().flatten() {
                    *argument = self.nested(|this| this.structure(argument))?;
                }
                self.call_point(call.into(), None)?
            }
            None if self.is_recurrent(point) => point,
            None => {
                let op = self.op(point)?;
                let inner = |p| self.nested(|this| this.process_structure(p));
                let operands = op
                    .operands()
                    .into_iter()
                    .map(inner)
                    .collect::<Result<Vec<_>>>()?;
                match op.over(&operands) {
                    Op::Alias(same) => same,
                    Op::Unary(Unary::Rename(renaming), p) => {
                        let relation = self.unplaced(renaming);
                        self.build(Op::Unary(Unary::Rename(relation), p))?
                    }
                    other => self.build(other)?,
                }
            }
        };
        self.points.structures.insert(point, found);
        Ok(found)
    }
}
