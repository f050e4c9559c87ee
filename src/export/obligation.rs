//! What is claimed of a process: one row for each property, for both provers.

use crate::csp;
use crate::encoding::{Coordinator, Variant};
use crate::property::Claim;
use crate::property::Renaming;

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

/// Whether Coq can prove `property` of every translation of this kind.
pub(crate) fn has_theorem(property: Claim, variant: Variant, coordinator: Coordinator) -> bool {
    use Claim::*;
    if matches!(
        property,
        LivelockReflected | LabelledSimilar | LabelledBisimilar | SameFailures
    ) {
        return false;
    }
    row(property).ground != Ground::Behaviour
        || (variant == Variant::Repaired && property.is_claimed_for(coordinator))
}

/// One property of one translation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Obligation {
    pub(crate) coordinator: Coordinator,
    pub(crate) property: Claim,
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
        if obligation.property != Claim::NameInvariant {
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
