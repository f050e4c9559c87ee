//! Has Coq check obligations, and reads its answer.

mod build;
mod cache;
mod coq;
mod process;

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Instant;

use crate::export::coq::Sources;
use crate::export::obligation::{Obligation, Subject};
use crate::export::{self, File, library};
use build::{Outcome, Workshop};

/// All that `Print Assumptions` prints for a term that rests on no axiom.
const NO_ASSUMPTIONS: &str = "Closed under the global context";

pub(crate) struct Settings {
    /// The `coqc` or `rocq` to run, if not the one on the path.
    pub(crate) coq: Option<PathBuf>,
    pub(crate) deadline: Option<Instant>,
    pub(crate) jobs: NonZero<usize>,
    /// Whether obligations are cached as the library is.
    pub(crate) reuse: bool,
}

pub(crate) trait Progress: Sync {
    fn compiling(&self, path: &str, is_library: bool);
    /// One more of `total` files is done.
    fn finished(&self, total: usize);
    fn warn(&self, message: &str);
}

/// Why Coq did not vouch for something. The first line of the text stands alone.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("cannot find Coq: {0}")]
    Missing(String),
    #[error("Coq ran out of time; --timeout sets the limit")]
    OutOfTime,
    #[error("Coq rejected {path}\n{message}")]
    Rejected { path: String, message: String },
    #[error("Coq crashed on {path}\n{message}")]
    Crashed { path: String, message: String },
    #[error("Coq did not confirm that it rests on no axiom\n{0}")]
    Assumes(String),
    #[error("cannot run Coq: {0}")]
    System(String),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Fault::System(cause.to_string())
    }
}

impl Fault {
    fn blames_a_compiled_file(&self) -> bool {
        let (Fault::Rejected { message, .. } | Fault::Crashed { message, .. }) = self else {
            return false;
        };
        let message = Vec::from_iter(message.split_whitespace()).join(" ");
        let signs = [
            "inconsistent assumptions",
            "bad version number",
            "bad magic",
            "corrupted",
        ];
        signs.iter().any(|sign| message.contains(sign))
    }
}

pub(crate) enum Answer {
    Proved,
    /// Coq was not asked, for this reason.
    NoTheorem(String),
    Failed(Fault),
}

fn is_closed(printed: &str) -> bool {
    printed.trim() == NO_ASSUMPTIONS
}

/// Asks what the one lemma `name` of the compiled file at `path` rests on.
fn audit(workshop: &Workshop, path: &str, name: &str) -> Result<(), Fault> {
    let module = library::logical_name(path);
    let question = format!("Require {module}.\nPrint Assumptions {module}.{name}.\n");
    match workshop.compile(&File::new("model/Audit.v", question))? {
        printed if is_closed(&printed) => Ok(()),
        printed => Err(Fault::Assumes(printed.trim().to_owned())),
    }
}

/// An answer to each obligation of `subject`, where `check` decides those that have a proof.
fn answers(subject: &Subject, check: impl Fn(Obligation) -> Result<(), Fault>) -> Vec<Answer> {
    let answer = |&obligation: &Obligation| match subject.unproved(obligation) {
        Some(reason) => Answer::NoTheorem(reason),
        None => check(obligation).map_or_else(Answer::Failed, |()| Answer::Proved),
    };
    subject.obligations.iter().map(answer).collect()
}

/// For each subject, an answer to each of its obligations. Fails only if Coq cannot be run at all.
pub(crate) fn prove(
    subjects: &[Subject],
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<Vec<Vec<Answer>>, Fault> {
    let provable = |s: &Subject| s.obligations.iter().any(|&o| s.unproved(o).is_none());
    let workshop = match subjects
        .iter()
        .any(provable)
        .then(|| Workshop::open(settings, progress))
    {
        Some(Ok(workshop)) => workshop,
        Some(Err(Fault::OutOfTime)) | None => {
            let unchecked = |subject| answers(subject, |_| Err(Fault::OutOfTime));
            return Ok(subjects.iter().map(unchecked).collect());
        }
        Some(Err(fault)) => return Err(fault),
    };
    let sources = export::coq::sources(subjects);
    let mut generated: BTreeMap<&str, File> = BTreeMap::new();
    for own in &sources {
        let files = own
            .terms
            .iter()
            .chain([&own.conditional])
            .chain(&own.audits);
        generated.extend(files.map(|file| (file.path.as_str(), file.clone())));
    }
    let files = library::with_coq_library(generated.into_values().collect());
    let paths = files.iter().map(|file| file.path.as_str());
    let outcomes: HashMap<&str, Outcome> = paths.zip(workshop.build(&files)).collect();
    let conclude = |(subject, own): (&Subject, &Sources)| {
        let mut parts = [&own.conditional].into_iter().chain(&own.audits);
        let all_closed = parts.try_fold(true, |so_far, file| match &outcomes[file.path.as_str()] {
            Ok(entry) => Ok(so_far && is_closed(&entry.printed)),
            Err(fault) => Err(fault.clone()),
        });
        if all_closed != Ok(false) || !provable(subject) {
            return answers(subject, |_| all_closed.clone().map(drop));
        }
        // Something rests on an axiom. The slow way tells which lemmas do.
        let compiled = workshop.compile(&own.obligations);
        answers(subject, |obligation| {
            compiled.clone()?;
            audit(&workshop, &own.obligations.path, &obligation.name())
        })
    };
    Ok(subjects.iter().zip(&sources).map(conclude).collect())
}

/// Compiles the whole library, and gives each source file with its compiled form.
pub(crate) fn compile_library(
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<Vec<(File, Vec<u8>)>, Fault> {
    let files = library::coq();
    let outcomes = Workshop::open(settings, progress)?.build(&files);
    let pairs = files.into_iter().zip(outcomes);
    pairs
        .map(|(file, outcome)| Ok((file, outcome?.object)))
        .collect()
}
