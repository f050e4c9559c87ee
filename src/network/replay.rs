//! Follows a path of a network by the plain transition rules, on the whole term.

use super::Compiled;
use super::lift::{Changes, Cursor};
use crate::csp::derivation::Derivation;
use crate::csp::unfolding::Unfolder;
use crate::csp::{Action, Event, Term};
use crate::lts::budget::Meter;
use crate::lts::graph::Label;

/// One transition of a whole term, by the rules of core CSP.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// Its label.
    pub action: Action,
    /// The event that a hiding has made this internal step of, as it is called at that hiding.
    pub hidden: Option<Event>,
    /// The numbers of the components that move, in order. None does in the unfolding of a guarded
    /// recursion.
    pub components: Vec<usize>,
    /// The whole term afterwards.
    pub next: Term,
}

/// A run so far. Each method gives `None` if the rules do not bear the network out, or at a limit.
pub(crate) struct Replay<'a> {
    compiled: &'a Compiled,
    meter: &'a Meter,
    cursor: Cursor<'a>,
    unfolder: Unfolder,
    pub(crate) leaves: Vec<Term>,
    pub(crate) term: Term,
    pub(crate) steps: Vec<Transition>,
}

/// How many operators of `term` can step by themselves.
fn count_operators(term: &Term) -> usize {
    let mut count = 0;
    term.derivations(|_| {
        count += 1;
        false
    });
    count
}

impl<'a> Replay<'a> {
    pub(crate) fn start(compiled: &'a Compiled, meter: &'a Meter) -> Option<Self> {
        let mut replay = Replay {
            compiled,
            meter,
            cursor: Cursor::new(&compiled.network),
            unfolder: Unfolder::default(),
            leaves: compiled.leaves.clone(),
            term: compiled.source.clone(),
            steps: Vec::new(),
        };
        replay.unfold_to(&compiled.over(&compiled.leaves))?;
        Some(replay)
    }

    fn record(&mut self, action: Action, step: Derivation, components: Vec<usize>) {
        let Derivation { next, hidden, .. } = step;
        self.term = next.clone();
        self.steps.push(Transition {
            action,
            hidden,
            components,
            next,
        });
    }

    /// Unfolds one guarded recursion after the other.
    fn unfold_to(&mut self, goal: &Term) -> Option<()> {
        while self.term != *goal {
            self.meter.check().ok()?;
            let mut is_first = true;
            let is_due = |operator: &Term| {
                is_first
                    && self.unfolder.settle(operator) != *operator
                    && std::mem::take(&mut is_first)
            };
            let (action, step) = self.term.derivations(is_due).pop()?;
            self.record(action, step, Vec::new());
        }
        self.term = goal.clone();
        Some(())
    }

    /// Makes the transition in which just the leaves of `changes` move, and become those terms.
    fn step(&mut self, label: Label, mut changes: Changes) -> Option<()> {
        changes.sort_by_key(|(leaf, _)| *leaf);
        let movers: Vec<usize> = changes.iter().map(|(leaf, _)| *leaf).collect();
        let owners = self.leaves.iter().enumerate();
        let owners: Vec<usize> = owners
            .flat_map(|(leaf, term)| std::iter::repeat_n(leaf, count_operators(term)))
            .collect();
        for (leaf, term) in changes {
            self.leaves[leaf] = term;
        }
        let (goal, mut asked) = (self.compiled.over(&self.leaves), owners.iter());
        let steps = (self.term).derivations(|_| {
            asked
                .next()
                .is_some_and(|leaf| movers.binary_search(leaf).is_ok())
        });
        let (action, step) = steps.into_iter().find(|(action, step)| {
            let mut moved = Vec::from_iter(step.operators.iter().map(|number| owners[number - 1]));
            moved.dedup();
            self.compiled.alphabet.label(action) == label
                && moved == movers
                && match self.compiled.unfolds {
                    true => self.unfolder.settle(&step.next) == goal,
                    false => step.next == goal,
                }
        })?;
        self.record(action, step, movers);
        self.unfold_to(&goal)
    }

    fn internal_steps(&mut self, steps: Vec<Changes>) -> Option<()> {
        steps
            .into_iter()
            .try_for_each(|changes| self.step(Label::TAU, changes))
    }

    /// Makes one step of the network, which may be several of the term.
    pub(crate) fn follow(&mut self, label: Label, next: &[u64]) -> Option<()> {
        let mut before = Vec::new();
        let changes = self.cursor.take(label, next, &mut before, self.meter)?;
        self.internal_steps(before)?;
        self.step(label, changes)
    }

    /// Ends the run in a term that can do `label`, which the network's state can.
    pub(crate) fn approach(&mut self, label: Label) -> Option<()> {
        let (next, mut before) = (self.cursor.successor(label, self.meter)?, Vec::new());
        self.cursor.take(label, &next, &mut before, self.meter)?;
        self.internal_steps(before)
    }

    /// Ends the run in a stable term. The network's state must be stable.
    pub(crate) fn rest(&mut self) -> Option<()> {
        let mut steps = Vec::new();
        self.cursor.rest(&mut steps, self.meter)?;
        self.internal_steps(steps)
    }
}
