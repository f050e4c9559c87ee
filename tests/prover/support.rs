use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{self, Output};
use std::time::{Duration, Instant};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_csp2ccs");
/// Long enough to compile the whole library on a slow machine.
pub const LIMIT: Duration = Duration::from_secs(1800);
/// Needs only the few files of the library that define the encoding.
pub const QUICK: [&str; 2] = ["--property", "encoder-agrees"];
pub const INVARIANTS: [&str; 6] = [
    "encoder-agrees",
    "lock-unique",
    "lock-exclusive",
    "lock-final",
    "request-unique",
    "name-invariant",
];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn case(name: &str) -> PathBuf {
    root().join(format!("tests/cases/{name}.csp"))
}

/// The files under `folder` whose names end in `ending`, sorted.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, ending));
        } else if path.to_string_lossy().ends_with(ending) {
            found.push(path);
        }
    }
    found.sort();
    found
}

pub fn cases() -> Vec<PathBuf> {
    let cases = files(&root().join("tests/cases"), ".csp");
    assert!(cases.len() >= 13);
    cases
}

pub fn corpus() -> Option<PathBuf> {
    let folder = root().join("../shared/corpus");
    if !folder.is_dir() {
        use std::io::Write;
        // Not eprintln, which the test harness would hide.
        let _ = writeln!(std::io::stderr(), "skipped: ../shared/corpus is not there");
    }
    folder.is_dir().then_some(folder)
}

pub fn limited(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    command.timeout(LIMIT);
    command
}

/// The commands that `--help` lists.
pub fn commands() -> Vec<String> {
    let help = limited(BINARY).arg("--help").output().unwrap().stdout;
    let help = String::from_utf8(help).unwrap();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names = Vec::from_iter(names.filter(|name| *name != "help").map(str::to_owned));
    assert!(names.iter().any(|name| name == "prove"));
    names
}

pub fn csp2ccs(subcommand: &str, file: &Path) -> Command {
    let mut command = limited(BINARY);
    command.arg(subcommand).arg(file);
    command
}

pub fn prove(file: &Path) -> Command {
    let mut command = csp2ccs("prove", file);
    command.arg("--json");
    command
}

pub fn export(file: &Path, to: &str, folder: &Path) -> Command {
    let mut command = csp2ccs("export", file);
    command.args(["--to", to, "-o"]).arg(folder);
    command
}

/// The rows of a run with `--json` that ended with the exit code `code`.
#[track_caller]
pub fn rows(output: &Output, code: i32) -> Vec<Value> {
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{stderr}");
    let document: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(document["version"], 1);
    let rows = document["results"].as_array().unwrap().clone();
    assert!(!rows.is_empty());
    rows
}

/// No output, or a JSON document that has errors and no result.
pub fn only_errors() -> impl predicates::Predicate<str> {
    predicates::function::function(|text: &str| match serde_json::from_str::<Value>(text) {
        Ok(document) => document["results"][0].is_null() && document["errors"][0].is_object(),
        Err(_) => text.is_empty(),
    })
}

/// Checks the exit code and that every row has `verdict`. Gives the standard error.
#[track_caller]
pub fn expect_all(command: &mut Command, code: i32, verdict: &str) -> String {
    let output = command.output().unwrap();
    for row in rows(&output, code) {
        assert_eq!(row["verdict"], verdict, "{row}");
    }
    without_signs_of_life(&output.stderr)
}

/// A busy machine adds lines such as `[5 s] translating`.
pub fn without_signs_of_life(stderr: &[u8]) -> String {
    let is_life = |line: &&str| line.starts_with('[') && line.contains(" s] ");
    let text = String::from_utf8_lossy(stderr);
    text.split_inclusive('\n')
        .filter(|line| !is_life(line))
        .collect()
}

pub fn make(folder: &Path) -> assert_cmd::assert::Assert {
    limited("make").arg("-j2").current_dir(folder).assert()
}

/// Lets the cache stand in for compiling an export's library. Newer objects keep make from that.
pub fn lend_library(folder: &Path) {
    let scratch = Scratch::new();
    let mut command = limited(BINARY);
    command.args(["library", "-o"]).arg(scratch.path(""));
    command.assert().success();
    let now = std::time::SystemTime::now();
    for source in files(&folder.join("theories"), ".v") {
        let object = source.with_extension("vo");
        let name = object.strip_prefix(folder).unwrap().to_str().unwrap();
        fs::copy(scratch.path(name), &object).unwrap();
        fs::File::open(object).unwrap().set_modified(now).unwrap();
    }
}

pub fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

pub fn on_path(program: &str) -> PathBuf {
    let folders = std::env::var_os("PATH").unwrap();
    let mut candidates = std::env::split_paths(&folders).map(|folder| folder.join(program));
    candidates.find(|path| path.is_file()).unwrap()
}

#[track_caller]
pub fn eventually(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "never: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// Another process writes it: one that this process had open could not be run at once.
    pub fn script(&self, name: &str, body: &str) -> PathBuf {
        let text = self.write("script.txt", format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(&text, fs::Permissions::from_mode(0o755)).unwrap();
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let copied = process::Command::new("cp").args([&text, &path]).status();
        assert!(copied.unwrap().success());
        path
    }

    /// A coqc that first runs `action` on each `$file` that matches the shell `pattern`.
    pub fn meddling_coq(&self, pattern: &str, action: &str) -> PathBuf {
        self.meddling("coqc", pattern, action)
    }

    /// The same for any `program` whose last argument is the file.
    pub fn meddling(&self, program: &str, pattern: &str, action: &str) -> PathBuf {
        let body = format!(
            "here=$(dirname \"$0\")\nfor file; do :; done\n\
             case $file in {pattern}) {action};; esac\nexec {program} \"$@\""
        );
        self.script(&format!("meddling-{program}"), &body)
    }
}
