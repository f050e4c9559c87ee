//! The states of a core term, as a labelled graph.

mod alphabet;

pub(crate) use alphabet::Alphabet;
