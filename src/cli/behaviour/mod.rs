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
pub(super) enum BehaviourCommand {
    Assert(assert::Assert),
    Probe(probe::ProbeArguments),
    Monitor(monitor::Monitor),
    Refines(refines::Refines),
    Check(check::Check),
    Run(run::RunArguments),
    Lts(lts::Lts),
    Fuzz(fuzz::Fuzz),
}

impl BehaviourCommand {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        match self {
            BehaviourCommand::Assert(command) => command.run(),
            BehaviourCommand::Probe(command) => command.run(),
            BehaviourCommand::Monitor(command) => command.run(),
            BehaviourCommand::Refines(command) => command.run(),
            BehaviourCommand::Check(command) => command.run(),
            BehaviourCommand::Run(command) => command.run(),
            BehaviourCommand::Lts(command) => command.run(),
            BehaviourCommand::Fuzz(command) => command.run(),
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
