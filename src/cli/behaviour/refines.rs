//! `refines`, which stands in for FDR's command of that name.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgAction, Args, ValueEnum, ValueHint};

use crate::cli::model::Reading;
use crate::cli::options::{limit_threads, seconds};
use crate::cli::{Exit, Failure, output, progress};
use crate::refines::{Layout, Options, Report, banner, check};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum OutputFormat {
    /// Text with ANSI colours
    #[value(alias = "color")]
    Colour,
    /// Text
    Plain,
    /// One line for each file
    Json,
    /// One line for each result, as it comes
    #[value(name = "framed_json")]
    FramedJson,
}

fn lacking(_: &str) -> Result<String, &'static str> {
    Err("csp2ccs does not have this flag of FDR's")
}

/// Decide assertions with the flags, output and exit codes of FDR's `refines`
#[derive(Args)]
#[command(
    version,
    display_name = "csp2ccs",
    disable_version_flag = true,
    infer_long_args = true,
    args_override_self = true,
    mut_arg("max_control_points", |arg| arg.default_value("5000000")),
    after_help = "\
csp2ccs also runs this command when it is started under the name `refines`. It is not FDR.

A failed assertion exits with 0. In the JSON formats so does all else that is not bad usage. In
text, a file that does not load exits with 2, and an assertion without a verdict with 3.

Examples:
  csp2ccs refines --format json --divide model.csp
  ln -s \"$(command -v csp2ccs)\" ~/bin/refines && refines --brief model.csp"
)]
pub(in crate::cli) struct Refines {
    /// CSPM files, or - for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The form of the output; there is no xml and no yaml
    #[arg(short, long, default_value = "colour")]
    format: OutputFormat,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    /// In text, give one verdict for each assertion, and no counterexample
    #[arg(short, long)]
    brief: bool,
    /// Add what each component did in a counterexample
    #[arg(short, long)]
    divide: bool,
    /// Also give a counterexample's trace with its hidden events named
    #[arg(long)]
    reveal_taus: bool,
    /// Check the types, and stop
    #[arg(short, long)]
    typecheck: bool,
    /// Print csp2ccs's version
    #[arg(short, long, action = ArgAction::Version)]
    version: (),
    /// How many threads search [default: one for each core]
    #[arg(long, value_name = "N")]
    refinement_bfs_workers: Option<usize>,
    /// Ignored, since it changes no verdict
    #[arg(long, value_name = "KIND")]
    compiler_leaf_compression: Option<String>,
    /// Ignored, since it changes no verdict
    #[arg(long, value_name = "on|off")]
    compiler_reuse_machines: Option<String>,
    #[arg(long, hide = true, value_parser = lacking)]
    archive: Option<String>,
    #[arg(long, hide = true, value_parser = lacking)]
    remote: Option<String>,
    #[arg(long, hide = true, value_parser = lacking)]
    remote_path: Option<String>,
    /// The most states in one state space
    #[arg(long, value_name = "N", default_value_t = 50_000_000)]
    max_states: usize,
    /// The most time for one assertion [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    reading: Reading,
}

fn print_json(report: &Report) -> Result<(), Failure> {
    let line = serde_json::to_string(report).map_err(Failure::usage)?;
    output::print(format_args!("{line}\n"))
}

impl Refines {
    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        // Some callers take anything on standard error for a crash.
        progress::pause();
        limit_threads(self.refinement_bfs_workers.and_then(NonZero::new))?;
        let tell = |what: &str, count: usize| match count {
            _ if self.quiet => {}
            0 => progress::doing(what),
            _ => progress::doing(format_args!("{count} states of {what}")),
        };
        let mut search = self.reading.search_options(self.timeout);
        (search.bounds.max_states, search.bounds.progress) = (self.max_states, &tell);
        let options = Options {
            divides: self.divide,
            reveals_taus: self.reveal_taus,
            only_typechecks: self.typecheck,
            search,
        };
        let layout = Layout {
            is_brief: self.brief,
            has_colour: self.format == OutputFormat::Colour,
        };
        let is_text = matches!(self.format, OutputFormat::Colour | OutputFormat::Plain);
        if is_text {
            output::print(banner())?;
        }
        let mut exit = Exit::Done;
        for file in &self.files {
            let mut written: Result<(), Failure> = Ok(());
            let report = check(file, &options, |frame| match self.format {
                _ if written.is_err() => {}
                OutputFormat::Json => {}
                OutputFormat::FramedJson => written = print_json(frame),
                OutputFormat::Colour | OutputFormat::Plain => {
                    written = output::print(frame.text(layout))
                }
            });
            written?;
            if self.format == OutputFormat::Json {
                print_json(&report)?;
            }
            if (is_text && report.has_errors())
                || (self.reading.is_strict() && (report.has_errors() || report.has_warnings()))
            {
                exit = Exit::BadInput;
            } else if is_text && report.has_unknown() && exit == Exit::Done {
                exit = Exit::Unknown;
            }
        }
        Ok(exit)
    }
}
