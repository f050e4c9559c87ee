//! A set of packed states of one width, numbered in the order in which they came.
//!
//! A search spends most of its time waiting for this memory. So the table is a flat one of our own,
//! in which the places of many states can be fetched at once, before any is looked at.

use std::hint::black_box;

use super::graph::State;

/// About as many fetches as are worth having under way.
pub(super) const GROUP: usize = 64;

pub(super) struct Store {
    width: usize,
    len: usize,
    words: Vec<u64>,
    /// 0, or a state's number plus one. The bits that no number needs yet hold some of its hash.
    slots: Vec<u32>,
}

fn hash(state: &[u64]) -> u64 {
    state.iter().fold(0x243f_6a88_85a3_08d3, |hash, word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product as u64) ^ (product >> 64) as u64
    })
}

impl Store {
    pub(super) fn new(width: usize) -> Self {
        Store {
            width,
            len: 0,
            words: Vec::new(),
            slots: vec![0; 16],
        }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn get(&self, number: State) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }

    fn mask(&self) -> usize {
        self.slots.len() - 1
    }

    /// The first place at which `state` could be, and the bits of its hash that a slot holds.
    fn home(&self, state: &[u64]) -> (usize, u32) {
        let hash = hash(state);
        (
            (hash >> 32) as usize & self.mask(),
            hash as u32 & !(self.mask() as u32),
        )
    }

    /// Brings the places of `states` into the cache.
    pub(super) fn fetch_places<'a>(&self, states: impl Iterator<Item = &'a [u64]>) {
        black_box(states.fold(0, |all, state| all ^ self.slots[self.home(state).0]));
    }

    /// Then brings in the stored states that they are likely to be compared with.
    pub(super) fn fetch_likely<'a>(&self, states: impl Iterator<Item = &'a [u64]>) {
        let (mask, mut all) = (self.mask() as u32, 0);
        for state in states {
            let (place, tag) = self.home(state);
            let slot = self.slots[place];
            let number = (slot & mask).saturating_sub(1) * u32::from(slot & !mask == tag);
            all ^= self.words[number as usize * self.width];
        }
        black_box(all);
    }

    /// The number of `state`; or else the free place for it, and its tag.
    #[inline]
    fn probe(&self, state: &[u64]) -> Result<State, (usize, u32)> {
        let ((mut place, tag), mask) = (self.home(state), self.mask() as u32);
        loop {
            let slot = self.slots[place];
            if slot == 0 {
                return Err((place, tag));
            }
            let number = (slot & mask) - 1;
            // States are so short that a call of `memcmp` costs more than comparing them.
            if slot & !mask == tag && self.get(number).iter().zip(state).all(|(a, b)| a == b) {
                return Ok(number);
            }
            place = (place + 1) & self.mask();
        }
    }

    #[inline]
    pub(super) fn find(&self, state: &[u64]) -> Option<State> {
        self.probe(state).ok()
    }

    /// The number of `state`, and whether it is new.
    #[inline]
    pub(super) fn insert(&mut self, state: &[u64]) -> (State, bool) {
        let (place, tag) = match self.probe(state) {
            Ok(known) => return (known, false),
            Err(free) => free,
        };
        self.len += 1;
        self.slots[place] = tag | self.len as u32;
        self.words.extend_from_slice(state);
        if self.len > self.slots.len() / 8 * 5 {
            self.grow();
        }
        (self.len as State - 1, true)
    }

    /// The old table goes first, since the states themselves are enough to fill the new one.
    #[cold]
    fn grow(&mut self) {
        let size = 2 * std::mem::take(&mut self.slots).len();
        self.slots = vec![0; size];
        let mut count = 0;
        for group in self.words.chunks(GROUP * self.width) {
            self.fetch_places(group.chunks_exact(self.width));
            for state in group.chunks_exact(self.width) {
                let (mut place, tag) = self.home(state);
                while self.slots[place] != 0 {
                    place = (place + 1) & self.mask();
                }
                count += 1;
                self.slots[place] = tag | count;
            }
        }
    }
}
