//! Finds a prover's program, and asks it simple questions.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};
use std::time::{Duration, Instant};

use super::Fault;
use super::process::{self, Environment};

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

/// What `program` prints for a question such as `--version`. `None` if it fails or hangs.
pub(super) fn ask(
    program: &Path,
    question: &[&str],
    environment: &Environment,
    deadline: Option<Instant>,
) -> Result<Option<String>, Fault> {
    let limit = time_left(deadline).min(QUESTION_LIMIT);
    match process::run(program, question, environment, Path::new("/"), limit)? {
        Some(answer) => Ok(answer.status.success().then_some(answer.stdout)),
        None if limit < QUESTION_LIMIT => Err(Fault::OutOfTime),
        None => Ok(None),
    }
}

/// The start of `message`.
pub(super) fn shortened(message: &str) -> String {
    match message.char_indices().nth(MOST_MESSAGE) {
        Some((end, _)) => format!("{} ...", &message[..end]),
        None => message.to_owned(),
    }
}
