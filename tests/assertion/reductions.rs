//! What the reductions and the cores do to a search, on models that are too large for the plain
//! rules.

use serde_json::Value;

use crate::command::{call, results};

const SHAPES: &str = "benches/models/shapes.csp";
const TABLE: &str = "benches/models/table.csp";

#[track_caller]
fn states(arguments: &[&str], input: &str) -> u64 {
    let (code, results) = results(arguments, input);
    assert_eq!(code, 0, "{results:?}");
    results[0]["states"].as_u64().unwrap()
}

#[test]
fn an_operator_above_a_parallel_adds_no_states_round_after_round() {
    for (process, expected) in [
        ("CREW", 4096),
        ("STARTED", 4097),
        ("CHOSEN", 4098),
        ("RESTARTED", 4097),
        ("ROUNDS", 4097),
    ] {
        let assertion = format!("{process}(6) :[deadlock free]");
        assert_eq!(states(&[SHAPES, &assertion], ""), expected, "{process}");
    }
}

#[test]
fn a_normal_form_has_a_state_for_each_set_and_keeps_its_refusals() {
    assert_eq!(states(&[SHAPES, "DICE(10) :[deadlock free]"], ""), 1 << 10);
    let picky =
        "DICE(3) [| {| lands, throw |} |] throw.1 -> throw.2 -> RUN({lands.1.1, lands.2.2})";
    let (code, results) = results(&[SHAPES, &format!("{picky} :[deadlock free]")], "");
    assert_eq!(
        (
            code,
            results[0]["witness"]["trace"].as_array().unwrap().len()
        ),
        (1, 2)
    );
}

#[test]
fn each_compression_reduces_as_far_as_its_equivalence() {
    // The two branches are weakly bisimilar, but not branching bisimilar.
    let model = "channel a, b, c, go, h\ntransparent sbisim, wbisim, diamond\n\
        LATE = (b -> STOP [] h -> c -> STOP) \\ {h}\n\
        P = go -> (a -> LATE [] a -> c -> STOP) [] b -> a -> LATE\n";
    let size = |compression: &str| {
        let assertion = format!("{compression}(P) ||| STOP :[divergence free]");
        states(&["-", &assertion], model)
    };
    assert_eq!(["sbisim", "wbisim", "diamond"].map(size), [6, 5, 4]);
}

#[test]
fn partial_order_reduction_is_honoured_or_said_to_be_ignored() {
    let reduced = "TABLE(20) :[deadlock free [F]] :[partial order reduce]";
    assert!(states(&[TABLE, reduced], "") < 5000);
    let hidden = "RUN({eat.0}) [T= TABLE(7) \\ diff(Events, {eat.0, eat.1, eat.2, eat.3, eat.4, eat.5, eat.6}) \\ {eat.1} :[partial order reduce]";
    assert_eq!(call(&[TABLE, hidden], "").0, 1);
    let ignored = "STARTED(6) :[deadlock free] :[partial order reduce]";
    let (code, out, _) = call(&[SHAPES, ignored], "");
    assert!(
        code == 0 && out.contains("`:[partial order reduce]` was ignored"),
        "{out}"
    );
}

#[test]
fn the_output_does_not_depend_on_the_number_of_threads() {
    let assertions = [
        "TABLE(8) [| {| eat |} |] eat.0 -> eat.4 -> STOP :[deadlock free]",
        "TABLE(8) \\ {| up, down |} :[deterministic]",
        "TABLE(8) [FD= TABLE(8)",
    ];
    let run = |jobs: &str| -> Vec<Value> {
        results(
            &[&[TABLE, "--explain", "--jobs", jobs], &assertions[..]].concat(),
            "",
        )
        .1
    };
    let one = run("1");
    assert!(one[0]["states"].as_u64() > Some(500), "{one:?}");
    assert_eq!(one, run("2"));
}
