//! Evaluates a prefix to the events that it offers.

use super::Evaluator;
use super::scope::Env;
use super::set::Set;
use super::value::{List, Value};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::suggestion;
use crate::cspm::syntax::{Expr, ExprId, Field, Prefix};
use crate::lts::graph::Label;
use crate::process::{Definitions, Op, Point};

/// What to do with each longer beginning of the event.
type Extend<'v, 'p> = &'v mut dyn FnMut(&mut Evaluator<'p>, &Value, &mut Env) -> Result<()>;

impl<'p> Evaluator<'p> {
    pub(super) fn prefix(&mut self, prefix: &Prefix, env: &mut Env) -> Result<Op> {
        let start = self.eval_as(prefix.head, env, |this, head| {
            this.expect_channel(&head)?;
            this.extensions(head.atoms()).map(|_| head)
        });
        let start =
            start.map_err(|fault| suggestion::as_event(fault, self.program, prefix.head))?;
        self.decide(prefix, 0, &start, env)
    }

    /// Makes the internal choices of the `$` fields from `place` on.
    fn decide(
        &mut self,
        prefix: &Prefix,
        place: usize,
        start: &Value,
        env: &mut Env,
    ) -> Result<Op> {
        let fields = &prefix.fields[place..];
        let is_internal = |field: &Field| matches!(field, Field::Input { internal: true, .. });
        if !fields.iter().any(is_internal) {
            let mut branches = Vec::new();
            self.offer(prefix, place, start, env, &mut branches)?;
            return Ok(if branches.is_empty() {
                Op::Stop
            } else {
                Op::Sum(branches.into())
            });
        }
        if let Field::Input {
            internal: false,
            pattern,
            ..
        } = fields[0]
        {
            return Err(Fault::invalid("a `?` field cannot come before a `$` field")
                .at(self.program.span(pattern)));
        }
        let mut options = Vec::new();
        self.field(prefix, place, start, env, &mut |this, longer, env| {
            let op = this.decide(prefix, place + 1, longer, env)?;
            options.push(this.build(op)?);
            Ok(())
        })?;
        self.internal_choice(options)
    }

    fn offer(
        &mut self,
        prefix: &Prefix,
        place: usize,
        start: &Value,
        env: &mut Env,
        branches: &mut Vec<(Label, Point)>,
    ) -> Result<()> {
        if place < prefix.fields.len() {
            return self.field(prefix, place, start, env, &mut |this, longer, env| {
                this.offer(prefix, place + 1, longer, env, branches)
            });
        }
        if branches.len() == self.limits.max_set_size {
            return Err(self.too_many("this input", 0.0));
        }
        let label = self
            .label(start.clone())
            .map_err(|fault| fault.at(self.program.span(prefix.head)))?;
        branches.push((label, self.process(prefix.next, env)?));
        Ok(())
    }

    fn field(
        &mut self,
        prefix: &Prefix,
        place: usize,
        start: &Value,
        env: &mut Env,
        extend: Extend<'_, 'p>,
    ) -> Result<()> {
        let longer = |this: &mut Self, value: &Value, blamed: ExprId| {
            let longer = Value::join(&[start.clone(), value.clone()]);
            let fits = this.extensions(longer.atoms());
            fits.map(|_| longer)
                .map_err(|fault| fault.at(this.program.span(blamed)))
        };
        let (pattern, set) = match prefix.fields[place] {
            Field::Input { pattern, set, .. } => (pattern, set),
            Field::Output(expr) => {
                let value = self.eval_as(expr, env, Self::storable)?;
                let longer = longer(self, &value, expr)?;
                return self.nested(|this| extend(this, &longer, env));
            }
        };
        let values = match (set, self.fixed(pattern, env)?) {
            (Some(set), _) => self.eval_as(set, env, Self::elements)?,
            (None, Some(constant)) => {
                let rest = self.extensions(start.atoms())?;
                let is_outside = rest != Set::unit()
                    && self.after_all(&rest, constant.atoms())?.is_plainly_empty();
                // A literal filters the field. To FDR a constructor is an output, which has to fit.
                if let (true, Value::Symbol(_)) = (is_outside, &constant) {
                    longer(self, &constant, pattern)?;
                }
                Vec::from_iter((!is_outside).then_some(constant)).into()
            }
            (None, None) => {
                let values = self.inputs(prefix, place + 1 == prefix.fields.len(), start);
                values.map_err(|fault| fault.at(self.program.span(pattern)))?
            }
        };
        values.iter().try_for_each(|value| {
            self.if_matches(pattern, value, env, &mut |this, env| {
                let longer = longer(this, value, set.unwrap_or(pattern))?;
                extend(this, &longer, env)
            })
        })
    }

    /// What an input after `start` can receive: one field, or all that remain if it is the last.
    fn inputs(&mut self, prefix: &Prefix, last: bool, start: &Value) -> Result<List> {
        let rest = self.extensions(start.atoms())?;
        let shown = self.brief(start);
        // A process that is given its channel may be given a whole event.
        let given =
            matches!(self.program.expr(prefix.head), Expr::Name(n) if !self.program.is_symbol(*n));
        if rest == Set::unit() && !(last && given) {
            return Err(Fault::invalid(format!(
                "type error: `{shown}` has no field left for this input"
            )));
        }
        let set = if last { rest } else { self.leading(&rest)? };
        if !self.can_list(&set) {
            let what = format!(
                "the input on `{shown}`, of type `{}`,",
                self.brief(&Value::Set(set.clone()))
            );
            return Err(self
                .too_many(&what, set.bound())
                .help("give the channel a small type, or the input a set, as in `c?x:{0..3}`"));
        }
        if last {
            self.members(&set)
        } else {
            self.first_fields(&set)
        }
    }
}
