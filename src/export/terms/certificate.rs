//! Assertions, hints and counterexamples as data, built from the constructors of
//! `theories/Spec/Assertions.v` and `theories/Assertion`.

use super::{EVENT, NUMBER, Terms};
use crate::assertion::{Demand, Model, Question};
use crate::certificate::{Flaw, Hint, Membership, StepPlaces};
use crate::csp::deep;
use crate::export::data::{Head, Id, Sort};

const ASSERTION: Sort = Sort::Named("assertion");
const MODEL: Sort = Sort::Named("model");
const HINT: Sort = Sort::Named("hint");
const COUNTEREXAMPLE: Sort = Sort::Named("counterexample");
const SEAT: Sort = Sort::Pair(&NUMBER, &NUMBER);

impl Terms<'_> {
    pub(super) fn number(&mut self, number: usize) -> Id {
        self.data.add(NUMBER, Head::Number(number), &[])
    }

    pub(super) fn model(&mut self, model: Model) -> Id {
        self.apply(MODEL, &format!("{model:?}"), &[])
    }

    pub(super) fn seats(&mut self, seats: &[Membership]) -> Id {
        self.list(&SEAT, seats, |terms, seat| {
            let pair = [seat.block, seat.rank].map(|n| terms.number(n as usize));
            terms.data.add(SEAT, Head::Pair, &pair)
        })
    }

    /// What `question` asks of its process.
    pub(in crate::export) fn assertion(&mut self, question: &Question) -> Id {
        let model = self.model(question.model);
        let (constructor, arguments): (&str, &[Id]) = match &question.demand {
            Demand::Refines(spec) => ("Refines", &[model, self.source(&spec.term)]),
            Demand::DeadlockFree => ("DeadlockFree", &[model]),
            Demand::DivergenceFree => ("DivergenceFree", &[]),
            Demand::Deterministic => ("Deterministic", &[model]),
            Demand::HasTrace(trace) => {
                ("HasTrace", &[model, self.list(&EVENT, trace, Self::event)])
            }
        };
        self.apply(ASSERTION, constructor, arguments)
    }

    pub(in crate::export) fn hint(&mut self, hint: &Hint) -> Id {
        let mut inner = |inner: &Hint| deep(|| self.hint(inner));
        let (constructor, arguments): (&str, &[Id]) = match hint {
            Hint::Walk => ("Walk", &[]),
            Hint::Beside(sides) => ("Beside", &[inner(&sides[0]), inner(&sides[1])]),
            Hint::Under(operand) => ("Under", &[inner(operand)]),
            Hint::Tabulate(listed) => ("Tabulate", &[inner(listed)]),
            Hint::Minimise(seats, listed) => {
                let listed = inner(listed);
                ("Minimise", &[self.seats(seats), listed])
            }
        };
        self.apply(HINT, constructor, arguments)
    }

    pub(in crate::export) fn steps(&mut self, steps: &StepPlaces) -> Id {
        self.list(&NUMBER, steps.0.iter().copied(), Self::number)
    }

    pub(in crate::export) fn flaw(&mut self, flaw: &Flaw) -> Id {
        let (constructor, arguments): (&str, &[Id]) = match flaw {
            Flaw::Performs(run) => ("Performs", &[self.steps(run)]),
            Flaw::Refuses(run) => ("Refuses", &[self.steps(run)]),
            Flaw::Diverges(run, cycle) => ("Diverges", &[self.steps(run), self.steps(cycle)]),
            Flaw::Wavers(run, other) => ("Wavers", &[self.steps(run), self.steps(other)]),
            Flaw::Lacks => ("Lacks", &[]),
        };
        self.apply(COUNTEREXAMPLE, constructor, arguments)
    }
}
