//! The claims about what each side can do after each sequence of events.

use std::collections::BTreeSet;

use super::compare::{Agreement, Judge, complete, ran_out, refute};
use super::graph::StepKind;
use super::witness::Compared;
use crate::lts::graph::{Label, State};
use crate::lts::traces::{After, Trace, find_difference};

/// One side, and the states that a trace leads it to.
#[derive(Clone, Copy)]
pub(super) struct Reached<'a> {
    pub(super) side: &'a dyn Compared,
    pub(super) after: &'a After<'a>,
    /// 0 for the source, and 1 for the translation.
    pub(super) place: usize,
}

/// Which side may have something that the other lacks. Where both do, the first is blamed.
pub(super) const SOURCE_FIRST: &[usize] = &[0, 1];
pub(super) const TARGET_FIRST: &[usize] = &[1, 0];
pub(super) const ONLY_SOURCE: &[usize] = &[0];
pub(super) const ONLY_TARGET: &[usize] = &[1];

/// What `side` has after `trace`, and `other` lacks.
pub(super) struct Difference<'a, D> {
    pub(super) side: &'a dyn Compared,
    pub(super) other: &'a dyn Compared,
    pub(super) trace: Trace,
    pub(super) extra: D,
}

enum Extra {
    Event(Label),
    Success,
    Halt,
}

fn extra_event(ours: Reached, theirs: Reached) -> Option<Extra> {
    let mut events = ours.after.next.keys().copied();
    (events.find(|label| !theirs.after.next.contains_key(label))).map(Extra::Event)
}

impl Judge<'_> {
    /// A shortest trace after which `extra` finds something. It is asked only where the second of
    /// its sides is explored. Finding nothing in an unfinished search is no answer.
    pub(super) fn difference<'a, D>(
        &self,
        sides: [&'a dyn Compared; 2],
        blamed: &[usize],
        extra: impl Fn(Reached, Reached) -> Option<D>,
    ) -> Agreement<Option<Difference<'a, D>>> {
        let differ = |first: &After, second: &After| {
            let reached = |place: usize| Reached {
                side: sides[place],
                after: [first, second][place],
                place,
            };
            let mut known = blamed
                .iter()
                .filter(|&&place| !reached(1 - place).after.is_open);
            known.find_map(|&place| Some((place, extra(reached(place), reached(1 - place))?)))
        };
        let found = find_difference(sides[0].graph(), sides[1].graph(), differ, self.budget);
        if !matches!(found, Ok(Some(_))) {
            sides.into_iter().try_for_each(complete)?;
        }
        let found = found.map_err(|(limit, count)| {
            ran_out(limit, count, "sets of states that traces lead to")
        })?;
        Ok(found.map(|(trace, (place, extra))| Difference {
            side: sides[place],
            other: sides[1 - place],
            trace,
            extra,
        }))
    }

    /// Whether both sides commit the same sequences of events.
    pub(super) fn same_events(&self, source: &dyn Compared, target: &dyn Compared) -> Agreement {
        self.nothing_extra([source, target], extra_event)
    }

    pub(super) fn same_traces(&self, source: &dyn Compared, target: &dyn Compared) -> Agreement {
        let succeeds = |r: Reached| r.after.find(|s| r.side.graph().has_success(s)).is_some();
        let halts = |r: Reached| r.after.find(|s| r.side.graph().is_halted(s)).is_some();
        self.nothing_extra([source, target], |ours, theirs| {
            extra_event(ours, theirs)
                .or_else(|| (succeeds(ours) && !succeeds(theirs)).then_some(Extra::Success))
                .or_else(|| (halts(ours) && !halts(theirs)).then_some(Extra::Halt))
        })
    }

    fn nothing_extra(
        &self,
        sides: [&dyn Compared; 2],
        extra: impl Fn(Reached, Reached) -> Option<Extra>,
    ) -> Agreement {
        let Some(Difference {
            side,
            other,
            mut trace,
            extra,
        }) = self.difference(sides, SOURCE_FIRST, extra)?
        else {
            return Ok(());
        };
        let (graph, name, other) = (side.graph(), side.name(), other.name());
        let (path, fact) = match extra {
            Extra::Event(label) => {
                trace.push(label);
                let event = self.alphabet.spell(label);
                (
                    graph.path_along(&trace, |_| true),
                    format!("has done {event}"),
                )
            }
            Extra::Success => (
                graph.path_along(&trace, |s| graph.has_success(s)),
                "has succeeded".to_owned(),
            ),
            Extra::Halt => (
                graph.path_along(&trace, |s| graph.is_halted(s)),
                "has halted".to_owned(),
            ),
        };
        refute(
            side,
            path,
            format!("Now {name} {fact}. After the same events {other} cannot."),
        )
    }

    pub(super) fn distributable(&self, source: &dyn Compared, target: &dyn Compared) -> Agreement {
        let pairs = |reached: Reached| -> BTreeSet<[StepKind; 2]> {
            let facts = reached
                .after
                .states
                .iter()
                .filter_map(|&s| reached.side.graph().facts(s));
            facts.flat_map(|facts| facts.independent.clone()).collect()
        };
        let lost =
            |ours: Reached, theirs: Reached| pairs(ours).difference(&pairs(theirs)).next().copied();
        let Some(Difference {
            trace, extra: pair, ..
        }) = self.difference([source, target], ONLY_SOURCE, lost)?
        else {
            return Ok(());
        };
        let graph = source.graph();
        let has_pair = |s: State| {
            graph
                .facts(s)
                .is_some_and(|f| f.independent.contains(&pair))
        };
        let [first, second] = pair.map(|kind| match kind {
            StepKind::Commit(Label::TAU) => "a hidden event".to_owned(),
            StepKind::Commit(label) => self.alphabet.spell(label),
            StepKind::Choose => "an internal choice".to_owned(),
            StepKind::Diverge => "a step of DIV".to_owned(),
            StepKind::Unfold => "an unfolding".to_owned(),
        });
        let conclusion = format!(
            "Now the source can do {first} and {second} independently. After the same events no \
             state of the translation has two such steps that are not in conflict."
        );
        refute(source, graph.path_along(&trace, has_pair), conclusion)
    }
}
