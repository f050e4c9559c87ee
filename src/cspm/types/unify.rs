//! Makes two types equal.

use super::TypeChecker;
use super::dot::Appetite;
use super::term::{Type, TypeForm};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::Constraint;

/// Why two types cannot be made equal, at the innermost place where that shows.
pub(super) enum Conflict {
    Differ { expected: Type, found: Type },
    Lacks { constraint: Constraint, by: Type },
    Circular { variable: Type, whole: Type },
    Limit(Fault),
}

impl From<Fault> for Conflict {
    fn from(limit: Fault) -> Self {
        Self::Limit(limit)
    }
}

pub(super) type Attempt<T> = std::result::Result<T, Conflict>;

/// Whether an expected `a.b` can be met by a whole event or datatype value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Splitting {
    Allowed,
    /// A pattern `x.y` cannot take one apart, since its first part could be of any type.
    Forbidden,
}

impl TypeChecker<'_> {
    /// Requires what stands here, which has the type `found`, to have the type `expected`.
    pub(super) fn expect(&mut self, expected: Type, found: Type) -> Result<()> {
        let attempt = self.unify(expected, found, Splitting::Allowed);
        attempt.map_err(|conflict| self.explain(conflict, Some((expected, found))))
    }

    /// Requires a value of the type `found` to fit a pattern or parameter of the type `expected`.
    pub(super) fn expect_match(&mut self, expected: Type, found: Type) -> Result<()> {
        let (found, expected) = (self.settle(found)?, self.settle(expected)?);
        let attempt = self.unify(expected, found, Splitting::Forbidden);
        attempt.map_err(|conflict| self.explain(conflict, Some((expected, found))))
    }

    pub(super) fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> Attempt<T>) -> Attempt<T> {
        self.nested(|this| Ok(level(this)))?
    }

    pub(super) fn unify(&mut self, expected: Type, found: Type, mode: Splitting) -> Attempt<()> {
        self.deeper(|this| this.unify_forms(expected, found, mode))
    }

    fn unify_forms(&mut self, expected: Type, found: Type, mode: Splitting) -> Attempt<()> {
        use TypeForm::*;
        let ((expected, left), (found, right)) = (self.view(expected), self.view(found));
        let differ = Err(Conflict::Differ { expected, found });
        match (&left, &right) {
            _ if expected == found => Ok(()),
            // What a type is after some fields is that type itself only if there are none.
            (Unknown(_), &Extendable(fields, result))
            | (&Extendable(fields, result), Unknown(_))
                if [expected, found].contains(&self.view(result).0)
                    && matches!(self.form(fields), Unknown(_)) =>
            {
                self.set(fields, NoFields);
                Ok(())
            }
            (Unknown(_), _) => self.bind(expected, found),
            (_, Unknown(_)) => self.bind(found, expected),
            (Dot(..), Dot(..)) => {
                let (expected, found) = (self.chain(expected)?, self.chain(found)?);
                self.align(expected, found, mode)
            }
            (_, Dot(..)) => self.join_into(expected, found, false),
            (Dot(..), _) if mode == Splitting::Allowed => self.join_into(found, expected, true),
            (Dot(..), _) => differ,
            (Awaits(..), Awaits(..)) => self.unify_awaiting(expected, found),
            (&Extendable(a, first), &Extendable(b, second)) => {
                self.unify(first, second, mode)?;
                self.unify(a, b, mode).or(differ)
            }
            (&Extendable(fields, result), _) => match self.fill(fields, result, found)? {
                Some((rest, other)) => self.unify(rest, other, mode),
                None => differ,
            },
            (_, &Extendable(fields, result)) => match self.fill(fields, result, expected)? {
                Some((rest, other)) => self.unify(other, rest, mode),
                None => differ,
            },
            (Rigid(..), _) | (_, Rigid(..)) => differ,
            _ => {
                let (ours, theirs) = (left.parts(), right.parts());
                if ours.len() != theirs.len() || left.over(&theirs) != right {
                    return differ;
                }
                let mut pairs = ours.into_iter().zip(theirs);
                pairs.try_for_each(|(expected, found)| self.unify(expected, found, mode))
            }
        }
    }

    /// Lets the open `fields` start as `other` does, and gives what is left of both types.
    fn fill(&mut self, fields: Type, result: Type, other: Type) -> Attempt<Option<(Type, Type)>> {
        if !matches!(self.form(fields), TypeForm::Unknown(_)) {
            return Ok(None);
        }
        let TypeForm::Awaits(first, later) = self.form(other) else {
            self.set(fields, TypeForm::NoFields);
            return Ok(Some((result, other)));
        };
        if self.variables(&[other])?.contains(&fields) {
            return Ok(None);
        }
        let more = self.unknown();
        self.set(fields, TypeForm::Awaits(first, more));
        let rest = self.make_at(TypeForm::Extendable(more, result), self.origin(result));
        Ok(Some((rest, later)))
    }

    fn bind(&mut self, variable: Type, to: Type) -> Attempt<()> {
        let mut to = to;
        if self.variables(&[to])?.contains(&variable) {
            // In `f(x) = Wrap.f(x)` the result is inside itself only until the dot is worked out.
            to = self.work_out(to)?;
            if !matches!(self.view(variable), (same, TypeForm::Unknown(_)) if same == variable) {
                return self.unify(variable, to, Splitting::Allowed);
            }
            if self.view(to).0 == variable {
                return Ok(());
            }
            if self.variables(&[to])?.contains(&variable) {
                return Err(Conflict::Circular {
                    variable,
                    whole: to,
                });
            }
        }
        if let TypeForm::Unknown(needs) = self.form(variable) {
            self.set(variable, TypeForm::Link(to));
            needs.iter().try_for_each(|need| self.constrain(need, to))?;
        }
        Ok(())
    }

    /// Makes the parts of `dotted` add up to `whole`, which is the found type if `flipped`.
    fn join_into(&mut self, whole: Type, dotted: Type, flipped: bool) -> Attempt<()> {
        let unify = |this: &mut Self, whole: Type, other: Type| match flipped {
            true => this.unify(other, whole, Splitting::Allowed),
            false => this.unify(whole, other, Splitting::Allowed),
        };
        let mut parts = self.chain(dotted)?;
        match self.form(whole) {
            TypeForm::Event | TypeForm::Data(_) | TypeForm::Awaits(..) => {}
            TypeForm::Extendable(..) => parts = self.reduce(parts, Appetite::OneField)?,
            _ => parts = self.reduce(parts, Appetite::AllFields)?,
        }
        let takes_fields = matches!(
            self.form(parts[0]),
            TypeForm::Unknown(_) | TypeForm::Awaits(..) | TypeForm::Extendable(..)
        );
        let can_be_joined = matches!(
            self.form(whole),
            TypeForm::Event
                | TypeForm::Data(_)
                | TypeForm::Awaits(..)
                | TypeForm::Extendable(..)
                | TypeForm::Rigid(..)
        );
        if parts.len() > 1 && !(takes_fields && can_be_joined) {
            let (expected, found) = if flipped {
                (dotted, whole)
            } else {
                (whole, dotted)
            };
            return Err(Conflict::Differ { expected, found });
        }
        let head = self.awaiting(&parts[1..], whole);
        match self.form(parts[0]) {
            // The fields that the head takes are what is expected of the others.
            TypeForm::Awaits(..) if parts.len() > 1 => {
                self.unify(parts[0], head, Splitting::Allowed)
            }
            _ => unify(self, head, parts[0]),
        }
    }

    fn unify_awaiting(&mut self, expected: Type, found: Type) -> Attempt<()> {
        let ((ours, our_end), (theirs, their_end)) = (self.wants(expected)?, self.wants(found)?);
        match (self.form(our_end), self.form(their_end)) {
            (TypeForm::Extendable(_, first), TypeForm::Extendable(_, second)) => {
                self.unify(first, second, Splitting::Allowed)?;
                let ours = self.reduce(ours, Appetite::AllFields)?;
                let theirs = self.reduce(theirs, Appetite::AllFields)?;
                ours.into_iter().zip(theirs).try_for_each(|(a, b)| {
                    let (a, b) = (self.wants(a)?.1, self.wants(b)?.1);
                    self.unify(a, b, Splitting::Allowed)
                })
            }
            (TypeForm::Extendable(..), _) => self.start_with(theirs, their_end, ours, our_end),
            (_, TypeForm::Extendable(..)) => self.start_with(ours, our_end, theirs, their_end),
            _ => {
                self.unify(our_end, their_end, Splitting::Allowed)?;
                self.align(ours, theirs, Splitting::Allowed)
            }
        }
    }

    /// Something that takes `all` to become `end` is given the fields `first`, and leaves `rest`.
    fn start_with(
        &mut self,
        all: Vec<Type>,
        end: Type,
        first: Vec<Type>,
        rest: Type,
    ) -> Attempt<()> {
        let all = self.reduce(all, Appetite::AllFields)?;
        let may_be_more = all
            .iter()
            .any(|t| matches!(self.form(*t), TypeForm::Unknown(_)));
        let head = self.awaiting(&all, end);
        let left = self.reduce([vec![head], first].concat(), Appetite::OneField)?;
        let left = if may_be_more {
            left[0]
        } else {
            self.dotted(&left)
        };
        self.unify(rest, left, Splitting::Allowed)
    }
}
