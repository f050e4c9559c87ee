//! The bounds that keep reading a file quick, whatever it holds.

use std::time::Instant;

use super::fault::{Fault, Result};

const DEFAULT: Limits = Limits {
    max_input_bytes: 16 << 20,
    max_depth: 50_000,
    max_evaluation: 50_000_000,
    max_set_size: 1_000_000,
    max_control_points: 1_000_000,
    max_term_size: 5_000_000,
};

/// How far reading may go. Passing a limit is an error that names its flag.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Limits on reading", about = None, long_about = None)]
#[group(id = "reading-limits")]
#[non_exhaustive]
pub struct Limits {
    /// Most bytes in the file, with the files that it includes
    #[arg(long, value_name = "N", default_value_t = DEFAULT.max_input_bytes)]
    pub max_input_bytes: usize,
    /// Deepest nesting of brackets, operators or function calls
    #[arg(long, value_name = "N", default_value_t = DEFAULT.max_depth)]
    pub max_depth: usize,
    /// Most evaluation steps for one process
    #[arg(long, value_name = "N", default_value_t = DEFAULT.max_evaluation)]
    pub max_evaluation: usize,
    /// Most values in a set or sequence that has to be listed
    #[arg(long, value_name = "N", default_value_t = DEFAULT.max_set_size)]
    pub max_set_size: usize,
    /// Most control points in one process, counted once for each value of their variables
    #[arg(long, value_name = "N", default_value_t = DEFAULT.max_control_points)]
    pub max_control_points: usize,
    /// Most operators and listed events in a core term
    #[arg(long, value_name = "N", default_value_t = DEFAULT.max_term_size)]
    pub max_term_size: usize,
}

impl Default for Limits {
    fn default() -> Self {
        DEFAULT
    }
}

/// How far, and until when, reading and lowering may go.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The bounds on sizes.
    pub limits: Limits,
    /// Work that is not done by then ends in an error for which [`super::Error::is_timeout`] holds.
    pub deadline: Option<Instant>,
}

impl Options {
    /// These limits and this deadline.
    pub fn new(limits: Limits, deadline: Option<Instant>) -> Self {
        Self { limits, deadline }
    }

    pub(super) fn check_deadline(&self) -> Result<()> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Fault::timeout()),
            _ => Ok(()),
        }
    }
}
