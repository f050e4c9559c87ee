//! The reductions against the search without them, on random terms.

use quickcheck::{Arbitrary, Gen};
use rayon::prelude::*;

use crate::csp::{Event, Term};
use crate::encoding::{Coordinator, Variant, encode, encoder};
use crate::explore::compare::{Judge, Obstacle};
use crate::explore::source::{SourceRules, SourceSystem};
use crate::explore::target::{Target, TargetRules, TargetSystem};
use crate::explore::witness::Compared;
use crate::explore::{ClaimChecker, Reduction, Reductions, Specimen, Verdict};
use crate::lts::budget::Budget;
use crate::lts::equivalence::Equivalence;
use crate::lts::graph::{Edge, Label};
use crate::lts::tests::cases;
use crate::process::Alphabet;
use crate::property::Claim;

fn generated(size: usize, seed: u64) -> (Term, Variant, Coordinator) {
    let variant = [Variant::Repaired, Variant::Printed][seed as usize / 2 % 2];
    let source = Term::arbitrary(&mut Gen::from_size_and_seed(size, seed));
    (source, variant, Coordinator::ALL[seed as usize % 2])
}

/// Whether each behavioural claim holds, claimed or not, if the search can tell.
fn verdicts(
    (source, variant, coordinator): &(Term, Variant, Coordinator),
    reductions: Reductions,
    max_states: usize,
) -> Vec<(Claim, Option<bool>)> {
    let specimen = Specimen {
        source,
        coordinator: *coordinator,
        encode: encoder(*variant, *coordinator),
        reductions,
    };
    let properties: Vec<Claim> = Claim::all()
        .filter(|claim| claim.is_checked_by_default())
        .collect();
    let answers = ClaimChecker::new(specimen, Budget::of_states(max_states))
        .check(&properties, &"b=a".parse().unwrap());
    let truth = |verdict: Verdict| match verdict {
        Verdict::Holds => Some(true),
        Verdict::Refuted(_) => Some(false),
        Verdict::Unknown(reason) => {
            // Replay cannot tell doomed attempts that were kept from those never begun.
            let may_not_replay =
                reductions.has(Reduction::DeadOffers) && !reductions.has(Reduction::DoomedAttempts);
            assert!(
                reason.starts_with("stopped") || may_not_replay,
                "{reason}: {variant} {coordinator} {}",
                source.to_sexp()
            );
            None
        }
    };
    answers
        .into_iter()
        .map(|answer| (answer.claim, truth(answer.verdict)))
        .collect()
}

/// How many `refuted` and how many `holds` the search with fewer reductions confirmed.
fn confirmed(size: usize, count: u64, fewer: Reductions, max_states: usize) -> [usize; 2] {
    let compare = |seed: u64| {
        let case = generated(size, seed);
        let (reduced, mut counts) = (verdicts(&case, Reductions::ALL, 100), [0, 0]);
        if reduced.iter().filter(|(_, truth)| truth.is_some()).count() > 4 {
            for ((claim, ours), (_, theirs)) in
                reduced.into_iter().zip(verdicts(&case, fewer, max_states))
            {
                if let (Some(ours), Some(theirs)) = (ours, theirs) {
                    assert_eq!(
                        ours,
                        theirs,
                        "{claim} with {fewer:?}: {} {} {}",
                        case.1,
                        case.2,
                        case.0.to_sexp()
                    );
                    counts[usize::from(ours)] += 1;
                }
            }
        }
        counts
    };
    cases(count)
        .into_par_iter()
        .map(compare)
        .reduce(|| [0, 0], |a, b| [a[0] + b[0], a[1] + b[1]])
}

#[test]
fn no_verdict_contradicts_the_unreduced_one() {
    let [refuted, holds] = confirmed(5, 200, Reductions::NONE, 1500);
    println!("confirmed without any reduction: {refuted} refuted, {holds} holds");
    assert!(refuted >= 5 && holds >= 1000);
}

#[test]
fn no_verdict_depends_on_one_reduction() {
    use Reduction::*;
    let others = [DeadOffers, DoomedAttempts, Unfolding, Junk, Sharing];
    let singles = others.iter().map(std::slice::from_ref);
    for off in singles.chain([&others[..]]) {
        let [refuted, holds] = confirmed(14, 60, Reductions::ALL.without(off), 150);
        println!("confirmed without {off:?}: {refuted} refuted, {holds} holds");
        assert!(refuted >= 15 && holds >= 500);
    }
}

fn explore(
    source: &Term,
    coordinator: Coordinator,
    reductions: Reductions,
    max_states: usize,
) -> TargetSystem {
    let rules = TargetRules {
        coordinator,
        reductions,
        keeps_history: false,
        finds_independent: false,
    };
    let term = encode(Variant::Repaired, coordinator, source);
    let space = Target::new(&Alphabet(source.events()), rules);
    TargetSystem::new(
        "the translation",
        Ok(term),
        space,
        Budget::of_states(max_states),
    )
}

