//! The state space of a target term, by real reductions.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::canonical::{Fingerprint, Frame, Frames, Keep, Writer, fingerprint};
use super::graph::{FactGraph, Facts, StepKind, independent_pairs};
use super::prune::ThreadSurvey;
use super::reductions::{Reduction, Reductions};
use crate::encoding::Coordinator;
use crate::lts::budget::{Budget, Limit, Meter};
use crate::lts::graph::{Label, Numbered};
use crate::lts::search::{Space, search};
use crate::machine::{Continuation, Machine, MachineProgram, Redex, Soup, Step, ThreadKind};
use crate::pi::Term;
use crate::process::Alphabet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TargetRules {
    pub(super) coordinator: Coordinator,
    pub(super) reductions: Reductions,
    /// Whether a state remembers which locks have said no.
    pub(super) keeps_history: bool,
    pub(super) finds_independent: bool,
}

impl TargetRules {
    pub(super) fn without(self, reductions: &[Reduction]) -> Self {
        let reductions = self.reductions.without(reductions);
        TargetRules { reductions, ..self }
    }
}

/// What one edge does.
#[derive(Clone, Copy)]
pub(super) struct EdgeEffect {
    pub(super) label: Label,
    pub(super) kind: Option<StepKind>,
}

#[derive(Default)]
pub(super) struct Scratch {
    before: Soup,
    after: Soup,
    tidier: Tidier,
}

#[derive(Default)]
pub(super) struct Tidier {
    survey: ThreadSurvey,
    writer: Writer,
}

/// The first state of a term, before any step.
pub(super) struct FirstState {
    pub(super) body: Continuation,
    pub(super) soup: Soup,
    pub(super) frame: Frame,
}

pub(super) struct Target {
    pub(super) program: MachineProgram,
    pub(super) frames: Frames,
    alphabet: Alphabet,
    rules: TargetRules,
    has_pruned: AtomicBool,
}

/// Makes the steps that are `wanted` until there is none. Says whether one was a commit.
fn run_while<'p>(
    machine: &mut Machine<'p>,
    wanted: impl Fn(Step) -> bool,
    meter: &Meter,
    fire: &mut impl FnMut(&mut Machine<'p>, Redex),
) -> Result<bool, Limit> {
    let (mut passed, mut steps, mut has_committed) = (0, 0_usize, false);
    while let Some((redex, step)) = machine.next_redex(&mut passed, &wanted) {
        has_committed |= matches!(step, Step::Commit(_));
        fire(machine, redex);
        steps += 1;
        if machine.soup.end() > meter.max_state_size || steps > 8 * meter.max_state_size {
            return Err(Limit::StateSize);
        }
        if steps.is_multiple_of(1 << 12) {
            meter.check()?;
        }
    }
    Ok(has_committed)
}

impl Target {
    pub(super) fn new(alphabet: &Alphabet, rules: TargetRules) -> Self {
        Target {
            program: MachineProgram::new(),
            frames: Frames::default(),
            alphabet: alphabet.clone(),
            rules,
            has_pruned: AtomicBool::new(false),
        }
    }

    pub(super) fn load(&mut self, term: &Term, meter: &Meter) -> Result<FirstState, Limit> {
        let body = self.program.compile(term, meter)?;
        let mut machine = Machine::start(&self.program, &body);
        let frame = self.frames.arrange(&mut machine);
        let soup = machine.soup;
        Ok(FirstState { body, soup, frame })
    }

    /// The state from which the search of `start` begins.
    pub(super) fn root(
        &self,
        start: &FirstState,
        meter: &Meter,
    ) -> Result<(Fingerprint, Box<[u8]>), Limit> {
        let mut machine = Machine::resume(&self.program, start.soup.clone());
        self.settle(&mut machine, meter, &mut Machine::fire)?;
        let mut tidier = Tidier::default();
        let bytes = self.reduce(&mut machine, start.frame, &mut tidier, meter)?;
        Ok((fingerprint(bytes), bytes.into()))
    }

    /// Makes the steps that are not worth a state of their own. Says whether one was a commit.
    pub(super) fn settle<'p>(
        &self,
        machine: &mut Machine<'p>,
        meter: &Meter,
        fire: &mut impl FnMut(&mut Machine<'p>, Redex),
    ) -> Result<bool, Limit> {
        if !self.rules.reductions.has(Reduction::Auxiliary) {
            return Ok(false);
        }
        let unfolds = self.rules.reductions.has(Reduction::Unfolding);
        let is_eager = |step: Step| match step {
            Step::Unfold { is_guarded } => is_guarded && unfolds,
            _ => step.is_auxiliary(self.rules.coordinator),
        };
        run_while(machine, is_eager, meter, fire)
    }

