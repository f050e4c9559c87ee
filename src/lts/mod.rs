//! Labelled graphs: search, budgets, minimisation, equivalences and refinement.
//! Knows neither calculus.

pub(crate) mod automaton;
pub(crate) mod budget;
pub(crate) mod compress;
pub(crate) mod cycles;
pub(crate) mod equivalence;
pub(crate) mod follower;
pub(crate) mod graph;
mod memory;
pub(crate) mod minimise;
pub(crate) mod normal;
pub(crate) mod observer;
mod refinement;
pub(crate) mod search;
mod store;
mod subsets;
pub(crate) mod sweep;
pub(crate) mod system;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod traces;
pub(crate) mod unfolding;
pub(crate) mod weak;
