//! Standard output and standard error. A reader that has gone away is no error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme};

use super::{Failure, progress};

/// Writes `text` to standard output, and stops early if the pipe is closed.
pub(super) fn print(text: impl Display) -> Result<(), Failure> {
    progress::pause();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::usage(format!("cannot write the output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub(super) fn note(text: impl Display) {
    let _ = progress::aside(|| writeln!(io::stderr(), "{text}"));
}

/// Writes an error, with its source line if it has one, to standard error.
pub(super) fn diagnose(error: &dyn Diagnostic) {
    let theme = match io::stderr().is_terminal() {
        true => GraphicalTheme::default(),
        false => GraphicalTheme::unicode_nocolor(),
    };
    // Wrapping would break paths and commands in two.
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut text = String::new();
    match handler.render_report(&mut text, error) {
        Ok(()) => note(text.trim_end()),
        Err(_) => note(error),
    }
}
