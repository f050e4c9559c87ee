//! Tries `assert` on a random term: against the plain rules, and on the term's translation.

use quickcheck::Arbitrary;

use super::generate::Case;
use crate::assertion::search::Inquiry;
use crate::assertion::{Decision, Demand, Model, Question, Truth};
use crate::csp::{Event, Term};
use crate::encoding::Coordinator;
use crate::explore::witness::Side;
use crate::lts::budget::Budget;
use crate::network::{Alphabet, Method};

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

fn inquiry<'a>(question: &'a Question, budget: Budget<'a>) -> Inquiry<'a> {
    Inquiry::new(question, Alphabet(question.events()), budget)
}

/// The verdict, and how long its trace is. A search that reached a limit has none.
fn outline(decision: Decision) -> Option<String> {
    let length = (decision.evidence).map_or(0, |evidence| evidence.trace.len());
    match decision.truth {
        Truth::True => Some("holds".to_owned()),
        Truth::False => Some(format!("refuted after {length} events")),
        Truth::Unknown(reason) if reason.contains("could not replay") => Some(reason),
        Truth::Unknown(_) => None,
    }
}

/// How many assertions got the same answer from a minimised network, from an unminimised one and
/// from the plain rules; or the first that did not. Every other term has `c` as its termination.
pub(super) fn agree(case: &Case, budget: Budget) -> Result<u64, Vec<String>> {
    let has_tick = case.schedule.seed >> 20 & 1 == 1;
    let ending = |event: &Event| match event.as_str() {
        "c" if has_tick => "_tick".into(),
        _ => event.clone(),
    };
    let mut count = 0;
    for question in questions(&case.source.rename_events(&ending), case.schedule.seed) {
        let answer = |method: Method| outline(inquiry(&question, budget).decide([method; 2]));
        let Some(plain) = answer(Method::Plain) else {
            continue;
        };
        for (method, how) in [(Method::Unfolded, "Without"), (Method::Minimal, "With")] {
            if let Some(other) = answer(method).filter(|other| *other != plain) {
                let mut lines = written(&question);
                lines.extend(has_tick.then(|| "Read c as _tick.".to_owned()));
                lines.push(format!(
                    "By the plain rules: {plain}. {how} minimisation: {other}."
                ));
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
    case: &Case,
    coordinator: Coordinator,
    target: &dyn Side,
    budget: Budget,
) -> Result<u64, Vec<String>> {
    let mut count = 0;
    for question in questions(&case.source, case.schedule.seed) {
        let mut inquiry = inquiry(&question, budget);
        let mut of_source = || {
            let compiled = inquiry.compile(&question.process, Method::Unfolded).ok()?;
            inquiry.search(&compiled.network, Method::Unfolded).ok()
        };
        if !is_kept(&question, coordinator) || !of_source().is_some_and(|found| found.is_true) {
            continue;
        }
        // The question's events begin with the source's, so the labels agree.
        match inquiry.search(target.graph(), Method::Unfolded) {
            Ok(found) if found.is_true => count += 1,
            Ok(_) => {
                let wrong = "This holds of the source, but not of its translation.".to_owned();
                return Err([written(&question), vec![wrong]].concat());
            }
            Err(_) => {}
        }
    }
    Ok(count)
}
