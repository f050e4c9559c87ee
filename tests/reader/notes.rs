//! What the text of a model shows to be a probable slip.

use crate::{assert_mentions, script};

/// Each note, after its line.
fn notes(text: &str) -> Vec<String> {
    let notes = script(text).notes(&Default::default()).into_iter();
    let shown = notes.map(|note| format!("{}: {note}", note.position.as_ref().unwrap().line));
    shown.collect()
}

const TYPES: &str = "datatype D = Red | Green | Box.D\n";

#[test]
fn a_clause_that_an_earlier_one_hides_is_noted() {
    let found = notes(&format!("{TYPES}F(red) = 0\nF(Green) = 1"));
    assert_mentions(
        &found[0],
        &["3: The clause `F(Green)`", "line 2", "did you mean `Red`?"],
    );
    for (first, later) in [
        ("(_)", "(x)"),
        ("(0, y)", "(0, 1)"),
        ("(x)(True)", "(1)(True)"),
        ("((x, Red))", "((1, Red))"),
        ("(Box.x)", "(Box.Red)"),
        ("(<x>^rest)", "(<1>^more)"),
        ("(<>)", "(<>)"),
        ("(-1)", "(n@@-1)"),
    ] {
        let local = format!("{TYPES}N = let F{first} = 0\n F{later} = 1 within 0");
        assert_eq!(notes(&local).len(), 1, "{first} {later}");
    }
}

#[test]
fn a_clause_that_can_match_is_not() {
    for (first, later) in [
        ("(Red)", "(x)"),
        ("(True)", "(False)"),
        ("(0, y)", "(x, 0)"),
        ("(Box.Red)", "(Box.x)"),
        ("(Box.Box.x)", "(Box.x)"),
        ("(<x>)", "(<x>^rest)"),
        ("(<x, y>^rest)", "(<x>^rest)"),
        ("(x@@0)", "(1)"),
        ("({})", "({x})"),
    ] {
        let text = format!("{TYPES}F{first} = 0\nF{later} = 1");
        assert_eq!(notes(&text), [""; 0], "{first} {later}");
    }
}

#[test]
fn an_assertion_that_no_instance_brings_in_is_noted() {
    let module = "module M(n)\nmodule N\nassert n == 0\nendmodule\nendmodule\n";
    assert_mentions(
        &notes(module)[0],
        &["3: `n == 0` is not decided", "`M` has no instance"],
    );
    assert_eq!(notes(&format!("{module}instance I = M(0)")), [""; 0]);
    assert_eq!(notes("module M\nassert true\nendmodule"), [""; 0]);
}
