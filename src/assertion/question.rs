//! An assertion in core terms.

use std::fmt;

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
    /// `[F]`: also what a stable state refuses.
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

impl Process {
    pub(crate) fn of(lowered: &cspm::Lowered) -> Self {
        let (term, components) = (lowered.term.clone(), lowered.components.clone());
        Process { term, components }
    }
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
    /// No stable state refuses everything, as one does that has terminated.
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

/// What an assertion comes to.
pub(super) enum Posed<'a> {
    /// With the reason.
    Unsupported(String),
    Condition(&'a Operand),
    /// A process, which in a refinement is the implementation.
    About(&'a Operand, Model),
}

impl<'a> Posed<'a> {
    pub(super) fn new(form: &'a Form) -> Self {
        let unknown = Posed::Unsupported;
        let (written, process) = match form {
            Form::Boolean(condition) => return Posed::Condition(condition),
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
        Posed::About(process, model)
    }
}

impl Question {
    pub(super) fn lowered(
        script: &Script,
        (form, process, model): (&Form, &Operand, Model),
        options: &cspm::Options,
        warnings: &mut Vec<cspm::Error>,
    ) -> Result<Self, cspm::Error> {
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
            _ => Demand::DivergenceFree,
        };
        Ok(Question::new(lower(process)?, demand, model))
    }
}
