//! Finds names that are used before they are defined.

use std::collections::HashSet;

use super::tokens::is_word;

const KEYWORDS: [&str; 16] = [
    "def",
    "abbrev",
    "theorem",
    "inductive",
    "structure",
    "where",
    "deriving",
    "match",
    "with",
    "fun",
    "by",
    "decide",
    "kernel",
    "rfl",
    "rw",
    "exact",
];

/// All that is used of core Lean.
const CORE: [&str; 25] = [
    "_",
    "Type",
    "Prop",
    "Nat",
    "Bool",
    "List",
    "Option",
    "True",
    "False",
    "true",
    "false",
    "not",
    "cond",
    "DecidableEq",
    "Nat.beq",
    "Nat.zero",
    "Nat.succ",
    "List.cons",
    "List.foldl",
    "List.foldr",
    "List.length",
    "Option.none",
    "Option.some",
    "Prod.fst",
    "Prod.snd",
];

fn is_declaration(command: &[String]) -> bool {
    KEYWORDS[..5].contains(&command[0].as_str())
}

/// The names that `commands` declare, with their constructors and fields.
pub fn declared(commands: &[Vec<String>]) -> HashSet<String> {
    let mut names = HashSet::new();
    for command in commands.iter().filter(|command| is_declaration(command)) {
        names.insert(command[1].clone());
        for pair in command[2..].windows(2) {
            match command[0].as_str() {
                "inductive" if pair[0] == "|" => {
                    names.insert(format!("{}.{}", command[1], pair[1]))
                }
                "structure" if pair[1] == ":" => {
                    names.insert(format!("{}.{}", command[1], pair[0]))
                }
                _ => false,
            };
        }
    }
    names
}

/// The words that `command` binds: before a colon, in a pattern, or after `fun`.
fn bound(command: &[String]) -> HashSet<&String> {
    let mut names = HashSet::new();
    for (place, token) in command.iter().enumerate() {
        let (before, after) = (command[..place].iter().rev(), command[place + 1..].iter());
        match token.as_str() {
            ":" => names.extend(before.take_while(|token| is_word(token))),
            "|" if command[0] == "inductive" => names.extend(after.take(1)),
            "|" => names.extend(after.take_while(|token| *token != "=>")),
            "fun" => names.extend(after.take_while(|token| is_word(token))),
            _ => {}
        }
    }
    names.retain(|name| !name.contains('.'));
    names
}

pub fn undefined(commands: &[Vec<String>]) -> Vec<String> {
    let mut known: HashSet<String> = KEYWORDS.into_iter().chain(CORE).map(String::from).collect();
    let mut missing = Vec::new();
    for (place, command) in commands.iter().enumerate() {
        let ahead = &commands[place..];
        let group = match command[0].as_str() {
            "mutual" => ahead.iter().position(|later| later[..] == ["end"]).unwrap(),
            "set_option" | "namespace" | "open" | "end" | "#" => continue,
            _ => 1,
        };
        known.extend(declared(&ahead[..group]));
        let local = bound(command);
        let unknown = |word: &&String| {
            is_word(word) && *word != "mutual" && !known.contains(*word) && !local.contains(word)
        };
        missing.extend(command.iter().filter(unknown).cloned());
    }
    missing
}
