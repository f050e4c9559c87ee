//! Tries `assert` on a random term: against the plain rules, and on the term's translation.

use quickcheck::Arbitrary;

use super::generate::TestCase;
use crate::assertion::search::{Method, Search};
use crate::assertion::{Decision, Demand, Model, Question, Truth};
use crate::csp::{Event, Term};
use crate::encoding::Coordinator;
use crate::explore::witness::Compared;
use crate::lts::budget::Budget;
use crate::network::{Compiler, Memo};
use crate::process::Alphabet;

/// The question as an assertion about `MAIN`, with the text of a specification after it.
fn written(question: &Question) -> Vec<String> {
    let model = question.model;
    let property = |name: &str| format!("MAIN :[{name} [{model}]]");
    match &question.demand {
        Demand::Refines(spec) => vec![
            format!("SPEC [{model}= MAIN"),
            format!("SPEC is {}", spec.term.to_sexp()),
        ],
        Demand::DeadlockFree => vec![property("deadlock free")],
        Demand::DivergenceFree => vec![property("divergence free")],
        Demand::Deterministic => vec![property("deterministic")],
        Demand::HasTrace(trace) => {
            let events = Vec::from_iter(trace.iter().map(Event::spell)).join(", ");
            vec![format!("{}: <{events}>", property("has trace"))]
        }
    }
}

/// One question of each form about `source`. A specification that is the source itself, or one
/// step smaller, is often refined and often not.
fn questions(source: &Term, seed: u64) -> Vec<Question> {
    use Model::*;
    let near: Vec<Term> = source.shrink().take(16).chain([source.clone()]).collect();
    let spec = &near[seed as usize % near.len()];
    let trace = (0..1 + (seed >> 8) % 3)
        .map(|place| ["a", "b"][(seed >> (12 + place) & 1) as usize].into());
    let trace: Vec<Event> = trace.collect();
    let mut asked = vec![(Demand::DivergenceFree, FailuresDivergences)];
    for model in [Traces, Failures, FailuresDivergences] {
        asked.push((Demand::Refines(spec.clone().into()), model));
        asked.push((Demand::HasTrace(trace.clone()), model));
        if model != Traces {
            asked.extend([
                (Demand::DeadlockFree, model),
                (Demand::Deterministic, model),
            ]);
        }
    }
    (asked
        .into_iter()
        .map(|(demand, model)| Question::new(source.clone(), demand, model)))
    .collect()
}

/// The verdict, and how long its trace is. A search that reached a limit has none.
fn outline(decision: Decision) -> Option<String> {
    let length = (decision.evidence).map_or(0, |evidence| evidence.trace.len());
    match decision.truth {
        Truth::True => Some("holds".to_owned()),
        Truth::False => Some(format!("refuted after {length} events")),
        Truth::Unknown(reason) if reason.contains("internal error") => Some(reason),
        Truth::Unknown(_) => None,
    }
}

/// How many assertions got the same answer by the plain rules, and from a network with each
/// reduction on and off; or the first that did not.
pub(super) fn agree(case: &TestCase, budget: Budget) -> Result<u64, Vec<String>> {
    let mut count = 0;
    for question in questions(&case.source, case.schedule.seed) {
        let answer = |method: Method| outline(question.decide_by(method, budget));
        let Some(plain) = answer(Method::Plain) else {
            continue;
        };
        for (method, how) in [
            (Method::Unreduced, "Without minimisation"),
            (Method::Minimised, "With minimisation"),
            (Method::PartialOrder, "With partial-order reduction"),
        ] {
            if let Some(other) = answer(method).filter(|other| *other != plain) {
                let mut lines = written(&question);
                lines.push(format!("By the plain rules: {plain}. {how}: {other}."));
                return Err(lines);
            }
        }
        count += 1;
    }
    Ok(count)
}

/// A partial commitment refuses more than the source does, though never everything.
fn is_kept(question: &Question, coordinator: Coordinator) -> bool {
    coordinator == Coordinator::Central
        || question.model == Model::Traces
        || matches!(
            question.demand,
            Demand::DeadlockFree | Demand::DivergenceFree
        )
}

/// How many true assertions also hold of the whole state space of the translation; or the first
/// that does not.
pub(super) fn carry_over(
    case: &TestCase,
    coordinator: Coordinator,
    target: &dyn Compared,
    budget: Budget,
) -> Result<u64, Vec<String>> {
    let mut count = 0;
    for question in questions(&case.source, case.schedule.seed) {
        let (task, mut semantics) = question.task(Alphabet(question.events()), true, budget);
        let mut memo = Memo::default();
        let compiler = Compiler::new(&mut semantics, &mut memo, budget);
        let mut search = Search::new(&task, Method::Unreduced, compiler);
        if !is_kept(&question, coordinator)
            || !search.run().is_ok_and(|(_, found)| found.is_true(&task))
        {
            continue;
        }
        // The question's events begin with the source's, so the labels agree.
        match search.ask(target.graph(), false, false) {
            Ok(Some(found)) if found.is_true(&task) => count += 1,
            Ok(_) => {
                let wrong = "This holds of the source, but not of its translation.".to_owned();
                return Err([written(&question), vec![wrong]].concat());
            }
            Err(_) => {}
        }
    }
    Ok(count)
}
