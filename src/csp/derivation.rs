//! Transitions with the operators that make them.

use smallvec::{SmallVec, smallvec};

use super::steps::{Keeper, Share, Targets, walk};
use super::{Action, Event, Node, Term};

/// How a transition comes about.
#[derive(Clone)]
pub(crate) struct Derivation {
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
    type Outcome = Derivation;

    fn enters(&mut self, term: &Term) -> bool {
        self.count += 1;
        (self.is_wanted)(term)
    }

    fn axiom(&mut self, operator: &Term, next: impl FnOnce() -> Term) -> Derivation {
        Derivation {
            next: next(),
            origin: operator.clone(),
            operators: smallvec![self.count],
            hidden: None,
        }
    }

    fn beside(&mut self, parallel: &Node, sides: [Share<Derivation>; 2]) -> Derivation {
        let mut moving = sides.iter().filter_map(|side| match side {
            Share::Stays(_) => None,
            Share::Moves(step) => Some(*step),
        });
        let mut whole = moving.next().expect("a side moves").clone();
        (whole.operators).extend(moving.flat_map(|partner| partner.operators.iter().copied()));
        let targets = sides.map(|side| match side {
            Share::Stays(term) => Share::Stays(term),
            Share::Moves(step) => Share::Moves(&step.next),
        });
        whole.next = Targets.beside(parallel, targets);
        whole
    }

    fn under(&mut self, node: &Node, step: Derivation, hidden: Option<&Event>) -> Derivation {
        Derivation {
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
    ) -> Vec<(Action, Derivation)> {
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
