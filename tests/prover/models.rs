//! Coq proves a model as it is written, and that its core term behaves as it does.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use predicates::str::contains;
use quickcheck::Gen;
use serde_json::{Value, json};

use crate::support::*;

const PRELUDE: &str = "channel a, b, c\ntransparent sbisim, deter\nexternal chase, prioritise\n";
const LOWERING: [&str; 2] = ["--property", "lowering-agrees"];

/// `P` may call any process, `Q` only an earlier one, so that most have finitely many states.
const OPERATORS: [&str; 19] = [
    "E -> P",
    "E -> P",
    "P [] P",
    "P |~| P",
    "|~| x : {a, b, c} @ x -> P",
    "Q ; P",
    "Q [> P",
    "Q /\\ Q",
    "Q /+ X +\\ Q",
    "Q [+ X +] Q",
    "Q [| X |> P",
    "Q [| X |] Q",
    "Q [ X || X ] Q",
    "Q [ a <-> b ] Q",
    "Q \\ X",
    "Q [[ a <- b, a <- c, c <- a ]]",
    "prioritise(Q, <{E}, {c}>)",
    "chase(Q)",
    "sbisim(Q)",
];

fn pick<'a>(random: &mut Gen, options: &[&'a str]) -> &'a str {
    random.choose(options).unwrap()
}

fn process(random: &mut Gen, depth: usize, names: &[String]) -> String {
    if depth == 0 {
        let calls = names
            .iter()
            .map(|name| format!("{} -> {name}", pick(random, &["a", "b", "c"])));
        let leaves = Vec::from_iter(calls.chain(["STOP", "SKIP", "a -> SKIP"].map(String::from)));
        return random.choose(&leaves).unwrap().clone();
    }
    let earlier = &names[..names.len().saturating_sub(1)];
    let template = pick(random, &OPERATORS);
    let fill = |letter: char| match letter {
        'P' => format!("({})", process(random, depth - 1, names)),
        'Q' => format!("({})", process(random, depth - 1, earlier)),
        'E' => pick(random, &["a", "b"]).to_owned(),
        'X' => pick(random, &["{}", "{a}", "{b}", "{a, c}", "{a, b, c}"]).to_owned(),
        other => other.to_string(),
    };
    template.chars().map(fill).collect()
}

/// Two processes for each seed, and three assertions. `CSP2CCS_TERMS=1000` tries more.
fn random_model() -> String {
    let count = std::env::var("CSP2CCS_TERMS").map_or(30, |count| count.parse().unwrap());
    let mut text = PRELUDE.to_owned();
    for seed in 0..count {
        let random = &mut Gen::from_size_and_seed(8, seed);
        let names = [format!("A{seed}"), format!("B{seed}")];
        let [a, b] = &names;
        text += &format!("{a} = {}\n", process(random, 2, &names[..1]));
        text += &format!("{b} = {}\n", process(random, 2, &names));
        let (model, weaker) = (pick(random, &["F", "FD"]), pick(random, &["T", "F", "FD"]));
        let all = [
            format!("{a} [{weaker}= {b}"),
            format!("{a} |~| {b} [{weaker}= {b}"),
            format!("{b} :[deadlock free [{model}]]"),
            format!("{b} \\ {{a}} :[divergence free]"),
            format!("{b} :[deterministic [{model}]]"),
            format!("{b} :[has trace [{weaker}]]: <a>"),
        ];
        for assertion in all.iter().skip(seed as usize % 2).step_by(2) {
            text += &format!("assert {assertion}\n");
        }
    }
    text
}

fn proved(model: &str, options: &[&str], code: i32) -> Vec<Value> {
    let scratch = Scratch::new();
    let mut command = csp2ccs(
        "assert",
        &scratch.write("m.csp", format!("{PRELUDE}{model}")),
    );
    rows(
        &command
            .args(["--prove", "--json"])
            .args(options)
            .output()
            .unwrap(),
        code,
    )
}

#[test]
fn coq_confirms_the_search_and_the_lowering_of_random_models() {
    let scratch = Scratch::new();
    let model = scratch.write("m.csp", random_model());
    let mut command = csp2ccs("assert", &model);
    let mut kinds = BTreeSet::new();
    for row in rows(&command.args(["--prove", "--json"]).output().unwrap(), 1) {
        let is_proved = row["verdict"] == "proved" && row["translation"][0] == "central";
        assert!(is_proved || row["certified"] == true, "{row}");
        kinds.insert(row["witness"]["kind"].to_string());
    }
    for kind in [
        "trace",
        "refusal",
        "deadlock",
        "divergence",
        "nondeterminism",
    ] {
        assert!(kinds.contains(&json!(kind).to_string()), "no {kind}");
    }
    expect_all(prove(&model).args(LOWERING), 0, "proved");
}

