//! What Coq's checker is told about a decided assertion: hints for a true one, and for a false one
//! a counterexample. Nothing here is trusted. A mistake can only make Coq refuse.

mod counterexample;
mod hint;
mod machine;
pub(crate) mod model;
mod partition;

use std::time::Instant;

use crate::assertion::{Checked, Decision, Demand, Model, Process, Question, Truth};
use crate::cspm::Assertion;
use crate::encoding::{Coordinator, DEFAULT_MAX_SIZE};
use crate::lts::budget::Meter;
pub(crate) use counterexample::{Flaw, StepPlaces};
pub(crate) use hint::Hint;
use hint::Planner;
pub(crate) use partition::Membership;

const NO_PROCESS: &str = "only assertions about processes can be stated in Coq";

/// Why the answer to a question is what it is, as `verify` and `refute` in Coq take it.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    True {
        process: Hint,
        specification: Hint,
        /// The run of a `has trace`.
        steps: StepPlaces,
    },
    False {
        /// For the specification, or for the process of a `has trace`.
        hint: Hint,
        flaw: Flaw,
    },
}

/// A decided assertion, ready for [`certify`](crate::prover::certify) or for an
/// [export](crate::export::Goal::assertions).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    /// The assertion as written.
    pub text: String,
    /// Its process as written, which in a refinement is the implementation.
    pub process: String,
    /// Whether it says that `question` is false.
    pub negated: bool,
    /// What it asks.
    pub question: Question,
    /// A larger translation is left out of the proof.
    pub max_translation_size: usize,
    pub(crate) argument: Argument,
}

impl Certificate {
    /// For `decision`, the answer to `question`. Finding good hints stops at `deadline`.
    ///
    /// # Errors
    ///
    /// The reason, if there is no answer, or its evidence is no run of the process.
    pub fn new(
        question: &Question,
        decision: &Decision,
        deadline: Option<Instant>,
    ) -> Result<Self, String> {
        let meter =
            Meter::lasting(deadline.map(|end| end.saturating_duration_since(Instant::now())));
        let planner = Planner::new(question.events(), decision.states, &meter);
        let (process, evidence) = (&question.process, decision.evidence.as_ref());
        let no_run = || "the search gave no run of the process".to_owned();
        let listed = |process: &Process| {
            let reason = "Coq must list the states of a specification, and this has too many";
            planner.to_list(process).ok_or(reason)
        };
        let argument = match (&decision.truth, &question.demand) {
            (Truth::True, demand) => Argument::True {
                process: match demand {
                    Demand::Deterministic => listed(process)?,
                    Demand::HasTrace(_) if question.model == Model::Traces => Hint::Walk,
                    _ => planner.to_search(process),
                },
                specification: match demand {
                    Demand::Refines(specification) => listed(specification)?,
                    _ => Hint::Walk,
                },
                steps: match evidence {
                    Some(run) => StepPlaces::of(&process.term, &run.steps).ok_or_else(no_run)?,
                    None => StepPlaces::default(),
                },
            },
            (Truth::False, demand) => Argument::False {
                flaw: evidence
                    .and_then(|run| Flaw::of(question, run))
                    .ok_or_else(no_run)?,
                hint: match demand {
                    Demand::Refines(specification) => planner.to_search(specification),
                    Demand::HasTrace(_) => planner.to_search(process),
                    _ => Hint::Walk,
                },
            },
            _ => return Err("it was not decided".to_owned()),
        };
        Ok(Self {
            text: "the question".to_owned(),
            process: "MAIN".to_owned(),
            negated: false,
            question: question.clone(),
            max_translation_size: DEFAULT_MAX_SIZE,
            argument,
        })
    }

    /// For an assertion of a model, and what [`check`](crate::assertion::check) made of it.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and for an assertion that is not about processes.
    pub fn of_assertion(
        assertion: &Assertion,
        checked: &Checked,
        deadline: Option<Instant>,
    ) -> Result<Self, String> {
        let process = assertion.form.process().ok_or(NO_PROCESS)?;
        let process = process.text.clone();
        let mut decision = checked.decision.clone();
        if assertion.negated && !matches!(decision.truth, Truth::Unknown(_)) {
            decision.truth = (decision.truth == Truth::False).into();
        }
        let question = checked.question.as_ref().ok_or("it could not be lowered")?;
        Ok(Self {
            text: assertion.text.clone(),
            process,
            negated: assertion.negated,
            ..Self::new(question, &decision, deadline)?
        })
    }

    /// Whether the assertion, with its `not`, is said to be true.
    pub fn is_true(&self) -> bool {
        matches!(self.argument, Argument::True { .. }) != self.negated
    }

    /// Why no theorem carries the assertion over to this translation, if none does.
    pub fn obstacle(&self, coordinator: Coordinator) -> Option<&'static str> {
        let ignores_refusals = match self.question.demand {
            Demand::DeadlockFree | Demand::DivergenceFree => true,
            Demand::Deterministic => false,
            Demand::Refines(_) | Demand::HasTrace(_) => self.question.model == Model::Traces,
        };
        obstacle(self.is_true(), self.negated, ignores_refusals, coordinator)
    }
}

fn obstacle(
    is_true: bool,
    is_negated: bool,
    ignores_refusals: bool,
    coordinator: Coordinator,
) -> Option<&'static str> {
    if !is_true {
        Some("the assertion is false")
    } else if is_negated {
        Some("no theorem carries a `not` over")
    } else if coordinator == Coordinator::Decentral && !ignores_refusals {
        Some("a partial commitment can refuse more than the source")
    } else {
        None
    }
}
