//! Bad input gets its position and its cause.

use crate::{assert_mentions, complaint, read, tool, try_lower};

#[test]
fn syntax_errors() {
    for (text, message) in [
        ("P = a ->", "1:9: expected an expression, found the end"),
        (
            "P = a ->\nQ = STOP",
            "2:1: expected the rest of the definition above",
        ),
        ("P = (STOP\nQ = STOP", "2:1: expected `)`, found `Q`"),
        ("P = STOP STOP", "1:10: expected an operator or a new line"),
        (
            "P = STOP [] [] STOP",
            "1:13: expected an expression, found `[]`",
        ),
        ("P = c?x STOP", "1:9: expected `->`"),
        ("P = if a then STOP", "expected `else`"),
        ("P = let Q = STOP", "expected `within`"),
        ("P = STOP [ {} ] STOP", "1:15: expected `||` or `<->`"),
        ("f(x + 1) = x", "1:3: expected a pattern"),
        ("channel if", "1:9: expected a name"),
        ("\n  {- {- -}", "2:3: this comment is never closed"),
        ("x = \"abc", "1:5: this quote is never closed"),
        ("x = 99999999999999999999", "1:5: this number is too large"),
        (
            "P = a → STOP",
            "1:7: unexpected `→` (U+2192), a typographic arrow [write `->`]",
        ),
        ("P = a –> STOP", "1:7: unexpected `–` (U+2013), an en dash"),
        ("P = \u{1b}[2J", "1:5: unexpected character `\\u{1b}`"),
        ("-- nothing", "found no process"),
    ] {
        assert_mentions(&complaint(read("t.csp", text)), &[message]);
    }
}

const MODEL: &str = "channel a
channel n : {0..2}
channel big : Int
channel huge : {0..999}.{0..999}.{0..999}
Count(i) = n!i -> Count(i + 1)
only(0) = 0
same(x) = same(x)
Twice = STOP
Twice = SKIP
external mystery
Timed(only) { Slow = STOP }
module M  hidden = STOP  endmodule
size = size + 1";

#[test]
fn evaluation_errors() {
    for (expression, message) in [
        (
            "Cuont(0)",
            "--process:1:1: `Cuont` is not defined [did you mean `Count`?]",
        ),
        ("a -> Stop", "did you mean `STOP`?"),
        ("n?value -> n!valeu -> STOP", "did you mean `value`?"),
        (
            "a -> 1",
            "1:6: type error: expected a process, found an integer, `1`",
        ),
        ("1 -> STOP", "expected a channel or an event"),
        (
            "n!1 + true -> STOP",
            "1:7: type error: expected an integer, found a boolean",
        ),
        ("1 == true & STOP", "type error"),
        ("(a == n.1) & STOP", "expected a boolean"),
        ("STOP == STOP & STOP", "a value that can be compared"),
        (
            "Count(0)",
            "t.csp:5:14: `n.3` is outside the type of `n` (after the call `Count(3)`)",
        ),
        ("Count(0, 1)", "`Count` takes 1 argument, not 2"),
        ("Count", "expected a process, found a function"),
        ("n -> STOP", "`n` is not a complete event"),
        ("a?x -> STOP", "`a` has no field left"),
        ("STOP \\ {n}", "`{| n |}` is the set"),
        ("STOP \\ {1}", "expected a channel or an event"),
        ("STOP \\ Int", "expected a set of events"),
        ("(a -> STOP) [[ a <- n ]]", "cannot rename `a`"),
        ("STOP [ a <-> n ] STOP", "different fields"),
        (
            "big?x -> STOP",
            "1:5: the input on `big`, of type `Int`, ranges over an infinite set",
        ),
        ("huge?x -> STOP", "more than 1000000 values (max_set_size)"),
        ("RUN(Events)", "infinite set"),
        ("|~| x : {} @ STOP", "over the empty set"),
        ("n!head(<>) -> STOP", "`head` of the empty sequence"),
        ("n!1 / 0 -> STOP", "division by zero"),
        (
            "big!9223372036854775807 + 1 -> STOP",
            "does not fit in 64 bits",
        ),
        ("n!only(1) -> STOP", "no clause matches `only(1)`"),
        ("n!same(1) -> STOP", "`same(1)` does not return"),
        ("n!size -> STOP", "`size` does not return"),
        ("error(\"oh\")", "the model reports an error: oh"),
        ("Twice", "t.csp:9:1: `Twice` is defined twice"),
        (
            "mystery(STOP)",
            "the external function `mystery` is not supported",
        ),
        ("Slow", "`tock` is not defined [time passes by this event"),
        ("WAIT(1)", "only be used in a `Timed` section"),
        ("M::hidden", "does not export `hidden`"),
        ("STOP )", "--process:1:6: expected an operator or the end"),
    ] {
        assert_mentions(&complaint(try_lower(MODEL, expression)), &[message]);
    }
}

