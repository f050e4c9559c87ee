//! A user's names are data in every output.

use std::path::PathBuf;

use crate::support::*;

const RISKY: [&str; 16] = [
    "fun", "is", "of", "end", "at", "S", "O", "nat", "inf", "nan", "tau", "act", "source", "sigma",
    "t1", "Nil",
];

/// Core terms whose events and processes have risky names, in a file with a risky name.
pub fn risky_models(scratch: &Scratch) -> [PathBuf; 2] {
    let group = RISKY
        .map(|name| format!("({name} (sum ({name} (var fun))))"))
        .concat();
    let words = format!("(csp 1 (hide (tau) (par (act inf) (rec S ({group})) (sum (nan stop)))))");
    let marks = r#"(csp 1 (rec "*)" (("*)" (sum ("(* \" -/ /-" (var "*)")) ("\\end{document} %$_^#&~ é" stop)
        ("a.b" stop) ("a_b" stop) ("007" stop) ("two
        lines" stop))))))"#;
    [
        scratch.write("a *) \"b -/.sexp", words),
        scratch.write("it's\n(* é.sexp", marks),
    ]
}

#[test]
fn risky_names_are_proved() {
    let scratch = Scratch::new();
    for (model, variant) in risky_models(&scratch).iter().zip(["repaired", "printed"]) {
        let mut command = prove(model);
        command.args(["--variant", variant, "--property", "name-invariant"]);
        expect_all(&mut command, 0, "proved");
    }
}

#[test]
fn processes_whose_names_look_alike_keep_apart() {
    let scratch = Scratch::new();
    let text = "channel a\nfun = a -> STOP\nFun = STOP\nend(n) = if n > 0 then DIV else STOP";
    let mut command = prove(&scratch.write("m.csp", text));
    for expression in ["fun", "Fun", "end(1)", "end(-1)", "end(2 *(3))"] {
        command.args(["-p", expression]);
    }
    assert_eq!(rows(&command.args(QUICK).output().unwrap(), 0).len(), 10);
}

fn encoded(model: &std::path::Path, format: &str) -> String {
    let output = csp2ccs("encode", model)
        .args(["--format", format])
        .assert()
        .success();
    String::from_utf8(output.get_output().stdout.clone()).unwrap()
}

#[test]
fn risky_names_stay_apart_from_reserved_ones_in_text_and_s_expressions() {
    let scratch = Scratch::new();
    let [words, marks] = risky_models(&scratch);
    for format in ["text", "sexp"] {
        let text = encoded(&words, format);
        assert!(
            RISKY
                .iter()
                .all(|name| text.contains(&format!("ev:{name}")))
        );
    }
    for model in [words, marks] {
        sexp::parse(&encoded(&model, "sexp")).unwrap();
    }
}

#[test]
fn latex_takes_no_name_for_markup() {
    let scratch = Scratch::new();
    for model in risky_models(&scratch) {
        let document = encoded(&model, "latex");
        assert_eq!(document.matches(r"\end{document}").count(), 1);
        assert_eq!(document.matches('{').count(), document.matches('}').count());
        let body = document.split_once(r"\begin{document}").unwrap().1;
        assert!(body.is_ascii() && !body.contains(['%', '#', '&', '^']));
        assert_eq!(
            body.matches('$').count(),
            2 * body.matches(r"\Line").count()
        );
    }
}

#[test]
fn latex_is_in_the_notation_of_the_paper() {
    let scratch = Scratch::new();
    insta::assert_snapshot!(encoded(
        &scratch.write("m.sexp", "(csp 1 (sum (a_1 success)))"),
        "latex"
    ));
}
