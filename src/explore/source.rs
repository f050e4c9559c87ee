//! The state space of a source term.

use rustc_hash::FxHashSet;

use super::graph::{Facts, Graph, Move, independent_pairs};
use super::witness::Side;
use crate::csp::derivation::Derivation;
use crate::csp::effort::is_manageable;
use crate::csp::unfolding::Unfolder;
use crate::csp::{Action, Node, Term};
use crate::lts::budget::{Budget, Limit, Meter};
use crate::lts::graph::{Edge, Label, Numbered};
use crate::lts::search::{Space, search};
use crate::machine::story::{Note, Word};
use crate::network::Alphabet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SourceRules {
    /// Whether guarded recursion unfolds at once.
    pub(super) unfolds: bool,
    pub(super) finds_independent: bool,
}

struct Source {
    alphabet: Alphabet,
    rules: SourceRules,
}

impl Source {
    fn settle(&self, term: &Term, unfolder: &mut Unfolder) -> Term {
        match self.rules.unfolds {
            true => unfolder.settle(term),
            false => term.clone(),
        }
    }

    fn independent(&self, term: &Term) -> Vec<[Move; 2]> {
        let as_move = |(action, step): (Action, Derivation)| {
            let kind = match step.origin.node() {
                Node::Div => Move::Diverge,
                Node::Internal(..) => Move::Choose,
                Node::Rec(..) => Move::Unfold,
                _ => Move::Commit(self.alphabet.label(&action)),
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
}

impl Space for Source {
    type Key = Term;
    type Content = ();
    type Facts = Facts;
    type Scratch = Unfolder;

    fn expand(
        &self,
        (term, ()): &(Term, ()),
        unfolder: &mut Unfolder,
        meter: &Meter,
        mut successor: impl FnMut(Label, Term, &dyn Fn()),
    ) -> Result<Facts, Limit> {
        if !is_manageable(term, meter.max_state_size) {
            return Err(Limit::StateSize);
        }
        for (action, next) in term.transitions() {
            meter.check()?;
            successor(
                self.alphabet.label(&action),
                self.settle(&next, unfolder),
                &|| (),
            );
        }
        let independent = self.rules.finds_independent.then(|| self.independent(term));
        Ok(Facts {
            has_success: term.has_success(),
            independent: independent.unwrap_or_default(),
            ..Facts::default()
        })
    }
}

pub(super) struct SourceSystem {
    space: Source,
    start: Term,
    graph: Graph,
    pub(super) terms: Numbered<Term>,
}

impl SourceSystem {
    pub(super) fn new(
        start: &Term,
        alphabet: &Alphabet,
        rules: SourceRules,
        budget: Budget,
    ) -> Self {
        let (alphabet, start) = (alphabet.clone(), start.clone());
        let space = Source { alphabet, rules };
        let root = space.settle(&start, &mut Unfolder::default());
        let (graph, terms) = search(&space, vec![(root, ())], "the source", budget);
        SourceSystem {
            space,
            start,
            graph,
            terms,
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.terms.iter().cloned()
    }

    /// Whether real internal steps lead from `term` to `goal`, each of them an unfolding.
    fn unfolds_to(&self, mut term: Term, goal: &Term, unfolder: &mut Unfolder) -> bool {
        let mut seen: FxHashSet<Term> = FxHashSet::default();
        while term != *goal {
            seen.insert(term.clone());
            let next = term.transitions().into_iter().find(|(action, next)| {
                *action == Action::Tau
                    && !seen.contains(next)
                    && self.space.settle(next, unfolder) == *goal
            });
            match next {
                Some((_, next)) => term = next,
                None => return false,
            }
        }
        true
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

    fn replay_to_rest(&self, path: &[Edge]) -> Option<Vec<Note>> {
        self.replay(path)
    }

    fn replay(&self, path: &[Edge]) -> Option<Vec<Note>> {
        let unfolder = &mut Unfolder::default();
        let mut term = self.terms.first()?;
        self.unfolds_to(self.start.clone(), term, unfolder)
            .then_some(())?;
        let mut notes = Vec::new();
        for (place, edge) in path.iter().enumerate() {
            let goal = &self.terms[edge.to as usize];
            let (action, _) = term.transitions().into_iter().find(|(action, next)| {
                self.space.alphabet.label(action) == edge.label
                    && self.space.settle(next, unfolder) == *goal
                    && self.unfolds_to(next.clone(), goal, unfolder)
            })?;
            notes.push(Note::of_process(place + 1, Word::Performed, action.spell()));
            term = goal;
        }
        Some(notes)
    }
}
