//! The translation from core CSP to pi. It gives exactly the term of `theories/Spec/Encoding.v`.

mod coordinators;
mod inner;
mod memo;
pub(crate) mod notation;
pub(crate) mod reserved;
mod size;
mod variants;

use std::cell::RefCell;
use std::fmt;

use crate::lts::budget::{Limit, Meter};
use crate::{csp, pi};
pub use size::{DEFAULT_MAX_SIZE, TooLarge, admit, size};

/// Which reading of the paper to follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Variant {
    /// The paper's encoding, with hiding and recursion mended
    Repaired,
    /// The paper's encoding as it is printed
    Printed,
}

/// The outer layer, which decides what is committed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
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
pub(crate) type Encoder<'a> = Box<dyn Fn(&csp::Term, &Meter) -> Result<pi::Term, Limit> + 'a>;

/// An encoder that keeps what its terms are likely to have in common.
pub(crate) fn encoder(variant: Variant, coordinator: Coordinator) -> Encoder<'static> {
    let memo = RefCell::new(memo::Translated::new(variant));
    let outer = match coordinator {
        Coordinator::Central => coordinators::central,
        Coordinator::Decentral => coordinators::decentral,
    };
    Box::new(move |source, meter| memo.borrow_mut().translate(source, meter).map(outer))
}

/// Translates a closed source term. Repeated parts of the result are shared. [`size`] tells in
/// advance how large it is.
pub fn encode(variant: Variant, coordinator: Coordinator, source: &csp::Term) -> pi::Term {
    encoder(variant, coordinator)(source, &Meter::unlimited()).expect("nothing limits it")
}

#[cfg(test)]
mod tests {
    use quickcheck::{Arbitrary, Gen};

    use super::*;

    #[test]
    fn a_translator_gives_the_same_term_whatever_it_has_seen_before() {
        for variant in [Variant::Repaired, Variant::Printed] {
            let translator = encoder(variant, Coordinator::Central);
            let g = &mut Gen::from_size_and_seed(12, 1);
            for source in (0..500).map(|_| csp::Term::arbitrary(g)) {
                let next = source.transitions().into_iter().map(|(_, next)| next);
                for term in next.chain([source]) {
                    assert!(
                        translator(&term, &Meter::unlimited()).unwrap()
                            == encode(variant, Coordinator::Central, &term)
                    );
                }
            }
        }
    }
}