#[test]
fn termination_is_never_confused_with_a_channel() {
    let term = try_lower("channel _tick, _tick'", "_tick -> _tick' -> SKIP").unwrap();
    let expected = "(csp 1 (sum (_tick'' (sum (_tick' (sum (_tick stop)))))))";
    assert_eq!(term.to_sexp().replace('"', ""), expected);
    let refused = complaint(try_lower(
        "channel _done",
        "(_done -> SKIP ||| SKIP) ; STOP",
    ));
    assert_mentions(&refused, &["two events are named `_done`"]);
}

#[test]
fn the_tool_shows_the_line_and_exits_with_2() {
    let run = tool()
        .args(["lower", "-"])
        .write_stdin("channel a\nP = a -> -> STOP\n")
        .assert()
        .code(2);
    let shown = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
    assert_mentions(
        &shown,
        &["<stdin>:2:10", "P = a -> -> STOP", "expected an expression"],
    );
}

#[test]
fn the_tool_goes_on_after_a_default_process_that_fails() {
    let text = "channel c : Int\nP = c?x -> P\nassert P [T= DIV";
    let run = tool()
        .args(["lower", "-", "--format", "sexp"])
        .write_stdin(text)
        .assert();
    let run = run.stdout("(csp 1 div)\n");
    assert_mentions(
        &String::from_utf8_lossy(&run.get_output().stderr),
        &["2:7", "infinite"],
    );
}

fn document(arguments: &[&str], text: &str) -> (i32, serde_json::Value) {
    let mut command = crate::tool();
    let output = command
        .args(arguments)
        .arg("--json")
        .write_stdin(text)
        .output()
        .unwrap();
    let document = serde_json::from_slice(&output.stdout).unwrap();
    (output.status.code().unwrap(), document)
}

#[test]
fn json_has_the_error_that_stopped_a_command() {
    for command in ["assert", "check", "run", "prove", "fuzz"] {
        let (code, found) = document(&[command, "-"], "channel a\nP = a => STOP");
        let error = &found["errors"][0];
        assert_eq!(
            (code, &error["line"], &error["column"]),
            (2, &2.into(), &7.into())
        );
        assert_mentions(&error["help"].to_string(), &["`->`"]);
        assert_eq!(found["results"], serde_json::json!([]));
    }
    let (code, found) = document(&["assert", "no-such-file.csp"], "");
    assert!(code == 2 && found["errors"][0]["message"].is_string());
}

#[test]
fn json_has_each_warning_once() {
    let model = "MAIN = STOP\nP = Q\nassert P [T= MAIN\nassert MAIN [T= P";
    for command in ["assert", "check", "run"] {
        let (_, found) = document(&[command, "-"], model);
        let [warning] = &found["warnings"].as_array().unwrap()[..] else {
            panic!("{found}")
        };
        assert_eq!(warning["message"], "`Q` is not defined");
    }
}

#[test]
fn typecheck_goes_through_every_file() {
    let files = ["typecheck", "no-such-file.csp", "-", "examples/mutex.csp"];
    let (code, found) = document(&files, "F(x) = y\nF(0) = z");
    let counts = |field: &str| {
        let results = found["results"].as_array().unwrap().iter();
        Vec::from_iter(results.map(|file| file[field].as_array().unwrap().len()))
    };
    assert_eq!(
        (code, counts("errors"), counts("notes")),
        (2, vec![1, 2, 0], vec![0, 1, 0])
    );
    let said = crate::tool().args(files).write_stdin("").assert().code(2);
    said.stdout(predicates::str::contains("examples/mutex.csp: No errors"));
}
