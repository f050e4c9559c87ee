//! What Coq's and Lean's notations for data have in common.

use std::fmt::{self, Display, Formatter};

use super::data::{Data, Head, Id, Sort};

const LINE_WIDTH: usize = 100;
const LONGEST_IDENTIFIER_PART: usize = 40;

/// A reminder of the user's `text` that can end an identifier. Different texts may share one.
pub(super) fn identifier_part(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let mut part = words.join("_");
    part.truncate(LONGEST_IDENTIFIER_PART);
    part
}

/// The user's `text`, with nothing that could end or nest a comment in Coq, Lean or a Makefile.
pub(super) fn inert(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '*' => c.escape_unicode().to_string(),
        ' '..='~' => c.to_string(),
        _ => c.escape_unicode().to_string(),
    };
    text.chars().map(escape).collect()
}

/// Breaks `text` at spaces, and indents the lines after the first.
pub(super) fn wrapped(text: impl Display) -> String {
    let text = text.to_string();
    let mut lines = String::with_capacity(text.len() + text.len() / 32);
    let mut line_start: usize = 0;
    for word in text.split(' ') {
        if lines.len() - line_start + word.len() >= LINE_WIDTH {
            line_start = lines.len() + 1;
            lines.push_str("\n  ");
        } else if !lines.is_empty() {
            lines.push(' ');
        }
        lines.push_str(word);
    }
    lines
}

/// Where the two notations differ.
pub(super) struct Syntax {
    pub(super) list: &'static str,
    pub(super) product: &'static str,
    pub(super) separator: &'static str,
    /// Whether a constructor is written after its type, as in `pi.Par`.
    pub(super) qualified: bool,
    /// Sorts whose name is a keyword, with the name used in its place.
    pub(super) renamed: &'static [(&'static str, &'static str)],
}

impl Syntax {
    pub(super) fn constructor(&self, sort: &str, name: &str) -> String {
        match self.qualified {
            true => format!("{sort}.{name}"),
            false => name.to_owned(),
        }
    }

    pub(super) fn sort(&self, sort: Sort) -> String {
        match sort {
            Sort::Named(name) => {
                let renamed = self.renamed.iter().find(|pair| pair.0 == name);
                renamed.map_or(name, |pair| pair.1).to_owned()
            }
            Sort::List(item @ Sort::Named(_)) => format!("{} {}", self.list, self.sort(*item)),
            Sort::List(item) => format!("{} ({})", self.list, self.sort(*item)),
            Sort::Pair(a, b) => format!("{} {} {}", self.sort(*a), self.product, self.sort(*b)),
        }
    }

    /// The right-hand side of the definition of `id`.
    pub(super) fn body<'a>(&'a self, data: &'a Data, id: Id) -> impl Display {
        fmt::from_fn(move |f| self.write_value(data, id, false, f))
    }

    /// `id` by its name, if it has one.
    pub(super) fn mention<'a>(&'a self, data: &'a Data, id: Id, nested: bool) -> impl Display {
        fmt::from_fn(move |f| match data.label(id) {
            Some(label) => f.write_str(&label.name),
            None => self.write_value(data, id, nested, f),
        })
    }

    fn write_value(&self, data: &Data, id: Id, nested: bool, f: &mut Formatter<'_>) -> fmt::Result {
        let value = data.value(id);
        let arguments = value.arguments.as_slice();
        let (open, close) = match nested && !arguments.is_empty() {
            true => ("(", ")"),
            false => ("", ""),
        };
        let plain = |id: Id| self.mention(data, id, false);
        match &value.head {
            Head::Number(number) => write!(f, "{number}"),
            Head::Nil => f.write_str("[]"),
            Head::Pair => write!(f, "({}, {})", plain(arguments[0]), plain(arguments[1])),
            Head::Constructor(name) => {
                write!(
                    f,
                    "{open}{}",
                    self.constructor(&self.sort(value.sort), name)
                )?;
                for &argument in arguments {
                    write!(f, " {}", self.mention(data, argument, true))?;
                }
                f.write_str(close)
            }
            Head::Cons => {
                let (mut items, mut rest) = (vec![plain(arguments[0]).to_string()], arguments[1]);
                while let (None, &[first, more]) = (data.label(rest), &*data.value(rest).arguments)
                {
                    items.push(plain(first).to_string());
                    rest = more;
                }
                match data.label(rest) {
                    Some(rest) => write!(f, "{open}{} :: {}{close}", items.join(" :: "), rest.name),
                    None => write!(f, "[{}]", items.join(self.separator)),
                }
            }
        }
    }
}
