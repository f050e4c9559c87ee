//! The flags that set limits.

use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::cspm::Limits;
use crate::limit::Limit;

/// What a user has to change when `limit` is reached.
pub(super) fn flag(limit: Limit) -> &'static str {
    match limit {
        Limit::States | Limit::StateSize => "--max-states",
        Limit::Time => "--timeout",
        Limit::Memory => "--max-memory",
        Limit::AddressSpace => limit.field(),
        Limit::InputBytes => "--max-input-bytes",
        Limit::Depth => "--max-depth",
        Limit::Evaluation => "--max-evaluation",
        Limit::SetSize => "--max-set-size",
        Limit::ControlPoints => "--max-control-points",
        Limit::TermSize => "--max-term-size",
        Limit::TranslationSize => "--max-translation-size",
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits on reading", about = None, long_about = None)]
#[group(id = "reading-limits")]
struct Flags {
    /// Most bytes in the file, with the files that it includes
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_input_bytes)]
    max_input_bytes: usize,
    /// Deepest nesting of brackets, operators or function calls
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_depth)]
    max_depth: usize,
    /// Most evaluation steps for one process; for one operator in a search
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_evaluation)]
    max_evaluation: usize,
    /// Most values in a set or sequence that has to be listed
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_set_size)]
    max_set_size: usize,
    /// Most control points in one process, counted once for each value of their variables
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_control_points)]
    max_control_points: usize,
    /// Most operators and listed events in a core term
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_term_size)]
    max_term_size: usize,
}

impl FromArgMatches for Limits {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let flags = Flags::from_arg_matches(matches)?;
        Ok(Limits {
            max_input_bytes: flags.max_input_bytes,
            max_depth: flags.max_depth,
            max_evaluation: flags.max_evaluation,
            max_set_size: flags.max_set_size,
            max_control_points: flags.max_control_points,
            max_term_size: flags.max_term_size,
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|limits| *self = limits)
    }
}

impl Args for Limits {
    fn group_id() -> Option<clap::Id> {
        Flags::group_id()
    }

    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}
