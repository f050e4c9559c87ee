//! An export that a release made, with a user's lemma in it, is exported over.

use std::fs;
use std::path::Path;
use std::time::{Duration, SystemTime};

use assert_cmd::{Command, cargo::cargo_bin_cmd};
use predicates::str::contains;

const LIMIT: Duration = Duration::from_secs(1800);

/// export.tar.gz is 078a769's `csp2ccs export tests/cases/three-way.csp --to coq`.
#[test]
fn a_users_lemma_still_builds_after_exporting_again() {
    let arguments = ["tests/cases/three-way.csp"];
    export_again("export.tar.gz", &arguments, include_str!("Mine.v"));
}

/// asserted.tar.gz is 9f63c7a's `csp2ccs export tests/release/asserted.csp --assertions --to coq`.
#[test]
fn so_does_one_about_components_and_assertions() {
    let arguments = ["tests/release/asserted.csp", "--assertions"];
    export_again(
        "asserted.tar.gz",
        &arguments,
        include_str!("MineAsserted.v"),
    );
}

fn export_again(archive: &str, arguments: &[&str], users_file: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (folder, library) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (folder, library) = (folder.path(), library.path());
    let mut tar = Command::new("tar");
    tar.arg("-xzf")
        .arg(root.join("tests/release").join(archive));
    tar.current_dir(folder).assert().success();
    fs::write(folder.join("model/Mine.v"), users_file).unwrap();

    let mut export = cargo_bin_cmd!("csp2ccs");
    export.current_dir(root).arg("export").args(arguments);
    export
        .args(["--to", "coq", "-o"])
        .arg(folder)
        .assert()
        .success();

    // The cache stands in for compiling the library. Newer objects keep make from doing so.
    let mut compile = cargo_bin_cmd!("csp2ccs");
    compile
        .args(["library", "-o"])
        .arg(library)
        .timeout(LIMIT)
        .assert()
        .success();
    let now = SystemTime::now();
    for source in walkdir::WalkDir::new(folder.join("theories"))
        .into_iter()
        .flatten()
    {
        if source.file_type().is_file() {
            let object = source.path().with_extension("vo");
            fs::copy(library.join(object.strip_prefix(folder).unwrap()), &object).unwrap();
            fs::File::open(object).unwrap().set_modified(now).unwrap();
        }
    }
    let mut make = Command::new("make");
    let built = make.current_dir(folder).timeout(LIMIT).assert().success();
    built.stdout(contains("model/Mine.v"));
}
