//! Signs of life on standard error: a spinner on a terminal, and elsewhere a line now and then.
//!
//! A thread of its own gives them, so they go on through a phase that reports nothing.

use std::fmt::Display;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output;

const TICK: Duration = Duration::from_millis(200);
const BEFORE_SPINNER: Duration = Duration::from_millis(500);
const BETWEEN_LINES: Duration = Duration::from_secs(5);

static ACTIVITY: Mutex<String> = Mutex::new(String::new());
static SPINNER: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}");
    ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
});

fn activity() -> MutexGuard<'static, String> {
    ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says what the command is busy with from now on.
pub(super) fn doing(what: impl Display) {
    *activity() = what.to_string();
}

/// Takes the spinner off the screen, and gives no sign of life until the next [`doing`].
pub(super) fn pause() {
    let mut what = activity();
    what.clear();
    if !SPINNER.message().is_empty() {
        SPINNER.finish_and_clear();
        SPINNER.set_message("");
    }
}

/// Whether the signs of life are a spinner, and not lines.
pub(super) fn is_drawn() -> bool {
    !SPINNER.is_hidden()
}

/// Runs `write` with the spinner out of its way.
pub(super) fn aside<T>(write: impl FnOnce() -> T) -> T {
    match is_drawn() && !SPINNER.message().is_empty() {
        true => SPINNER.suspend(write),
        false => write(),
    }
}

/// Shows life until the sender of `ended` is dropped. There is none while nothing is being done,
/// so a command that waits for its reader is quiet.
pub(super) fn show_until(ended: &Receiver<()>) {
    let (start, mut last_line) = (Instant::now(), Instant::now());
    while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        let (what, seconds) = (activity(), start.elapsed().as_secs());
        if what.is_empty() {
            continue;
        }
        if is_drawn() && start.elapsed() >= BEFORE_SPINNER {
            if SPINNER.is_finished() {
                SPINNER.reset();
            }
            SPINNER.set_message(format!("{seconds} s: {what}"));
            SPINNER.tick();
        } else if last_line.elapsed() >= BETWEEN_LINES {
            last_line = Instant::now();
            output::note(format_args!("[{seconds} s] {what}"));
        }
    }
    pause();
}
