//! How `prove --prover lean` treats the program that it runs. A script stands in for Lean, so these
//! tests say nothing about the proofs.

use std::path::PathBuf;

use assert_cmd::Command;
use predicates::str::contains;

use super::prove_in_lean;
use crate::faults::{HANG, assert_the_hanging_child_ends};
use crate::support::*;

/// Notes each `$file`, runs `action` on it, and then accepts it with `$axioms` for each theorem.
fn stand_in(scratch: &Scratch, action: &str) -> PathBuf {
    let body = format!(
        r#"here=$(dirname "$0") axioms="propext, Quot.sound"
for file; do :; done
case $file in
  --version) echo "Lean (version 4.0.0, a stand-in)"; exit;;
  --print-libdir) echo "$here/lib"; exit;;
esac
echo "$file $LEAN_PATH" >> "$here/seen"
{action}
echo compiled > "${{file%.lean}}.olean"
sed -n "s/^#print axioms \(.*\)/'Csp2ccs.P_MAIN.\1' depends on axioms: [$axioms]/p" "$file""#
    );
    scratch.script("lean", &body)
}

fn with_stand_in(scratch: &Scratch, action: &str) -> Command {
    let mut command = prove_in_lean(&case("handshake"));
    command.arg("--lean").arg(stand_in(scratch, action));
    command.env("XDG_CACHE_HOME", scratch.path("cache"));
    command
}

#[test]
fn a_missing_lean_gives_exit_4_and_advice() {
    let command = || prove_in_lean(&case("handshake"));
    let absent = command().env("PATH", "/nonexistent").assert();
    absent
        .code(4)
        .stdout(only_errors())
        .stderr(contains("lean-lang.org"));
    let named = command().env("CSP2CCS_LEAN", "/nonexistent/lean").assert();
    named.code(4).stderr(contains("/nonexistent/lean"));
    let other = command().arg("--lean").arg(on_path("true")).assert();
    other.code(4).stderr(contains("as Lean 4 does"));
}

#[test]
fn the_advice_names_the_pinned_toolchain() {
    let pinned = read(root().join("theories/lean/lean-toolchain"));
    let mut command = prove_in_lean(&case("handshake"));
    let absent = command.env("PATH", "/nonexistent").assert();
    absent.stderr(contains(format!(
        "`elan toolchain install {}`",
        pinned.trim()
    )));
}

/// An elan that lists `installed`, and whose `lean` fails with the toolchain that it was asked for.
fn with_elan(scratch: &Scratch, installed: &str) -> Command {
    let body = format!(
        r#"case $1 in toolchain) printf '{installed}\n'; exit;; esac
echo "error: cannot download <$ELAN_TOOLCHAIN>" >&2; exit 1"#
    );
    scratch.script("elan", &body);
    let mut command = prove_in_lean(&case("handshake"));
    command.arg("--lean").arg(scratch.script("lean", &body));
    command.env_remove("ELAN_TOOLCHAIN");
    command
}

#[test]
fn elan_is_asked_for_the_pinned_toolchain_and_its_complaint_is_shown() {
    let scratch = Scratch::new();
    let pinned = read(root().join("theories/lean/lean-toolchain"));
    let both = format!("stable (default)\\n{}", pinned.trim());
    let preferred = with_elan(&scratch, &both).assert().code(4);
    preferred.stderr(contains(format!("<{}>", pinned.trim())));
    let mut chosen = with_elan(&scratch, &both);
    let chosen = chosen.env("ELAN_TOOLCHAIN", "mine").assert();
    chosen.stderr(contains("<mine>"));
    let other = with_elan(&scratch, "stable (default)").assert();
    other.stderr(contains("<>"));
}

#[test]
fn an_elan_without_a_toolchain_is_not_made_to_download_one() {
    let scratch = Scratch::new();
    let mut command = with_elan(&scratch, "no installed toolchains");
    let stderr = String::from_utf8(command.output().unwrap().stderr).unwrap();
    assert!(stderr.contains("belongs to elan") && !stderr.contains("cannot download"));
}

#[test]
fn a_property_without_a_lean_theorem_is_unknown_when_asked_for_and_else_left_out() {
    let scratch = Scratch::new();
    let usual = rows(&with_stand_in(&scratch, "").output().unwrap(), 0);
    let properties = Vec::from_iter(usual.iter().map(|row| &row["property"]));
    assert_eq!(properties, INVARIANTS.repeat(2));

    let mut command = with_stand_in(&scratch, "");
    command.args(QUICK).args(["--property", "complete"]);
    for row in rows(&command.output().unwrap(), 3) {
        let is_stated_only = row["property"] == "complete";
        assert_eq!(row["verdict"] == "unknown", is_stated_only, "{row}");
        assert_eq!(row["reason"].to_string().contains("coq"), is_stated_only);
    }
}

#[test]
fn it_says_which_lean_runs_and_whether_that_is_a_whole_release() {
    let scratch = Scratch::new();
    let partial = expect_all(with_stand_in(&scratch, "").args(QUICK), 0, "proved");
    assert!(partial.contains("Lean (version 4.0.0, a stand-in)"));
    assert!(partial.contains("without Lake") && partial.contains("not a whole release"));
    for library in ["Init", "Std", "Lean"] {
        scratch.write(&format!("lib/{library}.olean"), "");
    }
    let whole = expect_all(with_stand_in(&scratch, "").args(QUICK), 0, "proved");
    assert!(!whole.contains("not a whole release"), "{whole}");
    assert!(whole.contains("Compiling"), "another Init shared the cache");
}

#[test]
fn the_library_is_cached_and_a_model_only_with_reuse() {
    let scratch = Scratch::new();
    let compiled = |options: &[&str]| {
        scratch.write("seen", "");
        let mut command = with_stand_in(&scratch, "");
        command.args(options).env("LEAN_PATH", "/the/users/own");
        expect_all(&mut command, 0, "proved");
        read(scratch.path("seen"))
    };
    assert!(compiled(&[]).contains("Csp2ccs/Invariants.lean .\n"));
    let again = compiled(&["--reuse"]);
    assert!(again.contains("Original.lean") && !again.contains("Csp2ccs/"));
    assert_eq!(compiled(&["--reuse"]), "");
}

#[test]
fn a_lean_that_errs_dies_is_silent_or_lists_an_axiom_proves_nothing() {
    for (action, complaint) in [
        ("echo \"$file:1:0: error: no\"; exit 1", "Lean rejected"),
        ("echo \"$file:1:0: error: no\"", "Lean rejected"),
        ("kill -s KILL $$", "Lean crashed"),
        ("exit 0", "no compiled file"),
        ("exec > /dev/null", "no single answer"),
        ("axioms='propext, Classical.choice'", "Classical.choice"),
    ] {
        let scratch = Scratch::new();
        let stderr = expect_all(with_stand_in(&scratch, action).args(QUICK), 4, "unknown");
        assert!(stderr.contains(complaint), "{action}: {stderr}");
    }
}

#[test]
fn a_lean_that_hangs_is_stopped_and_leaves_nothing_behind() {
    let scratch = Scratch::new();
    let temporary = scratch.path("tmp");
    std::fs::create_dir(&temporary).unwrap();
    let mut command = with_stand_in(&scratch, HANG);
    command.args(QUICK).args(["--timeout", "4"]);
    expect_all(command.env("TMPDIR", &temporary), 3, "unknown");
    assert_the_hanging_child_ends(&scratch);
    assert_eq!(temporary.read_dir().unwrap().count(), 0);
}
