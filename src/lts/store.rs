//! A set of packed states of one width, numbered in the order in which they came.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::graph::State;

pub(super) struct Store {
    width: usize,
    words: Vec<u64>,
    numbers: HashTable<State>,
}

fn hash(state: &[u64]) -> u64 {
    state.iter().fold(0x243f_6a88_85a3_08d3, |hash, word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product as u64) ^ (product >> 64) as u64
    })
}

/// States are so short that a call of `memcmp` costs more than comparing them.
fn is_same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |bits, (a, b)| bits | (a ^ b)) == 0
}

impl Store {
    pub(super) fn new(width: usize) -> Self {
        Store {
            width,
            words: Vec::new(),
            numbers: HashTable::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    pub(super) fn get(&self, number: State) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }

    pub(super) fn find(&self, state: &[u64]) -> Option<State> {
        let is_it = |&number: &State| is_same(self.get(number), state);
        self.numbers.find(hash(state), is_it).copied()
    }

    /// The number of `state`, and whether it is new.
    pub(super) fn insert(&mut self, state: &[u64]) -> (State, bool) {
        if self.len() == self.numbers.capacity() {
            self.grow();
        }
        let (words, width, next) = (&self.words, self.width, self.len() as State);
        let get = |number: State| &words[number as usize * width..][..width];
        match (self.numbers).entry(hash(state), |&n| is_same(get(n), state), |&n| hash(get(n))) {
            Entry::Occupied(known) => (*known.get(), false),
            Entry::Vacant(place) => {
                place.insert(next);
                self.words.extend_from_slice(state);
                (next, true)
            }
        }
    }

    /// The table's own way would read the states in random order, and hold two tables at once.
    fn grow(&mut self) {
        let capacity = (2 * self.len()).max(16);
        self.numbers = HashTable::new();
        self.numbers = HashTable::with_capacity(capacity);
        for (number, state) in self.words.chunks_exact(self.width).enumerate() {
            let has_room = |_: &State| unreachable!("the table is half empty");
            self.numbers
                .insert_unique(hash(state), number as State, has_room);
        }
    }
}
