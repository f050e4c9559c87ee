//! `typecheck`, which checks the names and types of a whole file.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};

use super::model::Reading;
use super::options::seconds;
use super::{Exit, Failure, output};
use crate::cspm::Script;

/// Check the names and types of a whole file, as FDR does on loading it
#[derive(Args)]
#[command(after_help = "\
Exits with 0 if there is no error, and with 2 otherwise. Other commands show these errors as
warnings, and refuse the file only under --strict.

Examples:
  csp2ccs typecheck model.csp")]
pub(super) struct Typecheck {
    /// A CSPM file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Give up, with exit 3, after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    reading: Reading,
}

impl Typecheck {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let deadline = self.timeout.map(|timeout| Instant::now() + timeout);
        let options = self.reading.options(deadline);
        let errors = Script::read(&self.file, &options)?.type_errors(&options)?;
        errors.iter().for_each(|error| output::diagnose(error));
        match errors.len() {
            0 => return output::print("No errors of scope or type.\n").map(|()| Exit::Done),
            1 => output::note("1 error."),
            count => output::note(format_args!("{count} errors.")),
        }
        Ok(Exit::BadInput)
    }
}
