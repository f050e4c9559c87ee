//! The commands that explore or run a model or its translation.

mod asides;
mod assert;
mod check;
mod fuzz;
mod lts;
mod monitor;
mod probe;
mod refines;
mod run;
mod search;

use std::path::{Path, PathBuf};

use super::destination::Destination;
use super::json::print as print_json;
use super::{Exit, Failure};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Assert(assert::Assert),
    Probe(probe::Probe),
    Monitor(monitor::Monitor),
    Refines(refines::Refines),
    Check(check::Check),
    Run(run::Run),
    Lts(lts::Lts),
    Fuzz(fuzz::Fuzz),
}

impl Command {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        match self {
            Command::Assert(command) => command.run(),
            Command::Probe(command) => command.run(),
            Command::Monitor(command) => command.run(),
            Command::Refines(command) => command.run(),
            Command::Check(command) => command.run(),
            Command::Run(command) => command.run(),
            Command::Lts(command) => command.run(),
            Command::Fuzz(command) => command.run(),
        }
    }
}

/// For `--report`. Fails before the search rather than after it, and before a slip could overwrite
/// a model.
fn reserve(path: &Path, inputs: &[PathBuf]) -> Result<Destination, Failure> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension != "html" && extension != "htm" {
        let path = path.display();
        return Err(Failure::usage(format!(
            "--report: cannot write {path}: its name must end in .html"
        )));
    }
    Destination::new(path, inputs)
}
