//! The plain rules: the steps of a control point, each to another control point.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::recursion::Guards;
use super::rules::{Fate, Inference, Partners, Side};
use super::{Binary, Definitions, Events, Op, Point};
use crate::fault::{Fault, Result};
use crate::limit::Limit;
use crate::lts::graph::Label;

pub(crate) type Steps = Arc<[(Label, Point)]>;

/// Definitions, with what has been derived from them.
pub(crate) struct Semantics<D: ?Sized> {
    steps: FxHashMap<Point, Steps>,
    pub(super) guards: Guards,
    pub(super) canonical: FxHashMap<Point, Point>,
    partners: Partners,
    depth: usize,
    pub definitions: D,
}

/// The semantics of any language.
pub(crate) type AnySemantics<'d> = Semantics<dyn Definitions + 'd>;

/// A step, and those of the operands that it is inferred from.
#[derive(Clone, Copy)]
pub(super) struct Derived {
    pub label: Label,
    pub next: Point,
    pub fate: Fate,
    /// The number of an operand, and the place of the step among that operand's.
    pub premises: [Option<(u32, u32)>; 2],
}

fn axiom((label, next): (Label, Point)) -> Derived {
    Derived {
        label,
        next,
        fate: Fate::Stays,
        premises: [None; 2],
    }
}

impl<D: Definitions> Semantics<D> {
    pub fn new(definitions: D) -> Self {
        Semantics {
            steps: FxHashMap::default(),
            guards: Guards::default(),
            canonical: FxHashMap::default(),
            partners: Partners::default(),
            depth: 0,
            definitions,
        }
    }
}

impl<D: Definitions + ?Sized> Semantics<D> {
    /// Runs one level of a recursion over operands.
    pub fn deeper<T>(&mut self, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.check_depth(self.depth)?;
        self.definitions.spend(1)?;
        self.depth += 1;
        let result = stacker::maybe_grow(1 << 20, 16 << 20, || level(self));
        self.depth -= 1;
        result
    }

    pub fn check_depth(&self, depth: usize) -> Result<()> {
        match self.definitions.max_depth() {
            most if depth >= most => Err(Fault::beyond(
                Limit::Depth,
                format_args!("operators are nested more than {most} deep"),
            )),
            _ => Ok(()),
        }
    }

    pub fn build(&mut self, op: Op) -> Result<Point> {
        self.definitions.build(op)
    }

    /// The point that does the work of `point`, past names and compressions.
    pub fn resolve(&mut self, mut point: Point) -> Result<Point> {
        while !self.definitions.is_prefix(point)
            && let Op::Alias(next) | Op::Compress(_, next) = self.op(point)?
        {
            self.definitions.spend(1)?;
            point = next;
        }
        Ok(point)
    }

    /// In the order of [`rules`](super::rules), each once. A target is not evaluated yet.
    pub fn steps(&mut self, point: Point) -> Result<Steps> {
        if let Some(known) = self.steps.get(&point).cloned() {
            return self.definitions.spend(1 + known.len() / 4).map(|()| known);
        }
        let steps = match self.op(point)? {
            Op::Sum(branches) => branches,
            Op::Alias(next) | Op::Compress(_, next) => self.deeper(|this| this.steps(next))?,
            _ => {
                let derived = self.deeper(|this| this.derive(point))?;
                let mut steps = Vec::from_iter(derived.iter().map(|step| (step.label, step.next)));
                let mut seen = FxHashSet::with_capacity_and_hasher(steps.len(), Default::default());
                steps.retain(|step| seen.insert(*step));
                steps.into()
            }
        };
        self.definitions.spend(1 + steps.len())?;
        self.steps.insert(point, Steps::clone(&steps));
        Ok(steps)
    }

