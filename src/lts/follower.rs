//! Follows one trace through a system, in every state that it may have led to.
//!
//! Only the present states are needed. The steps between such sets are remembered for speed, and
//! forgotten whenever there are too many, so that a longer trace takes no more memory.

use rustc_hash::FxHashMap;

use super::budget::{Limit, Meter};
use super::graph::{Label, Numbered};
use super::system::{Gap, Lazy, Packed, System, widened};
use crate::fault::Result;

/// The most steps that are remembered, and the most states in their sets.
const MOST_STEPS: usize = 1 << 10;
const MOST_STATES: usize = 1 << 20;
/// States between two looks at the meter.
const METERED: usize = 1 << 10;

/// The states just after an event, sorted. Internal steps may lead on from them.
type StateSet = Vec<Packed>;

pub(crate) struct Follower<S: System> {
    system: S,
    scratch: S::Scratch,
    max_states: usize,
    sets: Numbered<StateSet>,
    states_in_sets: usize,
    steps: FxHashMap<(usize, Label), usize>,
    present: usize,
    /// Working memory.
    closure: Numbered<Packed>,
}

impl<S: System> Follower<S> {
    /// At most `max_states` may be possible at one time.
    pub fn new(system: S, max_states: usize) -> Self {
        let start: Packed = widened(&[], system.width());
        Follower {
            system,
            scratch: S::Scratch::default(),
            max_states,
            sets: Numbered::from_iter([vec![start]]),
            states_in_sets: 1,
            steps: FxHashMap::default(),
            present: 0,
            closure: Numbered::default(),
        }
    }

    /// Visits each visible step that can come next. One may be visited twice.
    fn scan<C>(
        &mut self,
        context: &mut C,
        meter: &Meter,
        mut visit: impl FnMut(Label, &[u64]),
    ) -> Result<()>
    where
        S: Lazy<C>,
    {
        let (mut width, mut done) = (self.system.width(), 0);
        self.closure.clear();
        self.closure.extend(
            self.sets[self.present]
                .iter()
                .map(|state| widened(state, width)),
        );
        while let Some(state) = self.closure.get_index(done).cloned() {
            let closure = &mut self.closure;
            let sort = |label: Label, next: &[u64]| match label.is_visible() {
                true => visit(label, next),
                false => _ = closure.insert(next.into()),
            };
            match self.system.successors(&state, &mut self.scratch, sort) {
                Ok(()) => done += 1,
                Err(Gap::Limit(limit)) => return Err(limit.into()),
                Err(Gap::Unprepared) => self.system.prepare(&state, context)?,
            }
            if width != self.system.width() {
                width = self.system.width();
                self.closure = self
                    .closure
                    .iter()
                    .map(|state| widened(state, width))
                    .collect();
            }
            if self.closure.len() > self.max_states {
                return Err(Limit::States.into());
            }
            if done % METERED == METERED - 1 {
                meter.check()?;
            }
        }
        Ok(())
    }

    /// The labels that can come next, sorted.
    pub fn possible<C>(&mut self, context: &mut C, meter: &Meter) -> Result<Vec<Label>>
    where
        S: Lazy<C>,
    {
        let mut labels: Numbered<Label> = Numbered::default();
        self.scan(context, meter, |label, _| _ = labels.insert(label))?;
        labels.sort_unstable();
        Ok(labels.into_iter().collect())
    }

    /// Goes on by `wanted`, if that is possible.
    pub fn advance<C>(&mut self, wanted: Label, context: &mut C, meter: &Meter) -> Result<bool>
    where
        S: Lazy<C>,
    {
        if let Some(&next) = self.steps.get(&(self.present, wanted)) {
            self.present = next;
            return Ok(true);
        }
        let mut next = StateSet::new();
        self.scan(context, meter, |label, state| {
            next.extend((label == wanted).then(|| state.into()))
        })?;
        if next.is_empty() {
            return Ok(false);
        }
        let width = self.system.width();
        next.iter_mut().for_each(|state| state.resize(width, 0));
        next.sort_unstable();
        next.dedup();
        let forgets = self.steps.len() >= MOST_STEPS || self.states_in_sets >= MOST_STATES;
        if forgets {
            self.sets.clear();
            self.steps.clear();
            self.states_in_sets = 0;
        }
        let size = next.len();
        let (number, is_new) = self.sets.insert_full(next);
        self.states_in_sets += if is_new { size } else { 0 };
        if !forgets {
            self.steps.insert((self.present, wanted), number);
        }
        self.present = number;
        Ok(true)
    }
}
