use quickcheck::{Arbitrary, Gen};

use crate::csp;
use crate::encoding::{Coordinator, Variant, encode};
use crate::lts::budget::Meter;
use crate::machine::run::{Expectation, RunEnding, Runnable, Schedule};
use crate::pi::Term;

fn read(body: &str) -> Term {
    Term::from_sexp(&format!("(pi 1 {body})")).unwrap()
}

/// `body` with the channels a to d restricted.
fn closed(body: &str) -> Term {
    read(&format!(
        "(new ((a syn) (b syn) (c syn) (d syn)) (par {body}))"
    ))
}

fn assert_successors(state: &str, expected: &[&str]) {
    let found = closed(state).successors();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for term in expected.iter().map(|body| closed(body)) {
        assert!(
            found.iter().any(|t| t.is_congruent(&term)),
            "{term} is not in {found:?}"
        );
    }
}

#[test]
fn an_input_is_consumed_and_a_replicated_one_stays() {
    assert_successors("(out a (b)) (in a (x) (out x ()))", &["(out b ())"]);
    assert_successors(
        "(out a (b)) (rep a (x) (out x ()))",
        &["(out b ()) (rep a (x) (out x ()))"],
    );
}

#[test]
fn each_pair_of_an_input_and_an_output_is_a_redex() {
    assert_successors(
        "(out a (ev:e)) (out a (tau)) (in a (x) (out b (x x)))",
        &[
            "(out a (tau)) (out b (ev:e ev:e))",
            "(out a (ev:e)) (out b (tau tau))",
        ],
    );
}

#[test]
fn different_arities_do_not_react() {
    let state = "(out a (b)) (in a () success)";
    assert_successors(state, &[]);
    assert_eq!(closed(state).after_random_steps(0, 5).1, 0);
    for seed in 0..20 {
        let (end, steps) = closed(&format!("{state} (out a ())")).after_random_steps(seed, 5);
        assert!(steps == 1 && end.is_congruent(&closed("(out a (b)) success")));
    }
}

#[test]
fn a_match_compares_received_names() {
    let router = "(in a (x) (par (match x ev:e (out b ())) (match x ev:e success) \
        (match x tau (out b (b))) (match x c (out c (c c)))))";
    assert_successors(&format!("(out a (ev:e)) {router}"), &["(out b ()) success"]);
    assert_successors(&format!("(out a (c)) {router}"), &["(out c (c c))"]);
    assert_successors(&format!("(out a (d)) {router}"), &[""]);
}

#[test]
fn a_received_name_is_not_captured() {
    assert_successors(
        "(out a (b)) (in a (x) (new ((b syn)) (out x (b))))",
        &["(out c (d))"],
    );
}

#[test]
fn congruence_ignores_order_scope_and_spelling() {
    let a = read(
        "(new ((x lock) (unused syn)) (par (out x ()) (par) \
         (new ((y lock)) (in y (v) (out x (v))))))",
    );
    let b = read(
        "(new ((q lock) (p lock)) (par (in q (w) (par (out p (w)))) \
         (match tau tau (out p ())) (match p q success)))",
    );
    assert!(a.is_congruent(&b));
}

#[test]
fn congruence_tells_apart_what_differs() {
    for (a, b) in [
        ("success", "success success"),
        ("(out a (a))", "(out a (b))"),
        ("(in a () (par))", "(rep a () (par))"),
        ("(in a (x y) (out x ()))", "(in a (x y) (out y ()))"),
        ("(in a (x) (match x x success))", "(in a (x) success)"),
        ("(out a ())", "(new ((l lock)) (out l ()))"),
        // Every name looks alike here until one is singled out.
        (
            "(out a (b)) (out b (c)) (out c (d)) (out d (a))",
            "(out a (b)) (out b (a)) (out c (d)) (out d (c))",
        ),
    ] {
        assert!(!closed(a).is_congruent(&closed(b)), "{a} and {b}");
    }
}

#[test]
fn malformed_documents_are_refused_with_a_position() {
    for body in [
        "(out x ())",
        "(new ((x door)) success)",
        "(in tau)",
        "()",
        "stop",
        "(par",
    ] {
        let error = Term::from_sexp(&format!("(pi 1 {body})")).unwrap_err();
        assert!(error.starts_with("byte "), "{error}");
    }
}

#[test]
fn states_survive_printing_and_reading_and_each_random_step_is_a_successor() {
    let g = &mut Gen::from_size_and_seed(8, 1);
    for seed in 0..40 {
        let variant = [Variant::Repaired, Variant::Printed][seed as usize / 2 % 2];
        let term = encode(
            variant,
            Coordinator::ALL[seed as usize % 2],
            &csp::Term::arbitrary(g),
        );
        assert!(term.after_random_steps(seed, 0).0.is_congruent(&term));
        let (state, steps) = term.after_random_steps(seed, seed as usize);
        let read_back = Term::from_sexp(&state.sexp().to_string()).unwrap();
        assert!(read_back.is_congruent(&state));
        let (next, more) = term.after_random_steps(seed, steps + 1);
        let successors = read_back.successors();
        assert_eq!(successors.is_empty(), more == steps);
        assert_eq!(
            successors.iter().any(|t| t.is_congruent(&next)),
            more > steps
        );
    }
}

#[test]
fn text_reads_like_the_paper() {
    let source = csp::Term::internal(csp::Term::success(), csp::Term::stop());
    let text = encode(Variant::Repaired, Coordinator::Decentral, &source).to_string();
    assert!(
        text.contains("new m. (m().success | m().0 | m<>)"),
        "{text}"
    );
    assert!(text.contains("t().[c=c]s(t,f).t<>"), "{text}");
}

#[test]
fn a_long_chain_is_encoded_and_run_without_deep_recursion() {
    let prefix = |next, n: usize| csp::Term::prefix(format!("e{n}"), next);
    let source = (0..5000).fold(csp::Term::success(), prefix);
    let meter = &Meter::unlimited();
    let runnable = Runnable::new(
        &encode(Variant::Repaired, Coordinator::Central, &source),
        meter,
    )
    .unwrap();
    let schedule = Schedule {
        seed: 1,
        steps: 100_000,
    };
    let run = runnable.run(
        &source,
        schedule,
        &[Expectation::FollowsSource],
        None,
        meter,
    );
    assert_eq!((run.ending, run.trace.len()), (RunEnding::Halted, 5000));
    assert!(run.has_success && run.is_followed);
}
