//! The Coq project, and the care that `export` takes of its folder.

use std::fs;
use std::path::Path;

use predicates::str::contains;

use crate::support::*;

const ORIGINAL: &str = "model/P_MAIN/Original.v";

#[test]
fn an_export_builds_alone_and_not_once_its_target_term_is_altered() {
    let scratch = Scratch::new();
    let folder = scratch.path("my proofs");
    export(&case("handshake"), "coq", &folder)
        .args(QUICK)
        .assert()
        .success();
    fs::write(
        folder.join("model/Mine.v"),
        "From Model.P_MAIN Require Import Obligations.\nCheck central_encoder_agrees.",
    )
    .unwrap();
    make(&folder)
        .success()
        .stdout(contains("Closed under the global context"));
    assert!(folder.join("model/Mine.vo").exists());

    let text = read(folder.join(ORIGINAL));
    // In the inner layer, and in a coordinator.
    for (old, new) in [("Tick", "Nil"), ("Match n_c n_c", "Match n_c n_s")] {
        assert!(text.contains(old));
        fs::write(folder.join(ORIGINAL), text.replacen(old, new, 1)).unwrap();
        let _ = fs::remove_file(folder.join(ORIGINAL).with_extension("vo"));
        make(&folder).failure().stderr(contains("Original.v"));
    }
}

#[test]
fn a_full_export_is_closed_and_passes_coqchk() {
    let scratch = Scratch::new();
    let folder = scratch.path("proofs");
    export(&case("spawner"), "coq", &folder).assert().success();
    lend_library(&folder);
    make(&folder)
        .success()
        .stdout(contains("Closed under the global context"));
    let mut coqchk = limited("coqchk");
    coqchk
        .current_dir(&folder)
        .args(read(folder.join("_CoqProject")).split_whitespace());
    for module in ["Original", "Renamed", "Obligations"] {
        coqchk.arg("-norec").arg(format!("Model.P_MAIN.{module}"));
    }
    coqchk.arg("-silent").assert().success();
}

#[test]
fn a_claim_without_a_theorem_is_stated_and_the_project_still_builds() {
    let scratch = Scratch::new();
    let mut command = export(&case("handshake"), "coq", &scratch.path("out"));
    command.args(["--variant", "printed"]);
    for name in [
        "success-sensitive",
        "barbs-respected",
        "divergence-reflected",
        "complete",
        "sound",
        "weakly-sound",
        "bisimilar",
        "coupled-similar",
        "distributable",
        "same-traces",
        "same-failures",
    ] {
        command.args(["--property", name]);
    }
    let output = command.assert().success().get_output().stdout.clone();
    assert_eq!(
        String::from_utf8(output)
            .unwrap()
            .matches("stated only")
            .count(),
        22
    );
    lend_library(&scratch.path("out"));
    make(&scratch.path("out"))
        .success()
        .stdout(contains("0 proved, 22 stated only"));
}

#[test]
fn the_obligations_read_well() {
    let scratch = Scratch::new();
    let mut command = export(&case("handshake"), "coq", &scratch.path("out"));
    command
        .args(["--coordinator", "central", "--variant", "printed"])
        .assert()
        .success();
    insta::assert_snapshot!(read(scratch.path("out/model/P_MAIN/Obligations.v")));
}

fn contents(folder: &Path) -> Vec<(std::path::PathBuf, String)> {
    files(folder, "")
        .into_iter()
        .map(|path| (path.clone(), read(path)))
        .collect()
}

#[test]
fn a_foreign_or_edited_file_stops_the_export_before_it_writes() {
    let scratch = Scratch::new();
    let folder = scratch.path("out");
    let assert_refused = |name: &str| {
        let before = contents(&folder);
        export(&case("choice"), "coq", &folder)
            .assert()
            .code(2)
            .stderr(contains(name));
        assert_eq!(contents(&folder), before);
    };
    let makefile = scratch.write("out/Makefile", "mine");
    assert_refused("Makefile");
    fs::remove_file(&makefile).unwrap();
    std::os::unix::fs::symlink(scratch.write("elsewhere", "mine"), &makefile).unwrap();
    assert_refused("Makefile");
    fs::remove_file(&makefile).unwrap();

    export(&case("handshake"), "coq", &folder)
        .assert()
        .success();
    fs::write(
        folder.join(ORIGINAL),
        read(folder.join(ORIGINAL)) + "(* mine *)",
    )
    .unwrap();
    assert_refused(ORIGINAL);
}

