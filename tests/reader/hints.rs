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
