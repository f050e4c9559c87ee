//! Has a prover check obligations, and reads its answer.
//!
//! Each prover is a `Backend`, which knows how to compile one file and which files to ask for. The
//! temporary folder, parallel runs, time limits and [the cache](cache) are common to all.

mod backend;
pub mod cache;
mod coq;
mod fault;
mod lean;
mod process;
mod program;
mod schedule;
mod workshop;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use crate::export::{self, Goal, Language, Obligation, folder};
use backend::Backend;
pub use coq::{Certified, certify};
pub(crate) use coq::{Docket, Ruling, check_cases};
pub use fault::Fault;
use workshop::Workshop;

/// How the prover is run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Which one.
    pub prover: Language,
    /// The `lean` to run, if not the one on the `PATH`.
    pub lean: Option<PathBuf>,
    /// The `coqc` or `rocq` to run, if not the one on the `PATH`.
    pub coq: Option<PathBuf>,
    /// When to give up. Without it, each run of the prover has half an hour.
    pub deadline: Option<Instant>,
    /// How long one generated file may take, within the deadline.
    pub time_for_a_file: Option<Duration>,
    /// How many files are checked at once.
    pub jobs: NonZero<usize>,
    /// Whether obligations are cached as the library is.
    pub reuse: bool,
    /// Whether cases will follow. Their library is then compiled while a core would be idle.
    pub(crate) expects_cases: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            prover: Language::Coq,
            lean: None,
            coq: None,
            deadline: None,
            time_for_a_file: None,
            jobs: thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
            reuse: false,
            expects_cases: false,
        }
    }
}

/// Is told how the work goes. `()` listens to nothing.
pub trait Listener: Sync {
    /// Which installation will run, for a prover where that needs saying.
    fn found(&self, _prover: Language, _description: &str) {}
    /// The prover starts on a file: one of the library, or a generated one.
    fn compiling(&self, _prover: Language, _path: &str, _is_library: bool) {}
    /// Something went wrong that changes no verdict.
    fn warn(&self, _message: &str) {}
}

impl Listener for () {}

/// What became of one obligation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// The prover accepted it, and it rests on no axiom: in Lean, on none but `propext` and
    /// `Quot.sound`.
    Accepted,
    /// The prover was not asked, for this reason.
    NotAttempted(String),
    /// The prover was asked, and did not vouch for it.
    Failed(Fault),
}

fn backend(settings: &Settings) -> Result<Box<dyn Backend>, Fault> {
    Ok(match settings.prover {
        Language::Coq => Box::new(coq::Coq::find(settings)?),
        Language::Lean => Box::new(lean::Lean::find(settings)?),
    })
}

/// For each goal, what became of each of its obligations, in order.
///
/// The first call compiles the part of the library that it needs, which takes a minute or two.
/// Work that the deadline cuts short is [`Fault::OutOfTime`].
///
/// # Errors
///
/// Only if the prover cannot be run at all.
pub fn prove(
    goals: &[Goal],
    settings: &Settings,
    listener: &dyn Listener,
) -> Result<Vec<Vec<Proof>>, Fault> {
    let obstacle =
        |goal: &Goal, obligation: Obligation| goal.unproved_in(settings.prover, obligation);
    let narrowed = |goal: &Goal| {
        let mut goal = goal.clone();
        let asked = std::mem::take(&mut goal.obligations).into_iter();
        goal.obligations = asked.filter(|&o| obstacle(&goal, o).is_none()).collect();
        goal
    };
    let oversized = Vec::from_iter(goals.iter().map(|goal| goal.check_size().err()));
    let attempted = goals.iter().zip(&oversized).filter(|(_, e)| e.is_none());
    let attempted = attempted.map(|(goal, _)| narrowed(goal));
    let attempted = Vec::from_iter(attempted.filter(|goal| !goal.obligations.is_empty()));
    let mut decided = decide(&attempted, settings, listener)?.into_iter();
    let conclude = |(goal, oversized): (&Goal, Option<export::Error>)| {
        let proof = |&obligation: &Obligation| {
            let too_large = || oversized.as_ref().map(ToString::to_string);
            match obstacle(goal, obligation).or_else(too_large) {
                Some(reason) => Proof::NotAttempted(reason),
                None => match decided.next().unwrap_or(Err(Fault::OutOfTime)) {
                    Ok(()) => Proof::Accepted,
                    Err(fault) => Proof::Failed(fault),
                },
            }
        };
        Vec::from_iter(goal.obligations.iter().map(proof))
    };
    Ok(goals.iter().zip(oversized).map(conclude).collect())
}

/// A result for each obligation of each goal, or none at all if there was no time to start.
fn decide(
    goals: &[Goal],
    settings: &Settings,
    listener: &dyn Listener,
) -> Result<Vec<Result<(), Fault>>, Fault> {
    if goals.is_empty() {
        return Ok(Vec::new());
    }
    let backend = match backend(settings) {
        Err(Fault::OutOfTime) => return Ok(Vec::new()),
        found => found?,
    };
    let workshop = Workshop::open(&*backend, settings, listener)?;
    Ok(backend.decide(goals, &workshop).concat())
}

/// The prover's whole library, compiled.
#[derive(Debug)]
pub struct Library {
    /// Paths with their contents: each source, then its compiled form.
    files: Vec<(String, Vec<u8>)>,
}

impl Library {
    /// Compiles what [the cache](cache) does not hold yet.
    ///
    /// # Errors
    ///
    /// If the prover is missing, rejects a file or runs out of time.
    pub fn compile(settings: &Settings, listener: &dyn Listener) -> Result<Self, Fault> {
        let backend = backend(settings)?;
        let sources = backend.library();
        let built = Workshop::open(&*backend, settings, listener)?.build(&sources);
        let mut files: Vec<(String, Vec<u8>)> = Vec::new();
        for (source, built) in sources.into_iter().zip(built) {
            let object = (backend.object(&source.path), built?.object);
            files.extend([(source.path, source.text.into_bytes()), object]);
        }
        Ok(Self { files })
    }

    /// How many source files the prover accepted.
    pub fn sources(&self) -> usize {
        self.files.len() / 2
    }

    /// Writes the sources and the compiled files, with the care that [`export::export`] takes.
    /// Gives the stale files that were kept because they have been edited.
    ///
    /// # Errors
    ///
    /// If a file of the user's is in the way, or the folder cannot be written.
    pub fn write(&self, to: &Path) -> Result<Vec<PathBuf>, export::Error> {
        let files = self.files.iter();
        let files = files.map(|(path, content)| (path.as_str(), content.as_slice()));
        folder::write(to, &Vec::from_iter(files))
    }
}
