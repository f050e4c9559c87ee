//! Target terms as text and as s-expressions.

use std::fmt::{self, Display, Formatter};

use super::{Name, Node, Term};
use crate::csp::{deep, sexp::atom};

/// A product of at most this many operators stays on one line.
const ONE_LINE: usize = 8;
/// Indentation stops here, or a long chain of prefixes would print in quadratic space.
const DEEPEST_INDENT: usize = 60;

/// A name, in double quotes if it needs them.
struct Atom<'a>(&'a Name);

impl Display for Atom<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Name::Reserved(..) => self.0.fmt(f),
            users => f.write_str(&atom(&users.to_string())),
        }
    }
}

struct Atoms<'a>(&'a [Name], &'static str);

impl Display for Atoms<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (place, name) in self.0.iter().enumerate() {
            write!(f, "{}{}", if place == 0 { "" } else { self.1 }, Atom(name))?;
        }
        Ok(())
    }
}

fn write_text(term: &Term, indent: usize, f: &mut Formatter<'_>) -> fmt::Result {
    let body = match term.node() {
        Node::Success => return f.write_str("success"),
        Node::Par(parts) if parts.is_empty() => return f.write_str("0"),
        Node::Par(parts) if parts.len() == 1 => &parts[0],
        Node::Par(parts) => {
            let inner = (indent + 2).min(DEEPEST_INDENT);
            let broken = term.size() > ONE_LINE;
            for (place, part) in parts.iter().enumerate() {
                match (broken, place) {
                    (true, 0) => write!(f, "(\n{:inner$}  ", "")?,
                    (true, _) => write!(f, "\n{:inner$}| ", "")?,
                    (false, 0) => f.write_str("(")?,
                    (false, _) => f.write_str(" | ")?,
                }
                deep(|| write_text(part, inner, f))?;
            }
            return f.write_str(")");
        }
        Node::Out(channel, values) => {
            return write!(f, "{}<{}>", Atom(channel), Atoms(values, ","));
        }
        Node::New(names, body) => write!(f, "new {}. ", Atoms(names, " ")).map(|()| body)?,
        Node::In(channel, names, body) => {
            write!(f, "{}({}).", Atom(channel), Atoms(names, ",")).map(|()| body)?
        }
        Node::Rep(channel, names, body) => {
            write!(f, "*{}({}).", Atom(channel), Atoms(names, ",")).map(|()| body)?
        }
        Node::Match(a, b, body) => write!(f, "[{}={}]", Atom(a), Atom(b)).map(|()| body)?,
    };
    deep(|| write_text(body, indent, f))
}

/// The term as text, such as `new m. (m().success | m<>)`.
impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_text(self, 0, f)
    }
}

fn write_sexp(term: &Term, f: &mut Formatter<'_>) -> fmt::Result {
    match term.node() {
        Node::Success => return f.write_str("success"),
        Node::Par(_) => f.write_str("(par")?,
        Node::New(names, _) => {
            f.write_str("(new (")?;
            for (place, name) in names.iter().enumerate() {
                let gap = if place == 0 { "" } else { " " };
                write!(f, "{gap}({} {})", Atom(name), name.role().name())?;
            }
            f.write_str(")")?;
        }
        Node::Out(channel, names) => write!(f, "(out {} ({})", Atom(channel), Atoms(names, " "))?,
        Node::In(channel, names, _) => write!(f, "(in {} ({})", Atom(channel), Atoms(names, " "))?,
        Node::Rep(channel, names, _) => {
            write!(f, "(rep {} ({})", Atom(channel), Atoms(names, " "))?;
        }
        Node::Match(a, b, _) => write!(f, "(match {} {}", Atom(a), Atom(b))?,
    }
    for child in term.node().children() {
        f.write_str(" ")?;
        deep(|| write_sexp(child, f))?;
    }
    f.write_str(")")
}

impl Term {
    /// The term as the document `(pi 1 T)`, on one line.
    pub fn sexp(&self) -> impl Display {
        fmt::from_fn(|f| {
            f.write_str("(pi 1 ")?;
            write_sexp(self, f)?;
            f.write_str(")")
        })
    }
}
