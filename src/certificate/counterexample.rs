//! Evidence as the `counterexample` of theories/Assertion/Refute.v.

use rustc_hash::FxHashMap;

use crate::assertion::{Conclusion, Evidence, Model, Question, Transition};
use crate::csp::{Action, Term};

/// Bounds the internal steps that are added to a run.
const MOST_SETTLING: usize = 100_000;

/// A run, as the place of each step among the transitions of its term. Rust and Coq list those in
/// the same order.
#[derive(Clone, Debug, Default)]
pub(crate) struct StepPlaces(pub(crate) Vec<usize>);

impl StepPlaces {
    pub(super) fn of(start: &Term, run: &[Transition]) -> Option<Self> {
        let terms = std::iter::once(start).chain(run.iter().map(|step| &step.next));
        let place = |(term, step): (&Term, &Transition)| {
            let is_taken =
                |(action, next): &(Action, Term)| (action, next) == (&step.action, &step.next);
            term.transitions().iter().position(is_taken)
        };
        terms.zip(run).map(place).collect::<Option<_>>().map(Self)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Flaw {
    Performs(StepPlaces),
    Refuses(StepPlaces),
    /// The run, and then the loop.
    Diverges(StepPlaces, StepPlaces),
    /// The run that refuses, and the one that performs.
    Wavers(StepPlaces, StepPlaces),
    Lacks,
}

fn diverges(StepPlaces(mut run): StepPlaces, loop_start: usize) -> Flaw {
    let cycle = StepPlaces(run.split_off(loop_start));
    Flaw::Diverges(StepPlaces(run), cycle)
}

/// The failures-divergences model has no traces of its own. So a run to `term` that the
/// specification lacks goes on, until it refuses something or loops.
fn settle(mut run: StepPlaces, mut term: Term) -> Option<Flaw> {
    let mut seen: FxHashMap<Term, usize> = FxHashMap::default();
    for _ in 0..MOST_SETTLING {
        if let Some(before) = seen.insert(term.clone(), run.0.len()) {
            return Some(diverges(run, before));
        }
        let mut transitions = term.transitions();
        match transitions
            .iter()
            .position(|(action, _)| *action == Action::Tau)
        {
            Some(place) => {
                run.0.push(place);
                term = transitions.swap_remove(place).1;
            }
            None => return Some(Flaw::Refuses(run)),
        }
    }
    None
}

impl Flaw {
    /// `None` if `evidence` is no run of the process, or shows nothing wrong.
    pub(super) fn of(question: &Question, evidence: &Evidence) -> Option<Self> {
        let start = &question.process.term;
        let run = StepPlaces::of(start, &evidence.steps)?;
        Some(match &evidence.conclusion {
            Conclusion::Forbidden { .. } if question.model == Model::FailuresDivergences => {
                settle(run, evidence.steps.last()?.next.clone())?
            }
            Conclusion::Forbidden { .. } => Flaw::Performs(run),
            Conclusion::Refusal { .. } | Conclusion::Deadlock => Flaw::Refuses(run),
            Conclusion::Divergence { cycle } => {
                diverges(run, evidence.steps.len().checked_sub(*cycle)?)
            }
            Conclusion::Nondeterminism { other, .. } => {
                Flaw::Wavers(run, StepPlaces::of(start, other)?)
            }
            Conclusion::Impossible { .. } => Flaw::Lacks,
            Conclusion::Performed => return None,
        })
    }
}
