//! The state space of a source term.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::graph::{FactGraph, Facts, StepKind, independent_pairs};
use super::witness::Compared;
use crate::csp::derivation::CoreDerivation;
use crate::csp::effort::is_manageable;
use crate::csp::{Action, Node, Term};
use crate::fault::Result;
use crate::lts::budget::{Budget, Limit, Meter};
use crate::lts::graph::{Edge, State};
use crate::lts::observer::{Ending, Finding};
use crate::lts::unfolding::Unfolding;
use crate::machine::story::{Note, Word};
use crate::network::{Compiler, Memo, Network, Scrutiny, replay};
use crate::process::{Alphabet, CoreTerms, Definitions, Point, Semantics};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SourceRules {
    /// Whether guarded recursion unfolds at once.
    pub(super) unfolds: bool,
    pub(super) finds_independent: bool,
}

fn independent(term: &Term, alphabet: &Alphabet) -> Vec<[StepKind; 2]> {
    let as_move = |(action, step): (Action, CoreDerivation)| {
        let kind = match step.origin.node() {
            Node::Div => StepKind::Diverge,
            Node::Internal(..) => StepKind::Choose,
            Node::Rec(..) => StepKind::Unfold,
            _ => StepKind::Commit(alphabet.label(&action)),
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

fn mentions_success(term: &Term) -> bool {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        if matches!(term.node(), Node::Success) {
            return true;
        }
        pending.extend(
            term.node()
                .children()
                .into_iter()
                .filter(|child| seen.insert(*child)),
        );
    }
    false
}

pub(super) struct SourceSystem {
    semantics: Mutex<Semantics<CoreTerms>>,
    start: Point,
    /// None if a limit was reached before the first state.
    states: Option<Unfolding<Network>>,
    graph: FactGraph,
    /// How long a replay may take.
    patience: Option<Duration>,
}

impl SourceSystem {
    pub(super) fn new(
        source: &Term,
        alphabet: &Alphabet,
        rules: SourceRules,
        budget: Budget,
    ) -> Self {
        let (patience, meter) = (budget.patience(), budget.meter());
        let mut semantics = Semantics::new(CoreTerms::new(
            alphabet.clone(),
            rules.unfolds,
            budget.meter(),
        ));
        let (start, mut memo) = (semantics.definitions.point(source), Memo::default());
        let mut compiler = Compiler::new(&mut semantics, &mut memo, budget);
        let (states, explored) = match compiler.network(start, Scrutiny::States, true) {
            Ok(network) => {
                let mut states = Unfolding::new(network, false, budget.max_states);
                let explored = states.complete(&mut compiler, &meter, |found| {
                    (budget.progress)("the source", found.len());
                    true
                });
                (Some(states), explored)
            }
            Err(fault) => (None, Err(fault)),
        };
        let mut system = SourceSystem {
            semantics: Mutex::new(semantics),
            start,
            states,
            graph: FactGraph::unexplored(Limit::States),
            patience,
        };
        let described = system.describe(mentions_success(source), rules, alphabet, &meter);
        let fault = explored.and(described).err();
        system.graph.stopped = fault.map(|fault| fault.0.limit.unwrap_or(Limit::StateSize));
        system
    }

    fn with_semantics<T>(&self, work: impl FnOnce(&mut Semantics<CoreTerms>) -> T) -> T {
        work(
            &mut self
                .semantics
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }

    fn term(&self, states: &Unfolding<Network>, state: State) -> Result<Term> {
        self.with_semantics(|semantics| {
            let point = states.system.point(states.words(state), semantics)?;
            Ok(semantics.definitions.term(point).clone())
        })
    }

    /// Makes the graph of the states that have been expanded.
    fn describe(
        &mut self,
        may_succeed: bool,
        rules: SourceRules,
        alphabet: &Alphabet,
        meter: &Meter,
    ) -> Result<()> {
        let Some(states) = &self.states else {
            return Ok(());
        };
        self.graph.len = states.len();
        for state in self
            .graph
            .states()
            .take_while(|&state| states.is_expanded(state))
        {
            let mut facts = Facts::default();
            if may_succeed || rules.finds_independent {
                let term = self.term(states, state)?;
                facts.has_success = term.has_success();
                if rules.finds_independent {
                    // The search counts equal steps once, but here each derivation is listed.
                    if !is_manageable(&term, meter.max_state_size) {
                        return Err(Limit::StateSize.into());
                    }
                    meter.check()?;
                    facts.independent = independent(&term, alphabet);
                }
            }
            self.graph.push(facts, states.edges(state).to_vec());
        }
        Ok(())
    }

    /// The term of each state, in order.
    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.with_semantics(|semantics| semantics.definitions.set_meter(Meter::unlimited()));
        let term = move |(states, state)| self.term(states, state).expect("nothing limits it");
        let all = self
            .states
            .iter()
            .flat_map(|states| self.graph.states().map(move |state| (states, state)));
        all.map(term)
    }
}

impl Compared for SourceSystem {
    fn name(&self) -> &'static str {
        "the source"
    }

    fn graph(&self) -> &FactGraph {
        &self.graph
    }

    fn keeps_bisimilarity(&self) -> bool {
        true
    }

    fn replay(&self, path: &[Edge]) -> Option<Vec<Note>> {
        let (states, meter) = (self.states.as_ref()?, Meter::lasting(self.patience));
        let finding = Finding {
            path: path
                .iter()
                .map(|edge| (edge.label, states.words(edge.to).into()))
                .collect(),
            ending: Ending::Goal,
            memory: 0,
        };
        self.with_semantics(|semantics| {
            semantics
                .definitions
                .set_meter(Meter::lasting(self.patience));
            let run = replay(&states.system, self.start, &finding, semantics, &meter).ok()?;
            let spelled = run
                .steps
                .iter()
                .map(|step| semantics.definitions.alphabet.spell(step.0));
            let note = |(count, step)| Note::of_process(count, Word::Performed, step);
            Some((1..).zip(spelled).map(note).collect())
        })
    }

    /// Nothing is minimised, so the last term has just the steps of the last state.
    fn replay_to_rest(&self, path: &[Edge]) -> Option<Vec<Note>> {
        self.replay(path)
    }
}
