//! Source and target terms as data, built from the constructors of `theories/Spec`.

use std::collections::HashMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::data::{Data, Head, Id, Label, Sort};
use super::syntax::{identifier_part, inert};
use crate::csp::{self, Event, Variable, deep};
use crate::pi::{self, Name};

const EVENT: Sort = Sort::Named("event");
const VARIABLE: Sort = Sort::Named("variable");
const CSP: Sort = Sort::Named("csp");
const ROLE: Sort = Sort::Named("role");
const IDENT: Sort = Sort::Named("ident");
const NAME: Sort = Sort::Named("name");
const PI: Sort = Sort::Named("pi");
/// A literal that never gets a definition.
const NUMBER: Sort = Sort::Named("");
const BRANCH: Sort = Sort::Pair(&EVENT, &CSP);
const EQUATION: Sort = Sort::Pair(&VARIABLE, &CSP);
const EVENT_PAIR: Sort = Sort::Pair(&EVENT, &EVENT);

/// The numbers that stand for the user's names. All files of one process share them.
#[derive(Default)]
pub(super) struct Numbering {
    events: IndexSet<Event, FxBuildHasher>,
    variables: IndexSet<Variable, FxBuildHasher>,
}

pub(super) struct Terms<'a> {
    pub(super) data: Data,
    numbering: &'a mut Numbering,
    sources: HashMap<csp::Term, Id, FxBuildHasher>,
    targets: HashMap<pi::Term, Id, FxBuildHasher>,
}

impl<'a> Terms<'a> {
    pub(super) fn new(numbering: &'a mut Numbering) -> Self {
        Self {
            data: Data::default(),
            numbering,
            sources: HashMap::default(),
            targets: HashMap::default(),
        }
    }

    fn apply(&mut self, sort: Sort, constructor: &str, arguments: &[Id]) -> Id {
        let head = Head::Constructor(constructor.to_owned());
        self.data.add(sort, head, arguments)
    }

    fn list<T>(
        &mut self,
        sort: &'static Sort,
        items: impl IntoIterator<Item = T>,
        convert: impl Fn(&mut Self, T) -> Id,
    ) -> Id {
        let items: Vec<Id> = items.into_iter().map(|item| convert(self, item)).collect();
        self.data.list(sort, &items)
    }

    /// The number makes the identifier unique, and no keyword.
    fn numbered(&mut self, sort: Sort, initial: char, number: usize, text: &str) -> Id {
        let id = self.data.add(sort, Head::Number(number), &[]);
        self.data.define(id, || Label {
            name: format!("{initial}{number}_{}", identifier_part(text)),
            remark: (identifier_part(text) != text).then(|| inert(text)),
        })
    }

    pub(super) fn event(&mut self, event: &Event) -> Id {
        let number = self.numbering.events.insert_full(event.clone()).0;
        self.numbered(EVENT, 'e', number, event.as_str())
    }

    fn variable(&mut self, variable: &Variable) -> Id {
        let number = self.numbering.variables.insert_full(variable.clone()).0;
        self.numbered(VARIABLE, 'X', number, variable.as_str())
    }

    pub(super) fn relation(&mut self, pairs: &[(Event, Event)]) -> Id {
        self.list(&EVENT_PAIR, pairs, |terms, (old, new)| {
            let pair = [terms.event(old), terms.event(new)];
            terms.data.add(EVENT_PAIR, Head::Pair, &pair)
        })
    }

    pub(super) fn source(&mut self, term: &csp::Term) -> Id {
        if let Some(&id) = self.sources.get(term) {
            return id;
        }
        let id = deep(|| self.source_node(term.node()));
        self.sources.insert(term.clone(), id);
        id
    }

