//! The sources under `theories/`, embedded in the binary, and what Coq files import.

use super::ProjectFile;

const THEORIES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/theories.rs"));

/// Each folder of a Coq project, with its logical name.
pub(crate) const ROOTS: [(&str, &str); 2] = [("theories", "Csp2ccs"), ("model", "Model")];

/// For every run of Coq: no ~/.coqrc, no native compiler, and no warning about a spelling that
/// the oldest Coq that we support needs.
pub(crate) const COQ_FLAGS: [&str; 5] = [
    "-q",
    "-w",
    "-unknown-warning,-deprecated-native-compiler-option,-deprecated-from-Coq,\
     -notation-for-abbreviation,-register-all",
    "-native-compiler",
    "no",
];

/// The whole Coq library.
pub(crate) fn coq() -> Vec<ProjectFile> {
    let sources = THEORIES.iter().filter(|(path, _)| path.ends_with(".v"));
    sources
        .map(|&(path, text)| ProjectFile::new(path, text))
        .collect()
}

/// The Lean library, with paths relative to `theories/lean`.
pub(crate) fn lean() -> Vec<ProjectFile> {
    let relative = |&(path, text): &(&str, &str)| {
        Some(ProjectFile::new(path.strip_prefix("theories/lean/")?, text))
    };
    THEORIES.iter().filter_map(relative).collect()
}

/// The name by which Coq knows the file at `path`, such as `Csp2ccs.Spec.Pi`.
pub(crate) fn logical_name(path: &str) -> String {
    let (folder, rest) = path.split_once('/').unwrap_or(("", path));
    let root = ROOTS.iter().find(|root| root.0 == folder);
    let name = rest.trim_end_matches(".v").replace('/', ".");
    format!("{}.{name}", root.map_or(folder, |root| root.1))
}

/// `text` with a space for each comment and string.
fn code_only(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let (mut comments, mut in_string): (usize, bool) = (0, false);
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' if characters.next_if_eq(&'*').is_some() => comments += 1,
            '*' if comments > 0 && characters.next_if_eq(&')').is_some() => {
                comments -= 1;
                code.push(' ');
            }
            _ if comments > 0 => {}
            _ => code.push(character),
        }
    }
    code
}

/// What `text` requires: for each module, the prefix after `From` and the name after `Require`.
fn requirements(text: &str) -> Vec<(String, String)> {
    let code = code_only(text);
    let words: Vec<&str> = code.split_whitespace().collect();
    let mut found: Vec<(String, String)> = Vec::new();
    for sentence in words.split_inclusive(|word| word.ends_with('.')) {
        let (prefix, names) = match sentence {
            ["From", prefix, "Require", names @ ..] => (format!("{prefix}."), names),
            ["Require", names @ ..] => (String::new(), names),
            _ => continue,
        };
        let suffix = |name: &&str| format!(".{}", name.trim_end_matches('.'));
        found.extend(names.iter().map(|name| (prefix.clone(), suffix(name))));
    }
    found
}

/// For each of `files`, the places of those that it requires directly.
pub(crate) fn imports(files: &[ProjectFile]) -> Vec<Vec<usize>> {
    let names: Vec<String> = files.iter().map(|file| logical_name(&file.path)).collect();
    let resolve = |(prefix, suffix): (String, String)| {
        let exact = format!("{prefix}{}", &suffix[1..]);
        let partial = |name: &String| {
            !prefix.is_empty() && name.starts_with(&prefix) && name.ends_with(&suffix)
        };
        let found = names.iter().position(|name| *name == exact);
        found.or_else(|| names.iter().position(partial))
    };
    let required = |file: &ProjectFile| requirements(&file.text).into_iter().filter_map(resolve);
    files.iter().map(|file| required(file).collect()).collect()
}

/// The part of the Coq library that `generated` needs, followed by `generated`.
pub(crate) fn with_coq_library(generated: Vec<ProjectFile>) -> Vec<ProjectFile> {
    with_needed(coq(), generated, imports)
}

/// The part of `library` that `generated` needs, as `imports` tells, followed by `generated`.
pub(crate) fn with_needed(
    library: Vec<ProjectFile>,
    generated: Vec<ProjectFile>,
    imports: fn(&[ProjectFile]) -> Vec<Vec<usize>>,
) -> Vec<ProjectFile> {
    let mut files = library;
    let mut pending: Vec<usize> = (files.len()..).take(generated.len()).collect();
    files.extend(generated);
    let imports = imports(&files);
    let mut needed: Vec<bool> = vec![false; files.len()];
    while let Some(place) = pending.pop() {
        if !std::mem::replace(&mut needed[place], true) {
            pending.extend(&imports[place]);
        }
    }
    let marked = files.into_iter().zip(needed);
    marked
        .filter_map(|(file, keep)| keep.then_some(file))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_require_is_followed() {
        let user = "From Coq Require Import List.\nFrom Csp2ccs Require Import A\n  Deep.B.\n\
                    From Csp2ccs Require C. Require Export Csp2ccs.D.\n\
                    (* (* \"*)\" *) From Csp2ccs Require List. *)";
        let mut files = vec![ProjectFile::new("model/User.v", user)];
        let others = ["A", "Deep/B", "Deep/C", "D", "List", "Deep/A"];
        files.extend(others.map(|name| ProjectFile::new(format!("theories/{name}.v"), "")));
        assert_eq!(imports(&files)[0], [1, 2, 3, 4]);
    }

    #[test]
    fn only_what_is_imported_is_taken_along() {
        let user = ProjectFile::new("model/User.v", "From Csp2ccs Require Spec.Encoding.");
        let paths: Vec<_> = with_coq_library(vec![user])
            .into_iter()
            .map(|f| f.path)
            .collect();
        let spec = ["Csp", "Encoding", "Pi"].map(|name| format!("theories/Spec/{name}.v"));
        assert_eq!(paths[..3], spec);
        assert_eq!(paths[3..], ["model/User.v"]);
    }
}
