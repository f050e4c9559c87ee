use std::collections::BTreeSet;

use super::{AWKWARD, call, call_on_term};

#[test]
fn a_run_is_told_in_the_protocols_words_and_depends_on_its_seed_alone() {
    let run = |seed: u64| {
        call(&format!(
            "run partial-commitment.csp --coordinator decentral --json --seed {seed}"
        ))
        .json()
    };
    let runs: Vec<_> = (0..30).map(run).collect();
    assert_eq!(runs[3], run(3));
    let traces: BTreeSet<String> = runs.iter().map(|run| run["trace"].to_string()).collect();
    assert_eq!(
        Vec::from_iter(traces),
        [r#"["o","x"]"#, r#"["p","y"]"#, r#"["q","z"]"#]
    );
    let notes = runs.iter().flat_map(|run| run["run"].as_array().unwrap());
    let words: BTreeSet<&str> = notes.map(|note| note["word"].as_str().unwrap()).collect();
    let expected = [
        "announced",
        "requested",
        "lock taken",
        "aborted",
        "released",
        "committed",
        "confirmed",
    ];
    assert_eq!(words, expected.into());
}

#[test]
fn raw_reductions_are_shown_on_request() {
    let line = "run looping-partners.csp --steps 40";
    assert!(!call(line).out.contains("reduced"));
    let raw = call(&format!("{line} --raw"));
    assert_eq!((raw.code, raw.out.matches("  reduced  ").count()), (0, 40));
    assert!(raw.out.contains("stopped after 40 reductions"));
}

#[test]
fn a_run_that_strays_from_the_source_is_refuted() {
    let reply = call("run hidden-under-parallel.csp --variant printed");
    assert!(
        reply.code == 1 && reply.out.contains("halted without success"),
        "{}",
        reply.out
    );
    assert!(
        call("run hidden-under-parallel.csp")
            .out
            .contains(", with success.")
    );
}

#[test]
fn each_note_stays_on_its_line_whatever_the_names() {
    let outputs: Vec<String> = (0..6)
        .map(|seed| call_on_term(&format!("run --raw --seed {seed}"), AWKWARD).out)
        .collect();
    assert!(
        outputs
            .iter()
            .any(|out| out.contains("committed   _tau,") && out.contains("committed   tau,"))
    );
    assert!(outputs.iter().all(|out| !out.contains("\nlines")));
}
