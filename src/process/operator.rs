//! The operators of full CSP. Their data is evaluated, and their operands are control points.

use std::sync::Arc;

use crate::lts::graph::Label;

/// A control point: a process, by its number among those that its definitions have met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Point(pub u32);

impl Point {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of events, which may be infinite. It never holds termination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Events(pub u32);

impl Events {
    pub const NONE: Self = Self(0);
}

/// The relation of a renaming.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relabelling(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Stop,
    Div,
    /// `STOP`, but for the paper's criteria, which look for it.
    Success,
    Skip,
    /// The steps of the operand, with no step of its own: a call, most often.
    Alias(Point),
    Sum(Arc<[(Label, Point)]>),
    Choice(Arc<[Point]>),
    Internal(Arc<[Point]>),
    Unary(Unary, Point),
    Binary(Binary, Point, Point),
    /// The steps of the operand, and a request to make its states fewer.
    Compress(Compression, Point),
    /// With the states that the specification can be in.
    Watchdog(Arc<Watchdog>, Arc<[Point]>),
}

/// An operator that stays around its operand until that terminates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    /// Blocks the events outside an alphabet.
    Restrict(Events),
    Hide(Events),
    Rename(Relabelling),
    Prioritise(Arc<Priority>),
    Chase,
    Determinise,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Sequence,
    Parallel(Events),
    Timeout,
    /// With the events that both operands share, as has `Choice`.
    Interrupt(Events),
    Choice(Events),
    Exception(Events),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Priority {
    /// Highest first. Internal steps and termination have the first rank, an event has the first
    /// that holds it, and one that none holds neither blocks nor is blocked.
    Ranks(Vec<Events>),
    /// Sorted pairs of a step and one that blocks it.
    Pairs(Vec<(Label, Label)>),
}

/// How far a compression reduces at least, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Compression {
    /// To the classes of branching bisimilarity, which are no more than strong bisimilarity's.
    Branching,
    Weak,
    Diamond,
    Normal,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Watchdog {
    pub events: Vec<Label>,
    /// What follows an event that the specification cannot perform.
    pub bark: Label,
    pub checks_refusals: bool,
}

impl Binary {
    /// Whether the right operand runs from the start. Otherwise it waits to take over.
    pub fn runs_both(self) -> bool {
        matches!(
            self,
            Binary::Parallel(_) | Binary::Interrupt(_) | Binary::Choice(_)
        )
    }
}

impl Unary {
    /// Whether it treats each step by its label alone, whatever other steps there are.
    pub fn is_relabelling(&self) -> bool {
        matches!(self, Unary::Restrict(_) | Unary::Hide(_) | Unary::Rename(_))
    }
}

impl Op {
    pub fn operands(&self) -> Vec<Point> {
        match self {
            Op::Stop | Op::Div | Op::Success | Op::Skip => Vec::new(),
            Op::Alias(p) | Op::Unary(_, p) | Op::Compress(_, p) => vec![*p],
            Op::Sum(branches) => branches.iter().map(|(_, next)| *next).collect(),
            Op::Choice(all) | Op::Internal(all) | Op::Watchdog(_, all) => all.to_vec(),
            Op::Binary(_, p, q) => vec![*p, *q],
        }
    }

    /// The first of its operands: those whose steps its own steps depend on.
    pub fn running(&self) -> Vec<Point> {
        match self {
            Op::Sum(_) | Op::Internal(_) => Vec::new(),
            Op::Binary(operator, p, _) if !operator.runs_both() => vec![*p],
            _ => self.operands(),
        }
    }

    /// The same operator over as many other operands.
    pub fn over(self, operands: &[Point]) -> Op {
        match self {
            Op::Alias(_) => Op::Alias(operands[0]),
            Op::Sum(branches) => {
                let labels = branches.iter().map(|(label, _)| *label);
                Op::Sum(labels.zip(operands.iter().copied()).collect())
            }
            Op::Choice(_) => Op::Choice(operands.into()),
            Op::Internal(_) => Op::Internal(operands.into()),
            Op::Unary(operator, _) => Op::Unary(operator, operands[0]),
            Op::Compress(kind, _) => Op::Compress(kind, operands[0]),
            Op::Binary(operator, ..) => Op::Binary(operator, operands[0], operands[1]),
            Op::Watchdog(watchdog, _) => Op::Watchdog(watchdog, operands.into()),
            leaf => leaf,
        }
    }
}
