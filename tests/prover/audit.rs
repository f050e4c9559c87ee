//! Neither an export's `make` nor `make check-proofs` passes work that it did not check.

use std::fs;
use std::os::unix::fs::symlink;

use predicates::str::contains;

use crate::support::*;

fn exported(scratch: &Scratch, options: &[&str]) -> std::path::PathBuf {
    let folder = scratch.path("out");
    let mut command = export(&case("merged-names"), "coq", &folder);
    command.args(options).assert().success();
    lend_library(&folder);
    folder
}

#[test]
fn make_fails_on_any_admitted_lemma_and_on_missing_obligations() {
    let scratch = Scratch::new();
    let folder = exported(&scratch, &QUICK);
    make(&folder).success().stdout(contains("2 proved"));
    for (file, lemma) in [
        ("Obligations", "central_encoder_agrees"),
        ("Original", "source_is_closed"),
    ] {
        let path = folder.join(format!("model/P_MAIN/{file}.v"));
        let text = read(&path);
        let (before, after) = text.split_once(&format!("Lemma {lemma}")).unwrap();
        let after = after.replacen("Qed.", "Admitted.", 1);
        fs::write(&path, format!("{before}Lemma {lemma}{after}")).unwrap();
        make(&folder).failure().stdout(contains(lemma));
        // Also when there is nothing left to compile.
        make(&folder).failure().stderr(contains("assumption"));
        fs::write(&path, text).unwrap();
    }
    let obligations = folder.join("model/P_MAIN/Obligations.v");
    fs::write(&obligations, "").unwrap();
    make(&folder).failure();
    fs::remove_file(&obligations).unwrap();
    make(&folder).failure().stderr(contains("no obligations"));
}

#[test]
fn make_checks_a_model_folder_that_is_a_link_whatever_the_set_up() {
    let scratch = Scratch::new();
    let folder = exported(&scratch, &QUICK);
    fs::rename(folder.join("model"), scratch.path("elsewhere")).unwrap();
    symlink(scratch.path("elsewhere"), folder.join("model")).unwrap();
    let mut spoilt = limited("make");
    crate::isolation::spoil(spoilt.current_dir(&folder), &scratch);
    spoilt.assert().success().stderr("");
    assert!(scratch.path("elsewhere/P_MAIN/Obligations.vo").exists());
    scratch.write("elsewhere/Mine.v", "Check nosuch.");
    make(&folder).failure().stderr(contains("nosuch"));
}

#[test]
fn make_fails_if_every_claim_was_left_out() {
    let scratch = Scratch::new();
    let folder = exported(
        &scratch,
        &["--property", "name-invariant", "--rename", "b=a"],
    );
    make(&folder).failure().stderr(contains("no obligations"));
}

/// `make prove`, with the binary under test and without building the library first.
fn make_prove(variables: &[String]) -> assert_cmd::assert::Assert {
    let mut command = limited("make");
    command
        .current_dir(root())
        .args([
            "-s",
            "-o",
            "library",
            "prove",
            &format!("CSP2CCS='{BINARY}'"),
        ])
        .args(variables)
        .assert()
}

#[test]
fn check_proofs_takes_paths_with_spaces_and_extra_arguments() {
    let scratch = Scratch::new();
    let model = scratch.write("my $model.csp", "channel a\nP(n) = a -> P(n)");
    let (model, arguments) = (
        model.display(),
        "ARGS=-p 'P( 1 )' --property encoder-agrees",
    );
    for (files, count) in [(format!("{model}"), 1), (format!("'{model}' '{model}'"), 2)] {
        make_prove(&[format!("FILES={files}"), arguments.to_owned()])
            .success()
            .stdout(contains("P( 1 ) (repaired, central)").count(count));
    }
    make_prove(&["FILES=".to_owned()]).failure();
    make_prove(&[format!("FILES=nosuch.csp '{model}'"), arguments.to_owned()]).failure();
}

#[test]
fn check_proofs_fails_if_a_process_was_skipped() {
    let scratch = Scratch::new();
    let text = "channel a\nSPEC = a -> SPEC\nIMPL = a -> IMLP\nassert SPEC [T= IMPL";
    let model = scratch.write("typo.csp", text);
    make_prove(&[format!("FILES={}", model.display())])
        .failure()
        .stderr(contains("IMLP"));
}
