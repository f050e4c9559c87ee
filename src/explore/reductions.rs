//! The ways to make a state space smaller, and their switches.

/// One way to make a state space smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// Run auxiliary steps at once. dead-offers, doomed-attempts and unfolding need this one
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
pub struct Reductions(u8);

impl Reductions {
    /// Every one.
    pub const ALL: Reductions = Reductions(u8::MAX);
    /// The plain search.
    pub const NONE: Reductions = Reductions(0);

    /// Whether `reduction` is on.
    pub fn has(self, reduction: Reduction) -> bool {
        self.0 >> reduction as u8 & 1 == 1
    }

    /// Switches off `reductions`, and those that need them.
    pub fn without(self, reductions: &[Reduction]) -> Self {
        use Reduction::*;
        let dependent: &[Reduction] = match reductions.contains(&Auxiliary) {
            true => &[DeadOffers, DoomedAttempts, Unfolding],
            false => &[],
        };
        let off = reductions.iter().chain(dependent);
        Reductions(off.fold(self.0, |bits, &reduction| bits & !(1 << reduction as u8)))
    }
}
