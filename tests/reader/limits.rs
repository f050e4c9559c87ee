//! Deep, long and endless input.

use csp2ccs::cspm::{Input, Limits};

use crate::{assert_mentions, complaint, first, lower, read, tool};

#[test]
fn long_chains_and_large_sets_read_in_both_formats() {
    let chain = format!("channel a\nMAIN = {}STOP", "a -> ".repeat(2000));
    let set = "channel c : {1..2000}\nMAIN = c?x -> STOP [| {| c |} |] c?x -> STOP".to_owned();
    let choice = format!("channel a\nMAIN = {}STOP", "a -> STOP [] ".repeat(60_000));
    for (text, size) in [(chain, 2001), (set, 6003), (choice, 60_001)] {
        let term = read("t.csp", text).unwrap();
        assert_eq!(term.size(), size);
        assert_eq!(read("t.sexp", term.to_sexp()).unwrap(), term);
        assert_eq!(read("t.csp", term.to_cspm()).unwrap().size(), size);
    }
}

#[test]
fn a_chain_deeper_than_the_limit_is_cut_so_that_it_reads_back() {
    let term = lower("channel a\nP(n) = n > 0 & a -> P(n - 1)", "P(60000)");
    assert_eq!(read("t.sexp", term.to_sexp()).unwrap(), term);
}

#[test]
fn a_million_brackets_are_refused_with_a_short_message() {
    let million = |text: &str| text.repeat(1_000_000);
    let core = format!("(csp 1 {}stop{})", million("("), million(")"));
    for text in [format!("P = {}STOP{}", million("("), million(")")), core] {
        let run = tool()
            .args(["lower", "-"])
            .write_stdin(text)
            .assert()
            .code(2);
        let shown = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
        assert_mentions(&shown, &["--max-depth"]);
        assert!(shown.len() < 2000);
    }
}

/// Small limits, so that reaching them is quick.
fn refusal(text: &str) -> String {
    let mut limits = Limits::default();
    limits.max_depth = 2000;
    limits.max_evaluation = 1_000_000;
    limits.max_control_points = 10_000;
    limits.max_set_size = 10_000;
    let text = format!("channel a\nchannel c : Int\n{text}");
    complaint(first(&Input::from_bytes("t.csp", text), &[], &limits))
}

#[test]
fn every_kind_of_nesting_is_bounded() {
    for piece in [
        "{", "<", "-", "not ", "a -> ", "f(", "1 + ", "let x = ", "if ", "\\ x @ ", "[] x : ",
    ] {
        assert_mentions(
            &refusal(&format!("P = {}", format!("{piece} ").repeat(3000))),
            &["max_depth"],
        );
    }
    for piece in ["module M\n", "Timed(f) {\n"] {
        assert_mentions(&refusal(&piece.repeat(3000)), &["max_depth"]);
    }
    assert_mentions(
        &refusal(&format!("f :: {}", "(".repeat(3000))),
        &["max_depth"],
    );
}

#[test]
fn growth_is_named_and_shown() {
    for (text, message) in [
        (
            "P(n) = a -> P(n + 1)\nMAIN = P(0)",
            "t.csp:3:1: the process has more than 10000 control points (max_control_points): `P` keeps getting new arguments: P(0), P(1), P(2), ..., P(",
        ),
        (
            "P(s) = a -> P(s^<1>)\nMAIN = P(<>)",
            "P(<>), P(<1>), P(<1,1>), ...",
        ),
        (
            "P(s) = a -> P(<s>)\nMAIN = P(<>)",
            "nested more than 500 deep",
        ),
        ("P(s) = a -> P((s, s))\nMAIN = P(0)", "max_set_size"),
        ("P(n) = a -> P(n * 2)\nMAIN = P(1)", "P(1), P(2), P(4), ..."),
        (
            "P(Q) = a -> P(a -> Q)\nMAIN = P(STOP)",
            "`P` keeps getting new arguments",
        ),
        (
            "f(n) = f(n + 1)\nMAIN = c!f(0) -> STOP",
            "`f(0)` does not return",
        ),
        (
            "f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1)\nMAIN = c!f(99) -> STOP",
            "does not return within 1000000 steps (max_evaluation)",
        ),
        (
            "P(n) = if n == 0 then a -> STOP else P(n - 1) ||| P(n - 1)\nMAIN = P(100)",
            "max_term_size",
        ),
        (
            "P(n) = n > 0 & (STOP ||| P(n - 1))\nMAIN = P(3000)",
            "max_depth",
        ),
        (
            "MAIN = prioritise(||| i : {1..50} @ c.i -> STOP, <{c.0}, {c.1}>)",
            "all states of its operands",
        ),
        ("MAIN = chase(||| i : {1..50} @ c.i -> STOP)", "t.csp:3:8: "),
        ("MAIN = c!card(Set({1..5000})) -> STOP", "max_set_size"),
        ("MAIN = c!#<1..99999999999> -> STOP", "max_set_size"),
        ("S = union(S, {1})\nMAIN = member(2, S) & STOP", "max_depth"),
        (
            "module M(x)\ninstance I = M(x)\nendmodule\ninstance J = M(1)\nMAIN = RUN(Events)",
            "max_evaluation",
        ),
    ] {
        assert_mentions(&refusal(text), &[message]);
    }
}

#[test]
fn flags_move_the_limits() {
    let text = "channel c : {1..20}\nP(n) = c?x -> (n > 0 & P(n - 1))\nMAIN = (((P(2))))";
    for flag in [
        "input-bytes",
        "depth",
        "evaluation",
        "set-size",
        "control-points",
        "term-size",
    ] {
        let flag = format!("--max-{flag}");
        let run = |value| {
            tool()
                .args(["lower", "-", &flag, value])
                .write_stdin(text)
                .assert()
        };
        run("3").code(2).stderr(predicates::str::contains(&flag));
        run("100000").success();
    }
}
