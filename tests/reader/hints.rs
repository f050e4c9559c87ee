//! What a beginner is told about a slip, and how strings are shown.

use crate::{assert_mentions, complaint, read, run, tool};

#[test]
fn a_slip_gets_a_hint() {
    for (text, hint) in [
        ("channel a\nP = a => STOP", "the arrow of a prefix is `->`"),
        ("channel a\nP = a - > STOP", "with no space in it"),
        ("P = coin -> STOP", "has to be declared: `channel coin`"),
        (
            "channel coin\nP = con -> STOP",
            "did you mean `coin`? If it is a new event",
        ),
        ("P = STOP \\ {| c |}", "`channel c`"),
        ("chanel a\nP = a -> STOP", "did you mean `channel`?"),
        ("Channel a, b\nP = a -> STOP", "did you mean `channel`?"),
        ("a, b\nP = a -> STOP", "`channel a, b`"),
        ("c : {0..2}\nP = c?x -> STOP", "`channel c`"),
        ("P = STOP || STOP", "write `P [| {a, b} |] Q`"),
        ("// a model\nP = STOP", "a comment starts with `--`"),
        ("P = STOP // it's \"stuck", "a comment starts with `--`"),
        ("P = STOP\n// Q = STOP", "a comment starts with `--`"),
        ("channel a // tea\nP = STOP", "a comment starts with `--`"),
        ("/* a model */\nP = STOP", "between `{-` and `-}`"),
        ("assert STOP [t= STOP", "is written `[T=`"),
        ("assert STOP [ T= STOP", "is written `[T=`"),
        ("assert STOP [fd = STOP", "is written `[FD=`"),
        ("assert STOP [= STOP", "names its model"),
        ("assert STOP [deadlock free]", "`P :[deadlock free]`"),
        ("assert STOP [deadlock free [F]]", "`P :[deadlock free]`"),
        ("assert STOP [divergence-free]", "`P :[divergence free]`"),
        ("assert STOP deterministic", "`P :[deterministic]`"),
        ("assert STOP :livelock free", "`P :[livelock free]`"),
        ("assert STOP [has trace]: <>", "`P :[has trace]: <a, b>`"),
        ("P = STOP | STOP", "write `[]` or `|~|`"),
        ("P = if 1 = 1 then STOP else STOP", "a comparison is `==`"),
        (
            "channel a\nP = a -> (a -> (STOP) [] STOP\n\nQ = STOP",
            "the `(` at line 2, column 10 is not closed",
        ),
        (
            "channel a\nP = STOP [| {a |] STOP",
            "the `{` at line 2, column 13 is not closed",
        ),
    ] {
        assert_mentions(&complaint(read("t.csp", text)), &[hint]);
    }
}

#[test]
fn renaming_a_channel_with_fields_shows_how_to_rename_its_events() {
    let model = "channel c : {0, 1}\nMAIN = c?x -> STOP";
    let (code, said) = run("check --rename c=d", model);
    assert_eq!(code, 2);
    assert_mentions(&said, &["`c` takes fields", "c.0=d.0,c.1=d.1"]);
    assert_eq!(run("check --rename c.0=d.0,c.1=d.1", model).0, 0);
}

#[test]
fn a_string_in_an_event_is_shown_as_it_was_written() {
    let model = r#"channel say : {"hi", "a\"b"}
        MAIN = say."hi" -> say."a\"b" -> STOP"#;
    let printed = |arguments: &[&str]| {
        let output = tool().args(arguments).write_stdin(model).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert_mentions(
        &printed(&["assert", "-", "MAIN :[deadlock free]"]),
        &[r#"<say."hi", say."a\"b">"#],
    );
    assert_mentions(
        &printed(&["lts", "-", "--format", "dot"]),
        &[r#"label="say.\"hi\"""#],
    );
    assert_mentions(
        &printed(&["lts", "-", "--format", "svg"]),
        &["say.&#34;hi&#34;"],
    );
}

#[test]
fn an_include_that_only_windows_would_find_gets_its_right_path() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("Lib")).unwrap();
    std::fs::write(folder.path().join("Lib/timer.csp"), "P = STOP").unwrap();
    let model = folder.path().join("m.csp");
    let hint = |path: &str| complaint(read(model.to_str().unwrap(), format!("include \"{path}\"")));
    for path in [r"Lib\timer.csp", r"lib\\timer.csp", "lib/Timer.CSP"] {
        assert_mentions(&hint(path), &[r#"write `include "Lib/timer.csp"`"#]);
    }
    assert_mentions(&hint(r"no\such.csp"), &["separated by `/`"]);
    assert!(!hint("Lib/other.csp").contains("write"));
}
