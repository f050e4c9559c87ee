//! The translation from core CSP to pi. It gives exactly the term of `theories/Spec/Encoding.v`.

mod coordinators;
mod inner;
pub(crate) mod notation;
pub(crate) mod reserved;
mod size;

use std::cell::RefCell;
use std::fmt;

use crate::{csp, pi};
pub use size::{DEFAULT_MAX_SIZE, TooLarge, admit, size};

/// Which reading of the paper to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Variant {
    /// The paper's encoding, with hiding and recursion mended
    Repaired,
    /// The paper's encoding as it is printed
    Printed,
}

/// The outer layer, which decides what is committed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Coordinator {
    /// One attempt at a time
    Central,
    /// Any number of attempts at once
    Decentral,
}

impl Coordinator {
    /// Both coordinators.
    pub const ALL: [Coordinator; 2] = [Coordinator::Central, Coordinator::Decentral];
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Variant::Repaired => "repaired",
            Variant::Printed => "printed",
        })
    }
}

impl fmt::Display for Coordinator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Coordinator::Central => "central",
            Coordinator::Decentral => "decentral",
        })
    }
}

/// An encoder for one variant and coordinator. Tests put broken ones in its place.
pub(crate) type Encoder<'a> = &'a dyn Fn(&csp::Term) -> pi::Term;

/// Translates many terms, and keeps what they are likely to have in common.
pub(crate) struct Translator {
    coordinator: Coordinator,
    inner: RefCell<inner::Inner>,
}

impl Translator {
    pub(crate) fn new(variant: Variant, coordinator: Coordinator) -> Self {
        let inner = RefCell::new(inner::Inner::new(variant));
        Translator { coordinator, inner }
    }

    pub(crate) fn encode(&self, source: &csp::Term) -> pi::Term {
        let inner = self.inner.borrow_mut().whole(source);
        match self.coordinator {
            Coordinator::Central => coordinators::central(inner),
            Coordinator::Decentral => coordinators::decentral(inner),
        }
    }
}

/// Translates a closed source term. Repeated parts of the result are shared.
pub fn encode(variant: Variant, coordinator: Coordinator, source: &csp::Term) -> pi::Term {
    Translator::new(variant, coordinator).encode(source)
}

#[cfg(test)]
mod tests {
    use quickcheck::{Arbitrary, Gen};

    use super::*;

    #[test]
    fn a_translator_gives_the_same_term_whatever_it_has_seen_before() {
        for variant in [Variant::Repaired, Variant::Printed] {
            let translator = Translator::new(variant, Coordinator::Central);
            let g = &mut Gen::from_size_and_seed(12, 1);
            for source in (0..500).map(|_| csp::Term::arbitrary(g)) {
                let next = source.transitions().into_iter().map(|(_, next)| next);
                for term in next.chain([source]) {
                    assert!(
                        translator.encode(&term) == encode(variant, Coordinator::Central, &term)
                    );
                }
            }
        }
    }
}
