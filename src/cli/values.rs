//! The values of options, and what the help says of each.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::cspm::Termination;
use crate::encoding::{Coordinator, Variant};
use crate::explore::{Equivalence, Reduction};
use crate::export::Language;
use crate::property::{Claim, Property, kebab_case};
use crate::report::Internal;

macro_rules! values {
    ($kind:ident: $($value:ident $help:literal,)+) => {
        impl ValueEnum for $kind {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$value),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                let (name, help) = match self {
                    $(Self::$value => (stringify!($value), $help)),+
                };
                Some(PossibleValue::new(kebab_case(name)).help(help))
            }
        }
    };
}

values! { Termination:
    Fdr "An event that can be refused, after which the process is deadlocked, as in FDR",
    Signal "A signal that nobody can hold back, and no deadlock, as in Roscoe's books",
}

values! { Equivalence:
    Bisimilar "Weakly reduction bisimilar",
    CoupledSimilar "Coupled similar",
}

values! { Internal:
    Tau "For mCRL2",
    I "For CADP and MERC",
}

values! { Language:
    Coq "Proves every property that has a theorem; an export builds with make",
    Lean "Proves encoder-agrees, name-invariant and those of locks and requests; an export also \
        states the others, and builds with lake build",
}

values! { Variant:
    Repaired "The paper's encoding, with hiding and recursion mended",
    Printed "The paper's encoding as it is printed",
}

values! { Coordinator:
    Central "One attempt at a time",
    Decentral "Any number of attempts at once",
}

values! { Reduction:
    Auxiliary "Run auxiliary steps at once. dead-offers, doomed-attempts and unfolding need this \
        one",
    DeadOffers "Drop announcements whose lock can only say no",
    DoomedAttempts "End an attempt that waits for its left lock while its right one is dead",
    Unfolding "Unfold guarded recursion at once",
    Junk "Drop threads that nothing can wake",
    Sharing "Let the translations of all derivatives use one copy of each closed recursion",
}

values! { Claim:
    EncoderAgrees "The term that Rust produced is the prover's own encoding of the source",
    LockUnique "Each lock has at most one positive instantiation",
    LockExclusive "Beside a positive instantiation there is no other of that lock",
    LockFinal "A lock that has said no never says yes",
    RequestUnique "Each request channel has at most one unguarded input",
    NameInvariant "Encoding the renamed source gives the renamed encoding",
    SuccessSensitive "The source can reach success exactly if its translation can",
    BarbsRespected "The source and its translation can reach the same barbs",
    DivergenceReflected "If the translation can reduce for ever, so can the source",
    Complete "The translation can match each derivative of the source",
    Sound "Each derivative of the translation matches a derivative of the source",
    WeaklySound "Each derivative of the translation can go on to match a derivative of the source",
    Bisimilar "The source and its translation are weakly reduction bisimilar",
    CoupledSimilar "The source and its translation are coupled similar",
    Distributable "Independent steps of the source stay independent in the translation",
    SameTraces "Both sides commit the same sequences of events, and agree on success and halting \
        after each",
    LivelockReflected "If after some trace the translation can take silent steps for ever, so \
        can the source",
    LabelledSimilar "The source and its translation weakly simulate each other, event for event",
    LabelledBisimilar "The source and its translation are weakly bisimilar, event for event",
    SameFailures "After each trace, the stable states of both sides offer the same sets of events",
}

impl ValueEnum for Property {
    fn value_variants<'a>() -> &'a [Self] {
        &Property::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Claim::from(*self).to_possible_value()
    }
}
