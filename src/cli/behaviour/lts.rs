//! `lts`, which prints a state space.

use clap::{Args, ValueEnum};

use super::search::{Search, Ticker};
use crate::cli::model::Model;
use crate::cli::options::Translation;
use crate::cli::{Exit, Failure, output};
use crate::csp;
use crate::encoding::encode;
use crate::explore::{Checker, Subject};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Side {
    /// The process
    Source,
    /// Its translation
    Target,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Aldebaran, for mCRL2 and CADP
    Aut,
    /// For Graphviz
    Dot,
    /// A picture
    Svg,
}

/// Print a state space
#[derive(Args)]
#[command(after_help = "\
Examples:
  csp2ccs lts model.csp > source.aut
  csp2ccs lts model.csp --side target --coordinator decentral --format svg > target.svg")]
pub(in crate::cli) struct Lts {
    /// Whose states
    #[arg(long, default_value = "source")]
    side: Side,
    /// The notation
    #[arg(long, default_value = "aut")]
    format: Format,
    #[command(flatten)]
    translation: Translation,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    model: Model,
}

impl Lts {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let process = self.model.load_first()?;
        let (variant, coordinator) = (self.translation.variant, self.translation.coordinator());
        let subject = Subject {
            source: &process.term,
            coordinator,
            encode: &|source: &csp::Term| encode(variant, coordinator, source),
            reductions: self.search.reductions(),
        };
        let space = {
            let ticker = Ticker::new();
            let progress =
                |what: &str, count: usize| ticker.show(format_args!("{count} states of {what}"));
            Checker::new(subject, self.search.budget(&progress)).space(self.side == Side::Source)
        };
        let space = space.map_err(|reason| Failure::new(Exit::Unknown, reason))?;
        if !space.keeps_bisimilarity() {
            output::note(
                "note: dead announcements are left out, which keeps traces and coupled similarity but \
                 maybe not bisimilarity; --without dead-offers,doomed-attempts keeps them",
            );
        }
        match self.format {
            Format::Aut => output::print(space.aut()),
            Format::Dot => output::print(space.dot()),
            Format::Svg => output::print(space.svg()),
        }?;
        Ok(Exit::Done)
    }
}
