//! Gives each control point an operator that the core can express.

use super::Lowering;
use super::control::{Control, Controller};
use super::graph::{Reached, reach};
use crate::cspm::eval::{Binary, Label, Looping, Op, Point, Renaming, Selection, Set, Unary};
use crate::cspm::fault::{Cause, Result};

/// In `P = (A ||| B) ; P` each round would leave a dead parallel behind, and the core term would
/// have infinitely many states. A left operand with at most this many states becomes sums instead.
const FEW_STATES: usize = 2000;

/// The operands are the node's successors in the graph.
pub(super) enum Shape {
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
    Parallel(Selection),
    Sequence,
    Restrict(Set),
    Hide(Selection),
    Rename(Renaming),
    /// The operand beside `SUCCESS`.
    Succeeded,
    /// The left operand of an exception or interrupt, beside its controller.
    Controlled,
}

/// The root is at place 0.
pub(super) struct Network {
    pub graph: Reached<Point>,
    pub shapes: Vec<Shape>,
    pub cycles: Vec<usize>,
}

impl Network {
    pub fn operands(&self, place: usize) -> &[usize] {
        &self.graph.nodes[place]
    }

    /// `point` is in the network.
    pub fn place(&self, point: Point) -> usize {
        self.graph.nodes.get_index_of(&point).unwrap_or_default()
    }

    pub fn is_interrupting(&self, place: usize) -> bool {
        let kind = |state: &Controller| matches!(state.kind, Control::Interrupt(_));
        matches!(&self.shapes[place], Shape::Controller(state) if kind(state))
    }

    pub fn point(&self, place: usize) -> Point {
        self.graph.nodes.keys()[place]
    }
}

impl Lowering<'_> {
    pub(super) fn network(&mut self, root: Point) -> Result<Network> {
        let mut shapes = Vec::new();
        let start = self
            .enter(root)
            .and_then(|()| self.resolve(root))
            .map_err(|fault| fault.at(self.eval.span(root)))?;
        let graph = reach(start, |point| {
            self.eval.stand_at(point);
            let (shape, operands) = self.shape(point)?;
            if let Shape::Static(_) = shape {
                operands
                    .iter()
                    .try_for_each(|operand| self.enter(*operand))?;
            }
            shapes.push(shape);
            operands
                .into_iter()
                .map(|operand| self.resolve(operand))
                .collect()
        });
        let graph = graph.map_err(|(fault, path)| {
            let fault = fault.at(self.eval.span(path[path.len() - 1]));
            match fault.0.cause {
                Cause::Growth => fault.help(
                    "the core has no such operator, so all states of its operands are written \
                     out, and they are too many",
                ),
                _ => fault,
            }
        })?;
        Ok(Network {
            cycles: graph.cycles(),
            graph,
            shapes,
        })
    }

    fn shape(&mut self, point: Point) -> Result<(Shape, Vec<Point>)> {
        if self.never_runs(point)? {
            return Ok((Shape::Stop, Vec::new()));
        }
        let op = self.eval.op(point)?;
        let operands = op.operands();
        let shape = match op {
            Op::Stop => Shape::Stop,
            Op::Div => Shape::Div,
            Op::Success => Shape::Success,
            Op::Internal(_) => Shape::Internal,
            Op::Unary(Unary::Restrict(alphabet), _) => Shape::Static(Static::Restrict(alphabet)),
            Op::Unary(Unary::Hide(hidden), _) => Shape::Static(Static::Hide(hidden)),
            Op::Unary(Unary::Rename(renaming), _) => Shape::Static(Static::Rename(renaming)),
            Op::Binary(Binary::Parallel(shared), ..) => Shape::Static(Static::Parallel(shared)),
            Op::Binary(Binary::Sequence(_), ..) if self.stays_sequence(point)? => {
                Shape::Static(Static::Sequence)
            }
            Op::Binary(_, p, q) if self.is_controlled(point)? => {
                return self.controlled(point, p, q);
            }
            Op::Unary(Unary::Controller(whole), q) => return self.controller_shape(whole, q),
            _ => return self.written_out(point),
        };
        Ok((shape, operands))
    }

    /// Whether a `;` is kept as an operator, instead of moving into its left operand.
    fn stays_sequence(&mut self, point: Point) -> Result<bool> {
        let Some((left, _, looping)) = self.as_sequence(point)? else {
            return Ok(true);
        };
        let is_loop = looping == Looping::Right;
        Ok(match self.eval.op(left)? {
            Op::Binary(Binary::Sequence(_), ..) => true,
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

    fn written_out(&mut self, point: Point) -> Result<(Shape, Vec<Point>)> {
        let (labels, targets): (Vec<Label>, Vec<Point>) =
            self.steps(point)?.iter().copied().unzip();
        Ok(match (self.has_success(point)?, &labels[..]) {
            (true, []) => (Shape::Success, targets),
            (true, _) => {
                let quiet = self.eval.build(Op::Unary(Unary::Quiet, point))?;
                (Shape::Static(Static::Succeeded), vec![quiet])
            }
            (false, []) => (Shape::Stop, targets),
            _ if labels.iter().all(|label| *label == Label::STEP) => (Shape::Internal, targets),
            _ => (Shape::Sum(labels), targets),
        })
    }
}
