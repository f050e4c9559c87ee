//! Chooses CSPM spellings for the names in a core term, which can be any text.

use indexmap::{IndexMap, IndexSet};
use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;
use nom::combinator::{all_consuming, opt, recognize, verify};
use nom::multi::{separated_list0, separated_list1};
use nom::sequence::delimited;
use nom::{IResult, Parser};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Event, EventSet};

/// The words that CSPM does not allow as names.
pub(crate) const KEYWORDS: [&str; 25] = [
    "and",
    "assert",
    "channel",
    "datatype",
    "else",
    "endmodule",
    "exports",
    "external",
    "false",
    "if",
    "include",
    "instance",
    "let",
    "module",
    "nametype",
    "not",
    "or",
    "print",
    "subtype",
    "then",
    "transparent",
    "true",
    "within",
    "Timed",
    "_",
];

/// Names that a printed file needs for itself.
const RESERVED: [&str; 6] = ["MAIN", "STOP", "DIV", "SUCCESS", "True", "False"];

/// Bounds the recursion of [`value`].
const MOST_BRACKETS: usize = 64;

pub(crate) fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(is_name_character)
        && !KEYWORDS.contains(&text)
        && !RESERVED.contains(&text)
}

/// The order in which an event's name lists the members of a set.
pub(crate) fn listing_order(member: &str) -> (usize, &str) {
    (member.len(), member)
}

/// A dotted value, spelt exactly as the CSPM reader would name it.
fn value(input: &str) -> IResult<&str, &str> {
    let is_number = |text: &str| {
        let number = text.parse::<i64>();
        number.is_ok_and(|n| n != i64::MIN && n.to_string() == text)
    };
    let word = verify(
        recognize((opt(char('-')), take_while1(is_name_character))),
        |word: &str| is_name(word) || is_number(word) || word == "true" || word == "false",
    );
    let items = || separated_list0(char(','), value);
    let ascending =
        |members: &[&str]| members.is_sorted_by(|a, b| listing_order(a) < listing_order(b));
    let bracketed = alt((
        delimited(char('<'), items(), char('>')),
        delimited(
            char('('),
            verify(items(), |all: &[&str]| all.len() > 1),
            char(')'),
        ),
        delimited(char('{'), verify(items(), ascending), char('}')),
    ));
    recognize(separated_list1(
        char('.'),
        alt((word, recognize(bracketed))),
    ))
    .parse(input)
}

/// `{-` would open a comment, and `<-` is an arrow.
fn spaced(text: &str) -> String {
    text.replace("{-", "{ -").replace("<-", "< -")
}

/// The names in use in one printed file.
#[derive(Default)]
pub(super) struct Spelling {
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
    events: FxHashMap<Event, String>,
}

impl Spelling {
    /// Spells `events`, and gives the lines that declare them.
    pub fn declare(events: &EventSet) -> (Self, Vec<String>) {
        let mut spelling = Self::default();
        let mut channels: IndexMap<&str, Vec<&str>> = IndexMap::new();
        let mut words: IndexSet<&str> = IndexSet::new();
        let mut misfits = Vec::new();
        for event in events.iter() {
            let name = event.as_str();
            let (channel, fields) = name.split_once('.').unwrap_or((name, ""));
            let extends_another = || {
                let mut dots = name.match_indices('.');
                dots.any(|(dot, _)| events.contains(&name[..dot].into()))
            };
            if is_name(channel)
                && name.matches(['<', '(', '{', '.']).count() <= MOST_BRACKETS
                && all_consuming(value).parse(name).is_ok()
                && !extends_another()
            {
                channels.entry(channel).or_default().push(fields);
                words.extend(name.split(|c| !is_name_character(c)).filter(|w| is_name(w)));
                spelling.events.insert(event.clone(), spaced(name));
            } else {
                misfits.push(event);
            }
        }
        spelling.taken.extend(words.iter().map(|&word| word.into()));

        let mut lines = Vec::new();
        words.retain(|word| !channels.contains_key(word));
        if !words.is_empty() {
            let constants = Vec::from_iter(words).join(" | ");
            lines.push(format!(
                "datatype {} = {constants}",
                spelling.fresh("Field")
            ));
        }
        let (plain, typed): (Vec<_>, Vec<_>) = channels.into_iter().partition(|(_, f)| f == &[""]);
        if !plain.is_empty() {
            let names: Vec<&str> = plain.into_iter().map(|(name, _)| name).collect();
            lines.push(format!("channel {}", names.join(", ")));
        }
        for (name, fields) in typed {
            lines.push(spaced(&format!(
                "channel {name} : {{{}}}",
                fields.join(", ")
            )));
        }
        for event in misfits {
            let name = spelling.fresh(event.as_str());
            lines.push(format!("channel {name} -- stands for {:?}", event.as_str()));
            spelling.events.insert(event.clone(), name);
        }
        (spelling, lines)
    }

    pub fn event(&self, event: &Event) -> &str {
        &self.events[event]
    }

    /// A name that is not yet in use, and resembles `wish`.
    pub fn fresh(&mut self, wish: &str) -> String {
        let words = wish.split(|c| !is_name_character(c));
        let mut stem = words
            .filter(|w| !w.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        if !stem.starts_with(char::is_alphabetic) {
            stem.insert(0, 'x');
        }
        let mut name = stem.clone();
        while !is_name(&name) || self.taken.contains(&name) {
            let suffix = self.last_suffix.entry(stem.clone()).or_default();
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        self.taken.insert(name.clone());
        name
    }
}
