//! `monitor`, which checks a log against a model.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use serde_json::json;

use crate::cli::model::Reading;
use crate::cli::options::seconds;
use crate::cli::report::Style;
use crate::cli::{Exit, Failure, json, output, progress};
use crate::csp::Event;
use crate::explore::witness::listed;
use crate::monitor::{Options, Outcome, Until, Verdict, monitor};

/// Check that a system's log is a trace of a process
#[derive(Args)]
#[command(after_help = "\
Exits with 0 if the log is a trace, and with 1 at the first line that the process cannot perform.
A line that is no event of the model is an error, with exit 2.

Examples:
  csp2ccs monitor model.csp today.log -p SYSTEM
  tail -f today.log | csp2ccs monitor model.csp - -p SYSTEM --only enter,leave")]
pub(in crate::cli) struct Monitor {
    /// A CSPM file, a core term if its name ends in .sexp, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// One event on each line, as in send.0.true; or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    log: PathBuf,
    /// A process expression in the file's scope [default: MAIN, else the first process in the
    /// file's assertions, else its last process without parameters]
    #[arg(short, long, value_name = "EXPR")]
    process: Option<String>,
    /// The log has just these channels, and the process's other events happen unseen
    #[arg(long, value_name = "CHANNEL,...", value_delimiter = ',')]
    only: Vec<String>,
    /// The most states that the process may be in at one time
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    max_states: usize,
    /// Give up after this long, with exit code 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    reading: Reading,
}

fn events(count: u64) -> String {
    format!("{count} event{}", if count == 1 { "" } else { "s" })
}

fn spelled(events: &[Event]) -> Vec<String> {
    events.iter().map(Event::spell).collect()
}

/// The verdict's word, and what is said of it.
fn in_words(outcome: &Outcome, log: &str) -> (&'static str, Vec<String>) {
    let (process, before) = (&outcome.process, events(outcome.events));
    match &outcome.verdict {
        Verdict::Accepted => (
            "holds",
            vec![format!("{log} is a trace of {process}, with {before}.")],
        ),
        Verdict::Unknown(reason) => ("unknown", vec![reason.clone()]),
        Verdict::Rejected {
            line,
            text,
            possible,
        } => {
            let text = text.replace(char::is_control, "\u{fffd}");
            let instead = match possible.is_empty() {
                true => "No event was possible there.".to_owned(),
                false => format!("Possible there: {}.", listed(spelled(possible), "or")),
            };
            let cause = match outcome.events {
                0 => format!("{process} cannot start with this."),
                _ => format!("{process} cannot perform this after the {before} before it."),
            };
            (
                "refuted",
                vec![format!("{log}, line {line}: {text}"), cause, instead],
            )
        }
    }
}

impl Monitor {
    fn show(&self, outcome: &Outcome, log: &str) -> Result<(), Failure> {
        let (word, lines) = in_words(outcome, log);
        if !self.style.json {
            return output::print(format_args!("{word:7}  {}\n", lines.join("\n         ")));
        }
        let mut result = json!({"process": outcome.process, "log": log, "verdict": word, "events": outcome.events});
        match &outcome.verdict {
            Verdict::Accepted => {}
            Verdict::Unknown(reason) => result["reason"] = json!(reason),
            Verdict::Rejected {
                line,
                text,
                possible,
            } => {
                (result["line"], result["event"]) = (json!(line), json!(text));
                (result["possible"], result["counterexample"]) =
                    (json!(spelled(possible)), json!(lines));
            }
        }
        json::print(json!({"version": 1, "results": [result]}))
    }

    pub(super) fn run(self) -> Result<Exit, Failure> {
        let is_piped = self.log == Path::new("-");
        if is_piped && self.file == self.log {
            return Err(Failure::usage(
                "the model and the log cannot both come from standard input",
            ));
        }
        let name = if is_piped {
            "<stdin>".to_owned()
        } else {
            self.log.display().to_string()
        };
        let log: Box<dyn Read + Send> = match is_piped {
            true => Box::new(io::stdin()),
            false => Box::new(
                File::open(&self.log)
                    .map_err(|cause| Failure::usage(format!("cannot read {name}: {cause}")))?,
            ),
        };
        let deadline = self.timeout.map(|timeout| Instant::now() + timeout);
        let mut script = self.reading.open(&self.file, deadline)?;
        // A live log may be silent for hours, which is no work to tell of.
        let is_file = !is_piped && self.log.is_file();
        let count = |_: &str, count: usize| {
            if is_file {
                progress::doing(format_args!("checking {name}: {count}"));
            }
        };
        match is_file {
            true => progress::doing(format_args!("checking {name}")),
            false => progress::pause(),
        }
        let mut search = self
            .reading
            .search_options(deadline.map(|end| end.saturating_duration_since(Instant::now())));
        (search.bounds.max_states, search.bounds.progress) = (self.max_states, &count);
        let options = Options {
            process: self.process.clone(),
            logged: self.only.clone(),
            search,
        };
        let outcome = match deadline.filter(|_| !is_file) {
            Some(deadline) => monitor(&mut script, &name, Until::new(log, deadline), &options)?,
            None => monitor(&mut script, &name, log, &options)?,
        };
        outcome.choice.iter().for_each(output::note);
        self.reading.warn(&outcome.warnings)?;
        self.show(&outcome, &name)?;
        Ok(match outcome.verdict {
            Verdict::Accepted => Exit::Done,
            Verdict::Rejected { .. } => Exit::Refuted,
            Verdict::Unknown(_) => Exit::Unknown,
        })
    }
}
