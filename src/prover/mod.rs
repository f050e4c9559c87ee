//! Has Coq check obligations, and reads its answer.

mod build;
mod cache;
mod coq;
mod process;

use std::io;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Instant;

use crate::export::obligation::Subject;
use crate::export::{self, File, library};
use build::Workshop;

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

/// Asks what the one lemma `name` of the compiled file at `path` rests on.
fn audit(workshop: &Workshop, path: &str, name: &str) -> Answer {
    let module = library::logical_name(path);
    let question = format!("Require {module}.\nPrint Assumptions {module}.{name}.\n");
    match workshop.compile(&File::new("model/Audit.v", question)) {
        Ok(printed) if printed.trim() == NO_ASSUMPTIONS => Answer::Proved,
        Ok(printed) => Answer::Failed(Fault::Assumes(printed.trim().to_owned())),
        Err(fault) => Answer::Failed(fault),
    }
}

/// For each subject, an answer to each of its obligations. Fails only if Coq cannot be run at all.
pub(crate) fn prove(
    subjects: &[Subject],
    settings: &Settings,
    progress: &dyn Progress,
) -> Result<Vec<Vec<Answer>>, Fault> {
    let provable = |subject: &Subject| {
        subject
            .obligations
            .iter()
            .any(|&o| subject.unproved(o).is_none())
    };
    let run = || -> Result<_, Fault> {
        let workshop = Workshop::open(settings, progress)?;
        let sources = export::coq::sources(subjects);
        let outcomes = workshop.build(&sources.files);
        Ok((workshop, sources, outcomes))
    };
    // Where no theorem applies, nothing below looks at this.
    let checked = match subjects.iter().any(provable).then(run) {
        Some(Err(fault)) if fault != Fault::OutOfTime => return Err(fault),
        checked => checked.and_then(Result::ok),
    };
    let answer = |number: usize, lemma: &str| {
        let Some((workshop, sources, outcomes)) = &checked else {
            return Answer::Failed(Fault::OutOfTime);
        };
        let place = sources.obligations[number];
        match &outcomes[place] {
            Ok(entry) if entry.printed.trim() == NO_ASSUMPTIONS => Answer::Proved,
            Ok(_) => audit(workshop, &sources.files[place].path, lemma),
            Err(fault) => Answer::Failed(fault.clone()),
        }
    };
    let answers = subjects.iter().enumerate().map(|(number, subject)| {
        let each = subject
            .obligations
            .iter()
            .map(|&o| match subject.unproved(o) {
                Some(reason) => Answer::NoTheorem(reason),
                None => answer(number, &o.name()),
            });
        each.collect()
    });
    Ok(answers.collect())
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
