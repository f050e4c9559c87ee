//! Tests of reading and lowering CSPM and core terms.

mod assertions;
mod choice;
mod components;
mod conformance;
mod corpus;
mod errors;
mod faults;
mod files;
mod formats;
mod hints;
mod language;
mod laws;
mod limits;
mod notes;
mod operators;
mod refinement;
mod structure;
mod types;

use std::io::Write;
use std::path::{Path, PathBuf};

use csp2ccs::csp::Term;
use csp2ccs::cspm::{self, Error, Input, Limits, Options, Script, Wanted};

fn first(input: &Input, expressions: &[&str], limits: &Limits) -> Result<Term, Error> {
    let expressions: Vec<String> = expressions.iter().map(|e| e.to_string()).collect();
    cspm::load(input, &expressions, Wanted::First, limits)?
        .remove(0)
        .term
}

fn try_lower(text: &str, expression: &str) -> Result<Term, Error> {
    first(
        &Input::from_bytes("t.csp", text),
        &[expression],
        &Limits::default(),
    )
}

#[track_caller]
fn lower(text: &str, expression: &str) -> Term {
    try_lower(text, expression).unwrap_or_else(|error| panic!("{expression}: {error}"))
}

/// The default process of a file with this name and content.
fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Term, Error> {
    first(&Input::from_bytes(name, content), &[], &Limits::default())
}

#[track_caller]
fn script(text: &str) -> Script {
    Script::new(&Input::from_bytes("t.csp", text), &Options::default()).unwrap()
}

/// The exit code and the standard error of a command that reads `text`.
fn run(arguments: &str, text: &str) -> (i32, String) {
    let mut command = tool();
    command.args(arguments.split(' ')).arg("-");
    let output = command.write_stdin(text).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    (output.status.code().unwrap(), said)
}

/// The folder of public files that `variable` names, or else `../shared/NAME`, if it is there.
fn public_folder(variable: &str, name: &str) -> Option<PathBuf> {
    let folder =
        std::env::var_os(variable).map_or(Path::new("../shared").join(name), PathBuf::from);
    if !folder.is_dir() {
        // The test harness would swallow `eprintln!`.
        let notice = format!("skipped: there is no {name} folder of public CSPM files\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    Some(folder).filter(|folder| folder.is_dir())
}

fn open(path: &Path) -> Input {
    Input::read(path, &Limits::default()).unwrap()
}

/// The message and the help of an error.
#[track_caller]
fn complaint(result: Result<Term, Error>) -> String {
    let error = result.expect_err("this should be refused");
    let help = miette::Diagnostic::help(&error).map(|help| format!(" [{help}]"));
    format!("{error}{}", help.unwrap_or_default())
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}

fn tool() -> assert_cmd::Command {
    assert_cmd::cargo::cargo_bin_cmd!("csp2ccs")
}
