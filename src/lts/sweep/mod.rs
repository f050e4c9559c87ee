//! Searches a system beside an observer, shortest traces first, until the observer objects.
//!
//! A *level* is all states whose shortest trace has one length, so internal steps stay in their
//! level or go back, and a cycle of them lies within one. Each batch of a level is expanded in
//! parts, and then each shard takes in its successors, part after part. Both happen on all cores,
//! and nothing depends on how many those are. Only preparing a lazy system happens on one.

mod expand;
mod shard;

use rayon::prelude::*;

use super::budget::{Budget, Limit, Meter};
use super::cycles::find_cycle;
use super::graph::Label;
use super::observer::{Ending, Finding, Memory, Observer, Path, Reaction, Watch};
use super::system::{Lazy, Packed, widened};
use crate::fault::{Fault, Result};
use expand::{Expander, Expansion, react, unpack};
use shard::{SHARDS, Shard, StateId, WAITING, header, shard_of, split};

/// A batch has about this many words of successors, if its level is large enough.
const BATCH_WORDS: usize = 1 << 19;
/// The most parts of a batch, and the fewest words that are worth a part.
const PARTS: usize = 32;
const PART_WORDS: usize = 1 << 11;
/// So few new states keep the order in which they were found. In a small model the counterexample
/// is then the first in the order of the text, which is the one that a reader expects.
const SORTED: usize = 1 << 11;

/// A search that can pause.
pub(crate) struct Sweep<'a, S: Lazy<C>, O, C> {
    pub system: S,
    pub observer: O,
    watch: Watch,
    budget: Budget<'a>,
    meter: Meter,
    shards: Vec<Shard>,
    root: StateId,
    found: usize,
    steps: usize,
    levels: usize,
    /// How many states had been found when the system last had to be prepared.
    prepared_at: usize,
    level: Vec<StateId>,
    /// The turn of the level's first state, and how many of its states have had theirs.
    first_turn: u32,
    done: usize,
    /// Those of them that were not prepared then.
    again: Vec<StateId>,
    waiting: Vec<StateId>,
    /// The internal steps within the level, and its size at the next look for a cycle of them.
    internal: Vec<[StateId; 2]>,
    next_look: usize,
    /// A refusal or divergence later in the level would have a shorter trace than this.
    forbidden: Option<(StateId, Label, Packed)>,
    expansions: Vec<Expansion<S::Scratch>>,
    /// How many states make a batch, and how many words each of the last batch led to.
    batch: usize,
    /// Whether a forbidden step was given before its level had been searched for refusals and cycles.
    pub may_miss_shorter: bool,
    words_each: usize,
    unreported: usize,
    context: std::marker::PhantomData<fn(&mut C)>,
}

impl<'a, S: Lazy<C>, O: Observer<C>, C> Sweep<'a, S, O, C> {
    pub fn new(system: S, observer: O, watch: Watch, budget: Budget<'a>) -> Self {
        let width = system.width() + usize::from(O::REMEMBERS);
        let mut shards = Vec::from_iter((0..SHARDS).map(|number| Shard::new(number, width)));
        let mut arrival = vec![0; width + 1];
        arrival[0] = header(0, false, 0);
        let root = shard_of(&arrival[1..]);
        shards[root].admit(&arrival, None);
        let mut sweep = Sweep {
            system,
            observer,
            watch,
            budget,
            meter: budget.meter(),
            shards,
            root: root as StateId,
            found: 0,
            steps: 0,
            levels: 0,
            prepared_at: 0,
            level: Vec::new(),
            first_turn: 0,
            done: 0,
            again: Vec::new(),
            waiting: Vec::new(),
            internal: Vec::new(),
            next_look: 0,
            forbidden: None,
            expansions: Vec::new(),
            batch: 1,
            may_miss_shorter: false,
            words_each: 1,
            unreported: 0,
            context: std::marker::PhantomData,
        };
        sweep.gather();
        sweep.next_level();
        sweep
    }

    /// How many states have been found, steps taken and levels begun.
    pub fn counts(&self) -> [usize; 3] {
        [self.found, self.steps, self.levels]
    }

