//! Control points: each distinct process that evaluation meets, and its outermost operator.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Evaluator;
use super::event::Label;
use super::external::Buffer;
use super::scope::{Closure, Def, Env};
use super::set::Set;
use super::value::{Code, Function, List, Shared, Value};
use crate::cspm::fault::{Cause, Fault, Result, Span};
use crate::cspm::syntax::ExprId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct Point(u32);

impl Point {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// For each state, its steps and the numbers of their targets.
pub(in crate::cspm) type Automaton = Vec<Vec<(Label, usize)>>;

/// How many points there were at some time, and how much work had been done.
#[derive(Clone, Copy)]
pub(in crate::cspm) struct Mark {
    points: usize,
    at_full_price: usize,
}

impl Mark {
    pub fn follows(self, point: Point) -> bool {
        point.index() < self.points
    }
}

/// Work whose memory is freed again counts this many times less.
const DISCOUNT: usize = 8;

/// An operator whose data is evaluated and whose operands are control points.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::cspm) enum Op {
    Stop,
    Div,
    Success,
    Skip,
    Alias(Point),
    Sum(Rc<[(Label, Point)]>),
    Choice(Rc<[Point]>),
    Internal(Rc<[Point]>),
    Unary(Unary, Point),
    Binary(Binary, Point, Point),
    /// With the states that the specification can be in.
    Watchdog(Rc<Watchdog>, Rc<[Point]>),
}

#[derive(PartialEq, Eq, Hash)]
pub(in crate::cspm) struct Watchdog {
    pub events: Vec<Label>,
    /// What follows an event that the specification cannot perform.
    pub bark: Label,
    pub checks_refusals: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::cspm) enum Unary {
    /// Blocks the events outside an alphabet.
    Restrict(Set),
    Hide(Selection),
    Rename(Renaming),
    Prioritise(Rc<[Set]>),
    /// Sorted pairs of a step and one that has priority over it.
    Order(Rc<[(Label, Label)]>),
    Chase,
    Determinise,
    /// The controller of this exception or interrupt, whose right operand is the operand here.
    Controller(Point),
    /// The same steps without success.
    Quiet,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::cspm) enum Binary {
    Sequence(Looping),
    Parallel(Selection),
    Timeout,
    /// With the events that both operands share, as has `Choice`.
    Interrupt(Set),
    Choice(Set),
    Exception(Set),
}

/// Which operand of `;` leads back to the whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::cspm) enum Looping {
    Unknown,
    Neither,
    /// Continuations pile up, so the operator has to stay.
    Left,
    Right,
}

/// The events that an operator shares or hides.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::cspm) enum Selection {
    /// The model names just this set.
    Written(Set),
    Derived(Set),
    /// The fresh events of a linked parallel.
    Links,
}

/// For each beginning of an event, the beginnings that take its place.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::cspm) struct Renaming {
    /// Old and new in turn.
    rules: List,
    images: Rc<FxHashMap<Value, Vec<Value>>>,
    span: Span,
}

impl Hash for Renaming {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.rules.hash(state);
    }
}

