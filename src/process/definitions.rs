//! What a language has to give for its processes to run.

use smallvec::SmallVec;

use super::{Events, Op, Point, Relabelling};
use crate::csp::Event;
use crate::fault::{Fault, Result, Span};
use crate::lts::budget::Meter;
use crate::lts::graph::Label;

pub(crate) type Images = SmallVec<[Label; 2]>;

/// What the rules have to know of an event. They never ask about termination or internal steps.
pub(crate) trait Lookup {
    fn contains(&mut self, set: Events, event: Label) -> Result<bool>;

    /// What a renaming turns `event` into. There is nothing if it leaves the event alone.
    fn images(&mut self, relation: Relabelling, event: Label) -> Result<Images>;
}

/// What a model calls a process, such as `PHIL(2)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Call {
    pub name: String,
    /// Where that name is defined, if it is in a file.
    pub span: Option<Span>,
}

/// How an operator stands in a model's text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Written {
    pub span: Span,
    /// Whether it is a prefix that starts with the name of a channel, and not with a variable.
    pub names_channel: bool,
}

/// A graph of control points that is unfolded on demand. Each of its cycles has an `Alias` or
/// passes through an operand that does not run.
pub(crate) trait Definitions: Lookup {
    /// The operator as it is written. [`Semantics::op`](super::Semantics::op) guards recursion.
    fn written_op(&mut self, point: Point) -> Result<Op>;

    /// The same point for the same operator.
    fn build(&mut self, op: Op) -> Result<Point>;

    /// Whether `point` is known, without evaluating it, to have no running operand.
    fn is_prefix(&self, point: Point) -> bool;

    /// Counts work, and so looks at the clock and the memory now and then.
    fn spend(&mut self, work: usize) -> Result<()>;

    /// Has `meter` watch the work from now on.
    fn set_meter(&mut self, meter: Meter);

    /// How deep running operators may be nested.
    fn max_depth(&self) -> usize;

    /// The most steps of one process. A parallel can have the product of its operands' numbers.
    fn max_steps(&self) -> usize {
        1 << 23
    }

    /// Whether the target of a step has to be just what the rule gives, and not a tidier term.
    fn is_literal(&self) -> bool {
        false
    }

    /// The name of a visible label.
    fn event_name(&self, label: Label) -> Event;

    /// The call that `point` is, if the language has names.
    fn call(&self, _point: Point) -> Option<Call> {
        None
    }

    /// None for a call, and for what the rules have built.
    fn written(&self, _point: Point) -> Option<Written> {
        None
    }

    /// How large the arguments of a call are, as far as they can grow for ever.
    fn magnitude(&self, _call: Point) -> u64 {
        0
    }

    /// Says which argument keeps growing, if the calls among `path` show one. Each of its points
    /// leads to the next.
    fn growing_argument(&self, _path: &[Point]) -> Option<Fault> {
        None
    }
}