    pub(super) fn derive(&mut self, point: Point) -> Result<Vec<Derived>> {
        let axioms: Vec<(Label, Point)> = match self.op(point)? {
            Op::Stop | Op::Success => Vec::new(),
            Op::Div => vec![(Label::TAU, point)],
            Op::Skip => vec![(Label::TICK, self.build(Op::Stop)?)],
            Op::Sum(branches) => branches.to_vec(),
            Op::Internal(options) => options.iter().map(|p| (Label::TAU, *p)).collect(),
            Op::Watchdog(watchdog, states) => self.watchdog_steps(point, &watchdog, &states)?,
            Op::Alias(p) | Op::Compress(_, p) => {
                let same = |(place, &step): (u32, &(Label, Point))| Derived {
                    premises: [Some((0, place)), None],
                    ..axiom(step)
                };
                return Ok((0..).zip(self.steps(p)?.iter()).map(same).collect());
            }
            Op::Choice(operands) => return self.derive_choice(&operands),
            Op::Binary(operator, p, q) => return self.derive_binary(point, operator, [p, q]),
            Op::Unary(operator, p) => {
                let own = self.steps(p)?;
                let mut steps = Vec::from_iter(own.iter().map(|(label, _)| *label).zip(0u32..));
                operator.apply(&mut steps, 0, &mut self.definitions)?;
                let derived = |(label, place): (Label, u32)| {
                    let next = match (label, own[place as usize].1) {
                        (Label::TICK, _) => self.build(Op::Stop)?,
                        (_, next) if self.is_same(next, p)? => point,
                        (_, next) => self.tidy_unary(&operator, next)?,
                    };
                    Ok(Derived {
                        premises: [Some((0, place)), None],
                        ..axiom((label, next))
                    })
                };
                return steps.into_iter().map(derived).collect();
            }
        };
        Ok(axioms.into_iter().map(axiom).collect())
    }

    /// Whether a step of `operand` to `next` plainly leaves it as it is.
    fn is_same(&mut self, next: Point, operand: Point) -> Result<bool> {
        Ok(next == operand || next == self.resolve(operand)?)
    }

    /// As for the nested binary choices that share nothing.
    fn derive_choice(&mut self, operands: &[Point]) -> Result<Vec<Derived>> {
        let (operator, mut derived) = (Binary::Choice(Events::NONE), Vec::new());
        for (number, &operand) in (0..).zip(operands) {
            for (place, &(label, next)) in (0..).zip(self.steps(operand)?.iter()) {
                let (_, fate) = operator.alone(Side::Left, label, &mut self.definitions)?;
                let next = match fate {
                    Fate::Stays => {
                        let mut changed = operands.to_vec();
                        changed[number as usize] = next;
                        self.tidy_choice(&changed)?
                    }
                    Fate::Ends => self.build(Op::Stop)?,
                    Fate::Resolves(_) | Fate::HandsOver => next,
                };
                derived.push(Derived {
                    premises: [Some((number, place)), None],
                    fate,
                    ..axiom((label, next))
                });
            }
        }
        Ok(derived)
    }

    fn derive_binary(
        &mut self,
        whole: Point,
        operator: Binary,
        operands: [Point; 2],
    ) -> Result<Vec<Derived>> {
        let left = self.steps(operands[0])?;
        let right = match operator.runs_both() {
            true => self.steps(operands[1])?,
            false => Steps::default(),
        };
        let (sides, mut found) = ([&left[..], &right[..]], Vec::new());
        let most = self.definitions.max_steps();
        operator.apply(
            sides,
            &mut self.partners,
            &mut self.definitions,
            &mut found,
            most,
        )?;
        let derived = |inference: Inference| {
            let places = inference.premises;
            let mut after = operands;
            for side in 0..2 {
                if let Some(place) = places[side] {
                    after[side] = sides[side][place as usize].1;
                    if inference.fate == Fate::Stays && self.is_same(after[side], operands[side])? {
                        after[side] = operands[side];
                    }
                }
            }
            let next = match inference.fate {
                Fate::Stays if after == operands => whole,
                Fate::Stays => self.build(Op::Binary(operator, after[0], after[1]))?,
                Fate::Resolves(side) => after[side as usize],
                Fate::HandsOver => operands[1],
                Fate::Ends => self.build(Op::Stop)?,
            };
            Ok(Derived {
                premises: [0, 1].map(|side| Some((side, places[side as usize]?))),
                fate: inference.fate,
                ..axiom((inference.label, next))
            })
        };
        found.into_iter().map(derived).collect()
    }
}
