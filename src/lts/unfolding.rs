//! The graph of a system, built as far as it is asked for.

use std::ops::Range;

use rayon::prelude::*;

use super::automaton::{Acceptance, Acceptances, Automaton, covers, keep_least};
use super::budget::{Limit, Meter};
use super::graph::{Edge, Graph, Label, State};
use super::store::{GROUP, Store, hash};
use super::system::{Gap, Lazy, System, widened};
use crate::fault::Result;

/// A batch has about this many words of successors, and a part of one this many.
const BATCH_WORDS: usize = 1 << 17;
const PART_WORDS: usize = 1 << 11;
const UNKNOWN: State = State::MAX;
const UNEXPANDED: Range<usize> = usize::MAX..usize::MAX;
/// The most acceptances of one state.
const MOST_ACCEPTANCES: usize = 1 << 10;

pub(crate) struct Unfolding<S> {
    pub system: S,
    /// Whether the acceptances of a state that has some are worked out.
    sees_refusals: bool,
    max_states: usize,
    states: Store,
    /// Where each state's steps are in `edges`. They are sorted.
    rows: Vec<Range<usize>>,
    edges: Vec<Edge>,
    acceptances: Acceptances,
    /// How many states make a batch, and how many words each of the last batch led to.
    batch: usize,
    words_each: usize,
}

/// What a part of a batch leads to.
#[derive(Default)]
struct Successors {
    /// The target is `UNKNOWN` if it was when the batch began.
    edges: Vec<Edge>,
    words: Vec<u64>,
    ends: Vec<usize>,
    acceptances: Vec<(State, Vec<Acceptance>)>,
    unprepared: Vec<State>,
}

fn least_offers<S: System>(
    system: &S,
    state: &[u64],
    scratch: &mut S::Scratch,
    meter: &Meter,
) -> Result<Vec<Acceptance>, Gap> {
    let mut found: Vec<Acceptance> = Vec::new();
    while let Some(stable) = system.intolerable(state, scratch, &mut |all| covers(&found, all))? {
        found.push(stable.offer.into());
        meter.check().map_err(Gap::Limit)?;
        if found.len() > MOST_ACCEPTANCES {
            return Err(Gap::Limit(Limit::StateSize));
        }
    }
    keep_least(found, meter).map_err(Gap::Limit)
}

impl<S: System> Unfolding<S> {
    pub fn new(system: S, sees_refusals: bool, max_states: usize) -> Self {
        let (start, mut states) = (vec![0; system.width()], Store::new(system.width()));
        states.insert(hash(&start), &start);
        Unfolding {
            system,
            sees_refusals,
            max_states,
            states,
            rows: vec![UNEXPANDED],
            edges: Vec::new(),
            acceptances: Acceptances::default(),
            batch: 1,
            words_each: 1,
        }
    }

    /// How many states have been found.
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn words(&self, state: State) -> &[u64] {
        self.states.get(state)
    }

    pub fn is_expanded(&self, state: State) -> bool {
        self.rows[state as usize] != UNEXPANDED
    }

    /// The state must be expanded.
    pub fn edges(&self, state: State) -> &[Edge] {
        &self.edges[self.rows[state as usize].clone()]
    }

    /// Those of a state that is labelled with some.
    pub fn acceptances(&self, state: State) -> Option<&[Acceptance]> {
        self.acceptances.get(&state).map(Vec::as_slice)
    }

    fn successors(&self, part: &[State], meter: &Meter) -> Result<Successors, Limit> {
        let (mut found, mut scratch) = (Successors::default(), S::Scratch::default());
        meter.check()?;
        for &state in part {
            let words = self.states.get(state);
            let mut outcome = self.system.successors(words, &mut scratch, |label, next| {
                found.edges.push(Edge { label, to: UNKNOWN });
                next.iter().for_each(|&word| found.words.push(word));
            });
            found.ends.push(found.edges.len());
            if outcome.is_ok() && self.sees_refusals && self.system.has_acceptances(words) {
                let least = least_offers(&self.system, words, &mut scratch, meter);
                outcome = least.map(|least| found.acceptances.push((state, least)));
            }
            match outcome {
                Ok(()) => {}
                Err(Gap::Unprepared) => found.unprepared.push(state),
                Err(Gap::Limit(limit)) => return Err(limit),
            }
        }
        let (width, mut hashes) = (self.states.width(), Vec::with_capacity(GROUP));
        for (edges, words) in found
            .edges
            .chunks_mut(GROUP)
            .zip(found.words.chunks(GROUP * width))
        {
            hashes.clear();
            hashes.extend(words.chunks(width).map(hash));
            self.states.fetch(&hashes);
            for ((edge, &hash), next) in edges.iter_mut().zip(&hashes).zip(words.chunks(width)) {
                edge.to = self.states.find(hash, next).unwrap_or(UNKNOWN);
            }
        }
        Ok(found)
    }

