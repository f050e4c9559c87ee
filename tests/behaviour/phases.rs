//! Limits hold while a model is translated, compiled, run and drawn, and not only in the search.

use std::process::Command;
use std::time::Duration;

use super::{call, call_with};

/// Each link is hidden as it is added, so the routers list ever more events.
const CHAIN: &str = "channel pass : {0..2000}.{0, 1}
CELL(i) = pass.i?x -> pass.(i + 1)!x -> CELL(i)
CHAIN(1) = CELL(0)
CHAIN(n) = (CHAIN(n - 1) [| {| pass.(n - 1) |} |] CELL(n - 1)) \\ {| pass.(n - 1) |}
MAIN = CHAIN(2000)
";

const COMMANDS: [&str; 4] = ["check", "lts --side target", "run", "fuzz"];

/// The exit code and all output. The generous limit only turns a hang into a failure.
fn finish(command: Command, input: &str) -> (Option<i32>, String) {
    let mut command = assert_cmd::Command::from_std(command);
    let output = command
        .write_stdin(input)
        .timeout(Duration::from_secs(90))
        .output()
        .unwrap();
    let text = [output.stdout, output.stderr].concat();
    (output.status.code(), String::from_utf8(text).unwrap())
}

fn tool(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
    command.args(line.split(' '));
    command
}

#[test]
fn a_huge_translation_is_refused_before_it_is_built() {
    for command in COMMANDS {
        let (code, text) = finish(tool(&format!("{command} -")), CHAIN);
        assert!(
            code == Some(3) && text.contains("--max-translation-size raises"),
            "{command}: {text}"
        );
    }
    assert_eq!(call("lts handshake.csp --max-translation-size 1").code, 0);
}

#[test]
fn the_timeout_ends_a_translation_that_is_allowed_to_be_huge() {
    for command in COMMANDS {
        let line = format!("{command} - --timeout 1 --max-translation-size 1000000000");
        let (code, text) = finish(tool(&line), CHAIN);
        assert!(
            code == Some(3) && text.contains("--time"),
            "{command}: {text}"
        );
    }
}

#[test]
fn the_timeout_ends_a_long_run_and_a_large_drawing() {
    for line in [
        "run - --steps 1000000000000 --timeout 0.2",
        "fuzz - --steps 1000000000000 --timeout 0.2",
    ] {
        let (code, text) = finish(tool(line), "MAIN = DIV\n");
        assert!(code == Some(3) && text.contains("--time"), "{line}");
    }
    let model =
        "channel a, b : {0..13}\nP(i) = a.i -> b.i -> P(i)\nMAIN = ||| i : {0..13} @ P(i)\n";
    let reply = call_with("lts - --format svg --timeout 1", &[], model);
    assert!(reply.code == 3 && reply.out.is_empty(), "{}", reply.err);
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_denies_gives_unknown() {
    let mut shell = Command::new("sh");
    let line = "ulimit -v 2000000 && exec \"$0\" check - -p 'DINNER(1000)' --coordinator central \
                --property bisimilar --max-translation-size 1000000000";
    shell.args(["-c", line, env!("CARGO_BIN_EXE_csp2ccs")]);
    let (code, text) = finish(shell, include_str!("../../examples/philosophers.csp"));
    assert!(code == Some(3) && text.contains("unknown: "), "{text}");
}

#[test]
fn the_timeout_ends_a_chase_whose_every_move_starts_a_wide_loop() {
    let model = "external chase
channel go, h : {0..999}
channel idle : {0..199}
A = go?x -> h?y -> LOOP
LOOP = h?y -> h?y -> LOOP
assert chase((A ||| (||| i : {0..199} @ idle.i -> STOP)) \\ {|h|}) :[deadlock free [F]]
";
    let (code, text) = finish(tool("assert - --timeout 1"), model);
    assert!(code == Some(3) && text.contains("--time"), "{text}");
}
