//! Removes what dead locks leave behind in a state that has no auxiliary step left.
//!
//! A lock is dead if it is spent, or if either lock that it combines is dead.

use smallvec::SmallVec;

use super::canonical::{Frame, Writer};
use crate::encoding::reserved::{L, LL, LR, RETRY, RL, RR, SL, SR, SYN, SYN_ON};
use crate::machine::{Machine, RuntimeName, Shape, Thread, ThreadKind};
use crate::pi::{Name, Role};

/// How far ahead to look to tell the announcements in a chain apart.
const LOOKAHEAD: u8 = 5;

/// The loop of a `Sim`, its own lock, and the two that it combines.
#[derive(Clone, Copy)]
struct Combiner {
    thread: Thread,
    lock: RuntimeName,
    left: RuntimeName,
    right: RuntimeName,
}

/// The threads of one state that pruning is about.
#[derive(Default)]
pub(super) struct ThreadSurvey {
    is_dead: Vec<bool>,
    combiners: Vec<Combiner>,
    /// Announcements, parked ones too, and their locks.
    offers: Vec<(Thread, RuntimeName)>,
    /// The first link of each chain of left announcements.
    chains: Vec<Thread>,
    /// The inputs that wait to extend a chain.
    extenders: Vec<Thread>,
}

impl ThreadSurvey {
    pub(super) fn take(&mut self, machine: &Machine, frame: Frame) {
        self.is_dead.clear();
        self.is_dead.resize(machine.soup.names(), false);
        self.combiners.clear();
        self.offers.clear();
        self.chains.clear();
        self.extenders.clear();
        for thread in machine.threads_from(frame.end) {
            self.sort_in(machine, thread);
        }
        let dead = &mut self.is_dead;
        while let Some(first) = self.combiners.iter().position(|sim| {
            !dead[sim.lock.index()] && (dead[sim.left.index()] || dead[sim.right.index()])
        }) {
            for sim in &self.combiners[first..] {
                dead[sim.lock.index()] |= dead[sim.left.index()] || dead[sim.right.index()];
            }
        }
    }

    fn sort_in(&mut self, machine: &Machine, thread: Thread) -> Option<()> {
        let code = machine.code(thread);
        let get = |name: &Name| machine.lookup(thread, name);
        match (code.kind, code.shape, machine.channel(thread).role()) {
            (_, Shape::Spent, _) => self.is_dead[get(&L)?.index()] = true,
            (_, Shape::Combiner, _) => self.combiners.push(Combiner {
                thread,
                lock: get(&L)?,
                left: get(&LL)?,
                right: get(&LR)?,
            }),
            (_, Shape::Link, Role::Right) => self.chains.push(thread),
            (ThreadKind::Input, _, Role::Left) => self.extenders.push(thread),
            (ThreadKind::Output, _, Role::Announcement | Role::Right | Role::Syn)
                if code.arity >= 3 =>
            {
                self.offers
                    .push((thread, machine.value(thread, code.arity - 1)));
            }
            _ => {}
        }
        Some(())
    }

    fn is_dead(&self, lock: RuntimeName) -> bool {
        self.is_dead[lock.index()]
    }

    /// The test that `sim` has made of `lock`, if it is waiting for the answer.
    fn test(machine: &Machine, sim: Combiner, lock: RuntimeName) -> Option<Thread> {
        machine.outputs(lock).find(|&test| {
            let tester = machine.tester(test);
            tester.and_then(|tester| machine.lookup(tester, &L)) == Some(sim.lock)
        })
    }

    /// Answers no to each attempt that waits for a live left lock while its right one is dead.
    /// Says whether there was any; then auxiliary steps are due.
    pub(super) fn end_doomed_attempts(&self, machine: &mut Machine) -> bool {
        let mut has_ended = false;
        for &sim in &self.combiners {
            if self.is_dead(sim.right)
                && !self.is_dead(sim.left)
                && let Some(test) = Self::test(machine, sim, sim.left)
            {
                let no = machine.value(test, 2);
                self.withdraw(machine, sim, test, [&RL, &SL]);
                machine.spawn(machine.program.signal, |_, _| no);
                has_ended = true;
            }
        }
        has_ended
    }

