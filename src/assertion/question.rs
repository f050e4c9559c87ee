//! An assertion in core terms.

use std::fmt;

use super::Truth;
use crate::csp::{Event, EventSet, Term};
use crate::cspm::{self, Components, Form, Operand, Script, SemanticModel};

/// The event by which a whole process terminates.
pub(crate) const TICK: &str = "_tick";

/// What an observer can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// `[T]`: sequences of events.
    Traces,
    /// `[F]`: also what a stable state refuses. One that can terminate may refuse all else.
    Failures,
    /// `[FD]`: also endless runs of internal steps.
    FailuresDivergences,
}

/// Its letters in CSPM.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Model::Traces => "T",
            Model::Failures => "F",
            Model::FailuresDivergences => "FD",
        })
    }
}

/// A closed term, and what the model calls its parts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Process {
    /// The term.
    pub term: Term,
    /// The names of components, and where the model asks for compression.
    pub components: Components,
}

impl From<Term> for Process {
    fn from(term: Term) -> Self {
        let components = Components::default();
        Process { term, components }
    }
}

/// What a process is asked to be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Demand {
    /// It does nothing that this specification cannot.
    Refines(Process),
    /// No stable state before termination refuses everything.
    DeadlockFree,
    /// No state starts an endless run of internal steps. The model makes no difference.
    DivergenceFree,
    /// After no trace can it both perform and refuse one event.
    Deterministic,
    /// It can perform these events. Beyond `Traces`, it cannot refuse the next one on the way.
    HasTrace(Vec<Event>),
}

/// Does `process` meet `demand`? In `FailuresDivergences` a divergence says no, unless it comes
/// after one of a specification, or off the way of a wanted trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// The process, which in a refinement is the implementation.
    pub process: Process,
    /// What it should be.
    pub demand: Demand,
    /// What can be seen of it.
    pub model: Model,
}

impl Question {
    /// Asks whether `process` meets `demand` in `model`.
    pub fn new(process: impl Into<Process>, demand: Demand, model: Model) -> Self {
        let process = process.into();
        Question {
            process,
            demand,
            model,
        }
    }

    /// Every event that it mentions, and termination.
    pub(crate) fn events(&self) -> EventSet {
        let others = match &self.demand {
            Demand::Refines(specification) => specification.term.events().iter().cloned().collect(),
            Demand::HasTrace(trace) => trace.clone(),
            _ => Vec::new(),
        };
        let own = self.process.term.events();
        own.iter()
            .cloned()
            .chain(others)
            .chain([TICK.into()])
            .collect()
    }
}

pub(super) enum Posed {
    Question(Box<Question>),
    /// It needs no search, or none would help.
    Settled(Truth),
}

impl Posed {
    pub(super) fn new(
        script: &Script,
        form: &Form,
        options: &cspm::Options,
        warnings: &mut Vec<cspm::Error>,
    ) -> Result<Self, cspm::Error> {
        let unknown = |reason: String| Ok(Posed::Settled(Truth::Unknown(reason)));
        let (written, process) = match form {
            Form::Boolean(condition) => {
                return Ok(Posed::Settled(script.truth(condition, options)?.into()));
            }
            Form::Unsupported { reason } => return unknown(reason.clone()),
            Form::Refinement {
                model,
                implementation: process,
                ..
            }
            | Form::DeadlockFree { model, process }
            | Form::DivergenceFree { model, process }
            | Form::Deterministic { model, process }
            | Form::HasTrace { model, process, .. } => (model, process),
        };
        let model = match (written, form) {
            (SemanticModel::Traces, Form::Refinement { .. } | Form::HasTrace { .. }) => {
                Model::Traces
            }
            (SemanticModel::Traces, _) => {
                return unknown(
                    "the model [T] cannot see this property; write [F] or [FD]".to_owned(),
                );
            }
            (SemanticModel::Failures, _) => Model::Failures,
            (SemanticModel::FailuresDivergences, _) => Model::FailuresDivergences,
            (SemanticModel::Revivals | SemanticModel::RevivalsDivergences, _) => {
                return unknown(format!("the revivals model [{written}] is not supported"));
            }
            _ => {
                return unknown(format!(
                    "the refusal testing model [{written}] is not supported"
                ));
            }
        };
        let mut lower = |operand: &Operand| {
            let lowered = script.lower(operand, options)?;
            warnings.extend(lowered.warnings);
            Ok::<_, cspm::Error>(Process {
                term: lowered.term,
                components: lowered.components,
            })
        };
        let demand = match form {
            Form::Refinement { specification, .. } => Demand::Refines(lower(specification)?),
            Form::DeadlockFree { .. } => Demand::DeadlockFree,
            Form::Deterministic { .. } => Demand::Deterministic,
            Form::HasTrace { trace, .. } => Demand::HasTrace(script.trace(trace, options)?),
            Form::DivergenceFree { .. } => Demand::DivergenceFree,
            Form::Boolean(_) | Form::Unsupported { .. } => unreachable!("they are settled above"),
        };
        Ok(Posed::Question(Box::new(Question::new(
            lower(process)?,
            demand,
            model,
        ))))
    }
}
