//! Questions about core terms. They are tasks like any other, whose runs become runs of terms.

use super::search::Method;
use super::task::{Demonstration, Requirement, Task};
use super::witness::distinguished;
use super::{Conclusion, Decision, Demand, Evidence, Options, Participant, Process, Question};
use super::{Transition, Truth};
use crate::csp::derivation::CoreDerivation;
use crate::csp::{Action, Node, Term};
use crate::fault::{Fault, Result};
use crate::lts::budget::Budget;
use crate::network::{Memo, Run};
use crate::process::{Address, Alphabet, CoreTerms, Definitions, Semantics};

impl Question {
    /// The task, and the terms that it is about. `alphabet` has all of the question's events.
    pub(crate) fn task(
        &self,
        alphabet: Alphabet,
        unfolds: bool,
        budget: Budget,
    ) -> (Task, Semantics<CoreTerms>) {
        let mut terms = CoreTerms::new(alphabet, unfolds, budget.meter());
        let mut point = |process: &Process| {
            process
                .components
                .compressed()
                .for_each(|term| terms.compress(term));
            terms.point(&process.term)
        };
        let process = point(&self.process);
        let requirement = match &self.demand {
            Demand::Refines(specification) => Requirement::Refines(point(specification)),
            Demand::DeadlockFree => Requirement::DeadlockFree,
            Demand::DivergenceFree => Requirement::DivergenceFree,
            Demand::Deterministic => Requirement::Deterministic,
            Demand::HasTrace(events) => {
                Requirement::HasTrace(events.iter().map(|e| terms.alphabet.of_event(e)).collect())
            }
        };
        let model = self.model;
        (
            Task {
                process,
                requirement,
                model,
            },
            Semantics::new(terms),
        )
    }

    pub(crate) fn decide_by(&self, method: Method, budget: Budget) -> Decision {
        let (task, mut semantics) =
            self.task(Alphabet(self.events()), method != Method::Plain, budget);
        let resolution = task.resolve(method, &mut semantics, &mut Memo::default(), budget);
        let answer = resolution.result.map_err(|stopped| stopped.reason());
        let answer = answer.and_then(|(is_true, shown)| {
            let evidence = shown.map(|shown| evidence(&self.process, shown, &mut semantics));
            let evidence = evidence.transpose().map_err(|fault| match fault.0.limit {
                Some(limit) => limit.reason("while replaying a run"),
                None => fault.0.message,
            });
            Ok((Truth::from(is_true), evidence?))
        });
        let (truth, evidence) = answer.unwrap_or_else(|reason| (Truth::Unknown(reason), None));
        Decision {
            truth,
            evidence,
            states: resolution.effort.states,
        }
    }
}

/// Answers a question about core terms, on all cores. A counterexample has a shortest trace, and
/// has been replayed by the plain transition rules. What a specification cannot do rests on the
/// search.
pub fn decide(question: &Question, options: &Options) -> Decision {
    let method = match options.minimises {
        true => Method::Minimised,
        false => Method::Unreduced,
    };
    question.decide_by(method, options.bounds.start())
}

/// An operand of the parallels, hidings and renamings at the top of a term.
struct Leaf {
    address: Address,
    /// The number of the operand that leads to it, at each operator.
    path: Vec<usize>,
    name: Option<String>,
}

fn leaves(process: &Process, terms: &mut CoreTerms) -> Vec<Leaf> {
    let (address, path, name) = (Vec::new(), Vec::new(), None);
    let (mut pending, mut found) = (
        vec![(
            process.term.clone(),
            Leaf {
                address,
                path,
                name,
            },
        )],
        Vec::new(),
    );
    while let Some((written, mut leaf)) = pending.pop() {
        let named = process
            .components
            .get(&written)
            .map(|component| component.name.clone());
        leaf.name = named.or(leaf.name);
        let term = match written.node() {
            Node::Rec(..) => terms.settle(&written),
            _ => written,
        };
        if !matches!(
            term.node(),
            Node::Parallel(..) | Node::Hide(..) | Node::Rename(..)
        ) {
            found.push(leaf);
            continue;
        }
        let operands = term.node().children();
        for (side, &operand) in operands.iter().enumerate().rev() {
            let turn = (operands.len() > 1).then_some(side as u32);
            let inner = Leaf {
                address: leaf.address.iter().copied().chain(turn).collect(),
                path: leaf.path.iter().copied().chain([side]).collect(),
                name: leaf.name.clone(),
            };
            pending.push((operand.clone(), inner));
        }
    }
    found
}

