//! Types, as nodes of one graph. Unification turns a variable into a link.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::definition::Def;
use crate::cspm::fault::{Result, Span};
use crate::cspm::syntax::{Constraint, Name};

/// A node costs this many steps, so that the limit on steps bounds memory too.
const STEPS_PER_NODE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Type(u32);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Constraints(u8);

impl Constraints {
    pub fn with(self, constraint: Constraint) -> Self {
        Self(self.0 | 1 << constraint as u8)
    }

    pub fn has(self, constraint: Constraint) -> bool {
        self.with(constraint) == self
    }

    pub fn iter(self) -> impl Iterator<Item = Constraint> {
        Constraint::ALL.into_iter().filter(move |c| self.has(*c))
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Form {
    Unknown(Constraints),
    /// A variable of an annotation, which nothing may narrow.
    Rigid(Name, Constraints),
    Link(Type),
    Int,
    Bool,
    Char,
    Proc,
    Event,
    Data(Def),
    Set(Type),
    Seq(Type),
    Map(Type, Type),
    Tuple(Rc<[Type]>),
    Function(Rc<[Type]>, Type),
    /// Two things joined by a dot, where it is not yet known whether the first takes the second.
    Dot(Type, Type),
    /// A channel or constructor that takes a field, and is then the second type.
    Awaits(Type, Type),
    /// The second type, after the fields that the first lists as a chain of `Awaits`.
    Extendable(Type, Type),
    /// The end of such a chain.
    NoFields,
}

pub(super) struct Node {
    form: Form,
    origin: Span,
}

/// A type, and those of its variables that are new at each use.
#[derive(Clone)]
pub(super) struct Scheme {
    pub variables: Rc<[Type]>,
    pub body: Type,
}

impl From<Type> for Scheme {
    fn from(body: Type) -> Self {
        Self {
            variables: Rc::default(),
            body,
        }
    }
}

impl Form {
    pub fn parts(&self) -> Vec<Type> {
        match self {
            Form::Set(a) | Form::Seq(a) | Form::Link(a) => vec![*a],
            Form::Map(a, b) | Form::Dot(a, b) | Form::Awaits(a, b) | Form::Extendable(a, b) => {
                vec![*a, *b]
            }
            Form::Tuple(items) => items.to_vec(),
            Form::Function(arguments, result) => [arguments, &[*result][..]].concat(),
            _ => Vec::new(),
        }
    }

    /// The same form over other parts.
    pub fn over(&self, parts: &[Type]) -> Form {
        match (self, parts) {
            (Form::Set(_), &[a]) => Form::Set(a),
            (Form::Seq(_), &[a]) => Form::Seq(a),
            (Form::Map(..), &[a, b]) => Form::Map(a, b),
            (Form::Dot(..), &[a, b]) => Form::Dot(a, b),
            (Form::Awaits(..), &[a, b]) => Form::Awaits(a, b),
            (Form::Extendable(..), &[a, b]) => Form::Extendable(a, b),
            (Form::Tuple(_), _) => Form::Tuple(parts.into()),
            (Form::Function(..), [arguments @ .., result]) => {
                Form::Function(arguments.into(), *result)
            }
            _ => self.clone(),
        }
    }
}

impl Checker<'_> {
    pub(super) fn make(&mut self, form: Form) -> Type {
        self.make_at(form, self.here)
    }

    pub(super) fn make_at(&mut self, form: Form, origin: Span) -> Type {
        self.spent = self.spent.saturating_add(STEPS_PER_NODE);
        self.nodes.push(Node { form, origin });
        Type(self.nodes.len() as u32 - 1)
    }

    pub(super) fn unknown(&mut self) -> Type {
        self.make(Form::Unknown(Constraints::default()))
    }

    pub(super) fn unknown_with(&mut self, constraint: Constraint) -> Type {
        self.make(Form::Unknown(Constraints::default().with(constraint)))
    }

    /// `result`, or anything that fields can turn into it.
    pub(super) fn extendable(&mut self, result: Type) -> Type {
        let fields = self.unknown();
        self.make(Form::Extendable(fields, result))
    }

    pub(super) fn origin(&self, of: Type) -> Span {
        self.nodes[of.0 as usize].origin
    }

    pub(super) fn set(&mut self, node: Type, form: Form) {
        self.nodes[node.0 as usize].form = form;
    }

    fn follow(&mut self, start: Type) -> Type {
        let mut end = start;
        while let Form::Link(next) = self.nodes[end.0 as usize].form {
            end = next;
        }
        let mut at = start;
        while let Form::Link(next) = self.nodes[at.0 as usize].form {
            self.set(at, Form::Link(end));
            at = next;
        }
        end
    }

    /// The node that `start` stands for, and its form. An `Extendable` has no known field left.
    pub(super) fn view(&mut self, start: Type) -> (Type, Form) {
        loop {
            let node = self.follow(start);
            let form = self.nodes[node.0 as usize].form.clone();
            let Form::Extendable(fields, result) = form else {
                return (node, form);
            };
            let fields = self.follow(fields);
            match self.nodes[fields.0 as usize].form {
                Form::NoFields => self.set(node, Form::Link(result)),
                Form::Awaits(first, later) => {
                    let rest = self.make_at(Form::Extendable(later, result), self.origin(node));
                    self.set(node, Form::Awaits(first, rest));
                }
                _ => return (node, Form::Extendable(fields, result)),
            }
        }
    }

    pub(super) fn form(&mut self, of: Type) -> Form {
        self.view(of).1
    }

    /// The variables in `types`, rigid ones too.
    pub(super) fn variables(&mut self, types: &[Type]) -> Result<Vec<Type>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), types.to_vec());
        while let Some(next) = pending.pop() {
            self.spend(1)?;
            match self.view(next) {
                (node, Form::Unknown(_) | Form::Rigid(..)) => {
                    found.extend(seen.insert(node).then_some(node));
                }
                (node, form) => {
                    let parts = form.parts();
                    if !parts.is_empty() && seen.insert(node) {
                        pending.extend(parts);
                    }
                }
            }
        }
        Ok(found)
    }

    /// Makes `body` polymorphic in every variable that is not in `fixed`.
    pub(super) fn generalise(&mut self, body: Type, fixed: &[Type]) -> Result<Scheme> {
        let fixed = FxHashSet::from_iter(self.variables(fixed)?);
        let mut variables = self.variables(&[body])?;
        variables.retain(|variable| !fixed.contains(variable));
        Ok(Scheme {
            variables: variables.into(),
            body,
        })
    }

    pub(super) fn instantiate(&mut self, scheme: &Scheme) -> Result<Type> {
        if scheme.variables.is_empty() {
            return Ok(scheme.body);
        }
        let mut copies = FxHashMap::default();
        for &variable in scheme.variables.iter() {
            if let (node, Form::Unknown(needs) | Form::Rigid(_, needs)) = self.view(variable) {
                let origin = self.origin(node);
                copies.insert(node, self.make_at(Form::Unknown(needs), origin));
            }
        }
        self.copy(scheme.body, &mut copies)
    }

    fn copy(&mut self, original: Type, copies: &mut FxHashMap<Type, Type>) -> Result<Type> {
        let (node, form) = self.view(original);
        if let Some(known) = copies.get(&node) {
            return Ok(*known);
        }
        let mut parts = form.parts();
        if parts.is_empty() {
            return Ok(node);
        }
        for part in &mut parts {
            *part = self.nested(|this| this.copy(*part, copies))?;
        }
        let copy = self.make_at(form.over(&parts), self.origin(node));
        copies.insert(node, copy);
        Ok(copy)
    }
}
