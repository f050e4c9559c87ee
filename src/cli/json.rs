//! The one document that `--json` prints, with the warnings that were given on the way to it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde_json::Value;

use super::model::MOST_WARNINGS;
use super::{Failure, output};
use crate::cspm::Error;

static WARNINGS: Mutex<Vec<Error>> = Mutex::new(Vec::new());
static IS_PRINTED: AtomicBool = AtomicBool::new(false);

/// Each warning of this run so far.
pub(super) fn warnings() -> MutexGuard<'static, Vec<Error>> {
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether `error` is among the first warnings, which are shown whatever follows.
pub(super) fn was_shown(error: &Error) -> bool {
    let is_it = |given: &Error| given.to_string() == error.to_string();
    warnings().iter().take(MOST_WARNINGS).any(is_it)
}

/// Prints the fields of `document`, and the warnings.
pub(super) fn print(document: impl Serialize) -> Result<(), Failure> {
    #[derive(Serialize)]
    struct Whole<T> {
        #[serde(flatten)]
        document: T,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        warnings: Vec<Error>,
    }
    let warnings = warnings().clone();
    let text = serde_json::to_string_pretty(&Whole { document, warnings });
    IS_PRINTED.store(true, Ordering::Relaxed);
    output::print(format_args!("{}\n", text.map_err(Failure::usage)?))
}

/// The document of a command that failed before it had printed its own.
pub(super) fn print_failure(failure: &Failure) {
    #[derive(Serialize)]
    struct Failed {
        version: u32,
        results: [(); 0],
        errors: Vec<Value>,
    }
    if !IS_PRINTED.load(Ordering::Relaxed) {
        // If the output is what failed, standard error still tells.
        let _ = print(Failed {
            version: 1,
            results: [],
            errors: failure.to_json(),
        });
    }
}
