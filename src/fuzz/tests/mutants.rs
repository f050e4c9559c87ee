//! Broken encoders, each made by one change to the real encoder's input or output.

use super::{plan, repaired};
use crate::csp;
use crate::encoding::Coordinator;
use crate::encoding::notation::{input, nil, no, offer, par, send, serve, spent, when, yes};
use crate::encoding::reserved::*;
use crate::explore::{ClaimChecker, Reductions, Specimen, Verdict};
use crate::lts::budget::Budget;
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

type Broken<'a> = &'a (dyn Fn(Coordinator, &csp::Term) -> Term + Sync);

/// Those of `claims` that `check` refutes. All the others must hold.
fn refuted(
    broken: Broken,
    coordinator: Coordinator,
    source: &csp::Term,
    claims: &[Claim],
) -> Vec<Claim> {
    let specimen = Specimen {
        source,
        coordinator,
        encode: Box::new(|source, _| Ok(broken(coordinator, source))),
        reductions: Reductions::ALL,
    };
    let renaming = Renaming::moving(&source.events());
    let mut answers =
        ClaimChecker::new(specimen, Budget::of_states(50_000)).check(claims, &renaming);
    answers.retain(|answer| match &answer.verdict {
        Verdict::Unknown(reason) => panic!("{}: {reason}\n{}", answer.claim, source.to_cspm()),
        verdict => *verdict != Verdict::Holds,
    });
    answers.iter().map(|answer| answer.claim).collect()
}

/// Fuzzing for `claim` alone must refute it with a small term, which `check` must refute too.
fn assert_found(claim: Claim, broken: Broken) {
    let outcome = plan(broken, &[claim]).fuzz(0..3000, &|_| {});
    let failure = outcome.counterexample.expect("the fault is caught");
    assert!(failure.source.size() <= 16, "{}", failure.source.to_cspm());
    assert_eq!(failure.broken, Expectation::Claim(claim));
    assert_eq!(
        refuted(broken, failure.coordinator, &failure.source, &[claim]),
        [claim]
    );
}

fn assert_loses_an_assertion(broken: Broken) {
    let mut plan = plan(broken, &[]);
    plan.tries_assertions = true;
    let failure = plan.fuzz(0..3000, &|_| {}).counterexample.unwrap();
    assert_eq!(failure.broken, Expectation::AssertionsCarryOver);
}

fn assert_caught(claim: Claim, fault: Fault) {
    assert_found(claim, &|coordinator, source| {
        mutate(&repaired(coordinator, source), fault)
    });
}

/// What `check` refutes of the central translation of `source`, among all that it tries unasked.
fn refuted_by_default(broken: Broken, source: &str) -> Vec<Claim> {
    let source = csp::sexp::read(&format!("(csp 1 {source})"), 100).unwrap();
    let central = Coordinator::Central;
    let usual = Claim::all().filter(|c| c.is_checked_by_default() && c.is_claimed_for(central));
    refuted(broken, central, &source, &Vec::from_iter(usual))
}

/// `P = a -> P [] b -> P`, of which the paper's criteria say next to nothing.
const CHOOSER: &str = "(rec P ((P (sum (a (var P)) (b (var P))))))";

/// Encodes the source after one change to each operator.
fn rewriting(
    change: fn(csp::Node) -> csp::Term,
) -> impl Fn(Coordinator, &csp::Term) -> Term + Sync {
    fn rewrite(term: &csp::Term, change: fn(csp::Node) -> csp::Term) -> csp::Term {
        change(term.node().map(|child| rewrite(child, change)))
    }
    move |coordinator, source| repaired(coordinator, &rewrite(source, change))
}

#[test]
fn a_recursion_that_spins_between_commits_passes_the_papers_criteria() {
    let spinning = rewriting(|node| match node {
        csp::Node::Rec(start, group) => {
            let or_again = |(x, body): (&csp::Variable, &csp::Term)| {
                (
                    x.clone(),
                    csp::Term::internal(body.clone(), csp::Term::var(x.clone())),
                )
            };
            csp::Term::rec(start, group.iter().map(or_again))
        }
        other => other.into(),
    });
    assert_eq!(refuted_by_default(&spinning, CHOOSER), [LivelockReflected]);
    assert_found(LivelockReflected, &spinning);
    assert_loses_an_assertion(&spinning);
}

#[test]
fn an_external_choice_that_resolves_itself_passes_the_papers_criteria() {
    let resolving = rewriting(|node| match node {
        csp::Node::Sum(branches) => {
            let alone = branches.into_iter().map(|branch| csp::Term::sum([branch]));
            alone
                .reduce(csp::Term::internal)
                .unwrap_or_else(csp::Term::stop)
        }
        other => other.into(),
    });
    assert_eq!(
        refuted_by_default(&resolving, CHOOSER),
        [LabelledBisimilar, SameFailures]
    );
    assert_found(LabelledBisimilar, &resolving);
    assert_found(SameFailures, &resolving);
    assert_loses_an_assertion(&resolving);
}

#[test]
fn a_choice_that_is_made_one_event_early_keeps_the_traces_but_no_simulation() {
    let early = rewriting(|node| match node {
        csp::Node::Sum(branches) => {
            csp::Term::sum(branches.into_iter().flat_map(|(event, next)| {
                let options = match next.node() {
                    csp::Node::Internal(p, q) => vec![p.clone(), q.clone()],
                    _ => vec![next],
                };
                options.into_iter().map(move |next| (event.clone(), next))
            }))
        }
        other => other.into(),
    });
    let source = "(rec P ((P (sum (a (int (sum (b (var P))) (sum (c (var P)))))))))";
    assert_eq!(
        refuted_by_default(&early, source),
        [LabelledSimilar, LabelledBisimilar]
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
        let failure = only_runs.fuzz(0..10_000, &|_| {}).counterexample.unwrap();
        assert_eq!(failure.broken, Expectation::FollowsSource);
    }
}
