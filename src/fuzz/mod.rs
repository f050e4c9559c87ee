//! Tries the claims on random terms and schedules, and shrinks what fails.
//!
//! ```
//! use csp2ccs::encoding::Variant;
//! use csp2ccs::fuzz::{Options, fuzz};
//!
//! let mut options = Options::new(1);
//! options.tests = 0..50;
//! assert!(fuzz(&options).counterexample.is_none());
//!
//! options.variant = Variant::Printed;
//! let found = fuzz(&options).counterexample.expect("the printed encoding is wrong");
//! assert!(found.source.size() < 10);
//! ```

mod assertions;
mod generate;
mod methods;
mod models;
mod plan;
mod shrink;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::time::Duration;

use serde::Serialize;

use crate::csp;
use crate::encoding::{Coordinator, DEFAULT_MAX_SIZE, Variant, admit, encoder};
use crate::lts::budget::Bounds;
pub use crate::machine::run::Expectation;
use crate::property::{Claim, ClaimKind};
use plan::Campaign;

/// What to test.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The same seed gives the same tests, on any number of cores.
    pub seed: u64,
    /// The numbers of the seed's tests to run.
    pub tests: Range<u64>,
    /// The reading of the paper.
    pub variant: Variant,
    /// Each test tries all of these.
    pub coordinators: Vec<Coordinator>,
    /// By default, those claimed for each coordinator. One that [`can_try`] denies is left out.
    pub claims: Option<Vec<Claim>>,
    /// Whether to try assertions on random terms too. That is for the repaired variant only.
    pub tries_assertions: bool,
    /// The closed term whose schedules to try, in the place of random terms.
    pub source: Option<csp::Term>,
    /// The most reductions in a run. By default 1,000, or 20,000 on a given `source`.
    pub steps: Option<usize>,
    /// The most states in a state space of a random term. A larger term is only run.
    pub max_states: usize,
    /// The most operators in the translation of a given `source`.
    pub max_translation_size: usize,
    /// No test starts after it. One that is under way gets a second more, and so does shrinking.
    pub timeout: Option<Duration>,
    /// Hears how many tests have passed.
    pub progress: &'a dyn Fn(u64),
}

impl Options<'_> {
    /// A thousand random terms, for the repaired variant with both coordinators.
    pub fn new(seed: u64) -> Self {
        Options {
            seed,
            tests: 0..1000,
            variant: Variant::Repaired,
            coordinators: Coordinator::ALL.to_vec(),
            claims: None,
            tries_assertions: true,
            source: None,
            steps: None,
            max_states: 200,
            max_translation_size: DEFAULT_MAX_SIZE,
            timeout: None,
            progress: &|_| {},
        }
    }
}

/// How much was tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// Tests that passed.
    pub tests: u64,
    /// Runs of a translation.
    pub runs: u64,
    /// Reductions in all runs.
    pub reductions: u64,
    /// Runs that were compared with the source to their end.
    pub followed: u64,
    /// Translations for which exploring decided every property.
    pub explored: u64,
    /// Assertions that each method of `assert` answered alike.
    pub assertions: u64,
    /// True assertions that were also decided on a translation.
    pub carried_over: u64,
}

impl std::ops::AddAssign for Totals {
    fn add_assign(&mut self, more: Totals) {
        self.tests += more.tests;
        self.runs += more.runs;
        self.reductions += more.reductions;
        self.followed += more.followed;
        self.explored += more.explored;
        self.assertions += more.assertions;
        self.carried_over += more.carried_over;
    }
}

/// The first test that failed, in its smallest form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The number of the test.
    pub test: u64,
    /// The term.
    pub source: csp::Term,
    /// The coordinator of the translation that fails.
    pub coordinator: Coordinator,
    /// What is refuted.
    pub broken: Expectation,
    /// The run, and what is wrong with it, for a person.
    pub lines: Vec<String>,
}

/// What fuzzing found. Passing proves nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// Of the tests before any failure.
    pub totals: Totals,
    /// The failure, if there was one.
    pub counterexample: Option<Counterexample>,
    /// Why the tests could not go on, if memory ran out or the translation is too large.
    pub unknown: Option<String>,
}

/// Whether a test can contradict `claim`: on random terms, or else on the runs of a given one.
pub fn can_try(claim: Claim, has_source: bool) -> bool {
    match has_source {
        true => Expectation::of_run(claim).is_some(),
        false => claim.kind() != ClaimKind::Encoder,
    }
}

/// Runs the tests, on all cores, until one fails or the time is over.
pub fn fuzz(options: &Options) -> Outcome {
    let (variant, source) = (options.variant, options.source.as_ref());
    let bounds = Bounds {
        timeout: options.timeout,
        ..Bounds::default()
    };
    let budget = bounds.start();
    let refusal =
        |&co: &Coordinator| admit(variant, co, source?, options.max_translation_size).err();
    if let Some(refusal) = options.coordinators.iter().find_map(refusal) {
        return Outcome {
            unknown: Some(refusal.to_string()),
            ..Outcome::default()
        };
    }
    let claims = |&coordinator: &Coordinator| {
        let is_asked = |claim: &Claim| match &options.claims {
            Some(claims) => claims.contains(claim),
            None => claim.is_claimed_for(coordinator),
        };
        let possible = Claim::all().filter(|&claim| can_try(claim, source.is_some()));
        (coordinator, possible.filter(is_asked).collect())
    };
    let plan = Campaign {
        encoder: Box::new(move |coordinator| encoder(variant, coordinator)),
        claims: options.coordinators.iter().map(claims).collect(),
        tries_assertions: options.tries_assertions && variant == Variant::Repaired,
        source: source.cloned(),
        seed: options.seed,
        steps: options.steps.or(source.map(|_| 20_000)),
        max_states: options.max_states,
        budget,
    };
    plan.fuzz(options.tests.clone(), options.progress)
}
