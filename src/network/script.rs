//! Finds a run of a subsystem that does what its table did in a counterexample.

use rustc_hash::FxHashMap;

use super::Network;
use super::fire::Workspace;
use crate::fault::{Fault, Result};
use crate::lts::automaton::is_subset;
use crate::lts::budget::Meter;
use crate::lts::cycles::find_cycle;
use crate::lts::graph::{Label, Numbered, State};
use crate::lts::system::{Packed, System};
use crate::lts::unfolding::Unfolding;

/// What is asked of a subsystem next. It may take internal steps first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Cue {
    Perform(Label),
    /// To be stable, and offer no more than these sorted labels.
    Rest(Vec<Label>),
    /// To be stable, and offer just these. Under a priority a smaller offer can let more through.
    Offer(Vec<Label>),
    /// To go round a cycle of internal steps. This comes last.
    Diverge,
}

/// One item of a run of a network.
#[derive(Clone)]
pub(super) enum Beat {
    Step(Label, Packed),
    /// The state is stable, in this form.
    Rest(Packed),
}

/// A run from the first state.
#[derive(Default)]
pub(super) struct Itinerary {
    pub stem: Vec<Beat>,
    /// Internal steps that lead back to the end of the stem.
    pub cycle: Vec<Beat>,
}

/// A state of the subsystem, and how many cues have been followed.
type Stage = (State, u32);

/// A shortest run that follows `script`, and for each cue how much of the stem has then passed.
pub(super) fn follow(
    network: &Network,
    script: &[Cue],
    meter: &Meter,
) -> Result<(Itinerary, Vec<usize>)> {
    let (mut graph, mut work) = (
        Unfolding::new(network, false, usize::MAX),
        Workspace::default(),
    );
    let mut places: Numbered<Stage> = Numbered::from_iter([(0, 0)]);
    let (mut parents, mut forms) = (vec![(0, Label::TAU)], FxHashMap::<usize, Packed>::default());
    let (mut done, mut spinning) = (0, Vec::new());
    let (end, cycle) = loop {
        let Some(&(state, cues)) = places.get_index(done) else {
            let cycle = find_cycle(places.len(), &spinning);
            let cycle =
                cycle.ok_or_else(|| Fault::internal("a subsystem cannot follow its table"))?;
            break (cycle[cycle.len() - 1] as usize, cycle);
        };
        let Some(cue) = script.get(cues as usize) else {
            break (done, Vec::new());
        };
        if !graph.is_expanded(state) {
            let frontier = places[done..].iter().take(1 << 8).map(|(state, _)| *state);
            graph.expand_only(frontier.collect(), &mut (), meter)?;
        }
        let mut reach = |place: Stage, label: Label| {
            let (number, is_new) = places.insert_full(place);
            parents.extend(is_new.then_some((done, label)));
            (number, is_new)
        };
        if let Cue::Rest(allowed) | Cue::Offer(allowed) = cue {
            let is_wrong = &mut |offer: &mut Vec<Label>| {
                offer.sort_unstable();
                offer.dedup();
                !is_subset(offer, allowed) || matches!(cue, Cue::Offer(_)) && offer != allowed
            };
            if let Some(stable) = network.intolerable(graph.words(state), &mut work, is_wrong)?
                && let (number, true) = reach((state, cues + 1), Label::TAU)
            {
                forms.insert(number, stable.form);
            }
        }
        for edge in graph.edges(state) {
            if !edge.label.is_visible() {
                let (number, _) = reach((edge.to, cues), edge.label);
                spinning.extend((*cue == Cue::Diverge).then_some([done as State, number as State]));
            } else if *cue == Cue::Perform(edge.label) {
                reach((edge.to, cues + 1), edge.label);
            }
        }
        done += 1;
        if done.is_multiple_of(1 << 10) {
            meter.check()?;
        }
    };
    let step = |label: Label, place: usize| Beat::Step(label, graph.words(places[place].0).into());
    let back = std::iter::successors(Some(end), |&place| Some(parents[place].0));
    let path = Vec::from_iter(back.take_while(|&place| place != 0));
    let (mut itinerary, mut ends) = (Itinerary::default(), Vec::new());
    for place in path.into_iter().rev() {
        let beat = forms
            .remove(&place)
            .map_or_else(|| step(parents[place].1, place), Beat::Rest);
        itinerary.stem.push(beat);
        ends.resize(places[place].1 as usize, itinerary.stem.len());
    }
    itinerary.cycle = cycle
        .iter()
        .map(|&place| step(Label::TAU, place as usize))
        .collect();
    Ok((itinerary, ends))
}