/// The built-in processes that call themselves.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Recurrent {
    Run(List),
    Chaos(List),
    Loop(Point),
    /// The `SKIP` of a `Timed` section.
    Idle(Label),
    Buffer(Rc<Buffer>, Vec<Label>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Source {
    Call(Shared<Function>),
    Written(Closure),
    Recurrent(Recurrent),
    Built(Op),
    /// A state of an automaton, by the number of its point.
    State(usize),
}

#[derive(Default)]
pub(super) struct Points {
    /// With the operator, once that is evaluated, and a position for messages.
    all: IndexMap<Source, (Option<Op>, Span), FxBuildHasher>,
    /// The position that a point without a text of its own gets.
    pub here: Span,
    /// Those that the model applies a compression to.
    pub compressed: Vec<Point>,
    /// For a member of a set, the point that stands for all that are written like it.
    pub structures: FxHashMap<Point, Point>,
}

impl Op {
    pub fn operands(&self) -> Vec<Point> {
        match self {
            Op::Stop | Op::Div | Op::Success | Op::Skip => Vec::new(),
            Op::Alias(p) | Op::Unary(_, p) => vec![*p],
            Op::Sum(branches) => branches.iter().map(|(_, next)| *next).collect(),
            Op::Choice(all) | Op::Internal(all) | Op::Watchdog(_, all) => all.to_vec(),
            Op::Binary(_, p, q) => vec![*p, *q],
        }
    }

    /// The same operator over as many other operands.
    pub(super) fn over(self, operands: &[Point]) -> Op {
        match self {
            Op::Alias(_) => Op::Alias(operands[0]),
            Op::Sum(branches) => Op::Sum(
                branches
                    .iter()
                    .zip(operands)
                    .map(|(b, p)| (b.0, *p))
                    .collect(),
            ),
            Op::Choice(_) => Op::Choice(operands.into()),
            Op::Internal(_) => Op::Internal(operands.into()),
            Op::Unary(operator, _) => Op::Unary(operator, operands[0]),
            Op::Binary(operator, ..) => Op::Binary(operator, operands[0], operands[1]),
            Op::Watchdog(watchdog, _) => Op::Watchdog(watchdog, operands.into()),
            leaf => leaf,
        }
    }
}

impl Renaming {
    /// Equal to any other with the same rules.
    pub(super) fn unplaced(self) -> Self {
        let span = Span::default();
        Self { span, ..self }
    }

    pub(super) fn new(rules: Vec<(Value, Value)>, span: Span) -> Self {
        let mut images: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for (old, new) in &rules {
            images.entry(old.clone()).or_default().push(new.clone());
        }
        let rules = Vec::from_iter(rules.into_iter().flat_map(|(old, new)| [old, new]));
        Self {
            rules: rules.into(),
            images: images.into(),
            span,
        }
    }
}

impl Evaluator<'_> {
    fn intern(&mut self, source: Source, op: Option<Op>, span: Span) -> Result<Point> {
        let most = self.limits.max_control_points;
        let entry = self.points.all.entry(source);
        let point = Point(entry.index() as u32);
        if point.index() >= most {
            let limit =
                format!("the process has more than {most} control points (--max-control-points)");
            return Err(Fault::growth(limit));
        }
        let (known, _) = entry.or_insert((None, span));
        if known.is_none() {
            *known = op;
        }
        self.spend(2).map(|()| point)
    }

    pub fn build(&mut self, op: Op) -> Result<Point> {
        self.intern(Source::Built(op.clone()), Some(op), self.points.here)
    }

    pub fn mark(&self) -> Mark {
        Mark {
            points: self.points.all.len(),
            at_full_price: self.spent - self.discounted,
        }
    }

    /// Drops the points since `mark`. They must all have been built by lowering.
    pub fn rewind(&mut self, mark: Mark) {
        self.points.all.truncate(mark.points);
        let work = self.spent - self.discounted - mark.at_full_price;
        self.discounted += work / DISCOUNT;
        self.spent = self.discounted + mark.at_full_price;
        self.allowance = 0;
    }

    /// The point of the first of `states`.
    pub fn automaton(&mut self, states: Automaton) -> Result<Point> {
        let first = self.points.all.len();
        let point = |state: usize| Point((first + state) as u32);
        for (state, steps) in states.into_iter().enumerate() {
            let steps = steps.into_iter().map(|(label, next)| (label, point(next)));
            let op = Some(Op::Sum(steps.collect()));
            self.intern(Source::State(first + state), op, self.points.here)?;
        }
        Ok(point(0))
    }

    pub(super) fn recurrent(&mut self, process: Recurrent) -> Result<Point> {
        self.intern(Source::Recurrent(process), None, self.points.here)
    }

    pub(super) fn suspend(&mut self, expr: ExprId, env: &Env) -> Result<Point> {
        let closure = self.close(expr, env)?;
        self.intern(Source::Written(closure), None, self.program.span(expr))
    }

    pub(super) fn call_point(
        &mut self,
        call: Shared<Function>,
        result: Option<Point>,
    ) -> Result<Point> {
        let span = match &call.code {
            Code::Defined(def) => self.definition(*def).span,
            _ => self.points.here,
        };
        self.intern(Source::Call(call), result.map(Op::Alias), span)
    }

    /// The result of a call. A process remembers the call as its name.
    pub(super) fn named(&mut self, call: Shared<Function>, result: Value) -> Result<Value> {
        match result {
            Value::Process(point) => self.call_point(call, Some(point)).map(Value::Process),
            data => Ok(data),
        }
    }

    pub(super) fn finished_call(&self, call: &Shared<Function>) -> Option<Point> {
        let (index, _, (op, _)) = self.points.all.get_full(&Source::Call(call.clone()))?;
        op.as_ref().map(|_| Point(index as u32))
    }

    pub(super) fn call_at(&self, point: Point) -> Option<&Shared<Function>> {
        match self.points.all.get_index(point.index())?.0 {
            Source::Call(call) => Some(call),
            _ => None,
        }
    }

    /// Whether `point` is a call that has produced nothing but calls of itself.
    pub(super) fn is_circular(&self, point: Point) -> bool {
        let mut at = point;
        for _ in 0..self.points.all.len() {
            match (self.call_at(at), &self.points.all[at.index()].0) {
                (Some(_), Some(Op::Alias(next))) => at = *next,
                (call, _) => return call.is_some(),
            }
        }
        true
    }

    pub(super) fn unfinished_definition(&self, point: Point) -> Option<Def> {
        match (&**self.call_at(point)?, &self.points.all[point.index()].0) {
            (
                Function {
                    code: Code::Defined(def),
                    arguments,
                },
                None,
            ) if arguments.is_empty() => Some(*def),
            _ => None,
        }
    }

    /// `P(1)`, if `point` is that call of a definition.
    pub fn call_name(&self, point: Point) -> Option<String> {
        let call = self
            .call_at(point)
            .filter(|call| matches!(call.code, Code::Defined(_)))?;
        Some(self.brief(&Value::Function(call.clone())))
    }

    pub fn compressed(&self) -> &[Point] {
        &self.points.compressed
    }

    pub(super) fn is_recurrent(&self, point: Point) -> bool {
        matches!(self.points.all.keys()[point.index()], Source::Recurrent(_))
    }

    pub fn is_call(&self, point: Point) -> bool {
        self.call_at(point).is_some()
    }

    pub fn span(&self, point: Point) -> Span {
        self.points.all[point.index()].1
    }

    /// Points that are built from now on have the position of `point`.
    pub fn stand_at(&mut self, point: Point) {
        self.points.here = self.span(point);
    }

    pub fn op(&mut self, point: Point) -> Result<Op> {
        if let Some(op) = &self.points.all[point.index()].0 {
            return Ok(op.clone());
        }
        self.stand_at(point);
        let op = match self.points.all.keys()[point.index()].clone() {
            Source::Built(op) => Ok(op),
            Source::State(_) => Ok(Op::Stop),
            Source::Written(closure) => self.operator(closure, point),
            Source::Recurrent(process) => self.recurrent_operator(process, point),
            Source::Call(call) => self
                .call(call)
                .and_then(|v| self.as_process(v))
                .map(Op::Alias),
        };
        let op = op.map_err(|fault| fault.at(self.span(point)))?;
        Ok(self.points.all[point.index()].0.get_or_insert(op).clone())
    }

    /// Says which calls led to a fault. `path` runs from the root to where it happened.
    pub fn explain(&self, mut fault: Fault, path: &[Point]) -> Fault {
        let calls = path.iter().filter_map(|point| self.call_at(*point));
        let calls = Vec::from_iter(calls.filter(|call| !call.arguments.is_empty()));
        let shown = |call: &&Shared<Function>| self.brief(&Value::Function((*call).clone()));
        let written = |call: &&Shared<Function>| match call.code {
            Code::Defined(def) => Some(self.definition(def).span),
            _ => None,
        };
        let mut counts: FxHashMap<Span, usize> = FxHashMap::default();
        calls
            .iter()
            .filter_map(written)
            .for_each(|span| *counts.entry(span).or_default() += 1);
        let commonest = counts
            .into_iter()
            .max_by_key(|&(span, count)| (count, span));
        match (commonest, calls.last()) {
            (Some((span, 4..)), _) if fault.0.cause == Cause::Growth => {
                let run = Vec::from_iter(calls.iter().filter(|call| written(call) == Some(span)));
                let first = Vec::from_iter(run[..3].iter().copied().map(shown)).join(", ");
                let (name, last) = (
                    first.split('(').next().unwrap_or_default(),
                    shown(run[run.len() - 1]),
                );
                fault.0.span = Some(span);
                fault.0.message +=
                    &format!(": `{name}` keeps getting new arguments: {first}, ..., {last}");
                fault.help("if a parameter grows without bound, put a guard on it")
            }
            (_, Some(last)) => {
                fault.0.message += &format!(" (after the call `{}`)", shown(last));
                fault
            }
            _ => fault,
        }
    }

    pub fn selects(&mut self, selection: &Selection, label: Label) -> Result<bool> {
        match selection {
            Selection::Written(set) | Selection::Derived(set) => self.has_event(set, label),
            Selection::Links => {
                Ok(label > Label::DONE
                    && matches!(self.event(label).atoms(), [Value::Fresh(_), ..]))
            }
        }
    }

    pub fn labels(&mut self, set: &Set) -> Result<Vec<Label>> {
        self.members(set)?
            .iter()
            .map(|event| self.label(event.clone()))
            .collect()
    }

    /// In the order of their declarations and fields.
    pub fn sort_labels(&self, labels: &mut [Label]) {
        labels.sort_by(|a, b| self.event(*a).order(self.event(*b)));
    }

    /// What a renaming turns `label` into. There is nothing if no rule applies.
    pub fn images(&mut self, renaming: &Renaming, label: Label) -> Result<Vec<Label>> {
        let event = self.event(label).clone();
        let mut labels = Vec::new();
        for length in 1..=event.atoms().len() {
            let (old, rest) = event.atoms().split_at(length);
            self.spend(length)?;
            for new in renaming
                .images
                .get(&Value::dotted(old))
                .into_iter()
                .flatten()
            {
                self.spend(event.atoms().len())?;
                let image = Value::dotted(&[new.atoms(), rest].concat());
                labels.push(self.label(image).map_err(|mut fault| {
                    fault.0.message = format!(
                        "cannot rename `{}`: {}",
                        self.brief(&event),
                        fault.0.message
                    );
                    fault.at(renaming.span)
                })?);
            }
        }
        Ok(labels)
    }

    /// The events that a renaming of the model's own mentions, in its order, if they are few.
    pub fn mentioned(&mut self, renaming: &Renaming, most: usize) -> Result<Option<Vec<Label>>> {
        let mut labels = Vec::new();
        for [old, new] in renaming.rules.as_chunks().0 {
            if !self.starts_with_channel(new) {
                return Ok(None);
            }
            let events =
                Set::dotted([Set::from_iter([old.clone()]), self.extensions(old.atoms())?]);
            if labels.len() as f64 + events.bound() > most as f64 {
                return Ok(None);
            }
            labels.append(&mut self.labels(&events)?);
        }
        Ok(Some(labels))
    }
}
