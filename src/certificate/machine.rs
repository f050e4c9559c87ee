//! The machines of theories/Assertion, move for move in Coq's order.
//!
//! A minimisation is handed over as a list with an entry for each state. So Rust must number the
//! states of a subsystem just as Coq will, which the faster search of `assert` does not.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::csp::deep;
use crate::lts::budget::Meter;
use crate::lts::graph::{Edge, Label, Numbered, State};

/// For each state its moves, in order and with repetitions. The first state is the start.
pub(super) type Rows = Vec<Vec<Edge>>;

/// The state of each table, from left to right.
type States = SmallVec<[State; 4]>;

/// Numbers what `start` can reach as `explore` does: the last move is met first, and the state
/// that was met last is visited first. `None` past `most` states, or when time is up.
pub(super) fn explore<S: Clone + Eq + Hash>(
    start: S,
    moves: impl Fn(&S) -> Vec<(Label, S)>,
    most: usize,
    meter: &Meter,
) -> Option<Rows> {
    let mut met: Numbered<S> = Numbered::from_iter([start]);
    let (mut rows, mut pending): (Rows, Vec<usize>) = (Vec::new(), vec![0]);
    while let Some(number) = pending.pop() {
        let mut row: Vec<Edge> = Vec::new();
        for (label, next) in moves(&met[number]).into_iter().rev() {
            let (to, is_new) = met.insert_full(next);
            pending.extend(is_new.then_some(to));
            let to = to as State;
            row.push(Edge { label, to });
        }
        if met.len() > most || meter.check().is_err() {
            return None;
        }
        row.reverse();
        rows.resize(met.len(), Vec::new());
        rows[number] = row;
    }
    Some(rows)
}

pub(super) enum CoqMachine {
    Table(Rows),
    Beside {
        shared: FxHashSet<Label>,
        sides: Box<[CoqMachine; 2]>,
        /// How many tables the left side has.
        split: usize,
    },
    /// A label that is not listed stays as it is.
    Relabelled(FxHashMap<Label, Vec<Label>>, Box<CoqMachine>),
}

impl CoqMachine {
    pub(super) fn tables(&self) -> usize {
        match self {
            CoqMachine::Table(_) => 1,
            CoqMachine::Beside { sides, split, .. } => split + deep(|| sides[1].tables()),
            CoqMachine::Relabelled(_, inner) => deep(|| inner.tables()),
        }
    }

    fn moves(&self, state: &[State]) -> Vec<(Label, States)> {
        match self {
            CoqMachine::Table(rows) => {
                let row = rows[state[0] as usize].iter();
                row.map(|edge| (edge.label, smallvec![edge.to])).collect()
            }
            CoqMachine::Beside {
                shared,
                sides,
                split,
            } => {
                let (x, y) = state.split_at(*split);
                let (lefts, rights) = deep(|| (sides[0].moves(x), sides[1].moves(y)));
                let pair = |label: Label, x: &[State], y: &[State]| {
                    (label, x.iter().chain(y).copied().collect::<States>())
                };
                let mut moves: Vec<(Label, States)> = Vec::new();
                for (label, x) in &lefts {
                    let partners = rights.iter().filter(|(other, _)| other == label);
                    match shared.contains(label) {
                        true => moves.extend(partners.map(|(_, y)| pair(*label, x, y))),
                        false => moves.push(pair(*label, x, y)),
                    }
                }
                let alone = rights.iter().filter(|(label, _)| !shared.contains(label));
                moves.extend(alone.map(|(label, y)| pair(*label, x, y)));
                moves
            }
            CoqMachine::Relabelled(images, inner) => {
                let mut moves: Vec<(Label, States)> = Vec::new();
                for (label, next) in deep(|| inner.moves(state)) {
                    let images = images
                        .get(&label)
                        .map_or(std::slice::from_ref(&label), |all| all);
                    moves.extend(images.iter().map(|&image| (image, next.clone())));
                }
                moves
            }
        }
    }

    pub(super) fn rows(&self, most: usize, meter: &Meter) -> Option<Rows> {
        let start: States = smallvec![0; self.tables()];
        explore(start, |state| self.moves(state), most, meter)
    }
}
