//! The notes on a claim that is true for a poor reason.

use serde_json::Value;

use crate::{Folder, assert_mentions};

/// Each note after its kind and line. The notes must leave the exit code alone, even under `--strict`.
fn notes(model: &str) -> Vec<String> {
    let folder = Folder::with(model);
    let [run, quiet] =
        ["--strict", "--no-notes"].map(|flag| folder.run(&["assert", "m.csp", "--json", flag], ""));
    assert!(
        run.code == quiet.code && !quiet.out.contains("\"notes\""),
        "{}",
        run.err
    );
    let document: Value = serde_json::from_str(&run.out).unwrap();
    let all = document["notes"].as_array().into_iter().flatten();
    all.map(|note| format!("{} {} {}", note["kind"], note["line"], note["text"]))
        .collect()
}

#[test]
fn threads_that_spin_for_ever_are_pointed_out_and_make_no_progress() {
    let sound = include_str!("../../examples/mutex.csp");
    let waiting = "if up then turn.i?t -> (if t == i then SKIP else Wait) else SKIP";
    let spinning = sound.replace(waiting, "Wait");
    let found = notes(&spinning);
    assert_mentions(
        &found[0],
        &[
            "never-happens\" 28",
            "enter and leave never happen in SYSTEM",
        ],
    );
    assert_mentions(&found[1], &["rests-on-divergence\" 29", "after <>"]);
    let run = Folder::with(&spinning).run(&["assert", "m.csp"], "");
    assert_mentions(
        &run.out,
        &[
            "         Note: enter and leave never happen",
            "3 holds, 1 refuted",
        ],
    );
}

#[test]
fn the_examples_get_no_note() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        if text.contains("\nassert ") {
            assert_eq!(notes(&text), [""; 0]);
        }
    }
}

const HEAD: &str = "channel a, b, h\nchannel c : {0, 1}\nA = a -> A\nEITHER = a -> EITHER [] b -> EITHER\nSPIN = h -> SPIN\n";

#[test]
fn a_poor_reason_is_noted() {
    for (text, note) in [
        ("assert EITHER [T= A", "b never happens in A,"),
        ("assert EITHER [T= EITHER [| {b} |] STOP", "b never happens"),
        ("assert RUN({a}) [T= STOP", "no visible event at all"),
        (
            "assert (a -> a -> (A |~| SPIN)) \\ {h} :[deadlock free [F]]",
            "after <a, a>",
        ),
        (
            "P = a -> (c?x -> P [] b -> P)\nassert P [{a, b} || {b}] EITHER :[deadlock free]",
            "6 \"P offers c.0, which is not in its alphabet",
        ),
        (
            "P(i) = c.i -> c.(1 - i) -> P(i)\nassert || i : {0} @ [{c.i}] P(i) :[deadlock free]",
            "P(0) offers c.1",
        ),
    ] {
        let found = notes(&format!("{HEAD}{text}"));
        assert!(
            found.iter().any(|found| found.contains(note)),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn what_is_meant_is_not() {
    for text in [
        "assert A [T= EITHER",
        "assert not A [T= b -> STOP",
        "assert CHAOS(Events) [F= A",
        "DF = |~| e : Events @ e -> DF\nassert DF [F= A",
        "assert A ||| b -> STOP [T= a -> STOP",
        "assert STOP [T= A \\ {a}",
        "WAIT = h -> WAIT [] a -> WAIT\nassert WAIT \\ {h} :[deadlock free [F]]",
        "IN = c?x -> IN\nassert IN [{c.0} || {a}] A :[deadlock free]",
        "assert RUN(Events) [{b} || {a}] A :[deadlock free]",
        "assert ((h -> A) \\ {h}) [{a} || {a}] A :[deadlock free]",
    ] {
        assert_eq!(notes(&format!("{HEAD}{text}")), [""; 0], "{text}");
    }
}
