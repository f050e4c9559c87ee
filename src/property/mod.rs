//! Each property, defined once.

pub(crate) mod effort;
pub(crate) mod locks;
pub(crate) mod names;
pub(crate) mod run;
pub(crate) mod unfolding;

use std::fmt;

use clap::ValueEnum;

use crate::encoding::Coordinator;

/// A claim about a source term and its translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Property {
    /// The term that Rust produced is the prover's own encoding of the source
    EncoderAgrees,
    /// Each lock has at most one positive instantiation
    LockUnique,
    /// Beside a positive instantiation there is no other of that lock
    LockExclusive,
    /// A lock that has said no never says yes
    LockFinal,
    /// Each request channel has at most one unguarded input
    RequestUnique,
    /// Encoding the renamed source gives the renamed encoding
    NameInvariant,
    /// The source can reach success exactly if its translation can
    SuccessSensitive,
    /// The source and its translation can reach the same barbs
    BarbsRespected,
    /// If the translation can reduce for ever, so can the source
    DivergenceReflected,
    /// The translation can match each derivative of the source
    Complete,
    /// Each derivative of the translation matches a derivative of the source
    Sound,
    /// Each derivative of the translation can go on to match a derivative of the source
    WeaklySound,
    /// The source and its translation are weakly reduction bisimilar
    Bisimilar,
    /// The source and its translation are coupled similar
    CoupledSimilar,
    /// Independent steps of the source stay independent in the translation
    Distributable,
    /// Both sides commit the same sequences of events, and agree on success and halting after each
    SameTraces,
}

impl Property {
    /// Every property, in the order in which results are reported.
    pub fn all() -> impl Iterator<Item = Property> {
        Self::value_variants().iter().copied()
    }

    /// Whether the property is claimed of the translation with this coordinator.
    pub fn is_claimed_for(self, coordinator: Coordinator) -> bool {
        match self {
            Property::Sound | Property::Bisimilar => coordinator == Coordinator::Central,
            Property::Distributable => coordinator == Coordinator::Decentral,
            _ => true,
        }
    }
}

/// The name on the command line, such as `lock-unique`.
impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.to_possible_value().ok_or(fmt::Error)?;
        f.pad(value.get_name())
    }
}
