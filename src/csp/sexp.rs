//! S-expressions with positions, and the core format `(csp 1 S)`.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;
use sexp::{Atom, Sexp};

use super::{Event, Node, Term, Variable, deep};
use crate::limit::Limit;

/// What is wrong with an s-expression, and at which bytes.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct SyntaxError {
    pub message: String,
    pub at: Range<usize>,
}

fn refuse<T>(at: Range<usize>, message: impl Into<String>) -> Result<T, SyntaxError> {
    let message = message.into();
    Err(SyntaxError { message, at })
}

/// An s-expression whose atoms are all text, even those that look like numbers.
pub(crate) struct Tree {
    /// The atom, or the opening bracket.
    pub at: Range<usize>,
    pub content: Content,
}

pub(crate) enum Content {
    Atom(String),
    List(Vec<Tree>),
}

impl Drop for Tree {
    fn drop(&mut self) {
        if let Content::List(items) = &mut self.content {
            deep(|| items.clear());
        }
    }
}

/// `text` as an atom, in double quotes if any reader could take it for something else.
pub(crate) fn atom(text: &str) -> Cow<'_, str> {
    let special = |c: char| c.is_whitespace() || c.is_control() || "()\";\\".contains(c);
    if text.is_empty() || text.contains(special) || text.parse::<f64>().is_ok() {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")).into()
    } else {
        text.into()
    }
}

/// Where each list and atom starts, in reading order, and the greatest depth. The `sexp` crate
/// keeps no positions, and recurses without a bound.
fn survey(text: &str, max_depth: usize) -> Result<(Vec<Range<usize>>, usize), SyntaxError> {
    let (mut places, mut open, mut deepest) = (Vec::new(), Vec::new(), 0);
    let mut chars = text.char_indices().peekable();
    while let Some((start, c)) = chars.next() {
        let here = start..start + c.len_utf8();
        match c {
            ';' => while chars.next_if(|&(_, c)| !"\r\n".contains(c)).is_some() {},
            _ if c.is_whitespace() => {}
            ')' if open.pop().is_some() => {}
            ')' => return refuse(here, "this bracket closes nothing"),
            _ if open.is_empty() && !places.is_empty() => {
                return refuse(here, "expected the end of the file");
            }
            '(' if open.len() == max_depth => {
                let limit = Limit::Depth.cite(format_args!(
                    "brackets are nested more than {max_depth} deep"
                ));
                return refuse(here, limit);
            }
            '(' => {
                open.push(here.clone());
                deepest = deepest.max(open.len());
                places.push(here);
            }
            '"' => loop {
                match chars.next() {
                    Some((end, '"')) => break places.push(start..end + 1),
                    Some((_, '\\')) => drop(chars.next()),
                    Some(_) => {}
                    None => return refuse(here, "this quote is never closed"),
                }
            },
            _ => {
                let bare = |&(_, c): &(usize, char)| !c.is_whitespace() && !"();".contains(c);
                while chars.next_if(bare).is_some() {}
                places.push(start..chars.peek().map_or(text.len(), |&(end, _)| end));
            }
        }
    }
    match open.pop() {
        Some(bracket) => refuse(bracket, "this bracket is never closed"),
        None if places.is_empty() => refuse(0..0, "expected an s-expression, found nothing"),
        None => Ok((places, deepest)),
    }
}

fn locate(sexp: Sexp, text: &str, places: &mut impl Iterator<Item = Range<usize>>) -> Tree {
    let at = places.next().unwrap_or_default();
    let content = match sexp {
        Sexp::Atom(Atom::S(name)) => Content::Atom(name),
        Sexp::Atom(_) => Content::Atom(text[at.clone()].to_owned()),
        Sexp::List(items) => {
            let items = items.into_iter();
            Content::List(deep(|| items.map(|i| locate(i, text, places)).collect()))
        }
    };
    Tree { at, content }
}

/// Makes each carriage return outside `places` a line feed, which alone ends the crate's comments.
fn with_line_feeds(text: &str, places: &[Range<usize>]) -> String {
    let (mut plain, mut done) = (String::with_capacity(text.len()), 0);
    for place in places {
        plain.extend([
            &text[done..place.start].replace('\r', "\n"),
            &text[place.clone()],
        ]);
        done = place.end;
    }
    plain + &text[done..].replace('\r', "\n")
}

