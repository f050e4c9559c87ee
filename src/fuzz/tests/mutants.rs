//! Broken encoders, each made by one change to the real encoder's output.

use super::{plan, repaired};
use crate::csp;
use crate::encoding::Coordinator;
use crate::encoding::notation::{input, nil, no, offer, par, send, serve, spent, when, yes};
use crate::encoding::reserved::*;
use crate::explore::{Budget, Checker, Reductions, Subject, Verdict};
use crate::machine::run::Expectation;
use crate::pi::{Name, Node, Term};
use crate::property::Claim::{self, *};
use crate::property::Renaming;

type Fault = fn(&Term) -> Option<Term>;

fn mutate(term: &Term, fault: Fault) -> Term {
    let term = term.node().map_children(|child| mutate(child, fault));
    fault(&term).unwrap_or(term)
}

fn swap(term: &Term, old: Term, new: Term) -> Option<Term> {
    (*term == old).then_some(new)
}

/// Puts `new` in the place of `spent` where a sum's branch has been committed.
fn after_commit(term: &Term, new: Term) -> Option<Term> {
    match term.node().children() {
        [listen, next, last] if *listen == send(K, []) && *last == spent() => {
            Some(par([listen.clone(), next.clone(), new]))
        }
        _ => None,
    }
}

/// Fuzzing for `property` alone must refute it with a small term, which `check` must refute too.
fn assert_caught(property: Claim, fault: Fault) {
    let broken = |coordinator, source: &csp::Term| mutate(&repaired(coordinator, source), fault);
    let outcome = plan(&broken, &[property]).fuzz(0..3000, None, |_| {});
    let (_, failure) = outcome.failure.expect("the fault is caught");
    assert!(failure.source.size() <= 16, "{}", failure.source.to_cspm());
    assert_eq!(failure.claim, Expectation::Claim(property));
    let subject = Subject {
        source: &failure.source,
        coordinator: failure.coordinator,
        encode: &|source: &csp::Term| broken(failure.coordinator, source),
        reductions: Reductions::ALL,
    };
    let renaming = Renaming::moving(&failure.source.events());
    let answers = Checker::new(subject, Budget::of_states(50_000)).check(&[property], &renaming);
    let verdict = &answers[0].verdict;
    assert!(
        matches!(verdict, Verdict::Refuted(_)),
        "{verdict:?}: {}",
        failure.source.to_cspm()
    );
}

fn rearmed(term: &Term) -> Option<Term> {
    after_commit(term, offer())
}

#[test]
fn a_lock_rearmed_after_a_commit() {
    assert_caught(SameTraces, rearmed);
}

#[test]
fn two_initial_offers() {
    let fault: Fault = |term| match term.node() {
        Node::New(names, body)
            if names.starts_with(&[R, L]) && body.node().children()[0] == offer() =>
        {
            Some(Node::New(names.clone(), par([offer(), body.clone()])).into())
        }
        _ => None,
    };
    assert_caught(RequestUnique, fault);
    assert_caught(LockUnique, fault);
}

#[test]
fn a_refusal_beside_a_combined_yes() {
    assert_caught(LockExclusive, |term| match term.node().children() {
        [first, _] if *first == yes(L) => Some(par([no(L), term.clone()])),
        _ => None,
    });
}

#[test]
fn a_spent_lock_that_says_no_once_and_then_yes() {
    assert_caught(LockFinal, |term| {
        after_commit(term, input(R, [], par([no(L), offer()])))
    });
}

fn left_lock_kept(term: &Term) -> Option<Term> {
    swap(term, par([no(L), no(SL), spent()]), par([no(L), spent()]))
}

#[test]
fn a_left_lock_that_is_not_restored() {
    assert_caught(CoupledSimilar, left_lock_kept);
}

fn right_left_waiting(term: &Term) -> Option<Term> {
    swap(
        term,
        par([yes(SL), yes(SR), spent()]),
        par([yes(SL), spent()]),
    )
}

#[test]
fn a_verdict_that_is_not_passed_to_the_right() {
    assert_caught(SuccessSensitive, right_left_waiting);
    assert_caught(Complete, right_left_waiting);
}

#[test]
fn a_hard_wired_event_name() {
    assert_caught(NameInvariant, |term| match term.node() {
        Node::Out(ACT, values) if values.ends_with(&[R, L, S]) => {
            Some(send(ACT, [Name::Event("a".into()), R, L, S]))
        }
        _ => None,
    });
}

fn leaky_hiding(term: &Term) -> Option<Term> {
    swap(
        term,
        send(ACT_UP, [TAU, X, Y, Z]),
        send(ACT_UP, [C, X, Y, Z]),
    )
}

#[test]
fn a_hiding_that_hides_nothing() {
    assert_caught(BarbsRespected, leaky_hiding);
}

#[test]
fn an_internal_choice_that_takes_both_sides() {
    let fault: Fault = |term| swap(term, send(M, []), par([send(M, []), send(M, [])]));
    assert_caught(CoupledSimilar, fault);
    assert_caught(WeaklySound, fault);
}

#[test]
fn a_chain_that_passes_nothing_on() {
    let fault: Fault = |term| {
        let forwarder = |body| serve(SYN_ON, [X, Y, Z], body);
        swap(term, forwarder(send(SYN, [X, Y, Z])), forwarder(nil()))
    };
    assert_caught(Bisimilar, fault);
    assert_caught(Sound, fault);
}

#[test]
fn a_coordinator_that_never_rests() {
    assert_caught(DivergenceReflected, |term| {
        let spin = repaired(Coordinator::Decentral, &csp::Term::div());
        swap(term, when(C, C, yes(S)), par([term.clone(), spin]))
    });
}

#[test]
fn a_single_run_shows_when_the_translation_strays_from_the_source() {
    for fault in [rearmed, left_lock_kept, right_left_waiting, leaky_hiding] {
        let broken =
            |coordinator, source: &csp::Term| mutate(&repaired(coordinator, source), fault);
        let mut only_runs = plan(&broken, &[SameTraces]);
        only_runs.max_states = 0;
        let (_, failure) = only_runs.fuzz(0..10_000, None, |_| {}).failure.unwrap();
        assert_eq!(failure.claim, Expectation::FollowsSource);
    }
}
