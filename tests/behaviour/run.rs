use std::collections::BTreeSet;

use super::{AWKWARD, call, call_on_term, call_with};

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

#[test]
fn sums_and_pairs_have_the_names_of_their_components() {
    let announced = |model: &str| {
        let run = call_with("run - --json", &[], &format!("channel a, b\n{model}")).json();
        let notes = run["run"].as_array().unwrap().iter();
        let notes = notes.filter(|note| note["word"] == "announced");
        BTreeSet::from_iter(notes.map(|note| note["from_name"].as_str().unwrap().to_owned()))
    };
    for (model, names) in [
        (
            "P = a -> b -> STOP\nQ = a -> STOP\nMAIN = (P \\ {b}) [| {a} |] Q",
            &["P", "P#2", "P+Q", "Q"][..],
        ),
        (
            "P = a -> STOP\nMAIN = [| {a} |] i : {1..4} @ P",
            &[
                "P/1",
                "P/1+P/2",
                "P/1+…+P/4",
                "P/2",
                "P/3",
                "P/3+P/4",
                "P/4",
            ],
        ),
    ] {
        assert_eq!(Vec::from_iter(announced(model)), names, "{model}");
    }
    let later = announced("P = a -> P\nQ = a -> Q\nMAIN = b -> (P [| {a} |] Q)");
    assert!(
        ["MAIN", "P", "Q", "P+Q", "P#2+Q"]
            .iter()
            .all(|name| later.contains(*name)),
        "{later:?}"
    );
}

fn cost(process: &str, coordinator: &str, events: usize) -> impl Fn(&str) -> usize + use<> {
    let run = call(&format!(
        "run ../../benches/models/cost.csp -p {process} --coordinator {coordinator} \
         --events {events} --quiet --json"
    ))
    .json();
    assert_eq!(
        (&run["cost"]["events"], &run["run"]),
        (&events.into(), &serde_json::json!([]))
    );
    move |count| run["cost"][count].as_u64().unwrap() as usize
}

#[test]
fn one_prefix_costs_what_the_protocol_says() {
    // The chain is: the announcement, the request, the test, its answer, the verdict, its answer,
    // and the branch's loop. The central coordinator starts with `once`, and takes it again.
    for (coordinator, reductions, chain) in [("decentral", 8, 7), ("central", 10, 8)] {
        let line = format!("run --json --coordinator {coordinator}");
        let run = call_on_term(&line, "(csp 1 (sum (a stop)))").json();
        let expected = serde_json::json!({
            "reductions": reductions, "events": 1, "aborted_attempts": 0, "pairs": 0,
            "longest_chain": chain,
        });
        assert_eq!(run["cost"], expected);
    }
}

#[test]
fn only_the_central_coordinator_chains_independent_events() {
    let chain = |coordinator| cost("APART(16)", coordinator, 160)("longest_chain");
    assert!(chain("central") >= 5 * 160 && chain("decentral") < 2 * 160);
}

#[test]
fn spent_announcements_are_paired_again_as_often_as_the_theorem_says() {
    for coordinator in ["central", "decentral"] {
        let cost = cost("BARRIER(2)", coordinator, 30);
        assert!((30 * 31 / 2..=30 * 30).contains(&cost("pairs")));
        assert!((400..=cost("pairs") - 30).contains(&cost("aborted_attempts")));
    }
}
