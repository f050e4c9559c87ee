//! Which files Coq is given, and what its answers prove.
//!
//! Starting Coq costs more than a small process does, so goals are checked in batches. A batch that
//! fails is taken apart, first into goals and then into lemmas, so a fault costs only what it must.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::deadline::within;
use crate::export::coq::{self, Batch};
use crate::export::{Goal, Language, Obligation, ProjectFile, library};
use crate::prover::Fault;
use crate::prover::workshop::Workshop;

/// All that `Print Assumptions` prints for a term that rests on no axiom.
const NO_ASSUMPTIONS: &str = "Closed under the global context";

pub(super) fn closed(printed: &str) -> Result<(), Fault> {
    match printed.trim() {
        NO_ASSUMPTIONS => Ok(()),
        listing => Err(Fault::Assumes(Language::Coq, listing.to_owned())),
    }
}

/// Builds `files` with the library that they need. Gives what Coq printed for each, by its path.
pub(super) fn build<'a>(
    files: impl IntoIterator<Item = &'a ProjectFile>,
    workshop: &Workshop,
) -> BTreeMap<String, Result<String, Fault>> {
    let distinct = BTreeMap::from_iter(files.into_iter().map(|file| (&file.path, file)));
    let files = library::with_coq_library(distinct.into_values().cloned().collect());
    let built = workshop.build(&files).into_iter();
    let printed = built.map(|built| built.map(|entry| entry.printed));
    files.into_iter().map(|f| f.path).zip(printed).collect()
}

/// For each of `groups`, whether all obligations of those goals are proved.
fn attempt(
    goals: &[Goal],
    groups: &[Range<usize>],
    ahead: Option<&ProjectFile>,
    workshop: &Workshop,
) -> Vec<Result<(), Fault>> {
    let (owned, ranges) = (goals.to_vec(), groups.to_vec());
    let Some(batches) = within(workshop.deadline(), move || coq::batches(&owned, &ranges)) else {
        return vec![Err(Fault::OutOfTime); groups.len()];
    };
    let files = |batch| Batch::questions(batch).chain(&batch.terms);
    let printed = build(batches.iter().flat_map(files).chain(ahead), workshop);
    let answer = |file: &ProjectFile| closed(printed[&file.path].as_ref().map_err(Fault::clone)?);
    let conclude = |batch: &Batch| batch.questions().try_for_each(answer);
    batches.iter().map(conclude).collect()
}

/// Asks of each lemma what it rests on. The terms of `goals[place]` must have been built.
fn audit_each(goals: &[Goal], place: usize, workshop: &Workshop) -> Vec<Result<(), Fault>> {
    let lemmas = coq::obligations(goals, place);
    let (module, compiled) = (
        library::logical_name(&lemmas.path),
        workshop.compile(&lemmas),
    );
    let audit = |obligation: &Obligation| {
        compiled.clone()?;
        let name = obligation.name();
        let question = format!("Require {module}.\nPrint Assumptions {module}.{name}.\n");
        closed(&workshop.compile(&ProjectFile::new("model/Audit.v", question))?)
    };
    goals[place].obligations.iter().map(audit).collect()
}

/// `ahead` is a file of the library that is built along with the goals, for the cache.
pub(super) fn decide(
    goals: &[Goal],
    ahead: Option<&ProjectFile>,
    workshop: &Workshop,
) -> Vec<Vec<Result<(), Fault>>> {
    let groups = coq::groups(goals);
    let mut results: Vec<Result<(), Fault>> = Vec::new();
    let mut doubtful: Vec<Range<usize>> = Vec::new();
    for (group, result) in groups.iter().zip(attempt(goals, &groups, ahead, workshop)) {
        if group.len() > 1 && !matches!(result, Ok(()) | Err(Fault::OutOfTime)) {
            doubtful.extend(group.clone().map(|place| place..place + 1));
        }
        results.extend(group.clone().map(|_| result.clone()));
    }
    for (alone, result) in doubtful
        .iter()
        .zip(attempt(goals, &doubtful, None, workshop))
    {
        results[alone.start] = result;
    }
    let spread = |(place, result): (usize, Result<(), Fault>)| match result {
        Err(Fault::Assumes(..)) => audit_each(goals, place, workshop),
        _ => vec![result; goals[place].obligations.len()],
    };
    results.into_iter().enumerate().map(spread).collect()
}
