//! Labelled graphs: search, budgets, minimisation and equivalences. Knows neither calculus.

pub(crate) mod budget;
pub(crate) mod cycles;
pub(crate) mod equivalence;
pub(crate) mod graph;
mod memory;
pub(crate) mod minimise;
pub(crate) mod search;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod traces;
pub(crate) mod weak;
