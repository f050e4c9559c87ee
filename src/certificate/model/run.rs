//! Finds the runs that Coq replays, from the trace and the conclusion that the search gave.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::machine::{Fields, ModelMachine, TOO_MANY};
use super::plan::ModelPlanner;
use super::walker::Unexplored;
use crate::certificate::{Flaw, StepPlaces};
use crate::lts::cycles::find_cycle;
use crate::lts::graph::{Label, State};

/// What is to be so at the end of the trace.
#[derive(Clone, Copy)]
pub(super) enum Aim<'a> {
    Anything,
    /// The state is stable, and this accepts each event that it offers.
    Stable(&'a dyn Fn(Label) -> bool),
    Divergent,
    /// Either of the last two.
    Settled,
}

/// For each state, with how much of the trace leads there: the state before it, and the place of
/// the move among that one's.
type Met = IndexMap<(Fields, usize), Option<(usize, usize)>, FxBuildHasher>;

/// Internal moves at the end of the trace, each with its place.
type Silent = IndexMap<[State; 2], usize, FxBuildHasher>;

fn path(met: &Met, to: usize) -> StepPlaces {
    let back = std::iter::successors(met[to], |(before, _)| met[*before]);
    let mut places = Vec::from_iter(back.map(|(_, place)| place));
    places.reverse();
    StepPlaces(places)
}

fn lasso(met: &Met, silent: &Silent) -> Option<Flaw> {
    let cycle = find_cycle(met.len(), &Vec::from_iter(silent.keys().copied()))?;
    let after = cycle.iter().cycle().skip(1);
    let places = cycle
        .iter()
        .zip(after)
        .map(|(from, to)| silent.get(&[*from, *to]).copied());
    let places = places.collect::<Option<_>>()?;
    Some(Flaw::Diverges(
        path(met, cycle[0] as usize),
        StepPlaces(places),
    ))
}

impl ModelPlanner<'_> {
    /// A run of `machine`, as `Performs`, `Refuses` or `Diverges`. `None` if there is none.
    pub(super) fn run(
        &mut self,
        machine: &ModelMachine,
        trace: &[Label],
        ending: Aim,
        most_states: usize,
    ) -> Result<Option<Flaw>, Unexplored> {
        let mut met = Met::from_iter([((machine.start(), 0), None)]);
        // Those that are furthest along come first, and of them the oldest.
        let mut pending: BinaryHeap<(usize, Reverse<usize>)> = BinaryHeap::from([(0, Reverse(0))]);
        let (mut silent, mut next_look, mut obstacle) = (Silent::default(), 1, None);
        while let Some((done, Reverse(at))) = pending.pop() {
            let is_end = done == trace.len();
            if is_end && matches!(ending, Aim::Anything) {
                return Ok(Some(Flaw::Performs(path(&met, at))));
            }
            if met.len() > most_states || self.meter.check().is_err() {
                obstacle = Some(TOO_MANY.into());
                break;
            }
            let moves = match machine.moves(&met.keys()[at].0, &mut self.walker) {
                Ok(moves) => moves,
                Err(reason) => {
                    obstacle = Some(reason);
                    continue;
                }
            };
            let accepts = |label: Label| match ending {
                Aim::Stable(accepts) => label.is_visible() && accepts(label),
                _ => label.is_visible(),
            };
            let may_rest = is_end && !matches!(ending, Aim::Divergent);
            if may_rest && moves.iter().all(|(label, _)| accepts(*label)) {
                return Ok(Some(Flaw::Refuses(path(&met, at))));
            }
            for (place, (label, next)) in moves.into_iter().enumerate() {
                if label.is_visible() && trace.get(done) != Some(&label) {
                    continue;
                }
                let done = done + usize::from(label.is_visible());
                let count = met.len();
                let entry = met.entry((next, done));
                let to = entry.index();
                entry.or_insert(Some((at, place)));
                pending.extend((to == count).then_some((done, Reverse(to))));
                if is_end && !matches!(ending, Aim::Stable(_)) {
                    silent.insert([at as State, to as State], place);
                }
            }
            if silent.len() >= next_look {
                next_look = 2 * silent.len();
                if let Some(flaw) = lasso(&met, &silent) {
                    return Ok(Some(flaw));
                }
            }
        }
        match (lasso(&met, &silent), obstacle) {
            (None, Some(obstacle)) => Err(obstacle),
            (found, _) => Ok(found),
        }
    }
}
