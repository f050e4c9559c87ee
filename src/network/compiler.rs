//! Makes a plan of a process, and decides how much effort that is worth.
//!
//! A component can be far larger alone than among its partners. So listing or minimising one is an
//! attempt that may be given up. Unless the model asks for it, all attempts that gain nothing share
//! an allowance, which grows with the work that the search has done.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Network;
use super::assembly::Assembly;
use super::fire::Workspace;
use super::plan::{Construct, Plan, Scrutiny};
use crate::fault::Result;
use crate::lts::budget::Budget;
use crate::process::{AnySemantics, Binary, Events, Op, Point, Unary};

/// The first allowance, in steps, and how it grows.
const FIRST_ALLOWANCE: usize = 400_000;
const GROWTH: usize = 4;
/// How many steps the search takes before the allowance grows, for each step of the new one.
const SEARCHED_FIRST: usize = 2;
/// A recursion could put hidings and renamings under a `chase` without end.
const MOST_RELABELLINGS: usize = 64;

/// A point, what is seen of it, and whether it is minimised unasked.
pub(super) type Key = (Point, Scrutiny, bool);

/// What is left to the plain rules. The others put small processes through what is meant for large
/// ones, so that they can be compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Granularity {
    /// Small components become tables, with any small parallels in them.
    #[default]
    Coarse,
    /// No parallel is small.
    Fine,
    /// No component is small either, so each is a slot.
    Finest,
}

/// What the checks of one model share.
#[derive(Default)]
pub(crate) struct Memo {
    pub granularity: Granularity,
    pub(super) plans: FxHashMap<Key, Arc<Plan>>,
    pub(super) is_large: FxHashMap<Point, bool>,
    /// The compressions that the model asks for, and that were given up.
    pub(super) hopeless: FxHashSet<Key>,
}

pub(crate) struct Compiler<'a, 'd> {
    pub semantics: &'a mut AnySemantics<'d>,
    pub budget: Budget<'a>,
    pub(super) memo: &'a mut Memo,
    pub(super) workspace: Workspace,
    /// The whole allowance, and what is left of it for minimising and for listing.
    pub(super) effort: usize,
    pub(super) allowance: usize,
    pub(super) listing_allowance: usize,
    /// What was given up for want of allowance, inner parts first.
    pub(super) abandoned: Vec<Key>,
    /// How many attempts have been given up, and how many have gained something.
    pub(super) failures: u32,
    pub(super) gains: usize,
    /// How many attempts are under way inside each other.
    pub(super) nesting: usize,
    under_way: FxHashSet<Key>,
    /// The plans that more effort could improve. They are not shared with other checks.
    provisional: FxHashMap<Key, Arc<Plan>>,
}

impl<'a, 'd> Compiler<'a, 'd> {
    pub fn new(
        semantics: &'a mut AnySemantics<'d>,
        memo: &'a mut Memo,
        budget: Budget<'a>,
    ) -> Self {
        let effort = FIRST_ALLOWANCE
            .min(budget.max_states.saturating_mul(32))
            .max(1);
        Compiler {
            semantics,
            budget,
            memo,
            workspace: Workspace::default(),
            effort,
            allowance: effort,
            listing_allowance: effort,
            abandoned: Vec::new(),
            failures: 0,
            gains: 0,
            nesting: 0,
            under_way: FxHashSet::default(),
            provisional: FxHashMap::default(),
        }
    }

    /// If it `is_searched`, the whole is left to the search, which can stop early.
    pub fn network(
        &mut self,
        point: Point,
        scrutiny: Scrutiny,
        is_searched: bool,
    ) -> Result<Network> {
        let mut point = self.body(point)?;
        while is_searched && let Op::Compress(_, operand) = self.semantics.op(point)? {
            point = self.body(operand)?;
        }
        let plan = self.plan((point, scrutiny, !is_searched))?;
        Network::new(&plan, self)
    }

    /// One component, which takes its steps by the plain rules.
    pub fn plain_network(&mut self, point: Point) -> Result<Network> {
        Network::new(&Construct::Plain(point).shared(), self)
    }

    /// Tries much harder to list each component, as stubborn sets need them all as tables.
    pub fn insist_on_tables(&mut self) {
        self.listing_allowance = self.effort.saturating_mul(GROWTH.pow(3));
    }

    /// How many steps a search should take before it has the compiler [`try_harder`](Self::try_harder).
    pub fn patience(&self) -> usize {
        self.effort.saturating_mul(GROWTH * SEARCHED_FIRST)
    }

    /// Tries again what was given up, with a larger allowance. If that gains something, a new
    /// network is better than the last.
    pub fn try_harder(&mut self) -> Result<bool> {
        self.effort = self.effort.saturating_mul(GROWTH);
        (self.allowance, self.gains) = (self.effort, 0);
        self.listing_allowance = self.listing_allowance.max(self.effort);
        self.provisional.clear();
        for key in std::mem::take(&mut self.abandoned) {
            self.plan(key)?;
        }
        Ok(self.gains > 0)
    }

    /// `point`, past its names.
    pub(super) fn body(&mut self, mut point: Point) -> Result<Point> {
        while !self.semantics.definitions.is_prefix(point)
            && let Op::Alias(next) = self.semantics.op(point)?
        {
            point = next;
        }
        Ok(point)
    }

