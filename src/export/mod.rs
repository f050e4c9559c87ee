//! Terms and obligations as text for other tools.
//!
//! A [`Goal`] says what is claimed, and [`export`] writes goals as a Coq or Lean project.

// `module` lays a goal out in no particular language, and `coq` and `lean` print that.
pub(crate) mod coq;
mod data;
pub(crate) mod folder;
mod goal;
pub(crate) mod latex;
pub(crate) mod lean;
pub(crate) mod library;
mod module;
mod obligation;
mod syntax;
mod terms;

use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{fmt, io};

use crate::certificate::model::Verdict;
use crate::deadline::within;
use crate::limit::Limit;
use crate::transcript::Transcript;
pub use goal::Goal;
pub use obligation::Obligation;

/// A prover, and the language that it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Proves every property that has a theorem; an export builds with make
    Coq,
    /// Proves encoder-agrees, name-invariant and those of locks and requests; an export also states
    /// the others, and builds with lake build
    Lean,
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// Why a project was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// These files would have been overwritten.
    #[error(
        "nothing was written, because these files were edited or are not csp2ccs's own:\n{}\n\
         Move them away, or export to another folder.",
        .0.iter().map(|path| format!("  {}", path.display())).collect::<Vec<String>>().join("\n")
    )]
    InTheWay(Vec<PathBuf>),
    /// The operating system refused to write this file.
    #[error("cannot write {}: {}", .0.display(), .1)]
    Io(PathBuf, io::Error),
    /// A translation is past its goal's limit.
    #[error(transparent)]
    TooLarge(#[from] crate::encoding::TooLarge),
    /// The deadline came first.
    #[error("the time ran out, and nothing was written; {} sets the limit", Limit::Time.setting())]
    OutOfTime,
}

/// What a project holds for one obligation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inclusion {
    /// A lemma with a proof. It counts once the prover has checked the project.
    WithProof,
    /// A named proposition, since no theorem covers it.
    StatedOnly,
    /// Nothing, for this reason.
    LeftOut(String),
}

/// What [`export`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// For each goal, what the project holds for each of its obligations.
    pub obligations: Vec<Vec<Inclusion>>,
    /// Files of an earlier export that are not part of this one, but were edited and so are kept.
    pub kept: Vec<PathBuf>,
}

/// Writes `goals` to `folder` as a project that builds alone. A file that the user added or edited
/// there is never touched.
///
/// # Errors
///
/// If such a file is in the way, a translation is too large or `deadline` passes, nothing is
/// written. If the folder cannot be written, each file is either the old or the new one.
pub fn export(
    goals: &[Goal],
    language: Language,
    folder: &Path,
    deadline: Option<Instant>,
) -> Result<Exported, Error> {
    export_with(goals, AsWritten::default(), language, folder, deadline)
}

/// What a Coq project has of the model as it is written.
#[derive(Default)]
pub(crate) struct AsWritten {
    /// The name of its file.
    pub(crate) origin: String,
    /// The text of that and of each file that it includes, by their paths from a common folder.
    pub(crate) sources: Vec<(String, String)>,
    pub(crate) transcript: Transcript,
    pub(crate) verdicts: Vec<Verdict>,
    /// What was asked for and gets no lemma, each with its reason.
    pub(crate) left_out: Vec<String>,
}

impl AsWritten {
    /// The name of the lemma for each verdict.
    pub(crate) fn lemmas(&self) -> Vec<String> {
        coq::written::lemma_names(&self.verdicts)
    }
}

/// The name of the lemma for `lowering-agrees`.
pub(crate) const AGREEMENT: &str = coq::written::AGREEMENT;

/// As [`export`], with what there is of the `model`.
pub(crate) fn export_with(
    goals: &[Goal],
    model: AsWritten,
    language: Language,
    folder: &Path,
    deadline: Option<Instant>,
) -> Result<Exported, Error> {
    goals.iter().try_for_each(Goal::check_size)?;
    let (owned, users) = (goals.to_vec(), folder::users_files(folder)?);
    let files = within(deadline, move || match language {
        Language::Coq => coq::project(&owned, &model, &users),
        Language::Lean => lean::project(&owned),
    });
    let files = files.ok_or(Error::OutOfTime)?;
    let contents = files.iter().map(|f| (f.path.as_str(), f.text.as_bytes()));
    let kept = folder::write(folder, &Vec::from_iter(contents))?;
    let of_goal = |goal: &Goal| {
        let inclusion = |&obligation: &Obligation| {
            let has_proof = goal.unproved_in(language, obligation).is_none();
            match goal.unstated(obligation) {
                Some(reason) => Inclusion::LeftOut(reason),
                None if has_proof => Inclusion::WithProof,
                None => Inclusion::StatedOnly,
            }
        };
        goal.obligations.iter().map(inclusion).collect()
    };
    let obligations = goals.iter().map(of_goal).collect();
    Ok(Exported { obligations, kept })
}

/// A file of a generated project.
#[derive(Clone, Debug)]
pub(crate) struct ProjectFile {
    /// Relative to the project, with `/` between folders.
    pub(crate) path: String,
    pub(crate) text: String,
}

impl ProjectFile {
    pub(crate) fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        let (path, text) = (path.into(), text.into());
        Self { path, text }
    }
}

/// The first words of every generated file, whichever version wrote it.
const SIGNATURE: &str = "Generated by csp2ccs ";
const STAMP: &str = concat!("Generated by csp2ccs ", env!("CARGO_PKG_VERSION"));
