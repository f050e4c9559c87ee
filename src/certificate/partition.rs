//! A minimisation in the form that theories/Assertion/Quotient.v checks.

use rustc_hash::FxHashSet;

use super::machine::Rows;
use crate::lts::budget::Meter;
use crate::lts::cycles::Sccs;
use crate::lts::graph::{Edge, Graph, Label, State};
use crate::lts::minimise::{Divergence, minimise_within};

/// About how many edges all rounds of one minimisation may read.
const MOST_READINGS: usize = 200_000_000;

/// Where a state goes. An internal step within a block is inert if it lowers the rank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Membership {
    pub(crate) block: State,
    pub(crate) rank: u32,
}

/// A label that no edge has.
const SPARE: Label = Label(u32::MAX - 1);

/// For each state, the most `sccs` of internal steps that it can pass after its own.
pub(super) fn ranks(rows: &Rows, sccs: &Sccs) -> Vec<u32> {
    let mut ranks: Vec<u32> = Vec::new();
    for members in sccs.iter() {
        let edges = members.iter().flat_map(|&state| &rows[state as usize]);
        let internal = edges.filter(|edge| edge.label == Label::TAU);
        // Components come after their successors, so only this one has no rank yet.
        let below = internal.filter_map(|edge| ranks.get(sccs.of[edge.to as usize] as usize));
        ranks.push(below.max().map_or(0, |rank| rank + 1));
    }
    sccs.of.iter().map(|scc| ranks[*scc as usize]).collect()
}

/// The quotient of `rows` and the seats that give it, if that merges enough.
pub(super) fn smaller(
    rows: &Rows,
    is_component: bool,
    meter: &Meter,
) -> Option<(Rows, Vec<Membership>)> {
    let seats = seats(rows, meter)?;
    let small = quotient(rows, &seats);
    let is_worthwhile = match is_component {
        // Its states multiply with all others.
        true => small.len() < rows.len(),
        false => 4 * small.len() <= 3 * rows.len(),
    };
    is_worthwhile.then_some((small, seats))
}

/// A seat for each state, or `None` if that takes too long.
///
/// Coq wants each block to have a state that has all of its moves. A cycle of internal steps can
/// spread them out, so the steps of such a cycle count as visible here.
fn seats(rows: &Rows, meter: &Meter) -> Option<Vec<Membership>> {
    let sccs = Graph::of_edges(rows.iter().cloned()).internal_components();
    let is_on_cycle = |state: usize, edge: &Edge| sccs.of[state] == sccs.of[edge.to as usize];
    let marked = rows.iter().enumerate().map(|(state, row)| {
        let mark = |&edge: &Edge| match edge.label == Label::TAU && is_on_cycle(state, &edge) {
            true => Edge {
                label: SPARE,
                ..edge
            },
            false => edge,
        };
        row.iter().map(mark).collect()
    });
    let graph = Graph::of_edges(marked);
    let rounds = MOST_READINGS / (graph.edge_count() + 1);
    let blocks = minimise_within(&graph, Divergence::Preserved, rounds, meter).ok()?;
    let places = blocks.class_of.into_iter().zip(ranks(rows, &sccs));
    Some(
        places
            .map(|(block, rank)| Membership { block, rank })
            .collect(),
    )
}

/// The rows of the blocks, as `take_moves` in Coq makes them.
fn quotient(rows: &Rows, seats: &[Membership]) -> Rows {
    let count = seats.iter().map(|seat| seat.block + 1).max().unwrap_or(0);
    let mut blocks: Vec<Option<Vec<Edge>>> = vec![None; count as usize];
    for (row, seat) in rows.iter().zip(seats) {
        let target = |edge: &Edge| seats[edge.to as usize];
        let is_inert = |edge: &Edge| {
            edge.label == Label::TAU
                && target(edge).block == seat.block
                && target(edge).rank < seat.rank
        };
        if row.iter().any(is_inert) {
            continue;
        }
        blocks[seat.block as usize].get_or_insert_with(|| {
            let mut seen: FxHashSet<(Label, State)> = FxHashSet::default();
            let lifted = row.iter().rev().map(|edge| Edge {
                to: target(edge).block,
                ..*edge
            });
            let mut kept = Vec::from_iter(lifted.filter(|edge| seen.insert((edge.label, edge.to))));
            kept.reverse();
            kept
        });
    }
    blocks.into_iter().map(Option::unwrap_or_default).collect()
}
