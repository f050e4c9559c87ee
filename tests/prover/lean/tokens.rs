//! Cuts Lean text into commands, and those into tokens.

use std::path::Path;

use crate::support::read;

const SYMBOLS: [&str; 7] = [":=", "=>", "::", "++", "&&", "||", "->"];

pub fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_' || c == '«')
}

pub fn tokens_of(mut text: &str) -> Vec<Vec<String>> {
    let mut commands: Vec<Vec<String>> = Vec::new();
    let mut at_margin = true;
    while let Some(first) = text.chars().next() {
        let in_word = |c: char| c.is_ascii_alphanumeric() || "_'.«»".contains(c);
        let length = match first {
            _ if text.starts_with("--") => text.find('\n').unwrap(),
            _ if text.starts_with("/-") => text.find("-/").unwrap() + 2,
            _ if in_word(first) => text.find(|c| !in_word(c)).unwrap(),
            _ if SYMBOLS.iter().any(|symbol| text.starts_with(symbol)) => 2,
            _ => first.len_utf8(),
        };
        let token;
        (token, text) = text.split_at(length);
        if !(first.is_whitespace() || token.starts_with("--") || token.starts_with("/-")) {
            if at_margin {
                commands.push(Vec::new());
            }
            commands.last_mut().unwrap().push(token.to_owned());
        }
        at_margin = first == '\n';
    }
    commands
}

/// The commands of `module` in the project at `folder`, after those of all that it imports.
/// Of the library's proofs, only the name of each theorem is kept.
pub fn commands(folder: &Path, module: &str, seen: &mut Vec<String>) -> Vec<Vec<String>> {
    if seen.iter().any(|other| other == module) {
        return Vec::new();
    }
    seen.push(module.to_owned());
    let is_proof = module.starts_with("Csp2ccs") && !module.starts_with("Csp2ccs.Spec.");
    let mut all = Vec::new();
    for command in tokens_of(&read(folder.join(module.replace('.', "/") + ".lean"))) {
        match command[0].as_str() {
            "import" => all.extend(commands(folder, &command[1], seen)),
            "theorem" if is_proof => all.push(command[..2].to_vec()),
            "def" if module == "Csp2ccs.Obligation" => all.push(command),
            _ if is_proof => {}
            "private" => all.push(command[1..].to_vec()),
            _ => all.push(command),
        }
    }
    all
}
