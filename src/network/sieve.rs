//! Finds the ready ones among a few vectors without a branch, which a processor could not predict.

use super::layout::BitField;
use super::vectors::Member;
use crate::lts::graph::Label;

/// A bit for each vector.
type Bits = [u64; 4];

pub(super) struct Sieve {
    all: Bits,
    /// Each member's field, and where the rows of its states start in `blocked`.
    members: Vec<(BitField, usize)>,
    /// The vectors for which a member lacks its label in a state.
    blocked: Vec<Bits>,
}

impl Sieve {
    pub const MOST_VECTORS: usize = 8 * size_of::<Bits>();

    /// Each vector is given by its members, with their labels.
    pub fn new(members: &[Member], vectors: &[Vec<(u32, Label)>]) -> Self {
        let mut sieve = Sieve {
            all: Bits::default(),
            members: Vec::new(),
            blocked: Vec::new(),
        };
        let mut starts: Vec<Option<usize>> = vec![None; members.len()];
        for (number, ports) in vectors.iter().enumerate() {
            let (word, bit) = (number / 64, 1 << (number % 64));
            sieve.all[word] |= bit;
            for &(member, label) in ports {
                let Member { table, field } = &members[member as usize];
                let start = *starts[member as usize].get_or_insert_with(|| {
                    let start = sieve.blocked.len();
                    sieve.members.push((*field, start));
                    sieve
                        .blocked
                        .resize(start + table.graph.len, Bits::default());
                    start
                });
                for state in table
                    .graph
                    .states()
                    .filter(|&state| table.steps(state, label).is_empty())
                {
                    sieve.blocked[start + state as usize][word] |= bit;
                }
            }
        }
        sieve
    }

    /// Visits the numbers of the ready vectors, in order.
    #[inline(always)]
    pub fn each_ready(&self, state: &[u64], mut visit: impl FnMut(usize)) {
        let mut ready = self.all;
        for &(field, start) in &self.members {
            let blocked = &self.blocked[start + field.get(state) as usize];
            ready = std::array::from_fn(|word| ready[word] & !blocked[word]);
        }
        for (word, mut bits) in ready.into_iter().enumerate() {
            while bits != 0 {
                visit(64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}
