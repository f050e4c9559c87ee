//! Decides the assertions of a script on full CSP.

use std::time::Instant;

use super::question::Posed;
use super::search::{Effort, Method};
use super::task::{Demonstration, Requirement, Resolution, Stopped, Task};
use super::{Options, Truth, Witness};
use crate::cspm::{self, Assertion, Form, Operand, Processes, Script};
use crate::limit::Limit;
use crate::network::{Granularity, Memo};

/// What became of one assertion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// That of the assertion as written.
    pub truth: Truth,
    /// What ran out, if that is why the truth is unknown.
    pub limit: Option<Limit>,
    /// A replayed run: the counterexample to the assertion without its `not`, or the run of a true
    /// `has trace`.
    pub witness: Option<Witness>,
    /// How much the search has seen.
    pub effort: Effort,
    /// Sentences on how it was decided, such as that an option was ignored.
    pub remarks: Vec<String>,
    /// What FDR would have refused while evaluating the processes.
    pub warnings: Vec<cspm::Error>,
    /// Why an operand has no value, with its position. The truth is then unknown.
    pub error: Option<cspm::Error>,
    /// In the control points of the checker, until that checks the next assertion.
    pub(crate) task: Option<Task>,
    pub(crate) demonstration: Option<Demonstration>,
}

impl From<Truth> for Outcome {
    fn from(truth: Truth) -> Self {
        Outcome {
            truth,
            limit: None,
            witness: None,
            effort: Effort::default(),
            remarks: Vec::new(),
            warnings: Vec::new(),
            error: None,
            task: None,
            demonstration: None,
        }
    }
}

impl From<cspm::Error> for Outcome {
    fn from(error: cspm::Error) -> Self {
        let unknown = Outcome::from(Truth::Unknown(error.to_string()));
        Outcome {
            limit: error.limit(),
            error: Some(error),
            ..unknown
        }
    }
}

/// The assertions of one script share what it evaluates and compiles.
pub struct Checker<'s> {
    script: &'s Script,
    /// With the options that they were evaluated under.
    shared: Option<(Processes<'s>, Memo, cspm::Termination)>,
    /// Whether the last assertion has left too much behind for the next.
    is_spent: bool,
    pub(crate) granularity: Granularity,
}

impl<'s> Checker<'s> {
    /// One that has evaluated nothing yet.
    pub fn new(script: &'s Script) -> Self {
        Checker {
            script,
            shared: None,
            is_spent: false,
            granularity: Granularity::default(),
        }
    }

    /// The processes of the last assertion.
    pub(crate) fn processes(&mut self) -> Option<&mut Processes<'s>> {
        self.shared.as_mut().map(|(processes, ..)| processes)
    }

    /// The same, for good.
    pub(crate) fn into_processes(self) -> Option<Processes<'s>> {
        self.shared.map(|(processes, ..)| processes)
    }

    /// Decides one of the script's assertions, on all cores. Whatever goes wrong gives `Unknown`.
    /// A counterexample has a shortest trace, and has been replayed by the plain rules.
    pub fn check(&mut self, assertion: &Assertion, options: &Options) -> Outcome {
        let method = match (options.minimises, assertion.has_partial_order_reduction) {
            (false, _) => Method::Unreduced,
            (true, false) => Method::Minimised,
            (true, true) => Method::PartialOrder,
        };
        self.check_by(method, assertion, options)
    }

    pub(crate) fn check_by(
        &mut self,
        method: Method,
        assertion: &Assertion,
        options: &Options,
    ) -> Outcome {
        let (budget, reading) = (options.bounds.start(), options.reading(Instant::now()));
        self.shared
            .take_if(|shared| self.is_spent || shared.2 != options.termination);
        let fresh = || {
            (
                Processes::new(self.script, &reading),
                Memo::default(),
                options.termination,
            )
        };
        let (processes, memo, _) = self.shared.get_or_insert_with(fresh);
        processes.renew(&reading);
        memo.granularity = self.granularity;
        let mut decide = || {
            let (task, operand) = match (Posed::new(&assertion.form), &assertion.form) {
                (Posed::Unsupported(reason), _) => return Ok(Truth::Unknown(reason).into()),
                (Posed::Condition(condition), _) => {
                    return Ok(Truth::from(processes.truth(condition, &reading)?).into());
                }
                (Posed::About(operand, model), form) => {
                    let requirement = requirement(form, processes)?;
                    let process = processes.root(operand)?;
                    (
                        Task {
                            process,
                            requirement,
                            model,
                        },
                        operand,
                    )
                }
            };
            let resolution = task.resolve(method, processes.semantics(), memo, budget);
            Ok::<Outcome, cspm::Error>(outcome(task, resolution, operand, processes))
        };
        let mut outcome = decide().unwrap_or_else(Outcome::from);
        if assertion.negated {
            outcome.truth = outcome.truth.negated();
        }
        outcome.warnings = processes.take_warnings();
        self.is_spent =
            outcome.limit.is_some() || processes.len() > options.limits.max_control_points / 2;
        outcome
    }
}

fn requirement(form: &Form, processes: &mut Processes) -> Result<Requirement, cspm::Error> {
    Ok(match form {
        Form::Refinement { specification, .. } => {
            Requirement::Refines(processes.root(specification)?)
        }
        Form::HasTrace { trace, .. } => Requirement::HasTrace(processes.trace(trace)?),
        Form::Deterministic { .. } => Requirement::Deterministic,
        Form::DeadlockFree { .. } => Requirement::DeadlockFree,
        _ => Requirement::DivergenceFree,
    })
}

/// More time or room is no advice for what has no end.
fn unknown(stopped: Stopped, operand: &Operand, processes: &Processes) -> Outcome {
    let reason = match (&stopped.growth, stopped.fault.0.limit) {
        (Some(growth), Some(limit)) => {
            let help = growth.0.help.iter().map(|help| format!("; {help}"));
            let cause =
                processes.blame(growth.clone(), operand).to_string() + &String::from_iter(help);
            format!(
                "{}, and the states seem to have no end: {cause}",
                limit.ending(&stopped.after)
            )
        }
        _ if stopped.bare_limit().is_some() => stopped.reason(),
        _ => return processes.blame(stopped.fault, operand).into(),
    };
    Outcome {
        limit: stopped.fault.0.limit,
        ..Truth::Unknown(reason).into()
    }
}

fn outcome(
    task: Task,
    resolution: Resolution,
    operand: &Operand,
    processes: &mut Processes,
) -> Outcome {
    let shown = resolution.result.and_then(|(is_true, demonstration)| {
        let witness = demonstration
            .as_ref()
            .map(|shown| Witness::new(shown, &task, processes));
        let witness = witness.transpose().map_err(|fault| Stopped {
            fault,
            after: "while replaying a run".to_owned(),
            growth: None,
        })?;
        Ok(Outcome {
            witness,
            demonstration,
            ..Truth::from(is_true).into()
        })
    });
    Outcome {
        effort: resolution.effort,
        remarks: resolution.remarks,
        task: Some(task),
        ..shown.unwrap_or_else(|stopped| unknown(stopped, operand, processes))
    }
}
