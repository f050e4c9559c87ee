//! `monitor`.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use csp2ccs::assertion::{Checker, Truth};
use csp2ccs::cspm::{Input, Script};
use csp2ccs::monitor::{Options, Verdict, monitor};
use serde_json::{Value, json};

use crate::{BINARY, Folder, Run, SERVICE, assert_mentions};

fn check(model: &str, log: impl Into<Vec<u8>>, options: &[&str]) -> Run {
    Folder::with(model).run(&[&["monitor", "m.csp", "-"], options].concat(), log)
}

fn script(text: &str) -> Script {
    Script::new(&Input::from_bytes("m.csp", text), &Default::default()).unwrap()
}

#[test]
fn a_trace_holds_and_another_log_is_refuted_at_its_line() {
    let good = check(SERVICE, "ask\ngrant.1\nask\ndeny\n", &[]);
    assert_eq!(
        (good.code, &*good.out),
        (0, "holds    <stdin> is a trace of MAIN, with 4 events.\n")
    );
    let log = "ask\n\ngrant.2\nnonsense\n";
    let bad = check(SERVICE, log, &[]);
    assert_eq!(bad.code, 1);
    assert_mentions(
        &bad.out,
        &["line 3: grant.2", "Possible there: deny or grant.1."],
    );
    let found = &serde_json::from_str::<Value>(&check(SERVICE, log, &["--json"]).out).unwrap()["results"]
        [0];
    let fields = json!([
        found["verdict"],
        found["line"],
        found["event"],
        found["possible"],
        found["events"]
    ]);
    assert_eq!(
        fields,
        json!(["refuted", 3, "grant.2", ["deny", "grant.1"], 1])
    );
    assert_mentions(
        &check(SERVICE, "ask\ndeny\nask", &[]).out,
        &["No event was possible"],
    );
    assert_eq!(check(SERVICE, "ask\nthink", &[]).code, 1);
}

