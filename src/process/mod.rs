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
mod division;
mod operator;
mod recursion;
pub(crate) mod rules;
mod semantics;
mod sketch;
mod tidy;
mod watchdog;

pub(crate) use self::core::{Alphabet, CoreTerms};
pub(crate) use definitions::{Call, Definitions, Images, Lookup, Written};
pub(crate) use derivation::{Address, Constituent, Derivation};
pub(crate) use division::{Division, Share};
pub(crate) use operator::{
    Binary, Compression, Events, Op, Point, Priority, Relabelling, Unary, Watchdog,
};
pub(crate) use semantics::{AnySemantics, Semantics};
pub(crate) use sketch::channel_of;
