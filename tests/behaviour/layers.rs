//! The top-level modules form layers: each may name only those before it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

const LAYERS: [&str; 25] = [
    "limit",
    "fault",
    "deadline",
    "lts",
    "csp",
    "pi",
    "process",
    "network",
    "cspm",
    "encoding",
    "property",
    "machine",
    "explore",
    "assertion",
    "notes",
    "probe",
    "monitor",
    "refines",
    "transcript",
    "certificate",
    "fuzz",
    "report",
    "export",
    "prover",
    "cli",
];

/// The first name of each path that starts with `crate::`, groups in braces included.
fn roots(code: &str) -> BTreeSet<String> {
    let word = |text: &str| -> String {
        let letters = text.trim_start().chars();
        letters
            .take_while(|&c| c.is_alphanumeric() || c == '_')
            .collect()
    };
    let mut found = BTreeSet::new();
    for path in code.split("crate::").skip(1) {
        found.insert(word(path));
        let mut depth = 0;
        for (place, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (..=0, _) => break,
                (1, '{' | ',') => drop(found.insert(word(&path[place + 1..]))),
                _ => {}
            }
        }
    }
    found.remove("");
    found
}

/// All code under `path`, without comments. A `super` that leaves the module becomes `crate`.
fn code(path: &Path, depth: usize) -> String {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return entries
            .map(|entry| code(&entry.unwrap().path(), depth + 1))
            .collect();
    }
    if path.extension().is_none_or(|extension| extension != "rs") {
        return String::new();
    }
    let depth = depth - usize::from(path.ends_with("mod.rs"));
    let text = fs::read_to_string(path).unwrap();
    let lines = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let text = Vec::from_iter(lines).join("\n");
    // An inline module of tests is one level deeper.
    let (main, tests) = text.split_once("mod tests {").unwrap_or((&text, ""));
    main.replace(&"super::".repeat(depth), "crate::")
        + &tests.replace(&"super::".repeat(depth + 1), "crate::")
}

#[test]
fn paths_are_read_through_groups() {
    let found = roots("use crate::{a::{b, c}, d};\nfn f(x: crate::e::T, y: u8) { g, h }");
    assert_eq!(Vec::from_iter(found), ["a", "d", "e"]);
}

#[test]
fn each_module_names_only_earlier_ones_so_no_two_import_each_other() {
    let mut imports = 0;
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name == "lib" || name == "main" {
            continue;
        }
        let place = LAYERS.iter().position(|layer| *layer == name);
        let allowed = &LAYERS[..=place.unwrap_or_else(|| panic!("{name} needs a place in LAYERS"))];
        for root in roots(&code(&path, 1)) {
            assert!(allowed.contains(&&*root), "{name} must not use {root}");
            imports += 1;
        }
    }
    assert!(imports > 40, "{imports}");
}

#[test]
fn only_the_command_line_knows_clap_and_the_flags() {
    let flags = "--max- --timeout --without --jobs --termination --strict";
    for layer in &LAYERS[..LAYERS.len() - 1] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("src")
            .join(layer);
        let path = if folder.is_dir() {
            folder
        } else {
            folder.with_extension("rs")
        };
        let code = code(&path, 0);
        for word in flags.split(' ').chain(["clap"]) {
            assert!(!code.contains(word), "{layer} names {word}");
        }
    }
}
