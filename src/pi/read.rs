//! Reads the format `(pi 1 T)`.

use rustc_hash::FxHashMap;

use super::{Name, Node, Role, Term};
use crate::csp::deep;
use crate::csp::sexp::{self, SyntaxError, Tree};

const MAX_DEPTH: usize = 100_000;

fn restriction(tree: &Tree) -> Result<(&str, Role), SyntaxError> {
    let (name, role) = tree.pair("(NAME ROLE)")?;
    let spelt = role.name("a role")?;
    match Role::ALL.into_iter().find(|role| role.name() == spelt) {
        Some(role) => Ok((name.name("a name")?, role)),
        None => role.expected("a role"),
    }
}

/// Gives each binder a number of its own.
#[derive(Default)]
struct Binders<'a> {
    binders: FxHashMap<&'a str, Vec<Name>>,
    count: u32,
}

impl<'a> Binders<'a> {
    fn name(&self, tree: &Tree) -> Result<Name, SyntaxError> {
        let text = tree.name("an atom")?;
        let bound = self.binders.get(text).and_then(|names| names.last());
        match (bound, text.strip_prefix("ev:")) {
            (Some(name), _) => Ok(name.clone()),
            (None, Some(event)) => Ok(Name::Event(event.into())),
            (None, None) if text == "tau" => Ok(Name::TAU),
            (None, None) => tree.expected("a bound name, ev:EVENT or tau"),
        }
    }

    fn under(
        &mut self,
        binders: impl Iterator<Item = Result<(&'a str, Role), SyntaxError>>,
        body: &'a Tree,
    ) -> Result<(Vec<Name>, Term), SyntaxError> {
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

    fn term(&mut self, tree: &'a Tree) -> Result<Term, SyntaxError> {
        if tree.name("an atom") == Ok("success") {
            return Ok(Node::Success.into());
        }
        let Some((head, operands)) = tree.list("a list")?.split_first() else {
            return tree.expected("a term");
        };
        deep(|| match (head.name("an atom")?, operands) {
            ("par", parts) => {
                let parts = parts.iter().map(|part| self.term(part));
                parts.collect::<Result<_, _>>().map(Node::Par)
            }
            ("new", [names, body]) => {
                let (names, body) =
                    self.under(names.list("a list")?.iter().map(restriction), body)?;
                Ok(Node::New(names, body))
            }
            (word @ ("in" | "rep"), [channel, parameters, body]) => {
                let parameters = parameters.list("a list")?.iter();
                let parameters = parameters.map(|name| Ok((name.name("an atom")?, Role::Argument)));
                let (names, body) = self.under(parameters, body)?;
                let input = if word == "in" { Node::In } else { Node::Rep };
                Ok(input(self.name(channel)?, names, body))
            }
            ("out", [channel, values]) => {
                let values = values.list("a list")?.iter().map(|value| self.name(value));
                Ok(Node::Out(
                    self.name(channel)?,
                    values.collect::<Result<_, _>>()?,
                ))
            }
            ("match", [a, b, body]) => {
                Ok(Node::Match(self.name(a)?, self.name(b)?, self.term(body)?))
            }
            _ => tree.expected("par, new, in, rep, out or match, with its operands"),
        })
        .map(Term::from)
    }
}

fn read(text: &str) -> Result<Term, SyntaxError> {
    const FORMAT: &str = "(pi 1 T)";
    let tree = sexp::parse(text, MAX_DEPTH)?;
    match tree.list(FORMAT)? {
        [pi, version, term] if (pi.name(FORMAT)?, version.name(FORMAT)?) == ("pi", "1") => {
            Binders::default().term(term)
        }
        _ => tree.expected(FORMAT),
    }
}

impl Term {
    /// Reads `(pi 1 T)`, up to the names of binders. For comparing with the extracted program.
    #[doc(hidden)]
    pub fn from_sexp(text: &str) -> Result<Term, String> {
        read(text).map_err(|error| format!("byte {}: {}", error.at.start, error.message))
    }
}