fn transition((action, step): (Action, CoreDerivation), components: Vec<usize>) -> Transition {
    Transition {
        action,
        hidden: step.hidden,
        components,
        next: step.next,
    }
}

/// Unfolds one guarded recursion of `term` after the other, until it is `settled`.
fn unfold(
    mut term: Term,
    settled: &Term,
    terms: &mut CoreTerms,
    steps: &mut Vec<Transition>,
) -> Result<()> {
    while term != *settled {
        terms.spend(1 << 8)?;
        let mut is_found = false;
        let is_on_the_way = |part: &Term| match part.node() {
            _ if is_found => false,
            Node::Parallel(..) | Node::Hide(..) | Node::Rename(..) => true,
            Node::Rec(..) => {
                is_found = terms.settle(part) != *part;
                is_found
            }
            _ => false,
        };
        let step = term.derivations(is_on_the_way).pop();
        let step = step.ok_or_else(|| Fault::internal("a recursion does not unfold"))?;
        term = step.1.next.clone();
        steps.push(transition(step, Vec::new()));
    }
    Ok(())
}

/// The run by the rules of the core, and where in that each of its steps begins.
fn transitions(
    start: &Term,
    run: &Run,
    leaves: &[Leaf],
    semantics: &mut Semantics<CoreTerms>,
) -> Result<(Vec<Transition>, Vec<usize>)> {
    let (mut before, mut steps, mut starts) = (run.start, Vec::new(), Vec::new());
    let settled = semantics.definitions.term(before).clone();
    unfold(
        start.clone(),
        &settled,
        &mut semantics.definitions,
        &mut steps,
    )?;
    for &(label, next, place) in &run.steps {
        let movers = semantics.derivation(before, place)?.movers;
        let leaf = |mover: &Address| {
            leaves
                .partition_point(|leaf| leaf.address <= *mover)
                .checked_sub(1)
        };
        let mut components = Vec::from_iter(movers.iter().filter_map(leaf));
        components.dedup();
        let terms = &mut semantics.definitions;
        let (own, settled) = (
            terms.term(before).derivations(|_| true),
            terms.term(next).clone(),
        );
        terms.spend(own.len())?;
        let is_taken = |(action, step): &(Action, CoreDerivation)| {
            terms.alphabet.label(action) == label && terms.settle(&step.next) == settled
        };
        let step = own.into_iter().find(is_taken);
        let step =
            step.ok_or_else(|| Fault::internal("the core's rules do not bear out a step"))?;
        let unsettled = step.1.next.clone();
        starts.push(steps.len());
        steps.push(transition(step, components));
        unfold(unsettled, &settled, terms, &mut steps)?;
        before = next;
    }
    Ok((steps, starts))
}

fn evidence(
    process: &Process,
    shown: Demonstration,
    semantics: &mut Semantics<CoreTerms>,
) -> Result<Evidence> {
    let (leaves, mut conclusion) = (
        leaves(process, &mut semantics.definitions),
        shown.conclusion,
    );
    let (steps, starts) = transitions(&process.term, &shown.run, &leaves, semantics)?;
    match (&mut conclusion, &shown.other) {
        (Conclusion::Divergence { cycle }, _) => {
            *cycle = steps.len() - starts[starts.len() - *cycle]
        }
        (Conclusion::Nondeterminism { other, .. }, Some(run)) => {
            *other = transitions(&process.term, run, &leaves, semantics)?.0;
        }
        _ => {}
    }
    let names = distinguished(&Vec::from_iter(leaves.iter().map(|leaf| leaf.name.clone())));
    let participant = |(leaf, name): (&Leaf, String)| {
        let whole = semantics.definitions.term(shown.run.end());
        let term = leaf
            .path
            .iter()
            .fold(whole, |term, &side| term.node().children()[side])
            .clone();
        Participant { name, term }
    };
    Ok(Evidence {
        trace: steps
            .iter()
            .filter_map(|step| step.action.event())
            .cloned()
            .collect(),
        components: leaves.iter().zip(names).map(participant).collect(),
        steps,
        conclusion,
    })
}
