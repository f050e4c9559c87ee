//! Encodes CSP into the asynchronous pi calculus.

pub mod cli;
pub mod csp;
pub mod cspm;
pub mod encoding;
pub mod explore;
pub mod export;
pub mod fuzz;
pub mod pi;
pub mod property;
pub mod prover;
