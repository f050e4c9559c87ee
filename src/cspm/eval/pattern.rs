//! Matches values against patterns.

use super::Evaluator;
use super::expression::Visit;
use super::scope::Env;
use super::value::Value;
use crate::csp::deep;
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{Brackets, Expr, ExprId, Items};

impl<'p> Evaluator<'p> {
    /// The one value that `pattern` matches, if it is a literal, a channel or a constructor.
    pub(super) fn fixed(&mut self, pattern: ExprId, env: &mut Env) -> Result<Option<Value>> {
        match self.program.expr(pattern) {
            Expr::Name(name) => Ok(self.constant(*name, env)),
            _ if self.program.is_literal(pattern) => self.eval(pattern, env).map(Some),
            _ => Ok(None),
        }
    }

    /// Runs `visit` with the pattern's variables bound, if it matches.
    pub(super) fn if_matches(
        &mut self,
        pattern: ExprId,
        value: &Value,
        env: &mut Env,
        visit: Visit<'_, 'p>,
    ) -> Result<()> {
        let outer = env.locals.len();
        let result = self.nested(|this| match this.matches(pattern, value, env)? {
            true => visit(this, env),
            false => Ok(()),
        });
        env.locals.truncate(outer);
        result
    }

    pub(super) fn must_match(
        &mut self,
        pattern: ExprId,
        value: &Value,
        env: &mut Env,
    ) -> Result<()> {
        if self.matches(pattern, value, env)? {
            return Ok(());
        }
        let misfit = format!("`{}` does not match this pattern", self.brief(value));
        Err(Fault::undefined(misfit).at(self.program.span(pattern)))
    }

