//! Evaluates expressions.

use std::rc::Rc;

use super::Evaluator;
use super::process::{Op, Point};
use super::scope::Env;
use super::set::{Form, Set};
use super::value::{Code, List, Value};
use crate::cspm::fault::{Cause, Fault, Result};
use crate::cspm::syntax::{Binary, Brackets, Collection, Expr, ExprId, Items, Statement, Unary};

/// What to do for each way to satisfy the statements of a comprehension.
pub(super) type Visit<'v, 'p> = &'v mut dyn FnMut(&mut Evaluator<'p>, &mut Env) -> Result<()>;

fn overflow() -> Fault {
    Fault::growth("this integer does not fit in 64 bits")
}

/// Division rounds down, so a remainder has the sign of the divisor.
fn arithmetic(operator: Binary, a: i64, b: i64) -> Result<i64> {
    let floor = || {
        a.checked_div(b)
            .map(|q| q - i64::from(a % b != 0 && (a < 0) != (b < 0)))
    };
    match operator {
        Binary::Add => a.checked_add(b),
        Binary::Subtract => a.checked_sub(b),
        Binary::Multiply => a.checked_mul(b),
        _ if b == 0 => return Err(Fault::undefined("division by zero")),
        Binary::Divide => floor(),
        _ => floor().map(|q| a.wrapping_sub(q.wrapping_mul(b))),
    }
    .ok_or_else(overflow)
}

impl<'p> Evaluator<'p> {
    pub(super) fn eval(&mut self, expr: ExprId, env: &mut Env) -> Result<Value> {
        self.eval_as(expr, env, |_, value| Ok(value))
    }

    /// Evaluates and converts, blaming `expr` for a fault that has no position yet.
    pub(super) fn eval_as<T>(
        &mut self,
        expr: ExprId,
        env: &mut Env,
        convert: impl FnOnce(&mut Self, Value) -> Result<T>,
    ) -> Result<T> {
        let value = self.nested(|this| this.step(expr, env));
        let checked = value.and_then(|value| self.check_size(value.measure()).map(|()| value));
        let converted = checked.and_then(|value| convert(self, value));
        converted.map_err(|fault| fault.at(self.program.span(expr)))
    }

    pub(super) fn int(&mut self, expr: ExprId, env: &mut Env) -> Result<i64> {
        self.eval_as(expr, env, |this, value| match value {
            Value::Int(n) => Ok(n),
            other => Err(this.mismatch("an integer", &other)),
        })
    }

    pub(super) fn bool(&mut self, expr: ExprId, env: &mut Env) -> Result<bool> {
        self.eval_as(expr, env, |this, value| match value {
            Value::Bool(truth) => Ok(truth),
            other => Err(this.mismatch("a boolean", &other)),
        })
    }

    pub(super) fn process(&mut self, expr: ExprId, env: &mut Env) -> Result<Point> {
        self.eval_as(expr, env, Self::as_process)
    }

    pub(super) fn as_process(&mut self, value: Value) -> Result<Point> {
        match value {
            Value::Process(point) => Ok(point),
            other => Err(self.mismatch("a process", &other)),
        }
    }

    pub(super) fn as_seq(&mut self, value: Value) -> Result<List> {
        match value {
            Value::Seq(items) => Ok(items),
            Value::From(_) => Err(self.mismatch("a finite sequence", &value)),
            other => Err(self.mismatch("a sequence", &other)),
        }
    }

    /// Where a set is wanted, `A.B` and `(A, B)` are products.
    pub(super) fn set(&mut self, expr: ExprId, env: &mut Env) -> Result<Set> {
        match self.program.expr(expr) {
            Expr::Dot(parts) => {
                let product = self.nested(|this| this.dotted_type(parts, env))?;
                self.settle(product)
            }
            _ => self.eval_as(expr, env, Self::as_set),
        }
    }

    pub(super) fn dotted_type(&mut self, fields: &[ExprId], env: &mut Env) -> Result<Set> {
        let sets = fields.iter().map(|field| self.set(*field, env));
        Ok(Set::dotted(sets.collect::<Result<Vec<_>>>()?))
    }

    pub(super) fn as_set(&mut self, value: Value) -> Result<Set> {
        match &value {
            Value::Set(set) => return Ok(set.clone()),
            Value::Dot(parts) | Value::Tuple(parts) => {
                let sets = parts.iter().map(|part| self.as_set(part.clone()));
                match (sets.collect::<Result<Vec<_>>>(), &value) {
                    (Ok(sets), Value::Dot(_)) => return self.settle(Set::dotted(sets)),
                    (Ok(sets), _) => return self.settle(Form::Tuples(sets)),
                    (Err(_), _) => {}
                }
            }
            Value::Process(point) => {
                if let Some(def) = self.unfinished_definition(*point) {
                    return Ok(Form::Recursive(def).into());
                }
            }
            _ => {}
        }
        Err(self.mismatch("a set", &value))
    }

