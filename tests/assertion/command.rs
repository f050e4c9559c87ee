//! The command, as a user calls it.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The exit code, standard output and standard error.
pub fn call(arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("csp2ccs");
    let output = command
        .current_dir(ROOT)
        .arg("assert")
        .args(arguments)
        .write_stdin(input)
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

pub fn results(arguments: &[&str], input: &str) -> (i32, Vec<Value>) {
    let (code, out, err) = call(&[arguments, &["--json"]].concat(), input);
    let document: Value = serde_json::from_str(&out).unwrap_or_else(|_| panic!("{out}{err}"));
    assert_eq!(document["version"], 1);
    (code, document["results"].as_array().unwrap().clone())
}

/// Peterson's algorithm, with threads that do not wait.
fn broken_mutex() -> String {
    let model = include_str!("../../examples/mutex.csp");
    assert!(model.contains("Announce ; Wait ; Work"));
    model.replace("Announce ; Wait ; Work", "Announce ; Work")
}

#[test]
fn the_assertions_of_each_example_hold() {
    for entry in fs::read_dir(Path::new(ROOT).join("examples")).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        if text.contains("\nassert ") {
            let (code, out, err) = call(&[path.to_str().unwrap(), "--strict"], "");
            assert_eq!(code, 0, "{out}{err}");
        }
    }
}

#[test]
fn a_broken_mutex_lets_two_threads_enter() {
    let (code, results) = results(&["-"], &broken_mutex());
    let first = &results[0];
    assert_eq!(
        (code, &first["assertion"]),
        (1, &json!("EXCLUSION [T= SYSTEM"))
    );
    let witness = &first["witness"];
    assert_eq!(
        json!([witness["kind"], witness["trace"], witness["allowed"]]),
        json!(["trace", ["enter.0", "enter.1"], ["leave.0"]])
    );
    assert!(first["line"].is_u64() && first["states"].is_u64());
    assert_eq!(first["counterexample"][0], "trace: <enter.0, enter.1>");
}

#[test]
fn an_explanation_names_hidden_events_and_components() {
    let arguments = ["-", "EXCLUSION [T= SYSTEM", "--explain"];
    let (_, out, _) = call(&arguments, &broken_mutex());
    assert!(
        out.contains("raise.0 (hidden)    THREAD(0) and FLAG(0,false)"),
        "{out}"
    );
    let (_, results) = results(&arguments, &broken_mutex());
    let last = results[0]["witness"]["run"]
        .as_array()
        .unwrap()
        .last()
        .unwrap();
    assert_eq!(
        *last,
        json!({"event": "enter.1", "hidden": null, "components": ["THREAD(1)"], "calls": ["THREAD(1)"]})
    );
    let (_, out, _) = call(
        &[
            "examples/philosophers.csp",
            "DINNER(2) :[deadlock free]",
            "--explain",
        ],
        "",
    );
    assert!(
        out.contains("PHIL(0,0,1) at `up.0.1 -> ...` (line 9) offers up.0.1"),
        "{out}"
    );
}

#[test]
fn an_assertion_that_cannot_be_decided_stops_no_other() {
    let model = "channel a\nP(n) = 1 / n > 0 & a -> STOP\n\
                 assert STOP [T= P(0)\nassert STOP [V= STOP\n\
                 module M\nexports\n  Q = a -> Q\n  assert Q :[deadlock free]\nendmodule\n";
    let (code, results) = results(&["-"], model);
    let verdicts = Vec::from_iter(results.iter().map(|result| &result["verdict"]));
    assert_eq!(code, 3);
    assert_eq!(verdicts, ["unknown", "unknown", "holds"]);
    assert!(results[1]["reason"].as_str().unwrap().contains("revivals"));
    assert_eq!(
        (&results[2]["module"], &results[2]["line"]),
        (&json!("M"), &json!(8))
    );
    assert_eq!(call(&["-", "--strict"], model).0, 2);
}

#[test]
fn nothing_to_decide_is_no_success() {
    let (code, _, err) = call(&["-"], "MAIN = STOP\n");
    assert!(code == 2 && err.contains("has no assertions"), "{err}");
    assert_eq!(call(&["-", "MAIN [T="], "MAIN = STOP\n").0, 2);
}

#[test]
fn each_limit_gives_unknown_and_names_its_flag() {
    let mut limits = vec![["--max-states", "1000"], ["--timeout", "0.3"]];
    limits.extend(cfg!(target_os = "linux").then_some(["--max-memory", "30"]));
    for limit in limits {
        let arguments = [
            "benches/models/table.csp",
            "TABLE(40) :[deadlock free]",
            "STOP [T= STOP",
        ];
        let (code, results) = results(&[&arguments[..], &limit].concat(), "");
        assert!(
            code == 3 && results[0]["reason"].as_str().unwrap().contains(limit[0]),
            "{results:?}"
        );
        assert_eq!(results[1]["verdict"], "holds");
    }
}

#[test]
fn the_page_draws_a_lane_for_each_component_and_keeps_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let [page, term] =
        ["why.html", "t.sexp"].map(|name| folder.path().join(name).display().to_string());
    assert_eq!(
        call(
            &["-", "EXCLUSION [T= SYSTEM", "--report", &page],
            &broken_mutex()
        )
        .0,
        1
    );
    let text = fs::read_to_string(&page).unwrap();
    for part in [
        ">environment<",
        ">THREAD(1)<",
        ">FLAG(0,false)<",
        ">raise.0 (hidden)<",
        ">enter.1<",
    ] {
        assert!(text.contains(part), "{part}");
    }
    fs::write(&term, r#"(csp 1 (sum ("</svg><script>" stop)))"#).unwrap();
    assert_eq!(
        call(&[&term, "MAIN :[deadlock free]", "--report", &page], "").0,
        1
    );
    let text = fs::read_to_string(&page).unwrap();
    assert!(text.contains("&#60;script&#62;") && !text.contains("<script"));
}

/// The corpus is other people's work, and is not part of the project.
#[test]
fn public_models_come_out_as_their_authors_say() {
    let corpus = Path::new(ROOT).join("../shared/corpus");
    let Ok(table) = fs::read_to_string(corpus.join("assertions.tsv")) else {
        return crate::say_skipped("../shared/corpus is not there");
    };
    for row in table.lines().skip(1) {
        let [file, assertion, expected] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}")
        };
        let (code, out, err) = call(&[corpus.join(file).to_str().unwrap(), assertion], "");
        assert_eq!(code, i32::from(expected == "fail"), "{row}: {out}{err}");
    }
}
