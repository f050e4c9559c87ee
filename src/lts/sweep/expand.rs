//! The work of one thread on a part of a batch: the successors of its states, sorted by shard.

use super::shard::{SHARDS, Shard, StateId, header, shard_of, split};
use crate::lts::budget::{Limit, Meter};
use crate::lts::graph::Label;
use crate::lts::observer::{Ending, Memory, Observer, Reaction, Watch};
use crate::lts::system::{Gap, Packed, Stable, System};

/// Successors between two looks at the meter.
const METERED: usize = 1 << 12;

/// What a part of a batch leads to. Its memory serves one batch after the other.
#[repr(align(128))]
pub(super) struct Expansion<Scratch> {
    /// For each shard, a header and the words of each successor.
    pub arrivals: [Vec<u64>; SHARDS],
    /// Where the order of its arrivals starts.
    pub order: usize,
    pub steps: usize,
    pub unprepared: Vec<StateId>,
    pub forbidden: Option<(StateId, Label, Packed)>,
    /// What ended the part early.
    pub end: Option<Result<(StateId, Ending), Limit>>,
    /// How many stable forms have been tried.
    forms: usize,
    scratch: Scratch,
    offer: Vec<Label>,
    pair: Vec<u64>,
}

impl<Scratch: Default> Default for Expansion<Scratch> {
    fn default() -> Self {
        Expansion {
            arrivals: std::array::from_fn(|_| Vec::new()),
            order: 0,
            steps: 0,
            unprepared: Vec::new(),
            forbidden: None,
            end: None,
            forms: 0,
            scratch: Scratch::default(),
            offer: Vec::new(),
            pair: Vec::new(),
        }
    }
}

/// A stored state is the observer's memory, if it has one, and then the words of the system's.
#[inline]
pub(super) fn unpack(shards: &[Shard], id: StateId, remembers: bool) -> (&[u64], Memory) {
    let (shard, number) = split(id);
    let words = shards[shard].store.get(number as u32);
    match remembers {
        true => (&words[1..], words[0] as Memory),
        false => (words, 0),
    }
}

#[inline]
pub(super) fn react<C>(observer: &impl Observer<C>, memory: Memory, label: Label) -> Reaction {
    match label.is_visible() {
        true => observer.after(memory, label),
        false => Reaction::Follows(memory),
    }
}

/// What the threads share while they expand.
pub(super) struct Expander<'a, S, O> {
    pub system: &'a S,
    pub observer: &'a O,
    pub shards: &'a [Shard],
    pub watch: Watch,
    pub meter: &'a Meter,
}

impl<S: System, O> Expander<'_, S, O> {
    pub fn expand<C>(&self, states: &[StateId], into: &mut Expansion<S::Scratch>)
    where
        O: Observer<C>,
    {
        into.arrivals.iter_mut().for_each(Vec::clear);
        into.steps = 0;
        let mut next_look = 0;
        for (count, &state) in states.iter().enumerate() {
            if into.steps + 16 * count >= next_look {
                next_look = into.steps + 16 * count + METERED;
                into.end = self.meter.check().err().map(Err);
            }
            if into.end.is_some() {
                return;
            }
            match self.expand_one(state, into) {
                Ok(ending) => into.end = ending.map(|ending| Ok((state, ending))),
                Err(Gap::Unprepared) => into.unprepared.push(state),
                Err(Gap::Limit(limit)) => into.end = Some(Err(limit)),
            }
        }
    }

    #[inline]
    fn expand_one<C>(
        &self,
        from: StateId,
        into: &mut Expansion<S::Scratch>,
    ) -> Result<Option<Ending>, Gap>
    where
        O: Observer<C>,
    {
        let (state, memory) = unpack(self.shards, from, O::REMEMBERS);
        if self.observer.is_goal(memory) {
            return Ok(Some(Ending::Goal));
        }
        if self.observer.allows_all(memory) {
            return Ok(None);
        }
        into.offer.clear();
        let visit = |label: Label, next: &[u64]| {
            into.offer.push(label);
            match react(self.observer, memory, label) {
                Reaction::Follows(later) => {
                    let mut words = next;
                    if O::REMEMBERS {
                        into.pair.clear();
                        into.pair.push(later.into());
                        next.iter().for_each(|&word| into.pair.push(word));
                        words = &into.pair;
                    }
                    let arrivals = &mut into.arrivals[shard_of(words)];
                    arrivals.push(header(
                        from,
                        !label.is_visible(),
                        into.order + into.steps + into.offer.len(),
                    ));
                    words.iter().for_each(|&word| arrivals.push(word));
                }
                Reaction::Ignores => {}
                Reaction::Forbids => {
                    into.forbidden
                        .get_or_insert_with(|| (from, label, next.into()));
                }
            }
        };
        self.system.successors(state, &mut into.scratch, visit)?;
        into.steps += into.offer.len();
        if !self.watch.refusals {
            return Ok(None);
        }
        if !self.system.has_acceptances(state) {
            let is_tolerated = &mut |offer: &mut Vec<Label>| self.observer.accepts(memory, offer);
            return Ok(Stable::unless(is_tolerated, &mut into.offer, state).map(Ending::Refuses));
        }
        // One state can have very many forms. Once a limit is reached, tolerating all ends the look.
        let mut within = Ok(());
        let is_tolerated = &mut |offer: &mut Vec<Label>| {
            into.forms += 1;
            if into.forms.is_multiple_of(1 << 6) {
                within = within.and_then(|()| self.meter.check());
            }
            within.is_err() || self.observer.accepts(memory, offer)
        };
        let stable = (self.system).intolerable(state, &mut into.scratch, is_tolerated)?;
        within.map_err(Gap::Limit)?;
        Ok(stable.map(Ending::Refuses))
    }
}
