//! What is claimed of a process: one row for each property, for both provers.

use crate::csp;
use crate::encoding::{Coordinator, Variant};
use crate::property::Property;
use crate::renaming::Renaming;

/// How a property is stated and, in Coq, proved.
pub(super) struct Row {
    /// Over the names that [`super::module`] defines. `$v`, `$co` and `$T` stand for the variant,
    /// the coordinator and the translation.
    pub(super) statement: &'static str,
    /// The module of the Coq library that has the statement.
    pub(super) stated_in: &'static str,
    pub(super) ground: Ground,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    /// The computation that compares the translation with the prover's own encoding.
    Computation,
    /// `encoding_<property>` in Invariants.v, for both variants.
    Invariant,
    /// `encoding_<property>` in Theorems.v, for the repaired variant where the property is claimed.
    Behaviour,
}

pub(super) fn row(property: Property) -> Option<Row> {
    use {Ground::*, Property::*};
    let (statement, stated_in, ground) = match property {
        EncoderAgrees => ("$T = encode $v $co source", "Spec.Encoding", Computation),
        LockUnique => ("lock_unique $T", "Spec.Locks", Invariant),
        LockExclusive => ("lock_exclusive $T", "Spec.Locks", Invariant),
        LockFinal => ("lock_final $T", "Spec.Locks", Invariant),
        RequestUnique => ("request_unique $T", "Spec.Locks", Invariant),
        NameInvariant => (
            "name_invariant sigma $T renamed_$T",
            "Spec.Locks",
            Invariant,
        ),
        _ => return None,
    };
    Some(Row {
        statement,
        stated_in,
        ground,
    })
}

/// Whether the Coq library proves `property` of every translation of this kind.
pub(crate) fn has_theorem(property: Property, variant: Variant, coordinator: Coordinator) -> bool {
    row(property).is_some_and(|row| {
        row.ground != Ground::Behaviour
            || (variant == Variant::Repaired && property.is_claimed_for(coordinator))
    })
}

/// One property of one translation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Obligation {
    pub(crate) coordinator: Coordinator,
    pub(crate) property: Property,
}

impl Obligation {
    /// The name of its lemma, such as `central_lock_unique`.
    pub(crate) fn name(self) -> String {
        format!("{}_{}", self.coordinator, self.property).replace('-', "_")
    }
}

/// A process, and what is asked about it.
pub(crate) struct Subject {
    /// The process as the user wrote it.
    pub(crate) name: String,
    /// Where it comes from.
    pub(crate) origin: String,
    pub(crate) source: csp::Term,
    pub(crate) variant: Variant,
    pub(crate) renaming: Renaming,
    pub(crate) obligations: Vec<Obligation>,
}

impl Subject {
    /// Why `obligation` cannot even be stated, if it cannot.
    pub(crate) fn unstated(&self, obligation: Obligation) -> Option<String> {
        if row(obligation.property).is_none() {
            return Some("the library has no theorem for it; try `csp2ccs check`".to_owned());
        }
        if obligation.property != Property::NameInvariant {
            return None;
        }
        let events = self.source.events();
        let (a, b) = self.renaming.merged(&events)?;
        Some(format!(
            "the renaming merges {a} and {b}, and the theorem holds only for injective renamings; \
             try `csp2ccs check`"
        ))
    }

    /// Why Coq has no proof of `obligation`, if it has none.
    pub(crate) fn unproved(&self, obligation: Obligation) -> Option<String> {
        let (variant, coordinator) = (self.variant, obligation.coordinator);
        self.unstated(obligation).or_else(|| {
            (!has_theorem(obligation.property, variant, coordinator)).then(|| {
                format!(
                    "no theorem covers the {variant} {coordinator} encoding; try `csp2ccs check`"
                )
            })
        })
    }
}
