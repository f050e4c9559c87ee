//! `Timed` sections, whose processes let time pass by the event `tock`.

use super::Evaluator;
use super::process::Recurrent;
use super::scope::Env;
use super::set::Set;
use super::value::{Code, Function, Value};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{ExprId, Identifier, Timing};
use crate::lts::graph::Label;
use crate::process::{Binary, Definitions, Op, Point};

impl Evaluator<'_> {
    fn tock(&mut self, timing: Timing, env: &mut Env) -> Result<Label> {
        self.eval_as(timing.tock, env, Self::label)
    }

    /// The event `tock`, if `expr` is in a `Timed` section.
    pub(super) fn clock(&mut self, expr: ExprId, env: &mut Env) -> Result<Option<Label>> {
        let timing = self.program.timing(expr);
        timing.map(|timing| self.tock(timing, env)).transpose()
    }

    /// `events`, and `tock` if there is a `clock`.
    pub(super) fn with_clock(&mut self, events: Set, clock: Option<Label>) -> Result<Set> {
        match clock {
            Some(tock) => self.union([events, Set::from_iter([self.event(tock).clone()])]),
            None => Ok(events),
        }
    }

    /// `STOP`, which lets time pass if there is a `clock`.
    pub(super) fn stop(&mut self, clock: Option<Label>) -> Result<Point> {
        match clock {
            Some(tock) => self.recurrent(Recurrent::Run(vec![self.event(tock).clone()].into())),
            None => self.build(Op::Stop),
        }
    }

    /// `SKIP`, which lets time pass if there is a `clock`.
    pub(super) fn skip(&mut self, clock: Option<Label>) -> Result<Point> {
        match clock {
            Some(tock) => self.recurrent(Recurrent::Idle(tock)),
            None => self.build(Op::Skip),
        }
    }

    /// What `name` means in a section, if that differs from what it means outside.
    pub(super) fn timed_name(
        &mut self,
        name: Identifier,
        timing: Timing,
        env: &mut Env,
    ) -> Result<Option<Value>> {
        let spelling = self.program.spelling(name);
        let function = ["WAIT", "timed_priority"]
            .into_iter()
            .find(|known| *known == spelling);
        let is_special = function.is_some() || matches!(spelling, "STOP" | "SKIP");
        if !is_special || self.is_defined(name, env, function.is_some()) {
            return Ok(None);
        }
        let tock = self.tock(timing, env)?;
        Ok(Some(match function {
            Some(name) => {
                let arguments = vec![vec![self.event(tock).clone()]];
                let code = Code::Builtin(name);
                Value::Function(Function { code, arguments }.into())
            }
            None if spelling == "STOP" => Value::Process(self.stop(Some(tock))?),
            None => Value::Process(self.skip(Some(tock))?),
        }))
    }

    /// `WAIT` or `timed_priority`, in the section of `tock`.
    pub(super) fn timed_function(
        &mut self,
        name: &str,
        tock: Value,
        argument: Value,
    ) -> Result<Point> {
        if name == "WAIT" {
            let tock = self.label(tock)?;
            let end = self.skip(Some(tock))?;
            return self.after_delay(tock, argument, end);
        }
        let priority = self.ranked([Set::empty(), Set::from_iter([tock])]);
        let process = self.as_process(argument)?;
        self.build(Op::Unary(priority, process))
    }

    fn after_delay(&mut self, tock: Label, delay: Value, next: Point) -> Result<Point> {
        match delay {
            Value::Int(count @ 0..) => {
                (0..count).try_fold(next, |next, _| self.build(Op::Sum([(tock, next)].into())))
            }
            Value::Int(count) => Err(Fault::invalid(format!("a delay of {count} is negative"))),
            other => Err(self.mismatch("a number of time units", &other)),
        }
    }

    /// `offer` is a prefix as it would be outside the section. Inside it waits for as long as it
    /// must, and each event is followed by the time that it takes.
    pub(super) fn timed_prefix(
        &mut self,
        offer: Op,
        itself: Point,
        timing: Timing,
        env: &mut Env,
    ) -> Result<Op> {
        let tock = self.tock(timing, env)?;
        let mut branches = vec![(tock, itself)];
        match offer {
            Op::Stop => {}
            Op::Sum(offered) => {
                for &(label, next) in offered.iter() {
                    let delay = match timing.delay {
                        None => Value::Int(1),
                        Some(function) => self.eval_as(function, env, |this, function| {
                            this.apply(function, vec![this.event(label).clone()])
                        })?,
                    };
                    branches.push((label, self.after_delay(tock, delay, next)?));
                }
            }
            _ => return Err(Fault::invalid("a `Timed` section cannot have a `$` field")),
        }
        Ok(Op::Sum(branches.into()))
    }

    /// Time does not resolve a choice.
    pub(super) fn timed_choice(&mut self, operands: &[Point], tock: Label) -> Result<Point> {
        let time = self.with_clock(Set::empty(), Some(tock))?;
        let shared = Binary::Choice(self.derived(time));
        let whole = self.balanced(operands, &mut |this, p, q| {
            this.build(Op::Binary(shared, p, q))
        })?;
        whole.map_or_else(|| self.stop(Some(tock)), Ok)
    }
}
