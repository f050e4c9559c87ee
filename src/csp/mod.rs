//! Core CSP terms and their steps, as `theories/Spec/Csp.v` defines them.

pub(crate) mod derivation;
pub(crate) mod effort;
mod names;
pub(crate) mod sexp;
pub(crate) mod spelling;
mod steps;
mod term;
mod text;
pub(crate) mod unfolding;

pub use names::{Event, EventSet, Relation, Variable};
pub use steps::Action;
pub use term::{Group, Node, Term};

/// Runs one level of a recursion over a term, on a new stack segment if this one is nearly full.
pub(crate) fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