    /// Takes back `sim`'s test of a live lock, its request, and all that the request has set going.
    fn withdraw(
        &self,
        machine: &mut Machine,
        sim: Combiner,
        test: Thread,
        [request, verdict]: [&Name; 2],
    ) -> Option<()> {
        let lock = machine.channel(test);
        let tell = |machine: &mut Machine, code, sim: Combiner, name: &Name| {
            let channel = machine.lookup(sim.thread, name)?;
            Some(machine.spawn(code, |_, _| channel))
        };
        machine.remove(test);
        let pending = machine.outputs(machine.lookup(sim.thread, request)?).next();
        let granted = machine.inputs(lock).next();
        if let Some(pending) = pending {
            machine.remove(pending);
        } else if let Some(yes) = granted {
            machine.remove(yes);
            tell(machine, machine.program.refusal, sim, verdict)?;
        } else {
            let &inner = self.combiners.iter().find(|inner| inner.lock == lock)?;
            if let Some(test) = Self::test(machine, inner, inner.left) {
                self.withdraw(machine, inner, test, [&RL, &SL]);
            } else {
                let test = Self::test(machine, inner, inner.right)?;
                self.withdraw(machine, inner, test, [&RR, &SR]);
                tell(machine, machine.program.refusal, inner, &SL)?;
            }
            tell(machine, machine.program.signal, inner, &RETRY)?;
        }
        Some(())
    }

    /// Drops dead announcements. Says whether there was any.
    pub(super) fn drop_dead_offers(&self, machine: &mut Machine) -> bool {
        let dead = self.offers.iter().filter(|&&(_, lock)| self.is_dead(lock));
        dead.map(|&(offer, _)| machine.remove(offer)).count() > 0
    }

    /// Empties the chains that start on one of `unsent`. No right announcement can ever meet their
    /// left ones, so these are junk, and dropping them keeps bisimilarity.
    pub(super) fn drop_unheard_chains(&mut self, machine: &mut Machine, unsent: &[RuntimeName]) {
        self.chains.retain(|&first| {
            let is_unheard = unsent.binary_search(&machine.channel(first)).is_ok();
            let chain = is_unheard.then(|| Chain::from(machine, first)).flatten();
            chain
                .map(|chain| chain.refill(machine, &[], &self.extenders))
                .is_none()
        });
    }

    /// Puts each chain's left announcements in an order that does not depend on when they came,
    /// and leaves out dead ones if `drops_dead`. Says whether it left any out.
    pub(super) fn tidy_chains(
        &self,
        machine: &mut Machine,
        frame: Frame,
        writer: &mut Writer,
        drops_dead: bool,
    ) -> bool {
        let mut has_dropped = false;
        for &first in &self.chains {
            let Some(chain) = Chain::from(machine, first) else {
                continue;
            };
            let mut offers = chain.offers.clone();
            offers.retain(|&mut [_, lock, _]| !(drops_dead && self.is_dead(lock)));
            if offers.len() > 1 {
                writer.reset(machine, frame);
                offers
                    .sort_by_cached_key(|offer| offer.map(|v| writer.look(machine, v, LOOKAHEAD)));
            }
            if offers != chain.offers {
                has_dropped |= offers.len() < chain.offers.len();
                chain.refill(machine, &offers, &self.extenders);
            }
        }
        has_dropped
    }
}

/// One `Synch`'s left announcements.
struct Chain {
    /// Each link and its forwarder.
    links: SmallVec<[[Thread; 2]; 4]>,
    /// The request channel, lock and verdict channel that each link holds.
    offers: SmallVec<[[RuntimeName; 3]; 4]>,
    /// Where right announcements are parked.
    end: RuntimeName,
}

impl Chain {
    fn from(machine: &Machine, first: Thread) -> Option<Chain> {
        let waiting = |channel: RuntimeName, shape: Shape| {
            (machine.inputs(channel)).find(|&thread| machine.code(thread).shape == shape)
        };
        let (mut links, mut offers, mut link) = (SmallVec::new(), SmallVec::new(), first);
        loop {
            let get = |name: &Name| machine.lookup(link, name);
            let forwarder = waiting(get(&SYN_ON)?, Shape::Forwarder)?;
            links.push([link, forwarder]);
            offers.push([get(&RL)?, get(&LL)?, get(&SL)?]);
            let end = machine.lookup(forwarder, &SYN)?;
            match waiting(end, Shape::Link) {
                Some(next) => link = next,
                None => return Some(Chain { links, offers, end }),
            }
        }
    }

    /// Gives the first links `offers`, and cuts off the others.
    fn refill(&self, machine: &mut Machine, offers: &[[RuntimeName; 3]], extenders: &[Thread]) {
        for (&[link, _], offer) in self.links.iter().zip(offers) {
            for (name, &value) in [&RL, &LL, &SL].into_iter().zip(offer) {
                machine.assign(link, name, value);
            }
        }
        let spare = &self.links[offers.len()..];
        let Some(&[first_spare, _]) = spare.first() else {
            return;
        };
        let end = machine.channel(first_spare);
        spare
            .as_flattened()
            .iter()
            .for_each(|&thread| machine.remove(thread));
        for parked in machine.outputs(self.end).collect::<SmallVec<[Thread; 4]>>() {
            machine.rewrite(parked, 0, end);
        }
        let is_ours = |&&thread: &&Thread| machine.lookup(thread, &SYN) == Some(self.end);
        if let Some(&extender) = extenders.iter().find(is_ours) {
            machine.assign(extender, &SYN, end);
        }
    }
}
