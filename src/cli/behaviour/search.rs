//! The limits and switches of a search.

use std::time::{Duration, Instant};

use crate::cli::model::Reading;
use crate::cli::options::seconds;
use crate::explore::{Reduction, Reductions};
use crate::lts::budget::Bounds;

/// The limits of a search.
#[derive(clap::Args)]
pub(super) struct SearchArguments {
    /// The most states in one state space
    #[arg(long, value_name = "N", default_value_t = 5_000_000)]
    max_states: u32,
    /// The most time for one process
    #[arg(long, value_name = "SECONDS", default_value = "40", value_parser = seconds)]
    pub(super) timeout: Duration,
}

impl SearchArguments {
    pub(super) fn bounds<'a>(
        &self,
        reading: &Reading,
        timeout: Duration,
        progress: &'a (dyn Fn(&str, usize) + Sync),
    ) -> Bounds<'a> {
        Bounds {
            max_states: self.max_states as usize,
            timeout: Some(timeout),
            max_memory: Some(reading.max_memory()),
            progress,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Switches {
    /// Switch a reduction off; may be repeated
    #[arg(long, value_name = "REDUCTION", value_delimiter = ',')]
    without: Vec<Reduction>,
    /// Switch every reduction off
    #[arg(long)]
    unreduced: bool,
}

impl Switches {
    pub(super) fn reductions(&self) -> Reductions {
        match self.unreduced {
            true => Reductions::NONE,
            false => Reductions::ALL.without(&self.without),
        }
    }
}

/// The time for one piece of work. The first piece pays for reading the model too.
pub(super) struct Clock {
    began: Instant,
    timeout: Duration,
}

impl Clock {
    pub(super) fn start(timeout: Duration) -> Self {
        let began = Instant::now();
        Clock { began, timeout }
    }

    /// Reading gets at least a second, so that a short timeout still gives verdicts.
    pub(super) fn for_reading(&self) -> Instant {
        self.began + self.timeout.max(Duration::from_secs(1))
    }

    pub(super) fn left(&self) -> Duration {
        self.timeout.saturating_sub(self.began.elapsed())
    }
}
