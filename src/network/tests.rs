//! Networks against the plain rules, on random terms.

use std::collections::HashSet;

use quickcheck::{Arbitrary, Gen};

use super::{Alphabet, Compiled, Method, Replay};
use crate::csp::Term;
use crate::cspm::Components;
use crate::lts::budget::{Budget, Meter};
use crate::lts::graph::{Graph, Numbered};
use crate::lts::minimise::Joint;
use crate::lts::search::search;
use crate::lts::system::{Described, Packed};
use crate::lts::tests::cases;

fn explored(term: &Term, method: Method) -> Option<(Compiled, Graph, Numbered<Packed>)> {
    let (alphabet, budget) = (Alphabet(term.events()), Budget::of_states(150));
    let compiled = Compiled::new(term, &Components::default(), &alphabet, method, budget).ok()?;
    let space = Described(&compiled.network, |_: &[u64]| ());
    let (graph, states) = search(&space, space.roots(), "", budget);
    graph.stopped.is_none().then_some((compiled, graph, states))
}

fn random(seed: u64) -> Term {
    Term::arbitrary(&mut Gen::from_size_and_seed(24, seed))
}

#[test]
fn an_exact_network_has_the_transitions_of_its_term() {
    let mut compared = 0;
    for term in cases(600).map(random) {
        let Some((compiled, graph, states)) = explored(&term, Method::Exact) else {
            continue;
        };
        assert_eq!(compiled.term(&states[0]), term);
        for (state, packed) in graph.states().zip(&states) {
            let (own, edges) = (compiled.term(packed), graph.edges(state).iter());
            let found = edges.map(|edge| (edge.label, compiled.term(&states[edge.to as usize])));
            let plain = own
                .transitions()
                .into_iter()
                .map(|(action, next)| (compiled.alphabet.label(&action), next));
            assert_eq!(HashSet::<_>::from_iter(found), HashSet::from_iter(plain));
            assert_eq!(compiled.network.has_success(packed), own.has_success());
            compared += 1;
        }
    }
    assert!(compared > 2000, "{compared}");
}

#[test]
fn a_minimal_network_is_bisimilar_to_its_term_and_each_path_is_a_real_run() {
    let (meter, mut smaller) = (&Meter::unlimited(), 0);
    for term in cases(600).map(random) {
        let Some((_, plain, _)) = explored(&term, Method::Plain) else {
            continue;
        };
        let (compiled, graph, states) = explored(&term, Method::Minimal).unwrap();
        let [ours, theirs] = Joint::new([&graph, &plain], meter).unwrap().roots();
        assert_eq!(ours, theirs, "{}", term.to_sexp());
        for goal in graph.states() {
            let mut replay = Replay::start(&compiled, meter).unwrap();
            for edge in graph.path(0, |state| state == goal).unwrap() {
                replay
                    .follow(edge.label, &states[edge.to as usize])
                    .unwrap();
            }
            if graph.stable_offer(goal).is_some() {
                replay.rest().unwrap();
                assert!(
                    replay
                        .term()
                        .transitions()
                        .iter()
                        .all(|(action, _)| action.event().is_some())
                );
            }
            replay.steps.into_iter().fold(term.clone(), |before, step| {
                assert!(
                    before
                        .transitions()
                        .contains(&(step.action, step.next.clone()))
                );
                step.next
            });
        }
        smaller += usize::from(graph.len < plain.len);
    }
    assert!(smaller > 100, "{smaller}");
}

#[test]
fn an_operator_with_too_many_rules_is_walked() {
    // Each pair can do `a` in two ways, but never gets to.
    let one = Term::prefix("go", Term::prefix("a", Term::stop()));
    let pair = Term::parallel(["go".into()], one.clone(), one);
    let join = |all: Term, _| Term::parallel(["go".into(), "a".into()], all, pair.clone());
    let blocked = Term::parallel(
        ["go".into()],
        (0..19).fold(pair.clone(), join),
        Term::prefix("b", Term::stop()),
    );
    let (compiled, graph, _) = explored(&blocked, Method::Exact).unwrap();
    assert!(compiled.leaves.len() < 20 && graph.len == 2);
}
