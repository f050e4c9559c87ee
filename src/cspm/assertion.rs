//! The assertions of a model. Their operands are evaluated on demand, each by itself.

use std::fmt;

use super::eval::Evaluator;
use super::fault::{self, Fault};
use super::syntax::{self, AssertionSource, BlockId, ClaimSyntax, ExprId, Identifier, Quoted};
use super::{Error, Options, Position, Script};
use crate::csp::Event;
use crate::limit::Limit;

/// What an observer of a process can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SemanticModel {
    /// `T`.
    Traces,
    /// `F`.
    Failures,
    /// `FD`, which a property has if it names none.
    FailuresDivergences,
    /// `R`.
    RefusalTesting,
    /// `RD`.
    RefusalTestingDivergences,
    /// `V`.
    Revivals,
    /// `VD`.
    RevivalsDivergences,
}

const MODELS: [(&str, SemanticModel); 7] = [
    ("T", SemanticModel::Traces),
    ("F", SemanticModel::Failures),
    ("FD", SemanticModel::FailuresDivergences),
    ("R", SemanticModel::RefusalTesting),
    ("RD", SemanticModel::RefusalTestingDivergences),
    ("V", SemanticModel::Revivals),
    ("VD", SemanticModel::RevivalsDivergences),
];

impl SemanticModel {
    pub(super) fn from_letters(letters: &str) -> Option<Self> {
        let found = MODELS.iter().find(|(known, _)| *known == letters);
        found.map(|(_, model)| *model)
    }
}

/// Its letters in CSPM.
impl fmt::Display for SemanticModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = MODELS.iter().find(|(_, model)| model == self);
        f.write_str(found.map_or("", |(letters, _)| letters))
    }
}

/// An expression with its scope. Only the [`Script`] that gave it can evaluate it.
#[derive(Clone, Debug)]
pub struct Operand {
    /// As written, with one space for each gap.
    pub text: String,
    pub(super) expr: ExprId,
    /// The modules and instances around it, outermost first.
    pub(super) modules: Vec<Identifier>,
    /// The events over which internal steps and termination have priority.
    pub(super) delayed: Option<ExprId>,
    pub(super) purpose: Purpose,
}

/// What is asked of a process, as far as the reading of termination depends on that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Itself,
    Assertion,
    DeadlockFreedom,
}

impl Operand {
    pub(super) fn new(text: &str, expr: ExprId) -> Self {
        Self {
            text: text.into(),
            expr,
            modules: Vec::new(),
            delayed: None,
            purpose: Purpose::Itself,
        }
    }
}

/// What an assertion claims. [`Script::lower`] gives the term of each process.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Form {
    /// `specification [M= implementation`.
    Refinement {
        model: SemanticModel,
        specification: Operand,
        implementation: Operand,
    },
    /// `process :[deadlock free [M]]`.
    DeadlockFree {
        model: SemanticModel,
        process: Operand,
    },
    /// `process :[divergence free [M]]`, or `livelock free`.
    DivergenceFree {
        model: SemanticModel,
        process: Operand,
    },
    /// `process :[deterministic [M]]`.
    Deterministic {
        model: SemanticModel,
        process: Operand,
    },
    /// `process :[has trace [M]]: trace`. [`Script::trace`] gives the events.
    HasTrace {
        model: SemanticModel,
        process: Operand,
        trace: Operand,
    },
    /// A condition, with any `not` as part of it. [`Script::truth`] gives its value.
    Boolean(Operand),
    /// Another tool's assertion, such as an LTL formula, or one with an unknown model or option.
    Unsupported { reason: String },
}

impl Form {
    /// The process that it is about, which in a refinement is the implementation.
    pub fn process(&self) -> Option<&Operand> {
        match self {
            Form::Refinement {
                implementation: process,
                ..
            }
            | Form::DeadlockFree { process, .. }
            | Form::DivergenceFree { process, .. }
            | Form::Deterministic { process, .. }
            | Form::HasTrace { process, .. } => Some(process),
            Form::Boolean(_) | Form::Unsupported { .. } => None,
        }
    }
}

/// One assertion, in one instance of its module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assertion {
    /// As written after `assert`, with one space for each gap.
    pub text: String,
    /// Where its `assert` stands, unless it was given as text.
    pub position: Option<Position>,
    /// The module or instance that it is in, such as `M::N`.
    pub module: Option<String>,
    /// Whether it says that `form` is false.
    pub negated: bool,
    /// What it claims.
    pub form: Form,
    /// Whether it has `:[tau priority]`. That is applied to each of its processes.
    pub has_tau_priority: bool,
    /// Whether it has `:[partial order reduce]`.
    pub has_partial_order_reduction: bool,
}

