//! The user's own Coq set-up changes nothing.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::*;

/// A home, search paths and variables that each break Coq if it heeds them.
pub fn spoil(command: &mut assert_cmd::Command, scratch: &Scratch) {
    for rc in ["home/.coqrc", "home/.config/coq/coqrc"] {
        scratch.write(rc, "Set Implicit Arguments.\nFail Check 0.\n");
    }
    for folder in ["path", "data/coq", "home/.local/share/coq"] {
        for module in ["Coq/Lists/List", "Stdlib/Lists/List", "Csp2ccs/Spec/Csp"] {
            scratch.write(&format!("{folder}/{module}.vo"), "not compiled");
        }
    }
    command
        .env("HOME", scratch.path("home"))
        .env("COQPATH", scratch.path("path"))
        .env("ROCQPATH", scratch.path("path"))
        .env("XDG_DATA_DIRS", scratch.path("data"))
        .env("OCAMLRUNPARAM", "v=0xfff,l=1k");
}

#[test]
fn no_start_up_file_search_path_or_runtime_option_reaches_coq() {
    let scratch = Scratch::new();
    let mut command = prove(&case("handshake"));
    spoil(&mut command, &scratch);
    let coq = scratch.meddling_coq("*.v", r#"echo "$OCAMLRUNPARAM $*" >> "$here/log""#);
    command.env("XDG_CACHE_HOME", scratch.path("cache"));
    expect_all(command.args(QUICK).arg("--coq").arg(coq), 0, "proved");
    for line in read(scratch.path("log")).lines() {
        assert!(line.contains("-native-compiler no") && !line.contains("l=1k"));
    }
}

#[test]
fn a_relative_cache_folder_is_ignored() {
    let scratch = Scratch::new();
    let mut command = limited(BINARY);
    command
        .current_dir(scratch.path(""))
        .env("HOME", scratch.path("home"))
        .env("XDG_CACHE_HOME", "relative")
        .arg("prove")
        .arg(case("handshake"))
        .args(QUICK)
        .arg("--coq")
        .arg(scratch.meddling_coq("*.v", "touch ${file}o; exit 0"))
        .assert()
        .code(4);
    assert!(!scratch.path("relative").exists());
    assert!(scratch.path("home/.cache/csp2ccs").is_dir());
}

/// Nix installs Rocq so. Here a stand-in says that it has no standard library of its own.
#[test]
fn a_standard_library_in_the_search_path_is_passed_on_and_keys_the_cache() {
    let scratch = Scratch::new();
    let coq = scratch.script(
        "coqc",
        "for file; do :; done\ncase $file in --version) echo version 9;; -where) echo /nowhere;;\n\
         *) echo \"$*\" >> \"$(dirname \"$0\")/log\"; touch ${file}o;; esac",
    );
    fs::create_dir_all(scratch.path("one/Stdlib")).unwrap();
    symlink(scratch.path("one"), scratch.path("two")).unwrap();
    let library_runs = |folder: &str| {
        scratch.write("log", "");
        let mut command = prove(&case("handshake"));
        command
            .env("XDG_CACHE_HOME", scratch.path("cache"))
            .env("ROCQPATH", scratch.path(folder));
        expect_all(command.args(QUICK).arg("--coq").arg(&coq), 4, "unknown");
        let log = read(scratch.path("log"));
        assert!(log.contains(&format!("{folder}/Stdlib Stdlib")), "{log}");
        log.matches("Spec/Csp.v").count()
    };
    assert_eq!(["one", "one", "two"].map(library_runs), [1, 0, 1]);
}
