//! A labelled graph that is given by its successors, with each state packed into a few words.

use smallvec::SmallVec;

use super::budget::{Limit, Meter};
use super::graph::{Graph, Label, Observable, State};
use super::search::Space;

pub(crate) type Packed = SmallVec<[u64; 2]>;

pub(crate) trait System: Sync {
    /// Working memory for one thread.
    type Scratch: Default + Sync;

    /// Every state has as many words as this one, and there is at least one.
    fn start(&self) -> &[u64];

    /// Visits each step, in an order that depends on nothing but the state.
    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Self::Scratch,
        meter: &Meter,
        visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Limit>;
}

/// The graph must be complete.
impl<F: Observable + Sync> System for Graph<F> {
    type Scratch = ();

    fn start(&self) -> &[u64] {
        &[0]
    }

    fn successors(
        &self,
        state: &[u64],
        (): &mut (),
        _: &Meter,
        mut visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Limit> {
        for edge in self.edges(state[0] as State) {
            visit(edge.label, &[edge.to.into()]);
        }
        Ok(())
    }
}

/// A system, and the facts of each state, to be searched for its whole graph.
pub(crate) struct Described<'a, S, D>(pub(crate) &'a S, pub(crate) D);

impl<S: System, D> Described<'_, S, D> {
    pub(crate) fn roots(&self) -> Vec<(Packed, ())> {
        vec![(self.0.start().into(), ())]
    }
}

impl<S: System, F: Observable, D: Fn(&[u64]) -> F + Sync> Space for Described<'_, S, D> {
    type Key = Packed;
    type Content = ();
    type Facts = F;
    type Scratch = S::Scratch;

    fn expand(
        &self,
        (state, ()): &(Packed, ()),
        scratch: &mut S::Scratch,
        meter: &Meter,
        mut successor: impl FnMut(Label, Packed, &dyn Fn()),
    ) -> Result<F, Limit> {
        let visit = |label: Label, next: &[u64]| successor(label, Packed::from_slice(next), &|| ());
        self.0.successors(state, scratch, meter, visit)?;
        Ok(self.1(state))
    }
}
