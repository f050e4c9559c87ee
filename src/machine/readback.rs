//! From a state back to a term.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{Continuation, Machine, MachineProgram, RuntimeName, Scheduler, Thread};
use crate::csp::deep;
use crate::encoding::notation::{new, par, send};
use crate::lts::budget::Meter;
use crate::pi::{Name, Node, Term};

/// One more than the highest number of a bound name in `term`.
fn unused_number<'a>(term: &'a Term, seen: &mut FxHashSet<&'a Term>) -> u32 {
    if !seen.insert(term) {
        return 0;
    }
    let own = term.node().bound().iter().map(number_after);
    let children = term.node().children().iter();
    let below = children.map(|child| deep(|| unused_number(child, seen)));
    own.chain(below).max().unwrap_or(0)
}

fn number_after(name: &Name) -> u32 {
    match name {
        Name::Reserved(_, number) => number + 1,
        _ => 0,
    }
}

impl Machine<'_> {
    /// The state as `new names. (thread | ... | thread)`. Each thread gets its own copy of its
    /// continuation, so this is for small terms.
    pub(crate) fn to_term(&self) -> Term {
        let threads: Vec<Thread> = self.threads_from(0).collect();
        let sources = threads.iter().filter_map(|&t| self.code(t).source.as_ref());
        let mut seen = FxHashSet::default();
        let bound = sources.map(|(term, _)| unused_number(term, &mut seen));
        let free = self.program.constants.iter().map(number_after);
        // Starting above `tau` and the paper's other names keeps the result readable.
        let first = bound.chain(free).fold(4, u32::max);

        let mut restricted: IndexSet<RuntimeName> = IndexSet::new();
        let spell =
            |place: usize, value: RuntimeName| Name::Reserved(value.role(), first + place as u32);
        let mut name = |value: RuntimeName| match self.constant(value) {
            Some(constant) => constant.clone(),
            None => spell(restricted.insert_full(value).0, value),
        };
        let mut parts: Vec<Term> = Vec::new();
        for thread in threads {
            let names: Vec<Name> = self.values(thread).map(&mut name).collect();
            parts.push(match &self.code(thread).source {
                Some((term, free)) => term.substitute(&free.iter().cloned().zip(names).collect()),
                None => send(names[0].clone(), &names[1..]),
            });
        }
        parts.extend((0..self.soup.successes).map(|_| Node::Success.into()));
        let names = restricted.iter().enumerate();
        new(names.map(|(place, &value)| spell(place, value)), par(parts))
    }
}

fn compiled(term: &Term) -> (MachineProgram, Continuation) {
    MachineProgram::of(term, &Meter::unlimited()).expect("nothing limits it")
}

/// For comparing the machine with the one that is extracted from Coq.
#[doc(hidden)]
impl Term {
    /// The result of each reduction, once for each redex.
    pub fn successors(&self) -> Vec<Term> {
        let (program, start) = compiled(self);
        let machine = Machine::start(&program, &start);
        let after = |redex| {
            let mut next = machine.clone();
            next.fire(redex);
            next.to_term()
        };
        machine.redexes().map(after).collect()
    }

    /// The state after at most `steps` random reductions, and how many were made.
    pub fn after_random_steps(&self, seed: u64, steps: usize) -> (Term, usize) {
        let (program, start) = compiled(self);
        let mut machine = Machine::start(&program, &start);
        let mut scheduler = Scheduler::new(seed);
        let mut made = 0;
        while made < steps
            && !machine.soup.is_full()
            && let Some(redex) = scheduler.choose(&mut machine)
        {
            machine.fire(redex);
            made += 1;
        }
        (machine.to_term(), made)
    }
}
