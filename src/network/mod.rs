//! The states of a process as a few packed words, found as far as a search asks for them.
//!
//! The [`Compiler`] makes a `plan` of a process: operators over `table`s of small components, which
//! it minimises, and over *slots*, which are filled on demand. A [`Network`] is a plan with a place
//! in the state for each part. Parallels, hidings, renamings and `chase` over tables become synchronisation
//! `vectors`. Every other operator is a node that applies its rule to its operands' moves.
//!
//! A slot holds a control point. If a large parallel runs in that point, the slot opens a
//! *format*: a network of its own, in bits that all formats of the slot share. When an operator
//! at the top of a format is resolved, the slot moves on, and those bits are cleared.

mod assembly;
mod chase;
mod compiler;
mod fire;
mod growth;
mod layout;
mod moves;
mod plan;
mod probe;
mod reduce;
mod replay;
mod script;
mod sieve;
mod stubborn;
mod table;
mod tree;
mod vectors;

pub(crate) use compiler::{Compiler, Granularity, Memo};
pub(crate) use plan::Scrutiny;
pub(crate) use replay::{Run, replay};
pub(crate) use stubborn::{Kept, Stubborn};
pub(crate) use tree::Network;

use crate::fault::Result;
use crate::lts::budget::Budget;
use crate::lts::graph::Graph;
use crate::lts::minimise::{Divergence, minimise};
use crate::lts::unfolding::Unfolding;
use crate::process::{AnySemantics, Point};

/// All states of `point`, with its compressions carried out, up to divergence-preserving weak
/// bisimilarity.
pub(crate) fn minimal_graph(
    semantics: &mut AnySemantics,
    point: Point,
    budget: Budget,
) -> Result<Graph> {
    let (mut memo, meter) = (Memo::default(), budget.meter());
    let mut compiler = Compiler::new(semantics, &mut memo, budget);
    let network = compiler.network(point, Scrutiny::Stability, true)?;
    let mut unfolding = Unfolding::new(network, false, budget.max_states);
    unfolding.complete(&mut compiler, &meter, |_| true)?;
    let graph = unfolding.into_parts().1.graph;
    Ok(minimise(&graph, Divergence::Preserved, &meter)?.quotient)
}
