//! Which types can be compared, ordered, put in sets, communicated, or made from fields.

use rustc_hash::FxHashSet;

use super::TypeChecker;
use super::definition::TypedDef;
use super::term::{Type, TypeForm};
use super::unify::{Attempt, Conflict};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{Body, Constraint};

impl TypeChecker<'_> {
    /// Requires `constraint` of what stands here.
    pub(super) fn require(&mut self, constraint: Constraint, of: Type) -> Result<()> {
        let attempt = self.constrain(constraint, of);
        attempt.map_err(|conflict| self.explain(conflict, None))
    }

    pub(super) fn constrain(&mut self, constraint: Constraint, of: Type) -> Attempt<()> {
        use Constraint::{Complete, Eq, Ord, Set, Yieldable};
        let of = match (constraint, self.form(of)) {
            (Complete | Yieldable, TypeForm::Dot(..)) => self.work_out(of)?,
            _ => of,
        };
        let (node, form) = self.view(of);
        let lacks = Err(Conflict::Lacks {
            constraint,
            by: node,
        });
        let (inner, parts) = match (constraint, &form) {
            (_, TypeForm::Unknown(needs)) => {
                self.set(node, TypeForm::Unknown(needs.with(constraint)));
                return Ok(());
            }
            (_, TypeForm::Rigid(_, given)) if given.has(constraint) => return Ok(()),
            (Set, TypeForm::Rigid(_, given)) if given.has(Eq) => return Ok(()),
            (_, TypeForm::Rigid(..) | TypeForm::Function(..)) => return lacks,
            (Eq | Set, TypeForm::Extendable(..)) => return Ok(()),
            (Complete | Yieldable, &TypeForm::Extendable(fields, result)) => {
                if !matches!(self.form(fields), TypeForm::Unknown(_)) {
                    return lacks;
                }
                self.set(fields, TypeForm::NoFields);
                (constraint, vec![result])
            }
            (Eq, TypeForm::Data(datatype)) => {
                self.compared.entry(*datatype).or_insert(self.here);
                return Ok(());
            }
            (Yieldable, TypeForm::Event | TypeForm::Data(_)) => return Ok(()),
            (Yieldable, _) | (Eq, TypeForm::Proc) | (Complete, TypeForm::Awaits(..)) => {
                return lacks;
            }
            // Sets are ordered by inclusion and sequences by prefix, which only takes equality.
            (Ord, TypeForm::Set(_) | TypeForm::Seq(_)) => (Eq, form.parts()),
            (Ord, TypeForm::Int | TypeForm::Char | TypeForm::Tuple(_) | TypeForm::Map(..)) => {
                (Ord, form.parts())
            }
            (Ord, _) => return lacks,
            (Complete, TypeForm::Dot(..)) => (Complete, self.chain(node)?),
            (Complete, _) => return Ok(()),
            (Eq | Set, _) => (constraint, form.parts()),
        };
        let mut parts = parts.into_iter();
        parts.try_for_each(|part| self.deeper(|this| this.constrain(inner, part)))
    }

    /// A datatype has an equality unless a process or a function can be inside it. That is only
    /// known when all constructors have their types.
    pub(super) fn check_equalities(&mut self) -> Result<()> {
        for (datatype, span) in std::mem::take(&mut self.compared) {
            if let Some(culprit) = self.incomparable_part(datatype)? {
                let (name, part) = (self.name_of(datatype), self.show(&[culprit]).remove(0));
                let fault = Fault::invalid(format!(
                    "type error: values of type `{name}` cannot be compared, since they can hold `{part}`"
                ));
                let origin = self.origin(culprit);
                self.report(
                    fault
                        .at(span)
                        .also(origin, format!("`{part}` comes from here")),
                )?;
            }
        }
        Ok(())
    }

    fn incomparable_part(&mut self, datatype: TypedDef) -> Result<Option<Type>> {
        let (mut seen, mut datatypes) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = vec![self.make(TypeForm::Data(datatype))];
        while let Some(next) = pending.pop() {
            self.spend(1)?;
            match self.view(next) {
                (node, TypeForm::Proc | TypeForm::Function(..)) => return Ok(Some(node)),
                (_, TypeForm::Data(inner)) if datatypes.insert(inner) => {
                    let Body::Datatype(alternatives) = &self.definition(inner).body else {
                        continue;
                    };
                    for parts in alternatives {
                        pending.push(self.infer(parts[0], inner.scope)?);
                    }
                }
                (node, form) if seen.insert(node) => pending.extend(form.parts()),
                _ => {}
            }
        }
        Ok(None)
    }
}
