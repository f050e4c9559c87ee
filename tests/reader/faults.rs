//! The files in `tests/faults`. The first line of each says what is right.

use std::fs;
use std::path::Path;

use csp2ccs::cspm::{Form, Options, Script, SemanticModel};

use crate::refinement::{Lts, Model};
use crate::tool;

fn assert_all_hold(file: &Path) {
    let options = Options::default();
    let mut script = Script::read(file, &options).unwrap();
    let assertions = script.assertions(&[], &options).unwrap();
    assert!(!assertions.is_empty());
    let lts = |operand| Lts::of(&script.lower(operand, &options).unwrap().term);
    for assertion in &assertions {
        let is_true = match &assertion.form {
            Form::Refinement {
                model,
                specification,
                implementation,
            } => {
                let model = match model {
                    SemanticModel::Traces => Model::Traces,
                    SemanticModel::Failures => Model::Failures,
                    _ => Model::Divergences,
                };
                lts(specification).is_refined_by(&lts(implementation), model)
            }
            Form::DeadlockFree { process, .. } => lts(process).is_deadlock_free(),
            Form::Deterministic { process, .. } => lts(process).never_branches(),
            other => panic!("{other:?}"),
        };
        assert_ne!(is_true, assertion.negated, "{file:?}: {}", assertion.text);
    }
}

#[test]
fn each_file_does_as_its_first_line_says() {
    let files = Vec::from_iter(
        fs::read_dir("tests/faults")
            .unwrap()
            .map(|f| f.unwrap().path()),
    );
    assert!(files.len() >= 20);
    for file in files {
        let text = fs::read_to_string(&file).unwrap();
        let lower = |flags: &[&str]| tool().arg("lower").arg(&file).args(flags).assert();
        match text.split([':', ';', ',']).nth(1).unwrap().trim() {
            "refused with --strict" => {
                lower(&["--strict"]).code(2).stdout("");
                lower(&[])
                    .success()
                    .stderr(predicates::str::contains("warning"));
            }
            "every assertion holds" => {
                lower(&["--strict"]).success();
                assert_all_hold(&file);
            }
            "it lowers" => drop(lower(&["--strict"]).success()),
            other => panic!("{file:?}: {other}"),
        }
    }
}
