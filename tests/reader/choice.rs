//! Which processes are chosen, what the user is told, `--strict`, and the deadline.

use std::time::{Duration, Instant};

use csp2ccs::cspm::{Input, Options, Script, Wanted};

use crate::{assert_mentions, run, script};

const TYPO: &str = "channel a\nSPEC = a -> SPEC\nIMPL = a -> IMLP\nassert SPEC [T= IMPL";
const FORGOTTEN: &str = "channel a\nP = a -> STOP\nQ(n) = a -> Q(n)\nSYSTEM = Q";

#[test]
fn strict_refuses_a_skipped_process() {
    let check = "check --property sound";
    let (exit, said) = run(check, TYPO);
    assert_eq!(exit, 0);
    assert_mentions(
        &said,
        &["Skipping IMPL", "warning", "`IMLP` is not defined"],
    );
    let (exit, said) = run(&format!("{check} --strict"), TYPO);
    assert_eq!(exit, 2);
    assert_mentions(&said, &["`IMLP` is not defined"]);
}

#[test]
fn every_command_that_reads_a_model_has_strict() {
    let folder = tempfile::tempdir().unwrap();
    let export = format!("export --to coq -o {}", folder.path().join("x").display());
    for command in [
        "lower", "encode", "check", "run", "lts", "fuzz", "prove", &export,
    ] {
        let (exit, said) = run(&format!("{command} --strict"), FORGOTTEN);
        assert_eq!(exit, 2, "{command}");
        assert_mentions(&said, &["`SYSTEM` was passed over"]);
    }
}

#[test]
fn a_last_definition_that_lacks_its_argument_is_a_warning() {
    let (exit, said) = run("lower", FORGOTTEN);
    assert_eq!(exit, 0);
    let parts = [
        "warning",
        "4:1: `SYSTEM` was passed over",
        "`Q` needs",
        "Chose P,",
    ];
    assert_mentions(&said, &parts);
    let data = "channel a\nP = a -> STOP\nf(n) = n + 1\nN = f(2)\ng = f\ncompress = card";
    assert_eq!(run("lower --strict", data).0, 0);
}

#[test]
fn a_note_names_the_process_whenever_there_was_a_choice() {
    let two = "channel a\nP = a -> STOP\nQ = a -> P";
    let asserted = format!("{two}\nassert P [T= Q");
    for (command, text, note) in [
        ("lower", two, "Chose Q, the file's last process"),
        ("lower", &asserted, "Chose P, of the 2 processes"),
        ("check --property sound", &asserted, "Chose P, Q, from"),
        ("lower -p Q -p P", two, "Chose Q, the first of the 2"),
    ] {
        let (exit, said) = run(&format!("{command} --strict"), text);
        assert_eq!(exit, 0, "{said}");
        assert_mentions(&said, &[note]);
    }
    assert_eq!(run("lower -p P", two).1, "");
    assert_eq!(run("lower", "P = STOP").1, "");
    assert_eq!(run("lower", "P = STOP\nMAIN = P").1, "");
}

#[test]
fn undecided_assertions_are_counted_in_a_note() {
    let text = "MAIN = STOP\nassert MAIN [T= STOP\nmodule M\nassert true\nexports\nendmodule";
    let folder = tempfile::tempdir().unwrap();
    let export = format!("export --to coq -o {}", folder.path().join("x").display());
    for command in ["check --property sound", &export] {
        let (exit, said) = run(&format!("{command} --strict"), text);
        assert_eq!(exit, 0, "{said}");
        assert_mentions(&said, &["2 `assert` lines were not decided"]);
    }
    assert_eq!(run("lower", text).1, "");
}

#[test]
fn skipped_processes_are_listed_apart_from_notes() {
    let loaded = script(TYPO).load(&[], Wanted::All, &Options::default());
    let loaded = loaded.unwrap();
    assert_eq!(loaded.processes[0].name, "SPEC");
    assert_eq!(loaded.skipped[0].name, "IMPL");
    assert!(!loaded.skipped[0].reason.is_timeout());
    assert_eq!(loaded.notes.len(), 1);
}

/// Without a deadline none of these would end, since the other limits are lifted.
#[test]
fn a_deadline_stops_reading_evaluation_and_lowering() {
    let mut options = Options::default();
    options.deadline = Some(Instant::now());
    let read = Script::new(&Input::from_bytes("t.csp", "MAIN = STOP"), &options);
    assert!(read.err().unwrap().is_timeout());

    options.limits.max_evaluation = usize::MAX;
    options.limits.max_control_points = usize::MAX;
    for text in [
        "f(0) = 0\nf(n) = f(n-1) + f(n-1)\nP = if f(99) == 0 then STOP else SKIP",
        "channel a\nP(n) = a -> P(n+1)\nassert STOP [T= P(0)",
        "channel a : {0..99}\nMAIN = prioritise(||| i : {0..99} @ a.i -> STOP, <{a.0}, {a.1}>)",
    ] {
        options.deadline = Some(Instant::now() + Duration::from_millis(50));
        let error = script(text).load(&[], Wanted::All, &options).unwrap_err();
        assert!(error.is_timeout(), "{error}");
    }
}
