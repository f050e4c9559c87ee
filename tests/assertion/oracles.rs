//! `assert` against three checkers that share no code with it, on seeded random processes.

use std::path::Path;
use std::process::Command;

use csp2ccs::assertion::{Demand, Model, Question, Truth, decide};
use csp2ccs::csp::{Action, Event, Node, Term};
use indexmap::IndexSet;
use quickcheck::{Arbitrary, Gen};

use crate::both_ways;
use crate::refinement::{self, Lts};
use crate::shortest::shortest;

const MODELS: [Model; 3] = [Model::Traces, Model::Failures, Model::FailuresDivergences];

/// Success is no event to an assertion, but the reader's checker takes it for one.
fn without_success(term: &Term) -> Term {
    let text = term.to_sexp().replace("success", "stop");
    let input = csp2ccs::cspm::Input::from_bytes("t.sexp", text);
    let loaded = csp2ccs::cspm::load(
        &input,
        &[],
        csp2ccs::cspm::Wanted::First,
        &Default::default(),
    );
    loaded.unwrap().remove(0).term.unwrap()
}

/// The unguarded parallels, hidings and renamings.
fn operators(term: &Term) -> usize {
    match term.node() {
        Node::Parallel(_, p, q) => 1 + operators(p) + operators(q),
        Node::Hide(_, p) | Node::Rename(_, p) => 1 + operators(p),
        _ => 0,
    }
}

/// Transitions can square with each step, so the operators are counted too.
fn states(term: &Term) -> Option<IndexSet<Term>> {
    let (mut states, mut done) = (IndexSet::from([term.clone()]), 0);
    while let Some(state) = states.get_index(done) {
        if states.len() > 60 || operators(state) > 7 {
            return None;
        }
        states.extend(state.transitions().into_iter().map(|(_, next)| next));
        done += 1;
    }
    Some(states)
}

/// Pairs of small processes that are alike, in both orders. `QUICKCHECK_TESTS` asks for more.
fn pairs(ending: &'static str) -> impl Iterator<Item = [Term; 2]> {
    let count = std::env::var("QUICKCHECK_TESTS").map_or(500, |count| count.parse().unwrap());
    let pair = move |seed: u64| {
        let g = &mut Gen::from_size_and_seed(18, seed);
        let first = Term::arbitrary(g);
        let mut near: Vec<Term> = first.shrink().collect();
        near.extend(
            (0..near.len() / 3 + 1).map(|_| Term::internal(first.clone(), Term::arbitrary(g))),
        );
        let second = g.choose(&near).unwrap().clone();
        let rename = |event: &Event| {
            if event.as_str() == "c" {
                ending.into()
            } else {
                event.clone()
            }
        };
        [first, second].map(|term| without_success(&term).rename_events(&rename))
    };
    let small = (0..count)
        .map(pair)
        .filter(|pair| pair.iter().all(|term| states(term).is_some()));
    small.flat_map(|[a, b]| [[a.clone(), b.clone()], [b, a]])
}

/// Compares refinement in each model with `oracle`, which must often say yes and often no.
fn compare(ending: &'static str, oracle: impl Fn(&Term, &Term, Model) -> bool) {
    let mut counts = [[0; 2]; 3];
    for [spec, process] in pairs(ending) {
        for (model, count) in MODELS.into_iter().zip(&mut counts) {
            let expected = oracle(&spec, &process, model);
            let question =
                Question::new(process.clone(), Demand::Refines(spec.clone().into()), model);
            for options in both_ways(100_000) {
                let truth = decide(&question, &options).truth;
                assert_eq!(
                    truth,
                    expected.into(),
                    "{} {model:?} {}",
                    spec.to_sexp(),
                    process.to_sexp()
                );
            }
            count[usize::from(expected)] += 1;
        }
    }
    assert!(
        counts.as_flattened().iter().all(|&count| count > 100),
        "{counts:?}"
    );
}

#[test]
fn refinement_agrees_with_the_readers_checker() {
    compare("_tick", |spec, process, model| {
        let model = match model {
            Model::Traces => refinement::Model::Traces,
            Model::Failures => refinement::Model::Failures,
            _ => refinement::Model::Divergences,
        };
        Lts::of(spec).is_refined_by(&Lts::of(process), model)
    });
}

fn aut(term: &Term) -> String {
    let (states, mut lines) = (states(term).unwrap(), Vec::new());
    for (from, state) in states.iter().enumerate() {
        for (action, next) in state.transitions() {
            let label = match action {
                Action::Tau => "i".into(),
                Action::Visible(event) => event,
            };
            lines.push(format!(
                "({from}, \"{label}\", {})\n",
                states.get_index_of(&next).unwrap()
            ));
        }
    }
    format!(
        "des (0, {}, {})\n{}",
        lines.len(),
        states.len(),
        lines.concat()
    )
}

/// MERC knows no termination.
#[test]
fn refinement_agrees_with_merc() {
    let merc = Path::new(env!("CARGO_MANIFEST_DIR")).join("build/merc/debug/examples/refines");
    if !merc.exists() {
        let required = std::env::var_os("CSP2CCS_REQUIRE_MERC").is_some();
        assert!(!required, "{} is missing", merc.display());
        return crate::say_skipped("the comparison with MERC, which `make check-merc` runs");
    }
    let folder = tempfile::tempdir().unwrap();
    compare("c", |spec, process, model| {
        let mut command = Command::new(&merc);
        command.arg(model.to_string());
        for (name, term) in [("spec.aut", spec), ("process.aut", process)] {
            std::fs::write(folder.path().join(name), aut(term)).unwrap();
            command.arg(folder.path().join(name));
        }
        let answer = String::from_utf8(command.output().unwrap().stdout).unwrap();
        answer.trim().parse().unwrap()
    });
}

#[test]
fn every_counterexample_is_a_real_run_with_a_shortest_trace() {
    let mut kinds = IndexSet::new();
    for (number, [spec, process]) in pairs("_tick").enumerate() {
        let trace = (0..number % 4).map(|place| ["a", "b"][number >> (2 + place) & 1].into());
        let model = MODELS[number % 3];
        let stable = MODELS[1 + number / 2 % 2];
        for (demand, model) in [
            (Demand::Refines(spec.into()), model),
            (Demand::HasTrace(trace.collect()), model),
            (Demand::DeadlockFree, stable),
            (Demand::Deterministic, stable),
            (Demand::DivergenceFree, Model::FailuresDivergences),
        ] {
            let question = Question::new(process.clone(), demand, model);
            let expected = shortest(&question);
            for options in both_ways(100_000) {
                let decision = decide(&question, &options);
                assert_eq!(decision.truth, expected.is_none().into(), "{question:?}");
                let (Truth::False, Some(evidence)) = (decision.truth, decision.evidence) else {
                    continue;
                };
                assert_eq!(Some(evidence.trace.len()), expected, "{question:?}");
                kinds.insert(evidence.conclusion.kind());
                evidence
                    .steps
                    .into_iter()
                    .fold(process.clone(), |before, step| {
                        assert!(
                            before
                                .transitions()
                                .contains(&(step.action, step.next.clone()))
                        );
                        step.next
                    });
            }
        }
    }
    assert_eq!(kinds.len(), 5, "{kinds:?}");
}
