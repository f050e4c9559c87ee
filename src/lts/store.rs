//! A set of packed states of one width, numbered in the order in which they came.
//!
//! A search spends most of its time waiting for this memory. So the table is a flat one of our own,
//! in which the places of many states can be fetched at once, before any is looked at.

use std::hint::black_box;

use super::graph::State;

/// About as many fetches as are worth having under way.
pub(super) const GROUP: usize = 32;

pub(super) struct Store {
    width: usize,
    len: usize,
    words: Vec<u64>,
    /// 0, or a state's number plus one. The bits that no number needs yet hold some of its hash.
    slots: Vec<u32>,
}

#[inline]
fn fold(word: u64, factor: u64) -> u64 {
    let product = u128::from(word) * u128::from(factor);
    (product as u64) ^ (product >> 64) as u64
}

/// Words of zeros at the end change nothing, so a store can be widened as it is.
#[inline]
pub(super) fn hash(state: &[u64]) -> u64 {
    let mix = |later: u64, word: &u64| fold(later ^ word, 0x9e37_79b9_7f4a_7c15);
    fold(state.iter().rfold(0, mix), 0xd6e8_feb8_6659_fd93)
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

    pub(super) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(super) fn get(&self, number: State) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }

    /// Adds zeros to each state.
    pub(super) fn widen(&mut self, width: usize) {
        if width > self.width {
            let mut words = vec![0; self.len * width];
            for (new, old) in words.chunks_mut(width).zip(self.words.chunks(self.width)) {
                new[..old.len()].copy_from_slice(old);
            }
            (self.words, self.width) = (words, width);
        }
    }

    #[inline]
    fn mask(&self) -> usize {
        self.slots.len() - 1
    }

    /// The first place at which a state could be, and the bits of its hash that a slot holds.
    #[inline]
    fn home(&self, hash: u64) -> (usize, u32) {
        (
            (hash >> 32) as usize & self.mask(),
            hash as u32 & !(self.mask() as u32),
        )
    }

    /// Brings the places of some states into the cache, and then the stored states that they are
    /// likely to be compared with.
    #[inline]
    pub(super) fn fetch(&self, hashes: &[u64]) {
        let (mask, mut all) = (self.mask() as u32, 0);
        for &hash in hashes {
            all ^= u64::from(self.slots[self.home(hash).0]);
        }
        for &hash in hashes {
            let (place, tag) = self.home(hash);
            let slot = self.slots[place];
            let number = (slot & mask).saturating_sub(1) * u32::from(slot & !mask == tag);
            all ^= self.words.get(number as usize * self.width).unwrap_or(&0);
        }
        black_box(all);
    }

    /// The number of `state`; or else the free place for it, and its tag.
    #[inline]
    fn probe(&self, hash: u64, state: &[u64]) -> Result<State, (usize, u32)> {
        let ((mut place, tag), mask) = (self.home(hash), self.mask() as u32);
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
    pub(super) fn find(&self, hash: u64, state: &[u64]) -> Option<State> {
        self.probe(hash, state).ok()
    }

    /// The number of `state`, and whether it is new.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, state: &[u64]) -> (State, bool) {
        let (place, tag) = match self.probe(hash, state) {
            Ok(known) => return (known, false),
            Err(free) => free,
        };
        self.len += 1;
        self.slots[place] = tag | self.len as u32;
        state.iter().for_each(|&word| self.words.push(word));
        if self.len > self.slots.len() / 2 {
            self.grow();
        }
        (self.len as State - 1, true)
    }

    /// The old table goes first, since the states themselves are enough to fill the new one.
    #[cold]
    fn grow(&mut self) {
        let size = 2 * std::mem::take(&mut self.slots).len();
        self.slots = vec![0; size];
        for (number, state) in (1..).zip(self.words.chunks_exact(self.width)) {
            let (mut place, tag) = self.home(hash(state));
            while self.slots[place] != 0 {
                place = (place + 1) & self.mask();
            }
            self.slots[place] = tag | number;
        }
    }
}
