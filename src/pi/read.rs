//! Reads the format `(pi 1 T)`.

use rustc_hash::FxHashMap;

use super::{Name, Node, Role, Term};
use crate::csp::deep;
use crate::csp::sexp::{self, Content, Tree};

const MAX_DEPTH: usize = 100_000;

fn expected<T>(tree: &Tree, what: &str) -> Result<T, String> {
    Err(format!("byte {}: expected {what}", tree.at.start))
}

fn atom(tree: &Tree) -> Result<&str, String> {
    match &tree.content {
        Content::Atom(text) => Ok(text),
        Content::List(_) => expected(tree, "an atom"),
    }
}

fn list(tree: &Tree) -> Result<&[Tree], String> {
    match &tree.content {
        Content::List(items) => Ok(items),
        Content::Atom(_) => expected(tree, "a list"),
    }
}

fn restriction(tree: &Tree) -> Result<(&str, Role), String> {
    let [name, role] = list(tree)? else {
        return expected(tree, "(NAME ROLE)");
    };
    let spelt = atom(role)?;
    match Role::ALL.into_iter().find(|role| role.name() == spelt) {
        Some(role) => Ok((atom(name)?, role)),
        None => expected(role, "a role"),
    }
}

/// Gives each binder a number of its own.
#[derive(Default)]
struct Scope<'a> {
    binders: FxHashMap<&'a str, Vec<Name>>,
    count: u32,
}

impl<'a> Scope<'a> {
    fn name(&self, tree: &Tree) -> Result<Name, String> {
        let text = atom(tree)?;
        let bound = self.binders.get(text).and_then(|names| names.last());
        match (bound, text.strip_prefix("ev:")) {
            (Some(name), _) => Ok(name.clone()),
            (None, Some(event)) => Ok(Name::Event(event.into())),
            (None, None) if text == "tau" => Ok(Name::TAU),
            (None, None) => expected(tree, "a bound name, ev:EVENT or tau"),
        }
    }

    fn under(
        &mut self,
        binders: impl Iterator<Item = Result<(&'a str, Role), String>>,
        body: &'a Tree,
    ) -> Result<(Vec<Name>, Term), String> {
        let binders: Vec<(&str, Role)> = binders.collect::<Result<_, _>>()?;
        let mut names = Vec::new();
        for &(text, role) in &binders {
            self.count += 1;
            let name = Name::Reserved(role, self.count);
            self.binders.entry(text).or_default().push(name.clone());
            names.push(name);
        }
        let body = self.term(body)?;
        for (text, _) in binders {
            self.binders.get_mut(text).and_then(Vec::pop);
        }
        Ok((names, body))
    }

    fn term(&mut self, tree: &'a Tree) -> Result<Term, String> {
        if atom(tree) == Ok("success") {
            return Ok(Node::Success.into());
        }
        let Some((head, operands)) = list(tree)?.split_first() else {
            return expected(tree, "a term");
        };
        deep(|| match (atom(head)?, operands) {
            ("par", parts) => {
                let parts = parts.iter().map(|part| self.term(part));
                parts.collect::<Result<_, _>>().map(Node::Par)
            }
            ("new", [names, body]) => {
                let (names, body) = self.under(list(names)?.iter().map(restriction), body)?;
                Ok(Node::New(names, body))
            }
            (word @ ("in" | "rep"), [channel, parameters, body]) => {
                let parameters = list(parameters)?.iter();
                let parameters = parameters.map(|name| Ok((atom(name)?, Role::Argument)));
                let (names, body) = self.under(parameters, body)?;
                let input = if word == "in" { Node::In } else { Node::Rep };
                Ok(input(self.name(channel)?, names, body))
            }
            ("out", [channel, values]) => {
                let values = list(values)?.iter().map(|value| self.name(value));
                Ok(Node::Out(
                    self.name(channel)?,
                    values.collect::<Result<_, _>>()?,
                ))
            }
            ("match", [a, b, body]) => {
                Ok(Node::Match(self.name(a)?, self.name(b)?, self.term(body)?))
            }
            _ => expected(tree, "par, new, in, rep, out or match, with its operands"),
        })
        .map(Term::from)
    }
}

impl Term {
    /// Reads `(pi 1 T)`, up to the names of binders. For comparing with the extracted program.
    #[doc(hidden)]
    pub fn from_sexp(text: &str) -> Result<Term, String> {
        let tree = sexp::parse(text, MAX_DEPTH)
            .map_err(|error| format!("byte {}: {}", error.at.start, error.message))?;
        match list(&tree)? {
            [pi, version, term] if (atom(pi)?, atom(version)?) == ("pi", "1") => {
                Scope::default().term(term)
            }
            _ => expected(&tree, "(pi 1 T)"),
        }
    }
}
