//! Shows what Coq is working on.

use std::sync::Once;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::output;
use crate::prover::Progress;

/// A bar on a terminal. Elsewhere, a line for each file of the library.
pub(super) struct Meter {
    bar: ProgressBar,
    first_use: Once,
}

impl Meter {
    pub(super) fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed} {pos}/{len} {wide_msg}");
        let bar = ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
            .with_finish(ProgressFinish::AndClear);
        Self {
            bar,
            first_use: Once::new(),
        }
    }
}

impl Progress for Meter {
    fn compiling(&self, path: &str, is_library: bool) {
        if is_library {
            let notice = "Compiling the Coq library. Later runs take it from the cache.";
            self.first_use
                .call_once(|| self.bar.suspend(|| output::note(notice)));
        }
        if !self.bar.is_hidden() {
            self.bar.enable_steady_tick(Duration::from_millis(200));
            self.bar.set_message(path.to_owned());
        } else if is_library {
            output::note(format_args!("  {path}"));
        }
    }

    fn finished(&self, total: usize) {
        self.bar.set_length(total as u64);
        self.bar.inc(1);
    }

    fn warn(&self, message: &str) {
        self.bar
            .suspend(|| output::note(format_args!("warning: {message}")));
    }
}
