//! `assert --prove` and `export --assertions`: Coq agrees with the search, and with nothing else.

use std::collections::BTreeSet;
use std::path::Path;

use csp2ccs::assertion::{Decision, Demand, Model, Options, Question, Truth, decide};
use csp2ccs::certificate::Certificate;
use csp2ccs::csp::{Event, Term};
use csp2ccs::encoding::Variant;
use csp2ccs::export::{Goal, Language};
use csp2ccs::prover::{Fault, Proof, Settings, certify};
use predicates::str::contains;
use quickcheck::{Arbitrary, Gen};
use serde_json::json;

use crate::support::*;

const MODEL: &str = "channel a, b\nP = a -> P\nEITHER = a -> EITHER |~| b -> STOP\n\
    TWICE = a -> b -> STOP [] b -> (b -> STOP |~| b -> STOP)";

fn assert_proving(file: &Path) -> assert_cmd::Command {
    let mut command = csp2ccs("assert", file);
    command.args(["--prove", "--json"]);
    command
}

#[test]
fn each_kind_of_verdict_says_what_coq_has_checked() {
    let scratch = Scratch::new();
    let mut command = assert_proving(&scratch.write("m.csp", MODEL));
    command.args([
        "EITHER [T= P",
        "EITHER [FD= P",
        "not P [T= EITHER",
        "P [T= EITHER",
    ]);
    command.args(["not P :[deadlock free]", "1 < 2", "P [R= P"]);
    let rows = rows(&command.output().unwrap(), 1);
    let found = rows
        .iter()
        .map(|r| json!([r["verdict"], r["certified"], r["translation"]]));
    assert_eq!(
        json!(Vec::from_iter(found)),
        json!([
            ["proved", null, ["central", "decentral"]],
            ["proved", null, ["central"]],
            ["proved", null, []],
            ["refuted", true, null],
            ["refuted", true, null],
            ["holds", null, null],
            ["unknown", null, null],
        ])
    );
    assert!(
        rows[1]["no_translation"]["decentral"]
            .to_string()
            .contains("partial commitment")
    );
    assert!(rows[5]["reason"].to_string().contains("about processes"));
}

#[test]
fn without_coqs_answer_the_verdict_is_the_searchs_and_exit_3() {
    let scratch = Scratch::new();
    let model = scratch.write("m.csp", MODEL);
    expect_all(assert_proving(&model).arg("P [T= P"), 0, "proved");
    let slow = scratch.meddling_coq("*/Cases.v", "sleep 600");
    for (options, reason) in [
        (["--timeout", "5"], "ran out of time"),
        (["--max-proof-states", "0"], "--max-proof-states"),
    ] {
        let mut command = assert_proving(&model);
        command.arg("P [T= P").args(options).arg("--coq").arg(&slow);
        let row = &rows(&command.output().unwrap(), 3)[0];
        assert!(row["verdict"] == "holds" && row["reason"].to_string().contains(reason));
    }
}

#[test]
fn a_wrong_hint_minimisation_or_counterexample_proves_nothing() {
    let scratch = Scratch::new();
    let model = scratch.write("m.csp", MODEL);
    for (assertion, change) in [
        // An operator that is not there.
        (
            "P [T= P [| {a} |] P",
            "s/Between /Around (Between /; /Around (Between/s/[.]$/)./",
        ),
        // A state that offers an event joins one that does not.
        ("TWICE [FD= TWICE", "s/(2, /(1, /"),
        // The run stops a step early.
        ("P [T= EITHER", r"/Performs/s/; [^;]*\]/]/"),
        ("P [T= P", "s/^Qed/Admitted/"),
    ] {
        let action = format!("sed -i.old '{change}' $file; cmp -s $file $file.old && exit 9");
        let mut command = assert_proving(&model);
        command
            .arg(assertion)
            .arg("--coq")
            .arg(scratch.meddling_coq("*/Cases.v", &action));
        let stderr = expect_all(&mut command, 4, "unknown");
        assert!(
            !stderr.contains("crashed"),
            "{change} changed nothing: {stderr}"
        );
    }
}

fn models() -> [Model; 3] {
    [Model::Traces, Model::Failures, Model::FailuresDivergences]
}

