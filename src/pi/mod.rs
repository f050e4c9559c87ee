//! Target terms, as `theories/Spec/Pi.v` defines them.

mod congruence;
mod name;
mod print;
mod read;
mod substitution;
mod term;

pub use name::{Name, Role};
pub use term::{Node, Term};
