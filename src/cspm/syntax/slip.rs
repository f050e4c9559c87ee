//! Recognises the slips that beginners make, once the grammar has got stuck.

use std::path::{Path, PathBuf};

use super::lexer::TokenKind;
use super::tokens::Tokens;
use crate::cspm::SemanticModel;
use crate::cspm::fault::Fault;

const KEYWORDS: [&str; 9] = [
    "channel",
    "datatype",
    "nametype",
    "subtype",
    "assert",
    "include",
    "transparent",
    "external",
    "instance",
];

const BRACKETS: [(&str, &[&str]); 9] = [
    ("(", &[")"]),
    ("{", &["}"]),
    ("{|", &["|}"]),
    ("(|", &["|)"]),
    ("[|", &["|]", "|>"]),
    ("[+", &["+]"]),
    ("[", &["]"]),
    ("[[", &["]"]),
    ("/+", &["+\\"]),
];

/// Adds what may have been meant to `fault`, which is about the first token of `at`.
pub(super) fn advise(fault: Fault, at: Tokens) -> Fault {
    if let Some(help) = misspelt_refinement(at).or_else(|| misspelt_property(at)) {
        return fault.help(help);
    }
    let help = match (at.peek(), at.advance().peek()) {
        ("=>", _) => "the arrow of a prefix is `->`",
        (">", _) if previous(at).is_some_and(|before| before.peek() == "-") => {
            "the arrow of a prefix is `->`, with no space in it"
        }
        ("||", _) => {
            "a parallel says which events are shared: write `P [| {a, b} |] Q`, or `P ||| Q` for none"
        }
        ("|", _) if unclosed(at).is_none() => {
            "write `[]` or `|~|` for a choice, and `|||` or `[| A |]` for a parallel"
        }
        ("=", _) if !at.first().starts_line && follows_condition(at) => "a comparison is `==`",
        _ => return advise_on_brackets(fault, at),
    };
    fault.help(help)
}

/// For `[t=`, `[ T=`, `[T =` and `[=`, which the grammar leaves at their `=`.
fn misspelt_refinement(at: Tokens) -> Option<String> {
    let before = previous(at).filter(|_| at.peek() == "=")?;
    if before.peek() == "[" {
        return Some("a refinement names its model: write `[T=`, `[F=` or `[FD=`".to_owned());
    }
    let model = SemanticModel::from_letters(&before.peek().to_uppercase())?;
    (previous(before)?.peek() == "[")
        .then(|| format!("a refinement is written `[{model}=`, in capitals and with no space"))
}

/// For a property on the line of `at`, up to it, that does not follow `:[`.
fn misspelt_property(at: Tokens) -> Option<String> {
    const MOST_TOKENS: usize = 8;
    line_back_from(at).take(MOST_TOKENS).find_map(|word| {
        let second = word.advance();
        let is_free =
            second.peek() == "free" || (second.peek() == "-" && second.advance().peek() == "free");
        let property = match word.peek() {
            first @ ("deadlock" | "divergence" | "livelock") if is_free => {
                format!(":[{first} free]")
            }
            "deterministic" => ":[deterministic]".to_owned(),
            "has" if second.peek() == "trace" => ":[has trace]: <a, b>".to_owned(),
            _ => return None,
        };
        let bracket = previous(word)?;
        let is_right = bracket.peek() == "[" && previous(bracket)?.peek() == ":";
        (!is_right).then(|| format!("a property needs a colon and brackets: `P {property}`"))
    })
}

/// The file under `folder` that `written` would name on Windows, as CSPM writes its path.
fn as_on_windows(folder: &Path, written: &str) -> Option<PathBuf> {
    let mut found = PathBuf::new();
    for part in written.split(['\\', '/']).filter(|part| !part.is_empty()) {
        let here = folder.join(".").join(&found);
        if here.join(part).exists() {
            found.push(part);
            continue;
        }
        let mut names = here
            .read_dir()
            .ok()?
            .flatten()
            .map(|entry| entry.file_name());
        found
            .push(names.find(|name| name.to_string_lossy().to_lowercase() == part.to_lowercase())?);
    }
    Some(found)
}