#[test]
fn stale_files_go_unless_they_were_edited() {
    let scratch = Scratch::new();
    let (model, folder) = (case("spawner"), scratch.path("out"));
    export(&model, "coq", &folder)
        .args(["-p", "P", "-p", "Q"])
        .assert()
        .success();
    let edited = scratch.write("out/model/P_Q/Obligations.v", "(* mine *)");
    let added = scratch.write("out/notes.txt", "mine");
    export(&model, "coq", &folder)
        .args(QUICK)
        .assert()
        .success()
        .stderr(contains("P_Q"));
    assert!(!folder.join("model/P_P").exists());
    assert!(!folder.join("theories/Invariants.v").exists());
    assert_eq!(files(&folder.join("model/P_Q"), ""), [edited]);
    assert!(added.exists() && folder.join(ORIGINAL).exists());
}

#[test]
fn the_library_that_a_users_file_imports_is_exported_with_it() {
    let scratch = Scratch::new();
    let folder = scratch.path("out");
    scratch.write("out/model/Mine.v", "From Csp2ccs Require Import Errata.");
    export(&case("choice"), "coq", &folder)
        .args(QUICK)
        .assert()
        .success();
    assert!(folder.join("theories/Errata.v").exists());
}

#[test]
fn exporting_again_touches_nothing() {
    let scratch = Scratch::new();
    let folder = scratch.path("out");
    let modified = || {
        export(&case("choice"), "coq", &folder).assert().success();
        let sources = files(&folder, ".v").into_iter();
        Vec::from_iter(sources.map(|path| path.metadata().unwrap().modified().unwrap()))
    };
    assert_eq!(modified(), modified());
}

#[test]
fn a_damaged_manifest_is_not_obeyed() {
    let scratch = Scratch::new();
    let folder = scratch.path("out");
    export(&case("choice"), "coq", &folder).assert().success();
    let outside = scratch.write("Makefile", read(folder.join("Makefile")));
    let manifest = folder.join(".csp2ccs-export");
    fs::write(
        &manifest,
        read(&manifest).replace("  Makefile", "  ../Makefile"),
    )
    .unwrap();
    export(&case("choice"), "coq", &folder).assert().code(2);
    assert!(outside.exists());
}

#[test]
fn the_components_read_well() {
    let scratch = Scratch::new();
    let mut command = export(
        &root().join("examples/philosophers.csp"),
        "coq",
        &scratch.path("out"),
    );
    command.assert().success();
    insta::assert_snapshot!(read(scratch.path("out/model/P_MAIN/Components.v")));
}

#[test]
fn a_component_can_have_any_name_and_size() {
    let scratch = Scratch::new();
    let chain: String = (0..300).map(|i| format!("c.{i} -> ")).collect();
    let names = [
        "Sum", "Type", "source", "e0_a", "part1", "P'", "P", "same", "S",
    ];
    let mut text = format!("channel a\nchannel c : {{0..999}}\nLONG = {chain}c?x -> STOP\n");
    for (i, name) in names.iter().enumerate() {
        text += &format!("{name} = a -> c.{} -> STOP\n", i.min(6));
    }
    text += &format!("MAIN = LONG [| {{| a, c |}} |] ({})", names.join(" ||| "));
    let (model, folder) = (scratch.write("names.csp", text), scratch.path("out"));
    let mut command = export(&model, "coq", &folder);
    command
        .args(QUICK)
        .args(["-p", "MAIN", "-p", "STOP"])
        .assert()
        .success();
    scratch.write(
        "out/model/Mine.v",
        "From Model.P_MAIN Require Import Components.\n\
         Goal P = same. reflexivity. Qed.\nCheck (LONG, P', S, Sum_2, source_by_components).",
    );
    lend_library(&folder);
    make(&folder).success();
    let lowered = csp2ccs("lower", &model).output().unwrap().stdout;
    let beside = read(folder.join("model/P_MAIN/Lowered.csp"));
    assert!(beside.ends_with(str::from_utf8(&lowered).unwrap()));
}

#[test]
fn a_users_file_that_is_called_components_stays() {
    let scratch = Scratch::new();
    let mine = scratch.write("out/model/P_MAIN/Components.v", "(* mine *)");
    export(&case("choice"), "coq", &scratch.path("out"))
        .assert()
        .success();
    assert_eq!(read(mine), "(* mine *)");
    assert!(!read(scratch.path("out/.audit/Assumptions.v")).contains("Components"));
}

#[test]
fn the_example_of_a_lemma_of_ones_own_builds() {
    let scratch = Scratch::new();
    let folder = scratch.path("out");
    export(&root().join("examples/paper.csp"), "coq", &folder)
        .assert()
        .success();
    scratch.write(
        "out/model/OwnLemma.v",
        read(root().join("examples/OwnLemma.v")),
    );
    lend_library(&folder);
    let closed = contains("Closed under the global context");
    make(&folder).success().stdout(closed.count(2));
}
