//! What one test does, and how tests are shared among the cores.

use std::ops::Range;
use std::time::{Duration, Instant};

use quickcheck::{Arbitrary, Gen};
use rayon::prelude::*;

use super::generate::TestCase;
use super::{Counterexample, Outcome, Totals, assertions};
use crate::csp;
use crate::encoding::{Coordinator, Encoder};
use crate::explore::renamed::Renamed;
use crate::explore::{ClaimChecker, Reductions, Specimen, Verdict};
use crate::lts::budget::{Budget, Limit, Meter};
use crate::machine::Scheduler;
use crate::machine::run::{Expectation, RunEnding, Runnable};
use crate::machine::story::Word;
use crate::property::{Claim, ClaimKind};

/// About the most operators in a generated term.
pub(super) const SIZE: usize = 14;
/// Terms whose source has more states than this part of the limit are not explored.
const SOURCE_PART: usize = 8;
/// How many smaller cases shrinking may try.
const SHRINK_TRIALS: usize = 20_000;
/// How long a test that is under way, and then shrinking, may go on after the deadline.
const GRACE: Duration = Duration::from_secs(1);

pub(super) struct Campaign<'a> {
    /// Tests put broken encoders here.
    pub(super) encoder: Box<dyn Fn(Coordinator) -> Encoder<'a> + Sync + 'a>,
    pub(super) claims: Vec<(Coordinator, Vec<Claim>)>,
    pub(super) tries_assertions: bool,
    /// The term whose schedules to try, in the place of random terms.
    pub(super) source: Option<csp::Term>,
    pub(super) seed: u64,
    /// The most reductions in a run, if not the generator's.
    pub(super) steps: Option<usize>,
    /// For the state spaces of random terms.
    pub(super) max_states: usize,
    /// For its time and memory.
    pub(super) budget: Budget<'a>,
}

/// Why a test did not pass.
pub(super) enum Setback {
    Broke(Coordinator, Expectation, Vec<String>),
    Stopped(Limit),
}

impl From<Limit> for Setback {
    fn from(limit: Limit) -> Self {
        Setback::Stopped(limit)
    }
}

fn watch(
    case: &TestCase,
    (coordinator, claims): &(Coordinator, Vec<Claim>),
    runnable: &Runnable,
    meter: &Meter,
) -> Result<Totals, Setback> {
    let expected = Vec::from_iter(claims.iter().copied().filter_map(Expectation::of_run));
    let run = runnable.run(&case.source, case.schedule, &expected, None, meter);
    if let RunEnding::Broke(broken, conclusion) = run.ending {
        let (mut narrator, meter) = (runnable.narrator(), &Meter::unlimited());
        runnable.run(
            &case.source,
            case.schedule,
            &expected,
            Some(&mut narrator),
            meter,
        );
        let notes = narrator
            .notes
            .iter()
            .filter(|note| note.word != Word::Requested);
        let mut lines = vec!["A run of the translation:".to_owned()];
        lines.extend(notes.map(|note| format!("  {note}")).chain([conclusion]));
        return Err(Setback::Broke(*coordinator, broken, lines));
    }
    Ok(meter.unless_spent(Totals {
        runs: 1,
        reductions: run.steps as u64,
        followed: run.is_followed.into(),
        ..Totals::default()
    })?)
}

