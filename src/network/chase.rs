//! `chase` over synchronisation vectors: which internal step is the first, and taking them all.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::layout::BitField;
use super::vectors::{Index, Port, Vectors, span};
use crate::lts::graph::State;

/// A member's part in one move: the member, and the place and the target of its step.
type Contribution = (u32, (u32, State));

/// Some bits of one word of a state, which have changed.
pub(super) type Flip = (u32, u64);

/// Every internal vector that is ready, and some that were, by their leftmost members.
type Agenda<'v> = BTreeMap<(Option<u32>, *const Port), &'v [Port]>;

fn leftmost(ports: &[Port]) -> Option<u32> {
    ports.iter().map(|port| port.member).min()
}

fn entry(ports: &[Port]) -> ((Option<u32>, *const Port), &[Port]) {
    ((leftmost(ports), ports.as_ptr()), ports)
}

pub(super) struct Chase {
    /// The members under it.
    pub under: Range<u32>,
    /// Their internal steps.
    internal: Index,
    /// For each of those members, the numbers of the internal vectors that it takes part in.
    uses: Vec<Vec<u32>>,
    /// The member that a bit of a state belongs to, by word and place.
    owners: FxHashMap<(u32, u32), u32>,
    /// The most vectors that one `settle` looks at, since it cannot look at the clock.
    most_looks: usize,
}

impl Chase {
    pub fn new(under: Range<u32>, internal: Index, ports: &[Port]) -> Self {
        let (mut uses, mut owners) = (vec![Vec::new(); under.len()], FxHashMap::default());
        for (number, vector) in (0..).zip(&internal.vectors) {
            for &Port { member, field, .. } in &ports[span(&vector.ports)] {
                uses[(member - under.start) as usize].push(number);
                let bits = field.shift..field.shift + field.bits();
                owners.extend(bits.map(|bit| ((field.word, bit), member)));
            }
        }
        Chase {
            most_looks: 256 + 8 * uses.iter().map(Vec::len).sum::<usize>(),
            under,
            internal,
            uses,
            owners,
        }
    }
}

impl Vectors {
    /// The ports of each internal vector that is ready.
    pub fn all_ready(&self, chase: &Chase, state: &[u64]) -> Vec<&[Port]> {
        let mut ready = Vec::new();
        self.each_ready(&chase.internal, state, |_, ports, _| ready.push(ports));
        ready
    }

    /// Only a vector with a member that has changed can have become ready. Gives how many it tried.
    fn add_enabled<'v>(
        &'v self,
        chase: &Chase,
        flips: &[Flip],
        state: &[u64],
        agenda: &mut Agenda<'v>,
    ) -> usize {
        let mut looks: usize = 0;
        for &(word, mut bits) in flips {
            while bits != 0 {
                if let Some(member) = chase.owners.get(&(word, bits.trailing_zeros())) {
                    let uses = chase.uses[(member - chase.under.start) as usize].iter();
                    looks += uses.len();
                    let ports =
                        uses.map(|&number| self.ports(&chase.internal.vectors[number as usize]));
                    agenda.extend(
                        ports
                            .filter(|ports| self.are_ready(ports, state))
                            .map(entry),
                    );
                }
                bits &= bits - 1;
            }
        }
        looks
    }

    fn are_ready(&self, ports: &[Port], state: &[u64]) -> bool {
        ports.iter().all(|port| self.is_ready(port, state))
    }

    /// The ready vectors with the leftmost member that any has. It drops the others that it meets.
    fn foremost<'v>(&self, agenda: &mut Agenda<'v>, state: &[u64]) -> SmallVec<[&'v [Port]; 4]> {
        let mut found: SmallVec<[&[Port]; 4]> = SmallVec::new();
        while let Some(next) = agenda.first_entry()
            && found
                .first()
                .is_none_or(|ports| leftmost(ports) == next.key().0)
        {
            found.extend(Some(next.remove()).filter(|ports| self.are_ready(ports, state)));
        }
        agenda.extend(found.iter().copied().map(entry));
        found
    }

    /// The members of the first of the `ready` steps, and their targets. The tables under a `chase`
    /// keep the order of the rules, and no renaming stands between them and a parallel. So the first
    /// step is the least, if each lists its members from the left, with the place of each one's own.
    pub fn first(
        &self,
        ready: &[&[Port]],
        state: &[u64],
    ) -> Option<impl Iterator<Item = (BitField, State)> + use<'_>> {
        let least_member = ready.iter().map(|ports| leftmost(ports)).min()?;
        let contribution = |port: &Port| {
            let firsts = &self.members[port.member as usize].table.firsts;
            (port.member, firsts[&(port.field.get(state), port.label)])
        };
        let step = |ports: &&[Port]| {
            let mut own: SmallVec<[Contribution; 8]> = ports.iter().map(contribution).collect();
            own.sort_unstable();
            own
        };
        let candidates = ready.iter().filter(|ports| leftmost(ports) == least_member);
        let target = |(member, (_, to)): Contribution| (self.members[member as usize].field, to);
        Some(candidates.map(step).min()?.into_iter().map(target))
    }

    /// Takes the internal steps under a `chase`, and shows `between` the state before each. They
    /// may have no end. Those that it leaves are the search's, which finds the cycle. If it was
    /// stable before the last move, that move's `flips` are given.
    pub fn settle(
        &self,
        chase: u32,
        flips: Option<&[Flip]>,
        state: &mut [u64],
        between: &mut impl FnMut(&[u64]),
    ) {
        let (chase, mut agenda) = (&self.chases[chase as usize], Agenda::new());
        match flips {
            Some(flips) => _ = self.add_enabled(chase, flips, state, &mut agenda),
            None => agenda.extend(self.all_ready(chase, state).into_iter().map(entry)),
        }
        let mut looks: usize = 0;
        for _ in 0..16 + 4 * chase.under.len() {
            let ready = self.foremost(&mut agenda, state);
            let Some(targets) = self.first(&ready, state) else {
                return;
            };
            between(state);
            let flip =
                |(field, to): (BitField, State)| (field.word, field.flips(field.get(state) ^ to));
            let flips: SmallVec<[Flip; 8]> = targets.map(flip).collect();
            (flips.iter()).for_each(|&(word, bits)| state[word as usize] ^= bits);
            looks += ready.len() + self.add_enabled(chase, &flips, state, &mut agenda);
            if looks > chase.most_looks {
                return;
            }
        }
    }
}
