//! Target terms and their reductions, as `theories/Spec/Pi.v` defines them.

mod name;
mod print;
mod term;

pub use name::{Name, Role};
pub use term::{Node, Term};