    fn record(&mut self, part: &[State], mut found: Successors) {
        let targets = found.words.chunks(self.states.width());
        for (edge, next) in found.edges.iter_mut().zip(targets) {
            if edge.to == UNKNOWN {
                edge.to = self.states.insert(hash(next), next).0;
            }
        }
        self.rows.resize(self.states.len(), UNEXPANDED);
        let mut start = 0;
        for (&state, &end) in part.iter().zip(&found.ends) {
            let (own, first) = (&mut found.edges[start..end], self.edges.len());
            own.sort_unstable();
            self.edges
                .extend(own.chunk_by(Edge::eq).map(|same| same[0]));
            (self.rows[state as usize], start) = (first..self.edges.len(), end);
        }
        self.acceptances.extend(found.acceptances);
    }

    fn expand_batch<C>(&mut self, batch: &[State], context: &mut C, meter: &Meter) -> Result<()>
    where
        S: Lazy<C>,
    {
        let size = PART_WORDS / self.words_each + 1;
        let found = loop {
            let each = |part: &[State]| self.successors(part, meter);
            let found: Vec<Successors> = match batch.len() <= 2 * size {
                true => batch.chunks(size).map(each).collect::<Result<_, Limit>>()?,
                false => batch
                    .par_chunks(size)
                    .map(each)
                    .collect::<Result<_, Limit>>()?,
            };
            if found.iter().all(|part| part.unprepared.is_empty()) {
                break found;
            }
            for &state in found.iter().flat_map(|part| &part.unprepared) {
                let words = widened(self.states.get(state), self.system.width());
                self.system.prepare(&words, context)?;
            }
            self.states.widen(self.system.width());
        };
        self.words_each =
            found.iter().map(|part| part.words.len()).sum::<usize>() / batch.len() + 1;
        let most = (4 * self.batch).min(self.max_states / 16 + 1);
        self.batch = (BATCH_WORDS / self.words_each).clamp(1, most);
        for (part, found) in batch.chunks(size).zip(found) {
            self.record(part, found);
        }
        match self.states.len() > self.max_states {
            true => Err(Limit::States.into()),
            false => Ok(()),
        }
    }

    /// Expands those of `states` that are not expanded, and gives them.
    pub fn expand_only<C>(
        &mut self,
        mut states: Vec<State>,
        context: &mut C,
        meter: &Meter,
    ) -> Result<Vec<State>>
    where
        S: Lazy<C>,
    {
        states.retain(|&state| !self.is_expanded(state));
        states.sort_unstable();
        states.dedup();
        let mut rest = &states[..];
        while !rest.is_empty() {
            let batch;
            (batch, rest) = rest.split_at(self.batch.min(rest.len()));
            self.expand_batch(batch, context, meter)?;
        }
        Ok(states)
    }

    /// Expands `states`, and all that internal steps reach from them.
    pub fn expand<C>(
        &mut self,
        mut states: Vec<State>,
        context: &mut C,
        meter: &Meter,
    ) -> Result<()>
    where
        S: Lazy<C>,
    {
        while !states.is_empty() {
            states = self.expand_only(states, context, meter)?;
            let internal = |&state: &State| {
                let edges = self.edges(state).iter();
                edges.take_while(|edge| !edge.label.is_visible())
            };
            states = states
                .iter()
                .flat_map(internal)
                .map(|edge| edge.to)
                .collect();
        }
        Ok(())
    }

    /// Expands all states of a new unfolding, breadth first, as long as it `may_go_on`.
    pub fn complete<C>(
        &mut self,
        context: &mut C,
        meter: &Meter,
        mut may_go_on: impl FnMut(&Self) -> bool,
    ) -> Result<()>
    where
        S: Lazy<C>,
    {
        let mut done = 0;
        while done < self.len() {
            if !may_go_on(self) {
                return Err(Limit::States.into());
            }
            let batch = Vec::from_iter(done as State..self.len().min(done + self.batch) as State);
            self.expand_batch(&batch, context, meter)?;
            done += batch.len();
        }
        Ok(())
    }

    /// The unfolding must be complete.
    pub fn into_parts(self) -> (S, Automaton) {
        let graph = Graph::of_rows(self.edges, self.rows.iter().map(|row| row.end));
        let acceptances = self.acceptances;
        (self.system, Automaton { graph, acceptances })
    }
}

/// The labels of `edges`, which are sorted, if none is internal.
pub(crate) fn stable_offer(edges: &[Edge]) -> Option<Acceptance> {
    let labels = edges
        .chunk_by(|a, b| a.label == b.label)
        .map(|run| run[0].label);
    let is_stable = edges.first().is_none_or(|edge| edge.label.is_visible());
    is_stable.then(|| labels.collect::<Box<[Label]>>())
}
