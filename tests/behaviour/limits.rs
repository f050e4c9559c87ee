use super::{call, call_on_term, call_with};

#[test]
fn an_infinite_model_is_unknown_with_the_count_and_the_flag() {
    let reply = call("check spawner.csp --max-states 300 --json");
    assert_eq!(reply.code, 3);
    for result in reply.json()["results"].as_array().unwrap() {
        if result["property"] != "name-invariant" {
            let reason = result["reason"].as_str().unwrap();
            assert!(
                reason.starts_with("stopped after 3") && reason.contains("--max-states"),
                "{result}"
            );
        }
    }
}

#[test]
fn time_and_memory_are_limits_too() {
    let reply = call("check spawner.csp --timeout 0.2");
    assert!(
        reply.code == 3 && reply.out.contains("--timeout raises"),
        "{}",
        reply.out
    );
    assert_eq!(
        call("check handshake.csp --timeout 0 --property bisimilar").code,
        3
    );
    if cfg!(target_os = "linux") {
        let reply = call("lts spawner.csp --max-memory 20");
        assert!(
            reply.code == 3 && reply.out.is_empty() && reply.err.contains("--max-memory"),
            "{}",
            reply.err
        );
    }
}

#[test]
fn an_infinite_side_can_still_be_refuted() {
    let model = "channel a, b\nP = a -> (P ||| STOP)\nMAIN = P ||| ((b -> SUCCESS) \\ {b})\n";
    let reply = call_with(
        "check - --variant printed --property success-sensitive --max-states 100",
        &[],
        model,
    );
    assert_eq!(
        (reply.code, reply.out.lines().last()),
        (1, Some("2 refuted"))
    );
}

#[test]
fn a_state_whose_steps_explode_is_given_up() {
    let squaring =
        "(csp 1 (rec X ((X (sum (a (par (a) (var X) (var X))) (a (par (a) (var X) (var X))))))))";
    for side in ["source", "target"] {
        let reply = call_on_term(&format!("lts --side {side} --timeout 1"), squaring);
        assert_eq!(reply.code, 3, "{}", reply.err);
    }
    assert_eq!(
        call_on_term("run --coordinator decentral --steps 20000", squaring).code,
        0
    );
}

#[test]
fn unguarded_recursion_diverges_on_both_sides() {
    let reply = call_on_term(
        "check",
        "(csp 1 (rec X ((X (rec Y ((Y (int (var X) (var Y))))))) ))",
    );
    assert_eq!(reply.code, 0, "{}", reply.out);
    assert_eq!(
        call_on_term("lts", "(csp 1 (rec X ((X (var X)))))").out,
        "des (0, 1, 1)\n(0, \"tau\", 0)\n"
    );
}
