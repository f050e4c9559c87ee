//! The state space of a source term.

use rustc_hash::FxHashSet;

use super::witness::Side;
use crate::csp::effort::is_manageable;
use crate::csp::unfolding::Unfolder;
use crate::csp::{Action, Node, Term, deep};
use crate::lts::budget::{Budget, Limit, Meter};
use crate::lts::graph::{Alphabet, Edge, Facts, Graph, Label, Move, Numbered, independent_pairs};
use crate::lts::search::{Space, search};
use crate::machine::story::{Note, Word, spell};

/// A step of a term: its action if it is an event, and the operators that it uses up.
struct Use {
    kind: Result<Action, Move>,
    operators: Vec<usize>,
}

/// The steps of `term`. `count` numbers its unguarded operators.
fn uses(term: &Term, count: &mut usize) -> Vec<Use> {
    *count += 1;
    let own = *count;
    let alone = |kind: Result<Action, Move>| Use {
        kind,
        operators: vec![own],
    };
    let event = |step: &Use| match &step.kind {
        Ok(Action::Visible(event)) => Some(event.clone()),
        _ => None,
    };
    deep(|| match term.node() {
        Node::Stop | Node::Success | Node::Var(_) => Vec::new(),
        Node::Div => vec![alone(Err(Move::Diverge))],
        Node::Internal(..) => vec![alone(Err(Move::Choose))],
        Node::Rec(..) => vec![alone(Err(Move::Unfold))],
        Node::Sum(branches) => (branches.iter())
            .map(|(event, _)| alone(Ok(Action::Visible(event.clone()))))
            .collect(),
        Node::Hide(hidden, p) => {
            let mut steps = uses(p, count);
            for step in &mut steps {
                if event(step).is_some_and(|event| hidden.contains(&event)) {
                    step.kind = Ok(Action::Tau);
                }
            }
            steps
        }
        Node::Rename(relation, p) => {
            let renamed = |step: Use| match event(&step) {
                None => vec![step],
                Some(old) => (relation.images(&old).iter())
                    .map(|new| Use {
                        kind: Ok(Action::Visible(new.clone())),
                        operators: step.operators.clone(),
                    })
                    .collect(),
            };
            uses(p, count).into_iter().flat_map(renamed).collect()
        }
        Node::Parallel(shared, p, q) => {
            let is_joint = |step: &Use| event(step).is_some_and(|event| shared.contains(&event));
            let [(left, mut steps), (right, others)] = [p, q].map(|side| {
                uses(side, count)
                    .into_iter()
                    .partition::<Vec<Use>, _>(is_joint)
            });
            steps.extend(others);
            for first in &left {
                let partners = right.iter().filter(|second| second.kind == first.kind);
                steps.extend(partners.map(|second| Use {
                    kind: first.kind.clone(),
                    operators: [&first.operators[..], &second.operators].concat(),
                }));
            }
            steps
        }
    })
}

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
        let as_move = |step: Use| {
            let commit = |action: Action| Move::Commit(self.alphabet.label(&action));
            (step.kind.map_or_else(|other| other, commit), step.operators)
        };
        let moves: Vec<_> = uses(term, &mut 0).into_iter().map(as_move).collect();
        independent_pairs(&moves, |a, b| a.iter().any(|operator| b.contains(operator)))
    }
}

impl Space for Source {
    type Key = Term;
    type Content = ();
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
            notes.push(Note::of_process(place + 1, Word::Performed, spell(&action)));
            term = goal;
        }
        Some(notes)
    }
}
