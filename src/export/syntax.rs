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

/// `stem`, or else `stem_2`, `stem_3`, ...: the first that `take` accepts.
pub(super) fn first_free(stem: &str, mut take: impl FnMut(&str) -> bool) -> String {
    let (mut name, mut copy): (String, usize) = (stem.to_owned(), 1);
    while !take(&name) {
        copy += 1;
        name = format!("{stem}_{copy}");
    }
    name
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
    /// Sorts that are not called as in Coq, with their names here.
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

    /// What follows the name in the definition of `id`: its parameters, its sort and its body.
    pub(super) fn definition(&self, data: &Data, id: Id) -> String {
        let value = data.value(id);
        let sort = self.sort(value.sort);
        let (Head::Shape, [parameters @ .., body]) = (&value.head, value.arguments.as_slice())
        else {
            return format!(
                ": {sort} := {}",
                fmt::from_fn(|f| self.write_value(data, id, false, f))
            );
        };
        let declared = parameters.iter().map(|&parameter| {
            let sort = self.sort(data.value(parameter).sort);
            format!("({} : {sort}) ", self.mention(data, parameter, false))
        });
        format!(
            "{}: {sort} := {}",
            declared.collect::<String>(),
            self.mention(data, *body, false)
        )
    }

    /// `id` by its name, if it has one. An application that is `nested` gets brackets.
    pub(super) fn mention<'a>(&'a self, data: &'a Data, id: Id, nested: bool) -> impl Display {
        fmt::from_fn(move |f| match data.label(id) {
            Some(label) => f.write_str(&label.name),
            None => self.write_value(data, id, nested, f),
        })
    }

    /// Adds the pieces of the list `id` to `stretches`, and joins neighbours that have no name.
    fn flatten(&self, data: &Data, id: Id, stretches: &mut Vec<String>) {
        let value = data.value(id);
        if value.head == Head::List {
            let mention = |&item: &Id| self.mention(data, item, false).to_string();
            let items = Vec::from_iter(value.arguments.iter().map(mention)).join(self.separator);
            let earlier = stretches.pop_if(|last| last.ends_with(']'));
            return stretches.push(match earlier {
                Some(earlier) => format!(
                    "{}{}{items}]",
                    &earlier[..earlier.len() - 1],
                    self.separator
                ),
                None => format!("[{items}]"),
            });
        }
        for &piece in &value.arguments {
            match data.label(piece) {
                Some(label) => stretches.push(label.name.clone()),
                None => self.flatten(data, piece, stretches),
            }
        }
    }

    fn write_value(&self, data: &Data, id: Id, nested: bool, f: &mut Formatter<'_>) -> fmt::Result {
        let value = data.value(id);
        let arguments = value.arguments.iter();
        let mut words: Vec<String> = Vec::new();
        match &value.head {
            Head::Number(number) => return write!(f, "{number}"),
            Head::Parameter(stem, number) => return write!(f, "{stem}{number}"),
            Head::Pair => {
                words.extend(arguments.map(|&part| self.mention(data, part, false).to_string()));
                return write!(f, "({})", words.join(", "));
            }
            Head::List | Head::Append => {
                self.flatten(data, id, &mut words);
                return write_joined(&words, " ++ ", nested, f);
            }
            Head::Constructor(name) => words.push(self.constructor(&self.sort(value.sort), name)),
            Head::Function(name) => words.push((*name).to_owned()),
            Head::Call | Head::Shape => {}
        }
        words.extend(arguments.map(|&argument| self.mention(data, argument, true).to_string()));
        write_joined(&words, " ", nested, f)
    }
}

fn write_joined(
    words: &[String],
    between: &str,
    nested: bool,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    match nested && words.len() > 1 {
        true => write!(f, "({})", words.join(between)),
        false => f.write_str(&words.join(between)),
    }
}