    fn plan(&mut self, (point, scrutiny, minimises): Key) -> Result<Arc<Plan>> {
        let key = (
            self.body(point)?,
            scrutiny,
            minimises && scrutiny < Scrutiny::States,
        );
        for key in [(key.0, key.1, true), key] {
            if let Some(known) = self.memo.plans.get(&key).or(self.provisional.get(&key)) {
                return Ok(known.clone());
            }
        }
        // Exploring a recursion can lead back to it.
        if !self.under_way.insert(key) {
            return Ok(Construct::Slot(key.0, scrutiny).shared());
        }
        let plan = self
            .semantics
            .check_depth(self.under_way.len())
            .and_then(|()| stacker::maybe_grow(1 << 20, 16 << 20, || self.make_plan(key)));
        self.under_way.remove(&key);
        let plan = plan?;
        match plan.kind {
            Construct::Table(_) => self.memo.plans.insert(key, plan.clone()),
            _ => self.provisional.insert(key, plan.clone()),
        };
        Ok(plan)
    }

    fn make_plan(&mut self, key: Key) -> Result<Arc<Plan>> {
        let ((point, scrutiny, minimises), failures) = (key, self.failures);
        let keeps_order = scrutiny == Scrutiny::Order;
        let (plan, is_promising) = match self.semantics.op(point)? {
            Op::Compress(_, p) if scrutiny >= Scrutiny::States => {
                return self.plan((p, scrutiny, false));
            }
            Op::Compress(mut kind, mut p) => {
                // The strongest of several does the work of all.
                while let Op::Compress(inner, operand) =
                    self.body(p).and_then(|p| self.semantics.op(p))?
                {
                    (kind, p) = (kind.max(inner), operand);
                }
                let operand = self.plan((p, scrutiny, false))?;
                return self.reduce(key, operand, Some(kind), 0);
            }
            Op::Binary(operator @ Binary::Parallel(_), p, q) => {
                let operands = [
                    self.plan((p, scrutiny, true))?,
                    self.plan((q, scrutiny, true))?,
                ];
                (Construct::Binary(operator, operands).shared(), false)
            }
            Op::Unary(operator @ (Unary::Restrict(_) | Unary::Hide(_)), p) => {
                let hides = matches!(operator, Unary::Hide(_));
                let operand = self.plan((p, scrutiny, minimises && !hides))?;
                (Construct::Unary(operator, operand).shared(), hides)
            }
            Op::Unary(operator @ Unary::Rename(_), p) if !keeps_order => (
                Construct::Unary(operator, self.plan((p, scrutiny, minimises))?).shared(),
                false,
            ),
            Op::Unary(operator @ Unary::Prioritise(_), p) if !keeps_order => {
                let operand = self.plan((p, scrutiny.max(Scrutiny::Stability), false))?;
                (Construct::Unary(operator, operand).shared(), true)
            }
            Op::Unary(Unary::Chase, p) if !keeps_order => (self.chased(point, p)?, false),
            _ => self.component(key)?,
        };
        match minimises && is_promising {
            true => self.reduce(key, plan, None, self.failures - failures),
            false => Ok(plan),
        }
    }

    /// The labels that a renaming gives one step share its target, so which comes first matters
    /// only to a parallel above it. A renaming with none above it can thus be part of the vectors.
    fn under_chase(&mut self, mut point: Point) -> Result<Arc<Plan>> {
        let mut relabellings: Vec<Unary> = Vec::new();
        for _ in 0..MOST_RELABELLINGS {
            let body = self.body(point)?;
            point = match self.semantics.op(body)? {
                // One table is safer, as its parts may be endless alone.
                Op::Unary(Unary::Rename(_), _) if !self.is_large(body)? => break,
                Op::Unary(operator, p) if operator.is_relabelling() => {
                    relabellings.push(operator);
                    p
                }
                Op::Compress(_, p) => p,
                _ => break,
            };
        }
        let core = self.plan((point, Scrutiny::Order, false))?;
        let wrap = |plan: Arc<Plan>, operator: Unary| Construct::Unary(operator, plan).shared();
        Ok(relabellings.into_iter().rev().fold(core, wrap))
    }

    fn chased(&mut self, whole: Point, operand: Point) -> Result<Arc<Plan>> {
        let plan = self.under_chase(operand)?;
        let has_vectors = plan.is_static
            && plan.size < 1 << 20
            && Assembly::new(&plan, &mut self.semantics.definitions)?.is_some();
        Ok(match has_vectors {
            true => Construct::Unary(Unary::Chase, plan).shared(),
            false => Construct::Plain(whole).shared(),
        })
    }

    /// The plan of a point in which a large parallel runs, for the slot that is at it. An operand
    /// that can take the place of its operator has to be a slot too.
    pub(super) fn format(&mut self, point: Point, scrutiny: Scrutiny) -> Result<Arc<Plan>> {
        let slot = |point: Point| Construct::Slot(point, scrutiny).shared();
        let kind = match self.semantics.op(point)? {
            Op::Choice(operands) => {
                let (left, right) = operands.split_at(operands.len() / 2);
                let mut half = |operands: &[Point]| match operands {
                    [only] => Ok(slot(*only)),
                    _ => self.semantics.build(Op::Choice(operands.into())).map(slot),
                };
                Construct::Binary(Binary::Choice(Events::NONE), [half(left)?, half(right)?])
            }
            Op::Binary(operator @ Binary::Choice(_), p, q) => {
                Construct::Binary(operator, [p, q].map(slot))
            }
            Op::Binary(operator @ Binary::Interrupt(_), p, q) => {
                Construct::Binary(operator, [self.plan((p, scrutiny, true))?, slot(q)])
            }
            Op::Binary(Binary::Timeout, p, q) => Construct::Handover(Binary::Timeout, slot(p), q),
            Op::Binary(operator @ (Binary::Sequence | Binary::Exception(_)), p, q) => {
                Construct::Handover(operator, self.plan((p, scrutiny, true))?, q)
            }
            _ => return self.plan((point, scrutiny, true)),
        };
        Ok(kind.shared())
    }
}
