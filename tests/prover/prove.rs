//! What `prove` proves, and what it declines to.

use std::collections::BTreeSet;
use std::path::Path;

use csp2ccs::encoding::Coordinator;
use csp2ccs::property::Claim;
use predicates::str::contains;
use serde_json::json;

use crate::support::*;

fn assert_invariants_proved(file: &Path, variant: &str) {
    let properties = INVARIANTS.iter().flat_map(|name| ["--property", name]);
    let output = prove(file)
        .args(["--variant", variant])
        .args(properties)
        .output();
    let rows = rows(&output.unwrap(), 0);
    let mut expected = rows.iter().zip(INVARIANTS.iter().cycle());
    assert!(expected.all(|(row, name)| row["property"] == *name && row["verdict"] == "proved"));
    let central = rows.iter().filter(|row| row["coordinator"] == "central");
    assert_eq!(2 * central.count(), rows.len(), "{file:?}");
}

/// Proves the default properties, and checks that they are all that are claimed.
fn assert_everything_proved(file: &Path, options: &[&str]) {
    let rows = rows(&prove(file).args(options).output().unwrap(), 0);
    // A component with no end of states cannot be compared with its core term.
    let is_finite = !["spawner.csp", "recursion-escapes.csp"]
        .iter()
        .any(|name| file.ends_with(name));
    let claimed = Coordinator::ALL.into_iter().flat_map(|coordinator| {
        let claimed = Claim::all().filter(move |property| property.is_claimed_for(coordinator));
        let claimed = claimed
            .map(|property| property.to_string())
            .chain(is_finite.then(|| "lowering-agrees".into()));
        claimed.map(move |property| json!([coordinator, property, "proved"]))
    });
    let claimed = Vec::from_iter(claimed);
    assert_eq!(claimed.len(), if is_finite { 37 } else { 35 });
    for of_one_process in rows.chunks(claimed.len()) {
        let found = of_one_process
            .iter()
            .map(|row| json!([row["coordinator"], row["property"], row["verdict"]]));
        assert_eq!(Vec::from_iter(found), claimed, "{file:?}");
    }
}

#[test]
fn every_claim_is_proved_of_every_case_as_repaired() {
    cases()
        .iter()
        .for_each(|file| assert_everything_proved(file, &[]));
}

#[test]
fn every_claim_is_proved_of_30_philosophers() {
    assert_everything_proved(
        &root().join("examples/philosophers.csp"),
        &["-p", "DINNER(30)"],
    );
}

#[test]
fn every_claim_is_proved_of_public_textbook_models() {
    let Some(corpus) = corpus() else { return };
    assert_everything_proved(&corpus.join("cspmf/peterson.csp"), &[]);
    let philosophers = corpus.join("cspmf/phils.fix.csp");
    assert_everything_proved(&philosophers, &["-p", "PHILS(3)"]);
    prove(&philosophers)
        .args(["-p", "PHILS(100)"])
        .assert()
        .code(2);
}

#[test]
fn the_invariants_are_proved_of_every_case_as_printed() {
    cases()
        .iter()
        .for_each(|file| assert_invariants_proved(file, "printed"));
}

#[test]
fn the_invariants_are_proved_of_public_core_models() {
    let Some(corpus) = corpus() else { return };
    let models = files(&corpus.join("cspx"), ".cspm");
    assert_eq!(models.len(), 11);
    for (file, variant) in models.iter().zip(["repaired", "printed"].iter().cycle()) {
        assert_invariants_proved(file, variant);
    }
}

#[test]
fn the_json_is_as_documented() {
    let mut command = prove(&case("handshake"));
    command.args(["--coordinator", "central", "--property", "lock-unique"]);
    let expected = json!({"process": "MAIN", "variant": "repaired", "coordinator": "central",
        "property": "lock-unique", "verdict": "proved"});
    assert_eq!(rows(&command.output().unwrap(), 0), [expected]);
}

#[test]
fn every_operator_and_every_leaf_alone_is_proved() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "all.csp",
        "channel a, b, c\nP = (a -> Q [] b -> DIV) |~| (Q \\ {a})\n\
         Q = (c -> P) [[ c <- a, c <- b ]] [| {a} |] SUCCESS",
    );
    for variant in ["repaired", "printed"] {
        let mut command = prove(&model);
        command.args(["--variant", variant, "--property", "name-invariant"]);
        command.args(["-p", "P", "-p", "STOP", "-p", "SUCCESS", "-p", "DIV"]);
        expect_all(&mut command, 0, "proved");
    }
}

#[test]
fn a_renaming_that_merges_names_is_unknown_with_the_reason() {
    let mut command = prove(&case("merged-names"));
    command.args(["--rename", "b=a", "--variant", "printed"]);
    for row in rows(&command.output().unwrap(), 3) {
        let is_affected = row["property"] == "name-invariant";
        assert_eq!(
            row["verdict"],
            if is_affected { "unknown" } else { "proved" }
        );
        assert_eq!(row["reason"].to_string().contains("merges"), is_affected);
    }
}

#[test]
fn a_given_injective_renaming_is_proved() {
    let mut command = prove(&case("merged-names"));
    command.args(["--property", "name-invariant", "--rename", "a=b,b=fresh"]);
    expect_all(&mut command, 0, "proved");
}

#[test]
fn renaming_an_event_that_is_not_there_is_bad_usage() {
    let mut command = prove(&case("handshake"));
    command
        .args(["--rename", "nosuch=a"])
        .assert()
        .code(2)
        .stderr(contains("nosuch"));
}

#[test]
fn a_claim_without_a_theorem_is_unknown_and_points_to_check() {
    for options in [["--variant", "printed"], ["--coordinator", "decentral"]] {
        let mut command = prove(&case("handshake"));
        command.args(options).args(["--property", "bisimilar"]);
        for row in rows(&command.output().unwrap(), 3) {
            assert_eq!(row["verdict"], "unknown");
            assert!(row["reason"].to_string().contains("csp2ccs check"));
        }
    }
}

#[test]
fn the_printed_variant_has_only_the_invariants_by_default() {
    let output = prove(&case("handshake"))
        .args(["--variant", "printed"])
        .output();
    let rows = rows(&output.unwrap(), 0);
    let properties = rows.iter().map(|row| row["property"].as_str().unwrap());
    let expected = INVARIANTS.into_iter().chain(["lowering-agrees"]);
    assert_eq!(BTreeSet::from_iter(properties), expected.collect());
}

fn assert_large_model_proved(text: &str) {
    let scratch = Scratch::new();
    let mut command = prove(&scratch.write("large.csp", text));
    command.args(["--property", "lock-final", "--property", "name-invariant"]);
    expect_all(&mut command, 0, "proved");
}

#[test]
fn a_chain_of_2000_prefixes_is_proved() {
    let chain: String = (0..2000).map(|i| format!("c.{i} -> ")).collect();
    assert_large_model_proved(&format!("channel c : {{0..1999}}\nMAIN = {chain}STOP"));
}

#[test]
fn a_set_of_2000_events_is_proved() {
    assert_large_model_proved(
        "channel c : {0..1999}\nMAIN = ((c?x -> STOP) [| {| c |} |] c.7 -> STOP) \\ {| c |}",
    );
}
