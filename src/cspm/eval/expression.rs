//! Evaluates expressions.

use std::rc::Rc;

use super::Evaluator;
use super::scope::Env;
use super::set::{Set, SetForm};
use super::value::{Code, List, Value};
use crate::cspm::fault::{Cause, Fault, Result};
use crate::cspm::suggestion;
use crate::cspm::syntax::{
    Brackets, Collection, Expr, ExprId, InfixOperator, Items, PrefixOperator, Statement,
};
use crate::process::Point;

/// What to do for each way to satisfy the statements of a comprehension.
pub(super) type Visit<'v, 'p> = &'v mut dyn FnMut(&mut Evaluator<'p>, &mut Env) -> Result<()>;

fn overflow() -> Fault {
    Fault::growth("this integer does not fit in 64 bits")
}

/// Division rounds down, so a remainder has the sign of the divisor.
fn arithmetic(operator: InfixOperator, a: i64, b: i64) -> Result<i64> {
    let floor = || {
        a.checked_div(b)
            .map(|q| q - i64::from(a % b != 0 && (a < 0) != (b < 0)))
    };
    match operator {
        InfixOperator::Add => a.checked_add(b),
        InfixOperator::Subtract => a.checked_sub(b),
        InfixOperator::Multiply => a.checked_mul(b),
        _ if b == 0 => return Err(Fault::undefined("division by zero")),
        InfixOperator::Divide => floor(),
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
        let checked = value.and_then(|value| match value {
            Value::Failed(fault) => Err((*fault).clone()),
            _ => self.check_size(value.measure()).map(|()| value),
        });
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
                    (Ok(sets), _) => return self.settle(SetForm::Tuples(sets)),
                    (Err(_), _) => {}
                }
            }
            Value::Process(point) => {
                if let Some(def) = self.unfinished_definition(*point) {
                    return Ok(SetForm::Recursive(def).into());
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
        let value = self.complete(value)?;
        self.with_members_listed(value)
    }

    fn with_members_listed(&mut self, value: Value) -> Result<Value> {
        match value {
            Value::Set(set) if set.listed().is_none() && self.can_list(&set) => {
                Ok(SetForm::Listed(self.members(&set)?).into())
            }
            other => Ok(other),
        }
    }

    fn parts(&mut self, exprs: &[ExprId], env: &mut Env) -> Result<Vec<Value>> {
        exprs.iter().map(|expr| self.part(*expr, env)).collect()
    }

    /// The items of a tuple or sequence, which may be undefined or endless.
    fn items(&mut self, exprs: &[ExprId], env: &mut Env) -> Result<Vec<Value>> {
        let values = self.arguments(exprs, env)?;
        let item = |(value, expr): (Value, &ExprId)| {
            let value = self.look_ahead(value, *expr)?;
            let value = self.with_members_listed(value);
            value.map_err(|fault| fault.at(self.program.span(*expr)))
        };
        values.into_iter().zip(exprs).map(item).collect()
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
            Expr::Name(name) => match self.program.timing(expr) {
                Some(timing) => match self.timed_name(*name, timing, env)? {
                    Some(value) => Ok(value),
                    None => self.lookup(*name, env),
                },
                None => self.lookup(*name, env),
            },
            Expr::Qualified(path) => self.qualified(path, env),
            Expr::Wildcard | Expr::Both(..) => Err(Fault::invalid("a pattern is not a value")),
            Expr::Apply(function, arguments) => {
                let function = self.eval(*function, env)?;
                let is_concat =
                    matches!(&function, Value::Function(f) if f.code == Code::Builtin("concat"));
                let arguments = self.arguments(arguments, env)?;
                self.points.here = self.program.span(expr);
                match self.apply(function, arguments)? {
                    lazy @ Value::Stream(_) if is_concat => {
                        self.look_ahead_outside_thunks(lazy, expr)
                    }
                    value => Ok(value),
                }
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
                false => {
                    let clock = self.clock(expr, env)?;
                    self.stop(clock).map(Value::Process)
                }
            },
            Expr::Unary(operator, operand) => self.unary(*operator, *operand, env),
            Expr::Binary(operator, a, b) => self.binary(*operator, *a, *b, env),
            Expr::Dot(parts) => {
                let value = Value::join(&self.parts(parts, env)?);
                self.note_dotted(&value, self.program.span(expr));
                self.spend(value.atoms().len()).map(|()| value)
            }
            Expr::Tuple(items) => Ok(Value::Tuple(self.items(items, env)?.into())),
            Expr::Map(entries) => {
                let entries = entries
                    .iter()
                    .map(|(k, v)| Ok((self.part(*k, env)?, self.part(*v, env)?)));
                let entries = entries.collect::<Result<Vec<_>>>()?;
                self.map_of(entries)
            }
            Expr::Collection(written) if written.brackets == Brackets::Sequence => {
                self.sequence(expr, written, env)
            }
            Expr::Collection(written) => self.written_set(written, env).map(Value::Set),
            Expr::Process(_) => self.suspend(expr, env).map(Value::Process),
        }
    }

    fn unary(&mut self, operator: PrefixOperator, operand: ExprId, env: &mut Env) -> Result<Value> {
        Ok(match operator {
            PrefixOperator::Negate => {
                Value::Int(self.int(operand, env)?.checked_neg().ok_or_else(overflow)?)
            }
            PrefixOperator::Not => Value::Bool(!self.bool(operand, env)?),
            PrefixOperator::Length => {
                Value::Int(self.eval_as(operand, env, Self::as_seq)?.len() as i64)
            }
        })
    }

    fn binary(
        &mut self,
        operator: InfixOperator,
        a: ExprId,
        b: ExprId,
        env: &mut Env,
    ) -> Result<Value> {
        use InfixOperator::*;
        Ok(match operator {
            Add | Subtract | Multiply | Divide | Remainder => {
                Value::Int(arithmetic(operator, self.int(a, env)?, self.int(b, env)?)?)
            }
            And => Value::Bool(self.bool(a, env)? && self.bool(b, env)?),
            Or => Value::Bool(self.bool(a, env)? || self.bool(b, env)?),
            Concatenate => self.append(a, b, env)?,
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

    /// The members of a set, or the items of a sequence.
    pub(super) fn elements(&mut self, value: Value) -> Result<List> {
        match value {
            Value::Seq(_) | Value::From(_) | Value::Stream(_) => self.as_seq(value),
            other => {
                let members = self.as_set(other).and_then(|set| self.members(&set))?;
                self.distinct(members)
            }
        }
    }

    pub(super) fn for_each(
        &mut self,
        statements: &[Statement],
        env: &mut Env,
        visit: Visit<'_, 'p>,
    ) -> Result<()> {
        self.satisfy(statements, env, Self::elements, visit)
    }

    /// `list` gives what a generator draws from its source.
    fn satisfy(
        &mut self,
        statements: &[Statement],
        env: &mut Env,
        list: fn(&mut Self, Value) -> Result<List>,
        visit: Visit<'_, 'p>,
    ) -> Result<()> {
        match statements {
            [] => visit(self, env),
            [Statement::Condition(condition), later @ ..] => match self.bool(*condition, env)? {
                true => self.nested(|this| this.satisfy(later, env, list, visit)),
                false => Ok(()),
            },
            [Statement::Generator { pattern, source }, later @ ..] => {
                let elements = self.eval_as(*source, env, list)?;
                elements.iter().try_for_each(|element| {
                    self.if_matches(*pattern, element, env, &mut |this, env| {
                        this.satisfy(later, env, list, visit)
                    })
                })
            }
        }
    }

    fn range(&mut self, from: ExprId, to: Option<ExprId>, env: &mut Env) -> Result<Set> {
        let (from, to) = (self.int(from, env)?, to.map(|to| self.int(to, env)));
        self.settle(SetForm::Range(Some(from), to.transpose()?))
    }

    /// Adds what stands before the bar of a sequence to `values`.
    pub(super) fn sequence_items(
        &mut self,
        items: &Items,
        env: &mut Env,
        values: &mut Vec<Value>,
    ) -> Result<()> {
        match items {
            Items::Listed(items) => values.append(&mut self.items(items, env)?),
            Items::Range(_, None) => return Err(Fault::undefined("this sequence is infinite")),
            Items::Range(from, to) => {
                let range = self.range(*from, *to, env)?;
                values.extend_from_slice(&self.members(&range)?);
            }
        }
        match values.len() > self.limits.max_set_size {
            true => Err(self.too_many("this comprehension", 0.0)),
            false => Ok(()),
        }
    }

    fn sequence(&mut self, expr: ExprId, written: &Collection, env: &mut Env) -> Result<Value> {
        if let (Items::Range(from, None), []) = (&written.items, &written.statements[..]) {
            return self.int(*from, env).map(Value::From);
        }
        let at_hand = |this: &mut Self, source| match source {
            Value::Stream(_) => Err(Fault::undefined("this sequence may be infinite")),
            other => this.elements(other),
        };
        let mut values = Vec::new();
        let listed = self.satisfy(&written.statements, env, at_hand, &mut |this, env| {
            this.sequence_items(&written.items, env, &mut values)
        });
        match listed {
            // What is undefined may lie beyond the items that are needed.
            Err(fault) if fault.0.cause == Cause::Undefined && !written.statements.is_empty() => {
                self.produce_lazily(expr, env)
            }
            other => other.map(|()| Value::Seq(values.into())),
        }
    }

    fn written_set(&mut self, written: &Collection, env: &mut Env) -> Result<Set> {
        let (mut values, mut sets) = (Vec::new(), Vec::new());
        self.for_each(&written.statements, env, &mut |this, env| {
            match (&written.items, written.brackets) {
                (Items::Listed(items), Brackets::Productions) => {
                    for item in items {
                        let set = this.eval_as(*item, env, |this, start| {
                            match this.is_stray(&start)? {
                                true => Ok(Set::empty()),
                                false => this.productions(&start),
                            }
                        });
                        sets.push(
                            set.map_err(|fault| suggestion::as_event(fault, this.program, *item))?,
                        );
                    }
                }
                (Items::Listed(items), _) => values.append(&mut this.parts(items, env)?),
                (Items::Range(from, to), _) => sets.push(this.range(*from, *to, env)?),
            }
            if values.len().max(sets.len()) > this.limits.max_set_size {
                return Err(this.too_many("this comprehension", 0.0));
            }
            Ok(())
        })?;
        match sets.is_empty() {
            true => Ok(Set::from_iter(values)),
            false => self.union(sets),
        }
    }
}
