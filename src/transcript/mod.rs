//! Processes as the terms of theories/Spec/Full.v: a model's own operators, with its data
//! evaluated. A lemma about a model is a lemma about this, so **this module is trusted**.
//!
//! It makes three changes, and none of them to behaviour. A compression is left out. A choice of
//! many becomes choices of two, in which neighbouring prefixes are one `Offer`. A set or a renaming
//! keeps only the events that its operands may have.

mod alphabet;
mod survey;
mod write;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::csp::Event;
use crate::fault::Result;
use crate::lts::graph::{Label, Numbered};
use crate::process::{AnySemantics, Binary, Point, Unary};
pub(crate) use survey::Reach;

/// A term, by its place in [`Transcript::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(pub u32);

/// The constructors of `term`. Sets and relations are places in the transcript's own tables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constructor {
    Stop,
    Skip,
    Div,
    /// By the place of the definition.
    Call(usize),
    Offer(Arc<[(Label, TermId)]>),
    Either(Arc<[TermId]>),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
}

#[derive(Clone, Debug)]
pub(crate) struct TranscribedDefinition {
    /// The call in the model, such as `PHIL(2)`. A part that is merely shared or deep has none.
    pub name: Option<String>,
    /// Or why it is left open. A lemma then holds whatever the body is.
    pub body: std::result::Result<TermId, String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Transcript {
    /// Each after its operands.
    pub nodes: Numbered<Constructor>,
    pub definitions: Vec<TranscribedDefinition>,
    /// The first is the empty one, as `Events::NONE` says.
    pub sets: Numbered<Vec<Label>>,
    pub relations: Numbered<Vec<(Label, Label)>>,
    /// The name of each label that occurs, and of termination. No two are the same.
    pub events: FxHashMap<Label, Event>,
    /// The terms that the model compresses.
    pub compressed: FxHashSet<TermId>,
}

impl Constructor {
    pub fn operands(&self) -> Vec<TermId> {
        match self {
            Constructor::Stop | Constructor::Skip | Constructor::Div | Constructor::Call(_) => {
                Vec::new()
            }
            Constructor::Offer(branches) => branches.iter().map(|(_, next)| *next).collect(),
            Constructor::Either(options) => options.to_vec(),
            Constructor::Unary(_, p) => vec![*p],
            Constructor::Binary(_, p, q) => vec![*p, *q],
        }
    }
}

impl Transcript {
    /// The terms of `processes`. One that is too large, or endless, is written as far as a search
    /// of `most_states` states reaches.
    pub fn new(
        semantics: &mut AnySemantics,
        processes: &[(Point, Reach)],
        most_states: usize,
    ) -> Result<(Self, Vec<TermId>)> {
        let graph = survey::survey(semantics, processes, most_states)?;
        let alphabets = alphabet::alphabets(&graph, &mut semantics.definitions)?;
        let roots = Vec::from_iter(processes.iter().map(|(root, _)| *root));
        write::write(&graph, &alphabets, &roots, &mut semantics.definitions)
    }

    pub fn node(&self, term: TermId) -> &Constructor {
        &self.nodes[term.0 as usize]
    }

    pub fn add(&mut self, node: Constructor) -> TermId {
        TermId(self.nodes.insert_full(node).0 as u32)
    }

    /// Whether some definition has no body.
    pub fn is_open(&self) -> bool {
        self.definitions.iter().any(|each| each.body.is_err())
    }

    /// About how many symbols Coq has to read.
    pub fn size(&self) -> usize {
        let operands = self.nodes.iter().map(|node| 1 + node.operands().len());
        let listed = self.sets.iter().map(Vec::len);
        let pairs = self.relations.iter().map(|pairs| 3 * pairs.len());
        operands.chain(listed).chain(pairs).sum()
    }
}
