//! Follows a path of a network by the plain transition rules, on the whole term.

use rustc_hash::FxHashSet;

use super::Compiled;
use super::lift::{Changes, Cursor};
use super::scaffold::{Scaffold, address};
use crate::csp::derivation::Derivation;
use crate::csp::unfolding::Unfolder;
use crate::csp::{Action, Event, Node, Term};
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

impl Transition {
    fn new(action: Action, step: Derivation, components: Vec<usize>) -> Self {
        let Derivation { next, hidden, .. } = step;
        Transition {
            action,
            hidden,
            components,
            next,
        }
    }
}

/// A run so far. Each method gives `None` if the rules do not bear the network out, or at a limit.
pub(crate) struct Replay<'a> {
    compiled: &'a Compiled,
    meter: &'a Meter,
    cursor: Cursor<'a>,
    unfolder: Unfolder,
    scaffold: Scaffold,
    pub(crate) steps: Vec<Transition>,
}

/// The addresses of the subterms that take no part in a step.
type Still = FxHashSet<usize>;

impl<'a> Replay<'a> {
    pub(crate) fn start(compiled: &'a Compiled, meter: &'a Meter) -> Option<Self> {
        let mut replay = Replay {
            compiled,
            meter,
            cursor: Cursor::new(&compiled.network),
            unfolder: Unfolder::default(),
            scaffold: Scaffold::new(compiled),
            steps: Vec::new(),
        };
        replay.steps = replay.unfoldings(&compiled.source, &Still::default())?;
        Some(replay)
    }

    /// The term at the end of the run.
    pub(crate) fn term(&self) -> &Term {
        self.scaffold.whole()
    }

    pub(crate) fn leaves(&self) -> Vec<Term> {
        self.scaffold.leaves()
    }

    /// The transitions that unfold one guarded recursion of `from` after the other, if they lead to
    /// the scaffold's term.
    fn unfoldings(&mut self, from: &Term, still: &Still) -> Option<Vec<Transition>> {
        let (mut term, mut steps) = (from.clone(), Vec::new());
        while term != *self.term() {
            self.meter.check().ok().filter(|()| self.compiled.unfolds)?;
            let mut is_found = false;
            let is_on_the_way = |part: &Term| match part.node() {
                _ if is_found || still.contains(&address(part)) => false,
                Node::Parallel(..) | Node::Hide(..) | Node::Rename(..) => true,
                Node::Rec(..) => {
                    is_found = self.unfolder.settle(part) != *part;
                    is_found
                }
                _ => false,
            };
            let (action, step) = term.derivations(is_on_the_way).pop()?;
            term = step.next.clone();
            steps.push(Transition::new(action, step, Vec::new()));
        }
        Some(steps)
    }

    /// Makes the transition in which just the leaves of `changes` move, and become those terms.
    fn step(&mut self, label: Label, changes: Changes) -> Option<()> {
        let mut movers: Vec<usize> = changes.iter().map(|(leaf, _)| *leaf).collect();
        movers.sort_unstable();
        let before = self.term().clone();
        let still = self.scaffold.replace(&changes);
        for (action, step) in before.derivations(|part| !still.contains(&address(part))) {
            if self.compiled.alphabet.label(&action) == label
                && step.operators.len() >= movers.len()
                && let Some(unfoldings) = self.unfoldings(&step.next, &still)
            {
                self.steps.push(Transition::new(action, step, movers));
                self.steps.extend(unfoldings);
                return Some(());
            }
        }
        None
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