    /// Evaluates a part of a larger value. Parts are compared as they are stored, so a finite
    /// set among them has to be listed.
    fn part(&mut self, expr: ExprId, env: &mut Env) -> Result<Value> {
        self.eval_as(expr, env, Self::storable)
    }

    pub(super) fn storable(&mut self, value: Value) -> Result<Value> {
        match value {
            Value::Set(set) if set.listed().is_none() && self.can_list(&set) => {
                Ok(Form::Listed(self.members(&set)?).into())
            }
            other => Ok(other),
        }
    }

    fn parts(&mut self, exprs: &[ExprId], env: &mut Env) -> Result<Vec<Value>> {
        exprs.iter().map(|expr| self.part(*expr, env)).collect()
    }

    /// An argument that is undefined does no harm unless it is used.
    pub(super) fn arguments(&mut self, exprs: &[ExprId], env: &mut Env) -> Result<Vec<Value>> {
        let argument = |expr: &ExprId| match self.eval(*expr, env) {
            Err(fault) if fault.0.cause == Cause::Undefined => {
                self.spend(20).map(|()| Value::Failed(Rc::new(fault)))
            }
            other => other,
        };
        exprs.iter().map(argument).collect()
    }

    fn step(&mut self, expr: ExprId, env: &mut Env) -> Result<Value> {
        match self.program.expr(expr) {
            Expr::Int(n) => Ok(Value::Int(*n)),
            Expr::Bool(truth) => Ok(Value::Bool(*truth)),
            Expr::Char(c) => Ok(Value::Char(*c)),
            Expr::Text(text) => self.spend(text.len()).map(|()| Value::text(text)),
            Expr::Name(name) => self.lookup(*name, env),
            Expr::Qualified(path) => self.qualified(path, env),
            Expr::Wildcard | Expr::Both(..) => Err(Fault::invalid("a pattern is not a value")),
            Expr::Apply(function, arguments) => {
                let function = self.eval(*function, env)?;
                let arguments = self.arguments(arguments, env)?;
                self.points.here = self.program.span(expr);
                self.apply(function, arguments)
            }
            Expr::Lambda(..) => Ok(Value::function(Code::Lambda(self.close(expr, env)?))),
            Expr::Let(block, result) => {
                let mut inner = self.enter_let(*block, *result, env)?;
                self.eval(*result, &mut inner)
            }
            Expr::If(condition, yes, no) => {
                let chosen = if self.bool(*condition, env)? { yes } else { no };
                self.eval(*chosen, env)
            }
            Expr::Guard(condition, process) => match self.bool(*condition, env)? {
                true => self.process(*process, env).map(Value::Process),
                false => self.build(Op::Stop).map(Value::Process),
            },
            Expr::Unary(operator, operand) => self.unary(*operator, *operand, env),
            Expr::Binary(operator, a, b) => self.binary(*operator, *a, *b, env),
            Expr::Dot(parts) => {
                let value = Value::join(&self.parts(parts, env)?);
                self.spend(value.atoms().len()).map(|()| value)
            }
            Expr::Tuple(items) => Ok(Value::Tuple(self.parts(items, env)?.into())),
            Expr::Map(entries) => {
                let entries = entries
                    .iter()
                    .map(|(k, v)| Ok((self.part(*k, env)?, self.part(*v, env)?)));
                let entries = entries.collect::<Result<Vec<_>>>()?;
                self.map_of(entries)
            }
            Expr::Collection(collection) => self.collection(collection, env),
            Expr::Process(_) => self.suspend(expr, env).map(Value::Process),
        }
    }

    fn unary(&mut self, operator: Unary, operand: ExprId, env: &mut Env) -> Result<Value> {
        Ok(match operator {
            Unary::Negate => {
                Value::Int(self.int(operand, env)?.checked_neg().ok_or_else(overflow)?)
            }
            Unary::Not => Value::Bool(!self.bool(operand, env)?),
            Unary::Length => Value::Int(self.eval_as(operand, env, Self::as_seq)?.len() as i64),
        })
    }

