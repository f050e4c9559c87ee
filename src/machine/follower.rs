//! Follows a run of a translation in its source.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::csp::effort::is_manageable;
use crate::csp::unfolding::Unfolder;
use crate::csp::{self, Action};
use crate::lts::budget::Meter;

/// The states in which the source can be after the events so far.
pub(super) struct SourceFollower {
    states: IndexSet<csp::Term, FxBuildHasher>,
    /// The events of those states, and where they lead.
    pub(super) exits: Vec<(Action, csp::Term)>,
    pub(super) unfolder: Unfolder,
    /// Whether one of the states has halted: without success, and with it.
    pub(super) halts: [bool; 2],
    pub(super) can_succeed: bool,
}

impl SourceFollower {
    /// Following ends past this many states, or at states this many times the source's size.
    const MOST_STATES: usize = 256;
    pub(super) const MOST_GROWTH: usize = 32;

    pub(super) fn new(
        seeds: Vec<csp::Term>,
        mut unfolder: Unfolder,
        largest: usize,
        meter: &Meter,
    ) -> Option<Self> {
        let mut follower = SourceFollower {
            states: seeds.iter().map(|seed| unfolder.settle(seed)).collect(),
            exits: Vec::new(),
            unfolder,
            halts: [false; 2],
            can_succeed: false,
        };
        let mut done = 0;
        while let Some(state) = follower.states.get_index(done) {
            if follower.states.len() > Self::MOST_STATES
                || !is_manageable(state, largest.min(meter.max_state_size))
            {
                return None;
            }
            meter.check().ok()?;
            let (steps, has_success) = (state.transitions(), state.has_success());
            follower.halts[usize::from(has_success)] |= steps.is_empty();
            follower.can_succeed |= has_success;
            for (action, next) in steps {
                meter.check().ok()?;
                match action {
                    Action::Tau => drop(follower.states.insert(follower.unfolder.settle(&next))),
                    event => follower.exits.push((event, next)),
                }
            }
            done += 1;
        }
        Some(follower)
    }
}