#[test]
fn a_model_is_proved_whether_or_not_it_lowers() {
    let model = "channel up, down
        COUNT(n) = up -> COUNT(n + 1) [] n > 0 & down -> COUNT(n - 1)
        TWO = up -> up -> down -> down -> TWO
        HIDING = (a -> b -> HIDING) \\ {b}
        SPIN = a -> STOP [] (STOP |~| SPIN)
        JOBS = (a -> SKIP ||| b -> SKIP) ; JOBS
        assert COUNT(0) [| {up, down} |] TWO :[deadlock free]
        assert not TWO [T= COUNT(0)
        assert HIDING :[deadlock free]
        assert not SPIN :[divergence free]
        assert JOBS :[deadlock free]
        assert not a -> SKIP :[deadlock free]";
    proved(model, &[], 0);
    let signal = ["a -> SKIP :[deadlock free]", "--termination", "signal"];
    assert_eq!(
        proved(model, &signal, 0)[0]["translation"],
        json!(["central", "decentral"])
    );
}

#[test]
fn an_operator_that_coq_lacks_is_named() {
    let row = &proved(
        "assert deter(a -> STOP |~| b -> STOP) :[divergence free]",
        &[],
        3,
    )[0];
    assert!(row["verdict"] == "holds" && row["reason"].to_string().contains("deter"));
}

#[test]
fn a_verdict_is_printed_while_a_later_proof_still_runs() {
    let scratch = Scratch::new();
    let model = "channel a : {1..7}\nC(i) = a.i -> a.i -> a.i -> a.i -> a.i -> C(i)
        channel b : {1..7}\nD(i) = a.i -> b.i -> a.i -> a.i -> b.i -> D(i)
        assert C(1) :[deadlock free]\nassert ||| i : {1..7} @ D(i) :[deadlock free]";
    let never = scratch.meddling_coq("*/Case2/*", "sleep 600");
    let mut child = Command::new(BINARY)
        .args(["assert", "--prove", "--coq"])
        .args([never, scratch.write("m.csp", model)])
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.unwrap().unwrap().starts_with("proved") && is_running);
}

#[test]
fn small_assertions_share_one_run_of_coq() {
    let scratch = Scratch::new();
    let logging = scratch.meddling_coq("*/Cases.v", "echo $file >> $here/log");
    let model = "P = a -> P\n".to_owned() + &"assert P :[deadlock free]\n".repeat(30);
    assert_eq!(
        proved(&model, &["--coq", logging.to_str().unwrap()], 0).len(),
        30
    );
    // A busy machine can cut a batch short.
    assert!(read(scratch.path("log")).lines().count() <= 5);
}

#[test]
fn a_hundred_philosophers_agree_with_their_core_term_without_a_search_of_the_table() {
    let mut command = prove(&root().join("examples/philosophers.csp"));
    expect_all(
        command.args(["-p", "eat.0 -> DINNER(100)"]).args(LOWERING),
        0,
        "proved",
    );
}

#[test]
fn a_lowering_that_cannot_be_compared_is_said_to_be_left_out_or_unknown() {
    let scratch = Scratch::new();
    let model = scratch.write("m.csp", "channel a\nMAIN = a -> (MAIN ||| MAIN)");
    let stderr = expect_all(&mut prove(&model), 0, "proved");
    assert!(
        stderr.contains("Not attempted: lowering-agrees of MAIN"),
        "{stderr}"
    );
    expect_all(prove(&model).args(LOWERING), 3, "unknown");
    let exported = export(&model, "coq", &scratch.path("out")).assert();
    exported
        .success()
        .stdout(contains("left out: lowering-agrees of MAIN"));
    assert!(read(scratch.path("out/README.md")).contains("Nothing here proves that the core term"));
}

#[test]
fn an_export_has_the_assertions_of_a_model_that_does_not_lower_and_keeps_a_users_readme() {
    let scratch = Scratch::new();
    scratch.write(
        "parts/count.csp",
        "Call(n) = a -> Call(n + 1)\nscript = a -> a -> STOP",
    );
    let model = "channel a\ninclude \"parts/count.csp\"\nassert not script [T= Call(0)";
    let (model, folder) = (scratch.write("m.csp", model), scratch.path("out"));
    scratch.write("out/README.md", "Mine.");
    let mut command = export(&model, "coq", &folder);
    command
        .args(["--assertions", "--max-control-points", "200000"])
        .assert()
        .success();
    assert_eq!(read(folder.join("README.md")), "Mine.");
    assert!(read(folder.join("README.csp2ccs.md")).contains("assert_not_script_T_Call_0"));
    assert!(folder.join("model/AsWritten/parts/count.csp").is_file());
    assert!(read(folder.join("model/AsWritten/Assertions.v")).contains("forall rest, ~ asserts"));
    lend_library(&folder);
    make(&folder).success();
}
