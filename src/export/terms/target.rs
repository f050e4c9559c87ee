//! Target terms as data.
//!
//! A translation repeats a few dozen shapes with different events in them. Each shape is written
//! once, as a function of its holes. Where a term is cut into shapes affects only the size of the
//! text: put together again, the pieces are the term.

use indexmap::IndexSet;

use super::{NUMBER, Terms};
use crate::csp::deep;
use crate::export::data::{Head, Id, Sort};
use crate::pi::{Name, Node, Role, Term};

const ROLE: Sort = Sort::Named("role");
const IDENT: Sort = Sort::Named("ident");
const NAME: Sort = Sort::Named("name");
const PI: Sort = Sort::Named("pi");

/// Longer lists become holes, which keeps shapes few and small.
const MOST_PARTS: usize = 4;
const MOST_RESTRICTED: usize = 5;

/// What fills the holes of the shape in hand. `None` outside any shape.
type Holes<'a> = Option<&'a mut IndexSet<Id>>;

/// Whether `term` is the translation of an operator, a router's branch or a `Synch`.
fn starts_a_shape(term: &Term) -> bool {
    match term.node() {
        Node::New(names, _) => match names.first() {
            Some(Name::Reserved(Role::Announcement, number)) => *number > 0,
            Some(name) => matches!(
                name.role(),
                Role::Request | Role::Choice | Role::Recursion | Role::Next
            ),
            None => false,
        },
        Node::Out(channel, _) => channel.role() == Role::Recursion,
        Node::Match(_, event, _) => event.role() != Role::Argument,
        _ => false,
    }
}

impl Terms<'_> {
    /// The parameter that stands for `filling`.
    fn hole(&mut self, filling: Id, holes: Holes<'_>) -> Id {
        let Some(holes) = holes else { return filling };
        let sort = self.data.value(filling).sort;
        let stem = match sort {
            PI => "P",
            Sort::List(&PI) => "Ps",
            Sort::List(_) => "xs",
            NUMBER => "i",
            super::EVENT => "a",
            _ => "X",
        };
        let parameter = Head::Parameter(stem, holes.insert_full(filling).0 + 1);
        self.data.add(sort, parameter, &[])
    }

    fn ident(&mut self, name: &Name, holes: Holes<'_>) -> Id {
        let role = self.apply(ROLE, &format!("{:?}", name.role()), &[]);
        let number = match name {
            Name::Event(event) => self.event(event),
            Name::Recursion(variable) => self.variable(variable),
            Name::Reserved(_, number) => self.data.add(NUMBER, Head::Number(*number as usize), &[]),
        };
        let number = if is_fixed(name) {
            number
        } else {
            self.hole(number, holes)
        };
        let id = self.apply(IDENT, "Id", &[role, number]);
        self.spelt(id, "i", name)
    }

    fn name(&mut self, name: &Name, holes: Holes<'_>) -> Id {
        let ident = self.ident(name, holes);
        let id = self.data.add(NAME, Head::Function("nearest"), &[ident]);
        self.spelt(id, "n", name)
    }

    /// The paper's fixed names are defined under their own spelling, such as `i_act`.
    fn spelt(&mut self, id: Id, prefix: &str, name: &Name) -> Id {
        match is_fixed(name) {
            true => self.data.define(id, || format!("{prefix}_{name}").into()),
            false => id,
        }
    }

    fn idents(&mut self, names: &[Name], mut holes: Holes<'_>) -> Id {
        let idents = Vec::from_iter(
            names
                .iter()
                .map(|name| self.ident(name, holes.as_deref_mut())),
        );
        self.data.list(&IDENT, &idents)
    }

    pub(in crate::export) fn target(&mut self, term: &Term) -> Id {
        if let Some(&id) = self.targets.get(term) {
            return id;
        }
        let mut holes: IndexSet<Id> = IndexSet::new();
        let mut id = deep(|| self.outline(term, &mut holes));
        if !holes.is_empty() {
            let mut call = Vec::from_iter(holes.iter().copied());
            let mut shape = Vec::from_iter(
                call.iter()
                    .map(|&filling| self.hole(filling, Some(&mut holes))),
            );
            shape.push(id);
            call.insert(0, self.data.add(PI, Head::Shape, &shape));
            id = self.data.add(PI, Head::Call, &call);
        }
        self.targets.insert(term.clone(), id);
        id
    }

    /// `term` as a part of the shape in hand.
    fn part(&mut self, term: &Term, holes: &mut IndexSet<Id>) -> Id {
        if !starts_a_shape(term) {
            return deep(|| self.outline(term, holes));
        }
        let filling = self.target(term);
        self.hole(filling, Some(holes))
    }

    fn outline(&mut self, term: &Term, holes: &mut IndexSet<Id>) -> Id {
        let (constructor, arguments): (&str, &[Id]) = match term.node() {
            Node::Success => ("Tick", &[]),
            Node::Par(parts) if parts.is_empty() => ("Nil", &[]),
            Node::Par(parts) => {
                let parts = if parts.len() > MOST_PARTS || parts.iter().all(starts_a_shape) {
                    let filling = self.list(&PI, parts, Self::target);
                    self.hole(filling, Some(holes))
                } else {
                    let parts = Vec::from_iter(parts.iter().map(|part| self.part(part, holes)));
                    self.data.list(&PI, &parts)
                };
                return self.data.add(PI, Head::Function("product"), &[parts]);
            }
            Node::New(names, body) => {
                let names = if names.len() > MOST_RESTRICTED {
                    let filling = self.idents(names, None);
                    self.hole(filling, Some(holes))
                } else {
                    self.idents(names, Some(holes))
                };
                let arguments = [names, self.part(body, holes)];
                return self.data.add(PI, Head::Function("restrict"), &arguments);
            }
            Node::Out(channel, values) => {
                let channel = self.name(channel, Some(holes));
                let values = Vec::from_iter(values.iter().map(|name| self.name(name, Some(holes))));
                ("Out", &[channel, self.data.list(&NAME, &values)])
            }
            Node::In(channel, parameters, body) | Node::Rep(channel, parameters, body) => {
                let constructor = if matches!(term.node(), Node::In(..)) {
                    "Inp"
                } else {
                    "Rep"
                };
                let channel = self.name(channel, Some(holes));
                let parameters = self.idents(parameters, Some(holes));
                (constructor, &[channel, parameters, self.part(body, holes)])
            }
            Node::Match(a, b, body) => {
                let (a, b) = (self.name(a, Some(holes)), self.name(b, Some(holes)));
                ("Match", &[a, b, self.part(body, holes)])
            }
        };
        self.apply(PI, constructor, arguments)
    }
}

/// Whether `name` comes from the encoding alone, or belongs to the first branch of a sum.
fn is_fixed(name: &Name) -> bool {
    match name {
        Name::Reserved(Role::Verdict, number) => *number <= 3,
        Name::Reserved(role, _) => !matches!(role, Role::Left | Role::Right),
        Name::Event(_) | Name::Recursion(_) => false,
    }
}
