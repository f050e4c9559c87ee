//! Lowers an evaluated process to a core term, in four passes.
//!
//! 1. `survey` evaluates every control point, and finds where recursion passes through `;`.
//!    If there are too many points, those that never run become `STOP`.
//! 2. `shape` gives each point a core operator. Where the core has none, the point's `steps` by
//!    the rules of full CSP become a sum; or `control` puts a controller beside it.
//! 3. `alphabet` finds the events of each operand, so that no operator lists needless ones.
//! 4. `emit` writes the graph as a term, with a `rec` group where each component is entered.
//!
//! The term is the process up to divergence-preserving weak bisimilarity, which is a congruence for
//! every operator but `chase` and `deter`. Nothing is rewritten under those: they are written out.

mod alphabet;
mod control;
mod emit;
mod graph;
mod naming;
mod shape;
mod steps;
mod survey;

use rustc_hash::{FxHashMap, FxHashSet};

use super::eval::{Evaluator, with_room};
use super::fault::{Cause, Fault, Result, Span};
use super::syntax::Program;
use super::{Operand, Options};
use crate::csp::Term;
use crate::process::{Op, Point, Semantics};
use survey::Looping;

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

struct LoweringPass<'p> {
    semantics: Semantics<Evaluator<'p>>,
    options: &'p Options,
    depth: usize,
    /// Whether `SUCCESS` may occur at all.
    can_succeed: bool,
    /// What the survey found for each `;` of the model.
    looping: FxHashMap<Point, Looping>,
    /// The same by the right operand, for a `;` whose left operand has moved.
    looping_before: FxHashMap<Point, Looping>,
    /// The exceptions and interrupts that recursion passes through, and through whose left operand.
    loops_through: FxHashSet<Point>,
    nesting: FxHashSet<Point>,
    /// Whether a loop never gets a controller, however many states that takes.
    writes_loops_out: bool,
    /// Whether a loop has got one, so that stopped operands pile up in the term's states.
    piles_up: bool,
    resolved: FxHashMap<Point, Point>,
    /// The call that stands for a resolved point.
    names: FxHashMap<Point, Point>,
    /// The outermost call by which a resolved point is the whole or the operand of an operator.
    entered_as: FxHashMap<Point, Point>,
    /// The resolved points that the model compresses.
    compressed: FxHashSet<Point>,
    has_few_states: FxHashMap<Point, bool>,
}

/// Exploring the whole process is a last resort, and gets this fraction of the limits.
const EXPLORING_SHARE: usize = 4;

/// The most states of a whole process that are explored.
const EXPLORED_STATES: usize = 20_000;

pub(super) fn lower(program: &Program, operand: &Operand, options: &Options) -> Result<Output> {
    let (mut lowering, root) = LoweringPass::start(program, operand, options)?;
    let fault = match lowering.survey(root) {
        Ok(()) => {
            let outline = lowering.outline(root)?;
            let finite = lowering
                .piles_up
                .then(|| with_loops_written_out(program, operand, options));
            return finite
                .and_then(Result::ok)
                .map_or_else(|| lowering.finish(&outline), Ok);
        }
        Err(fault) if fault.0.cause == Cause::Growth => fault,
        Err(fault) => return Err(fault),
    };
    drop(lowering);
    let mut options = options.clone();
    options.limits.max_evaluation /= EXPLORING_SHARE;
    let in_context = || {
        let (mut lowering, root) = LoweringPass::start(program, operand, &options)?;
        if !lowering.cut_to_context(root, EXPLORED_STATES)? {
            return Err(fault.clone());
        }
        lowering.survey(root)?;
        let outline = lowering.outline(root)?;
        lowering.finish(&outline)
    };
    in_context().map_err(|later| match later.0.cause {
        Cause::Exhausted => later,
        _ => fault.clone(),
    })
}

/// A larger term than one with controllers, but one whose states are finitely many.
fn with_loops_written_out(
    program: &Program,
    operand: &Operand,
    options: &Options,
) -> Result<Output> {
    let (mut lowering, root) = LoweringPass::start(program, operand, options)?;
    lowering.writes_loops_out = true;
    lowering.survey(root)?;
    let outline = lowering.outline(root)?;
    lowering.finish(&outline)
}

impl<'p> LoweringPass<'p> {
    fn start(
        program: &'p Program,
        operand: &Operand,
        options: &'p Options,
    ) -> Result<(Self, Point)> {
        let mut eval = Evaluator::new(program, options);
        let root = eval.root(operand)?;
        let lowering = LoweringPass {
            semantics: Semantics::new(eval),
            options,
            depth: 0,
            can_succeed: false,
            looping_before: Default::default(),
            looping: Default::default(),
            loops_through: Default::default(),
            nesting: Default::default(),
            writes_loops_out: false,
            piles_up: false,
            resolved: Default::default(),
            names: Default::default(),
            entered_as: Default::default(),
            compressed: Default::default(),
            has_few_states: Default::default(),
        };
        Ok((lowering, root))
    }

    fn eval(&mut self) -> &mut Evaluator<'p> {
        &mut self.semantics.definitions
    }

    fn op(&mut self, point: Point) -> Result<Op> {
        self.semantics.op(point)
    }

    fn finish(mut self, outline: &shape::Outline) -> Result<Output> {
        let alphabets = alphabet::analyse(self.eval(), outline)?;
        let (term, closed) = emit::emit(&mut self, outline, &alphabets)?;
        let warnings = self.eval().take_warnings();
        self.eval().meter.check()?;
        Ok(Output {
            term,
            parts: self.parts(closed),
            warnings,
        })
    }

    /// Runs one level of a recursion over operands.
    fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.semantics.check_depth(self.depth)?;
        self.eval().spend(1)?;
        self.depth += 1;
        let result = with_room(|| level(self));
        self.depth -= 1;
        result
    }
}
