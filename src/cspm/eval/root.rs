//! Where evaluation starts: a chosen process, or an operand of an assertion.

use super::Evaluator;
use super::process::{Op, Point, Unary};
use super::scope::Env;
use super::set::Set;
use super::value::{Code, Value};
use crate::cspm::Operand;
use crate::cspm::fault::Result;
use crate::cspm::syntax::{Expr, ExprId};

/// What a definition without parameters turns out to be.
pub(in crate::cspm) enum Sort {
    Process,
    /// The function of this name, whose result looks like a process.
    AwaitsArguments(String),
    Data,
}

impl Evaluator<'_> {
    pub fn root(&mut self, operand: &Operand) -> Result<Point> {
        self.points.here = self.program.span(operand.expr);
        let env = &mut self.inside(&operand.modules)?;
        let process = self.process(operand.expr, env)?;
        let Some(delayed) = operand.delayed else {
            return Ok(process);
        };
        let ranks = [Set::empty(), self.eval_as(delayed, env, Self::as_events)?];
        self.build(Op::Unary(Unary::Prioritise(ranks.into()), process))
    }

    pub fn truth(&mut self, condition: &Operand) -> Result<bool> {
        let env = &mut self.inside(&condition.modules)?;
        self.bool(condition.expr, env)
    }

    /// The names of the events in a sequence.
    pub fn trace(&mut self, trace: &Operand) -> Result<Vec<String>> {
        let env = &mut self.inside(&trace.modules)?;
        let events = self.eval_as(trace.expr, env, Self::as_seq)?;
        let name = |event: &Value| {
            let event = self.storable(event.clone())?;
            let label = self.label(event)?;
            Ok(self.event_name(label))
        };
        events.iter().map(name).collect()
    }

    /// What `expr` stands for in the file's scope.
    pub fn sort(&mut self, expr: ExprId) -> Result<Sort> {
        let value = self.eval(expr, &mut Env::file())?;
        let results = match &value {
            Value::Process(_) => return Ok(Sort::Process),
            Value::Function(function) => match &function.code {
                Code::Defined(def) => self.clauses(*def).iter().map(|c| c.result).collect(),
                Code::Lambda(closure) => match self.program.expr(closure.expr) {
                    Expr::Lambda(_, result) => vec![*result],
                    _ => Vec::new(),
                },
                Code::Builtin(name @ ("RUN" | "CHAOS")) => {
                    return Ok(Sort::AwaitsArguments((*name).into()));
                }
                Code::Builtin(_) => Vec::new(),
            },
            _ => Vec::new(),
        };
        let is_process = |result: &ExprId| self.program.expr(*result).could_be_process();
        Ok(
            match !results.is_empty() && results.iter().all(is_process) {
                true => Sort::AwaitsArguments(self.brief(&value)),
                false => Sort::Data,
            },
        )
    }
}