    /// Follows one edge by real reductions, each of which `fire` makes.
    pub(super) fn advance<'p>(
        &self,
        machine: &mut Machine<'p>,
        redex: Redex,
        meter: &Meter,
        fire: &mut impl FnMut(&mut Machine<'p>, Redex),
    ) -> Result<EdgeEffect, Limit> {
        let (step, coordinator) = (machine.classify(redex), self.rules.coordinator);
        fire(machine, redex);
        let mut has_committed = self.settle(machine, meter, fire)?;
        if matches!(step, Step::Receive(_)) && !self.rules.reductions.has(Reduction::Auxiliary) {
            // Whether this is a commit step depends on how its attempt will end.
            let is_auxiliary = |step: Step| step.is_auxiliary(coordinator);
            has_committed = run_while(
                &mut machine.clone(),
                is_auxiliary,
                meter,
                &mut Machine::fire,
            )?;
        }
        let commit = |event| StepKind::Commit(self.alphabet.label(&machine.action(event)));
        let kind = match step {
            _ if step.is_auxiliary(coordinator) => None,
            Step::Receive(event) => has_committed.then(|| commit(event)),
            Step::Commit(event) => Some(commit(event)),
            Step::Choose => Some(StepKind::Choose),
            Step::Diverge => Some(StepKind::Diverge),
            Step::Unfold { .. } => Some(StepKind::Unfold),
            Step::Take | Step::Other => None,
        };
        let label = match (kind, step) {
            (Some(StepKind::Commit(label)), _) => label,
            (_, Step::Take) if coordinator == Coordinator::Decentral => Label::TAKE,
            _ => Label::TAU,
        };
        Ok(EdgeEffect { label, kind })
    }

    /// Prunes a settled state, and gives its bytes.
    pub(super) fn reduce<'t>(
        &self,
        machine: &mut Machine,
        frame: Frame,
        Tidier { survey, writer }: &'t mut Tidier,
        meter: &Meter,
    ) -> Result<&'t [u8], Limit> {
        let has = |reduction| self.rules.reductions.has(reduction);
        if has(Reduction::Auxiliary) {
            let mut has_pruned = false;
            survey.take(machine, frame);
            while has(Reduction::DoomedAttempts) && survey.end_doomed_attempts(machine) {
                has_pruned = true;
                self.settle(machine, meter, &mut Machine::fire)?;
                survey.take(machine, frame);
            }
            has_pruned |= has(Reduction::DeadOffers) && survey.drop_dead_offers(machine);
            if has(Reduction::Junk) {
                survey.drop_unheard_chains(machine, self.frames.unsent(frame));
            }
            has_pruned |= survey.tidy_chains(machine, frame, writer, has(Reduction::DeadOffers));
            if has_pruned && !self.has_pruned.load(Ordering::Relaxed) {
                self.has_pruned.store(true, Ordering::Relaxed);
            }
        }
        let keep = Keep {
            junk: !has(Reduction::Junk),
            history: self.rules.keeps_history,
        };
        Ok(writer.write(machine, frame, keep))
    }

    /// A dead announcement can start a doomed attempt, which under the decentral coordinator
    /// holds locks for a while. Bisimilarity sees that, so it does not survive pruning.
    pub(super) fn keeps_bisimilarity(&self) -> bool {
        self.rules.coordinator == Coordinator::Central || !self.has_pruned.load(Ordering::Relaxed)
    }
}

impl Space for Target {
    type Key = Fingerprint;
    type Content = Box<[u8]>;
    type Facts = Facts;
    type Scratch = Scratch;

    fn expand(
        &self,
        (_, bytes): &(Fingerprint, Box<[u8]>),
        scratch: &mut Scratch,
        meter: &Meter,
        mut successor: impl FnMut(Label, Fingerprint, &dyn Fn() -> Box<[u8]>),
    ) -> Result<Facts, Limit> {
        let [mut before, mut after] = [&mut scratch.before, &mut scratch.after]
            .map(|soup| Machine::resume(&self.program, std::mem::take(soup)));
        let frame = self.frames.read(bytes, &mut before);
        let mut moves: Vec<(StepKind, Redex)> = Vec::new();
        for redex in before.redexes() {
            meter.check()?;
            after.soup.copy(&before.soup);
            let effect = self.advance(&mut after, redex, meter, &mut Machine::fire)?;
            let bytes = self.reduce(&mut after, frame, &mut scratch.tidier, meter)?;
            successor(effect.label, fingerprint(bytes), &|| bytes.into());
            if self.rules.finds_independent {
                moves.extend(effect.kind.map(|kind| (kind, redex)));
            }
        }
        let in_conflict = |a: &Redex, b: &Redex| {
            a.output == b.output
                || (a.input == b.input && before.code(a.input).kind == ThreadKind::Input)
        };
        let facts = Facts {
            has_success: before.soup.successes > 0,
            broken: before.soup.broken,
            independent: independent_pairs(&moves, in_conflict),
        };
        (scratch.before, scratch.after) = (before.soup, after.soup);
        Ok(facts)
    }
}

/// The explored states of one term.
pub(super) struct TargetSystem {
    pub(super) name: &'static str,
    pub(super) space: Target,
    /// None if a limit was reached before the first state.
    pub(super) start: Option<FirstState>,
    pub(super) graph: FactGraph,
    pub(super) keys: Numbered<Fingerprint>,
    /// How long a replay may take, even if the search has used up its own time.
    pub(super) patience: Option<Duration>,
}

impl TargetSystem {
    pub(super) fn new(
        name: &'static str,
        term: Result<Term, Limit>,
        mut space: Target,
        budget: Budget,
    ) -> Self {
        let patience = budget.patience();
        let meter = &budget.meter();
        let start = term.and_then(|term| space.load(&term, meter));
        let root = start
            .as_ref()
            .map_err(|&limit| limit)
            .and_then(|start| space.root(start, meter));
        if start.is_err() {
            space = Target::new(&space.alphabet, space.rules);
        }
        let (graph, keys) = match root {
            Ok(root) => search(&space, vec![root], name, budget),
            Err(limit) => (FactGraph::unexplored(limit), Numbered::default()),
        };
        TargetSystem {
            name,
            space,
            start: start.ok(),
            graph,
            keys,
            patience,
        }
    }
}
