//! Control points: each distinct process that evaluation meets, and its outermost operator.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Evaluator;
use super::external::Buffer;
use super::scope::{Closure, Def, Env};
use super::value::{Code, Function, List, Shared, Value};
use crate::csp::Event;
use crate::cspm::fault::{Fault, Result, Span};
use crate::cspm::syntax::{Expr, ExprId, ProcessSyntax};
use crate::limit::Limit;
use crate::lts::budget::Meter;
use crate::lts::graph::{Graph, Label, State};
use crate::process::{Call, Definitions, Op, Point, Written};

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
pub(super) enum Provenance {
    Call(Shared<Function>),
    Written(Closure),
    Recurrent(Recurrent),
    Built(Op),
    /// A state of an automaton.
    State(Point),
}

#[derive(Default)]
pub(super) struct Points {
    /// With the operator, once that is evaluated, and a position for messages.
    all: IndexMap<Provenance, (Option<Op>, Span), FxBuildHasher>,
    /// The position that a point without a text of its own gets.
    pub here: Span,
    /// Whether the model applies a compression to any.
    pub has_compression: bool,
    /// Whether each point that has not been evaluated yet is `STOP`.
    is_frozen: bool,
    /// For a member of a set, the point that stands for all that are written like it.
    pub structures: FxHashMap<Point, Point>,
}

impl Evaluator<'_> {
    fn intern(&mut self, source: Provenance, op: Option<Op>, span: Span) -> Result<Point> {
        let most = self.limits.max_control_points;
        let entry = self.points.all.entry(source);
        let point = Point(entry.index() as u32);
        if point.index() >= most {
            return Err(self.too_many_points(Limit::States.into()));
        }
        let (known, _) = entry.or_insert((None, span));
        if known.is_none() {
            *known = op;
        }
        self.spend(2).map(|()| point)
    }

    /// The point of the first state of `graph`.
    pub fn automaton(&mut self, graph: &Graph) -> Result<Point> {
        let first = self.points.all.len();
        let point = |state: State| Point(first as u32 + state);
        for state in graph.states() {
            let steps = graph.edges(state).iter();
            let op = Op::Sum(steps.map(|edge| (edge.label, point(edge.to))).collect());
            self.intern(Provenance::State(point(state)), Some(op), self.points.here)?;
        }
        Ok(point(0))
    }

    /// `fault` in the words of the limit on points, if it is about the number of states.
    pub fn too_many_points(&self, fault: Fault) -> Fault {
        let most = self.limits.max_control_points;
        let statement = format!("the process has more than {most} control points");
        match fault.0.limit {
            Some(Limit::States) => Fault::beyond(Limit::ControlPoints, statement),
            _ => fault,
        }
    }

    /// From now on, what has not been evaluated is `STOP`.
    pub fn freeze(&mut self) {
        self.points.is_frozen = true;
    }

    pub(super) fn source(&self, point: Point) -> &Provenance {
        self.points
            .all
            .get_index(point.index())
            .expect("each point has a source")
            .0
    }

    pub(super) fn recurrent(&mut self, process: Recurrent) -> Result<Point> {
        self.intern(Provenance::Recurrent(process), None, self.points.here)
    }

    pub(super) fn suspend(&mut self, expr: ExprId, env: &Env) -> Result<Point> {
        let closure = self.close(expr, env)?;
        self.intern(Provenance::Written(closure), None, self.program.span(expr))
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
        self.intern(Provenance::Call(call), result.map(Op::Alias), span)
    }

    /// The result of a call. A process remembers the call as its name.
    pub(super) fn named(&mut self, call: Shared<Function>, result: Value) -> Result<Value> {
        match result {
            Value::Process(point) => self.call_point(call, Some(point)).map(Value::Process),
            data => Ok(data),
        }
    }

    pub(super) fn finished_call(&self, call: &Shared<Function>) -> Option<Point> {
        let (index, _, (op, _)) = self.points.all.get_full(&Provenance::Call(call.clone()))?;
        op.as_ref().map(|_| Point(index as u32))
    }

    pub(super) fn call_at(&self, point: Point) -> Option<&Shared<Function>> {
        match self.points.all.get_index(point.index())?.0 {
            Provenance::Call(call) => Some(call),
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

    pub fn point_count(&self) -> usize {
        self.points.all.len()
    }

    pub fn has_compression(&self) -> bool {
        self.points.has_compression
    }

    pub(super) fn is_recurrent(&self, point: Point) -> bool {
        matches!(
            self.points.all.keys()[point.index()],
            Provenance::Recurrent(_)
        )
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

    pub(super) fn op(&mut self, point: Point) -> Result<Op> {
        if let Some(op) = &self.points.all[point.index()].0 {
            return Ok(op.clone());
        }
        self.stand_at(point);
        let op = match self.source(point).clone() {
            _ if self.points.is_frozen => Ok(Op::Stop),
            Provenance::Built(op) => Ok(op),
            Provenance::State(_) => Err(Fault::internal("a state has no steps")),
            Provenance::Written(closure) => self.operator(closure, point),
            Provenance::Recurrent(process) => self.recurrent_operator(process, point),
            Provenance::Call(call) => self
                .call(call)
                .and_then(|v| self.as_process(v))
                .map(Op::Alias),
        };
        let op = op.map_err(|fault| fault.at(self.span(point)))?;
        Ok(self.points.all[point.index()].0.get_or_insert(op).clone())
    }
}

impl Definitions for Evaluator<'_> {
    fn written_op(&mut self, point: Point) -> Result<Op> {
        self.renew_ceiling();
        self.op(point)
    }

    fn build(&mut self, op: Op) -> Result<Point> {
        self.intern(Provenance::Built(op.clone()), Some(op), self.points.here)
    }

    fn is_prefix(&self, point: Point) -> bool {
        match self.source(point) {
            Provenance::Written(closure) => matches!(
                self.program.expr(closure.expr),
                Expr::Process(process) if matches!(**process, ProcessSyntax::Prefix(_))
            ),
            Provenance::Recurrent(process) => !matches!(process, Recurrent::Loop(_)),
            Provenance::State(_) => true,
            Provenance::Call(_) | Provenance::Built(_) => false,
        }
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.renew_ceiling();
        Evaluator::spend(self, work)
    }

    fn set_meter(&mut self, meter: Meter) {
        self.meter = meter;
    }

    fn max_depth(&self) -> usize {
        self.limits.max_depth
    }

    fn event_name(&self, label: Label) -> Event {
        self.spell(label).into()
    }

    fn call(&self, point: Point) -> Option<Call> {
        let (name, span) = (self.call_name(point)?, Some(self.span(point)));
        Some(Call { name, span })
    }

    fn written(&self, point: Point) -> Option<Written> {
        let Provenance::Written(closure) = self.source(point) else {
            return None;
        };
        Some(Written {
            span: self.program.span(closure.expr),
            names_channel: self.program.names_channel(closure.expr),
        })
    }

    fn magnitude(&self, call: Point) -> u64 {
        self.magnitude_of_arguments(call)
    }

    fn growing_argument(&self, path: &[Point]) -> Option<Fault> {
        self.growth(path)
    }
}
