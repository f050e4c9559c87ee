//! `check`, `lts`, `run` and `fuzz`, as a user calls them.

mod check;
mod fuzz;
mod layers;
mod limits;
mod lts;
mod paper;
mod phases;
mod report;
mod run;

use serde_json::Value;

/// Events whose names mean something in some output format.
const AWKWARD: &str = r#"(csp 1 (int (par () (sum (tau (sum (_tau (sum (_success success))))))
    (hide (act) (sum (act (sum (inf (sum ("<script>&amp;\"a\\b" (sum ("two
lines" stop)))))))))) (rec "</svg>" (("</svg>" stop)))))"#;

struct Reply {
    code: i32,
    out: String,
    err: String,
}

impl Reply {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

/// Runs the tool in tests/cases. The words of `line` come before `more`.
fn call_with(line: &str, more: &[&str], input: &str) -> Reply {
    let output = assert_cmd::cargo::cargo_bin_cmd!("csp2ccs")
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases"))
        .args(line.split_whitespace())
        .args(more)
        .write_stdin(input)
        .output()
        .unwrap();
    Reply {
        code: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

fn call(line: &str) -> Reply {
    call_with(line, &[], "")
}

/// Runs a command on a core term.
fn call_on_term(line: &str, sexp: &str) -> Reply {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.sexp");
    std::fs::write(&path, sexp).unwrap();
    call_with(line, &[path.to_str().unwrap()], "")
}
