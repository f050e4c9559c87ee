//! Reading assertions, and evaluating their operands.

use csp2ccs::csp::{Event, Term};
use csp2ccs::cspm::{Assertion, Form, Input, Options, Script};

use crate::{assert_mentions, script};

fn read(text: &str, given: &[&str]) -> (Script, Vec<Assertion>) {
    let mut script = script(text);
    let given = Vec::from_iter(given.iter().map(|text| text.to_string()));
    let assertions = script.assertions(&given, &Options::default()).unwrap();
    (script, assertions)
}

fn summary(script: &Script, assertion: &Assertion) -> String {
    let options = Options::default();
    let not = if assertion.negated { "not " } else { "" };
    let form = match &assertion.form {
        Form::Refinement {
            model,
            specification,
            implementation,
        } => {
            format!("{} {model} {}", specification.text, implementation.text)
        }
        Form::DeadlockFree { model, process } => format!("deadlock {model} {}", process.text),
        Form::DivergenceFree { model, process } => format!("divergence {model} {}", process.text),
        Form::Deterministic { model, process } => format!("determinism {model} {}", process.text),
        Form::HasTrace { model, trace, .. } => {
            format!("trace {model} {:?}", script.trace(trace, &options).unwrap())
        }
        Form::Boolean(condition) => script.truth(condition, &options).unwrap().to_string(),
        Form::Unsupported { reason } => reason.clone(),
        other => panic!("{other:?}"),
    };
    format!("{not}{form}")
}

#[test]
fn every_form_is_read() {
    for (text, expected) in [
        ("P [T= a -> P", "P T a -> P"),
        ("not P [FD= P", "not P FD P"),
        ("P [RD= P :[partial order reduce [fast]]", "P RD P"),
        ("P :[deadlock free]", "deadlock FD P"),
        ("P :[deadlock-free [F]]:", "deadlock F P"),
        (
            "P :[deadlock free [F]] :[partial order reduce]",
            "deadlock F P",
        ),
        ("P :[livelock free]", "divergence FD P"),
        ("not P :[deterministic [F]]", "not determinism F P"),
        ("P :[has trace [T]]: <a, c.1+1>", r#"trace T ["a", "c.2"]"#),
        ("P :[has trace] <>", "trace FD []"),
        ("not true or true", "true"),
        ("1 > 2", "false"),
        ("P [X= P", "the model `X` is not known"),
        ("P :[deadlock fre]", "`:[deadlock fre]` is not known"),
        ("P |= LTL: \"G true\"", "temporal logic is not supported"),
    ] {
        let file = format!("channel a\nchannel c : {{0..2}}\nassert {text}\nP = a -> P");
        for (given, line) in [(&[][..], Some(3)), (&[text], None)] {
            let (script, found) = read(&file, given);
            assert_eq!(found.len(), 1);
            assert_eq!(summary(&script, &found[0]), expected);
            assert_eq!(found[0].text, text);
            assert_eq!(found[0].position.as_ref().map(|at| at.line), line);
        }
    }
}

#[test]
fn assertions_in_modules_come_once_for_each_instance() {
    let (script, found) = read(
        "module Plain\nn = 1\nassert n == 1\nexports\nendmodule\n\
         module Even(n)\nexports\nassert n % 2 == 0\nendmodule\n\
         instance Two = Even(2)\nassert false\ninstance Three = Even(3)",
        &[],
    );
    let shown = |a: &Assertion| format!("{:?} {}", a.module, summary(&script, a));
    let expected = [
        r#"Some("Plain") true"#,
        r#"Some("Two") true"#,
        "None false",
        r#"Some("Three") false"#,
    ];
    assert_eq!(Vec::from_iter(found.iter().map(shown)), expected);
    assert_eq!(script.assert_lines(), 3);
}

#[test]
fn operands_are_lowered_apart_and_with_their_priority() {
    let (script, found) = read(
        "channel a, tock\nassert Missing [T= tock -> STOP [] SKIP :[tau priority]: {tock}",
        &[],
    );
    let Form::Refinement {
        specification,
        implementation,
        ..
    } = &found[0].form
    else {
        panic!("{found:?}")
    };
    let options = Options::default();
    let error = script.lower(specification, &options).unwrap_err();
    assert_mentions(&error.to_string(), &["2:8: `Missing` is not defined"]);
    let term = script.lower(implementation, &options).unwrap().term;
    assert_eq!(term, Term::prefix("_tick", Term::stop()));
    assert!(found[0].has_tau_priority);
}

#[test]
fn a_core_term_takes_assertions_about_main() {
    let options = Options::default();
    let input = Input::from_bytes("t.sexp", "(csp 1 (sum (c.1 stop)))");
    let mut script = Script::new(&input, &options).unwrap();
    let found = script.assertions(&["MAIN :[has trace]: <c.1>".into()], &options);
    let Form::HasTrace { process, trace, .. } = &found.unwrap()[0].form else {
        panic!()
    };
    assert_eq!(script.trace(trace, &options).unwrap(), [Event::from("c.1")]);
    let term = script.lower(process, &options).unwrap().term;
    assert_eq!(term, Term::prefix("c.1", Term::stop()));
}

#[test]
fn a_symmetry_changes_no_claim_and_its_sets_are_checked() {
    let errors = |option: &str| {
        let text = format!(
            "datatype A = X | Y\ndatatype B = Z\nassert STOP :[deadlock free [F]] {option}\nN = 1"
        );
        let (script, assertions) = read(&text, &[]);
        assert_eq!(summary(&script, &assertions[0]), "deadlock F STOP");
        script.type_errors(&Options::default()).unwrap().len()
    };
    for option in [
        ":[symmetry reduce]",
        ":[symmetry reduce]:",
        ":[symmetry reduce]: A",
        ":[symmetry reduce]:\n  A, B",
        ":[symmetry reduce [sorted]]: diff(A, {X}), B :[partial order reduce]",
    ] {
        assert_eq!(errors(option), 0, "{option}");
    }
    assert_eq!(errors(":[symmetry reduce]: A, C"), 1);
    assert_eq!(errors(":[symmetry reduce]: N"), 1);
}