/// Reads one s-expression, nested at most `max_depth` deep.
pub(crate) fn parse(text: &str, max_depth: usize) -> Result<Tree, SyntaxError> {
    const STACK_PER_LEVEL: usize = 2 << 10;
    let (places, depth) = survey(text, max_depth)?;
    let stack = (depth + 64) * STACK_PER_LEVEL;
    let plain = with_line_feeds(text, &places);
    match stacker::maybe_grow(stack, stack, || sexp::parse(&plain)) {
        Ok(sexp) => Ok(locate(sexp, text, &mut places.into_iter())),
        Err(error) => refuse(error.index..error.index, error.message),
    }
}

impl Tree {
    pub(crate) fn expected<T>(&self, what: &str) -> Result<T, SyntaxError> {
        refuse(self.at.clone(), format!("expected {what}"))
    }

    pub(crate) fn name(&self, what: &str) -> Result<&str, SyntaxError> {
        match &self.content {
            Content::Atom(name) => Ok(name),
            Content::List(_) => self.expected(what),
        }
    }

    pub(crate) fn list(&self, what: &str) -> Result<&[Tree], SyntaxError> {
        match &self.content {
            Content::List(items) => Ok(items),
            Content::Atom(_) => self.expected(what),
        }
    }

    pub(crate) fn pair(&self, what: &str) -> Result<(&Tree, &Tree), SyntaxError> {
        match self.list(what)? {
            [first, second] => Ok((first, second)),
            _ => self.expected(what),
        }
    }

    fn event(&self) -> Result<Event, SyntaxError> {
        self.name("an event").map(Event::from)
    }

    fn events(&self) -> Result<Vec<Event>, SyntaxError> {
        self.list("(EVENT...)")?.iter().map(Tree::event).collect()
    }
}

/// The variables of each enclosing `rec`.
#[derive(Default)]
struct Recursions<'a>(Vec<FxHashSet<&'a str>>);

impl<'a> Recursions<'a> {
    fn term(&mut self, tree: &'a Tree) -> Result<Term, SyntaxError> {
        const PROCESS: &str = "stop, div, success, or a list that starts with \
                               var, sum, int, par, hide, rename or rec";
        let items = match &tree.content {
            Content::List(items) => items,
            Content::Atom(name) => {
                return match name.as_str() {
                    "stop" => Ok(Term::stop()),
                    "div" => Ok(Term::div()),
                    "success" => Ok(Term::success()),
                    _ => tree.expected(PROCESS),
                };
            }
        };
        let Some((head, operands)) = items.split_first() else {
            return tree.expected(PROCESS);
        };
        deep(|| match (head.name(PROCESS)?, operands) {
            ("var", [variable]) => match variable.name("a variable")? {
                x if self.0.iter().rev().any(|group| group.contains(x)) => Ok(Term::var(x)),
                x => refuse(variable.at.clone(), format!("no `rec` binds `{x}` here")),
            },
            ("sum", branches) => {
                let branches = branches.iter().map(|branch| {
                    let (event, next) = branch.pair("(EVENT S)")?;
                    Ok((event.event()?, self.term(next)?))
                });
                Ok(Term::sum(branches.collect::<Result<Vec<_>, _>>()?))
            }
            ("int", [p, q]) => Ok(Term::internal(self.term(p)?, self.term(q)?)),
            ("par", [set, p, q]) => Ok(Term::parallel(set.events()?, self.term(p)?, self.term(q)?)),
            ("hide", [set, p]) => Ok(Term::hide(set.events()?, self.term(p)?)),
            ("rename", [pairs, p]) => {
                let pairs = pairs.list("((OLD NEW)...)")?.iter().map(|pair| {
                    let (old, new) = pair.pair("(OLD NEW)")?;
                    Ok((old.event()?, new.event()?))
                });
                let pairs = pairs.collect::<Result<Vec<_>, _>>()?;
                Ok(Term::rename(pairs, self.term(p)?))
            }
            ("rec", [start, group]) => self.rec(start, group),
            ("var", _) => tree.expected("(var X)"),
            ("int", _) => tree.expected("(int S S)"),
            ("par", _) => tree.expected("(par (EVENT...) S S)"),
            ("hide", _) => tree.expected("(hide (EVENT...) S)"),
            ("rename", _) => tree.expected("(rename ((OLD NEW)...) S)"),
            ("rec", _) => tree.expected("(rec X ((X S)...))"),
            _ => head.expected(PROCESS),
        })
    }