    /// Whether the system has grown in the later part of the search.
    pub fn has_grown_lately(&self) -> bool {
        self.prepared_at >= self.found / 4
    }

    fn unpack(&self, state: StateId) -> (&[u64], Memory) {
        unpack(&self.shards, state, O::REMEMBERS)
    }

    fn turn(&self, state: StateId) -> u32 {
        let (shard, number) = split(state);
        self.shards[shard].turns[number]
    }

    /// Collects what the shards have taken in.
    fn gather(&mut self) {
        let (mut now, mut later) = (Vec::new(), Vec::new());
        self.found = 0;
        for shard in &mut self.shards {
            self.found += shard.store.len();
            now.append(&mut shard.now);
            later.append(&mut shard.later);
            self.internal.append(&mut shard.internal);
        }
        if now.len() + later.len() <= SORTED {
            now.sort_unstable();
            later.sort_unstable();
        }
        for (_, state) in now {
            let (shard, number) = split(state);
            self.shards[shard].turns[number] = self.first_turn + self.level.len() as u32;
            self.level.push(state);
        }
        self.waiting.extend(later.iter().map(|(_, state)| state));
    }

    fn next_level(&mut self) {
        self.first_turn += self.level.len() as u32;
        (self.done, self.next_look) = (0, 1 << 10);
        self.level.clear();
        self.internal.clear();
        for state in self.waiting.drain(..) {
            let (shard, number) = split(state);
            let turn = &mut self.shards[shard].turns[number];
            if *turn == WAITING {
                *turn = self.first_turn + self.level.len() as u32;
                self.level.push(state);
            }
        }
        self.levels += usize::from(!self.level.is_empty());
    }

    /// Expands `states`, and has the shards take their successors in. Gives the number of parts.
    fn expand(&mut self, states: &[StateId]) -> usize {
        let part = (PART_WORDS / self.words_each + 1).max(states.len().div_ceil(PARTS));
        let parts = states.len().div_ceil(part);
        (self.expansions).resize_with(self.expansions.len().max(parts), Expansion::default);
        let expansions = &mut self.expansions[..parts];
        (0..)
            .zip(&mut *expansions)
            .for_each(|(number, part)| part.order = number << 24);
        let expander = Expander {
            system: &self.system,
            observer: &self.observer,
            shards: &self.shards,
            watch: self.watch,
            meter: &self.meter,
        };
        match parts {
            1 => expander.expand(states, &mut expansions[0]),
            _ => (states
                .par_chunks(part)
                .zip(&mut *expansions)
                .with_max_len(1))
            .for_each(|(states, into)| expander.expand(states, into)),
        }
        let noted_from = self.watch.divergence.then_some(self.first_turn);
        let admit = |(number, shard): (usize, &mut Shard)| {
            let arrivals = expansions.iter().map(|part| &part.arrivals[number]);
            (arrivals.filter(|all| !all.is_empty())).for_each(|all| shard.admit(all, noted_from));
        };
        match parts {
            1 => self.shards.iter_mut().enumerate().for_each(admit),
            _ => (self.shards.par_iter_mut().enumerate().with_max_len(1)).for_each(admit),
        }
        let steps: usize = expansions.iter().map(|part| part.steps).sum();
        self.steps += steps;
        self.words_each = steps * (self.shards[0].store.width() + 1) / states.len() + 1;
        let most = (4 * self.batch).min(self.budget.max_states / 64 + 1);
        self.batch = (BATCH_WORDS / self.words_each).clamp(1, most);
        self.gather();
        parts
    }

