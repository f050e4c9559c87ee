//! Which processes are chosen, and the form of their core terms.

use std::path::Path;

use csp2ccs::csp::{Node, Term};
use csp2ccs::cspm::{Input, Limits, Wanted, load};

use crate::refinement::{Lts, Model};
use crate::{first, lower, open, read};

#[track_caller]
fn assert_core(text: &str, core: &str) {
    let text = format!("channel a, b\nchannel n : {{0..999}}\n{text}");
    assert_eq!(lower(&text, "M").to_sexp(), format!("(csp 1 {core})"));
}

#[test]
fn the_core_is_kept_as_written() {
    assert_core(
        "M = STOP [| {a} |] b -> SUCCESS",
        "(par (a) stop (sum (b success)))",
    );
    assert_core(
        "M = DIV [[ b <- a, a <- b ]] \\ {b}",
        "(hide (b) (rename ((b a) (a b)) div))",
    );
    assert_core("M = a -> STOP [] a -> STOP", "(sum (a stop) (a stop))");
    assert_core(
        "M = a -> (M ||| STOP)",
        "(rec M ((M (sum (a (par () (var M) stop))))))",
    );
}

#[test]
fn a_group_stands_where_its_component_is_entered() {
    let p = "(rec P ((P (sum (a (var P))))))";
    assert_core(
        "P = a -> P\nM = P ||| b -> P",
        &format!("(par () {p} (sum (b {p})))"),
    );
}

#[test]
fn named_and_guarded_operands_make_one_sum() {
    let text = "P = a -> P\nM = P [] false & n.0 -> STOP [] (if true then b -> STOP else STOP)";
    assert_core(text, "(sum (a (rec P ((P (sum (a (var P))))))) (b stop))");
}

#[test]
fn large_sets_keep_only_what_can_happen() {
    assert_core(
        "M = n.7 -> STOP \\ {| n |}",
        "(hide (n.7) (sum (n.7 stop)))",
    );
    assert_core(
        "M = a -> STOP [ Events || {a, b} ] a -> STOP",
        "(par (a) (sum (a stop)) (sum (a stop)))",
    );
}

#[test]
fn a_sequence_keeps_the_parallel_on_its_left() {
    let ends = "(sum (_tick stop))";
    let left = format!("(rename ((_tick _done)) (par (_tick) (sum (a {ends})) {ends}))");
    let core = format!("(hide (_done) (par (_done) {left} (sum (_done div))))");
    assert_core("M = (a -> SKIP ||| SKIP) ; DIV", &core);
}

#[test]
fn a_variable_that_is_no_longer_used_makes_no_states() {
    let term = lower(
        "channel n : {0..99}\nchannel a\nM = n?x -> a -> a -> a -> M",
        "M",
    );
    assert!(term.size() < 110, "{}", term.size());
}

fn depth(term: &Term) -> usize {
    match term.node() {
        Node::Parallel(_, p, q) => 1 + depth(p).max(depth(q)),
        _ => 0,
    }
}

#[test]
fn an_exception_or_interrupt_keeps_the_parallel_under_it() {
    let text = "channel on, off : {1..40}\nchannel halt
        Switch(i) = on.i -> off.i -> Switch(i)
        All = ||| i : {1..40} @ Switch(i)";
    for process in [
        "All [| {off.1} |> STOP",
        r"All /\ halt -> STOP",
        r"((All \ {on.2}) /\ on.1 -> All) [| {off.3} |> All",
    ] {
        let size = lower(text, process).size();
        assert!(size < 3000, "{process}: {size}");
    }
}

#[test]
fn a_loop_through_an_interrupt_has_finitely_many_states_if_the_limits_allow() {
    let text = r"channel step : {1..3}
        channel halt
        Count(i, k) = step.i -> Count(i, (k + 1) % 13)
        All = ||| i : {1..3} @ Count(i, 0)
        Direct = All /\ halt -> Direct
        Later = (All /\ halt -> SKIP) ; Later";
    let (input, mut tight) = (Input::from_bytes("t.csp", text), Limits::default());
    tight.max_term_size = 2000;
    for process in ["Direct", "Later"] {
        let written_out = lower(text, process);
        assert!(!written_out.to_sexp().contains("(par"), "{process}");
        let controlled = first(&input, &[process], &tight).unwrap();
        assert!(controlled.to_sexp().contains("(par"), "{process}");
    }
}

#[test]
fn compressions_keep_the_states_under_a_priority_few() {
    let text = r"channel get, set : {0..19}.{0..9}
        channel tock
        Cell(i, v) = get.i.v -> Cell(i, v) [] set.i?w -> Cell(i, w)
        Cells(0) = RUN({tock})
        Cells(i) = sbisim((Cells(i - 1) ||| Cell(i, 0)) [| {| get |} |] STOP)";
    let term = lower(text, "prioritise(Cells(19), <{}, {tock}>)");
    assert!(term.size() < 1000, "{}", term.size());
}

#[test]
fn philosophers_make_a_balanced_tree_of_closed_components() {
    let input = open(Path::new("examples/philosophers.csp"));
    let term = first(&input, &["DINNER(300)"], &Limits::default()).unwrap();
    assert_eq!((depth(&term), term.events().len()), (10, 1500));
    assert!(term.size() < 300 * 25);
}

#[test]
fn the_examples_mean_what_they_say() {
    let lts = |file: &str, process| {
        let input = open(&Path::new("examples").join(file));
        Lts::of(&first(&input, &[process], &Limits::default()).unwrap())
    };
    assert!(lts("buffers.csp", "CHAIN(3)").is_equivalent(&lts("buffers.csp", "QUEUE(3, <>)")));
    assert!(!lts("philosophers.csp", "MAIN").is_deadlock_free());
    let [protocol, copy] = ["PROTOCOL", "COPY"].map(|p| lts("alternating-bit.csp", p));
    assert!(copy.is_refined_by(&protocol, Model::Failures));
    assert!(protocol.is_refined_by(&copy, Model::Traces));
    let [system, exclusion] = ["SYSTEM", "EXCLUSION"].map(|p| lts("mutex.csp", p));
    assert!(exclusion.is_refined_by(&system, Model::Traces));
    assert!(system.is_refined_by(&exclusion, Model::Traces));
}

fn chosen(text: &str, wanted: Wanted) -> Vec<(String, bool)> {
    let all = load(
        &Input::from_bytes("t.csp", text),
        &[],
        wanted,
        &Limits::default(),
    )
    .unwrap();
    all.into_iter()
        .map(|process| (process.name, process.term.is_ok()))
        .collect()
}

#[test]
fn default_processes() {
    let text = "channel a\nP = STOP\nQ = P\nf(x) = x\nsize = f(1)\nset = {1 / 0}\n";
    assert_eq!(chosen(text, Wanted::All), [("Q".into(), true)]);
    let text = format!("{text}assert Nope [T= P\nassert P [F= Q \\ -- why\n {{a}}\n");
    let all = [
        ("Nope".into(), false),
        ("P".into(), true),
        ("Q \\ {a}".into(), true),
    ];
    assert_eq!(chosen(&text, Wanted::All), all);
    assert_eq!(chosen(&text, Wanted::First), all[..2]);
    assert_eq!(read("t.csp", text + "MAIN = DIV").unwrap(), Term::div());
}

#[test]
fn a_faulty_last_process_is_not_passed_over() {
    assert_eq!(
        chosen("P = STOP\nQ = Nope", Wanted::All),
        [("Q".into(), false)]
    );
}
