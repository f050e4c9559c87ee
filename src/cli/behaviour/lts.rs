//! `lts`, which prints a state space.

use clap::{Args, ValueEnum};

use super::search::{Clock, SearchArguments, Switches};
use crate::cli::model::ModelArguments;
use crate::cli::options::{SizeLimit, Threads, Translation};
use crate::cli::{Exit, Failure, output, progress};
use crate::cspm::Wanted;
use crate::explore::{ClaimChecker, Options};
use crate::report::{Internal, Listing};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Whose {
    /// The process
    Source,
    /// Its translation
    Target,
}

#[derive(Clone, Copy, ValueEnum)]
enum GraphFormat {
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
    side: Whose,
    /// The notation
    #[arg(long, default_value = "aut")]
    format: GraphFormat,
    /// The label of an internal step in aut
    #[arg(long, value_name = "LABEL", default_value = "tau")]
    internal_label: Internal,
    #[command(flatten)]
    translation: Translation,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    size: SizeLimit,
    #[command(flatten)]
    switches: Switches,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    threads: Threads,
}

impl Lts {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        self.threads.apply()?;
        let clock = Clock::start(self.search.timeout);
        let loaded = self.model.load(Wanted::First, Some(clock.for_reading()))?;
        let progress =
            |what: &str, count: usize| progress::doing(format_args!("{count} states of {what}"));
        let options = Options {
            variant: self.translation.variant,
            reductions: self.switches.reductions(),
            max_translation_size: self.size.max_translation_size,
            bounds: self
                .search
                .bounds(self.model.reading(), clock.left(), &progress),
            ..Options::new(self.translation.coordinator())
        };
        let mut checker = ClaimChecker::of(&loaded.processes[0].term, &options);
        let side = match self.side {
            Whose::Source => checker.whole_source(),
            Whose::Target => checker.whole_target(),
        };
        let unknown = |reason: String| Failure::new(Exit::Unknown, reason);
        let side = side.map_err(|obstacle| unknown(obstacle.reason()))?;
        let listing = Listing::new(side, checker.alphabet.clone());
        if !listing.keeps_bisimilarity() {
            output::note(
                "note: dead announcements are left out, which keeps traces and coupled similarity \
                 but maybe not bisimilarity; --without dead-offers,doomed-attempts keeps them",
            );
        }
        match self.format {
            GraphFormat::Aut => output::print(listing.aut(self.internal_label)),
            GraphFormat::Dot => output::print(listing.dot()),
            GraphFormat::Svg => {
                let meter = self
                    .search
                    .bounds(self.model.reading(), clock.left(), &progress)
                    .start()
                    .meter();
                let picture = listing.svg(&meter);
                output::print(picture.map_err(|limit| unknown(limit.reason("while drawing")))?)
            }
        }?;
        Ok(Exit::Done)
    }
}
