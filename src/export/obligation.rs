//! What is claimed of a process: one row for each property, for both provers.

use crate::encoding::{Coordinator, Variant};
use crate::property::Claim;

/// How a property is stated and, in Coq, proved.
pub(super) struct Row {
    /// Over the names that [`super::module`] defines. `$v`, `$co` and `$T` stand for the variant,
    /// the coordinator and the translation; `$Source` and `$Target` for those constructors.
    pub(super) statement: &'static str,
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

pub(super) fn row(property: Claim) -> Row {
    use {Claim::*, Ground::*};
    let (statement, ground) = match property {
        EncoderAgrees => ("$T = encode $v $co source", Computation),
        LockUnique => ("lock_unique $T", Invariant),
        LockExclusive => ("lock_exclusive $T", Invariant),
        LockFinal => ("lock_final $T", Invariant),
        RequestUnique => ("request_unique $T", Invariant),
        NameInvariant => ("name_invariant sigma $T renamed_$T", Invariant),
        SuccessSensitive => ("success_sensitive $co source $T", Behaviour),
        BarbsRespected => ("barbs_respected $co source $T", Behaviour),
        DivergenceReflected => ("divergence_reflected source $T", Behaviour),
        Complete => ("complete $v $co source $T", Behaviour),
        Sound => ("sound $v $co source $T", Behaviour),
        WeaklySound => ("weakly_sound $v $co source $T", Behaviour),
        Bisimilar => ("bisimilar $co ($Source source) ($Target $T)", Behaviour),
        CoupledSimilar => (
            "coupled_similar $co ($Source source) ($Target $T)",
            Behaviour,
        ),
        Distributable => ("distributable $co source $T", Behaviour),
        SameTraces => ("same_traces $co source $T", Behaviour),
        LivelockReflected => ("livelock_reflected $co source $T", Behaviour),
        LabelledSimilar => ("labelled_similar $co source $T", Behaviour),
        LabelledBisimilar => ("labelled_bisimilar $co source $T", Behaviour),
        SameFailures => ("same_failures $co source $T", Behaviour),
    };
    Row { statement, ground }
}

/// A theorem of the Coq library, about all sources.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Theorem {
    pub(super) module: &'static str,
    pub(super) name: String,
}

/// The theorem that obligations about `property` are instances of, unless they are computations.
pub(super) fn theorem(property: Claim) -> Option<Theorem> {
    let module = match row(property).ground {
        Ground::Computation => return None,
        Ground::Invariant => "Invariants",
        Ground::Behaviour => "Theorems",
    };
    let name = format!("encoding_{property}").replace('-', "_");
    Some(Theorem { module, name })
}

/// One property of one translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obligation {
    /// Which translation.
    pub coordinator: Coordinator,
    /// What is claimed of it.
    pub property: Claim,
}

impl Obligation {
    /// `property` of the translation with `coordinator`.
    pub fn new(coordinator: Coordinator, property: impl Into<Claim>) -> Self {
        let property = property.into();
        Self {
            coordinator,
            property,
        }
    }

    /// The name of its lemma, such as `central_lock_unique`.
    pub fn name(self) -> String {
        format!("{}_{}", self.coordinator, self.property).replace('-', "_")
    }

    /// Whether Coq's library proves it of every translation in this variant.
    pub fn has_theorem(self, variant: Variant) -> bool {
        row(self.property).ground != Ground::Behaviour
            || (variant == Variant::Repaired && self.property.is_claimed_for(self.coordinator))
    }
}
