//! Reasons why an assertion can be true and yet say little.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::text;
use crate::csp::Event;
use crate::explore::witness::listed;
use crate::fault::Result;
use crate::lts::graph::{Label, State};
use crate::lts::unfolding::Unfolding;
use crate::network::{Compiler, Scrutiny};
use crate::process::{AnySemantics, Binary, Op, Point, channel_of};

/// The most states of a specification that are looked at.
const MOST_SPECIFIED: usize = 5000;
/// States between two looks at what has been found.
const BATCH: usize = 256;
/// The most events of a trace that are shown.
const MOST_SHOWN: usize = 12;

type ChannelUse = BTreeSet<String>;

fn channel(label: Label, semantics: &AnySemantics) -> String {
    channel_of(&semantics.definitions.event_name(label).spell()).to_owned()
}

/// The channels that `root` can use, as far as they are found until that `is_enough`, given the
/// number of states. Also whether all states were seen.
fn used_channels(
    root: Point,
    compiler: &mut Compiler,
    is_enough: impl Fn(&ChannelUse, usize) -> bool,
) -> Result<(ChannelUse, bool)> {
    let (network, meter) = (
        compiler.network(root, Scrutiny::Traces, true)?,
        compiler.budget.meter(),
    );
    let mut unfolding = Unfolding::new(network, false, compiler.budget.max_states);
    let (mut labels, mut channels, mut done) = (FxHashSet::default(), ChannelUse::new(), 0);
    while done < unfolding.len() && !is_enough(&channels, done) {
        let batch = done as State..unfolding.len().min(done + BATCH) as State;
        unfolding.expand_only(batch.clone().collect(), compiler, &meter)?;
        done = batch.end as usize;
        for edge in batch.flat_map(|state| unfolding.edges(state)) {
            if edge.label.is_event() && labels.insert(edge.label) {
                channels.insert(channel(edge.label, compiler.semantics));
            }
        }
    }
    Ok((channels, done == unfolding.len()))
}

/// Channels of a specification that never happen.
pub(super) struct Unused {
    channels: ChannelUse,
    /// Whether no other event does either.
    is_silent: bool,
}

impl Unused {
    pub fn sentence(self, process: &str) -> String {
        let (verb, pronoun) = if self.channels.len() == 1 {
            ("happens", "it")
        } else {
            ("happen", "them")
        };
        let channels = listed(self.channels.into_iter().collect(), "and");
        let rest = match self.is_silent {
            true => ", which performs no visible event at all".to_owned(),
            false => {
                format!(", so what the specification says of {pronoun} is not put to the test")
            }
        };
        format!("{channels} never {verb} in {process}{rest}.")
    }
}

fn has_parallel(operators: &[(Point, Op)]) -> bool {
    operators
        .iter()
        .any(|(_, op)| matches!(op, Op::Binary(Binary::Parallel(_), ..)))
}

/// Those that `specification` names in a prefix and can use, but `process` cannot. If it `is_safety`,
/// a process that does nothing at all meets any specification, and so every channel counts.
pub(super) fn unused_channels(
    specification: Point,
    process: Point,
    is_safety: bool,
    compiler: &mut Compiler,
) -> Result<Option<Unused>> {
    let operators = text::operators(specification, compiler.semantics)?;
    // With the system on the left, the claim is that it can do this much, and not that it does no more.
    if has_parallel(&operators) && !has_parallel(&text::operators(process, compiler.semantics)?) {
        return Ok(None);
    }
    let prefixes = text::prefixes(&operators, compiler.semantics);
    let labels = FxHashSet::from_iter(prefixes.into_iter().flat_map(|prefix| prefix.labels));
    let named = ChannelUse::from_iter(
        labels
            .into_iter()
            .map(|label| channel(label, compiler.semantics)),
    );
    let (allowed, _) = used_channels(specification, compiler, |_, states| {
        states >= MOST_SPECIFIED
    })?;
    let wanted = &allowed & &named;
    let counts_all = is_safety && !allowed.is_empty();
    let is_settled =
        |used: &ChannelUse, _| wanted.is_subset(used) && !(counts_all && used.is_empty());
    let (used, is_complete) = used_channels(process, compiler, is_settled)?;
    let channels = match counts_all && used.is_empty() {
        true => allowed,
        false => &wanted - &used,
    };
    let is_silent = used.is_empty();
    Ok((is_complete && !channels.is_empty()).then_some(Unused {
        channels,
        is_silent,
    }))
}

/// A trace after which `root`, which is free of deadlock, can be unable ever to perform an event.
pub(super) fn trace_to_livelock(
    root: Point,
    compiler: &mut Compiler,
) -> Result<Option<Vec<Event>>> {
    let (network, meter) = (
        compiler.network(root, Scrutiny::Failures, true)?,
        compiler.budget.meter(),
    );
    let mut unfolding = Unfolding::new(network, false, compiler.budget.max_states);
    unfolding.complete(compiler, &meter, |_| true)?;
    let count = unfolding.len();
    let mut internal_sources: Vec<Vec<State>> = vec![Vec::new(); count];
    let (mut arrivals, mut lively): (Vec<Option<(State, Label)>>, Vec<State>) =
        (vec![None; count], Vec::new());
    for state in 0..count as State {
        let edges = unfolding.edges(state);
        for edge in edges {
            arrivals[edge.to as usize].get_or_insert((state, edge.label));
            internal_sources[edge.to as usize].extend((!edge.label.is_visible()).then_some(state));
        }
        lively.extend(
            edges
                .iter()
                .any(|edge| edge.label.is_visible())
                .then_some(state),
        );
    }
    let mut is_trapped = vec![true; count];
    while let Some(state) = lively.pop() {
        if std::mem::take(&mut is_trapped[state as usize]) {
            lively.extend(&internal_sources[state as usize]);
        }
    }
    let Some(mut state) = is_trapped.iter().position(|is_trapped| *is_trapped) else {
        return Ok(None);
    };
    let mut trace: Vec<Event> = Vec::new();
    // States are numbered breadth first, so each first arrival is from an earlier one.
    while let Some((before, label)) = arrivals[state].filter(|_| state > 0) {
        trace.extend(
            label
                .is_visible()
                .then(|| compiler.semantics.definitions.event_name(label)),
        );
        state = before as usize;
    }
    trace.reverse();
    Ok(Some(trace))
}

pub(super) fn livelock_sentence(process: &str, trace: &[Event]) -> String {
    let (earlier, last) = trace.split_at(trace.len().saturating_sub(MOST_SHOWN));
    let gap = (!earlier.is_empty()).then(|| "...".to_owned());
    let shown = Vec::from_iter(gap.into_iter().chain(last.iter().map(Event::spell))).join(", ");
    format!(
        "This rests on divergence: after <{shown}>, {process} can be left with nothing but \
         internal steps for ever, which [F] does not count as a deadlock."
    )
}
