//! Full CSP as FDR means it: its operators, and their rules. Knows neither CSPM's syntax nor the
//! paper's encoding.
//!
//! A process is a [`Point`] in a graph that some [`Definitions`] unfold on demand. `rules` says
//! what each operator makes of its operands' steps, for whatever kind of step. [`Semantics`]
//! applies that to points, which gives the *plain rules*, and `network` applies it to packed
//! states.

mod core;
mod definitions;
mod derivation;
mod operator;
mod recursion;
pub(crate) mod rules;
mod semantics;
mod tidy;
mod watchdog;

pub(crate) use self::core::{Alphabet, CoreTerms};
pub(crate) use definitions::{Call, Definitions, Images, Lookup};
pub(crate) use derivation::{Address, Constituent};
pub(crate) use operator::{
    Binary, Compression, Events, Op, Point, Priority, Relabelling, Unary, Watchdog,
};
pub(crate) use semantics::{AnySemantics, Semantics};
