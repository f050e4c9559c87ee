//! State spaces, and the properties that they decide.

mod canonical;
mod check;
pub(crate) mod compare;
mod correspondence;
mod prune;
mod reductions;
pub(crate) mod renamed;
mod replay;
mod sharing;
mod source;
mod target;
#[cfg(test)]
mod tests;
pub(crate) mod witness;

pub(crate) use crate::lts::budget::Budget;
pub(crate) use crate::lts::equivalence::Relation;
pub(crate) use check::{Answer, Checker, Subject, Verdict};
pub(crate) use reductions::{Reduction, Reductions};
