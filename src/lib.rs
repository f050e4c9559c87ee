//! Encodes CSP into the asynchronous pi calculus, as *Encoding CSP into CCS* (Hatzel, Wagner,
//! Peters and Nestmann) does. The `csp2ccs` command also has Coq prove the encoding's properties.
//!
//! [`cspm`] reads a model and lowers it to a [`csp::Term`], which [`encoding::encode`] translates
//! into a [`pi::Term`].
//!
//! ```
//! use csp2ccs::cspm::{self, Input, Limits, Wanted};
//! use csp2ccs::encoding::{Coordinator, Variant, encode};
//!
//! let text = "channel coin, tea\nMAIN = coin -> tea -> STOP";
//! let input = Input::from_bytes("machine.csp", text.as_bytes());
//! let main = cspm::load(&input, &[], Wanted::First, &Limits::default())?.remove(0);
//! let source = main.term?;
//! assert_eq!(source.to_sexp(), "(csp 1 (sum (coin (sum (tea stop)))))");
//!
//! let target = encode(Variant::Repaired, Coordinator::Central, &source);
//! assert!(target.to_string().contains("act<ev:coin,r,l,s_0>"));
//! # Ok::<(), cspm::Error>(())
//! ```

#![warn(missing_docs)]

#[doc(hidden)]
pub mod cli;
pub mod csp;
pub mod cspm;
pub mod encoding;
pub mod explore;
mod export;
pub mod fuzz;
mod lts;
mod machine;
mod network;
pub mod pi;
pub mod property;
mod prover;
mod report;

pub use lts::budget::Bounds;
