//! The claims about a source term and its translation.

mod released;
mod renaming;

use std::fmt;

use crate::encoding::Coordinator;
pub use released::Property;
pub use renaming::Renaming;

/// A claim about a source term and its translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Claim {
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
    /// If after some trace the translation can take silent steps for ever, so can the source
    LivelockReflected,
    /// The source and its translation weakly simulate each other, event for event
    LabelledSimilar,
    /// The source and its translation are weakly bisimilar, event for event
    LabelledBisimilar,
    /// After each trace, the stable states of both sides offer the same sets of events
    SameFailures,
}

/// What a claim is about, which settles who can decide it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ClaimKind {
    /// This program's encoder. Only a prover can tell.
    Encoder,
    /// The locks and requests in every state of the translation. One run can refute it.
    Lock,
    /// The translations of a source and of its renaming.
    Renaming,
    /// The state spaces of the source and of its translation.
    Behaviour,
}

impl Claim {
    pub(crate) const ALL: [Self; 20] = [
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
        Self::LivelockReflected,
        Self::LabelledSimilar,
        Self::LabelledBisimilar,
        Self::SameFailures,
    ];

    /// Every claim, in the order in which results are reported.
    pub fn all() -> impl Iterator<Item = Claim> {
        Self::ALL.into_iter()
    }

    /// Where the claim stands in a report.
    pub(crate) fn place(self) -> usize {
        Self::all().take_while(|&other| other != self).count()
    }

    /// What the claim is about.
    pub fn kind(self) -> ClaimKind {
        use Claim::*;
        match self {
            EncoderAgrees => ClaimKind::Encoder,
            LockUnique | LockExclusive | LockFinal | RequestUnique => ClaimKind::Lock,
            NameInvariant => ClaimKind::Renaming,
            SuccessSensitive | BarbsRespected | DivergenceReflected | Complete | Sound
            | WeaklySound | Bisimilar | CoupledSimilar | Distributable | SameTraces
            | LivelockReflected | LabelledSimilar | LabelledBisimilar | SameFailures => {
                ClaimKind::Behaviour
            }
        }
    }

    /// Whether the claim is made of the translation with this coordinator.
    pub fn is_claimed_for(self, coordinator: Coordinator) -> bool {
        match self {
            Claim::Sound | Claim::Bisimilar | Claim::LabelledBisimilar | Claim::SameFailures => {
                coordinator == Coordinator::Central
            }
            Claim::Distributable => coordinator == Coordinator::Decentral,
            _ => true,
        }
    }

    /// Whether `check` decides it unasked. A lock claim needs every interleaving, which is slow.
    pub fn is_checked_by_default(self) -> bool {
        matches!(self.kind(), ClaimKind::Renaming | ClaimKind::Behaviour)
    }
}

/// The name on the command line, such as `lock-unique`.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&kebab_case(&format!("{self:?}")))
    }
}

/// `LockUnique` as `lock-unique`.
pub(crate) fn kebab_case(name: &str) -> String {
    let letters = name.char_indices().flat_map(|(place, letter)| {
        let hyphen = (place > 0 && letter.is_ascii_uppercase()).then_some('-');
        hyphen.into_iter().chain([letter.to_ascii_lowercase()])
    });
    letters.collect()
}
