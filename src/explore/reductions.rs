//! The ways to make a state space smaller, and their switches.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Reduction {
    /// Run auxiliary steps at once. The next three need this one
    Auxiliary,
    /// Drop announcements whose lock can only say no
    DeadOffers,
    /// End an attempt that waits for its left lock while its right one is dead
    DoomedAttempts,
    /// Unfold guarded recursion at once
    Unfolding,
    /// Drop threads that nothing can wake
    Junk,
    /// Let the translations of all derivatives use one copy of each closed recursion
    Sharing,
}

/// The reductions that are switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reductions(u8);

impl Reductions {
    pub(crate) const ALL: Reductions = Reductions(u8::MAX);
    pub(crate) const NONE: Reductions = Reductions(0);

    pub(crate) fn has(self, reduction: Reduction) -> bool {
        self.0 >> reduction as u8 & 1 == 1
    }

    pub(crate) fn without(self, reductions: &[Reduction]) -> Self {
        use Reduction::*;
        let dependent: &[Reduction] = match reductions.contains(&Auxiliary) {
            true => &[DeadOffers, DoomedAttempts, Unfolding],
            false => &[],
        };
        let off = reductions.iter().chain(dependent);
        Reductions(off.fold(self.0, |bits, &reduction| bits & !(1 << reduction as u8)))
    }
}
