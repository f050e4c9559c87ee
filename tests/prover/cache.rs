//! The cache saves time, and never changes a verdict.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs, thread};

use crate::support::*;

/// Gives the standard error of a successful run.
fn prove_with(cache: &Path, options: &[&str]) -> String {
    let mut command = prove(&case("handshake"));
    command
        .args(QUICK)
        .args(options)
        .env("XDG_CACHE_HOME", cache);
    expect_all(&mut command, 0, "proved")
}

fn entries(cache: &Path) -> Vec<PathBuf> {
    let all = files(&cache.join("csp2ccs"), "").into_iter();
    all.filter(|path| path.file_name().unwrap().len() == 64)
        .collect()
}

/// A copy of the user's cache, without the entries that hold `text`.
pub fn copy_without(scratch: &Scratch, text: &[u8]) -> PathBuf {
    let usual = env::home_dir().unwrap().join(".cache");
    for entry in entries(&env::var_os("XDG_CACHE_HOME").map_or(usual, PathBuf::from)) {
        let content = fs::read(&entry).unwrap();
        if !content.windows(text.len()).any(|window| window == text) {
            let name = entry.file_name().unwrap().display();
            scratch.write(&format!("cache/csp2ccs/{name}"), content);
        }
    }
    scratch.path("cache")
}

#[test]
fn two_first_runs_at_once_share_the_work_and_a_damaged_entry_is_made_again() {
    let scratch = Scratch::new();
    let cache = scratch.path("cache");
    let both = thread::scope(|scope| {
        let other = scope.spawn(|| prove_with(&cache, &[]));
        prove_with(&cache, &[]) + &other.join().unwrap()
    });
    assert_eq!(
        both.matches("theories/Spec/Encoding.v").count(),
        1,
        "{both}"
    );
    assert!(
        !both.contains("Invariants"),
        "only what is imported is compiled: {both}"
    );
    assert_eq!(prove_with(&cache, &[]), "");

    let entries = entries(&cache);
    let mut flipped = fs::read(&entries[0]).unwrap();
    let middle = flipped.len() / 2;
    flipped[middle] ^= 1;
    fs::write(&entries[0], flipped).unwrap();
    fs::write(&entries[1], "").unwrap();
    fs::copy(&entries[3], &entries[2]).unwrap();
    assert!(prove_with(&cache, &[]).matches("theories/").count() >= 3);
    assert_eq!(prove_with(&cache, &[]), "");
}

#[test]
fn a_cache_that_cannot_be_written_gives_a_warning_and_the_verdict() {
    // Permissions do not bind root, but nobody can make a folder inside a file.
    let scratch = Scratch::new();
    let stderr = prove_with(&scratch.write("file", ""), &[]);
    assert_eq!(stderr.matches("cannot write to the cache").count(), 1);
}

#[test]
fn files_that_this_coq_cannot_read_are_compiled_again() {
    let scratch = Scratch::new();
    let cache = scratch.path("cache");
    let other = scratch.meddling_coq("theories/*", "echo not a compiled file > ${file}o; exit 0");
    let mut command = prove(&case("handshake"));
    command
        .args(QUICK)
        .env("XDG_CACHE_HOME", &cache)
        .arg("--coq")
        .arg(other);
    expect_all(&mut command, 4, "unknown");
    assert!(prove_with(&cache, &[]).contains("cannot read the cached library"));
}

#[test]
fn reuse_skips_unchanged_obligations_only() {
    let scratch = Scratch::new();
    let coq = scratch.meddling_coq("model/*", r#"echo $file >> "$here/log""#);
    let checks = |model: &str, options: &[&str]| {
        scratch.write("log", "");
        // Its name is in the generated text, so no earlier run of this test has cached it.
        let name = scratch.path("").file_name().unwrap().display().to_string();
        let mut command = prove(&scratch.write(&format!("{name}.sexp"), model));
        expect_all(
            command.args(QUICK).args(options).arg("--coq").arg(&coq),
            0,
            "proved",
        );
        read(scratch.path("log")).lines().count()
    };
    assert_eq!(checks("(csp 1 div)", &["--reuse"]), 2);
    assert_eq!(checks("(csp 1 div)", &["--reuse"]), 0);
    assert_eq!(checks("(csp 1 stop)", &["--reuse"]), 2);
    assert_eq!(checks("(csp 1 div)", &[]), 2);
}

#[test]
fn pruning_removes_what_no_run_has_used_and_nothing_else() {
    let scratch = Scratch::new();
    let cache = scratch.path("cache");
    let prune = |days: &[&str]| {
        let mut command = limited(BINARY);
        command.args(["cache", "--prune"]).args(days);
        command.env("XDG_CACHE_HOME", &cache).assert().success();
        entries(&cache).len()
    };
    prove_with(&cache, &[]);
    let used = entries(&cache).len();
    scratch.write(&format!("cache/csp2ccs/{}", "0".repeat(64)), "stale");
    let foreign = scratch.write("cache/csp2ccs/notes.txt", "mine");
    let long_ago = SystemTime::now() - Duration::from_secs(40 * 24 * 60 * 60);
    for file in files(&cache, "") {
        fs::File::open(file)
            .unwrap()
            .set_modified(long_ago)
            .unwrap();
    }
    assert_eq!(prune(&["50"]), used + 1);
    prove_with(&cache, &[]);
    assert_eq!(prune(&[]), used);
    assert_eq!(prune(&["0"]), 0);
    assert_eq!(files(&cache, ""), [foreign]);
}
