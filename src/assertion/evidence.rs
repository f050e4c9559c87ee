//! A run of a core term that settles a question.

use crate::csp::{Action, Event, EventSet, Term};

/// One transition of a whole term, by the rules of core CSP.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// Its label.
    pub action: Action,
    /// The event that a hiding has made this internal step of, as it is called at that hiding.
    pub hidden: Option<Event>,
    /// The numbers of the components that move, in order. None does in the unfolding of a guarded
    /// recursion.
    pub components: Vec<usize>,
    /// The whole term afterwards.
    pub next: Term,
}

/// What is so at the end of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conclusion {
    /// The specification cannot perform the last event of the trace.
    Forbidden {
        /// What it can perform in its place.
        allowed: Vec<Event>,
    },
    /// The process is stable, and so may refuse all but `offers`.
    Refusal {
        /// What it still offers.
        offers: Vec<Event>,
        /// Events that must not all be refused. None, if the specification has no stable state.
        refuses: Vec<Event>,
    },
    /// The last term has no transition.
    Deadlock,
    /// The last steps are internal, and lead back to the term that they start from.
    Divergence {
        /// How many steps that is.
        cycle: usize,
    },
    /// The process may refuse `event`, as in a `Refusal`, but can also perform it.
    Nondeterminism {
        /// The event.
        event: Event,
        /// What it still offers.
        offers: Vec<Event>,
        /// A run with the same trace, and then `event`.
        other: Vec<Transition>,
    },
    /// After this part of the wanted trace, no state can perform the next event.
    Impossible {
        /// That event.
        event: Event,
    },
    /// The wanted trace has been performed.
    Performed,
}

/// An operand of the parallels, hidings and renamings at the top of the process.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Participant {
    /// What the model calls it, with a number if that is not enough.
    pub name: String,
    /// What it is at the end of the run.
    pub term: Term,
}

impl Participant {
    /// The events that it is ready for at the end of the run, by its own names for them.
    pub fn offers(&self) -> Vec<Event> {
        let steps = self.term.transitions();
        let events: EventSet = steps
            .iter()
            .filter_map(|(action, _)| action.event())
            .cloned()
            .collect();
        events.iter().cloned().collect()
    }
}

/// A run of the process, and what it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// The visible events of the run. No counterexample has fewer.
    pub trace: Vec<Event>,
    /// Every transition from the process's term on, the internal ones too.
    pub steps: Vec<Transition>,
    /// The components that the steps number.
    pub components: Vec<Participant>,
    /// What is so at the end.
    pub conclusion: Conclusion,
}
