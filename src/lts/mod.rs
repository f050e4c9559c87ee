//! Labelled graphs: search, budgets and equivalences.

pub(crate) mod budget;
pub(crate) mod equivalence;
pub(crate) mod graph;
pub(crate) mod search;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod traces;
