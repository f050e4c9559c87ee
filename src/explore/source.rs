//! The state space of a source term.

use std::time::Duration;

use super::graph::{Facts, Graph, Move, independent_pairs};
use super::witness::Side;
use crate::csp::derivation::Derivation;
use crate::csp::{Action, Node, Term};
use crate::cspm::Components;
use crate::lts::budget::{Budget, Meter};
use crate::lts::graph::{Edge, Numbered};
use crate::lts::search::search;
use crate::lts::system::{Described, Packed};
use crate::machine::story::{Note, Word};
use crate::network::{Alphabet, Compiled, Method, Replay};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SourceRules {
    /// Whether guarded recursion unfolds at once.
    pub(super) unfolds: bool,
    pub(super) finds_independent: bool,
}

fn independent(term: &Term, alphabet: &Alphabet) -> Vec<[Move; 2]> {
    let as_move = |(action, step): (Action, Derivation)| {
        let kind = match step.origin.node() {
            Node::Div => Move::Diverge,
            Node::Internal(..) => Move::Choose,
            Node::Rec(..) => Move::Unfold,
            _ => Move::Commit(alphabet.label(&action)),
        };
        (kind, step.operators)
    };
    let moves: Vec<_> = term
        .derivations(|_| true)
        .into_iter()
        .map(as_move)
        .collect();
    independent_pairs(&moves, |a, b| a.iter().any(|operator| b.contains(operator)))
}

pub(super) struct SourceSystem {
    /// None if a limit was reached before the first state.
    compiled: Option<Compiled>,
    graph: Graph,
    states: Numbered<Packed>,
    /// How long a replay may take.
    patience: Option<Duration>,
}

impl SourceSystem {
    pub(super) fn new(
        start: &Term,
        alphabet: &Alphabet,
        rules: SourceRules,
        budget: Budget,
    ) -> Self {
        let method = if rules.unfolds {
            Method::Unfolded
        } else {
            Method::Exact
        };
        let patience = budget.patience();
        let compiled = Compiled::new(start, &Components::default(), alphabet, method, budget);
        let (graph, states) = match &compiled {
            Ok(compiled) => {
                let space = Described(&compiled.network, |state: &[u64]| Facts {
                    has_success: compiled.network.has_success(state),
                    independent: match rules.finds_independent {
                        true => independent(&compiled.term(state), alphabet),
                        false => Vec::new(),
                    },
                    ..Facts::default()
                });
                search(&space, space.roots(), "the source", budget)
            }
            Err(limit) => (Graph::unexplored(*limit), Numbered::default()),
        };
        SourceSystem {
            compiled: compiled.ok(),
            graph,
            states,
            patience,
        }
    }

    /// The term of each state, in order.
    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        (self.compiled.iter())
            .flat_map(|compiled| self.states.iter().map(|state| compiled.term(state)))
    }
}

impl Side for SourceSystem {
    fn name(&self) -> &'static str {
        "the source"
    }

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn keeps_bisimilarity(&self) -> bool {
        true
    }

    fn replay(&self, path: &[Edge]) -> Option<Vec<Note>> {
        let meter = Meter::lasting(self.patience);
        let mut replay = Replay::start(self.compiled.as_ref()?, &meter)?;
        for edge in path {
            replay.follow(edge.label, &self.states[edge.to as usize])?;
        }
        let steps = replay
            .steps
            .iter()
            .filter(|step| !step.components.is_empty());
        let notes = (1..)
            .zip(steps)
            .map(|(count, step)| Note::of_process(count, Word::Performed, step.action.spell()));
        Some(notes.collect())
    }

    /// Nothing is minimised, so the last term has just the steps of the last state.
    fn replay_to_rest(&self, path: &[Edge]) -> Option<Vec<Note>> {
        self.replay(path)
    }
}
