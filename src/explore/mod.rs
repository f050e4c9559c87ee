//! State spaces, and the properties that they decide.

mod budget;
mod canonical;
mod check;
mod compare;
mod correspondence;
pub(crate) mod draw;
mod equivalence;
mod graph;
mod prune;
mod reductions;
mod replay;
mod search;
mod sharing;
mod source;
mod target;
#[cfg(test)]
mod tests;
mod traces;
mod witness;

pub(crate) use budget::Budget;
pub(crate) use check::{Answer, Checker, Subject, Verdict};
pub(crate) use equivalence::Relation;
pub(crate) use reductions::{Reduction, Reductions};
