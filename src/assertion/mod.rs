//! Decides a model's own assertions: refinement, deadlock, divergence, determinism and traces.
//!
//! ```
//! use csp2ccs::assertion::{Options, Truth, check};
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
//! assert_eq!(check(&script, &assertions[0], &options).decision.truth, Truth::True);
//! let refuted = check(&script, &assertions[1], &options).decision;
//! assert_eq!(refuted.truth, Truth::False);
//! assert_eq!(refuted.evidence.unwrap().trace, ["coin".into(), "coin".into()]);
//! # Ok::<(), csp2ccs::cspm::Error>(())
//! ```

mod evidence;
mod question;
pub(crate) mod search;
mod words;

use std::time::Instant;

use crate::cspm::{self, Assertion, Script};
use crate::lts::budget::Bounds;
pub use crate::network::Transition;
pub use evidence::{Conclusion, Evidence, Participant};
pub(crate) use question::TICK;
pub use question::{Demand, Model, Process, Question};
pub use search::decide;

/// How, and how far, to search.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Whether subsystems are minimised. That changes no verdict, and no length of a trace.
    pub minimises: bool,
    /// The limits of the search. Its time covers lowering too.
    pub bounds: Bounds<'a>,
    /// The limits of lowering.
    pub limits: cspm::Limits,
}

impl Options<'_> {
    /// The default of `bounds.max_states`. These states are far smaller than a translation's.
    pub const MAX_STATES: usize = 50_000_000;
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

/// Lowers and decides one of the assertions of `script`. Whatever goes wrong gives `Unknown`.
pub fn check(script: &Script, assertion: &Assertion, options: &Options) -> Checked {
    use question::Posed;
    let (began, mut options) = (Instant::now(), options.clone());
    let deadline = options
        .bounds
        .timeout
        .and_then(|time| began.checked_add(time));
    let (reading, mut warnings) = (
        cspm::Options::new(options.limits.clone(), deadline),
        Vec::new(),
    );
    let posed = Posed::new(script, &assertion.form, &reading, &mut warnings);
    options.bounds.timeout =
        (options.bounds.timeout).map(|time| time.saturating_sub(began.elapsed()));
    let (mut decision, question, error): (Decision, _, _) = match posed {
        Ok(Posed::Question(question)) => (decide(&question, &options), Some(*question), None),
        Ok(Posed::Settled(truth)) => (truth.into(), None, None),
        Err(error) => (Truth::Unknown(error.to_string()).into(), None, Some(error)),
    };
    if assertion.negated && !matches!(decision.truth, Truth::Unknown(_)) {
        decision.truth = (decision.truth == Truth::False).into();
    }
    Checked {
        question,
        decision,
        warnings,
        error,
    }
}
