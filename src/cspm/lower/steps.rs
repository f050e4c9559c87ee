//! The transitions of a control point, by the operational semantics of full CSP.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::graph::reach;
use super::{Lowering, Steps};
use crate::cspm::eval::{Binary, Label, Op, Point, Selection, Set, Unary};
use crate::cspm::fault::Result;

pub(super) type Moves = Vec<(Label, Point)>;

/// The first step with each label. A process that can terminate does that alone.
fn one_each(steps: &Steps) -> Steps {
    let can_end = steps.iter().any(|(label, _)| *label == Label::TICK);
    let mut seen = FxHashSet::default();
    let kept =
        |(label, _): &(Label, Point)| (!can_end || *label == Label::TICK) && seen.insert(*label);
    steps.iter().copied().filter(kept).collect()
}

/// The steps over which none of the others has priority.
fn undominated(steps: &Steps, order: &[(Label, Label)]) -> Steps {
    let offered = FxHashSet::from_iter(steps.iter().map(|(label, _)| *label));
    let kept = |(label, _): &(Label, Point)| {
        let pairs = order[order.partition_point(|(lower, _)| lower < label)..].iter();
        let mut above = pairs.take_while(|(lower, _)| lower == label);
        !above.any(|(_, higher)| offered.contains(higher))
    };
    steps.iter().copied().filter(kept).collect()
}

