//! The states of a core term, as a network of automata.
//!
//! The parallels, hidings and renamings at the top of a term never change. Their operands become
//! automata, and the operators become rules that say which automata move together on which event.
//! A state is then a few packed words.

mod alphabet;
mod compile;
mod component;
mod lift;
mod replay;
mod rules;
mod scaffold;
#[cfg(test)]
mod tests;

pub(crate) use alphabet::Alphabet;
pub(crate) use compile::{Compiled, Method};
pub(crate) use replay::Replay;
pub use replay::Transition;
