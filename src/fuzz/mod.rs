//! Tries the properties on random terms and schedules, and shrinks what fails.

mod generate;
mod shrink;
#[cfg(test)]
mod tests;

use std::time::Instant;

use quickcheck::{Arbitrary, Gen};
use rayon::prelude::*;
use serde::Serialize;

use crate::encoding::Coordinator;
use crate::explore::renamed::Renamed;
use crate::explore::{Budget, Checker, Reductions, Subject, Verdict};
use crate::machine::Scheduler;
use crate::machine::run::{Ending, Expectation, Runnable};
use crate::machine::story::Word;
use crate::property::{Claim, ClaimKind};
use crate::{csp, pi};
use generate::Case;

/// About the most operators in a generated term.
const SIZE: usize = 14;
/// Terms whose source has more states than this part of the limit are not explored.
const SOURCE_PART: usize = 8;
/// How many smaller cases shrinking may try.
const SHRINK_TRIALS: usize = 20_000;

/// What to test.
pub(crate) struct Plan<'a> {
    pub(crate) encode: &'a (dyn Fn(Coordinator, &csp::Term) -> pi::Term + Sync),
    pub(crate) properties: Vec<(Coordinator, Vec<Claim>)>,
    /// The term whose schedules to try, in the place of random terms.
    pub(crate) source: Option<csp::Term>,
    pub(crate) seed: u64,
    /// The most reductions in a run, if not the generator's.
    pub(crate) steps: Option<usize>,
    /// For the state spaces of random terms.
    pub(crate) max_states: usize,
}

/// How much was tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Totals {
    pub(crate) tests: u64,
    pub(crate) runs: u64,
    pub(crate) reductions: u64,
    /// Runs that were compared with the source to their end.
    pub(crate) followed: u64,
    /// Translations for which exploring decided every property.
    pub(crate) explored: u64,
}

impl std::ops::AddAssign for Totals {
    fn add_assign(&mut self, more: Totals) {
        self.tests += more.tests;
        self.runs += more.runs;
        self.reductions += more.reductions;
        self.followed += more.followed;
        self.explored += more.explored;
    }
}

pub(crate) struct Failure {
    pub(crate) source: csp::Term,
    pub(crate) coordinator: Coordinator,
    pub(crate) claim: Expectation,
    /// The run, and what is wrong with it.
    pub(crate) lines: Vec<String>,
}

pub(crate) struct Outcome {
    /// Of the tests before the failure.
    pub(crate) totals: Totals,
    /// The number of the first test that failed, and its smallest form.
    pub(crate) failure: Option<(u64, Failure)>,
}

/// The claims that a single run can contradict, when `properties` are asked for.
pub(crate) fn claims_of_runs(properties: &[Claim]) -> Vec<Expectation> {
    let claim = |&property: &Claim| match property {
        Claim::SameTraces => Some(Expectation::FollowsSource),
        _ => (property.kind() == ClaimKind::Lock).then_some(Expectation::Claim(property)),
    };
    properties.iter().filter_map(claim).collect()
}

