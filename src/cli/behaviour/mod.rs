//! The commands that run a translation.

use super::{Exit, Failure};

#[derive(clap::Subcommand)]
pub(super) enum Command {}

impl Command {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        match self {}
    }
}
