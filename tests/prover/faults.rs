//! A prover that is missing, misbehaves or is given a false claim never yields `proved`.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use predicates::str::contains;

use crate::support::*;

/// Starts a child that would run on, notes its id, and waits.
pub const HANG: &str =
    r#"sleep 600 & echo $! > "$here/id.new"; mv "$here/id.new" "$here/id"; wait"#;

fn with_coq(coq: &Path) -> assert_cmd::Command {
    let mut command = prove(&case("handshake"));
    command.arg("--coq").arg(coq);
    command
}

pub fn assert_the_hanging_child_ends(scratch: &Scratch) {
    let id = read(scratch.path("id"));
    eventually("the prover's child ends", || {
        let id = id.trim();
        // A process that has ended stays listed, as Z, until it is reaped.
        let is_zombie = std::fs::read_to_string(format!("/proc/{id}/stat"))
            .is_ok_and(|stat| stat.contains(") Z "));
        let exists = Command::new("sh")
            .args(["-c", &format!("kill -0 {id}")])
            .output();
        is_zombie || !exists.unwrap().status.success()
    });
}

#[test]
fn a_missing_prover_gives_exit_4_and_advice() {
    let mut command = prove(&case("handshake"));
    command
        .env("PATH", "/nonexistent")
        .env_remove("CSP2CCS_COQ");
    command
        .assert()
        .code(4)
        .stdout(only_errors())
        .stderr(contains("apt-get install coq"));
    let named = with_coq(Path::new("/nonexistent/coqc")).assert();
    named.code(4).stderr(contains("/nonexistent/coqc"));
}

#[test]
fn a_program_that_only_succeeds_proves_nothing() {
    with_coq(&on_path("true")).assert().code(4);
    let scratch = Scratch::new();
    let coq = scratch.meddling_coq("model/*", "echo Closed under the global context; exit 0");
    expect_all(with_coq(&coq).args(QUICK), 4, "unknown");
}

#[test]
fn a_prover_that_says_nothing_of_assumptions_proves_nothing() {
    let scratch = Scratch::new();
    let coq = scratch.meddling_coq("model/*", "exec > /dev/null");
    expect_all(with_coq(&coq).args(QUICK), 4, "unknown");
}

#[test]
fn an_altered_target_term_is_rejected() {
    let scratch = Scratch::new();
    let coq = scratch.meddling_coq("*/Original.v", "sed -i.old 's/Tick/Nil/' $file");
    let stderr = expect_all(with_coq(&coq).args(QUICK), 4, "unknown");
    assert!(stderr.contains("Coq rejected"), "{stderr}");
}

#[test]
fn only_the_obligations_that_rest_on_an_axiom_are_not_proved() {
    let scratch = Scratch::new();
    let admit = "sed -i.old '/^Lemma central_translation_is/,/^Qed/s/^Qed/Admitted/' $file";
    let mut command = with_coq(&scratch.meddling_coq("*/Original.v", admit));
    let output = command
        .args(QUICK)
        .args(["--property", "lock-unique"])
        .output()
        .unwrap();
    for row in rows(&output, 4) {
        let is_sound = row["coordinator"] == "decentral";
        assert_eq!(row["verdict"] == "proved", is_sound, "{row}");
    }
    assert!(String::from_utf8_lossy(&output.stderr).contains("central_translation_is_encoding"));
}

#[test]
fn an_axiom_in_the_library_is_found() {
    let scratch = Scratch::new();
    // A copy of the cache, so that only the altered file is compiled and the real cache is clean.
    let lock_final = ["--property", "lock-final", "--coordinator", "central"];
    expect_all(prove(&case("handshake")).args(lock_final), 0, "proved");
    let cache = crate::cache::copy_without(&scratch, b"encoding_request_unique");
    let admit = "sed -i.old '/^Theorem encoding_lock_final/,/Qed/s/Qed/Admitted/' $file";
    let mut command = with_coq(&scratch.meddling_coq("theories/Invariants.v", admit));
    command
        .env("XDG_CACHE_HOME", cache)
        .args(lock_final)
        .args(["--property", "lock-unique"]);
    let rows = rows(&command.output().unwrap(), 4);
    let verdicts = Vec::from_iter(rows.iter().map(|row| (&row["property"], &row["verdict"])));
    assert_eq!(
        serde_json::json!(verdicts),
        serde_json::json!([["lock-unique", "proved"], ["lock-final", "unknown"]])
    );
}

#[test]
fn a_prover_that_dies_gives_exit_4() {
    let scratch = Scratch::new();
    let coq = scratch.meddling_coq("*/Obligations.v", "coqc \"$@\"; kill -s KILL $$");
    let stderr = expect_all(with_coq(&coq).args(QUICK), 4, "unknown");
    assert!(stderr.contains("crashed"), "{stderr}");
}

#[test]
fn a_prover_that_hangs_is_stopped_with_its_children() {
    let scratch = Scratch::new();
    let mut command = with_coq(&scratch.meddling_coq("*/Csp.v", HANG));
    command.env("XDG_CACHE_HOME", scratch.path("cache"));
    expect_all(command.args(QUICK).args(["--timeout", "4"]), 3, "unknown");
    assert_the_hanging_child_ends(&scratch);
}

#[test]
fn a_run_killed_while_it_builds_the_cache_leaves_nothing_behind() {
    let scratch = Scratch::new();
    let (cache, temporary) = (scratch.path("cache"), scratch.path("tmp"));
    std::fs::create_dir(&temporary).unwrap();
    let mut command = Command::new(BINARY);
    command
        .arg("prove")
        .arg(case("handshake"))
        .args(QUICK)
        .stderr(Stdio::null());
    command
        .env("XDG_CACHE_HOME", &cache)
        .env("TMPDIR", &temporary);
    command.env("CSP2CCS_COQ", scratch.meddling_coq("*/Encoding.v", HANG));
    let mut run = command.spawn().unwrap();
    eventually("the prover hangs", || scratch.path("id").exists());
    run.kill().unwrap();
    assert_eq!(run.wait().unwrap().signal(), Some(9));
    assert_the_hanging_child_ends(&scratch);
    eventually("the temporary folder goes", || {
        temporary.read_dir().unwrap().count() == 0
    });

    let mut again = prove(&case("handshake"));
    let stderr = expect_all(again.args(QUICK).env("XDG_CACHE_HOME", &cache), 0, "proved");
    assert!(
        stderr.contains("Encoding.v") && !stderr.contains("Pi.v"),
        "{stderr}"
    );
}