/// Gives one byte at a time, so that every line end and character is split.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn a_log_is_read_however_it_was_saved() {
    let text = "thé\n\n  thé\t\nstop";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let marked = format!("\u{feff}{}\r\n", text.replace('\n', "\r\n"));
    let forms: [Vec<u8>; 9] = [
        text.into(),
        marked.clone().into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\r\r\n").into(),
        text.replace("stop", "\u{feff}stop\n\u{1a}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ];
    for form in forms {
        let sources: [Box<dyn Read>; 2] = [Box::new(&form[..]), Box::new(Trickle(&form))];
        for source in sources {
            let mut model = script("channel thé, stop\nMAIN = thé -> MAIN");
            let outcome = monitor(&mut model, "log", source, &Options::default()).unwrap();
            let is_right = matches!(outcome.verdict, Verdict::Rejected { line: 4, .. });
            assert!(is_right && outcome.events == 2, "{form:?}: {outcome:?}");
        }
    }
}

#[test]
fn what_is_no_event_is_an_error_with_its_line_and_advice() {
    let model = format!("{SERVICE}ONE = 1\ndatatype D = Red\nchannel paint : D");
    for (line, advice) in [
        ("grnat.1", "did you mean `grant`?"),
        ("Ask", "did you mean `ask`?"),
        ("paint.Rde", "did you mean `Red`?"),
        ("grant.7", "one of {0,1,2}"),
        ("grant", "not a complete event"),
        ("grant.ONE", "no constructor `ONE`"),
        ("12:00 ask", "a channel with its fields"),
        ("head(<ask>)", "a channel with its fields"),
    ] {
        let run = check(&model, format!("ask\n\n{line}\n"), &[]);
        assert_eq!(run.code, 2, "{line}");
        assert_mentions(&run.err, &["<stdin>:3:", advice]);
    }
    assert_eq!(check(SERVICE, "a".repeat(3 << 20), &[]).code, 2);
    assert_eq!(check(SERVICE, [0xff, 0xfd, 0, 1, b'\n'], &[]).code, 2);
}

#[test]
fn an_event_may_be_spelt_in_any_way_that_cspm_reads() {
    let model = "channel c : Set({0, 1}).Bool.{(1, 2)}\nMAIN = c?_?_?_ -> c?_?_?_ -> SKIP";
    assert_eq!(
        check(model, "c.{1, 0}.True.(1, 2)\nc.{0,1}.true.(1,2)\n✓\n", &[]).code,
        0
    );
    assert_eq!(check(model, "_tick\n", &[]).code, 1);
}

#[test]
fn the_channels_that_are_not_logged_happen_unseen() {
    let only = |channels: &str, log: &str| check(SERVICE, log, &["--only", channels]);
    assert_eq!(only("grant,deny", "grant.1\ngrant.1\ndeny").code, 0);
    assert_eq!(only("grant,deny", "deny\ngrant.1").code, 1);
    assert_eq!(only("grant.1", "grant.1\ngrant.1").code, 0);
    assert_mentions(
        &only("grant", "grant.1\nask").err,
        &["<stdin>:2:", "none of the logged channels"],
    );
    assert_mentions(&only("grnt", "").err, &["did you mean `grant`?"]);

    let folder = Folder::with("");
    folder.write(
        "m.sexp",
        "(csp 1 (rec X ((X (sum (go.1 (sum (stop (var X)))))))))",
    );
    let core = |log: &str| folder.run(&["monitor", "m.sexp", "-", "--only", "go"], log);
    assert_eq!((core("go.1\ngo.1").code, core("go.2").code), (0, 2));
}

#[test]
fn a_process_with_no_end_of_states_is_followed_as_far_as_it_is_seen() {
    let counter =
        "channel up, down\nC(n) = up -> C(n + 1) [] n > 0 & down -> C(n - 1)\nMAIN = C(0)";
    let log = "up\n".repeat(6000) + &"down\n".repeat(6001);
    assert_mentions(&check(counter, log, &[]).out, &["line 12001: down"]);
    let unseen = check(counter, "down", &["--only", "down", "--max-states", "100"]);
    assert_eq!(unseen.code, 3);
    assert_mentions(&unseen.out, &["unknown", "--max-states"]);
}

#[test]
fn a_live_log_gets_its_verdict_before_it_ends() {
    let folder = Folder::with(SERVICE);
    for (log, options, code) in [
        ("ask\nask\n", &[][..], 1),
        ("ask\n", &["--timeout", "1"], 3),
    ] {
        let mut command = Command::new(BINARY);
        command
            .arg("monitor")
            .arg(folder.path("m.csp"))
            .arg("-")
            .args(options);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(log.as_bytes()).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

#[test]
fn every_short_log_gets_the_verdict_of_has_trace() {
    let head = "channel a, b, h\nexternal prioritise\nR = a -> (b -> R |~| h -> a -> R)\nMAIN = ";
    for process in [
        "R \\ {h}",
        "(R ||| R) \\ {h}",
        "(a -> SKIP ||| b -> SKIP) ; (a -> MAIN [> b -> STOP)",
        "prioritise((R [| {a} |] R) \\ {h}, <{}, {b}>) /\\ b -> b -> STOP",
    ] {
        let text = format!("{head}{process}");
        let mut accepted = 0;
        for bits in 0..32 {
            let events = Vec::from_iter((0..5).map(|place| ["a", "b"][bits >> place & 1]));
            let mut model = script(&text);
            let outcome = monitor(
                &mut model,
                "log",
                events.join("\n").as_bytes(),
                &Options::default(),
            );
            let claim = format!("MAIN :[has trace [T]]: <{}>", events.join(", "));
            let claim = model
                .assertions(&[claim], &Default::default())
                .unwrap()
                .remove(0);
            let truth = Checker::new(&model)
                .check(&claim, &Default::default())
                .truth;
            assert_eq!(
                Truth::from(outcome.unwrap().verdict == Verdict::Accepted),
                truth,
                "{}",
                claim.text
            );
            accepted += usize::from(truth == Truth::True);
        }
        assert!((1..32).contains(&accepted), "{process}");
    }
}
