//! Finds Coq, and runs it on one file.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Fault, process};
use crate::export::library::ROOTS;

/// How long one run of Coq may take when there is no deadline.
const RUN_LIMIT: Duration = Duration::from_secs(30 * 60);
const VERSION_LIMIT: Duration = Duration::from_secs(30);
/// How much of Coq's complaint is shown.
const MOST_MESSAGE: usize = 1500;

/// A smaller young heap than Coq's own 256 MB, and rarer major collections: faster on our files.
const COLLECTOR: (&str, &str) = ("OCAMLRUNPARAM", "s=256k,o=800");

const ADVICE: &str = "Install Coq 8.16 or later: `apt-get install coq` on Debian and Ubuntu, \
    `brew install coq` on macOS, or `opam install coq`. If it is installed, name its coqc or rocq \
    with --coq or CSP2CCS_COQ.";

pub(super) struct Coq {
    program: PathBuf,
    /// What it prints for `--version`.
    pub(super) version: String,
    deadline: Option<Instant>,
}

fn locate(name: &Path) -> Option<PathBuf> {
    let runnable = |path: &PathBuf| {
        let found = path.metadata();
        found.is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let found = if name.components().count() > 1 {
        Some(name.to_owned()).filter(runnable)
    } else {
        let folders = env::var_os("PATH")?;
        env::split_paths(&folders)
            .map(|folder| folder.join(name))
            .find(runnable)
    };
    path::absolute(found?).ok()
}

fn excerpt(message: &str) -> String {
    let message = message.trim();
    // Warnings come first.
    let error = message.find("\nError").unwrap_or(0);
    let message = &message[message[..error].rfind("File \"").unwrap_or(0)..];
    match message.char_indices().nth(MOST_MESSAGE) {
        Some((end, _)) => format!("{} ...", &message[..end]),
        None => message.to_owned(),
    }
}

impl Coq {
    /// The program `named`, or else `coqc` or `rocq` on the path.
    pub(super) fn find(named: Option<&Path>, deadline: Option<Instant>) -> Result<Self, Fault> {
        let program = match named {
            Some(name) => {
                locate(name).ok_or_else(|| format!("{} is not a program", name.display()))
            }
            None => (locate(Path::new("coqc")).or_else(|| locate(Path::new("rocq"))))
                .ok_or_else(|| "neither coqc nor rocq is on the PATH".to_owned()),
        };
        let missing = |cause: String| Fault::Missing(format!("{cause}.\n{ADVICE}"));
        let mut coq = Self {
            program: program.map_err(missing)?,
            version: String::new(),
            deadline,
        };
        let limit = coq.time_left().min(VERSION_LIMIT);
        let answer = process::run(&coq.program, &["--version"], None, Path::new("/"), limit)?;
        match answer {
            Some(answer) if answer.status.success() && answer.stdout.contains("version") => {
                coq.version = answer.stdout;
                Ok(coq)
            }
            None if limit < VERSION_LIMIT => Err(Fault::OutOfTime),
            _ => Err(missing(format!(
                "{} does not answer --version as Coq does",
                coq.program.display()
            ))),
        }
    }

    /// How long the next run may take.
    pub(super) fn time_left(&self) -> Duration {
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(RUN_LIMIT, left)
    }

    /// Compiles the file at `path` in the project at `folder`, and gives what Coq printed.
    pub(super) fn compile(&self, folder: &Path, path: &str) -> Result<String, Fault> {
        let name = self
            .program
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let mut arguments = Vec::from_iter(name.starts_with("rocq").then_some("compile"));
        arguments.extend(
            ROOTS
                .iter()
                .flat_map(|&(folder, name)| ["-Q", folder, name]),
        );
        arguments.extend(["-noglob", path]);
        let tuning = Some(COLLECTOR).filter(|(variable, _)| env::var_os(variable).is_none());
        let limit = self.time_left();
        if limit.is_zero() {
            return Err(Fault::OutOfTime);
        }
        let run = process::run(&self.program, &arguments, tuning, folder, limit)?
            .ok_or(Fault::OutOfTime)?;
        let (path, message) = (path.to_owned(), excerpt(&run.stderr));
        match run.status.code() {
            Some(0) if folder.join(format!("{path}o")).is_file() => Ok(run.stdout),
            Some(0) => Err(Fault::Crashed {
                path,
                message: "it wrote no compiled file".to_owned(),
            }),
            Some(1) if message.contains("Error") => Err(Fault::Rejected { path, message }),
            _ => {
                let message = format!("{}\n{message}", run.status).trim_end().to_owned();
                Err(Fault::Crashed { path, message })
            }
        }
    }
}