    fn source_node(&mut self, node: &csp::Node) -> Id {
        use csp::Node::*;
        let (constructor, arguments): (&str, &[Id]) = match node {
            Stop => ("Stop", &[]),
            Div => ("Div", &[]),
            Success => ("Success", &[]),
            Var(variable) => ("Var", &[self.variable(variable)]),
            Sum(branches) => {
                let branch = |terms: &mut Self, (event, next): &(Event, csp::Term)| {
                    let pair = [terms.event(event), terms.source(next)];
                    terms.data.add(BRANCH, Head::Pair, &pair)
                };
                ("Sum", &[self.list(&BRANCH, branches, branch)])
            }
            Internal(p, q) => ("Internal", &[self.source(p), self.source(q)]),
            Parallel(set, p, q) => {
                let set = self.list(&EVENT, set.iter(), Self::event);
                ("Parallel", &[set, self.source(p), self.source(q)])
            }
            Hide(set, p) => {
                let set = self.list(&EVENT, set.iter(), Self::event);
                ("Hide", &[set, self.source(p)])
            }
            Rename(relation, p) => ("Rename", &[self.relation(relation.pairs()), self.source(p)]),
            Rec(start, group) => {
                let start = self.variable(start);
                let group = self.list(&EQUATION, group.iter(), |terms, (variable, body)| {
                    let pair = [terms.variable(variable), terms.source(body)];
                    terms.data.add(EQUATION, Head::Pair, &pair)
                });
                ("Rec", &[start, group])
            }
        };
        self.apply(CSP, constructor, arguments)
    }

    /// The paper's reserved names are defined under their own spelling, such as `i_act`.
    fn spelt(&mut self, id: Id, prefix: &str, name: &Name) -> Id {
        match name {
            Name::Reserved(..) if !name.to_string().contains('_') => {
                self.data.define(id, || Label {
                    name: format!("{prefix}_{name}"),
                    remark: None,
                })
            }
            _ => id,
        }
    }

    fn ident(&mut self, name: &Name) -> Id {
        let role = self.apply(ROLE, &format!("{:?}", name.role()), &[]);
        let number = match name {
            Name::Reserved(_, number) => self.data.add(NUMBER, Head::Number(*number as usize), &[]),
            Name::Event(event) => self.event(event),
            Name::Recursion(variable) => self.variable(variable),
        };
        let id = self.apply(IDENT, "Id", &[role, number]);
        self.spelt(id, "i", name)
    }

    /// An occurrence always means the nearest binder.
    fn name(&mut self, name: &Name) -> Id {
        let ident = self.ident(name);
        let passes = self.data.add(NUMBER, Head::Number(0), &[]);
        let id = self.apply(NAME, "Name", &[ident, passes]);
        self.spelt(id, "n", name)
    }

    pub(super) fn target(&mut self, term: &pi::Term) -> Id {
        if let Some(&id) = self.targets.get(term) {
            return id;
        }
        let id = deep(|| self.target_node(term.node()));
        self.targets.insert(term.clone(), id);
        id
    }

    fn target_node(&mut self, node: &pi::Node) -> Id {
        use pi::Node::*;
        let (constructor, arguments): (&str, &[Id]) = match node {
            Success => ("Tick", &[]),
            Par(parts) => {
                let parts: Vec<Id> = parts.iter().map(|part| self.target(part)).collect();
                let nil = self.apply(PI, "Nil", &[]);
                return self.nest("Par", &parts, nil);
            }
            New(names, body) => {
                let idents: Vec<Id> = names.iter().map(|name| self.ident(name)).collect();
                let body = self.target(body);
                return self.nest("New", &idents, body);
            }
            Out(channel, values) => {
                let values = self.list(&NAME, values, Self::name);
                ("Out", &[self.name(channel), values])
            }
            In(channel, parameters, body) | Rep(channel, parameters, body) => {
                let constructor = if matches!(node, In(..)) { "Inp" } else { "Rep" };
                let parameters = self.list(&IDENT, parameters, Self::ident);
                (
                    constructor,
                    &[self.name(channel), parameters, self.target(body)],
                )
            }
            Match(a, b, body) => ("Match", &[self.name(a), self.name(b), self.target(body)]),
        };
        self.apply(PI, constructor, arguments)
    }

    fn nest(&mut self, constructor: &str, items: &[Id], last: Id) -> Id {
        let wrap = |rest: Id, &item: &Id| self.apply(PI, constructor, &[item, rest]);
        items.iter().rev().fold(last, wrap)
    }
}
