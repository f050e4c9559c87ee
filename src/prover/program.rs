//! Finds a prover's program, and asks it simple questions.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};
use std::time::{Duration, Instant};

use super::Fault;
use super::process::{self, Environment, TimedOut};

/// How long one run may take when there is no deadline.
const RUN_LIMIT: Duration = Duration::from_secs(30 * 60);
const QUESTION_LIMIT: Duration = Duration::from_secs(30);
/// How much of a complaint is shown.
const MOST_MESSAGE: usize = 1500;

/// The program `name`: at that path if it has a folder, and else on the `PATH`.
pub(super) fn locate(name: &Path) -> Option<PathBuf> {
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

/// How long the next run may take.
pub(super) fn time_left(deadline: Option<Instant>) -> Duration {
    let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
    deadline.map_or(RUN_LIMIT, left)
}

/// What `program` prints for a question such as `--version`. If it fails or hangs, what it said
/// instead, as lines to follow a sentence.
pub(super) fn ask(
    program: &Path,
    question: &[&str],
    environment: &Environment,
    deadline: Option<Instant>,
) -> Result<Result<String, String>, Fault> {
    let limit = time_left(deadline).min(QUESTION_LIMIT);
    let run = process::watch(program, question, environment, Path::new("/"), limit)?;
    let said = |stderr: &str| match stderr.trim() {
        "" => String::new(),
        stderr => format!("\nIt said:\n{}", shortened(stderr)),
    };
    match run {
        Ok(answer) if answer.status.success() => Ok(Ok(answer.stdout)),
        Ok(failed) => Ok(Err(said(&failed.stderr))),
        Err(_) if limit < QUESTION_LIMIT => Err(Fault::OutOfTime),
        Err(TimedOut { stderr }) => {
            let seconds = limit.as_secs();
            Ok(Err(format!(
                "\nIt was stopped after {seconds} s.{}",
                said(&stderr)
            )))
        }
    }
}

/// The answer to `--version` if `is_right` takes it, and else a sentence on what is wrong.
pub(super) fn version(
    program: &Path,
    prover: &str,
    is_right: impl Fn(&str) -> bool,
    environment: &Environment,
    deadline: Option<Instant>,
) -> Result<Result<String, String>, Fault> {
    let said = match ask(program, &["--version"], environment, deadline)? {
        Ok(answer) if is_right(&answer) => return Ok(Ok(answer)),
        Ok(other) if other.trim().is_empty() => String::new(),
        Ok(other) => format!("\nIt said:\n{}", shortened(other.trim())),
        Err(said) => said,
    };
    let program = program.display();
    Ok(Err(format!(
        "{program} does not answer --version as {prover} does.{said}"
    )))
}

/// The start of `message`.
pub(super) fn shortened(message: &str) -> String {
    match message.char_indices().nth(MOST_MESSAGE) {
        Some((end, _)) => format!("{} ...", &message[..end]),
        None => message.to_owned(),
    }
}
