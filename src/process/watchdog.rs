//! The transitions of a watchdog: a process that runs beside an implementation, and shows where
//! that leaves a specification. Its state is the set of states that the specification can be in.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Definitions, Op, Point, Semantics, Watchdog};
use crate::fault::{Fault, Result};
use crate::lts::graph::{Label, Numbered};

/// Places among the watched events. Unlike labels, they do not depend on what was evaluated first.
type EventPlaces = BTreeSet<usize>;

impl<D: Definitions + ?Sized> Semantics<D> {
    pub(super) fn watchdog_steps(
        &mut self,
        itself: Point,
        dog: &Arc<Watchdog>,
        starts: &[Point],
    ) -> Result<Vec<(Label, Point)>> {
        let mut targets: BTreeMap<Label, BTreeSet<Point>> = BTreeMap::new();
        let mut acceptances: BTreeSet<EventPlaces> = BTreeSet::new();
        let watched = Numbered::from_iter(dog.events.iter().copied());
        let (mut closure, mut done) = (Numbered::from_iter(starts.iter().copied()), 0);
        while let Some(&state) = closure.get_index(done) {
            let steps = self.steps(state)?;
            if steps.iter().all(|(label, _)| label.is_visible()) {
                let places = steps.iter().map(|(label, _)| watched.get_index_of(label));
                acceptances.extend(places.collect::<Option<EventPlaces>>());
            }
            for &(label, next) in steps.iter() {
                match label.is_visible() {
                    true => targets.entry(label).or_default().insert(next),
                    false => closure.insert(next),
                };
            }
            done += 1;
        }

        let stop = self.build(Op::Stop)?;
        let barking = self.build(Op::Sum([(dog.bark, stop)].into()))?;
        let mut moves = Vec::new();
        for &event in &watched {
            let next = match targets.get(&event) {
                Some(states) => {
                    self.build(Op::Watchdog(dog.clone(), states.iter().copied().collect()))?
                }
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
        let mut tests = Vec::new();
        for slice in self.slices(&acceptances)? {
            let offered = slice.iter().map(|&place| moves[place]);
            tests.push(self.build(Op::Sum(offered.collect()))?);
        }
        // Where the specification may refuse everything, no refusal must end in a deadlock.
        tests.extend(tests.is_empty().then_some(itself));
        moves.extend(tests.into_iter().map(|test| (Label::TAU, test)));
        Ok(moves)
    }

    /// Sets that meet each of `acceptances`, the least ones among them. A state that refuses all
    /// of one refuses too much.
    fn slices(&mut self, acceptances: &BTreeSet<EventPlaces>) -> Result<BTreeSet<EventPlaces>> {
        let mut slices = BTreeSet::from([EventPlaces::new()]);
        for acceptance in acceptances {
            for slice in std::mem::take(&mut slices) {
                self.definitions
                    .spend((10 + slice.len()) * (1 + acceptance.len()))?;
                if slice.is_disjoint(acceptance) {
                    slices.extend(
                        acceptance
                            .iter()
                            .map(|event| &slice | &EventPlaces::from([*event])),
                    );
                } else {
                    slices.insert(slice);
                }
            }
        }
        Ok(slices)
    }
}