impl Campaign<'_> {
    /// The test of this number, which depends on nothing but the seed.
    pub(super) fn case(&self, number: u64) -> TestCase {
        let seed = Scheduler::new(Scheduler::new(self.seed).bits() ^ number).bits();
        let mut case = TestCase::arbitrary(&mut Gen::from_size_and_seed(SIZE, seed));
        case.source = self.source.clone().unwrap_or(case.source);
        case.schedule.steps = self.steps.unwrap_or(case.schedule.steps);
        case
    }

    fn meter(&self) -> Meter {
        let deadline = (self.budget.deadline).map(|end| end.max(Instant::now()) + GRACE);
        Budget {
            deadline,
            ..self.budget
        }
        .meter()
    }

    fn compile(&self, source: &csp::Term, meter: &Meter) -> Result<Vec<Runnable>, Limit> {
        let compile = |co: Coordinator| Runnable::new(&(self.encoder)(co)(source, meter)?, meter);
        self.claims.iter().map(|&(co, _)| compile(co)).collect()
    }

    /// `compiled` are the translations of the case's source, if they are at hand.
    pub(super) fn trial(
        &self,
        case: &TestCase,
        compiled: Option<&[Runnable]>,
        meter: &Meter,
    ) -> Result<Totals, Setback> {
        meter.check()?;
        let runnables = match compiled {
            Some(runnables) => runnables,
            None => &self.compile(&case.source, meter)?,
        };
        let mut totals = Totals {
            tests: 1,
            ..Totals::default()
        };
        for (claims, runnable) in self.claims.iter().zip(runnables) {
            // A search gives a shorter counterexample than a run does, so it comes first.
            if self.source.is_none() {
                totals += self.explore(case, claims, meter)?;
            }
            totals += watch(case, claims, runnable, meter)?;
        }
        Ok(totals)
    }

    /// Decides what the term is small enough for.
    fn explore(
        &self,
        case: &TestCase,
        &(coordinator, ref claims): &(Coordinator, Vec<Claim>),
        meter: &Meter,
    ) -> Result<Totals, Setback> {
        let broke = |claim, lines| {
            Err(Setback::Broke(
                coordinator,
                Expectation::Claim(claim),
                lines,
            ))
        };
        let (encode, renaming) = ((self.encoder)(coordinator), case.permutation.renaming());
        if claims.contains(&Claim::NameInvariant)
            && let Some(wrong) =
                Renamed::new(&case.source, &renaming, &encode, meter)?.incongruence()
        {
            let pairs = renaming
                .domain()
                .map(|old| format!("{old}={}", renaming.apply(old)));
            let rename = format!("Rename {}.", Vec::from_iter(pairs).join(","));
            return broke(Claim::NameInvariant, vec![rename, wrong.to_owned()]);
        }
        let specimen = Specimen {
            source: &case.source,
            coordinator,
            encode,
            reductions: Reductions::ALL,
        };
        let mut checker = ClaimChecker::new(specimen, meter.budget(self.max_states));
        let mut behavioural = claims.clone();
        behavioural.retain(|claim| claim.kind() == ClaimKind::Behaviour);
        let is_idle = behavioural.is_empty() && !self.tries_assertions;
        if is_idle || !checker.source_is_within(self.max_states / SOURCE_PART) {
            return Ok(Totals::default());
        }
        let mut is_decided = true;
        for answer in checker.check(&behavioural, &renaming) {
            match answer.verdict {
                Verdict::Holds => {}
                Verdict::Refuted(witness) => return broke(answer.claim, witness.lines()),
                Verdict::Unknown(_) => is_decided = false,
            }
        }
        let mut totals = Totals {
            explored: is_decided.into(),
            ..Totals::default()
        };
        if self.tries_assertions {
            let budget = meter.budget(self.max_states);
            let broke = |broken| move |lines| Setback::Broke(coordinator, broken, lines);
            if coordinator == self.claims[0].0 {
                totals.assertions =
                    assertions::agree(case, budget).map_err(broke(Expectation::AssertionsAgree))?;
                totals.assertions += super::methods::agree(case.schedule.seed, budget)
                    .map_err(broke(Expectation::AssertionsAgree))?;
            }
            if let Ok(target) = checker.whole_target() {
                totals.carried_over = assertions::carry_over(case, coordinator, &*target, budget)
                    .map_err(broke(Expectation::AssertionsCarryOver))?;
            }
        }
        Ok(totals)
    }

    /// What became of the test of this number, in its smallest form if it broke something.
    fn conclude(&self, test: u64, mut setback: Setback, totals: Totals) -> Outcome {
        let meter = &self.meter();
        let (mut case, mut trials) = (self.case(test), 0..SHRINK_TRIALS);
        let fails = |(case, _): (TestCase, usize)| match self.trial(&case, None, meter) {
            Err(setback @ Setback::Broke(..)) => Some((case, setback)),
            _ => None,
        };
        while let Setback::Broke(..) = setback
            && let Some(smaller) = case
                .shrink()
                .zip(&mut trials)
                .take_while(|_| meter.check().is_ok())
                .find_map(fails)
        {
            (case, setback) = smaller;
        }
        let mut outcome = Outcome {
            totals,
            ..Outcome::default()
        };
        match setback {
            Setback::Stopped(Limit::Time) => {}
            Setback::Stopped(limit) => {
                outcome.unknown = Some(limit.reason(&format!("after {} tests", totals.tests)))
            }
            Setback::Broke(coordinator, broken, lines) => {
                let source = case.source;
                outcome.counterexample = Some(Counterexample {
                    test,
                    source,
                    coordinator,
                    broken,
                    lines,
                });
            }
        }
        outcome
    }

    /// Runs the tests of these numbers until one does not pass.
    pub(super) fn fuzz(&self, mut numbers: Range<u64>, progress: &dyn Fn(u64)) -> Outcome {
        let (mut totals, meter) = (Totals::default(), &self.meter());
        let given = match self
            .source
            .as_ref()
            .map(|s| self.compile(s, meter))
            .transpose()
        {
            Ok(given) => given,
            Err(limit) => return self.conclude(numbers.start, limit.into(), totals),
        };
        let test = |&number: &u64| match self.budget.deadline {
            Some(end) if Instant::now() >= end => Err(Limit::Time.into()),
            _ => self.trial(&self.case(number), given.as_deref(), meter),
        };
        while !numbers.is_empty() {
            let batch = totals.tests.clamp(1, 64) as usize * rayon::current_num_threads() * 4;
            let batch: Vec<u64> = numbers.by_ref().take(batch).collect();
            let results: Vec<_> = batch.par_iter().with_max_len(1).map(test).collect();
            for (&number, result) in batch.iter().zip(results) {
                match result {
                    Ok(more) => totals += more,
                    Err(setback) => return self.conclude(number, setback, totals),
                }
            }
            progress(totals.tests);
        }
        Outcome {
            totals,
            ..Outcome::default()
        }
    }
}
