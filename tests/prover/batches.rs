//! Small processes share their runs of Coq, but not their faults.

use crate::support::*;

const MODEL: &str = "channel c : {0..49}\nP(i) = c.i -> STOP\n\
    WON = c.0 -> SUCCESS\nOUTER = c.1 -> P(0)";

#[test]
fn fifty_processes_take_five_runs_of_coq() {
    let scratch = Scratch::new();
    let mut command = prove(&scratch.write("many.csp", MODEL));
    // One is a part of an earlier one, and one is there twice.
    command.args(["-p", "OUTER", "-p", "P(3)", "-p", "STOP"]);
    for i in 0..47 {
        command.args(["-p", &format!("P({i})")]);
    }
    let coq = scratch.meddling_coq("model/*", r#"echo $file >> "$here/log""#);
    expect_all(command.arg("--coq").arg(coq), 0, "proved");
    // Three for the translations, and two for `lowering-agrees`.
    assert_eq!(read(scratch.path("log")).lines().count(), 5);
}

#[test]
fn a_fault_in_a_batch_costs_only_the_process_that_has_it() {
    let scratch = Scratch::new();
    let admit =
        "grep -q Tick $file && sed -i.old '/^Lemma.*inner_layer_is/,/^Qed/s/^Qed/Admitted/' $file";
    for fault in ["sed -i.old 's/Tick/Nil/' $file", admit] {
        let mut command = prove(&scratch.write("many.csp", MODEL));
        command
            .args(["-p", "P(0)", "-p", "WON", "-p", "P(1)"])
            .args(QUICK);
        command
            .arg("--coq")
            .arg(scratch.meddling_coq("*/Original.v", fault));
        for row in rows(&command.output().unwrap(), 4) {
            assert_eq!(row["verdict"] == "proved", row["process"] != "WON", "{row}");
        }
    }
}
