//! `run`, which narrates one random run.

use std::fmt;
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::print_json;
use super::search::Clock;
use crate::cli::model::ModelArguments;
use crate::cli::options::{SizeLimit, Translation, seconds};
use crate::cli::report::Style;
use crate::cli::{Exit, Failure, output, progress};
use crate::csp::Action;
use crate::cspm::Wanted;
use crate::encoding::{admit, encoder};
use crate::lts::budget::Bounds;
use crate::machine::cast::Cast;
use crate::machine::cost::Ledger;
use crate::machine::run::{Expectation, RunEnding, Runnable, Schedule};
use crate::property::Claim;

/// Narrate one random run of the translation, and count its cost
#[derive(Args)]
#[command(after_help = "\
The lock and request properties are watched at every step, and the run is compared with the source.

Examples:
  csp2ccs run model.csp --coordinator decentral --seed 7
  csp2ccs run model.csp --raw --steps 50
  csp2ccs run model.csp --events 100 --quiet")]
pub(in crate::cli) struct RunArguments {
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most reductions to make [default: 2000, or 10000000 with --events]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Stop when this many events have been committed, hidden ones too
    #[arg(long, value_name = "N")]
    events: Option<usize>,
    /// The most time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Also show each reduction
    #[arg(long)]
    raw: bool,
    /// Show only the cost and the ending
    #[arg(long, conflicts_with = "raw")]
    quiet: bool,
    #[command(flatten)]
    translation: Translation,
    #[command(flatten)]
    size: SizeLimit,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    model: ModelArguments,
}

impl RunArguments {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let clock = self.timeout.map(Clock::start);
        let loaded = self
            .model
            .load(Wanted::First, clock.as_ref().map(Clock::for_reading))?;
        let process = &loaded.processes[0];
        let (variant, coordinator) = (self.translation.variant, self.translation.coordinator());
        admit(
            variant,
            coordinator,
            &process.term,
            self.size.max_translation_size,
        )?;
        let bounds = Bounds {
            timeout: clock.as_ref().map(Clock::left),
            ..Bounds::default()
        };
        let meter = &bounds.start().meter();
        let runnable = encoder(variant, coordinator)(&process.term, meter)
            .and_then(|translation| Runnable::new(&translation, meter))
            .map_err(|limit| Failure::new(Exit::Unknown, limit.reason("while translating")))?;
        progress::doing(format_args!("running the translation"));
        let mut narrator = runnable.narrator();
        narrator.is_raw = self.raw;
        let mut ledger = Ledger::until(self.events);
        let steps = self.events.map_or(2000, |_| 10_000_000);
        let (seed, steps) = (self.seed, self.steps.unwrap_or(steps));
        let claims = Vec::from_iter(Claim::all().filter_map(Expectation::of_run));
        let run = runnable.run_counted(
            &process.term,
            Schedule { seed, steps },
            &claims,
            (!self.quiet).then_some(&mut narrator),
            Some(&mut ledger),
            meter,
        );
        let mut notes = if self.quiet {
            Vec::new()
        } else {
            narrator.notes
        };
        Cast::of(&process.name, &process.term, &process.components).name(&mut notes);

        let (ending, why, exit) = match &run.ending {
            RunEnding::Halted => ("halted", "No reduction is left.".to_owned(), Exit::Done),
            RunEnding::OutOfSteps if ledger.is_closed() => (
                "stopped",
                "--events raises the limit.".to_owned(),
                Exit::Done,
            ),
            RunEnding::OutOfSteps => (
                "stopped",
                "--steps raises the limit.".to_owned(),
                Exit::Done,
            ),
            RunEnding::TooLarge => (
                "stopped",
                "The state is too large for the machine.".to_owned(),
                Exit::Unknown,
            ),
            RunEnding::Stopped(limit) => (
                "stopped",
                format!("It {}.", limit.reason("there")),
                Exit::Unknown,
            ),
            RunEnding::Broke(claim, how) => (
                "refuted",
                format!("This breaks {claim}. {how}"),
                Exit::Refuted,
            ),
        };
        let trace: Vec<String> = run.trace.iter().map(Action::spell).collect();
        if self.style.json {
            print_json(json!({
                "version": 1, "process": process.name, "variant": variant,
                "coordinator": coordinator, "seed": seed, "run": notes, "trace": trace,
                "reductions": run.steps, "success": run.has_success, "followed": run.is_followed,
                "ending": ending, "reason": why, "cost": ledger.cost,
            }))?;
            return Ok(exit);
        }
        output::print(fmt::from_fn(|f| {
            writeln!(
                f,
                "{} ({variant}, {coordinator}), seed {seed}",
                process.name
            )?;
            for note in &notes {
                writeln!(f, "{:6}  {note}", note.step)?;
            }
            if !run.is_followed && exit == Exit::Done {
                writeln!(
                    f,
                    "The source had too many states to be compared with all of this run."
                )?;
            }
            if !self.quiet {
                writeln!(f, "trace: <{}>", trace.join(", "))?;
            }
            writeln!(f, "cost: {}", ledger.cost)?;
            let success = if run.has_success {
                ", with success"
            } else {
                ""
            };
            writeln!(f, "{ending} after {} reductions{success}. {why}", run.steps)
        }))?;
        Ok(exit)
    }
}
