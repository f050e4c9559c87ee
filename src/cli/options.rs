//! Options that several commands share.

use std::fmt;
use std::num::NonZero;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum};

use super::Failure;
use super::model::LoweredProcess;
use crate::csp::EventSet;
use crate::encoding::{Coordinator, Variant};
use crate::property::Claim;
use crate::property::Renaming;

/// Which translation.
#[derive(Args)]
pub(super) struct Translation {
    /// The coordinator [default: both; central where one thing is printed]
    #[arg(long)]
    coordinator: Option<Coordinator>,
    /// The reading of the paper
    #[arg(long, default_value = "repaired")]
    pub(super) variant: Variant,
}

impl Translation {
    pub(super) fn coordinators(&self) -> Vec<Coordinator> {
        self.coordinator
            .map_or(Coordinator::ALL.to_vec(), |chosen| vec![chosen])
    }

    /// The coordinator for a command that prints one thing.
    pub(super) fn coordinator(&self) -> Coordinator {
        self.coordinator.unwrap_or(Coordinator::Central)
    }
}

/// How large a translation may be.
#[derive(Args)]
pub(super) struct SizeLimit {
    /// The most operators in a translation
    #[arg(long, value_name = "N", default_value_t = crate::encoding::DEFAULT_MAX_SIZE)]
    pub(super) max_translation_size: usize,
}

/// How many cores a search uses.
#[derive(Args)]
pub(super) struct Threads {
    /// How many threads search at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

impl Threads {
    pub(super) fn apply(&self) -> Result<(), Failure> {
        limit_threads(self.jobs)
    }
}

/// Starts the threads of all searches to come. More than there are cores would gain nothing.
pub(super) fn limit_threads(jobs: Option<NonZero<usize>>) -> Result<(), Failure> {
    let (Some(jobs), Ok(cores)) = (jobs, std::thread::available_parallelism()) else {
        return Ok(());
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(cores).get());
    (pool.build_global()).map_err(|cause| Failure::usage(format!("cannot start a thread: {cause}")))
}

/// What `prove` and `export` can be asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Provable {
    LoweringAgrees,
    Claim(Claim),
}

impl ValueEnum for Provable {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Provable>> = LazyLock::new(|| {
            let claims = Claim::all().map(Provable::Claim);
            [Provable::LoweringAgrees]
                .into_iter()
                .chain(claims)
                .collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let help = "The core term has the traces, failures and divergences of the model";
        match self {
            Provable::LoweringAgrees => Some(PossibleValue::new(self.to_string()).help(help)),
            Provable::Claim(claim) => claim.to_possible_value(),
        }
    }
}

impl fmt::Display for Provable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Provable::LoweringAgrees => f.pad("lowering-agrees"),
            Provable::Claim(claim) => claim.fmt(f),
        }
    }
}

impl serde::Serialize for Provable {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Which properties.
#[derive(Args)]
pub(super) struct Properties {
    /// A property; may be repeated [default: see above]
    #[arg(long = "property", value_name = "NAME")]
    properties: Vec<Claim>,
}

impl Properties {
    /// Those that were named, if any were.
    pub(super) fn named(&self) -> Option<Vec<Claim>> {
        Some(self.properties.clone()).filter(|named| !named.is_empty())
    }

    /// Those that were named, or else those claimed for `coordinator` that are `usual`.
    pub(super) fn chosen(
        &self,
        coordinator: Coordinator,
        usual: impl Fn(Claim) -> bool,
    ) -> Vec<Claim> {
        let wanted = |property: &Claim| match self.properties.as_slice() {
            [] => property.is_claimed_for(coordinator) && usual(*property),
            named => named.contains(property),
        };
        Claim::all().filter(wanted).collect()
    }
}

/// Which renaming.
#[derive(Args)]
pub(super) struct Rename {
    /// The renaming for name-invariant [default: an injective one that moves every event]
    #[arg(long, value_name = "OLD=NEW,...")]
    rename: Option<Renaming>,
}

impl Rename {
    /// The renaming for each of `processes`. An event that none of them has is a slip.
    pub(super) fn for_each(&self, processes: &[LoweredProcess]) -> Result<Vec<Renaming>, Failure> {
        let events: Vec<EventSet> = processes.iter().map(|p| p.term.events()).collect();
        let Some(given) = &self.rename else {
            return Ok(events.iter().map(Renaming::moving).collect());
        };
        let mut listed = given.domain();
        let Some(old) = listed.find(|old| !events.iter().any(|set| set.contains(old))) else {
            return Ok(vec![given.clone(); processes.len()]);
        };
        let (start, new) = (format!("{old}."), given.apply(old));
        let all = events.iter().flat_map(EventSet::iter);
        let fields = all.filter_map(|event| event.as_str().strip_prefix(&start));
        let pairs = fields.map(|fields| format!("{old}.{fields}={new}.{fields}"));
        let advice = match Vec::from_iter(pairs.take(2)).join(",") {
            none if none.is_empty() => "`csp2ccs lower` shows their events".to_owned(),
            pairs => format!("`{old}` takes fields, so rename each of its events, as in {pairs}"),
        };
        Err(Failure::usage(format!(
            "--rename: no chosen process has the event `{old}`; {advice}"
        )))
    }
}

/// The time for a command that gives no verdicts.
#[derive(Args)]
pub(super) struct Timeout {
    /// Give up after this long, with exit code 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

impl Timeout {
    /// When the time ends, if it starts now.
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.timeout.map(|limit| Instant::now() + limit)
    }
}

/// Reads the value of `--timeout`.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    /// Far beyond any run, and small enough to add to an `Instant`.
    const LONGEST: f64 = 1e9;
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::from_secs_f64(seconds.min(LONGEST))),
        _ => Err("expected a number of seconds".to_owned()),
    }
}
