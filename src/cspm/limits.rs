//! The bounds that keep reading a file quick, whatever it holds.

use std::time::Instant;

use super::fault::Result;
use crate::limit::Limit;
use crate::lts::budget::Meter;

const DEFAULT: Limits = Limits {
    max_input_bytes: 16 << 20,
    max_depth: 50_000,
    max_evaluation: 50_000_000,
    max_set_size: 1_000_000,
    max_control_points: 1_000_000,
    max_term_size: 5_000_000,
};

/// How far reading may go. Passing a limit is an error that names it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Most bytes in the file, with the files that it includes
    pub max_input_bytes: usize,
    /// Deepest nesting of brackets, operators or function calls
    pub max_depth: usize,
    /// Most evaluation steps for one process
    pub max_evaluation: usize,
    /// Most values in a set or sequence that has to be listed
    pub max_set_size: usize,
    /// Most control points in one process, counted once for each value of their variables
    pub max_control_points: usize,
    /// Most operators and listed events in a core term
    pub max_term_size: usize,
}

impl Default for Limits {
    fn default() -> Self {
        DEFAULT
    }
}

/// What termination is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// An event like any other, as in FDR. The operands of a parallel share it, it can be refused,
    /// and the process is then deadlocked.
    #[default]
    Fdr,
    /// A signal that nobody can hold back, as in Roscoe's books, and no deadlock. That is FDR's
    /// reading with `; SKIP` after each operand of a parallel and each side of an assertion, and
    /// with an endless loop after a process that is to be free of deadlock.
    Signal,
}

/// How a model is read, how far, and until when.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The bounds on sizes.
    pub limits: Limits,
    /// Work that is not done by then ends in an error for which [`super::Error::is_timeout`] holds.
    pub deadline: Option<Instant>,
    /// The most resident bytes of the whole program. This is watched on Linux only.
    pub max_memory: Option<usize>,
    /// What termination is. A core term has no other reading than its own.
    pub termination: Termination,
}

impl Options {
    /// These limits and this deadline.
    pub fn new(limits: Limits, deadline: Option<Instant>) -> Self {
        Self {
            limits,
            deadline,
            ..Self::default()
        }
    }

    pub(crate) fn meter(&self) -> Meter {
        Meter::until(self.deadline, self.max_memory)
    }

    pub(super) fn check_deadline(&self) -> Result<()> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Limit::Time.into()),
            _ => Ok(()),
        }
    }
}
