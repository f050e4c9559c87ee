//! Lowers an evaluated process to a core term, in four passes.
//!
//! 1. `survey` evaluates every control point, and finds where recursion passes through `;`.
//! 2. `shape` gives each point a core operator. Where the core has none, `steps` computes the
//!    point's transitions, and they become a sum.
//! 3. `alphabet` finds the events of each operand, so that no operator lists needless ones.
//! 4. `emit` writes the graph as a term, with a `rec` group where each component is entered.

mod alphabet;
mod emit;
mod graph;
mod shape;
mod steps;
mod survey;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::eval::{Evaluator, Label, Point};
use super::fault::Result;
use crate::csp::Term;

type Steps = Rc<[(Label, Point)]>;

struct Lowering<'p> {
    eval: Evaluator<'p>,
    /// Whether `SUCCESS` occurs at all.
    can_succeed: bool,
    /// Each `P ; Q` where `P` leads back to the whole, so that continuations pile up.
    stacking: FxHashSet<Point>,
    /// Each `P ; Q` where `Q` leads back to the whole.
    looping: FxHashSet<Point>,
    resolved: FxHashMap<Point, Point>,
    /// The call that stands for a resolved point.
    names: FxHashMap<Point, Point>,
    /// `None` while they are being computed.
    steps: FxHashMap<Point, Option<Steps>>,
    has_few_states: FxHashMap<Point, bool>,
}

pub(super) fn lower(eval: Evaluator, root: Point) -> Result<Term> {
    let mut lowering = Lowering {
        eval,
        can_succeed: false,
        stacking: Default::default(),
        looping: Default::default(),
        resolved: Default::default(),
        names: Default::default(),
        steps: Default::default(),
        has_few_states: Default::default(),
    };
    lowering.survey(root)?;
    let network = lowering.network(root)?;
    let alphabets = alphabet::analyse(&mut lowering.eval, &network)?;
    emit::emit(&mut lowering, &network, &alphabets)
}
