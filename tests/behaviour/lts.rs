use std::collections::BTreeSet;

use super::{AWKWARD, call, call_on_term, call_with};

#[test]
fn aut_marks_events_internal_steps_and_success() {
    let source = "des (0, 2, 2)\n(0, \"a\", 1)\n(1, \"_success\", 1)\n";
    assert_eq!(call("lts handshake.csp").out, source);
    assert_eq!(call("lts handshake.csp --side target").out, source);
    let decentral = call("lts handshake.csp --side target --coordinator decentral");
    assert_eq!(
        decentral.out,
        "des (0, 4, 4)\n(0, \"tau\", 1)\n(1, \"tau\", 2)\n(2, \"a\", 3)\n(3, \"_success\", 3)\n"
    );
    assert!(decentral.err.contains("not bisimilarity"));
}

#[test]
fn termination_is_tick() {
    assert!(
        call_with("lts - --side target", &[], "MAIN = SKIP\n")
            .out
            .contains("\"_tick\"")
    );
}

#[test]
fn the_switches_add_states() {
    let states = |options: &str| {
        let out = call(&format!("lts {options}")).out;
        let header = out.lines().next().unwrap().trim_end_matches(')');
        header.rsplit(' ').next().unwrap().parse::<usize>().unwrap()
    };
    for (model, switch) in [
        ("handshake.csp --side target", "--unreduced"),
        ("handshake.csp --side target", "--without auxiliary"),
        ("looping-partners.csp", "--without unfolding"),
        ("looping-partners.csp --side target", "--without unfolding"),
        ("choice.csp --side target", "--without junk"),
        ("choice.csp --side target", "--without dead-offers"),
        (
            "three-way.csp --side target --coordinator decentral",
            "--without doomed-attempts",
        ),
    ] {
        assert!(
            states(model) < states(&format!("{model} {switch}")),
            "{model} {switch}"
        );
    }
}

#[test]
fn names_are_data_in_every_format() {
    for side in ["source", "target"] {
        let print =
            |format| call_on_term(&format!("lts --side {side} --format {format}"), AWKWARD).out;
        let aut = print("aut");
        assert!(
            aut.lines()
                .skip(1)
                .all(|line| line.matches('"').count() == 2)
        );
        let labels: BTreeSet<&str> = aut
            .lines()
            .filter_map(|line| line.split('"').nth(1))
            .collect();
        let script = r"<script>&amp;\u{22}a\u{5c}b";
        let expected = [
            "tau",
            "_tau",
            "__tau",
            "_success",
            "__success",
            "inf",
            script,
            r"two\u{a}lines",
        ];
        assert_eq!(labels, expected.into());
        assert!(print("dot").contains(r#"[label="<script>&amp;amp;\"a\\b"];"#));
        let svg = print("svg");
        assert!(svg.starts_with("<svg xmlns=") && svg.contains("&#60;script&#62;&#38;amp;"));
        assert!(!svg.contains("<script") && !svg.contains("NaN"));
    }
}

#[test]
fn the_internal_label_can_be_i_and_then_no_event_is() {
    let term = "(csp 1 (hide (h) (sum (h (sum (i (sum (_i stop))))))))";
    assert_eq!(
        call_on_term("lts --internal-label i", term).out,
        "des (0, 3, 4)\n(0, \"i\", 1)\n(1, \"_i\", 2)\n(2, \"__i\", 3)\n"
    );
    assert!(
        call_on_term("lts", term)
            .out
            .contains("(0, \"tau\", 1)\n(1, \"i\", 2)")
    );
}
