//! `library`, which fills the cache, and `cache`, which shows and empties it.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::{Commentary, EitherProver, note_kept};
use crate::cli::{Exit, Failure, output};
use crate::prover::Library;
use crate::prover::cache::{self, Usage};

const SECONDS_IN_A_DAY: u64 = 24 * 60 * 60;

/// Compile the whole Coq or Lean library into the cache, ahead of its first use
#[derive(Args)]
#[command(after_help = "\
Examples:
  csp2ccs library
  csp2ccs library --prover lean
  csp2ccs library -o lib && coqtop -Q lib/theories Csp2ccs")]
pub(in crate::cli) struct LibraryCommand {
    /// Also write the sources and the compiled files to DIR/theories, or for Lean to DIR
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    running: EitherProver,
}

impl LibraryCommand {
    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        let library = Library::compile(&self.running.settings(), &Commentary::new())?;
        if let Some(folder) = &self.output {
            note_kept(&library.write(folder)?);
        }
        let (prover, count) = (self.running.prover, library.sources());
        output::print(format_args!(
            "{prover} accepted all {count} files of the library.\n"
        ))?;
        Ok(Exit::Done)
    }
}

/// Show where the cache of compiled files is and how large, or prune it
#[derive(Args)]
#[command(after_help = "\
Examples:
  csp2ccs cache
  csp2ccs cache --prune      remove what no run has used for 30 days
  csp2ccs cache --prune 0    remove everything")]
pub(in crate::cli) struct CacheCommand {
    /// Remove the entries that no run has used for this long [default: 30]
    #[arg(long, value_name = "DAYS", num_args = 0..=1, default_missing_value = "30")]
    prune: Option<u32>,
}

fn amount(usage: Usage) -> String {
    let noun = if usage.entries == 1 {
        "entry"
    } else {
        "entries"
    };
    format!(
        "{} {noun}, {:.1} MB",
        usage.entries,
        usage.bytes as f64 / 1e6
    )
}

impl CacheCommand {
    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        let folder = cache::folder()
            .ok_or_else(|| Failure::usage("there is no cache: set HOME or XDG_CACHE_HOME"))?;
        let folder = folder.display();
        let failed = |cause| Failure::usage(format!("cannot use the cache at {folder}: {cause}"));
        if let Some(days) = self.prune {
            let unused_for = Duration::from_secs(u64::from(days) * SECONDS_IN_A_DAY);
            let removed = amount(cache::prune(unused_for).map_err(failed)?);
            output::print(format_args!("Removed {removed}.\n"))?;
        }
        let held = amount(cache::usage().map_err(failed)?);
        output::print(format_args!("{folder} holds {held}.\n"))?;
        Ok(Exit::Done)
    }
}
