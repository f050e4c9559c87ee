//! Transitions with the operators that make them.

use smallvec::{SmallVec, smallvec};

use super::steps::{Keeper, Participation, Targets, walk};
use super::{Action, Event, Node, Term};

/// How a transition comes about.
#[derive(Clone)]
pub(crate) struct CoreDerivation {
    pub(crate) next: Term,
    /// The leftmost of the operators that step.
    pub(crate) origin: Term,
    /// The numbers of those operators, which no other operator of the term has.
    pub(crate) operators: SmallVec<[usize; 2]>,
    /// The event that a hiding has made internal.
    pub(crate) hidden: Option<Event>,
}

struct Origins<F> {
    is_wanted: F,
    count: usize,
}

impl<F: FnMut(&Term) -> bool> Keeper for Origins<F> {
    type Outcome = CoreDerivation;

    fn enters(&mut self, term: &Term) -> bool {
        self.count += 1;
        (self.is_wanted)(term)
    }

    fn axiom(&mut self, operator: &Term, next: impl FnOnce() -> Term) -> CoreDerivation {
        CoreDerivation {
            next: next(),
            origin: operator.clone(),
            operators: smallvec![self.count],
            hidden: None,
        }
    }

    fn beside(
        &mut self,
        parallel: &Node,
        sides: [Participation<CoreDerivation>; 2],
    ) -> CoreDerivation {
        let mut moving = sides.iter().filter_map(|side| match side {
            Participation::Stays(_) => None,
            Participation::Moves(step) => Some(*step),
        });
        let mut whole = moving.next().expect("a side moves").clone();
        (whole.operators).extend(moving.flat_map(|partner| partner.operators.iter().copied()));
        let targets = sides.map(|side| match side {
            Participation::Stays(term) => Participation::Stays(term),
            Participation::Moves(step) => Participation::Moves(&step.next),
        });
        whole.next = Targets.beside(parallel, targets);
        whole
    }

    fn under(
        &mut self,
        node: &Node,
        step: CoreDerivation,
        hidden: Option<&Event>,
    ) -> CoreDerivation {
        CoreDerivation {
            next: Targets.under(node, step.next, hidden),
            hidden: hidden.cloned().or(step.hidden),
            ..step
        }
    }
}

impl Term {
    /// The transitions that come from wanted subterms only. Each is asked before those inside it.
    pub(crate) fn derivations(
        &self,
        is_wanted: impl FnMut(&Term) -> bool,
    ) -> Vec<(Action, CoreDerivation)> {
        let steps = walk(
            self,
            &mut Origins {
                is_wanted,
                count: 0,
            },
        )
        .unwrap_or_default();
        (steps.into_iter().map(|(e, step)| (Action::of(e), step))).collect()
    }
}
