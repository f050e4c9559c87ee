//! A labelled graph that is given by its successors, with each state packed into a few words.

use smallvec::SmallVec;

use super::budget::Limit;
use super::graph::{Graph, Label, Observable, State};
use crate::fault::Fault;

pub(crate) type Packed = SmallVec<[u64; 2]>;

/// Why the steps of a state cannot be given.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Gap {
    /// [`Lazy::prepare`] has to come first.
    Unprepared,
    Limit(Limit),
}

impl From<Gap> for Fault {
    fn from(gap: Gap) -> Self {
        match gap {
            Gap::Unprepared => Fault::internal("a state was not prepared"),
            Gap::Limit(limit) => limit.into(),
        }
    }
}

/// One way in which a state can be stable.
#[derive(Clone, Debug)]
pub(crate) struct Stable {
    /// What it then offers, sorted.
    pub offer: Vec<Label>,
    /// The state, with whatever else the system needs to know of that way.
    pub form: Packed,
}

/// Whether a state may refuse all but these labels, which come in any order and with repetitions.
/// If it may, it may also refuse less.
pub(crate) type Tolerance<'a> = &'a mut dyn FnMut(&mut Vec<Label>) -> bool;

/// The first state is all zeros.
pub(crate) trait System: Sync {
    /// Working memory for one thread.
    type Scratch: Default + Send + Sync;

    /// The words of a state. They can become more, and then each known state gains zeros.
    fn width(&self) -> usize;

    /// About how many times dearer a step is than it could be.
    fn weight(&self) -> usize {
        1
    }

    /// Visits each step, in an order that depends on nothing but the state. At a gap it visits none.
    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Self::Scratch,
        visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Gap>;

    /// Whether the state is labelled with acceptances, as one of a normal form is. Otherwise it is
    /// stable if it has no internal step, and then offers what it can do.
    fn has_acceptances(&self, _state: &[u64]) -> bool {
        false
    }

    /// A way for the state to be stable that is not tolerated.
    fn intolerable(
        &self,
        state: &[u64],
        scratch: &mut Self::Scratch,
        is_tolerated: Tolerance,
    ) -> Result<Option<Stable>, Gap> {
        let mut offer: Vec<Label> = Vec::new();
        self.successors(state, scratch, |label, _| offer.push(label))?;
        Ok(Stable::unless(is_tolerated, &mut offer, state))
    }
}

impl Stable {
    /// For a `form` whose steps have the labels `offer`.
    pub fn unless(is_tolerated: Tolerance, offer: &mut Vec<Label>, form: &[u64]) -> Option<Self> {
        if offer.iter().any(|label| !label.is_visible()) || is_tolerated(offer) {
            return None;
        }
        offer.sort_unstable();
        offer.dedup();
        Some(Stable {
            offer: offer.clone(),
            form: form.into(),
        })
    }
}

/// A system that is built as far as it is searched. Only this needs the `Context`, which stays on
/// one thread.
pub(crate) trait Lazy<Context>: System {
    fn prepare(&mut self, _state: &[u64], _context: &mut Context) -> Result<(), Fault> {
        Ok(())
    }
}

impl<S: System> System for &mut S {
    type Scratch = S::Scratch;

    fn width(&self) -> usize {
        S::width(self)
    }

    fn weight(&self) -> usize {
        S::weight(self)
    }

    #[inline]
    fn successors(
        &self,
        state: &[u64],
        scratch: &mut S::Scratch,
        visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Gap> {
        S::successors(self, state, scratch, visit)
    }

    #[inline]
    fn has_acceptances(&self, state: &[u64]) -> bool {
        S::has_acceptances(self, state)
    }

    fn intolerable(
        &self,
        state: &[u64],
        scratch: &mut S::Scratch,
        is_tolerated: Tolerance,
    ) -> Result<Option<Stable>, Gap> {
        S::intolerable(self, state, scratch, is_tolerated)
    }
}

impl<S: Lazy<Context>, Context> Lazy<Context> for &mut S {
    fn prepare(&mut self, state: &[u64], context: &mut Context) -> Result<(), Fault> {
        S::prepare(self, state, context)
    }
}

/// The graph must be complete.
impl<F: Observable + Sync> System for &Graph<F> {
    type Scratch = ();

    fn width(&self) -> usize {
        1
    }

    fn successors(
        &self,
        state: &[u64],
        (): &mut (),
        mut visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Gap> {
        for edge in self.edges(state[0] as State) {
            visit(edge.label, &[edge.to.into()]);
        }
        Ok(())
    }
}

impl<F: Observable + Sync, Context> Lazy<Context> for &Graph<F> {}

/// `state` with as many words as `width`.
pub(crate) fn widened(state: &[u64], width: usize) -> Packed {
    let mut words = Packed::from_slice(state);
    words.resize(width, 0);
    words
}
