//! Types, as nodes of one graph. Unification turns a variable into a link.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::TypeChecker;
use super::definition::TypedDef;
use crate::cspm::fault::{Result, Span};
use crate::cspm::syntax::{Constraint, Identifier};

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
pub(super) enum TypeForm {
    Unknown(Constraints),
    /// A variable of an annotation, which nothing may narrow.
    Rigid(Identifier, Constraints),
    Link(Type),
    Int,
    Bool,
    Char,
    Proc,
    Event,
    Data(TypedDef),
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

pub(super) struct TypeNode {
    form: TypeForm,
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

impl TypeForm {
    pub fn parts(&self) -> Vec<Type> {
        match self {
            TypeForm::Set(a) | TypeForm::Seq(a) | TypeForm::Link(a) => vec![*a],
            TypeForm::Map(a, b)
            | TypeForm::Dot(a, b)
            | TypeForm::Awaits(a, b)
            | TypeForm::Extendable(a, b) => {
                vec![*a, *b]
            }
            TypeForm::Tuple(items) => items.to_vec(),
            TypeForm::Function(arguments, result) => [arguments, &[*result][..]].concat(),
            _ => Vec::new(),
        }
    }

    /// The same form over other parts.
    pub fn over(&self, parts: &[Type]) -> TypeForm {
        match (self, parts) {
            (TypeForm::Set(_), &[a]) => TypeForm::Set(a),
            (TypeForm::Seq(_), &[a]) => TypeForm::Seq(a),
            (TypeForm::Map(..), &[a, b]) => TypeForm::Map(a, b),
            (TypeForm::Dot(..), &[a, b]) => TypeForm::Dot(a, b),
            (TypeForm::Awaits(..), &[a, b]) => TypeForm::Awaits(a, b),
            (TypeForm::Extendable(..), &[a, b]) => TypeForm::Extendable(a, b),
            (TypeForm::Tuple(_), _) => TypeForm::Tuple(parts.into()),
            (TypeForm::Function(..), [arguments @ .., result]) => {
                TypeForm::Function(arguments.into(), *result)
            }
            _ => self.clone(),
        }
    }
}

impl TypeChecker<'_> {
    pub(super) fn make(&mut self, form: TypeForm) -> Type {
        self.make_at(form, self.here)
    }

    pub(super) fn make_at(&mut self, form: TypeForm, origin: Span) -> Type {
        self.spent = self.spent.saturating_add(STEPS_PER_NODE);
        self.nodes.push(TypeNode { form, origin });
        Type(self.nodes.len() as u32 - 1)
    }

    pub(super) fn unknown(&mut self) -> Type {
        self.make(TypeForm::Unknown(Constraints::default()))
    }

    pub(super) fn unknown_with(&mut self, constraint: Constraint) -> Type {
        self.make(TypeForm::Unknown(Constraints::default().with(constraint)))
    }

    /// `result`, or anything that fields can turn into it.
    pub(super) fn extendable(&mut self, result: Type) -> Type {
        let fields = self.unknown();
        self.make(TypeForm::Extendable(fields, result))
    }

    pub(super) fn origin(&self, of: Type) -> Span {
        self.nodes[of.0 as usize].origin
    }

    pub(super) fn set(&mut self, node: Type, form: TypeForm) {
        self.nodes[node.0 as usize].form = form;
    }

    fn follow(&mut self, start: Type) -> Type {
        let mut end = start;
        while let TypeForm::Link(next) = self.nodes[end.0 as usize].form {
            end = next;
        }
        let mut at = start;
        while let TypeForm::Link(next) = self.nodes[at.0 as usize].form {
            self.set(at, TypeForm::Link(end));
            at = next;
        }
        end
    }

    /// The node that `start` stands for, and its form. An `Extendable` has no known field left.
    pub(super) fn view(&mut self, start: Type) -> (Type, TypeForm) {
        loop {
            let node = self.follow(start);
            let form = self.nodes[node.0 as usize].form.clone();
            let TypeForm::Extendable(fields, result) = form else {
                return (node, form);
            };
            let fields = self.follow(fields);
            match self.nodes[fields.0 as usize].form {
                TypeForm::NoFields => self.set(node, TypeForm::Link(result)),
                TypeForm::Awaits(first, later) => {
                    let rest = self.make_at(TypeForm::Extendable(later, result), self.origin(node));
                    self.set(node, TypeForm::Awaits(first, rest));
                }
                _ => return (node, TypeForm::Extendable(fields, result)),
            }
        }
    }

    pub(super) fn form(&mut self, of: Type) -> TypeForm {
        self.view(of).1
    }

    /// The variables in `types`, rigid ones too.
    pub(super) fn variables(&mut self, types: &[Type]) -> Result<Vec<Type>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), types.to_vec());
        while let Some(next) = pending.pop() {
            self.spend(1)?;
            match self.view(next) {
                (node, TypeForm::Unknown(_) | TypeForm::Rigid(..)) => {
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
            if let (node, TypeForm::Unknown(needs) | TypeForm::Rigid(_, needs)) =
                self.view(variable)
            {
                let origin = self.origin(node);
                copies.insert(node, self.make_at(TypeForm::Unknown(needs), origin));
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
