//! A machine for target terms: a multiset of threads, indexed by their channels.

pub(crate) mod cast;
mod compile;
pub(crate) mod cost;
mod follower;
pub(crate) mod locks;
mod program;
mod readback;
pub(crate) mod run;
mod schedule;
mod shape;
mod soup;
pub(crate) mod story;
#[cfg(test)]
mod tests;

pub(crate) use program::{
    CodeId, Continuation, MachineProgram, RuntimeName, ThreadCode, ThreadKind,
};
use program::{Instruction, NameOperand};
pub(crate) use schedule::Scheduler;
pub(crate) use shape::{Shape, Step};
pub(crate) use soup::{Soup, Thread};

use crate::csp::{Action, deep};
use crate::pi::Name;

/// An input and an output that can react.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Redex {
    pub(crate) input: Thread,
    pub(crate) output: Thread,
}

/// A state of a program.
#[derive(Clone)]
pub(crate) struct Machine<'p> {
    pub(crate) program: &'p MachineProgram,
    pub(crate) soup: Soup,
    /// The threads that the last reduction unguarded.
    spawned: Vec<Thread>,
}

/// Where a running body finds its operands.
struct Activation {
    redex: Redex,
    first_fresh: usize,
}

impl<'p> Machine<'p> {
    pub(crate) fn resume(program: &'p MachineProgram, soup: Soup) -> Self {
        let spawned = Vec::new();
        Machine {
            program,
            soup,
            spawned,
        }
    }

    /// The first state of the term that `program` compiled to `start`.
    pub(crate) fn start(program: &'p MachineProgram, start: &Continuation) -> Self {
        let soup = Soup::new(program.constants.len(), start.pinned.len());
        let mut machine = Machine::resume(program, soup);
        let (input, output) = (Thread::NONE, Thread::NONE);
        machine.unguard(start, Redex { input, output });
        machine
    }

    /// Makes one reduction.
    pub(crate) fn fire(&mut self, redex: Redex) {
        let code = self.code(redex.input);
        let is_consumed = code.kind == ThreadKind::Input;
        self.unlink(redex.output);
        if is_consumed {
            self.unlink(redex.input);
        }
        self.spawned.clear();
        self.unguard(&code.body, redex);
        self.recycle(redex.output);
        if is_consumed {
            self.recycle(redex.input);
        }
    }

    fn unguard(&mut self, body: &Continuation, redex: Redex) {
        let first_fresh = self.soup.make_names(body.fresh.len());
        self.execute(&body.instructions, &Activation { redex, first_fresh });
    }

    fn execute(&mut self, instructions: &[Instruction], activation: &Activation) {
        for instruction in instructions {
            match instruction {
                Instruction::Succeed => self.soup.successes += 1,
                Instruction::Spawn(code, operands) => {
                    let thread = self.spawn(*code, |machine, place| {
                        machine.evaluate(operands[place], activation)
                    });
                    self.spawned.push(thread);
                }
                Instruction::Match(a, b, body) => {
                    if self.evaluate(*a, activation) == self.evaluate(*b, activation) {
                        deep(|| self.execute(body, activation));
                    }
                }
                Instruction::Switch(name, cases) => {
                    if let Some(body) = cases.get(&self.evaluate(*name, activation)) {
                        deep(|| self.execute(body, activation));
                    }
                }
            }
        }
    }

    fn evaluate(&self, operand: NameOperand, activation: &Activation) -> RuntimeName {
        match operand {
            NameOperand::Captured(place) => self.value(activation.redex.input, place as usize),
            NameOperand::Received(place) => self.value(activation.redex.output, 1 + place as usize),
            NameOperand::Pinned(value) => value.shifted(self.soup.constants),
            NameOperand::Fresh(value) => value.shifted(activation.first_fresh),
            NameOperand::Constant(value) => value,
        }
    }

    /// Every reduction that the state can make.
    pub(crate) fn redexes(&self) -> impl Iterator<Item = Redex> {
        (self.soup.ready.iter()).flat_map(|&channel| self.redexes_on(channel))
    }

    pub(crate) fn redexes_on(&self, channel: RuntimeName) -> impl Iterator<Item = Redex> {
        let pairs = self.inputs(channel).flat_map(move |input| {
            (self.outputs(channel)).map(move |output| Redex { input, output })
        });
        pairs.filter(|&redex| self.can_fire(redex))
    }

    fn can_fire(&self, redex: Redex) -> bool {
        self.code(redex.input).arity == self.code(redex.output).arity
    }

    /// The free name that `value` stands for, unless a restriction made it.
    fn constant(&self, value: RuntimeName) -> Option<&'p Name> {
        let is_constant = value.index() < self.soup.constants;
        is_constant.then(|| &self.program.constants[value.index()])
    }

    /// What an announcement of `label` looks like from outside.
    pub(crate) fn action(&self, label: RuntimeName) -> Action {
        match self.constant(label) {
            Some(Name::Event(event)) => Action::Visible(event.clone()),
            _ => Action::Tau,
        }
    }
}
