//! What a run costs: in work, and in time if there are cores enough.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::{Machine, Redex, Shape, Step, Thread};
use crate::pi::Role;

/// The counts of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Cost {
    pub(crate) reductions: usize,
    /// The committed events, hidden ones too.
    pub(crate) events: usize,
    /// How often the coordinator's test got no.
    pub(crate) aborted_attempts: usize,
    /// How often a left announcement was combined with a right one.
    pub(crate) pairs: usize,
    /// The most reductions of which each uses a thread that the one before it unguarded.
    pub(crate) longest_chain: usize,
}

impl Display for Cost {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        f.write_str(&counted(self.events, "event"))?;
        if self.events > 0 {
            let each = self.reductions as f64 / self.events as f64;
            write!(f, ", {each:.1} reductions for each")?;
        }
        write!(
            f,
            "; {}; {}; a longest causal chain of {}",
            counted(self.pairs, "pair"),
            counted(self.aborted_attempts, "aborted attempt"),
            counted(self.longest_chain, "reduction"),
        )
    }
}

/// Counts the cost of a run as it goes.
#[derive(Default)]
pub(crate) struct Ledger {
    pub(crate) cost: Cost,
    /// The run is to end at this event.
    last_event: Option<usize>,
    /// For each thread, by its offset, the length of the longest chain that leads to it.
    depths: Vec<usize>,
}

impl Ledger {
    pub(crate) fn until(last_event: Option<usize>) -> Self {
        Ledger {
            last_event,
            ..Ledger::default()
        }
    }

    pub(crate) fn is_closed(&self) -> bool {
        Some(self.cost.events) == self.last_event
    }

    fn depth(&self, thread: Thread) -> usize {
        self.depths.get(thread.offset()).copied().unwrap_or(0)
    }

    /// Counts the reduction, which `fire` makes.
    pub(super) fn enter(
        &mut self,
        machine: &mut Machine,
        redex: Redex,
        fire: impl FnOnce(&mut Machine),
    ) {
        let shape = machine.code(redex.input).shape;
        let is_refusal = shape == Shape::No && machine.channel(redex.input).role() == Role::Lock;
        let is_coordinator = |tester: Thread| machine.code(tester).shape == Shape::Accept;
        let is_aborted = is_refusal && machine.tester(redex.output).is_some_and(is_coordinator);
        // A replicated input keeps its depth, so its uses do not wait for each other.
        let depth = 1 + self.depth(redex.input).max(self.depth(redex.output));

        let cost = &mut self.cost;
        cost.reductions += 1;
        cost.events += usize::from(matches!(machine.classify(redex), Step::Commit(_)));
        cost.aborted_attempts += usize::from(is_aborted);
        cost.pairs += usize::from(shape == Shape::Link);
        cost.longest_chain = cost.longest_chain.max(depth);

        fire(machine);
        self.depths.resize(machine.soup.end(), 0);
        for thread in &machine.spawned {
            self.depths[thread.offset()] = depth;
        }
    }
}
