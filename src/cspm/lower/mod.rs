//! Lowers an evaluated process to a core term, in four passes.
//!
//! 1. `survey` evaluates every control point, and finds where recursion passes through `;`.
//!    If there are too many points, `context` looks for those that ever run.
//! 2. `shape` gives each point a core operator. Where the core has none, `steps` computes the
//!    point's transitions, and they become a sum; or `control` puts a controller beside it.
//!    Under a priority, `compression` keeps those states few.
//! 3. `alphabet` finds the events of each operand, so that no operator lists needless ones.
//! 4. `emit` writes the graph as a term, with a `rec` group where each component is entered.

mod alphabet;
mod compression;
mod context;
mod control;
mod emit;
mod graph;
mod naming;
mod shape;
mod steps;
mod survey;
mod watchdog;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::eval::{Evaluator, Label, Looping, Point, with_room};
use super::fault::{Cause, Fault, Result, Span};
use super::syntax::Program;
use super::{Operand, Options};
use crate::csp::Term;

type Steps = Rc<[(Label, Point)]>;

/// A closed subterm that the model names or compresses.
pub(super) struct Part {
    pub term: Term,
    /// With the place of its definition.
    pub name: Option<(String, Span)>,
    pub is_operand: bool,
    pub is_compressed: bool,
}

pub(super) struct Output {
    pub term: Term,
    /// Some may have been dropped from `term` again.
    pub parts: Vec<Part>,
    pub warnings: Vec<Fault>,
}

struct Lowering<'p> {
    eval: Evaluator<'p>,
    /// Whether the survey was given up, and the states of the whole process explored instead.
    explored: bool,
    depth: usize,
    /// Whether `SUCCESS` may occur at all.
    can_succeed: bool,
    /// What the survey found for each `;` of the model.
    looping: FxHashMap<Point, Looping>,
    /// The exceptions and interrupts that recursion passes through, and through whose left operand.
    loops_through: FxHashSet<Point>,
    nesting: FxHashSet<Point>,
    /// Whether a loop never gets a controller, however many states that takes.
    writes_loops_out: bool,
    /// Whether a loop has got one, so that stopped operands pile up in the term's states.
    piles_up: bool,
    /// Whether an operand of a parallel terminates only together with the others. One that ended
    /// by itself would stop time, so this holds in a file with a `Timed` section.
    ends_together: bool,
    resolved: FxHashMap<Point, Point>,
    /// The call that stands for a resolved point.
    names: FxHashMap<Point, Point>,
    /// The outermost call by which a resolved point is the whole or the operand of an operator.
    entered_as: FxHashMap<Point, Point>,
    steps: FxHashMap<Point, Steps>,
    /// The points whose steps are being computed.
    deriving: FxHashSet<Point>,
    compression: compression::Compression,
    has_few_states: FxHashMap<Point, bool>,
}

/// Exploring the whole process is a last resort, and gets this fraction of the limits.
const EXPLORING_SHARE: usize = 4;

/// The most states of a whole process that are explored.
const EXPLORED_STATES: usize = 20_000;

pub(super) fn lower(program: &Program, operand: &Operand, options: &Options) -> Result<Output> {
    let (mut lowering, root) = Lowering::start(program, operand, options, false)?;
    let fault = match lowering.survey(root) {
        Ok(()) => {
            let network = lowering.network(root)?;
            let finite = lowering
                .piles_up
                .then(|| with_loops_written_out(program, operand, options));
            return finite
                .and_then(Result::ok)
                .map_or_else(|| lowering.finish(&network), Ok);
        }
        Err(fault) if fault.0.cause == Cause::Growth => fault,
        Err(fault) => return Err(fault),
    };
    drop(lowering);
    let mut options = options.clone();
    options.limits.max_evaluation /= EXPLORING_SHARE;
    let in_context = || {
        let (mut lowering, root) = Lowering::start(program, operand, &options, true).ok()?;
        lowering.states(root, EXPLORED_STATES).ok()??;
        let network = lowering.network(root).ok()?;
        lowering.finish(&network).ok()
    };
    in_context().ok_or_else(|| options.check_deadline().err().unwrap_or(fault))
}

/// A larger term than one with controllers, but one whose states are finitely many.
fn with_loops_written_out(
    program: &Program,
    operand: &Operand,
    options: &Options,
) -> Result<Output> {
    let (mut lowering, root) = Lowering::start(program, operand, options, false)?;
    lowering.writes_loops_out = true;
    lowering.survey(root)?;
    let network = lowering.network(root)?;
    lowering.finish(&network)
}

impl<'p> Lowering<'p> {
    fn start(
        program: &'p Program,
        operand: &Operand,
        options: &'p Options,
        explored: bool,
    ) -> Result<(Self, Point)> {
        let mut eval = Evaluator::new(program, options);
        let root = eval.root(operand)?;
        let lowering = Lowering {
            eval,
            explored,
            depth: 0,
            can_succeed: explored,
            looping: Default::default(),
            loops_through: Default::default(),
            nesting: Default::default(),
            writes_loops_out: false,
            piles_up: false,
            ends_together: program.is_timed,
            resolved: Default::default(),
            names: Default::default(),
            entered_as: Default::default(),
            steps: Default::default(),
            deriving: Default::default(),
            compression: Default::default(),
            has_few_states: Default::default(),
        };
        Ok((lowering, root))
    }

    fn finish(mut self, network: &shape::Network) -> Result<Output> {
        let alphabets = alphabet::analyse(&mut self.eval, network)?;
        let (term, closed) = emit::emit(&mut self, network, &alphabets)?;
        Ok(Output {
            term,
            parts: self.parts(closed),
            warnings: self.eval.into_warnings()?,
        })
    }

    /// Runs one level of a recursion over operands.
    fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let most = self.eval.limits.max_depth;
        if self.depth >= most {
            return Err(Fault::growth(format!(
                "operators are nested more than {most} deep (--max-depth)"
            )));
        }
        self.eval.spend(1)?;
        self.depth += 1;
        let result = with_room(|| level(self));
        self.depth -= 1;
        result
    }
}