/// Three or four short processes that compete for the same events, which is where pruning acts.
fn competitors(seed: u64) -> Term {
    let g = &mut Gen::from_size_and_seed(1, seed);
    let event = |g: &mut Gen| Event::from(*g.choose(&["a", "a", "b", "c"]).unwrap());
    let sum = |g: &mut Gen| {
        let branch = |g: &mut Gen| {
            let ends = [
                Term::stop(),
                Term::success(),
                Term::prefix(event(g), Term::stop()),
            ];
            (event(g), g.choose(&ends).unwrap().clone())
        };
        Term::sum(
            [branch(g), branch(g)]
                .into_iter()
                .take(*g.choose(&[1, 2, 2]).unwrap()),
        )
    };
    let mut term = sum(g);
    for _ in 0..2 + seed % 2 {
        let (shared, other) = ([event(g), event(g)], sum(g));
        term = match bool::arbitrary(g) {
            true => Term::parallel(shared, term, other),
            false => Term::parallel(shared, other, term),
        };
    }
    term
}

#[test]
fn pruning_keeps_coupled_similarity_and_traces_and_every_path_is_a_real_run() {
    let unpruned = Reductions::ALL.without(&[Reduction::DeadOffers, Reduction::DoomedAttempts]);
    let is_smaller = |seed: u64| {
        let source = competitors(seed);
        let [pruned, whole] =
            [Reductions::ALL, unpruned].map(|r| explore(&source, Coordinator::Decentral, r, 600));
        let judge = Judge {
            alphabet: &Alphabet(source.events()),
            budget: Budget::of_states(10_000),
        };
        let agreement = (judge.related(&pruned, &whole, Equivalence::CoupledSimilar))
            .and(judge.same_traces(&pruned, &whole))
            .and(judge.labelled_similar(&pruned, &whole));
        match agreement {
            Err(Obstacle::Unknown(_)) if whole.graph.stopped.is_some() => return false,
            agreement => assert!(agreement.is_ok(), "{}", source.to_sexp()),
        }
        for goal in pruned.graph.states() {
            let path = pruned.graph.path(0, |state| state == goal).unwrap();
            assert!(
                pruned.replay(&path).is_some(),
                "state {goal} of {}",
                source.to_sexp()
            );
            let is_stable = pruned.graph.stable_offer(goal).is_some();
            assert_eq!(
                pruned.replay_to_rest(&path).is_some(),
                is_stable,
                "state {goal} of {}",
                source.to_sexp()
            );
        }
        pruned.graph.len < whole.graph.len
    };
    let smaller = cases(150)
        .into_par_iter()
        .filter(|&seed| is_smaller(seed))
        .count();
    assert!(smaller > 30, "{smaller}");
}

#[test]
fn a_forged_path_is_not_replayed() {
    let source = Term::prefix("a", Term::prefix("b", Term::stop()));
    let system = explore(&source, Coordinator::Central, Reductions::ALL, 10);
    let replays = |label, to| {
        system
            .replay(&[Edge {
                label: Label::visible(label),
                to,
            }])
            .is_some()
    };
    assert!(replays(0, 1));
    assert!(!replays(1, 1));
    assert!(!replays(0, 2));
}

#[test]
fn the_order_of_left_announcements_makes_no_states() {
    let client = |n: usize| {
        let body = Term::prefix("take", Term::prefix(format!("use{n}"), Term::var("C")));
        Term::rec("C", [("C".into(), body)])
    };
    let clients = (1..5)
        .map(client)
        .fold(client(0), |all, one| Term::parallel([], all, one));
    let server = Term::rec("S", [("S".into(), Term::prefix("take", Term::var("S")))]);
    let source = Term::parallel(["take".into()], clients, server);
    assert_eq!(
        explore(&source, Coordinator::Central, Reductions::ALL, 1000)
            .graph
            .len,
        1 << 5
    );
}

/// After n events its term has 2^n operators, of which only n differ.
#[test]
fn a_source_that_doubles_with_each_event_reaches_a_limit() {
    let twice = Term::parallel(["a".into()], Term::var("X"), Term::var("X"));
    let round = Term::sum([("a".into(), twice), ("b".into(), Term::success())]);
    let round = Term::parallel(["b".into()], round, Term::stop());
    let source = Term::rec("X", [("X".into(), round)]);
    for finds_independent in [false, true] {
        let rules = SourceRules {
            unfolds: true,
            finds_independent,
        };
        let alphabet = Alphabet(source.events());
        let system = SourceSystem::new(&source, &alphabet, rules, Budget::of_states(200));
        assert!(system.graph().stopped.is_some());
    }
}
