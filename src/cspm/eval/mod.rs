//! Evaluates CSPM's functional language, as far as one process needs it.
//!
//! A process expression evaluates to a control point without looking inside it. Asking for
//! that point's operator evaluates one layer more.

mod builtin;
mod call;
mod capture;
mod compare;
mod event;
mod expression;
mod external;
mod growth;
mod interval;
mod operator;
mod pattern;
mod prefix;
mod print;
mod process;
mod root;
mod scope;
mod selection;
mod set;
mod show;
mod stream;
mod timed;
mod validity;
mod value;

pub(super) use event::DONE;
pub(super) use root::DefinitionSort;
pub(super) use selection::Selection;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::fault::{Fault, Result};
use super::syntax::Program;
use super::{Limits, Options, Termination};
use crate::limit::Limit;
use crate::lts::budget::Meter;
use value::{Function, Measure, Shared, Value};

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

pub(crate) struct Evaluator<'p> {
    program: &'p Program,
    pub limits: Limits,
    termination: Termination,
    pub meter: Meter,
    spent: usize,
    /// The value of `spent` that is too much.
    ceiling: usize,
    /// Whether the limit on steps is for each operator, and not for all together. A search has
    /// limits of its own.
    pub is_searched: bool,
    /// The value of `spent` up to which no limit needs checking.
    allowance: usize,
    depth: usize,
    /// The calls that have not yet returned, outermost first.
    running: IndexSet<Shared<Function>, FxBuildHasher>,
    uses: capture::Uses,
    scopes: scope::Scopes,
    events: event::Channels,
    selections: selection::Selections,
    points: process::Points,
    /// By the pairs, and whether they are read forwards.
    relations: FxHashMap<(Value, bool), builtin::ImageTable>,
    streams: stream::Streams,
    doubts: validity::Doubts,
}

impl<'p> Evaluator<'p> {
    pub(super) fn new(program: &'p Program, options: &Options) -> Self {
        Self {
            program,
            limits: options.limits.clone(),
            termination: options.termination,
            meter: options.meter(),
            spent: 0,
            ceiling: options.limits.max_evaluation,
            is_searched: false,
            selections: Default::default(),
            allowance: 0,
            depth: 0,
            running: Default::default(),
            uses: Default::default(),
            scopes: Default::default(),
            events: Default::default(),
            points: Default::default(),
            relations: Default::default(),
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

    /// Takes the limits, the deadline and the memory of `options` from now on.
    pub(super) fn renew(&mut self, options: &Options) {
        (self.limits, self.meter) = (options.limits.clone(), options.meter());
        self.raise_ceiling();
    }

    /// Allows as many steps again.
    pub fn raise_ceiling(&mut self) {
        self.ceiling = self.spent.saturating_add(self.limits.max_evaluation);
    }

    fn renew_ceiling(&mut self) {
        if self.is_searched {
            self.raise_ceiling();
        }
    }

    #[cold]
    fn renew_allowance(&mut self) -> Result<()> {
        self.meter.check()?;
        let most = self.ceiling;
        if self.spent > most {
            let statement = format!(
                "evaluation takes more than {} steps",
                self.limits.max_evaluation
            );
            return Err(Fault::beyond(Limit::Evaluation, statement));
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
