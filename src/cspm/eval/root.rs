//! Where evaluation starts: a chosen process, or an operand of an assertion.

use super::Evaluator;
use super::event::ENDED;
use super::process::Recurrent;
use super::scope::Env;
use super::set::Set;
use super::value::{Code, Value};
use crate::cspm::assertion::Purpose;
use crate::cspm::fault::Result;
use crate::cspm::syntax::{Expr, ExprId};
use crate::cspm::{Operand, Termination};
use crate::lts::graph::Label;
use crate::process::{Binary, Definitions, Op, Point};

/// What a definition without parameters turns out to be.
pub(in crate::cspm) enum DefinitionSort {
    Process,
    /// The function of this name, whose result looks like a process.
    AwaitsArguments(String),
    Data,
}

impl Evaluator<'_> {
    pub fn root(&mut self, operand: &Operand) -> Result<Point> {
        let env = &mut self.enter_root(operand)?;
        let mut process = self.process(operand.expr, env)?;
        if let Some(delayed) = operand.delayed {
            let delayed = self.eval_as(delayed, env, Self::as_events)?;
            let priority = self.ranked([Set::empty(), delayed]);
            process = self.build(Op::Unary(priority, process))?;
        }
        match (self.termination, operand.purpose) {
            (Termination::Signal, Purpose::DeadlockFreedom) => {
                let ended = vec![self.event(ENDED).clone()];
                let rest = self.recurrent(Recurrent::Run(ended.into()))?;
                self.build(Op::Binary(Binary::Sequence, process, rest))
            }
            (_, Purpose::Itself) => Ok(process),
            _ => self.signalling(process, None),
        }
    }

    fn enter_root(&mut self, operand: &Operand) -> Result<Env> {
        self.open_modules()?;
        self.points.here = self.program.span(operand.expr);
        self.inside(&operand.modules)
    }

    pub fn truth(&mut self, condition: &Operand) -> Result<bool> {
        let env = &mut self.enter_root(condition)?;
        self.bool(condition.expr, env)
    }

    /// The events in a sequence.
    pub fn trace(&mut self, trace: &Operand) -> Result<Vec<Label>> {
        let env = &mut self.enter_root(trace)?;
        let events = self.eval_as(trace.expr, env, Self::as_seq)?;
        let label = |event: &Value| {
            let event = self.storable(event.clone())?;
            self.label(event)
        };
        events.iter().map(label).collect()
    }

    /// What `expr` stands for in the file's scope.
    pub fn sort(&mut self, expr: ExprId) -> Result<DefinitionSort> {
        let value = self.eval(expr, &mut Env::file())?;
        let results = match &value {
            Value::Process(_) => return Ok(DefinitionSort::Process),
            Value::Function(function) => match &function.code {
                Code::Defined(def) => self.clauses(*def).iter().map(|c| c.result).collect(),
                Code::Lambda(closure) => match self.program.expr(closure.expr) {
                    Expr::Lambda(_, result) => vec![*result],
                    _ => Vec::new(),
                },
                Code::Builtin(name @ ("RUN" | "CHAOS")) => {
                    return Ok(DefinitionSort::AwaitsArguments((*name).into()));
                }
                Code::Builtin(_) => Vec::new(),
            },
            _ => Vec::new(),
        };
        let is_process = |result: &ExprId| self.program.expr(*result).could_be_process();
        Ok(
            match !results.is_empty() && results.iter().all(is_process) {
                true => DefinitionSort::AwaitsArguments(self.brief(&value)),
                false => DefinitionSort::Data,
            },
        )
    }
}
