//! One automaton of a network.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::Alphabet;
use super::rules::Network;
use crate::csp::effort::is_manageable;
use crate::csp::unfolding::Unfolder;
use crate::csp::{Term, deep};
use crate::lts::budget::{Limit, Meter};
use crate::lts::cycles::Knots;
use crate::lts::graph::{Edge, Graph, Label, Numbered, State};
use crate::lts::system::Packed;

/// The states of a term, found as they are asked for. There may be no end of them.
pub(super) struct Walk {
    alphabet: Alphabet,
    /// Whether guarded recursion unfolds at once.
    unfolds: bool,
    known: Mutex<Walked>,
}

struct Walked {
    terms: Numbered<Term>,
    edges: Vec<Option<Arc<[Edge]>>>,
}

impl Walk {
    /// `start` is unfolded already.
    pub(super) fn new(start: Term, alphabet: &Alphabet, unfolds: bool) -> Self {
        let (terms, edges) = (Numbered::from_iter([start]), vec![None]);
        Walk {
            alphabet: alphabet.clone(),
            unfolds,
            known: Mutex::new(Walked { terms, edges }),
        }
    }

    fn known(&self) -> MutexGuard<'_, Walked> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn term(&self, state: State) -> Term {
        self.known().terms[state as usize].clone()
    }

    /// In order of label. The numbers of the states depend on the threads, but the order does not.
    pub(super) fn edges(
        &self,
        state: State,
        unfolder: &mut Unfolder,
        meter: &Meter,
    ) -> Result<Arc<[Edge]>, Limit> {
        if let Some(edges) = &self.known().edges[state as usize] {
            return Ok(edges.clone());
        }
        let term = self.term(state);
        if !is_manageable(&term, meter.max_state_size) {
            return Err(Limit::StateSize);
        }
        let mut steps: Vec<(Label, Term)> = Vec::new();
        for (action, next) in term.transitions() {
            meter.check()?;
            let next = if self.unfolds {
                unfolder.settle(&next)
            } else {
                next
            };
            steps.push((self.alphabet.label(&action), next));
        }
        steps.sort_by_key(|(label, _)| *label);
        let known = &mut *self.known();
        let number = |(label, next): (Label, Term)| Edge {
            label,
            to: known.terms.insert_full(next).0 as State,
        };
        let edges: Numbered<Edge> = steps.into_iter().map(number).collect();
        let edges: Arc<[Edge]> = edges.into_iter().collect();
        known.edges.resize(known.terms.len(), None);
        known.edges[state as usize] = Some(edges.clone());
        Ok(edges)
    }

    /// Walks to the end, which there must be.
    pub(super) fn finish(
        self,
        unfolder: &mut Unfolder,
        meter: &Meter,
    ) -> Result<(Graph, Vec<Term>), Limit> {
        let mut edges: Vec<Vec<Edge>> = Vec::new();
        while edges.len() < self.known().terms.len() {
            edges.push(self.edges(edges.len() as State, unfolder, meter)?.to_vec());
        }
        let terms = self.known().terms.iter().cloned().collect();
        Ok((Graph::of_edges(edges), terms))
    }
}

/// A part of the network that was explored by itself, and its classes.
pub(super) struct Subsystem {
    pub(super) network: Network,
    pub(super) graph: Graph,
    pub(super) states: Numbered<Packed>,
    pub(super) class_of: Vec<State>,
    /// `graph.internal_components()`, once a divergence is traced.
    pub(super) knots: OnceLock<Knots>,
}

impl Drop for Subsystem {
    fn drop(&mut self) {
        deep(|| self.network.slots.clear());
    }
}

/// A *leaf* is an operand of the operators that never change. They are numbered from left to right.
pub(super) enum Automaton {
    /// A sequential leaf, with the term of each state.
    Table {
        leaf: usize,
        graph: Graph,
        terms: Vec<Term>,
    },
    /// A leaf whose own parallels, hidings and renamings come and go.
    Walked { leaf: usize, walk: Walk },
    /// Several leaves, or one, divided by divergence-preserving branching bisimilarity.
    Minimal { quotient: Graph, of: Box<Subsystem> },
}

impl Automaton {
    /// Its graph, if that is known in advance.
    pub(super) fn graph(&self) -> Option<&Graph> {
        match self {
            Automaton::Table { graph, .. }
            | Automaton::Minimal {
                quotient: graph, ..
            } => Some(graph),
            Automaton::Walked { .. } => None,
        }
    }

    /// If it is one leaf, its number and its term in `state`.
    pub(super) fn leaf(&self, state: State) -> Option<(usize, Term)> {
        match self {
            Automaton::Table { leaf, terms, .. } => Some((*leaf, terms[state as usize].clone())),
            Automaton::Walked { leaf, walk } => Some((*leaf, walk.term(state))),
            Automaton::Minimal { .. } => None,
        }
    }

    /// Minimisation does not look at success.
    pub(super) fn may_succeed(&self) -> bool {
        match self {
            Automaton::Table { terms, .. } => terms.iter().any(Term::has_success),
            Automaton::Walked { .. } => true,
            Automaton::Minimal { .. } => false,
        }
    }
}