fn questions(process: &Term, other: &Term, trace: Vec<Event>) -> Vec<Question> {
    let either = Term::internal(other.clone(), process.clone());
    let mut demands = vec![(Demand::DivergenceFree, Model::FailuresDivergences)];
    for model in models() {
        demands.extend([other, &either].map(|spec| (Demand::Refines(spec.clone().into()), model)));
        demands.push((Demand::HasTrace(trace.clone()), model));
        if model != Model::Traces {
            demands.extend([
                (Demand::DeadlockFree, model),
                (Demand::Deterministic, model),
            ]);
        }
    }
    let question = |(demand, model)| Question::new(process.clone(), demand, model);
    demands.into_iter().map(question).collect()
}

#[test]
fn a_search_that_lies_proves_nothing() {
    let stop_or_a = Term::internal(Term::stop(), Term::prefix("a", Term::div()));
    let mut lies = Vec::new();
    for question in questions(&stop_or_a, &Term::stop(), vec!["a".into()]) {
        let honest = decide(&question, &Options::default());
        let mut lie: Decision = (Truth::from(honest.truth == Truth::False)).into();
        // The evidence for a deadlock is a real run, but to no state that refutes a true claim.
        let deadlock = Question::new(stop_or_a.clone(), Demand::DeadlockFree, Model::Failures);
        lie.evidence = decide(&deadlock, &Options::default()).evidence;
        lies.push(Certificate::new(&question, &lie, None).unwrap());
    }
    assert!(lies.iter().any(Certificate::is_true) && !lies.iter().all(Certificate::is_true));
    for (lie, certified) in lies
        .iter()
        .zip(certify(&lies, &Settings::default(), &()).unwrap())
    {
        let is_rejected = matches!(certified.proof, Proof::Failed(Fault::Rejected { .. }));
        assert!(is_rejected, "{:?}: {:?}", lie.question, certified.proof);
    }
}

/// `CSP2CCS_TERMS=1000` tries more.
#[test]
fn coq_confirms_the_search_on_random_assertions() {
    let count = std::env::var("CSP2CCS_TERMS").map_or(10, |count| count.parse().unwrap());
    let mut options = Options::default();
    options.bounds.max_states = 2_000;
    let (mut goals, mut kinds) = (Vec::new(), BTreeSet::new());
    // Few random terms neither deadlock nor diverge, so the last process is one that does not.
    let endless = Term::rec("X", [("X".into(), Term::prefix("b", Term::var("X")))]);
    for seed in 0..=count {
        let random = &mut Gen::from_size_and_seed(12, seed);
        // In half of them, one event is termination.
        let ending = |event: &Event| match event.as_str() == "a" && seed % 2 == 1 {
            true => "_tick".into(),
            false => event.clone(),
        };
        let [process, other] = match seed == count {
            true => [endless.clone(), endless.clone()],
            false => [(); 2].map(|()| Term::arbitrary(random).rename_events(&ending)),
        };
        let trace = process
            .events()
            .iter()
            .take(1 + seed as usize % 2)
            .cloned()
            .collect();
        let mut goal = Goal::new(format!("seed {seed}"), process.clone(), Variant::Repaired);
        goal.obligations.clear();
        for question in questions(&process, &other, trace) {
            let decision = decide(&question, &options);
            if let Ok(mut certificate) = Certificate::new(&question, &decision, None) {
                let demand = format!("{:?}", question.demand);
                let demand = demand.split('(').next().unwrap();
                certificate.text = format!("{demand} {:?}", question.model);
                kinds.insert((certificate.text.clone(), certificate.is_true()));
                goal.assertions.push(certificate);
            }
        }
        goals.push(goal);
    }
    // Every form in every model, both true and false.
    assert_eq!(kinds.len(), 22, "{kinds:?}");
    let scratch = Scratch::new();
    csp2ccs::export::export(&goals, Language::Coq, &scratch.path("out"), None).unwrap();
    lend_library(&scratch.path("out"));
    make(&scratch.path("out")).success();
}