    pub(super) fn match_all(
        &mut self,
        patterns: &[ExprId],
        values: &[Value],
        env: &mut Env,
    ) -> Result<bool> {
        if patterns.len() != values.len() {
            return Ok(false);
        }
        for (pattern, value) in patterns.iter().zip(values) {
            if !self.nested(|this| this.matches(*pattern, value, env))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds the variables to `env`, some of them even if the match fails.
    fn matches(&mut self, pattern: ExprId, value: &Value, env: &mut Env) -> Result<bool> {
        match (self.fixed(pattern, env)?, self.program.expr(pattern), value) {
            (None, Expr::Wildcard, _) => Ok(true),
            (None, Expr::Name(name), _) => {
                env.locals.push((*name, value.clone()));
                Ok(true)
            }
            (.., Value::Failed(fault)) => Err((**fault).clone()),
            (.., Value::Process(_) | Value::Function(_)) => Err(self
                .mismatch("a value to match", value)
                .at(self.program.span(pattern))),
            (Some(constant), ..) if value.measure().is_lazy => self.equal(&constant, value),
            (Some(constant), ..) => Ok(constant == *value),
            (_, Expr::Both(p, q), _) => {
                self.match_all(&[*p, *q], &[value.clone(), value.clone()], env)
            }
            (_, Expr::Tuple(patterns), Value::Tuple(items)) => self.match_all(patterns, items, env),
            (_, Expr::Dot(_), _) => {
                let patterns = self.program.spine(pattern, false);
                self.match_fields(&patterns, value.atoms(), env)
            }
            (_, Expr::Binary(..), Value::Seq(_) | Value::From(_) | Value::Stream(_)) => {
                let patterns = self.program.spine(pattern, true);
                self.match_pieces(&patterns, value, env)
            }
            (_, Expr::Collection(written), _) => match (&written.items, written.brackets, value) {
                (Items::Listed(patterns), Brackets::Sequence, Value::Seq(items)) => {
                    self.match_all(patterns, items, env)
                }
                (Items::Listed(patterns), Brackets::Sequence, Value::Stream(_)) => {
                    match self.take(value, patterns.len())? {
                        Some((items, rest)) if self.split_first(&rest)?.is_none() => {
                            self.match_all(patterns, &items, env)
                        }
                        _ => Ok(false),
                    }
                }
                (Items::Listed(patterns), Brackets::Set, Value::Set(set)) if self.can_list(set) => {
                    let members = self.members(set)?;
                    self.match_all(patterns, &members, env)
                }
                _ => Ok(false),
            },
            _ => Ok(false),
        }
    }

    /// A constant takes one atom, the last pattern takes the rest, and any other takes a field.
    fn match_fields(
        &mut self,
        patterns: &[ExprId],
        mut atoms: &[Value],
        env: &mut Env,
    ) -> Result<bool> {
        self.spend(patterns.len() + atoms.len())?;
        for (place, &pattern) in patterns.iter().enumerate() {
            let later = patterns.len() - place - 1;
            let Some(most @ 1..) = atoms.len().checked_sub(later) else {
                return Ok(false);
            };
            let length = match (later, self.fixed(pattern, env)?) {
                (0, _) => most,
                (_, Some(_)) => 1,
                _ if matches!(self.program.expr(pattern), Expr::Both(..)) => {
                    let mut length = 0;
                    for _ in 0..self.fields_in(pattern) {
                        length += self.field_length(&atoms[length..])?;
                    }
                    length.min(most)
                }
                // In `c.x` against a whole event, `c` is the channel.
                _ => Some(self.field_length(atoms)?)
                    .filter(|n| *n <= most)
                    .unwrap_or(1),
            };
            if !self.match_all(&[pattern], &[Value::dotted(&atoms[..length])], env)? {
                return Ok(false);
            }
            atoms = &atoms[length..];
        }
        Ok(true)
    }

    /// How many fields a pattern spells out. Of the two sides of `@@`, the longer counts.
    fn fields_in(&self, pattern: ExprId) -> usize {
        deep(|| match self.program.expr(pattern) {
            Expr::Both(p, q) => self.fields_in(*p).max(self.fields_in(*q)),
            Expr::Dot(parts) if self.starts_with_symbol(parts[0]) => 1,
            Expr::Dot(parts) => parts.iter().map(|part| self.fields_in(*part)).sum(),
            _ => 1,
        })
    }

    fn starts_with_symbol(&self, pattern: ExprId) -> bool {
        match self.program.expr(pattern) {
            Expr::Name(name) => self.program.is_symbol(*name),
            other => matches!(other, Expr::Qualified(_)),
        }
    }

    /// The first `count` items of a sequence and the rest, if it has so many.
    fn take(&mut self, sequence: &Value, count: usize) -> Result<Option<(Vec<Value>, Value)>> {
        let (mut items, mut rest) = (Vec::new(), sequence.clone());
        while items.len() < count {
            let Some((item, later)) = self.split_first(&rest)? else {
                return Ok(None);
            };
            items.push(item);
            rest = later;
        }
        Ok(Some((items, rest)))
    }

    fn match_pieces(&mut self, patterns: &[ExprId], value: &Value, env: &mut Env) -> Result<bool> {
        let lengths = Vec::from_iter(patterns.iter().map(|p| self.program.fixed_length(*p)));
        let (fixed, open): (usize, usize) = (
            lengths.iter().flatten().sum(),
            lengths.iter().filter(|n| n.is_none()).count(),
        );
        if open > 1 {
            let ambiguous = "only one part of a `^` pattern can have an open length";
            return Err(Fault::invalid(ambiguous).at(self.program.span(patterns[0])));
        }
        let (items, tail) = match (value, lengths.last()) {
            (Value::Seq(items), _) => (items.clone(), None),
            (_, Some(None)) => match self.take(value, fixed)? {
                Some((items, rest)) => (items.into(), Some(rest)),
                None => return Ok(false),
            },
            (Value::From(_), _) => return Ok(false),
            _ => (self.as_seq(value.clone())?, None),
        };
        self.spend(patterns.len() + items.len())?;
        let Some(spare) = items
            .len()
            .checked_sub(fixed)
            .filter(|spare| open == 1 || *spare == 0)
        else {
            return Ok(false);
        };
        let (mut pieces, mut rest) = (Vec::new(), &items[..]);
        for length in lengths {
            let (piece, later) = rest.split_at(length.unwrap_or(spare));
            let endless = tail.clone().filter(|_| length.is_none());
            pieces.push(endless.unwrap_or_else(|| Value::Seq(piece.to_vec().into())));
            rest = later;
        }
        self.match_all(patterns, &pieces, env)
    }
}
