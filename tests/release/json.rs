//! A program that reads the JSON of 9f63c7a finds each field where it was.

use std::path::Path;
use std::time::Duration;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

/// Words for a person, measures of effort, and which of several runs is shown. Only their types are kept.
const FREE: [&str; 9] = [
    "run",
    "cycle",
    "counterexample",
    "conclusion",
    "components",
    "reason",
    "no_translation",
    "states",
    "passed",
];

/// `now` may have further fields.
fn assert_kept(released: &Value, now: &Value, path: &str, is_free: bool) {
    match (released, now) {
        (Value::Object(fields), Value::Object(now)) => {
            for (name, field) in fields {
                let path = format!("{path}.{name}");
                let now = now.get(name).unwrap_or_else(|| panic!("{path} is gone"));
                assert_kept(field, now, &path, is_free || FREE.contains(&name.as_str()));
            }
        }
        (Value::Array(items), Value::Array(now)) => {
            assert!(is_free || items.len() == now.len(), "{path}: {now:?}");
            for (place, (item, now)) in items.iter().zip(now).enumerate() {
                assert_kept(item, now, &format!("{path}[{place}]"), is_free);
            }
        }
        (Value::String(_), Value::String(_)) | (Value::Number(_), Value::Number(_)) if is_free => {}
        _ => assert_eq!(released, now, "{path}"),
    }
}

/// Each line of recorded.jsonl has the arguments of a run of 9f63c7a in this folder, its exit code
/// and what it printed.
fn compare(chosen: impl Fn(&[&str]) -> bool) {
    let mut compared = 0;
    for line in include_str!("recorded.jsonl").lines() {
        let recorded: Value = serde_json::from_str(line).unwrap();
        let arguments = recorded["arguments"].as_array().unwrap().iter();
        let arguments = Vec::from_iter(arguments.map(|word| word.as_str().unwrap()));
        if !chosen(&arguments) {
            continue;
        }
        let output = cargo_bin_cmd!("csp2ccs")
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release"))
            .args(&arguments)
            .timeout(Duration::from_secs(1800))
            .output()
            .unwrap();
        assert_eq!(
            recorded["exit"],
            output.status.code().unwrap(),
            "{arguments:?}"
        );
        let now = serde_json::from_slice(&output.stdout).unwrap();
        assert_kept(&recorded["output"], &now, &arguments.join(" "), false);
        compared += 1;
    }
    assert!(compared >= 2);
}

fn runs_coq(arguments: &[&str]) -> bool {
    arguments[0] == "prove" || arguments.contains(&"--prove")
}

#[test]
fn the_documents_of_searches_keep_their_fields() {
    compare(|arguments| !runs_coq(arguments));
}

#[test]
fn the_documents_of_proofs_keep_their_fields() {
    compare(runs_coq);
}
