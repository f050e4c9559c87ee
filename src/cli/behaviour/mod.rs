//! The commands that run a translation.

mod check;
mod fuzz;
mod lts;
mod run;
mod search;

use super::{Exit, Failure, output};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Check(check::Check),
    Run(run::Run),
    Lts(lts::Lts),
    Fuzz(fuzz::Fuzz),
}

impl Command {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        match self {
            Command::Check(command) => command.run(),
            Command::Run(command) => command.run(),
            Command::Lts(command) => command.run(),
            Command::Fuzz(command) => command.run(),
        }
    }
}

fn print_json(document: serde_json::Value) -> Result<(), Failure> {
    output::print(format_args!("{document:#}\n"))
}
