//! `lower` and `encode`, which print a term.

use clap::{Args, ValueEnum};

use super::model::Model;
use super::options::Translation;
use super::{Exit, Failure, output};
use crate::encoding::encode;
use crate::export::latex;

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
    model: Model,
}

impl Lower {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let term = self.model.load_first()?.term;
        let text = match self.format {
            SourceFormat::Text => term.to_cspm(),
            SourceFormat::Sexp => term.to_sexp(),
        };
        output::print(format_args!("{}\n", text.trim_end()))?;
        Ok(Exit::Done)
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
    model: Model,
}

impl Encode {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let source = self.model.load_first()?.term;
        let (variant, coordinator) = (self.translation.variant, self.translation.coordinator());
        let target = encode(variant, coordinator, &source);
        match self.format {
            TargetFormat::Text => output::print(format_args!("{target}\n"))?,
            TargetFormat::Sexp => output::print(format_args!("{}\n", target.sexp()))?,
            TargetFormat::Latex => output::print(latex::document(&target))?,
        }
        Ok(Exit::Done)
    }
}