    fn binary(&mut self, operator: Binary, a: ExprId, b: ExprId, env: &mut Env) -> Result<Value> {
        use Binary::*;
        Ok(match operator {
            Add | Subtract | Multiply | Divide | Remainder => {
                Value::Int(arithmetic(operator, self.int(a, env)?, self.int(b, env)?)?)
            }
            And => Value::Bool(self.bool(a, env)? && self.bool(b, env)?),
            Or => Value::Bool(self.bool(a, env)? || self.bool(b, env)?),
            Concatenate => {
                let parts = [
                    self.eval_as(a, env, Self::as_seq)?,
                    self.eval_as(b, env, Self::as_seq)?,
                ];
                self.concatenate(&parts)?
            }
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                let (a, b) = (self.eval(a, env)?, self.eval(b, env)?);
                self.expect_comparable(&a, &b)?;
                Value::Bool(match operator {
                    Equal => self.equal(&a, &b)?,
                    Unequal => !self.equal(&a, &b)?,
                    Less => self.at_most(&a, &b)? && !self.equal(&a, &b)?,
                    AtMost => self.at_most(&a, &b)?,
                    Greater => self.at_most(&b, &a)? && !self.equal(&a, &b)?,
                    _ => self.at_most(&b, &a)?,
                })
            }
        })
    }

    pub(super) fn concatenate(&mut self, parts: &[List]) -> Result<Value> {
        let length = parts.iter().map(|part| part.len()).sum();
        if length > self.limits.max_set_size {
            return Err(self.too_many("this sequence", length as f64));
        }
        self.spend(length)?;
        Ok(Value::Seq(
            Vec::from_iter(parts.iter().flat_map(|part| part.iter()).cloned()).into(),
        ))
    }

    fn expect_comparable(&mut self, a: &Value, b: &Value) -> Result<()> {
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

    fn equal(&mut self, a: &Value, b: &Value) -> Result<bool> {
        match (a, b) {
            (Value::Set(a), Value::Set(b)) if a.listed().is_none() || b.listed().is_none() => {
                let (small, large) = if a.bound() <= b.bound() {
                    (a, b)
                } else {
                    (b, a)
                };
                Ok(self.is_subset(small, large)? && self.is_subset(large, small)?)
            }
            _ => Ok(a == b),
        }
    }

    /// Sets are ordered by inclusion, sequences by prefix, and tuples and maps item by item.
    fn at_most(&mut self, a: &Value, b: &Value) -> Result<bool> {
        match (a, b) {
            (Value::Int(_), Value::Int(_))
            | (Value::Char(_), Value::Char(_))
            | (Value::Bool(_), Value::Bool(_))
            | (Value::Symbol(_) | Value::Dot(_), Value::Symbol(_) | Value::Dot(_)) => {
                Ok(a.order(b).is_le())
            }
            (Value::Set(a), Value::Set(b)) => self.is_subset(a, b),
            (Value::Seq(a), Value::Seq(b)) => Ok(b.starts_with(a)),
            (Value::Tuple(a), Value::Tuple(b)) | (Value::Map(a), Value::Map(b)) => {
                match a.iter().zip(b.iter()).find(|(a, b)| a != b) {
                    Some((a, b)) => self.at_most(a, b),
                    None => Ok(a.len() <= b.len()),
                }
            }
            _ => Err(self.mismatch("a value that has an order", a)),
        }
    }

    /// The members of a set, or the items of a sequence.
    pub(super) fn elements(&mut self, value: Value) -> Result<List> {
        match value {
            Value::Seq(_) | Value::From(_) => self.as_seq(value),
            other => self.as_set(other).and_then(|set| self.members(&set)),
        }
    }

    pub(super) fn for_each(
        &mut self,
        statements: &[Statement],
        env: &mut Env,
        visit: Visit<'_, 'p>,
    ) -> Result<()> {
        match statements {
            [] => visit(self, env),
            [Statement::Condition(condition), later @ ..] => match self.bool(*condition, env)? {
                true => self.nested(|this| this.for_each(later, env, visit)),
                false => Ok(()),
            },
            [Statement::Generator { pattern, source }, later @ ..] => {
                let elements = self.eval_as(*source, env, Self::elements)?;
                elements.iter().try_for_each(|element| {
                    self.if_matches(*pattern, element, env, &mut |this, env| {
                        this.for_each(later, env, visit)
                    })
                })
            }
        }
    }

    fn collection(&mut self, collection: &Collection, env: &mut Env) -> Result<Value> {
        let Collection {
            brackets,
            items,
            statements,
        } = collection;
        if let (Brackets::Sequence, Items::Range(from, None)) = (brackets, items) {
            return self.int(*from, env).map(Value::From);
        }
        let (mut values, mut sets) = (Vec::new(), Vec::new());
        self.for_each(statements, env, &mut |this, env| {
            match (items, brackets) {
                (Items::Listed(items), Brackets::Productions) => {
                    for item in items {
                        sets.push(this.eval_as(*item, env, |this, v| this.productions(&v))?);
                    }
                }
                (Items::Listed(items), _) => values.append(&mut this.parts(items, env)?),
                (Items::Range(from, to), _) => {
                    let (from, to) = (this.int(*from, env)?, to.map(|to| this.int(to, env)));
                    let range = this.settle(Form::Range(Some(from), to.transpose()?))?;
                    match brackets {
                        Brackets::Sequence => values.extend_from_slice(&this.members(&range)?),
                        _ => sets.push(range),
                    }
                }
            }
            if values.len().max(sets.len()) > this.limits.max_set_size {
                return Err(this.too_many("this comprehension", 0.0));
            }
            Ok(())
        })?;
        Ok(match brackets {
            Brackets::Sequence => Value::Seq(values.into()),
            _ if sets.is_empty() => Value::Set(Set::from_iter(values)),
            _ => Value::Set(self.union(sets)?),
        })
    }
}