impl Script {
    /// The assertions in `texts`, which stand in the file's scope; or, if there are none, the
    /// file's own in order. Those of a module with parameters come once for each instance.
    pub fn assertions(
        &mut self,
        texts: &[String],
        options: &Options,
    ) -> Result<Vec<Assertion>, Error> {
        let mut found = Vec::new();
        for text in texts {
            let written = self.program.read_assertion(text, options);
            let written = written.map_err(|fault| self.report(fault))?;
            found.push(self.describe(&written, &[]));
        }
        if texts.is_empty() {
            let mut visits = 0;
            self.gather(&mut Vec::new(), &mut found, &mut visits, options)
                .map_err(|fault| self.report(fault))?;
        }
        Ok(found)
    }

    /// `path` leads from the file to the module whose assertions are wanted.
    fn gather(
        &self,
        path: &mut Vec<(Identifier, BlockId)>,
        found: &mut Vec<Assertion>,
        visits: &mut usize,
        options: &Options,
    ) -> fault::Result<()> {
        let block = path.last().map_or(BlockId::FILE, |(_, block)| *block);
        let modules = Vec::from_iter(path.iter().map(|(name, _)| *name));
        for entry in &self.program.block(block).entries {
            options.check_deadline()?;
            *visits += 1 + path.len();
            let most = options.limits.max_set_size;
            if *visits > most {
                let statement = format!("there are more than {most} instances and assertions");
                return Err(Fault::beyond(Limit::SetSize, statement));
            }
            match entry {
                AssertionSource::Assertion(written) => found.push(Assertion {
                    position: Some(self.program.sources.position(written.span)),
                    ..self.describe(written, &modules)
                }),
                AssertionSource::Module(name) => {
                    let inner = self.program.instantiated(block, *name)?;
                    let is_new = |inner: &BlockId| path.iter().all(|(_, outer)| outer != inner);
                    if let Some(inner) = inner.filter(is_new) {
                        path.push((*name, inner));
                        crate::csp::deep(|| self.gather(path, found, visits, options))?;
                        path.pop();
                    }
                }
            }
        }
        Ok(())
    }

    fn describe(&self, written: &syntax::AssertionSyntax, modules: &[Identifier]) -> Assertion {
        let operand = |quoted: &Quoted| Operand {
            modules: modules.to_vec(),
            delayed: written.delayed,
            purpose: match written.claim {
                ClaimSyntax::Property(_, syntax::PropertySyntax::DeadlockFree) => {
                    Purpose::DeadlockFreedom
                }
                _ => Purpose::Assertion,
            },
            ..Operand::new(&quoted.text, quoted.expr)
        };
        let form = match (&written.unsupported, &written.claim) {
            (Some(reason), _) => Form::Unsupported {
                reason: reason.clone(),
            },
            (_, ClaimSyntax::Boolean(condition)) => Form::Boolean(operand(condition)),
            (_, ClaimSyntax::Refinement(specification, implementation)) => Form::Refinement {
                model: written.model,
                specification: operand(specification),
                implementation: operand(implementation),
            },
            (_, ClaimSyntax::Property(process, property)) => {
                let (model, process) = (written.model, operand(process));
                match property {
                    syntax::PropertySyntax::DeadlockFree => Form::DeadlockFree { model, process },
                    syntax::PropertySyntax::DivergenceFree => {
                        Form::DivergenceFree { model, process }
                    }
                    syntax::PropertySyntax::Deterministic => Form::Deterministic { model, process },
                    syntax::PropertySyntax::HasTrace(trace) => Form::HasTrace {
                        model,
                        process,
                        trace: operand(trace),
                    },
                    syntax::PropertySyntax::Other => Form::Unsupported {
                        reason: "it names no property".into(),
                    },
                }
            }
        };
        let names = Vec::from_iter(modules.iter().map(|name| self.program.spelling(*name)));
        Assertion {
            text: written.text.clone(),
            position: None,
            module: (!names.is_empty()).then(|| names.join("::")),
            negated: written.negated,
            form,
            has_tau_priority: written.delayed.is_some(),
            has_partial_order_reduction: written.reduces_partial_order,
        }
    }

    /// The value of a boolean assertion.
    pub fn truth(&self, condition: &Operand, options: &Options) -> Result<bool, Error> {
        let value = Evaluator::new(&self.program, options).truth(condition);
        value.map_err(|fault| self.blame(fault, condition))
    }

    /// The events that `has trace` lists.
    pub fn trace(&self, trace: &Operand, options: &Options) -> Result<Vec<Event>, Error> {
        let events = match &self.core {
            Some(_) => self.program.spelled_items(trace.expr),
            None => {
                let mut evaluator = Evaluator::new(&self.program, options);
                let labels = evaluator.trace(trace);
                labels.map(|all| {
                    all.into_iter()
                        .map(|label| evaluator.spell(label))
                        .collect()
                })
            }
        };
        let events = events.map_err(|fault| self.blame(fault, trace))?;
        Ok(events.into_iter().map(Event::from).collect())
    }
}
