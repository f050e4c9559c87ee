//! `lowering-agrees`: that a core term behaves as the process that it was lowered from.

use std::time::{Duration, Instant};

use crate::assertion::Process;
use crate::certificate::model::{Allowance, Case, Objection, Scribe};
use crate::cli::model::LoadedModel;
use crate::cli::progress;
use crate::cspm::{Lowered, Options};
use crate::export::Language;

/// How long one process is tried, unless the property was asked for by name.
const PATIENCE: Duration = Duration::from_secs(5);
/// A core term with more operators is not tried then.
const LARGEST_QUICK: usize = 8_000;
/// When it was asked for by name: the most states of a part that is searched.
const MOST_STATES: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Asked {
    No,
    WhereQuick,
    ByName,
}

/// For each of the processes, what Coq is to check.
pub(super) fn agreements(
    loaded: &LoadedModel,
    asked: Asked,
    prover: Language,
    options: &Options,
) -> Vec<Result<Case, Objection>> {
    let mut scribe = Scribe::new(&loaded.script, options, 0);
    let agreement = |process: &Lowered| {
        if prover != Language::Coq {
            return Err(Objection::Unsettled("only Coq has full CSP".to_owned()));
        }
        let core = Process::of(process);
        if asked != Asked::ByName && core.term.size() > LARGEST_QUICK {
            return Err(Objection::Unsettled("its core term is large".to_owned()));
        }
        progress::doing(format_args!(
            "comparing {} with its core term",
            process.name
        ));
        let (mut options, mut effort) = (options.clone(), Allowance::of_states(MOST_STATES));
        if asked != Asked::ByName {
            let soon = Instant::now() + PATIENCE;
            options.deadline = Some(options.deadline.map_or(soon, |end| end.min(soon)));
            effort = Allowance::QUICK;
        }
        scribe.agreement(&process.operand, &core, effort, &options)
    };
    loaded
        .processes
        .iter()
        .filter(|_| asked != Asked::No)
        .map(agreement)
        .collect()
}

/// What to say in place of a verdict, if it was not asked for by name and is not quick.
pub(super) fn omission(
    process: &str,
    asked: Asked,
    case: &Result<Case, Objection>,
) -> Option<String> {
    let (Asked::WhereQuick, Err(Objection::Unsettled(reason))) = (asked, case) else {
        return None;
    };
    Some(format!(
        "lowering-agrees of {process}: {reason}; --property lowering-agrees tries harder"
    ))
}
