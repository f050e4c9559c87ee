//! Applies functions, and explains those that do not return.

use super::Evaluator;
use super::scope::Def;
use super::value::{Code, Function, Shared, Value};
use crate::cspm::fault::{Cause, Fault, Result};
use crate::cspm::syntax::{Body, Clause, Expr};
use crate::limit::Limit;

/// A definition without parameters, seen as a call.
impl From<Def> for Shared<Function> {
    fn from(def: Def) -> Self {
        Function {
            code: Code::Defined(def),
            arguments: Vec::new(),
        }
        .into()
    }
}

impl<'p> Evaluator<'p> {
    pub(super) fn clauses(&self, def: Def) -> &'p [Clause] {
        match &self.definition(def).body {
            Body::Function(clauses) => clauses,
            _ => &[],
        }
    }

    /// How many arguments each pair of brackets takes.
    fn arities(&self, code: &Code) -> Vec<usize> {
        match code {
            Code::Defined(def) => {
                let groups = self
                    .clauses(*def)
                    .iter()
                    .take(1)
                    .flat_map(|c| &c.parameters);
                groups.map(Vec::len).collect()
            }
            Code::Lambda(closure) => match self.program.expr(closure.expr) {
                Expr::Lambda(parameters, _) => vec![parameters.len()],
                _ => Vec::new(),
            },
            Code::Builtin(name) => super::builtin::arities(name).to_vec(),
        }
    }

    pub(super) fn apply(&mut self, function: Value, arguments: Vec<Value>) -> Result<Value> {
        let Value::Function(partial) = &function else {
            return Err(self.mismatch("a function", &function));
        };
        let arities = self.arities(&partial.code);
        let (wanted, given) = (arities[partial.arguments.len()], arguments.len());
        if wanted != given {
            let (name, plural) = (self.brief(&function), if wanted == 1 { "" } else { "s" });
            return Err(Fault::invalid(format!(
                "`{name}` takes {wanted} argument{plural}, not {given}"
            )));
        }
        self.spend(2 + arities.len())?;
        let mut call = Function::clone(partial);
        call.arguments.reserve_exact(1);
        call.arguments.push(arguments);
        match call.code {
            _ if call.arguments.len() < arities.len() => Ok(Value::Function(call.into())),
            Code::Builtin(name) => self.call_builtin(name, call.arguments.concat()),
            _ => self.call(call.into()),
        }
    }

    /// A call that needs its own result can only be a recursive process.
    pub(super) fn call(&mut self, call: Shared<Function>) -> Result<Value> {
        if let Some(point) = self.finished_call(&call) {
            return Ok(Value::Process(point));
        }
        if self.running.len() >= self.limits.max_depth {
            return Err(self.too_deep());
        }
        if !self.running.insert(call.clone()) {
            return self.unfinished(call);
        }
        let before = self.spent;
        let result = self.run(&call);
        self.running.pop();
        match result {
            Ok(value) => self.named(call, value),
            Err(fault) => Err(self.blame(fault, call, self.spent - before)),
        }
    }

    /// Stands for a call that is running. A look ahead must not keep that as the call's value.
    pub(super) fn unfinished(&mut self, call: Shared<Function>) -> Result<Value> {
        match self.streams.horizon {
            Some(_) => Err(Fault::growth("the look ahead has reached a running call")),
            None => self.call_point(call, None).map(Value::Process),
        }
    }

    fn run(&mut self, call: &Shared<Function>) -> Result<Value> {
        match &call.code {
            Code::Defined(def) if call.arguments.is_empty() => return self.force(*def),
            Code::Defined(def) => {
                let mut env = self.env_of(*def)?;
                let outer = env.locals.len();
                'clauses: for clause in self.clauses(*def) {
                    env.locals.truncate(outer);
                    for (patterns, values) in clause.parameters.iter().zip(&call.arguments) {
                        if !self.match_all(patterns, values, &mut env)? {
                            continue 'clauses;
                        }
                    }
                    return self.eval(clause.result, &mut env);
                }
            }
            Code::Lambda(closure) => {
                let mut env = closure.env.clone();
                if let Expr::Lambda(patterns, result) = self.program.expr(closure.expr)
                    && self.match_all(patterns, &call.arguments[0], &mut env)?
                {
                    return self.eval(*result, &mut env);
                }
            }
            Code::Builtin(_) => {}
        }
        let call = self.brief(&Value::Function(call.clone()));
        Err(Fault::undefined(format!("no clause matches `{call}`")))
    }

    /// Names the innermost call that used up most of the steps.
    fn blame(&self, mut fault: Fault, call: Shared<Function>, spent: usize) -> Fault {
        let most = self.limits.max_evaluation;
        if fault.0.cause == Cause::Growth && self.spent > self.ceiling && spent > most / 2 {
            let call = self.brief(&Value::Function(call));
            fault.0.cause = Cause::Invalid;
            fault.0.message = Limit::Evaluation
                .cite(format_args!("`{call}` does not return within {most} steps"));
        }
        fault
    }

    pub(super) fn too_deep(&self) -> Fault {
        let (setting, most) = (Limit::Depth.setting(), self.limits.max_depth);
        let shown = |call: &Shared<Function>| self.brief(&Value::Function(call.clone()));
        let Some(last) = self.running.last() else {
            return Fault::undefined(format!(
                "evaluation is nested too deeply ({setting} is {most})"
            ));
        };
        let calls = self.running.iter().filter(|call| call.code == last.code);
        let first = Vec::from_iter(calls.take(3).map(shown));
        Fault::undefined(format!(
            "`{}` does not return: calls are nested too deeply ({setting} is {most})",
            first[0]
        ))
        .help(format!(
            "the calls go {}, ..., {}",
            first.join(", "),
            shown(last)
        ))
    }
}
