//! The states that a search has found, divided by their hashes so that no two threads share any.

use crate::lts::graph::State;
use crate::lts::store::{GROUP, Store, hash};

/// It is fixed, so that the numbers of states do not depend on the cores.
pub(super) const SHARDS: usize = 64;

/// The number of a state in its shard, and then the number of the shard.
pub(super) type StateId = u32;

/// Turns that are none: a state waits for the next level, or is about to get one in this level.
pub(super) const WAITING: u32 = u32::MAX;
const DUE: u32 = u32::MAX - 1;

#[inline]
pub(super) fn shard_of(state: &[u64]) -> usize {
    hash(state) as usize % SHARDS
}

#[inline]
pub(super) fn split(id: StateId) -> (usize, usize) {
    (id as usize % SHARDS, id as usize / SHARDS)
}

/// The word that comes before those of a successor in a list of arrivals. `order` rises
/// through a batch.
#[inline]
pub(super) fn header(from: StateId, is_internal: bool, order: usize) -> u64 {
    u64::from(from) | u64::from(is_internal) << 32 | (order as u64) << 33
}

/// Each is alone in its cache lines.
#[repr(align(128))]
pub(super) struct Shard {
    number: u32,
    pub store: Store,
    pub parents: Vec<StateId>,
    /// When each state is expanded, counted over all levels.
    pub turns: Vec<u32>,
    /// What the latest arrivals add to this level, to the next, and to this level's internal steps.
    /// A state comes with the order of its arrival.
    pub now: Vec<(u32, StateId)>,
    pub later: Vec<(u32, StateId)>,
    pub internal: Vec<[StateId; 2]>,
}

impl Shard {
    pub fn new(number: usize, width: usize) -> Self {
        Shard {
            number: number as u32,
            store: Store::new(width),
            parents: Vec::new(),
            turns: Vec::new(),
            now: Vec::new(),
            later: Vec::new(),
            internal: Vec::new(),
        }
    }

    /// Takes in `arrivals`. Internal steps to states whose turn is at least `noted_from` are noted.
    pub fn admit(&mut self, arrivals: &[u64], noted_from: Option<u32>) {
        // The usual widths get loops of a known length.
        match self.store.width() {
            1 => self.admit_wide(arrivals, noted_from, 1),
            2 => self.admit_wide(arrivals, noted_from, 2),
            width => self.admit_wide(arrivals, noted_from, width),
        }
    }

    #[inline(always)]
    fn admit_wide(&mut self, arrivals: &[u64], noted_from: Option<u32>, width: usize) {
        let mut hashes = [0; GROUP];
        for group in arrivals.chunks(GROUP * (width + 1)) {
            let group = group.chunks_exact(width + 1);
            let hashes = &mut hashes[..group.len()];
            for (slot, arrival) in hashes.iter_mut().zip(group.clone()) {
                *slot = hash(&arrival[1..]);
            }
            self.store.fetch(hashes);
            for (&hash, arrival) in hashes.iter().zip(group) {
                let (from, is_internal) = (arrival[0] as StateId, arrival[0] >> 32 & 1 != 0);
                let order = (arrival[0] >> 33) as u32;
                let (state, is_new) = self.store.insert(hash, &arrival[1..]);
                if is_new {
                    self.parents.push(from);
                    self.turns.push(WAITING);
                    if !is_internal {
                        self.later.push((order, self.id(state)));
                    }
                }
                if is_internal {
                    self.join_level(from, (order, state), noted_from);
                }
            }
        }
    }

    fn id(&self, state: State) -> StateId {
        state * SHARDS as u32 + self.number
    }

    #[inline]
    fn join_level(&mut self, from: StateId, (order, state): (u32, State), noted_from: Option<u32>) {
        let (id, turn) = (self.id(state), &mut self.turns[state as usize]);
        if *turn == WAITING {
            (*turn, self.parents[state as usize]) = (DUE, from);
            self.now.push((order, id));
        }
        if noted_from.is_some_and(|first| *turn >= first) {
            self.internal.push([from, id]);
        }
    }
}