impl Lowering<'_> {
    /// Every target is resolved.
    pub(super) fn steps(&mut self, point: Point) -> Result<Steps> {
        let point = self.resolve(point)?;
        if let Some(known) = self.steps.get(&point).cloned() {
            return self.eval.spend(known.len()).map(|()| known);
        }
        if !self.deriving.insert(point) {
            // An unguarded call unfolds in an internal step, as it does in the core.
            return Ok([(Label::STEP, point)].into());
        }
        let mut steps = self.deeper(|this| this.derive(point))?;
        self.deriving.remove(&point);
        self.eval.spend(2 * steps.len())?;
        for (_, next) in &mut steps {
            *next = self.resolve(*next)?;
        }
        let steps = Steps::from(steps);
        self.steps.insert(point, steps.clone());
        Ok(steps)
    }

    fn derive(&mut self, point: Point) -> Result<Moves> {
        let moves = match self.eval.op(point)? {
            Op::Stop | Op::Success => return Ok(Vec::new()),
            Op::Div => return Ok(vec![(Label::STEP, point)]),
            Op::Skip => return Ok(vec![(Label::TICK, self.eval.build(Op::Stop)?)]),
            Op::Alias(next) => return Ok(self.steps(next)?.to_vec()),
            Op::Sum(branches) => return Ok(branches.to_vec()),
            Op::Internal(options) => {
                return Ok(options.iter().map(|p| (Label::STEP, *p)).collect());
            }
            Op::Choice(_) => return self.choice_moves(point),
            Op::Watchdog(watchdog, states) => self.watchdog_moves(point, &watchdog, &states)?,
            Op::Unary(operator, p) => self.unary_moves(&operator, p)?,
            Op::Binary(Binary::Sequence(noted), p, q) => {
                let looping = self.looping(point, noted);
                let p = self.operand(p)?;
                let steps = self.steps(p)?;
                let moved = |&(label, next): &(Label, Point)| match label {
                    Label::TICK => Ok((Label::STEP, q)),
                    _ => Ok((label, self.sequence(next, q, looping)?)),
                };
                steps.iter().map(moved).collect::<Result<_>>()?
            }
            Op::Binary(operator, p, q) => self.binary_moves(point, &operator, p, q)?,
        };
        Ok(IndexSet::<_, FxBuildHasher>::from_iter(moves)
            .into_iter()
            .collect())
    }

    /// The operands of nested choices, each once. A choice that is its own operand diverges.
    fn alternatives(&mut self, choice: Point) -> Result<Vec<Point>> {
        let mut leaves = Vec::new();
        let reached = reach(choice, |point| match self.eval.op(point)? {
            Op::Choice(operands) => {
                self.eval.spend(operands.len())?;
                operands
                    .iter()
                    .map(|operand| self.resolve(*operand))
                    .collect()
            }
            Op::Stop => Ok(Vec::new()),
            _ => {
                leaves.push(point);
                Ok(Vec::new())
            }
        });
        let reached = reached.map_err(|(fault, _)| fault)?;
        let mut finished = vec![false; reached.nodes.len()];
        let mut circular = false;
        for &place in &reached.finished {
            circular |= reached.nodes[place]
                .iter()
                .any(|operand| !finished[*operand]);
            finished[place] = true;
        }
        if circular {
            leaves.push(self.eval.build(Op::Div)?);
        }
        Ok(leaves)
    }

    fn choice_moves(&mut self, choice: Point) -> Result<Moves> {
        let operands = self.alternatives(choice)?;
        let mut moves = Vec::new();
        for (place, operand) in operands.iter().enumerate() {
            for &(label, mut next) in self.steps(*operand)?.iter() {
                if label == Label::STEP {
                    let mut changed = operands.clone();
                    changed[place] = next;
                    next = self.choice(changed)?;
                }
                moves.push((label, next));
            }
        }
        Ok(moves)
    }

    /// The choice in a normal form, so that internal steps cannot nest choices for ever.
    fn choice(&mut self, operands: Vec<Point>) -> Result<Point> {
        self.eval.spend(operands.len())?;
        let nested = self.eval.build(Op::Choice(operands.into()))?;
        let mut operands = self.alternatives(nested)?;
        operands.sort();
        operands.dedup();
        match operands[..] {
            [] => self.eval.build(Op::Stop),
            [only] => Ok(only),
            _ => self.eval.build(Op::Choice(operands.into())),
        }
    }

    fn unary(&mut self, operator: &Unary, p: Point) -> Result<Point> {
        match self.eval.op(p)? {
            Op::Stop | Op::Skip => Ok(p),
            Op::Unary(inner, _) if inner == *operator && !matches!(inner, Unary::Rename(_)) => {
                Ok(p)
            }
            _ => self.eval.build(Op::Unary(operator.clone(), p)),
        }
    }

    /// Where taking the first internal step, as long as there is one, ends.
    fn chase(&mut self, mut at: Point) -> Result<Point> {
        let mut passed = FxHashSet::default();
        while let Some(&(_, next)) = self
            .steps(at)?
            .iter()
            .find(|(label, _)| *label == Label::STEP)
        {
            if !passed.insert(at) {
                return self.eval.build(Op::Div);
            }
            at = next;
        }
        Ok(at)
    }

    /// Internal steps and termination have the first rank. An event may have none.
    fn rank(&mut self, ranks: &[Set], label: Label) -> Result<Option<usize>> {
        if matches!(label, Label::STEP | Label::TICK) {
            return Ok(Some(0));
        }
        for (rank, events) in ranks.iter().enumerate() {
            if self.eval.has_event(events, label)? {
                return Ok(Some(rank));
            }
        }
        Ok(None)
    }

    fn unary_moves(&mut self, operator: &Unary, p: Point) -> Result<Moves> {
        let p = match operator {
            Unary::Chase | Unary::Determinise => self.chase(p)?,
            _ => p,
        };
        let is_priority = matches!(operator, Unary::Prioritise(_) | Unary::Order(_));
        let steps = self.compressing_if(is_priority, |this| {
            let p = this.operand(p)?;
            this.steps(p)
        })?;
        let steps = match operator {
            Unary::Determinise => one_each(&steps),
            Unary::Order(order) => undominated(&steps, order),
            _ => steps,
        };
        let mut best = None;
        if let Unary::Prioritise(ranks) = operator {
            for (label, _) in steps.iter() {
                best = self.rank(ranks, *label)?.into_iter().chain(best).min();
            }
        }
        let mut moves = Vec::new();
        for &(label, next) in steps.iter() {
            let labels = match operator {
                _ if matches!(label, Label::STEP | Label::TICK) => vec![label],
                Unary::Restrict(alphabet) if !self.eval.has_event(alphabet, label)? => continue,
                Unary::Prioritise(ranks) if self.rank(ranks, label)? > best => continue,
                Unary::Hide(hidden) if self.eval.selects(hidden, label)? => vec![Label::STEP],
                Unary::Rename(renaming) => {
                    let images = self.eval.images(renaming, label)?;
                    if images.is_empty() {
                        vec![label]
                    } else {
                        images
                    }
                }
                _ => vec![label],
            };
            let next = self.unary(operator, next)?;
            moves.extend(labels.into_iter().map(|label| (label, next)));
        }
        Ok(moves)
    }

    fn binary(&mut self, operator: &Binary, p: Point, q: Point) -> Result<Point> {
        let ended = self.eval.op(p)? == Op::Skip && self.eval.op(q)? == Op::Skip;
        match operator {
            Binary::Parallel(_) if ended => Ok(p),
            _ => self.eval.build(Op::Binary(operator.clone(), p, q)),
        }
    }

    fn binary_moves(
        &mut self,
        whole: Point,
        operator: &Binary,
        p: Point,
        q: Point,
    ) -> Result<Moves> {
        let (p, q, skip) = (
            self.operand(p)?,
            self.resolve(q)?,
            self.eval.build(Op::Skip)?,
        );
        let is_parallel = matches!(operator, Binary::Parallel(_));
        let q = if is_parallel { self.operand(q)? } else { q };
        let mut moves = Vec::new();
        let (shared, right) = match operator {
            Binary::Parallel(_) if p == skip && q == skip => return Ok(self.steps(skip)?.to_vec()),
            Binary::Parallel(shared) => (shared.clone(), self.steps(q)?),
            Binary::Interrupt(set) | Binary::Choice(set) => {
                (Selection::Derived(set.clone()), self.steps(q)?)
            }
            _ => (Selection::Derived(Set::empty()), Steps::default()),
        };
        let mut partners: FxHashMap<Label, Vec<Point>> = FxHashMap::default();
        right
            .iter()
            .for_each(|(label, next)| partners.entry(*label).or_default().push(*next));
        for (on_left, steps) in [(true, self.steps(p)?), (false, right)] {
            for &(label, next) in steps.iter() {
                let ends = label == Label::TICK && is_parallel && self.ends_together;
                if ends || self.eval.selects(&shared, label)? {
                    for &partner in partners
                        .get(&label)
                        .into_iter()
                        .flatten()
                        .filter(|_| on_left)
                    {
                        let both = match (next, partner) == (p, q) && !is_parallel {
                            _ if ends => self.eval.build(Op::Stop)?,
                            true => whole,
                            false => self.binary(operator, next, partner)?,
                        };
                        moves.push((label, both));
                    }
                    continue;
                }
                let mut stay = |next| match on_left {
                    true => self.binary(operator, next, q),
                    false => self.binary(operator, p, next),
                };
                moves.push(match (operator, label) {
                    // A side of a parallel ends by itself, and then waits for the other.
                    (Binary::Parallel(_), Label::TICK) if [q, p][usize::from(on_left)] == skip => {
                        continue;
                    }
                    (Binary::Parallel(_), Label::TICK) => (Label::STEP, stay(skip)?),
                    (Binary::Parallel(_), _) | (_, Label::STEP) => (label, stay(next)?),
                    (_, Label::TICK) => (label, next),
                    (Binary::Interrupt(_), _) if on_left => (label, stay(next)?),
                    (Binary::Exception(thrown), _) => match self.eval.has_event(thrown, label)? {
                        true => (label, q),
                        false => (label, self.binary(operator, next, q)?),
                    },
                    _ => (label, next),
                });
            }
        }
        if *operator == Binary::Timeout {
            moves.push((Label::STEP, q));
        }
        Ok(moves)
    }

    /// Whether `SUCCESS` stands among the operands that are running.
    pub(super) fn has_success(&mut self, start: Point) -> Result<bool> {
        if !self.can_succeed {
            return Ok(false);
        }
        let mut found = false;
        let search = reach(start, |point| {
            self.eval.spend(1)?;
            let op = self.eval.op(point)?;
            found |= op == Op::Success;
            let running = match op {
                Op::Sum(_) | Op::Internal(_) | Op::Unary(Unary::Quiet, _) | Op::Watchdog(..) => {
                    Vec::new()
                }
                Op::Binary(Binary::Sequence(_) | Binary::Timeout | Binary::Exception(_), p, _) => {
                    vec![p]
                }
                other => other.operands(),
            };
            running
                .into_iter()
                .map(|operand| self.resolve(operand))
                .collect()
        });
        search.map(|_| found).map_err(|(fault, _)| fault)
    }
}
