//! Target terms and their reductions, as `theories/Spec/Pi.v` defines them.

mod congruence;
pub(crate) mod machine;
mod name;
mod print;
mod read;
mod substitution;
mod term;
#[cfg(test)]
mod tests;

pub use name::{Name, Role};
pub use term::{Node, Term};