    fn rec(&mut self, start: &'a Tree, group: &'a Tree) -> Result<Term, SyntaxError> {
        let (mut bound, mut definitions) = (FxHashSet::default(), Vec::new());
        for definition in group.list("((X S)...)")? {
            let (variable, body) = definition.pair("(X S)")?;
            let x = variable.name("a variable")?;
            if !bound.insert(x) {
                let twice = format!("this `rec` defines `{x}` twice");
                return refuse(variable.at.clone(), twice);
            }
            definitions.push((x, body));
        }
        let x = start.name("a variable")?;
        if !bound.contains(x) {
            return refuse(
                start.at.clone(),
                format!("this `rec` does not define `{x}`"),
            );
        }
        self.0.push(bound);
        let definitions = definitions.into_iter();
        let definitions = definitions.map(|(x, body)| Ok((Variable::from(x), self.term(body)?)));
        let definitions = definitions.collect::<Result<Vec<_>, _>>()?;
        self.0.pop();
        Ok(Term::rec(x, definitions))
    }
}

/// Reads `(csp 1 S)`. The term is closed.
pub(crate) fn read(text: &str, max_depth: usize) -> Result<Term, SyntaxError> {
    const FORMAT: &str = "(csp 1 S)";
    let tree = parse(text, max_depth)?;
    match tree.list(FORMAT)? {
        [tag, ..] if tag.name(FORMAT)? != "csp" => tag.expected(FORMAT),
        [_, version, _] if version.name(FORMAT)? != "1" => version.expected("version 1"),
        [_, _, term] => Recursions::default().term(term),
        _ => tree.expected(FORMAT),
    }
}

/// Writes `(item item ...)`.
fn write_list<T>(
    out: &mut String,
    items: impl Iterator<Item = T>,
    mut write_item: impl FnMut(&mut String, T),
) {
    out.push('(');
    for (place, item) in items.enumerate() {
        if place > 0 {
            out.push(' ');
        }
        write_item(out, item);
    }
    out.push(')');
}

fn write_events<'a>(out: &mut String, events: impl Iterator<Item = &'a Event>) {
    write_list(out, events, |out, event| {
        out.push_str(&atom(event.as_str()))
    });
}

fn write_named(out: &mut String, name: &str, term: &Term) {
    out.extend(["(", &atom(name), " "]);
    write_term(out, term);
    out.push(')');
}

fn write_term(out: &mut String, term: &Term) {
    let operands = |out: &mut String| {
        for operand in term.node().children() {
            out.push(' ');
            write_term(out, operand);
        }
    };
    deep(|| {
        match term.node() {
            Node::Stop => return out.push_str("stop"),
            Node::Div => return out.push_str("div"),
            Node::Success => return out.push_str("success"),
            Node::Var(x) => out.extend(["(var ", &atom(x.as_str())]),
            Node::Sum(branches) => {
                out.push_str("(sum");
                for (event, next) in branches {
                    out.push(' ');
                    write_named(out, event.as_str(), next);
                }
            }
            Node::Internal(..) => {
                out.push_str("(int");
                operands(out);
            }
            Node::Parallel(set, ..) => {
                out.push_str("(par ");
                write_events(out, set.iter());
                operands(out);
            }
            Node::Hide(set, _) => {
                out.push_str("(hide ");
                write_events(out, set.iter());
                operands(out);
            }
            Node::Rename(relation, _) => {
                out.push_str("(rename ");
                write_list(out, relation.pairs().iter(), |out, (old, new)| {
                    write_events(out, [old, new].into_iter());
                });
                operands(out);
            }
            Node::Rec(start, group) => {
                out.extend(["(rec ", &atom(start.as_str()), " "]);
                write_list(out, group.iter(), |out, (x, body)| {
                    write_named(out, x.as_str(), body);
                });
            }
        }
        out.push(')');
    });
}

impl Term {
    /// The term as `(csp 1 S)`, on one line with no line break at its end.
    pub fn to_sexp(&self) -> String {
        let mut out = String::from("(csp 1 ");
        write_term(&mut out, self);
        out + ")"
    }
}
