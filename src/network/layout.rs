//! Where each part of a network keeps its state. Bits are only ever added, and are zero at first.

use crate::lts::graph::State;

/// Some bits of one word.
#[derive(Clone, Copy, Default)]
pub(super) struct BitField {
    pub word: u32,
    pub shift: u32,
    pub mask: u64,
}

impl BitField {
    pub fn bits(self) -> u32 {
        self.mask.count_ones()
    }

    #[inline]
    pub fn get(self, state: &[u64]) -> State {
        (state[self.word as usize] >> self.shift & self.mask) as State
    }

    pub fn set(self, state: &mut [u64], value: State) {
        state[self.word as usize] ^= self.flips(self.get(state) ^ value);
    }

    /// The bits of its word that change, if those of `difference` do in its value.
    #[inline]
    pub fn flips(self, difference: State) -> u64 {
        (u64::from(difference) & self.mask) << self.shift
    }

    fn part(self, from: u32, bits: u32) -> BitField {
        BitField {
            word: self.word,
            shift: self.shift + from,
            mask: (1 << bits) - 1,
        }
    }
}

/// A set of bits, by word.
#[derive(Default)]
pub(super) struct Mask(pub Vec<u64>);

impl Mask {
    fn add(&mut self, field: BitField) {
        self.0.resize(self.0.len().max(field.word as usize + 1), 0);
        self.0[field.word as usize] |= field.mask << field.shift;
    }
}

/// Bits that several areas share, since only one of those is in use at a time.
pub(super) struct Pool {
    area: usize,
    fields: Vec<BitField>,
    pub mask: Mask,
}

/// The bits of the whole network, which is the first area, or of one format.
#[derive(Default)]
pub(super) struct Area {
    pool: Option<usize>,
    /// The field of the pool that it has got to, and how many bits of that it has taken.
    next: usize,
    taken: u32,
    pub mask: Mask,
}

pub(super) struct Packing {
    /// How many bits of each word are taken.
    words: Vec<u32>,
    pub areas: Vec<Area>,
    pub pools: Vec<Pool>,
}

impl Default for Packing {
    fn default() -> Self {
        Packing {
            words: vec![0],
            areas: vec![Area::default()],
            pools: Vec::new(),
        }
    }
}

impl Packing {
    pub fn width(&self) -> usize {
        self.words.len()
    }

    /// A pool that takes its bits from `area`.
    pub fn add_pool(&mut self, area: usize) -> usize {
        self.pools.push(Pool {
            area,
            fields: Vec::new(),
            mask: Mask::default(),
        });
        self.pools.len() - 1
    }

    pub fn add_area(&mut self, pool: usize) -> usize {
        self.areas.push(Area {
            pool: Some(pool),
            ..Area::default()
        });
        self.areas.len() - 1
    }

    pub fn allocate(&mut self, area: usize, bits: u32) -> BitField {
        let field = match self.areas[area].pool {
            _ if bits == 0 => BitField::default(),
            Some(pool) => self.draw(area, pool, bits),
            None => self.append(bits),
        };
        self.areas[area].mask.add(field);
        field
    }

    fn append(&mut self, bits: u32) -> BitField {
        let recent = self.words.len().saturating_sub(4)..self.words.len();
        let fitting = { recent }.find(|&word| self.words[word] + bits <= u64::BITS);
        let word = fitting.unwrap_or(self.words.len());
        self.words.resize(self.words.len().max(word + 1), 0);
        self.words[word] += bits;
        BitField {
            word: word as u32,
            shift: self.words[word] - bits,
            mask: (1 << bits) - 1,
        }
    }

    fn draw(&mut self, area: usize, pool: usize, bits: u32) -> BitField {
        loop {
            let own = &mut self.areas[area];
            match self.pools[pool].fields.get(own.next) {
                Some(field) if own.taken + bits <= field.bits() => {
                    own.taken += bits;
                    return field.part(own.taken - bits, bits);
                }
                Some(_) => (own.next, own.taken) = (own.next + 1, 0),
                None => {
                    let field = self.allocate(self.pools[pool].area, bits);
                    self.pools[pool].fields.push(field);
                    self.pools[pool].mask.add(field);
                }
            }
        }
    }
}
