//! The types of dotted values. In `c.x.y`, `c` may take `x` as a field, or `x` may take `y`.
//! A variable among the parts stands for one field, unless it comes last.

use std::collections::VecDeque;

use super::TypeChecker;
use super::term::{Type, TypeForm};
use super::unify::{Attempt, Conflict, Splitting};
use crate::cspm::fault::{Result, Span};

/// What a variable at the end of a chain stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Appetite {
    OneField,
    AllFields,
}

type DotChain = VecDeque<Type>;

impl TypeChecker<'_> {
    /// The parts between the dots.
    pub(super) fn chain(&mut self, whole: Type) -> Result<Vec<Type>> {
        let (mut parts, mut pending) = (Vec::new(), DotChain::from([whole]));
        while let Some(part) = self.next_part(&mut pending)? {
            parts.push(part);
        }
        Ok(parts)
    }

    /// Takes the first part. A variable may have become several since the chain was made.
    fn next_part(&mut self, chain: &mut DotChain) -> Result<Option<Type>> {
        while let Some(first) = chain.pop_front() {
            self.spend(1)?;
            match self.view(first) {
                (_, TypeForm::Dot(a, b)) => [b, a].into_iter().for_each(|t| chain.push_front(t)),
                (part, _) => return Ok(Some(part)),
            }
        }
        Ok(None)
    }

    /// `parts` is not empty.
    pub(super) fn dotted(&mut self, parts: &[Type]) -> Type {
        let last = parts[parts.len() - 1];
        let earlier = parts[..parts.len() - 1].iter().rev();
        earlier.fold(last, |rest, &part| {
            self.make_at(TypeForm::Dot(part, rest), self.origin(part))
        })
    }

    pub(super) fn awaiting(&mut self, fields: &[Type], result: Type) -> Type {
        fields.iter().rev().fold(result, |rest, &field| {
            self.make_at(TypeForm::Awaits(field, rest), self.origin(field))
        })
    }

    /// The fields that `head` takes, and what it is after them.
    pub(super) fn wants(&mut self, mut head: Type) -> Result<(Vec<Type>, Type)> {
        let mut fields = Vec::new();
        while let TypeForm::Awaits(field, rest) = self.form(head) {
            fields.append(&mut self.chain(field)?);
            head = rest;
        }
        Ok((fields, head))
    }

    /// The first field that `head` takes, and what it is after that.
    fn first_want(&mut self, head: Type) -> Result<Option<(Type, Type)>> {
        let TypeForm::Awaits(field, rest) = self.form(head) else {
            return Ok(None);
        };
        let fields = self.chain(field)?;
        Ok(Some((fields[0], self.awaiting(&fields[1..], rest))))
    }

    /// What takes `wanted` to become `rest`, after it is given `part`. A part that itself lacks
    /// fields passes that lack on.
    fn feed(&mut self, wanted: Type, rest: Type, part: Type) -> Attempt<Type> {
        let wants_a_head = matches!(self.form(wanted), TypeForm::Awaits(..));
        let (lacking, end) = match wants_a_head {
            true => (Vec::new(), part),
            false => self.wants(part)?,
        };
        let (end, rest) = match self.form(end) {
            TypeForm::Extendable(fields, end) if !wants_a_head => {
                (end, self.make(TypeForm::Extendable(fields, rest)))
            }
            _ => (end, rest),
        };
        self.unify(wanted, end, Splitting::Allowed)?;
        Ok(self.awaiting(&lacking, rest))
    }

    /// Lets each channel and constructor among `parts` take its fields.
    pub(super) fn reduce(&mut self, parts: Vec<Type>, appetite: Appetite) -> Attempt<Vec<Type>> {
        let (mut done, mut pending) = (Vec::new(), DotChain::from(parts));
        while let Some(head) = self.next_part(&mut pending)? {
            let Some(part) = self.next_part(&mut pending)? else {
                done.push(head);
                break;
            };
            let is_greedy = appetite == Appetite::AllFields;
            let takes_all =
                is_greedy && pending.is_empty() && matches!(self.form(part), TypeForm::Unknown(_));
            let fed = match (self.first_want(head)?, self.form(head)) {
                (Some(_), _) if takes_all => {
                    let (fields, end) = self.wants(head)?;
                    let fields = self.dotted(&fields);
                    self.unify(fields, part, Splitting::Allowed)?;
                    end
                }
                (Some((wanted, rest)), _) => self.feed(wanted, rest, part)?,
                (None, TypeForm::Extendable(_, end)) => {
                    pending.push_front(part);
                    let later = Vec::from(std::mem::take(&mut pending));
                    let fields = self.deeper(|this| this.reduce(later, appetite))?;
                    let end = if is_greedy { end } else { self.extendable(end) };
                    let taker = self.awaiting(&fields, end);
                    self.unify(taker, head, Splitting::Allowed)?;
                    end
                }
                (None, _) => {
                    done.push(head);
                    part
                }
            };
            pending.push_front(fed);
        }
        Ok(done)
    }

    /// Works out every dot in `whole`.
    pub(super) fn work_out(&mut self, whole: Type) -> Attempt<Type> {
        match self.view(whole) {
            (node, TypeForm::Dot(..)) => {
                let parts = self.reduce(vec![node], Appetite::AllFields)?;
                Ok(self.dotted(&parts))
            }
            (node, TypeForm::Awaits(..) | TypeForm::Extendable(..)) => Ok(node),
            (node, form) => {
                let (mut parts, mut changed) = (form.parts(), false);
                for part in &mut parts {
                    let before = self.view(*part).0;
                    *part = self.deeper(|this| this.work_out(before))?;
                    changed |= *part != before;
                }
                Ok(match changed {
                    true => self.make_at(form.over(&parts), self.origin(node)),
                    false => node,
                })
            }
        }
    }

    /// [`Self::work_out`] for what stands here.
    pub(super) fn settle(&mut self, whole: Type) -> Result<Type> {
        let attempt = self.work_out(whole);
        attempt.map_err(|conflict| self.explain(conflict, None))
    }

    /// Joins `part`, which stands at `span`, to `head`. Where nothing is in doubt the field is
    /// taken at once, so that a wrong one is shown in its own place.
    pub(super) fn append(&mut self, head: Type, part: Type, span: Span) -> Result<Type> {
        let (mut head, mut pending) = (head, DotChain::from([part]));
        while let Some(part) = self.next_part(&mut pending)? {
            let mut is_certain = |of: Type| !matches!(self.form(of), TypeForm::Unknown(_));
            let wanted = match is_certain(part) {
                true => self.first_want(head)?,
                false => None,
            };
            let wanted = wanted.filter(|(wanted, _)| {
                let open = self.form(*wanted);
                !matches!(
                    open,
                    TypeForm::Unknown(_) | TypeForm::Awaits(..) | TypeForm::Extendable(..)
                )
            });
            head = match wanted {
                Some((wanted, rest)) => self.at(span, |this| {
                    let attempt = this.feed(wanted, rest, part);
                    attempt.map_err(|conflict| this.explain(conflict, Some((wanted, part))))
                })?,
                None => self.make(TypeForm::Dot(head, part)),
            };
        }
        Ok(head)
    }

    /// Makes two chains describe the same fields.
    pub(super) fn align(
        &mut self,
        ours: Vec<Type>,
        theirs: Vec<Type>,
        mode: Splitting,
    ) -> Attempt<()> {
        let (expected, found) = (self.dotted(&ours), self.dotted(&theirs));
        let mut chains = [DotChain::from(ours), DotChain::from(theirs)];
        loop {
            let [ours, theirs] = &mut chains;
            let (Some(a), Some(b)) = (self.next_part(ours)?, self.next_part(theirs)?) else {
                return Err(Conflict::Differ { expected, found });
            };
            let is_last = ours.is_empty() || theirs.is_empty();
            let takers = [self.first_want(a)?, self.first_want(b)?];
            if !is_last && takers == [None, None] {
                self.unify(a, b, mode)?;
                continue;
            }
            ours.push_front(a);
            theirs.push_front(b);
            let side = usize::from(takers[0].is_none());
            let Some((wanted, rest)) = takers[side].filter(|_| !is_last) else {
                let [a, b] = chains.map(|mut chain| self.dotted(chain.make_contiguous()));
                return self.unify(a, b, mode);
            };
            chains[side].pop_front();
            let Some(part) = self.next_part(&mut chains[side])? else {
                return Err(Conflict::Differ { expected, found });
            };
            let takes_all = chains[side].is_empty()
                && matches!(self.form(part), TypeForm::Unknown(_))
                && !matches!(self.form(wanted), TypeForm::Awaits(..));
            if takes_all {
                let other = std::mem::take(&mut chains[1 - side]);
                return self.absorb([a, b][side], part, other.into());
            }
            let fed = self.feed(wanted, rest, part)?;
            chains[side].push_front(fed);
        }
    }

    /// In `head.last`, the variable stands for the fields of `head` and the rest of `other`.
    fn absorb(&mut self, head: Type, last: Type, other: Vec<Type>) -> Attempt<()> {
        let (fields, end) = self.wants(head)?;
        let other = self.reduce(other, Appetite::AllFields)?;
        self.unify(end, other[0], Splitting::Allowed)?;
        let all = self.dotted(&[&fields, &other[1..]].concat());
        self.unify(all, last, Splitting::Allowed)
    }
}
