//! Chooses the next reduction, at random or in order.

use super::{Machine, Redex, Step, Thread};

/// A source of choices that depends on its seed alone, on every platform. It is SplitMix64.
pub(crate) struct Scheduler(u64);

impl Scheduler {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub(crate) fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A random redex, or none if the machine has halted. Every redex has a chance.
    pub(crate) fn choose(&mut self, machine: &mut Machine) -> Option<Redex> {
        while !machine.soup.ready.is_empty() {
            let place = (((self.bits() >> 32) * machine.soup.ready.len() as u64) >> 32) as usize;
            let Some(oldest) = machine.oldest_redex(place) else {
                machine.soup.retire(place);
                continue;
            };
            let input = self.wander(machine, oldest.input);
            let output = self.wander(machine, oldest.output);
            let redex = Redex { input, output };
            return Some(if machine.can_fire(redex) {
                redex
            } else {
                oldest
            });
        }
        None
    }

    /// Walks a few threads along a ring: three on average, however long the ring is.
    fn wander(&mut self, machine: &Machine, mut thread: Thread) -> Thread {
        while machine.soup.after(thread) != thread && !self.bits().is_multiple_of(4) {
            thread = machine.soup.after(thread);
        }
        thread
    }
}

impl Machine<'_> {
    fn oldest_redex(&self, place: usize) -> Option<Redex> {
        let channel = self.soup.ready[place];
        let (input, output) = (self.inputs(channel).next()?, self.outputs(channel).next()?);
        let redex = Redex { input, output };
        match self.can_fire(redex) {
            true => Some(redex),
            false => self.redexes_on(channel).next(),
        }
    }

    /// The next redex whose step is `wanted`. `passed` starts at 0 and counts the channels skipped.
    pub(crate) fn next_redex(
        &mut self,
        passed: &mut usize,
        wanted: impl Fn(Step) -> bool,
    ) -> Option<(Redex, Step)> {
        while *passed < self.soup.ready.len() {
            match self
                .oldest_redex(*passed)
                .map(|redex| (redex, self.classify(redex)))
            {
                None => self.soup.retire(*passed),
                Some((redex, step)) if wanted(step) => return Some((redex, step)),
                Some(_) => *passed += 1,
            }
        }
        None
    }
}
