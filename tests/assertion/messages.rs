//! What `assert` tells beside its verdicts, and how an assertion is chosen.

use serde_json::{Value, json};

use crate::command::{call, results};

#[test]
fn an_undefined_name_is_reported_once() {
    let (code, out, err) = call(&["-"], "P = Q\nassert P [T= P\nassert STOP [T= P");
    assert_eq!(
        (
            code,
            format!("{out}{err}").matches("is not defined").count()
        ),
        (3, 1)
    );
    assert!(out.contains("<stdin>:1:5"), "{out}");
}

#[test]
fn print_lines_are_shown_and_change_no_exit_code() {
    let model =
        "channel c : {0, 1}\nprint {| c |}\nprint head(<>)\nprint any old words\nassert true";
    let (code, out, _) = call(&["-", "--strict"], model);
    assert_eq!(code, 0);
    assert!(
        out.starts_with("print    line 2: {| c |}\n         {c.0, c.1}\n"),
        "{out}"
    );
    assert_eq!(out.matches("It has no value").count(), 2);
    let document: Value = serde_json::from_str(&call(&["-", "--json"], model).1).unwrap();
    let first = json!({"expression": "{| c |}", "line": 2, "value": "{c.0, c.1}"});
    assert_eq!(document["prints"][0], first);
    assert!(!call(&["-", "true"], model).1.contains("print"));
}

#[test]
fn an_assertion_is_chosen_by_its_line() {
    let model =
        "assert false\nmodule M(n)\nassert n == 1\nendmodule\ninstance A = M(1)\ninstance B = M(2)";
    let (_, rows) = results(&["-", "--line", "3"], model);
    let found = Vec::from_iter(
        rows.iter()
            .map(|row| json!([row["module"], row["verdict"]])),
    );
    assert_eq!(json!(found), json!([["A", "holds"], ["B", "refuted"]]));
    let (code, _, err) = call(&["-", "--line", "2"], model);
    assert!(code == 2 && err.contains("start at 1, 3"), "{err}");

    let including = "include \"tests/release/asserted.csp\"";
    let (_, rows) = results(&["-", "--line", "asserted.csp:13"], including);
    assert_eq!(
        (rows.len(), &rows[0]["assertion"]),
        (1, &json!("KIND [F= STOP"))
    );
}

#[test]
fn notes_keep_the_exit_code_and_can_be_switched_off() {
    let model = "F(x) = 0\nF(1) = 1\nassert F(1) == 0";
    let (code, _, err) = call(&["-", "--strict"], model);
    assert!(
        code == 0 && err.contains("note: <stdin>:2: The clause `F(1)`"),
        "{err}"
    );
    assert_eq!(call(&["-", "--no-notes"], model).2, "");
    let document: Value = serde_json::from_str(&call(&["-", "--json"], model).1).unwrap();
    assert_eq!(document["notes"][0]["kind"], "dead-clause");
}