    /// Works off one batch of the level, which grows meanwhile, or finds something in it.
    fn advance(&mut self, context: &mut C) -> Result<Option<(StateId, Ending)>> {
        let mut states = std::mem::take(&mut self.again);
        for &state in &states {
            let words = widened(self.unpack(state).0, self.system.width());
            self.prepared_at = self.found;
            self.system.prepare(&words, context)?;
        }
        let width = self.system.width() + usize::from(O::REMEMBERS);
        self.shards
            .iter_mut()
            .for_each(|shard| shard.store.widen(width));
        if states.is_empty() {
            let end = self.level.len().min(self.done + self.batch);
            states.extend_from_slice(&self.level[std::mem::replace(&mut self.done, end)..end]);
        }
        if O::REMEMBERS {
            let memories = Vec::from_iter(states.iter().map(|&state| self.unpack(state).1));
            self.observer.prepare(&memories, context, &self.meter)?;
        }
        let parts = self.expand(&states);
        for part in &mut self.expansions[..parts] {
            self.again.append(&mut part.unprepared);
            self.forbidden = self.forbidden.take().or(part.forbidden.take());
            if let Some(end) = part.end.take() {
                return Ok(Some(end?));
            }
        }
        self.unreported += states.len();
        if self.unreported >= 1 << 10 {
            self.unreported = 0;
            (self.budget.progress)("the search", self.found);
        }
        let is_over = self.found > self.budget.max_states;
        // A level may be endless, so it is looked at whenever it has doubled.
        if is_over || self.is_level_done() || self.done >= self.next_look {
            self.next_look = self.next_look.max(2 * self.done);
            if let found @ Some(_) = self.divergence() {
                return Ok(found);
            }
        }
        match is_over {
            true => Err(Limit::States.into()),
            false => Ok(None),
        }
    }

    fn is_level_done(&self) -> bool {
        self.done == self.level.len() && self.again.is_empty()
    }

    /// A state of the level on a cycle of internal steps, among those that are known.
    fn divergence(&self) -> Option<(StateId, Ending)> {
        let place = |state: StateId| self.turn(state) - self.first_turn;
        let steps = Vec::from_iter(self.internal.iter().map(|step| step.map(place)));
        let cycle = find_cycle(self.level.len(), &steps)?;
        let state = |place: &u32| self.level[*place as usize];
        let step = |place: &u32| (Label::TAU, self.unpack(state(place)).0.into());
        let last = state(cycle.last()?);
        Some((last, Ending::Cycle(cycle.iter().map(step).collect())))
    }

    /// Searches on. It gives nothing if it pauses, once it has taken more than `pause` steps.
    pub fn run(&mut self, context: &mut C, pause: usize) -> Result<Option<Finding>> {
        while self.steps <= pause {
            let found = self.advance(context);
            if let Ok(Some((state, ending))) = found {
                return self.finding(state, ending).map(Some);
            }
            let is_watching = self.watch.refusals || self.watch.divergence;
            let is_final = found.is_err() || self.is_level_done() || !is_watching;
            if let Some((state, label, next)) = self.forbidden.take_if(|_| is_final) {
                self.may_miss_shorter = found.is_err() && is_watching;
                let mut finding = self.finding(state, Ending::Forbidden)?;
                (finding.path).push((label, widened(&next, self.system.width())));
                return Ok(Some(finding));
            }
            found?;
            if self.is_level_done() {
                let first = self.level[0];
                self.next_level();
                if self.level.is_empty() {
                    return self.finding(first, Ending::Exhausted).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// Labels are not stored, so the steps back to the start are looked for again.
    fn finding(&self, last: StateId, ending: Ending) -> Result<Finding> {
        let (mut path, mut scratch, mut child) = (Path::new(), S::Scratch::default(), last);
        let width = self.system.width();
        while child != self.root && (O::REMEMBERS || !matches!(ending, Ending::Exhausted)) {
            let (shard, number) = split(child);
            let parent = self.shards[shard].parents[number];
            let ((from, before), (to, after)) = (self.unpack(parent), self.unpack(child));
            let (from, to, mut least) = (widened(from, width), widened(to, width), None);
            self.system.successors(&from, &mut scratch, |label, next| {
                let reaction = || react(&self.observer, before, label);
                if next == &to[..] && matches!(reaction(), Reaction::Follows(m) if m == after) {
                    least = Some(least.unwrap_or(label).min(label));
                }
            })?;
            let label = least.ok_or_else(|| Fault::internal("a step has vanished"))?;
            path.push((label, to));
            child = parent;
        }
        path.reverse();
        Ok(Finding {
            path,
            ending,
            memory: self.unpack(last).1,
        })
    }
}
