//! What a search is asked to watch, and what it can find.

use super::budget::Meter;
use super::graph::Label;
use super::system::{Packed, Stable};
use crate::fault::Result;

/// What an observer remembers of a trace. It starts at 0.
pub(crate) type Memory = u32;

pub(crate) enum Reaction {
    Follows(Memory),
    Ignores,
    Forbids,
}

/// A deterministic automaton that runs beside a system, and says what that may do.
pub(crate) trait Observer<Context>: Sync {
    /// If not, its memory is always 0, and takes no room in the states.
    const REMEMBERS: bool;

    /// Comes before any other question about `memories`.
    fn prepare(&mut self, _memories: &[Memory], _: &mut Context, _: &Meter) -> Result<()> {
        Ok(())
    }

    /// Whether nothing from here on matters.
    fn allows_all(&self, _memory: Memory) -> bool {
        false
    }

    /// Whether the search has found what it looks for.
    fn is_goal(&self, _memory: Memory) -> bool {
        false
    }

    fn after(&self, memory: Memory, label: Label) -> Reaction;

    /// Whether a state may refuse all but `offer`, which comes in any order and with repetitions.
    fn accepts(&self, memory: Memory, offer: &mut Vec<Label>) -> bool;
}

/// What is watched besides traces.
#[derive(Clone, Copy)]
pub(crate) struct Watch {
    pub(crate) refusals: bool,
    pub(crate) divergence: bool,
}

pub(crate) type Path = Vec<(Label, Packed)>;

/// What is so at the end of a path.
pub(crate) enum Ending {
    /// The path's last step is not allowed.
    Forbidden,
    /// The last state refuses too much.
    Refuses(Stable),
    /// These internal steps lead back to the last state.
    Cycle(Path),
    Goal,
    /// Nothing: the search has ended, and this state has the longest trace.
    Exhausted,
}

pub(crate) struct Finding {
    pub(crate) path: Path,
    pub(crate) ending: Ending,
    /// The observer's, before any forbidden step.
    pub(crate) memory: Memory,
}

/// Follows every event, and objects to an empty offer.
pub(crate) struct NoDeadlock;

impl<Context> Observer<Context> for NoDeadlock {
    const REMEMBERS: bool = false;

    fn after(&self, _: Memory, _: Label) -> Reaction {
        Reaction::Follows(0)
    }

    fn accepts(&self, _: Memory, offer: &mut Vec<Label>) -> bool {
        !offer.is_empty()
    }
}

/// Follows one trace, and objects if its next event is refused.
pub(crate) struct AlongTrace<'a> {
    pub(crate) trace: &'a [Label],
    /// Whether the first state after the whole trace ends the search.
    pub(crate) stops: bool,
}

impl<Context> Observer<Context> for AlongTrace<'_> {
    const REMEMBERS: bool = true;

    fn is_goal(&self, done: Memory) -> bool {
        self.stops && done as usize == self.trace.len()
    }

    fn after(&self, done: Memory, label: Label) -> Reaction {
        match self.trace.get(done as usize) == Some(&label) {
            true => Reaction::Follows(done + 1),
            false => Reaction::Ignores,
        }
    }

    fn accepts(&self, done: Memory, offer: &mut Vec<Label>) -> bool {
        (self.trace.get(done as usize)).is_none_or(|next| offer.contains(next))
    }
}
