//! The tool away from its checkout. `make check-install` also builds it from a package and a clone.

use std::os::unix::fs::symlink;

use crate::support::*;

#[test]
fn the_package_holds_all_that_the_build_embeds() {
    let mut cargo = limited(env!("CARGO"));
    cargo
        .args(["package", "--list", "--allow-dirty", "--offline"])
        .current_dir(root());
    let listing = String::from_utf8(cargo.assert().success().get_output().stdout.clone()).unwrap();
    let theories = root().join("theories");
    let mut needed = [".v", ".lean", "lean-toolchain"]
        .map(|ending| files(&theories, ending))
        .concat();
    needed.extend(files(&root().join("src"), ""));
    needed.extend(["build.rs", "LICENSE-MIT", "LICENSE-APACHE"].map(|name| root().join(name)));
    for path in needed {
        let name = path.strip_prefix(root()).unwrap().to_str().unwrap();
        assert!(listing.lines().any(|line| line == name), "{name}");
    }
}

#[test]
fn a_copy_of_the_binary_proves_in_any_folder_with_an_empty_home() {
    let scratch = Scratch::new();
    scratch.write("a folder/m.csp", read(case("handshake")));
    limited("cp")
        .arg(BINARY)
        .arg(scratch.path("tool"))
        .assert()
        .success();
    let mut command = limited(scratch.path("tool"));
    command
        .current_dir(scratch.path("a folder"))
        .args(["prove", "m.csp", "--json"])
        .args(QUICK);
    command
        .env_remove("XDG_CACHE_HOME")
        .env("HOME", scratch.path("home"));
    assert!(expect_all(&mut command, 0, "proved").contains("Compiling the Coq library"));
    assert!(scratch.path("home/.cache/csp2ccs").is_dir());
    assert_eq!(files(&scratch.path("a folder"), "").len(), 1);
}

#[test]
fn coq_is_found_as_rocq() {
    let scratch = Scratch::new();
    let coqc = on_path("coqc");
    let body =
        format!("case $1 in compile) shift;; --version) ;; *) exit 9;; esac\nexec {coqc:?} \"$@\"");
    scratch.script("bin/rocq", &body);
    let mut command = prove(&case("handshake"));
    command
        .env("PATH", scratch.path("bin"))
        .env_remove("CSP2CCS_COQ");
    expect_all(command.args(QUICK), 0, "proved");
}

#[test]
fn coq_is_found_where_the_variable_or_the_flag_says() {
    let scratch = Scratch::new();
    symlink(on_path("coqc"), scratch.path("my-coq")).unwrap();
    for (variable, flag) in [("./my-coq", &[][..]), ("nosuch", &["--coq", "./my-coq"])] {
        let mut command = prove(&case("handshake"));
        command
            .current_dir(scratch.path(""))
            .env("PATH", "/nonexistent");
        expect_all(
            command.env("CSP2CCS_COQ", variable).args(flag).args(QUICK),
            0,
            "proved",
        );
    }
}

#[test]
fn make_says_how_to_get_what_is_missing() {
    let scratch = Scratch::new();
    let mut script = limited("/bin/sh");
    script
        .arg(root().join("scripts/require-coq.sh"))
        .env_remove("CSP2CCS_COQ");
    script.env("PATH", scratch.path("bin"));
    scratch.script("bin/id", "echo 0");
    symlink(on_path("cat"), scratch.path("bin/cat")).unwrap();
    symlink(on_path("env"), scratch.path("bin/env")).unwrap();
    script
        .assert()
        .failure()
        .stderr(predicates::str::contains("brew install coq"));
    scratch.script("bin/apt-get", "echo apt-get \"$@\"");
    script
        .assert()
        .success()
        .stdout(predicates::str::is_match("apt-get install .* coq").unwrap());
}

/// `make check-install` goes on to build it. This stops once Cargo has chosen a package.
#[test]
fn cargo_install_from_a_repository_needs_no_crate_name() {
    let scratch = Scratch::new();
    let is_source = |entry: &walkdir::DirEntry| {
        entry.depth() != 1
            || !["target", "build", ".git"].contains(&entry.file_name().to_str().unwrap())
    };
    for entry in walkdir::WalkDir::new(root())
        .into_iter()
        .filter_entry(is_source)
    {
        let path = entry.unwrap().into_path();
        let name = path.strip_prefix(root()).unwrap().to_str().unwrap();
        if name.ends_with(".rs") || name.ends_with("Cargo.toml") {
            scratch.write(&format!("repository/{name}"), read(&path));
        }
    }
    let commit = "git init -q && git add -A && git -c user.name=t -c user.email=t@t commit -qm t";
    let mut shell = limited("sh");
    shell
        .args(["-c", commit])
        .current_dir(scratch.path("repository"))
        .assert()
        .success();
    let mut cargo = limited(env!("CARGO"));
    cargo
        .args(["install", "--git"])
        .arg(format!("file://{}", scratch.path("repository").display()))
        .args(["--config", "source.crates-io.replace-with='none'"])
        .args(["--config", "source.none.directory='none'"])
        .env("CARGO_HOME", scratch.path("cargo"))
        .current_dir(scratch.path(""))
        .assert()
        .stderr(predicates::str::contains("Installing csp2ccs v"));
}
