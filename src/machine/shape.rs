//! What threads and reductions mean in the protocol. Reduction itself never looks at this.

use super::{Machine, Redex, RuntimeName, Thread};
use crate::csp::deep;
use crate::encoding::Coordinator;
use crate::encoding::notation::{no, spent, yes};
use crate::encoding::reserved::{ACT, C, LR, RETRY, SYN, SYN_ON, T};
use crate::pi::{Name, Node, Role, Term};

/// The inputs that the properties and the reductions must recognise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// `yes(l)`
    Yes,
    /// `no(l)`
    No,
    /// `*r().no(l)`
    Spent,
    /// The central coordinator, ready for an announcement.
    Receiver,
    /// What a coordinator does if its test gets yes.
    Accept,
    /// The loop of a `Sim`, which combines two locks.
    Combiner,
    /// What a `Sim` does if its left lock says yes.
    AwaitLeft,
    /// What a `Sim` does if its right lock says yes.
    AwaitRight,
    /// Pairs one left announcement with each right one.
    Link,
    /// Passes right announcements on to the next link.
    Forwarder,
    /// A recursive definition that makes no call before its first prefix or choice.
    GuardedDefinition,
    Other,
}

fn has_unguarded(term: &Term, wanted: &impl Fn(&Node) -> bool) -> bool {
    let node = term.node();
    let is_guard = matches!(node, Node::In(..) | Node::Rep(..));
    let below = || node.children().iter().any(|t| has_unguarded(t, wanted));
    wanted(node) || (!is_guard && deep(below))
}

impl Shape {
    pub(super) fn of(input: &Term, captured: &[Name]) -> Shape {
        let is_accept = |node: &Node| matches!(node, Node::Match(a, b, _) if *a == C && *b == C);
        let is_call = |node: &Node| matches!(node, Node::Out(x, _) if x.role() == Role::Recursion);
        match input.node() {
            Node::In(channel, _, body) if *channel == T => {
                match (captured.contains(&RETRY), captured.contains(&LR)) {
                    (true, true) => Shape::AwaitLeft,
                    (true, false) => Shape::AwaitRight,
                    _ if has_unguarded(body, &is_accept) => Shape::Accept,
                    _ => Shape::Other,
                }
            }
            Node::In(channel, ..) if *channel == ACT => Shape::Receiver,
            Node::In(lock, ..) if input.size() == 2 && *input == yes(lock.clone()) => Shape::Yes,
            Node::In(lock, ..) if input.size() == 2 && *input == no(lock.clone()) => Shape::No,
            Node::Rep(channel, ..) if *channel == RETRY => Shape::Combiner,
            Node::Rep(channel, ..) if *channel == SYN => Shape::Link,
            Node::Rep(channel, ..) if *channel == SYN_ON => Shape::Forwarder,
            Node::Rep(x, _, body) if x.role() == Role::Recursion => {
                match has_unguarded(body, &is_call) {
                    true => Shape::Other,
                    false => Shape::GuardedDefinition,
                }
            }
            Node::Rep(..) if input.size() == 3 && *input == spent() => Shape::Spent,
            _ => Shape::Other,
        }
    }
}

/// What a reduction does in the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Step {
    /// The central coordinator receives an announcement of this event.
    Receive(RuntimeName),
    /// A coordinator's test for this event consumes a positive instantiation.
    Commit(RuntimeName),
    /// A `Sim` consumes a positive instantiation.
    Take,
    /// A step on `m`.
    Choose,
    /// A step on `rep`.
    Diverge,
    /// A step on `x`.
    Unfold {
        is_guarded: bool,
    },
    Other,
}

impl Step {
    /// Whether the step is auxiliary for sure. A `Receive` is auxiliary too if its attempt fails.
    pub(crate) fn is_auxiliary(self, coordinator: Coordinator) -> bool {
        match self {
            Step::Commit(_) | Step::Take => coordinator == Coordinator::Central,
            other => other == Step::Other,
        }
    }
}

impl Machine<'_> {
    /// The value that `name` has in an input thread.
    pub(crate) fn lookup(&self, thread: Thread, name: &Name) -> Option<RuntimeName> {
        Some(self.value(thread, self.place(thread, name)?))
    }

    /// Gives `name` another value in an input thread that has it.
    pub(crate) fn assign(&mut self, thread: Thread, name: &Name, value: RuntimeName) {
        if let Some(place) = self.place(thread, name) {
            self.rewrite(thread, place, value);
        }
    }

    fn place(&self, thread: Thread, name: &Name) -> Option<usize> {
        self.code(thread).captured().iter().position(|n| n == name)
    }

    /// The thread that goes on if `test`, an output `l<t,f>`, gets yes.
    pub(crate) fn tester(&self, test: Thread) -> Option<Thread> {
        let is_test = self.code(test).arity == 2;
        is_test.then(|| self.inputs(self.value(test, 1)).next())?
    }

    pub(crate) fn classify(&self, Redex { input, output }: Redex) -> Step {
        match (self.channel(input).role(), self.code(input).shape) {
            (Role::Lock, Shape::Yes) => {
                let tester = self.tester(output);
                let accept = tester.filter(|&t| self.code(t).shape == Shape::Accept);
                let event = accept.and_then(|accept| self.lookup(accept, &C));
                event.map_or(Step::Take, Step::Commit)
            }
            (_, Shape::Receiver) => Step::Receive(self.value(output, 1)),
            (Role::Choice, _) => Step::Choose,
            (Role::Divergence, _) => Step::Diverge,
            (Role::Recursion, shape) => Step::Unfold {
                is_guarded: shape == Shape::GuardedDefinition,
            },
            _ => Step::Other,
        }
    }
}
