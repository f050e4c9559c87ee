//! Encodes CSP into the asynchronous pi calculus.

#[doc(hidden)]
pub mod cli;
pub mod csp;
pub mod cspm;
pub mod encoding;
mod explore;
mod export;
mod fuzz;
pub mod pi;
pub mod property;
mod prover;
mod renaming;
