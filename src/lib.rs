//! Encodes CSP into the asynchronous pi calculus.

#[doc(hidden)]
pub mod cli;
pub mod csp;
pub mod cspm;
pub mod encoding;
pub mod explore;
mod export;
pub mod fuzz;
pub mod pi;
pub mod property;
mod prover;
mod renaming;
