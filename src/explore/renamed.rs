//! `name-invariant`: encoding the renamed source gives the renamed encoding.

use crate::encoding::Encoder;
use crate::property::Renaming;
use crate::{csp, pi};

/// The two terms that must be congruent, or bisimilar if the renaming merges events.
pub(crate) struct Renamed {
    pub(crate) before_encoding: pi::Term,
    pub(crate) after_encoding: pi::Term,
}

impl Renamed {
    pub(crate) fn new(source: &csp::Term, renaming: &Renaming, encode: Encoder) -> Self {
        let sigma = |event: &csp::Event| renaming.apply(event);
        Renamed {
            before_encoding: encode(&source.rename_events(&sigma)),
            after_encoding: encode(source).rename_events(&sigma),
        }
    }

    /// What is wrong, if the renaming is injective.
    pub(crate) fn incongruence(&self) -> Option<&'static str> {
        (!self.before_encoding.is_congruent(&self.after_encoding)).then_some(
            "The translation of the renamed source is not congruent to the renamed translation.",
        )
    }
}
