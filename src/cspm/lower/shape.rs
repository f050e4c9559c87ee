//! Gives each control point an operator that the core can express.

use super::LoweringPass;
use super::control::Controller;
use super::graph::{Reachable, reach};
use super::survey::Looping;
use crate::cspm::fault::{Cause, Fault, Result};
use crate::lts::graph::Label;
use crate::process::{Binary, Events, Op, Point, Relabelling, Unary};

/// In `P = (A ||| B) ; P` each round would leave a dead parallel behind, and the core term would
/// have infinitely many states. A left operand with at most this many states becomes sums instead.
const FEW_STATES: usize = 2000;

/// The operands are the node's successors in the graph.
pub(super) enum CoreOperator {
    Stop,
    Div,
    Success,
    Sum(Vec<Label>),
    /// With one operand, just that operand.
    Internal,
    Static(Static),
    Controller(Controller),
}

/// An operator that stays while its operands move.
pub(super) enum Static {
    Parallel(Events),
    Sequence,
    Restrict(Events),
    Hide(Events),
    Rename(Relabelling),
    /// The operand beside `SUCCESS`.
    Succeeded,
    /// The left operand of an exception or interrupt, beside its controller.
    Controlled,
}

/// What is written for a point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Mode {
    Itself,
    /// The same steps without success.
    Quiet,
    /// The controller of this exception or interrupt, while its right operand is at the point.
    Controller(Point),
}

pub(super) type Vertex = (Point, Mode);

/// The shapes of a whole process. The root is at place 0.
pub(super) struct Outline {
    pub graph: Reachable<Vertex>,
    pub shapes: Vec<CoreOperator>,
    pub cycles: Vec<usize>,
}

impl Outline {
    pub fn operands(&self, place: usize) -> &[usize] {
        &self.graph.nodes[place]
    }

    pub fn place(&self, point: Point) -> Result<usize> {
        let place = self.graph.nodes.get_index_of(&(point, Mode::Itself));
        place.ok_or_else(|| Fault::internal("a controller has lost its operator"))
    }

    pub fn point(&self, place: usize) -> Point {
        self.graph.nodes.keys()[place].0
    }

    /// The point whose name the term at `place` may have.
    pub fn own_point(&self, place: usize) -> Option<Point> {
        let (point, role) = self.graph.nodes.keys()[place];
        (role == Mode::Itself).then_some(point)
    }
}

impl LoweringPass<'_> {
    pub(super) fn outline(&mut self, root: Point) -> Result<Outline> {
        let mut shapes = Vec::new();
        let start = self
            .enter(root)
            .and_then(|()| self.resolve(root))
            .map_err(|fault| fault.at(self.semantics.definitions.span(root)))?;
        let graph = reach((start, Mode::Itself), |(point, role): Vertex| {
            self.eval().stand_at(point);
            let (shape, mut operands) = match role {
                Mode::Itself => self.shape(point)?,
                Mode::Quiet => self.written_out(point, role)?,
                Mode::Controller(whole) => self.controller_shape(whole, point)?,
            };
            for (operand, role) in &mut operands {
                if let (CoreOperator::Static(_), Mode::Itself) = (&shape, role) {
                    self.enter(*operand)?;
                }
                *operand = self.resolve(*operand)?;
            }
            shapes.push(shape);
            Ok(operands)
        });
        let graph = graph.map_err(|(fault, path)| {
            let fault = fault.at(self.eval().span(path[path.len() - 1].0));
            match fault.0.cause {
                Cause::Growth => fault.help(
                    "the core has no such operator, so all states of its operands are written \
                     out, and they are too many",
                ),
                _ => fault,
            }
        })?;
        Ok(Outline {
            cycles: graph.cycles(),
            graph,
            shapes,
        })
    }

    fn shape(&mut self, point: Point) -> Result<(CoreOperator, Vec<Vertex>)> {
        let op = self.op(point)?;
        let operands = Vec::from_iter(op.operands().into_iter().map(|p| (p, Mode::Itself)));
        let shape = match op {
            Op::Stop => CoreOperator::Stop,
            Op::Div => CoreOperator::Div,
            Op::Success => CoreOperator::Success,
            Op::Internal(_) => CoreOperator::Internal,
            Op::Unary(Unary::Restrict(alphabet), _) => {
                CoreOperator::Static(Static::Restrict(alphabet))
            }
            Op::Unary(Unary::Hide(hidden), _) => CoreOperator::Static(Static::Hide(hidden)),
            Op::Unary(Unary::Rename(renaming), _) => CoreOperator::Static(Static::Rename(renaming)),
            Op::Binary(Binary::Parallel(shared), ..) => {
                CoreOperator::Static(Static::Parallel(shared))
            }
            Op::Binary(Binary::Sequence, ..) if self.stays_sequence(point)? => {
                CoreOperator::Static(Static::Sequence)
            }
            Op::Binary(_, p, q) if self.is_controlled(point)? => {
                let operands = vec![(p, Mode::Itself), (q, Mode::Controller(point))];
                return Ok((CoreOperator::Static(Static::Controlled), operands));
            }
            _ => return self.written_out(point, Mode::Itself),
        };
        Ok((shape, operands))
    }

    /// Whether a `;` is kept as an operator, instead of moving into its left operand.
    fn stays_sequence(&mut self, point: Point) -> Result<bool> {
        let Some((left, _, looping)) = self.as_sequence(point)? else {
            return Ok(true);
        };
        let is_loop = looping == Looping::Right;
        Ok(match self.op(left)? {
            Op::Binary(Binary::Sequence, ..) => true,
            Op::Unary(Unary::Restrict(_) | Unary::Hide(_) | Unary::Rename(_), _)
            | Op::Binary(Binary::Parallel(_), ..) => {
                !(is_loop && self.has_few_states(left, FEW_STATES)?)
            }
            _ => self.is_controlled(left)? && !(is_loop && self.loop_is_written_out(left)?),
        })
    }

    /// For `operand` of, or with, a controller in a loop. Each round would leave it behind.
    pub(super) fn loop_is_written_out(&mut self, operand: Point) -> Result<bool> {
        let most = match self.writes_loops_out {
            true => usize::MAX,
            false => FEW_STATES,
        };
        let is_written_out = self.has_few_states(operand, most)?;
        self.piles_up |= !is_written_out;
        Ok(is_written_out)
    }

    fn has_few_states(&mut self, start: Point, most: usize) -> Result<bool> {
        if let Some(known) = self.has_few_states.get(&start) {
            return Ok(*known);
        }
        let states = self.states(start, most)?;
        let few = states.is_some();
        let judged = states.into_iter().flatten().chain([start]);
        self.has_few_states.extend(judged.map(|state| (state, few)));
        Ok(few)
    }

    fn written_out(&mut self, point: Point, role: Mode) -> Result<(CoreOperator, Vec<Vertex>)> {
        let steps = self.steps(point)?.into_iter();
        let (labels, targets): (Vec<Label>, Vec<Vertex>) =
            steps.map(|(label, next)| (label, (next, role))).unzip();
        let has_success = role == Mode::Itself && self.has_success(point)?;
        Ok(match (has_success, &labels[..]) {
            (true, []) => (CoreOperator::Success, targets),
            (true, _) => (
                CoreOperator::Static(Static::Succeeded),
                vec![(point, Mode::Quiet)],
            ),
            (false, []) => (CoreOperator::Stop, targets),
            _ if labels.iter().all(|label| *label == Label::TAU) => {
                (CoreOperator::Internal, targets)
            }
            _ => (CoreOperator::Sum(labels), targets),
        })
    }
}
