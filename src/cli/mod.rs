//! The command line: arguments and reporting.

mod behaviour;
mod destination;
mod failure;
mod json;
mod limits;
mod model;
mod options;
mod output;
mod print;
mod progress;
mod proofs;
mod report;
mod typecheck;
mod values;

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use failure::{Exit, Failure};

/// Address space only: pages are used as recursion reaches them.
const STACK_BYTES: usize = 256 << 20;

const HELP: &str = "\
Examples:
  csp2ccs assert model.csp             decide the model's assertions
  csp2ccs assert model.csp --prove     have Coq prove the verdicts
  csp2ccs probe model.csp -p 'SYS(3)'  step through a process
  csp2ccs monitor model.csp today.log  check a system's log against the model
  csp2ccs encode model.csp             print its translation into the pi calculus
  csp2ccs prove model.csp              have Coq prove that translation right

Exit codes:
  0  everything asked for is proved or holds
  1  something is refuted
  2  bad input or usage
  3  nothing is refuted, but something is unknown
  4  the prover is missing, crashed or rejected an obligation";

/// A checker for CSPM: decides a model's assertions, has Coq prove them, and encodes CSP into the pi calculus
#[derive(Parser)]
#[command(name = "csp2ccs", version, after_help = HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Behaviour(behaviour::BehaviourCommand),
    Typecheck(typecheck::Typecheck),
    Prove(proofs::Prove),
    Export(proofs::Export),
    Encode(print::Encode),
    Lower(print::Lower),
    Library(proofs::LibraryCommand),
    Cache(proofs::CacheCommand),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:\n  source <(csp2ccs completions bash)")]
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self) -> Result<Exit, Failure> {
        match self {
            Command::Prove(command) => command.run(),
            Command::Export(command) => command.run(),
            Command::Library(command) => command.run(),
            Command::Cache(command) => command.run(),
            Command::Encode(command) => command.run(),
            Command::Lower(command) => command.run(),
            Command::Typecheck(command) => command.run(),
            Command::Behaviour(command) => command.run(),
            Command::Completions { shell } => {
                let mut script: Vec<u8> = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "csp2ccs", &mut script);
                output::print(String::from_utf8_lossy(&script))?;
                Ok(Exit::Done)
            }
        }
    }
}

/// This process's arguments. Under the name `refines` it is that command.
fn arguments() -> Vec<OsString> {
    let mut given = Vec::from_iter(env::args_os());
    if given
        .first()
        .and_then(|program| Path::new(program).file_stem())
        == Some("refines".as_ref())
    {
        given.splice(..1, ["csp2ccs".into(), "refines".into()]);
    }
    given
}

/// Runs the command that this process's arguments ask for.
pub fn main() -> ExitCode {
    crate::limit::name_settings(limits::flag);
    let matches = Arguments::command().get_matches_from(arguments());
    let wants_json = (matches.subcommand())
        .is_some_and(|(_, options)| matches!(options.try_get_one("json"), Ok(Some(&true))));
    let arguments = Arguments::from_arg_matches(&matches);
    let command = arguments.unwrap_or_else(|error| error.exit()).command;
    progress::doing("reading the input");
    let worker = thread::Builder::new().stack_size(STACK_BYTES);
    let (alive, ended) = mpsc::channel::<()>();
    let work = move || {
        let _alive = alive;
        command.run()
    };
    let outcome = match worker.spawn(work) {
        Ok(running) => {
            progress::show_until(&ended);
            let ended = running.join();
            ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        }
        Err(cause) => Err(Failure::usage(format!("cannot start a thread: {cause}"))),
    };
    if let (true, Err(failure)) = (wants_json, &outcome) {
        json::print_failure(failure);
    }
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}
