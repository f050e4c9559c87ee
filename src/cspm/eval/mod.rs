//! Evaluates CSPM's functional language, as far as one process needs it.
//!
//! A process expression evaluates to a control point without looking inside it. Lowering then
//! asks for each point's operator, which evaluates one layer more.

mod builtin;
mod call;
mod capture;
mod compare;
mod event;
mod expression;
mod external;
mod interval;
mod operator;
mod pattern;
mod prefix;
mod print;
mod process;
mod root;
mod scope;
mod set;
mod show;
mod stream;
mod timed;
mod validity;
mod value;

pub(super) use event::Label;
pub(super) use process::{
    Automaton, Binary, Looping, Mark, Op, Point, Renaming, Selection, Unary, Watchdog,
};
pub(super) use root::Sort;
pub(super) use set::Set;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::fault::{Fault, Result};
use super::syntax::Program;
use super::{Limits, Options};
use value::{Function, Measure, Shared};

/// Values are compared, hashed and dropped by plain recursion.
const DEEPEST_VALUE: u32 = 500;

/// Expressions that one call can have open around the next, on average.
const LEVELS_PER_CALL: usize = 4;

/// Atoms that the members of the largest set can have, on average.
const ATOMS_PER_MEMBER: usize = 8;

/// Steps between two looks at the clock.
const CLOCK_STEPS: usize = 4096;

/// Runs `level` with enough stack left for the deepest value.
pub(super) fn with_room<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 16 << 20, level)
}

pub(super) struct Evaluator<'p> {
    program: &'p Program,
    pub limits: &'p Limits,
    pub options: &'p Options,
    spent: usize,
    /// How many of those steps have been counted at a discount.
    discounted: usize,
    /// The value of `spent` up to which no limit needs checking.
    allowance: usize,
    depth: usize,
    /// The calls that have not yet returned, outermost first.
    running: IndexSet<Shared<Function>, FxBuildHasher>,
    uses: capture::Uses,
    scopes: scope::Scopes,
    events: event::Events,
    points: process::Points,
    streams: stream::Streams,
    doubts: validity::Doubts,
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program, options: &'p Options) -> Self {
        Self {
            program,
            limits: &options.limits,
            options,
            spent: 0,
            discounted: 0,
            allowance: 0,
            depth: 0,
            running: Default::default(),
            uses: Default::default(),
            scopes: Default::default(),
            events: Default::default(),
            points: Default::default(),
            streams: Default::default(),
            doubts: Default::default(),
        }
    }

    /// Counts work. Whatever takes time or memory in proportion to a value pays here.
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(steps);
        match self.spent > self.allowance {
            true => self.renew_allowance(),
            false => Ok(()),
        }
    }

    #[cold]
    fn renew_allowance(&mut self) -> Result<()> {
        self.options.check_deadline()?;
        let most = self.limits.max_evaluation;
        if self.spent > most {
            let limit = format!("evaluation takes more than {most} steps (--max-evaluation)");
            return Err(Fault::growth(limit));
        }
        let horizon = self.streams.horizon.unwrap_or(most);
        if self.spent > horizon {
            return Err(Fault::growth("the look ahead has ended"));
        }
        self.allowance = most
            .min(horizon)
            .min(self.spent.saturating_add(CLOCK_STEPS));
        Ok(())
    }

    /// Runs one level of a recursion that the model controls.
    pub fn nested<T>(&mut self, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1)?;
        let most = self.limits.max_depth;
        if self.depth > most.saturating_mul(LEVELS_PER_CALL) {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let result = with_room(|| level(self));
        self.depth -= 1;
        result
    }

    fn check_size(&self, measure: Measure) -> Result<()> {
        if measure.depth > DEEPEST_VALUE {
            return Err(Fault::growth(format!(
                "this value is nested more than {DEEPEST_VALUE} deep"
            )));
        }
        if measure.weight as usize > self.limits.max_set_size.saturating_mul(ATOMS_PER_MEMBER) {
            return Err(self.too_many("this", f64::from(measure.weight)));
        }
        Ok(())
    }
}
