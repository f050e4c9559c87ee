//! Time and size limits hold in every phase, and a long run shows life.

use predicates::str::{contains, is_match};

use crate::support::*;

/// 2,000 two-value buffers, each link hidden as it is added.
const CHAIN: &str = "channel c : {0..2000}.{0..1}\nB(i) = c.i?x -> c.(i+1)!x -> B(i)\n\
    CHAIN(n) = if n == 0 then B(0) else (CHAIN(n-1) [| {| c.n |} |] B(n)) \\ {| c.n |}\n\
    MAIN = CHAIN(1999)";

#[test]
fn a_translation_past_the_limit_is_refused_before_it_is_built() {
    let scratch = Scratch::new();
    let (model, folder) = (scratch.write("chain.csp", CHAIN), scratch.path("out"));
    for mut command in [csp2ccs("encode", &model), export(&model, "coq", &folder)] {
        let refused = command.assert().code(3).stdout("");
        refused.stderr(contains("--max-translation-size"));
    }
    assert!(!folder.exists());
    let mut command = prove(&model);
    command.args(QUICK).args(["-p", "MAIN", "-p", "B(0)"]);
    for row in rows(&command.output().unwrap(), 3) {
        let is_refused = row["reason"].to_string().contains("--max-translation-size");
        assert_eq!(is_refused, row["process"] == "MAIN");
        assert_eq!(row["verdict"] == "proved", !is_refused);
    }
}

#[test]
fn the_time_limit_holds_while_translating() {
    let scratch = Scratch::new();
    let (model, folder) = (scratch.write("chain.csp", CHAIN), scratch.path("out"));
    let limits = ["--max-translation-size", "1000000000", "--timeout", "2"];
    for mut command in [csp2ccs("encode", &model), export(&model, "coq", &folder)] {
        let stopped = command.args(limits).assert().code(3).stdout("");
        stopped.stderr(contains("--timeout"));
    }
    assert!(!folder.exists());
}

#[test]
fn a_silent_phase_shows_life_without_a_terminal() {
    let scratch = Scratch::new();
    let mut command = prove(&case("handshake"));
    let slow = scratch.meddling_coq("*/Obligations.v", "sleep 7");
    let life = is_match(r"(?m)^\[\d+ s\] Coq is checking model/P_MAIN/Obligations.v").unwrap();
    command.args(QUICK).arg("--coq").arg(slow);
    command.assert().success().stderr(life);
}

#[test]
fn the_time_limit_holds_while_reading() {
    let scratch = Scratch::new();
    let text =
        "channel a\nf(n) = if n == 0 then 0 else f(n-1) + f(n-1)\nMAIN = f(60) == 0 & a -> STOP";
    let model = scratch.write("slow.csp", text);
    let limits = ["--max-evaluation", "1000000000000", "--timeout", "0.3"];
    expect_all(prove(&model).args(limits), 3, "unknown");
    csp2ccs("lower", &model).args(limits).assert().code(3);
}
