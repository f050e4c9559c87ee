//! The transitions of a watchdog: a process that runs beside an implementation, and shows where
//! that leaves a specification. Its state is the set of states that the specification can be in.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::Lowering;
use super::graph::reach;
use super::steps::Moves;
use crate::cspm::eval::{Label, Op, Point, Watchdog};
use crate::cspm::fault::{Fault, Result};

type Events = BTreeSet<Label>;

impl Lowering<'_> {
    pub(super) fn watchdog_moves(
        &mut self,
        itself: Point,
        dog: &Rc<Watchdog>,
        starts: &[Point],
    ) -> Result<Moves> {
        let mut targets: BTreeMap<Label, BTreeSet<Point>> = BTreeMap::new();
        let mut acceptances: BTreeSet<Events> = BTreeSet::new();
        let all = self.eval.build(Op::Internal(starts.into()))?;
        let closure = reach(all, |state| {
            let steps = self.steps(state)?;
            let (silent, visible): (Moves, Moves) = steps.iter().partition(|s| s.0 == Label::STEP);
            if silent.is_empty() {
                acceptances.insert(visible.iter().map(|(label, _)| *label).collect());
            }
            for (label, next) in visible {
                targets.entry(label).or_default().insert(next);
            }
            Ok(silent.into_iter().map(|(_, next)| next).collect())
        });
        closure.map_err(|(fault, _)| fault)?;

        let stop = self.eval.build(Op::Stop)?;
        let barking = self.eval.build(Op::Sum([(dog.bark, stop)].into()))?;
        let mut moves = Vec::new();
        for &event in &dog.events {
            let next = match targets.get(&event) {
                Some(states) => self
                    .eval
                    .build(Op::Watchdog(dog.clone(), states.iter().copied().collect()))?,
                None => barking,
            };
            moves.push((event, next));
        }
        let can_end = targets.contains_key(&Label::TICK);
        if !dog.checks_refusals {
            moves.extend(can_end.then_some((Label::TICK, stop)));
            return Ok(moves);
        }
        if can_end {
            return Err(Fault::invalid(
                "`failure_watchdog` needs a specification that never terminates",
            ));
        }
        let watched = Events::from_iter(dog.events.iter().copied());
        acceptances.retain(|events| events.is_subset(&watched));
        let mut tests = Vec::new();
        for slice in self.slices(&acceptances)? {
            let offered = moves.iter().filter(|(event, _)| slice.contains(event));
            tests.push(self.eval.build(Op::Sum(offered.copied().collect()))?);
        }
        // Where the specification may refuse everything, no refusal must end in a deadlock.
        tests.extend(tests.is_empty().then_some(itself));
        moves.extend(tests.into_iter().map(|test| (Label::STEP, test)));
        Ok(moves)
    }

    /// Sets that meet each of `acceptances`, the least ones among them. A state that refuses all
    /// of one refuses too much.
    fn slices(&mut self, acceptances: &BTreeSet<Events>) -> Result<BTreeSet<Events>> {
        let mut slices = BTreeSet::from([Events::new()]);
        for acceptance in acceptances {
            for slice in std::mem::take(&mut slices) {
                self.eval
                    .spend((10 + slice.len()) * (1 + acceptance.len()))?;
                if slice.is_disjoint(acceptance) {
                    slices.extend(
                        acceptance
                            .iter()
                            .map(|event| &slice | &Events::from([*event])),
                    );
                } else {
                    slices.insert(slice);
                }
            }
        }
        Ok(slices)
    }
}
