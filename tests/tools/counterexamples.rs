//! What a counterexample tells.

use serde_json::{Value, json};

use crate::{Folder, SERVICE, assert_mentions};

fn told(model: &str, arguments: &[&str]) -> String {
    Folder::with(model)
        .run(&[&["assert", "m.csp"], arguments].concat(), "")
        .out
}

#[test]
fn it_says_where_the_components_are_and_what_was_chosen() {
    let claim = "KIND [T= MAIN";
    assert_mentions(
        &told(SERVICE, &[claim]),
        &["SERVER chooses `deny -> SERVER` (line 5)"],
    );
    let stuck = "MAIN [| {ask} |] ask -> STOP [| {deny} |] STOP :[deadlock free]";
    let model = SERVICE.replace("|~| deny -> SERVER", "");
    for flags in [&[][..], &["--explain"]] {
        assert_mentions(
            &told(&model, &[&[stuck], flags].concat()),
            &["HOLD(1) (line 4) offers ask"],
        );
    }
    let witness = &serde_json::from_str::<Value>(&told(&model, &[stuck, "--json"])).unwrap()["results"]
        [0]["witness"];
    let first = &witness["components"][0];
    assert_eq!(
        json!([first["name"], first["call"], first["line"], first["offers"]]),
        json!(["CLIENT", "HOLD(1)", 4, ["ask"]])
    );
}

#[test]
fn a_step_is_made_by_what_a_component_has_become() {
    let explained = told(
        SERVICE,
        &[
            "ask -> grant?n -> ask -> grant?n -> STOP [] ask -> deny -> STOP [T= MAIN",
            "--explain",
        ],
    );
    assert_mentions(&explained, &["ask               HOLD(1) and SERVER"]);
}

#[test]
fn a_component_in_an_included_file_is_placed_there() {
    let folder = Folder::with("include \"service.csp\"\nassert MAIN :[deadlock free]");
    folder.write("service.csp", SERVICE);
    assert_mentions(
        &folder.run(&["assert", "m.csp"], "").out,
        &["SERVER (service.csp:5) offers ask"],
    );
}

#[test]
fn it_says_what_the_specification_would_have_allowed() {
    let specification = "(ask -> STOP [] think -> STOP) |~| deny -> STOP";
    let refusal = told(SERVICE, &[&format!("{specification} [F= ask -> STOP")]);
    assert_mentions(
        &refusal,
        &["The specification offers at least {ask, think} or {deny} there."],
    );
    assert_mentions(
        &told(SERVICE, &["ask -> STOP [FD= ask -> DIV"]),
        &["The specification cannot diverge there."],
    );
}

#[test]
fn it_says_at_which_event_a_trace_fails() {
    let impossible = told(SERVICE, &["MAIN :[has trace [T]]: <ask, grant.0, ask>"]);
    assert_mentions(
        &impossible,
        &[
            "cannot perform grant.0, which is event 2 of 3",
            "only deny or grant.1",
        ],
    );
    let refused = told(SERVICE, &["MAIN :[has trace [F]]: <ask, deny>"]);
    assert_mentions(
        &refused,
        &[
            "refuse deny, which is event 2 of 2",
            "chooses `grant.1 -> SERVER`",
        ],
    );
    let lost = told(SERVICE, &["ask -> DIV :[has trace [FD]]: <ask, deny>"]);
    assert_mentions(&lost, &["before deny, which is event 2 of 2"]);
}
