//! Decides a model's own assertions: refinement, deadlock, divergence, determinism and traces.
//!
//! ```
//! use csp2ccs::assertion::{Checker, Options, Truth};
//! use csp2ccs::cspm::{Input, Script};
//!
//! let text = "channel coin, tea
//! SPEC = coin -> tea -> SPEC
//! MACHINE = coin -> (tea -> MACHINE |~| MACHINE)
//! assert MACHINE :[deadlock free]
//! assert SPEC [T= MACHINE";
//! let options = Options::default();
//! let mut script = Script::new(&Input::from_bytes("tea.csp", text), &Default::default())?;
//! let assertions = script.assertions(&[], &Default::default())?;
//!
//! let mut checker = Checker::new(&script);
//! assert_eq!(checker.check(&assertions[0], &options).truth, Truth::True);
//! let refuted = checker.check(&assertions[1], &options);
//! assert_eq!(refuted.truth, Truth::False);
//! assert_eq!(refuted.witness.unwrap().trace, ["coin".into(), "coin".into()]);
//! # Ok::<(), csp2ccs::cspm::Error>(())
//! ```
//!
//! A [`Checker`] works on full CSP, and evaluates only what its search reaches. [`check`] and
//! [`decide`] put the same search to core terms, and give runs of those.

mod checker;
mod core;
mod evidence;
mod json;
mod place;
mod question;
pub(crate) mod search;
pub(crate) mod task;
mod witness;
mod words;

use std::time::Instant;

pub use self::core::decide;
use crate::cspm::{self, Assertion, Script, Termination};
use crate::lts::budget::Bounds;
pub use checker::{Checker, Outcome};
pub use evidence::{Conclusion, Evidence, Participant, Transition};
pub(crate) use place::Calls;
pub use place::Place;
use question::Posed;
pub(crate) use question::TICK;
pub use question::{Demand, Model, Process, Question};
pub use search::Effort;
pub use witness::{Lifeline, Occurrence, Witness};
pub(crate) use words::step_name;

/// How, and how far, to search.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Whether subsystems are minimised, and `:[partial order reduce]` is honoured. That changes no verdict, and no length of a trace.
    pub minimises: bool,
    /// The limits of the search. Its time and memory cover evaluation and lowering too.
    pub bounds: Bounds<'a>,
    /// The limits of evaluation and lowering.
    pub limits: cspm::Limits,
    /// What termination is.
    pub termination: Termination,
}

impl Options<'_> {
    /// The default of `bounds.max_states`. These states are far smaller than a translation's.
    pub const MAX_STATES: usize = 50_000_000;

    /// For reading that `began` then.
    pub(crate) fn reading(&self, began: Instant) -> cspm::Options {
        cspm::Options {
            limits: self.limits.clone(),
            deadline: (self.bounds.timeout).and_then(|time| began.checked_add(time)),
            max_memory: self.bounds.max_memory,
            termination: self.termination,
        }
    }
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            minimises: true,
            bounds: Bounds {
                max_states: Self::MAX_STATES,
                ..Bounds::default()
            },
            limits: cspm::Limits::default(),
            termination: Termination::default(),
        }
    }
}

/// Whether something is so.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Truth {
    /// It holds.
    True,
    /// It is refuted.
    False,
    /// With the reason.
    Unknown(String),
}

impl Truth {
    fn negated(self) -> Self {
        match self {
            Truth::True => Truth::False,
            Truth::False => Truth::True,
            unknown => unknown,
        }
    }
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Truth::True } else { Truth::False }
    }
}

/// The answer to a question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decision {
    /// The answer itself.
    pub truth: Truth,
    /// A replayed run: the counterexample to a false question, or the run of a true `has trace`.
    pub evidence: Option<Evidence>,
    /// How many states the search found, after any minimisation. In a refinement a state is a pair.
    pub states: usize,
}

impl From<Truth> for Decision {
    fn from(truth: Truth) -> Self {
        Decision {
            truth,
            evidence: None,
            states: 0,
        }
    }
}

/// What became of one assertion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The assertion in core terms, without its `not`. There is none for a boolean assertion, or
    /// for one that cannot be lowered.
    pub question: Option<Question>,
    /// Its truth is that of the assertion as written, and its evidence is about `question`.
    pub decision: Decision,
    /// What FDR would have refused while evaluating the processes.
    pub warnings: Vec<cspm::Error>,
    /// Why an operand has no value, with its position. The truth is then unknown.
    pub error: Option<cspm::Error>,
}

/// Lowers and decides one of the assertions of `script`. Whatever goes wrong gives `Unknown`, as
/// does a process that cannot be lowered. A [`Checker`] needs no lowering.
pub fn check(script: &Script, assertion: &Assertion, options: &Options) -> Checked {
    let (began, mut options) = (Instant::now(), options.clone());
    let (reading, mut warnings) = (options.reading(began), Vec::new());
    let mut answer = || match Posed::new(&assertion.form) {
        Posed::Unsupported(reason) => Ok((Truth::Unknown(reason).into(), None)),
        Posed::Condition(condition) => {
            Ok((Truth::from(script.truth(condition, &reading)?).into(), None))
        }
        Posed::About(process, model) => {
            let question = Question::lowered(
                script,
                (&assertion.form, process, model),
                &reading,
                &mut warnings,
            )?;
            let timeout = &mut options.bounds.timeout;
            *timeout = timeout.map(|time| time.saturating_sub(began.elapsed()));
            Ok::<_, cspm::Error>((decide(&question, &options), Some(question)))
        }
    };
    let (mut decision, question, error): (Decision, _, _) = match answer() {
        Ok((decision, question)) => (decision, question, None),
        Err(error) => (Truth::Unknown(error.to_string()).into(), None, Some(error)),
    };
    if assertion.negated {
        decision.truth = decision.truth.negated();
    }
    Checked {
        question,
        decision,
        warnings,
        error,
    }
}
