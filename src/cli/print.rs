//! `lower` and `encode`, which print a term.

use std::fmt::{self, Display};
use std::time::Instant;

use clap::{Args, ValueEnum};

use super::model::ModelArguments;
use super::options::{SizeLimit, Timeout, Translation};
use super::{Exit, Failure, output, progress};
use crate::cspm::Wanted;
use crate::deadline::within;
use crate::encoding::{admit, encode};
use crate::export::latex;

/// Prints what `render` gives, or nothing if `deadline` comes first.
fn print_in_time<T: Display>(
    deadline: Option<Instant>,
    render: impl FnOnce() -> T + Send + 'static,
) -> Result<Exit, Failure> {
    match deadline {
        // The text need not be held whole.
        None => output::print(render())?,
        Some(_) => {
            let late = || Failure::new(Exit::Unknown, "the time ran out; --timeout sets the limit");
            output::print(within(deadline, || render().to_string()).ok_or_else(late)?)?;
        }
    }
    Ok(Exit::Done)
}

#[derive(Clone, Copy, ValueEnum)]
enum SourceFormat {
    /// CSPM
    Text,
    /// (csp 1 S)
    Sexp,
}

/// Print the core term that a process lowers to
#[derive(Args)]
#[command(after_help = "\
Examples:
  csp2ccs lower model.csp -p 'BUFF(2)'
  csp2ccs lower model.csp --format sexp > model.sexp")]
pub(super) struct Lower {
    /// The notation
    #[arg(long, default_value = "text")]
    format: SourceFormat,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    model: ModelArguments,
}

impl Lower {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let deadline = self.timeout.deadline();
        let term = self
            .model
            .load(Wanted::First, deadline)?
            .processes
            .swap_remove(0)
            .term;
        progress::doing("printing");
        print_in_time(deadline, move || {
            let text = match self.format {
                SourceFormat::Text => term.to_cspm(),
                SourceFormat::Sexp => term.to_sexp(),
            };
            format!("{}\n", text.trim_end())
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum TargetFormat {
    /// Plain text
    Text,
    /// (pi 1 T)
    Sexp,
    /// A LaTeX document in the paper's notation
    Latex,
}

/// Print the translation of a process
#[derive(Args)]
#[command(after_help = "\
Examples:
  csp2ccs encode model.csp --coordinator decentral
  csp2ccs encode model.csp --format latex > model.tex")]
pub(super) struct Encode {
    /// The notation
    #[arg(long, default_value = "text")]
    format: TargetFormat,
    #[command(flatten)]
    translation: Translation,
    #[command(flatten)]
    size: SizeLimit,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    model: ModelArguments,
}

impl Encode {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let deadline = self.timeout.deadline();
        let source = self
            .model
            .load(Wanted::First, deadline)?
            .processes
            .swap_remove(0)
            .term;
        let (variant, coordinator) = (self.translation.variant, self.translation.coordinator());
        progress::doing("translating");
        admit(
            variant,
            coordinator,
            &source,
            self.size.max_translation_size,
        )?;
        print_in_time(deadline, move || {
            let target = encode(variant, coordinator, &source);
            fmt::from_fn(move |f| match self.format {
                TargetFormat::Text => writeln!(f, "{target}"),
                TargetFormat::Sexp => writeln!(f, "{}", target.sexp()),
                TargetFormat::Latex => write!(f, "{}", latex::document(&target)),
            })
        })
    }
}
