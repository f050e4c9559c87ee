//! A graph some of whose states are labelled with acceptances: a generalised transition system.
//!
//! Such a state stands for several that internal steps used to choose among. It can do what any of
//! them can, and can be stable with each of its acceptances, and in no other way.

use rustc_hash::FxHashMap;

use super::budget::{Limit, Meter};
use super::graph::{Graph, Label, State};
use super::system::{Gap, Lazy, Stable, System, Tolerance};
use super::unfolding::stable_offer;

/// All that a stable state offers, sorted.
pub(crate) type Acceptance = Box<[Label]>;
pub(crate) type Acceptances = FxHashMap<State, Vec<Acceptance>>;

#[derive(Default)]
pub(crate) struct Automaton {
    pub graph: Graph,
    pub acceptances: Acceptances,
}

/// `many` is sorted.
pub(crate) fn is_subset(few: &[Label], many: &[Label]) -> bool {
    few.iter().all(|label| many.binary_search(label).is_ok())
}

/// Whether `offer` holds one of `acceptances`.
pub(crate) fn covers(acceptances: &[Acceptance], offer: &mut [Label]) -> bool {
    offer.sort_unstable();
    acceptances.iter().any(|least| is_subset(least, offer))
}

/// Those that hold no other, in order.
pub(crate) fn keep_least(
    mut all: Vec<Acceptance>,
    meter: &Meter,
) -> Result<Vec<Acceptance>, Limit> {
    all.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    all.dedup();
    let mut least: Vec<Acceptance> = Vec::new();
    for (place, offer) in all.into_iter().enumerate() {
        if (place + 1).is_multiple_of(1 << 6) {
            meter.check()?;
        }
        if !least.iter().any(|smaller| is_subset(smaller, &offer)) {
            least.push(offer);
        }
    }
    Ok(least)
}

impl From<Graph> for Automaton {
    fn from(graph: Graph) -> Self {
        let acceptances = Acceptances::default();
        Automaton { graph, acceptances }
    }
}

impl Automaton {
    /// The ways in which `state` can be stable.
    pub fn offers(&self, state: State) -> Vec<Acceptance> {
        let plain = || Vec::from_iter(stable_offer(self.graph.edges(state)));
        self.acceptances.get(&state).cloned().unwrap_or_else(plain)
    }

    /// Labels `state` with `least`, unless its edges say as much.
    pub fn label(&mut self, state: State, least: Vec<Acceptance>) {
        if least != self.offers(state) {
            self.acceptances.insert(state, least);
        }
    }
}

impl System for &Automaton {
    type Scratch = ();

    fn width(&self) -> usize {
        1
    }

    fn successors(
        &self,
        state: &[u64],
        (): &mut (),
        visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Gap> {
        (&self.graph).successors(state, &mut (), visit)
    }

    fn has_acceptances(&self, state: &[u64]) -> bool {
        self.acceptances.contains_key(&(state[0] as State))
    }

    fn intolerable(
        &self,
        state: &[u64],
        (): &mut (),
        is_tolerated: Tolerance,
    ) -> Result<Option<Stable>, Gap> {
        let mut offers = self.offers(state[0] as State).into_iter();
        Ok(offers.find_map(|offer| Stable::unless(is_tolerated, &mut offer.into(), state)))
    }
}

impl<Context> Lazy<Context> for &Automaton {}
