//! Source terms as data, built from the constructors of `theories/Spec`.

mod certificate;
mod model;
mod target;

use std::collections::HashMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::data::{Data, DefinitionName, Head, Id, Sort};
use super::syntax::{identifier_part, inert};
use crate::csp::{self, Event, Variable, deep};
use crate::pi;
pub(super) use model::ModelTerms;

const EVENT: Sort = Sort::Named("event");
const VARIABLE: Sort = Sort::Named("variable");
const NUMBER: Sort = Sort::Named("N");
const CSP: Sort = Sort::Named("csp");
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
        self.data.define(id, || DefinitionName {
            name: format!("{initial}{number}_{}", identifier_part(text)),
            remark: (identifier_part(text) != text).then(|| inert(text)),
        })
    }

    /// Defines `id` as `name`, unless it is a leaf such as `Nil`, which keeps its own.
    pub(super) fn name_unless_word(&mut self, id: Id, name: String) {
        if !self.data.value(id).arguments.is_empty() {
            self.data.define(id, || name.into());
        }
    }

    /// Defines the events of `term` in the order in which they are written.
    pub(super) fn number_events(&mut self, term: &csp::Term) {
        for event in term.events().iter() {
            self.event(event);
        }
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

    /// The shape of a sum with one branch, which is the commonest, and slow for Coq to read in full.
    fn prefix(&mut self) -> Id {
        let event = self.data.add(EVENT, Head::Parameter("a", 1), &[]);
        let next = self.data.add(CSP, Head::Parameter("P", 2), &[]);
        let branch = self.data.add(BRANCH, Head::Pair, &[event, next]);
        let branches = self.data.list(&BRANCH, &[branch]);
        let sum = self.apply(CSP, "Sum", &[branches]);
        let shape = self.data.add(CSP, Head::Shape, &[event, next, sum]);
        self.data.define(shape, || "prefixed".to_owned().into())
    }

    fn source_node(&mut self, node: &csp::Node) -> Id {
        use csp::Node::*;
        let (constructor, arguments): (&str, &[Id]) = match node {
            Stop => ("Stop", &[]),
            Div => ("Div", &[]),
            Success => ("Success", &[]),
            Var(variable) => ("Var", &[self.variable(variable)]),
            Sum(branches) if branches.len() == 1 => {
                let (event, next) = &branches[0];
                let call = [self.prefix(), self.event(event), self.source(next)];
                return self.data.add(CSP, Head::Call, &call);
            }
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
}
