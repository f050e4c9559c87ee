//! `name-invariant`: encoding the renamed source gives the renamed encoding.

use crate::encoding::Encoder;
use crate::lts::budget::{Limit, Meter};
use crate::property::Renaming;
use crate::{csp, pi};

/// The two terms that must be congruent, or bisimilar if the renaming merges events.
pub(crate) struct Renamed {
    pub(crate) before_encoding: pi::Term,
    pub(crate) after_encoding: pi::Term,
}

impl Renamed {
    pub(crate) fn new(
        source: &csp::Term,
        renaming: &Renaming,
        encode: &Encoder,
        meter: &Meter,
    ) -> Result<Self, Limit> {
        let sigma = |event: &csp::Event| renaming.apply(event);
        Ok(Renamed {
            before_encoding: encode(&source.rename_events(&sigma), meter)?,
            after_encoding: encode(source, meter)?.rename_events(&sigma, meter)?,
        })
    }

    /// What is wrong, if the renaming is injective.
    pub(crate) fn incongruence(&self) -> Option<&'static str> {
        (!self.before_encoding.is_congruent(&self.after_encoding)).then_some(
            "The translation of the renamed source is not congruent to the renamed translation.",
        )
    }
}
