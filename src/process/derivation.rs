//! Which parts of a process make a step.

use super::rules::Fate;
use super::{Binary, Call, Definitions, Op, Point, Semantics, Unary};
use crate::fault::{Fault, Result};
use crate::lts::graph::Label;

/// The way from a process to one of its constituents: the side that it takes at each parallel.
/// It stays the same while the constituent runs, whatever operators above it are resolved.
pub(crate) type Address = Vec<u32>;

/// A running operand in which no parallel runs.
#[derive(Clone, Debug)]
pub(crate) struct Constituent {
    pub address: Address,
    pub point: Point,
    /// The nearest call around it, or that it is.
    pub call: Option<Call>,
}

/// Why a step happens.
#[derive(Clone, Debug, Default)]
pub(crate) struct Derivation {
    /// The constituents that move, from left to right. None does when `[>` gives up on a parallel.
    pub movers: Vec<Address>,
    /// What each of them becomes.
    pub arrivals: Vec<Point>,
    /// The event that a hiding has made this internal step of, as it is called at that hiding.
    pub hidden: Option<Label>,
    /// The internal choice that this step resolves, and the number of the branch that it takes.
    pub choice: Option<(Point, usize)>,
    /// Where other constituents may take the place of those that there were.
    pub replaced: Vec<Address>,
}

/// Tells the operands of a choice or an interrupt apart from those of a parallel.
const ALTERNATIVE: u32 = 2;

impl<D: Definitions + ?Sized> Semantics<D> {
    /// Whether a parallel runs in `point`.
    pub fn is_concurrent(&mut self, point: Point) -> Result<bool> {
        let (mut pending, mut seen) = (vec![point], rustc_hash::FxHashSet::default());
        while let Some(point) = pending.pop() {
            self.definitions.spend(1)?;
            if seen.insert(point) && !self.definitions.is_prefix(point) {
                match self.op(point)? {
                    Op::Binary(Binary::Parallel(_), ..) => return Ok(true),
                    Op::Watchdog(..) => {}
                    op => pending.extend(op.running().into_iter().rev()),
                }
            }
        }
        Ok(false)
    }

    /// What the address of each running operand of `op` adds to its own, if anything.
    fn turns(&mut self, op: &Op) -> Result<Vec<Option<u32>>> {
        let operands = op.running();
        if let Op::Binary(Binary::Parallel(_), ..) = op {
            return Ok(vec![Some(0), Some(1)]);
        }
        for (heir, &operand) in operands.iter().enumerate() {
            if operands.len() == 1 {
                return Ok(vec![None]);
            }
            if self.is_concurrent(operand)? {
                let first = ALTERNATIVE + self.alternatives(operand)?;
                let turn = |place: usize| (place != heir).then_some(first + place as u32);
                return Ok((0..operands.len()).map(turn).collect());
            }
        }
        Ok((ALTERNATIVE..).take(operands.len()).map(Some).collect())
    }

    /// How many operands the choices and interrupts above the first parallel of `point` have.
    fn alternatives(&mut self, mut point: Point) -> Result<u32> {
        let mut count = 0;
        'down: loop {
            let op = self.op(point)?;
            if let Op::Binary(Binary::Parallel(_), ..) = op {
                return Ok(count);
            }
            let operands = op.running();
            for &operand in &operands {
                if self.is_concurrent(operand)? {
                    count += if operands.len() > 1 {
                        operands.len() as u32
                    } else {
                        0
                    };
                    point = operand;
                    continue 'down;
                }
            }
            return Ok(count);
        }
    }

    /// From left to right.
    pub fn constituents(&mut self, whole: Point) -> Result<Vec<Constituent>> {
        let mut found: Vec<Constituent> = Vec::new();
        let mut pending = vec![(whole, Address::new(), None)];
        while let Some((point, address, mut named)) = pending.pop() {
            self.definitions.spend(1 + address.len() / 8)?;
            if self.definitions.call(point).is_some() {
                named = Some(point);
            }
            if !self.is_concurrent(point)? {
                let call = self.own_call(point)?;
                found.push(Constituent {
                    address,
                    point,
                    call: call.or_else(|| self.definitions.call(named?)),
                });
                continue;
            }
            let op = self.op(point)?;
            for (operand, turn) in op.running().into_iter().zip(self.turns(&op)?).rev() {
                let address = address.iter().copied().chain(turn).collect();
                pending.push((operand, address, named));
            }
        }
        Ok(found)
    }

    /// The outermost call that `point` is, but for operators that only ever have one operand.
    pub fn own_call(&mut self, mut point: Point) -> Result<Option<Call>> {
        loop {
            if let call @ Some(_) = self.definitions.call(point) {
                return Ok(call);
            }
            match self.op(point)? {
                Op::Alias(p) | Op::Compress(_, p) | Op::Unary(_, p) => point = p,
                // What makes termination a signal.
                Op::Binary(Binary::Sequence, p, q) if q == self.build(Op::Skip)? => point = p,
                _ => return Ok(None),
            }
        }
    }

    /// For the step of `point` at this place among its [`steps`](Self::steps).
    pub fn derivation(&mut self, point: Point, place: usize) -> Result<Derivation> {
        let mut derivation = Derivation::default();
        // The address is gone once it has been noted.
        let mut pending = vec![(point, place, Some(Address::new()))];
        while let Some((point, place, mut address)) = pending.pop() {
            let (op, step) = (self.op(point)?, self.steps(point)?[place]);
            if address.is_some() && !self.is_concurrent(point)? {
                let spawns = self
                    .is_concurrent(step.1)
                    .or_else(|fault| fault.is_mistake().then_some(false).ok_or(fault))?;
                derivation
                    .replaced
                    .extend(address.clone().filter(|_| spawns));
                derivation.movers.extend(address.take());
                derivation.arrivals.push(step.1);
            }
            let mut derived = self.derive(point)?.into_iter().enumerate();
            let (branch, derived) = derived
                .find(|(_, derived)| (derived.label, derived.next) == step)
                .ok_or_else(|| Fault::internal("a step has no derivation"))?;
            if matches!(&op, Op::Internal(options) if options.len() > 1) {
                derivation.choice = Some((point, branch));
            }
            let (operands, turns) = (op.running(), self.turns(&op)?);
            let is_alternative = |(operand, _): (u32, u32)| turns[operand as usize].is_some();
            let is_replaced = match derived.fate {
                Fate::Stays => false,
                Fate::Resolves(_) => derived.premises.into_iter().flatten().all(is_alternative),
                Fate::HandsOver | Fate::Ends => true,
            };
            derivation
                .replaced
                .extend(address.clone().filter(|_| is_replaced));
            for (operand, place) in derived.premises.into_iter().flatten().rev() {
                let (turn, operand) = (turns[operand as usize], operands[operand as usize]);
                let (own, _) = self.steps(operand)?[place as usize];
                if matches!(op, Op::Unary(Unary::Hide(_), _)) && own != step.0 {
                    derivation.hidden = Some(own);
                }
                let longer = |address: &Address| address.iter().copied().chain(turn).collect();
                pending.push((operand, place as usize, address.as_ref().map(longer)));
            }
        }
        Ok(derivation)
    }
}
