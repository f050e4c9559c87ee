//! What all commands share.

use std::io::Read;
use std::process::{Command, Stdio};

use predicates::str::{contains, starts_with};

use crate::support::*;

#[test]
fn a_syntax_error_gives_exit_2_and_its_position() {
    let scratch = Scratch::new();
    let model = scratch.write("bad.csp", "channel a\nMAIN = a -> -> STOP\n");
    prove(&model)
        .assert()
        .code(2)
        .stdout(only_errors())
        .stderr(contains("bad.csp:2:13"));
}

#[test]
fn bad_usage_gives_exit_2() {
    for options in [
        ["--property", "nosuch"],
        ["--timeout", "soon"],
        ["--timeout", "nan"],
        ["--jobs", "0"],
        ["--rename", "a"],
        ["-p", "NOSUCH"],
    ] {
        prove(&case("handshake"))
            .args(options)
            .assert()
            .code(2)
            .stdout(only_errors());
    }
    prove("nosuch.csp".as_ref())
        .assert()
        .code(2)
        .stderr(contains("nosuch.csp"));
}

#[test]
fn a_dash_is_standard_input() {
    let mut command = csp2ccs("lower", "-".as_ref());
    command
        .args(["--format", "sexp"])
        .write_stdin("channel a\nMAIN = a -> STOP");
    command
        .assert()
        .success()
        .stdout("(csp 1 (sum (a stop)))\n");
}

#[test]
fn a_default_process_that_cannot_be_lowered_is_reported_and_a_named_one_is_an_error() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "two.csp",
        "channel a\nGOOD = a -> GOOD\nBAD = 1 -> STOP\nassert BAD [T= GOOD",
    );
    let output = prove(&model).args(QUICK).output().unwrap();
    assert!(rows(&output, 0).iter().all(|row| row["process"] == "GOOD"));
    let document: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(document["skipped"][0]["process"], "BAD");
    assert!(String::from_utf8_lossy(&output.stderr).contains("Skipping BAD"));
    prove(&model)
        .args(["-p", "GOOD", "-p", "BAD"])
        .assert()
        .code(2);
}

#[test]
fn a_closed_pipe_is_quiet() {
    let scratch = Scratch::new();
    let model = scratch.write("wide.csp", "channel c : {0..3000}\nMAIN = c?x -> STOP");
    let mut command = Command::new(BINARY);
    command
        .arg("encode")
        .arg(model)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut run = command.spawn().unwrap();
    run.stdout.take().unwrap().read_exact(&mut [0; 1]).unwrap();
    let output = run.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_closed_pipe_keeps_the_exit_code_of_the_verdicts() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(BINARY);
    command.arg("prove").arg(case("handshake")).args([
        "--variant",
        "printed",
        "--property",
        "sound",
    ]);
    let output = command
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(3), 0));
}

#[test]
fn every_command_has_examples_and_completions() {
    for name in commands() {
        limited(BINARY)
            .args([&name, "--help"])
            .assert()
            .success()
            .stdout(contains("Examples:"));
    }
    for shell in ["bash", "zsh", "fish"] {
        limited(BINARY)
            .args(["completions", shell])
            .assert()
            .success()
            .stdout(contains("lock-unique"));
    }
    limited(BINARY)
        .arg("--version")
        .assert()
        .stdout(starts_with("csp2ccs "));
}
