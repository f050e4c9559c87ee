//! The claims of the first release, as an enum that programs may match exhaustively.

use std::fmt;

use super::Claim;
use crate::encoding::Coordinator;

/// A fixed part of [`Claim`]. Every function that takes a claim takes `property.into()`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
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
    pub(crate) const ALL: [Self; 16] = [
        Self::EncoderAgrees,
        Self::LockUnique,
        Self::LockExclusive,
        Self::LockFinal,
        Self::RequestUnique,
        Self::NameInvariant,
        Self::SuccessSensitive,
        Self::BarbsRespected,
        Self::DivergenceReflected,
        Self::Complete,
        Self::Sound,
        Self::WeaklySound,
        Self::Bisimilar,
        Self::CoupledSimilar,
        Self::Distributable,
        Self::SameTraces,
    ];

    /// Every property, in the order in which results are reported.
    pub fn all() -> impl Iterator<Item = Property> {
        Self::ALL.into_iter()
    }

    /// Whether the property is claimed of the translation with this coordinator.
    pub fn is_claimed_for(self, coordinator: Coordinator) -> bool {
        Claim::from(self).is_claimed_for(coordinator)
    }
}

/// The name on the command line, such as `lock-unique`.
impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Claim::from(*self).fmt(f)
    }
}

impl From<Property> for Claim {
    fn from(property: Property) -> Self {
        match property {
            Property::EncoderAgrees => Claim::EncoderAgrees,
            Property::LockUnique => Claim::LockUnique,
            Property::LockExclusive => Claim::LockExclusive,
            Property::LockFinal => Claim::LockFinal,
            Property::RequestUnique => Claim::RequestUnique,
            Property::NameInvariant => Claim::NameInvariant,
            Property::SuccessSensitive => Claim::SuccessSensitive,
            Property::BarbsRespected => Claim::BarbsRespected,
            Property::DivergenceReflected => Claim::DivergenceReflected,
            Property::Complete => Claim::Complete,
            Property::Sound => Claim::Sound,
            Property::WeaklySound => Claim::WeaklySound,
            Property::Bisimilar => Claim::Bisimilar,
            Property::CoupledSimilar => Claim::CoupledSimilar,
            Property::Distributable => Claim::Distributable,
            Property::SameTraces => Claim::SameTraces,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_property_and_its_claim_have_one_name() {
        for property in Property::all() {
            let name = crate::property::kebab_case(&format!("{property:?}"));
            let claim = Claim::from(property);
            assert_eq!(claim.to_string(), name);
            assert_eq!(
                serde_json::json!([property, claim]),
                serde_json::json!([name, name])
            );
        }
    }
}