impl Plan<'_> {
    /// The test of this number, which depends on nothing but the seed.
    fn case(&self, number: u64) -> Case {
        let seed = Scheduler::new(Scheduler::new(self.seed).bits() ^ number).bits();
        let mut case = Case::arbitrary(&mut Gen::from_size_and_seed(SIZE, seed));
        case.source = self.source.clone().unwrap_or(case.source);
        case.schedule.steps = self.steps.unwrap_or(case.schedule.steps);
        case
    }

    fn compile(&self, source: &csp::Term) -> Vec<Runnable> {
        let translations = self
            .properties
            .iter()
            .map(|&(co, _)| (self.encode)(co, source));
        translations.map(|term| Runnable::new(&term)).collect()
    }

    fn trial(&self, case: &Case, runnables: &[Runnable]) -> Result<Totals, Failure> {
        let mut totals = Totals {
            tests: 1,
            ..Totals::default()
        };
        for (&(coordinator, ref properties), runnable) in self.properties.iter().zip(runnables) {
            let fail = |(claim, lines): (Expectation, Vec<String>)| Failure {
                source: case.source.clone(),
                coordinator,
                claim,
                lines,
            };
            // A search gives a shorter counterexample than a run does, so it comes first.
            if self.source.is_none() {
                totals.explored +=
                    u64::from(self.explore(case, coordinator, properties).map_err(fail)?);
            }
            totals += Self::watch(case, runnable, &claims_of_runs(properties)).map_err(fail)?;
        }
        Ok(totals)
    }

    fn watch(
        case: &Case,
        runnable: &Runnable,
        claims: &[Expectation],
    ) -> Result<Totals, (Expectation, Vec<String>)> {
        let run = runnable.run(&case.source, case.schedule, claims, None);
        if let Ending::Broke(claim, conclusion) = run.ending {
            let mut narrator = runnable.narrator();
            runnable.run(&case.source, case.schedule, claims, Some(&mut narrator));
            let notes = narrator
                .notes
                .iter()
                .filter(|note| note.word != Word::Requested);
            let mut lines = vec!["A run of the translation:".to_owned()];
            lines.extend(notes.map(|note| format!("  {note}")).chain([conclusion]));
            return Err((claim, lines));
        }
        Ok(Totals {
            runs: 1,
            reductions: run.steps as u64,
            followed: run.is_followed.into(),
            ..Totals::default()
        })
    }

    /// Says whether the term was small enough for a verdict on every property.
    fn explore(
        &self,
        case: &Case,
        coordinator: Coordinator,
        properties: &[Claim],
    ) -> Result<bool, (Expectation, Vec<String>)> {
        let encode = |source: &csp::Term| (self.encode)(coordinator, source);
        let renaming = case.permutation.renaming();
        if properties.contains(&Claim::NameInvariant)
            && let Some(wrong) = Renamed::new(&case.source, &renaming, &encode).incongruence()
        {
            let pairs = renaming
                .domain()
                .map(|old| format!("{old}={}", renaming.apply(old)));
            let lines = vec![
                format!("Rename {}.", Vec::from_iter(pairs).join(",")),
                wrong.to_owned(),
            ];
            return Err((Expectation::Claim(Claim::NameInvariant), lines));
        }
        let subject = Subject {
            source: &case.source,
            coordinator,
            encode: &encode,
            reductions: Reductions::ALL,
        };
        let mut checker = Checker::new(subject, Budget::of_states(self.max_states));
        let behavioural: Vec<Claim> = properties
            .iter()
            .copied()
            .filter(|&p| p.kind() == ClaimKind::Behaviour)
            .collect();
        if behavioural.is_empty() || !checker.source_is_within(self.max_states / SOURCE_PART) {
            return Ok(false);
        }
        let mut is_decided = true;
        for answer in checker.check(&behavioural, &renaming) {
            match answer.verdict {
                Verdict::Holds => {}
                Verdict::Refuted(witness) => {
                    return Err((Expectation::Claim(answer.property), witness.lines()));
                }
                Verdict::Unknown(_) => is_decided = false,
            }
        }
        Ok(is_decided)
    }

    fn shrink(&self, mut case: Case, mut failure: Failure) -> Failure {
        let mut trials = 0..SHRINK_TRIALS;
        while let Some(smaller) = case.shrink().zip(&mut trials).find_map(|(case, _)| {
            let failure = self.trial(&case, &self.compile(&case.source)).err()?;
            Some((case, failure))
        }) {
            (case, failure) = smaller;
        }
        failure
    }

    /// Runs the tests of these numbers until one fails or the deadline passes.
    pub(crate) fn fuzz(
        &self,
        mut numbers: std::ops::Range<u64>,
        deadline: Option<Instant>,
        progress: impl Fn(u64),
    ) -> Outcome {
        let given = self.source.as_ref().map(|source| self.compile(source));
        let test = |&number: &u64| {
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return None;
            }
            let case = self.case(number);
            Some(match &given {
                Some(runnables) => self.trial(&case, runnables),
                None => self.trial(&case, &self.compile(&case.source)),
            })
        };
        let mut totals = Totals::default();
        let failure = 'tests: loop {
            let batch = totals.tests.clamp(1, 64) as usize * rayon::current_num_threads() * 4;
            let batch: Vec<u64> = numbers.by_ref().take(batch).collect();
            let results: Vec<_> = batch.par_iter().with_max_len(1).map(test).collect();
            for (&number, result) in batch.iter().zip(results) {
                match result {
                    Some(Ok(more)) => totals += more,
                    Some(Err(failure)) => {
                        break 'tests Some((number, self.shrink(self.case(number), failure)));
                    }
                    None => break 'tests None,
                }
            }
            progress(totals.tests);
            if numbers.is_empty() {
                break None;
            }
        };
        Outcome { totals, failure }
    }
}
