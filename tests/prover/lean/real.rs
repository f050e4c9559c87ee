//! What a real Lean says. Each test is skipped, and says so, if there is no `lean` on the path.

use std::io::Write;
use std::path::Path;
use std::{env, fs};

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use predicates::str::contains;

use super::prove_in_lean;
use crate::names::risky_models;
use crate::support::*;

/// Writes past the test harness, which would hide the words of a test that passes.
fn skip(why: &str) {
    let thread = std::thread::current();
    let line = format!("skipped {}: {why}\n", thread.name().unwrap());
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

fn lean_is_missing() -> bool {
    let folders = env::var_os("PATH").unwrap();
    let missing = !env::split_paths(&folders).any(|folder| folder.join("lean").is_file());
    if missing {
        skip("there is no lean on the PATH");
    }
    missing
}

fn assert_proved_in_both_variants(model: &Path) {
    for variant in ["repaired", "printed"] {
        let output = prove_in_lean(model).args(["--variant", variant]).output();
        let rows = rows(&output.unwrap(), 0);
        assert!(rows.iter().all(|row| row["verdict"] == "proved"));
        for of_one_process in rows.chunks(2 * INVARIANTS.len()) {
            let properties = Vec::from_iter(of_one_process.iter().map(|row| &row["property"]));
            assert_eq!(properties, INVARIANTS.repeat(2), "{model:?}");
        }
    }
}

fn meddled(scratch: &Scratch, pattern: &str, action: &str) -> Command {
    let mut command = prove_in_lean(&case("handshake"));
    command.arg("--lean");
    command.arg(scratch.meddling("lean", pattern, action));
    command
}

#[test]
fn every_case_and_example_is_proved_whatever_its_names() {
    if lean_is_missing() {
        return;
    }
    let scratch = Scratch::new();
    let examples = files(&root().join("examples"), ".csp");
    let bare = ["STOP", "SUCCESS", "DIV"];
    let bare = bare.map(|term| scratch.write(&format!("{term}.csp"), format!("MAIN = {term}")));
    for model in [
        cases(),
        examples,
        risky_models(&scratch).into(),
        bare.into(),
    ]
    .concat()
    {
        assert_proved_in_both_variants(&model);
    }
}

#[test]
fn petersons_algorithm_is_proved() {
    let model = root().join("../shared/corpus/cspmf/peterson.csp");
    if !model.is_file() {
        skip("the public corpus is not there");
    } else if !lean_is_missing() {
        assert_proved_in_both_variants(&model);
    }
}

#[test]
fn an_altered_term_is_rejected() {
    if lean_is_missing() {
        return;
    }
    let scratch = Scratch::new();
    for (file, alteration) in [
        ("Original", "s/pi.Tick/pi.Nil/"),
        ("Renamed", "s/pi.Tick/pi.Nil/"),
        // Only the central coordinator has this name.
        ("Original", "s/role.Once/role.Loop/"),
        ("Original", "s/csp.Success/csp.Stop/"),
    ] {
        let action = format!("sed -i.old '{alteration}' $file");
        let mut command = meddled(&scratch, &format!("*/{file}.lean"), &action);
        let stderr = expect_all(&mut command, 4, "unknown");
        let rejection = format!("Lean rejected Model/P_MAIN/{file}.lean");
        assert!(stderr.contains(&rejection), "{alteration}: {stderr}");
    }
}

#[test]
fn only_what_rests_on_a_sorry_is_not_proved() {
    if lean_is_missing() {
        return;
    }
    let scratch = Scratch::new();
    let admit = "sed -i.old '/^theorem central_translation_is/{n;s/.*/  sorry/;}' $file";
    let output = meddled(&scratch, "*/Original.lean", admit)
        .output()
        .unwrap();
    for row in rows(&output, 4) {
        let is_sound = row["coordinator"] == "decentral";
        assert_eq!(row["verdict"] == "proved", is_sound, "{row}");
    }
    assert!(String::from_utf8_lossy(&output.stderr).contains("sorryAx"));

    // A copy of the cache, so that only the altered file is compiled and the real cache is clean.
    let cache = crate::cache::copy_without(&scratch, b"encoding_lock_final");
    let admit = "sed -i.old 's/Proof.no_is_final.*/sorry/' $file";
    let mut command = meddled(&scratch, "Csp2ccs/Invariants.lean", admit);
    for row in rows(&command.env("XDG_CACHE_HOME", cache).output().unwrap(), 4) {
        let is_sound = row["property"] != "lock-final";
        assert_eq!(row["verdict"] == "proved", is_sound, "{row}");
    }
}

/// A lemma as a user of the first release's export could write it, where locks were only stated.
const USERS_FILE: &str = "import Model.P_MAIN.Obligations\nopen Csp2ccs Csp2ccs.P_MAIN\n\
    def mine : pi := pi.Par central_translation pi.Nil\n\
    theorem same (h : central_lock_unique) : lock_unique central_translation := h\n\
    example : central_bisimilar → True := fun _ => trivial\n\
    example := name_invariant_by_computation sigma central_translation _ rfl\n";

#[test]
fn an_export_builds_with_a_users_file_and_fails_on_any_other_axiom() {
    if lean_is_missing() {
        return;
    }
    let scratch = Scratch::new();
    let (folder, library) = (scratch.path("out"), scratch.path("library"));
    let mut compile = limited(BINARY);
    compile.args(["library", "--prover", "lean", "-o"]);
    compile.arg(&library).assert().success();
    export(&case("three-way"), "lean", &folder)
        .assert()
        .success();
    let build = |module: &str| -> Assert {
        let mut lean = limited("lean");
        lean.args(["-o", &format!("{module}.olean"), &format!("{module}.lean")]);
        lean.env("LEAN_PATH", env::join_paths([&library, &folder]).unwrap());
        lean.current_dir(&folder).assert()
    };
    let obligations = "Model/P_MAIN/Obligations";
    scratch.write("out/Mine.lean", USERS_FILE);
    let terms = ["Model/P_MAIN/Original", "Model/P_MAIN/Renamed"];
    for module in terms.into_iter().chain([obligations, "Model", "Mine"]) {
        build(module).success().stdout("");
    }

    let file = folder.join(format!("{obligations}.lean"));
    let (text, step) = (
        read(&file),
        "exact encoding_lock_final _ _ _ source_is_closed",
    );
    let by_choice = "exact Classical.choice ⟨encoding_lock_final _ _ _ source_is_closed⟩";
    for (proof, axiom) in [("sorry", "sorryAx"), (by_choice, "Classical.choice")] {
        fs::write(&file, text.replacen(step, proof, 1)).unwrap();
        build(obligations).failure().stdout(contains(axiom));
    }
}
