//! Says how a component and its core term differ.

use std::hash::Hash;

use crate::certificate::machine::Rows;
use crate::lts::budget::Meter;
use crate::lts::graph::{Edge, Graph, Label, Numbered, State};
use crate::lts::traces::{After, find_difference};

const SIDES: [&str; 2] = ["the model", "the core term"];
const BEGINNING: usize = 200;
const MOST_SETS: usize = 100_000;

/// The first states that `start` leads to, breadth first. Its traces are some of the whole's.
pub(super) fn beginning<S: Clone + Eq + Hash>(
    start: S,
    mut moves: impl FnMut(&S) -> Vec<(Label, S)>,
) -> Rows {
    let (mut met, mut rows): (Numbered<S>, Rows) = (Numbered::from_iter([start]), Vec::new());
    while let Some(state) = met.get_index(rows.len()).filter(|_| met.len() < BEGINNING) {
        let edges = moves(state).into_iter().map(|(label, next)| Edge {
            label,
            to: met.insert_full(next).0 as State,
        });
        rows.push(edges.collect());
    }
    rows.resize(met.len(), Vec::new());
    rows
}

/// What one of `rows` can do after a shortest trace, and the other cannot. `None` if none is found.
/// If one side is `partial`, only its traces count.
pub(super) fn difference(
    rows: [&Rows; 2],
    partial: Option<usize>,
    spell: &dyn Fn(Label) -> String,
    meter: &Meter,
) -> Option<String> {
    let graphs = rows.map(|rows| Graph::of_edges(rows.iter().cloned()));
    let sccs = graphs.each_ref().map(Graph::internal_components);
    let list = |labels: &[Label]| Vec::from_iter(labels.iter().copied().map(spell)).join(", ");
    let only = |after: [&After; 2], side: usize| {
        let (own, other) = (after[side], after[1 - side]);
        if let Some(label) = own
            .next
            .keys()
            .find(|label| !other.next.contains_key(label))
        {
            return Some(format!("perform {}", spell(*label)));
        }
        if partial.is_some() {
            return None;
        }
        let spins = |side: usize| {
            let spinning = |state: State| graphs[side].spinning(state, &sccs[side]).is_some();
            after[side].find(spinning).is_some()
        };
        if spins(side) && !spins(1 - side) {
            return Some("diverge".to_owned());
        }
        let offers = |side: usize| {
            let states = after[side].states.iter();
            Vec::from_iter(states.filter_map(|state| graphs[side].stable_offer(*state)))
        };
        let theirs = offers(1 - side);
        let is_within = |few: &[Label], many: &[Label]| few.iter().all(|a| many.contains(a));
        let is_new = |offer: &Vec<Label>| !theirs.iter().any(|least| is_within(least, offer));
        let offer = offers(side).into_iter().find(is_new)?;
        Some(format!("offer only {{{}}}", list(&offer)))
    };
    let differ = |model: &After, core: &After| {
        (0..2)
            .filter(|side| partial.is_none_or(|only| only == *side))
            .find_map(|side| Some((side, only([model, core], side)?)))
    };
    let found = find_difference(&graphs[0], &graphs[1], differ, meter.budget(MOST_SETS));
    let (trace, (side, what)) = found.ok()??;
    let (trace, one, other) = (list(&trace), SIDES[side], SIDES[1 - side]);
    Some(format!(
        "after <{trace}>, {one} can {what}, and {other} cannot"
    ))
}