/// Adds what may have been meant to `fault`, which is about the file name at `name`.
pub(super) fn advise_on_include(fault: Fault, name: Tokens) -> Fault {
    let written = name.peek().trim_matches('"');
    let folder = name.file.input.path.parent().unwrap_or(Path::new(""));
    let has_backslash = written.contains('\\');
    let rule = match has_backslash {
        true => "folders are separated by `/`",
        false => "capital and small letters differ in file names here",
    };
    match as_on_windows(folder, written).filter(|found| found != Path::new(written)) {
        Some(found) => fault.help(format!("{rule}: write `include \"{}\"`", found.display())),
        None if has_backslash => fault.help(rule),
        None => fault,
    }
}

fn advise_on_brackets(fault: Fault, at: Tokens) -> Fault {
    let Some(opening) = unclosed(at) else {
        return fault;
    };
    let bracket = opening.peek();
    let span = opening.first().span;
    let place = at.program().sources.position(span);
    let (line, column) = (place.line, place.column);
    fault
        .help(format!(
            "the `{bracket}` at line {line}, column {column} is not closed"
        ))
        .also(span, format!("`{bracket}` opens here"))
}

fn at_index<'a, 'p>(tokens: Tokens<'a, 'p>, index: usize) -> Tokens<'a, 'p> {
    let rest = &tokens.file.tokens[index..];
    Tokens { rest, ..tokens }
}

fn index(at: Tokens) -> usize {
    at.file.tokens.len() - at.rest.len()
}

fn previous<'a, 'p>(at: Tokens<'a, 'p>) -> Option<Tokens<'a, 'p>> {
    Some(at_index(at, index(at).checked_sub(1)?))
}

/// `at`, and the tokens before it on its line.
fn line_back_from<'a, 'p>(at: Tokens<'a, 'p>) -> impl Iterator<Item = Tokens<'a, 'p>> {
    std::iter::successors(Some(at), |at| {
        previous(*at).filter(|_| !at.first().starts_line)
    })
}

fn follows_condition(at: Tokens) -> bool {
    let mut words = line_back_from(at).map(Tokens::peek);
    words.find(|word| matches!(*word, "if" | "then")) == Some("if")
}

/// The innermost bracket that is open at `at`, if nothing closes it in the rest of the file.
fn unclosed<'a, 'p>(at: Tokens<'a, 'p>) -> Option<Tokens<'a, 'p>> {
    let mut open: Vec<(usize, &[&str])> = Vec::new();
    let mut innermost = None;
    for place in 0..at.file.tokens.len() {
        if place == index(at) {
            innermost = Some(open.last()?.0);
        }
        let text = at_index(at, place).peek();
        let is_closing = BRACKETS.iter().any(|(_, ends)| ends.contains(&text));
        if let Some((_, ends)) = BRACKETS.iter().find(|(start, _)| *start == text) {
            open.extend(std::iter::repeat_n(
                (place, *ends),
                1 + usize::from(text == "[["),
            ));
        } else if is_closing && let Some((start, ends)) = open.pop() {
            if Some(start) == innermost && !ends.contains(&text) {
                break;
            }
            if Some(start) == innermost && open.last().is_none_or(|outer| outer.0 != start) {
                return None;
            }
        }
    }
    innermost.map(|place| at_index(at, place))
}

/// Adds what may have been meant to `fault`, which is about the declaration that starts at `start`.
pub(super) fn advise_on_declaration(fault: Fault, start: Tokens) -> Fault {
    let (word, next) = (start.peek(), start.advance());
    if start.first().kind != TokenKind::Name {
        return fault;
    }
    let on_same_line = !next.first().starts_line;
    if on_same_line && matches!(next.first().kind, TokenKind::Name | TokenKind::Text) {
        let lower = word.to_lowercase();
        let resembles = |keyword: &&str| {
            (lower.len() < 20 && strsim::osa_distance(&lower, keyword) <= 2)
                || (lower.len() >= 4 && keyword.starts_with(&lower))
        };
        let meant = KEYWORDS.into_iter().find(resembles);
        return match meant.or(matches!(&*lower, "event" | "events").then_some("channel")) {
            Some(keyword) if keyword != word => fault.help(format!("did you mean `{keyword}`?")),
            _ => fault,
        };
    }
    let mut last = start;
    while last.advance().peek() == "," {
        last = last.advance().advance();
    }
    let end = last.advance();
    if end.peek() == ":" || (end.first().starts_line && !matches!(end.peek(), "=" | "(")) {
        let names = start.source(start.first().span.to(last.first().span));
        return fault.help(format!(
            "to declare events, start the line with `channel`: `channel {names:.60}`"
        ));
    }
    fault
}