#[test]
fn an_export_has_the_assertions_as_lemmas_and_builds() {
    let scratch = Scratch::new();
    let assertions = "\nMAIN = P\nassert EITHER [T= P -- a (* comment\nassert P [F= EITHER\n\
        assert true\nassert \"*)\" == \"*)\" & P :[deterministic]";
    let (model, folder) = (
        scratch.write("m.csp", MODEL.to_owned() + assertions),
        scratch.path("out"),
    );
    let mut command = export(&model, "coq", &folder);
    let exported = command.arg("--assertions").args(QUICK).assert().success();
    exported
        .stdout(contains("refuted_P_F_EITHER"))
        .stdout(contains("left out"));
    insta::assert_snapshot!(read(folder.join("model/P_MAIN/Asserted.v")));
    let written = [
        "README.md",
        "model/AsWritten/Script.v",
        "model/AsWritten/Assertions.v",
    ];
    insta::assert_snapshot!(
        "as_written",
        written.map(|name| read(folder.join(name))).join("\n")
    );
    assert_eq!(read(folder.join("model/AsWritten/m.csp")), read(&model));
    lend_library(&folder);
    let built = make(&folder).success();
    built
        .stdout(contains(
            "refuted: assert P [F= EITHER\nleft out: assert true",
        ))
        .stdout(contains("6 proved, 0 stated only, 1 refuted, 1 left out."));
    export(&model, "lean", &scratch.path("lean"))
        .arg("--assertions")
        .assert()
        .code(2);
}

#[test]
fn every_assertion_whose_result_its_author_states_is_certified() {
    let Some(corpus) = corpus() else { return };
    let table = read(corpus.join("assertions.tsv"));
    let stated = Vec::from_iter(
        table
            .lines()
            .skip(1)
            .map(|line| Vec::from_iter(line.split('\t'))),
    );
    assert!(stated.len() >= 12);
    for of_one_file in stated.chunk_by(|a, b| a[0] == b[0]) {
        let mut command = assert_proving(&corpus.join(of_one_file[0][0]));
        command.args(of_one_file.iter().map(|row| row[1]));
        let code = i32::from(of_one_file.iter().any(|row| row[2] == "fail"));
        for (row, stated) in rows(&command.output().unwrap(), code)
            .iter()
            .zip(of_one_file)
        {
            let is_as_stated = match stated[2] {
                "pass" => row["verdict"] == "proved",
                _ => row["verdict"] == "refuted" && row["certified"] == true,
            };
            assert!(is_as_stated, "{row}");
        }
    }
}

#[test]
fn a_true_boolean_assertion_does_not_fail_a_proof() {
    let scratch = Scratch::new();
    let model = scratch.write("m.csp", MODEL);
    expect_all(assert_proving(&model).arg("1 < 2"), 0, "holds");
    expect_all(assert_proving(&model).arg("2 < 1"), 1, "refuted");
}

#[test]
fn the_page_says_what_coq_has_checked() {
    let scratch = Scratch::new();
    let mut command = assert_proving(&scratch.write("m.csp", MODEL));
    command.args(["not P [T= EITHER", "P [T= EITHER", "--report"]);
    command.arg(scratch.path("page.html")).assert().code(1);
    let page = read(scratch.path("page.html"));
    for part in [">proved", "</code> is proved", "Certified: Coq"] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains(">holds") && !page.contains("</code> holds"));
}

#[test]
fn a_strict_export_is_written_and_then_exits_as_a_proof_would() {
    for (assertions, states, code, said) in [
        ("P [T= P\nassert 1 < 2", "9", 0, "1 < 2, which holds"),
        ("P [T= EITHER", "9", 1, "refuted: assert P [T= EITHER"),
        ("2 < 1", "9", 1, "refuted: assert 2 < 1"),
        ("not P [T= P", "0", 1, "refuted: assert not P [T= P"),
        ("P [T= P", "0", 3, "left out: assert P [T= P"),
        ("P [R= P", "9", 3, "left out: assert P [R= P"),
        ("P [R= P\nassert P [T= EITHER", "9", 1, "left out"),
    ] {
        let scratch = Scratch::new();
        let model = scratch.write("m.csp", format!("{MODEL}\nassert {assertions}"));
        let mut command = export(&model, "coq", &scratch.path("out"));
        command.args(["--assertions", "--max-proof-states", states]);
        let strict = command.arg("--strict").args(QUICK).assert();
        strict.code(code).stdout(contains(said));
        assert!(scratch.path("out/Makefile").exists());
    }
}
