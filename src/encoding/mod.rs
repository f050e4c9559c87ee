//! The translation from core CSP to pi. It gives exactly the term of `theories/Spec/Encoding.v`.

mod coordinators;
mod inner;
pub(crate) mod notation;
pub(crate) mod reserved;

use std::fmt;

use crate::{csp, pi};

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
pub(crate) type Encoder<'a> = &'a (dyn Fn(&csp::Term) -> pi::Term + Sync);

/// Translates a closed source term. Repeated parts of the result are shared.
pub fn encode(variant: Variant, coordinator: Coordinator, source: &csp::Term) -> pi::Term {
    let inner = inner::Inner::new(variant, source.events()).translate(source);
    match coordinator {
        Coordinator::Central => coordinators::central(inner),
        Coordinator::Decentral => coordinators::decentral(inner),
    }
}
