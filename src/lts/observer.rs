//! What a search is asked to watch, and what it can find.

use super::budget::{Limit, Meter};
use super::graph::Label;
use super::system::Packed;

/// What an observer remembers of a trace. It starts at 0.
pub(crate) type Memory = u32;

pub(crate) enum Stance {
    Watches,
    /// Nothing from here on matters.
    AllowsAll,
    /// The search has found what it looks for.
    HasArrived,
}

pub(crate) enum Reaction {
    Follows(Memory),
    Ignores,
    Forbids,
}

pub(crate) trait Observer: Sync {
    /// If not, its memory is always 0, and takes no room in the states.
    const REMEMBERS: bool;

    /// Comes before any other question about `memory`.
    fn prepare(&mut self, _memory: Memory, _meter: &Meter) -> Result<(), Limit> {
        Ok(())
    }

    fn stance(&self, _memory: Memory) -> Stance {
        Stance::Watches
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
    /// A state that can terminate may refuse all else, stable or not.
    pub(crate) tick: Label,
}

pub(crate) type Path = Vec<(Label, Packed)>;

/// What is the matter at the end of a path.
pub(crate) enum Matter {
    /// The path's last step is not allowed.
    Forbidden,
    /// The last state may refuse all but these.
    Offers(Vec<Label>),
    /// These internal steps lead back to the last state.
    Cycle(Path),
    Arrived,
    /// Nothing: the search has ended, and this state has the longest trace.
    Exhausted,
}

pub(crate) struct Finding {
    pub(crate) path: Path,
    pub(crate) matter: Matter,
    /// The observer's, before any forbidden step.
    pub(crate) memory: Memory,
}

/// Follows every event. It objects to an empty offer, and to nothing after `ending`.
pub(crate) struct Bystander {
    pub(crate) ending: Option<Label>,
}

impl Observer for Bystander {
    const REMEMBERS: bool = false;

    fn after(&self, _: Memory, label: Label) -> Reaction {
        match self.ending == Some(label) {
            true => Reaction::Ignores,
            false => Reaction::Follows(0),
        }
    }

    fn accepts(&self, _: Memory, offer: &mut Vec<Label>) -> bool {
        !offer.is_empty()
    }
}

/// Follows one trace, and objects if its next event is refused.
pub(crate) struct Guide<'a> {
    pub(crate) trace: &'a [Label],
    /// Whether the first state after the whole trace ends the search.
    pub(crate) stops: bool,
}

impl Observer for Guide<'_> {
    const REMEMBERS: bool = true;

    fn stance(&self, done: Memory) -> Stance {
        match self.stops && done as usize == self.trace.len() {
            true => Stance::HasArrived,
            false => Stance::Watches,
        }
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
