//! Decides the claims about one translation by exploring states, with no prover.
//!
//! ```
//! use csp2ccs::csp::Term;
//! use csp2ccs::encoding::Coordinator;
//! use csp2ccs::explore::{Options, Verdict, check};
//! use csp2ccs::property::Claim;
//!
//! // (a -> STOP [] b -> STOP) [| {a} |] a -> STOP
//! let choice = Term::sum([("a".into(), Term::stop()), ("b".into(), Term::stop())]);
//! let source = Term::parallel(["a".into()], choice, Term::prefix("a", Term::stop()));
//!
//! let mut options = Options::new(Coordinator::Central);
//! assert!(check(&source, &options).iter().all(|answer| answer.verdict == Verdict::Holds));
//!
//! options.coordinator = Coordinator::Decentral;
//! options.claims = Some(vec![Claim::SameFailures]);
//! let Verdict::Refuted(witness) = check(&source, &options).remove(0).verdict else { panic!() };
//! assert!(witness.conclusion.contains("refuses b"));
//! ```

mod canonical;
mod checker;
pub(crate) mod compare;
mod correspondence;
mod graph;
mod labelled;
mod prune;
mod reductions;
pub(crate) mod renamed;
mod replay;
mod sharing;
mod source;
mod target;
#[cfg(test)]
mod tests;
mod traces;
pub(crate) mod witness;

use indexmap::IndexMap;

use crate::csp;
use crate::encoding::{Coordinator, DEFAULT_MAX_SIZE, Variant};
use crate::lts::budget::Bounds;
pub use crate::lts::equivalence::Equivalence;
pub use crate::machine::story::{Actor, Note, Word};
use crate::property::{Claim, Renaming};
pub(crate) use checker::{ClaimChecker, Specimen};
pub use reductions::{Reduction, Reductions};
pub use witness::Witness;

/// Which translation to check, for what, and how far.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The reading of the paper.
    pub variant: Variant,
    /// The outer layer.
    pub coordinator: Coordinator,
    /// By default, those claimed for the coordinator that are [checked by
    /// default](Claim::is_checked_by_default).
    pub claims: Option<Vec<Claim>>,
    /// For `name-invariant`. By default, an injective one that moves every event.
    pub renaming: Option<Renaming>,
    /// The equivalence of `complete` and `weakly-sound`, if not the coordinator's own.
    pub up_to: Option<Equivalence>,
    /// The ways in which state spaces are made smaller.
    pub reductions: Reductions,
    /// The most operators in the translation.
    pub max_translation_size: usize,
    /// The limits of the searches.
    pub bounds: Bounds<'a>,
}

impl Options<'_> {
    /// The repaired variant, with every reduction and the default limits.
    pub fn new(coordinator: Coordinator) -> Self {
        Options {
            variant: Variant::Repaired,
            coordinator,
            claims: None,
            renaming: None,
            up_to: None,
            reductions: Reductions::ALL,
            max_translation_size: DEFAULT_MAX_SIZE,
            bounds: Bounds::default(),
        }
    }
}

/// What exploring says of one claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The state spaces were explored to their end, under reductions that keep the claim.
    Holds,
    /// The witness has been replayed with no reduction.
    Refuted(Witness),
    /// With the reason.
    Unknown(String),
}

/// One claim and its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// What was asked.
    pub claim: Claim,
    /// What was found.
    pub verdict: Verdict,
    pub(crate) states: IndexMap<&'static str, usize>,
}

impl Answer {
    /// The state spaces that the verdict rests on (`source`, `target`, `derivatives`), with sizes.
    pub fn states(&self) -> impl Iterator<Item = (&'static str, usize)> {
        self.states.iter().map(|(&name, &size)| (name, size))
    }
}

/// Decides claims about the translation of a closed term. The answers are in the order of
/// [`Claim::all`].
pub fn check(source: &csp::Term, options: &Options) -> Vec<Answer> {
    ClaimChecker::of(source, options).answer(options)
}
