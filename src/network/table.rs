//! A component whose states are all known.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Network;
use crate::lts::automaton::Automaton;
use crate::lts::graph::{Edge, Graph, Label, State};
use crate::process::{Compression, Point};

pub(super) enum Origin {
    /// The point of each state.
    Points(Vec<Point>),
    /// The process, and the network that the table is a compression of.
    Compressed(Point, Box<Network>),
}

pub(super) struct Table {
    /// The states. If some have acceptances, rows follow that no search stores: one that offers
    /// nothing, and one for each acceptance.
    pub graph: Graph,
    pub states: usize,
    /// For each state, the rows of its acceptances. It is empty if no state has any.
    pub forms: Vec<Range<State>>,
    /// Under `chase`: the place and the target of each state's first step with each label.
    pub firsts: FxHashMap<(State, Label), (u32, State)>,
    pub origin: Origin,
    /// How far it has been compressed.
    pub compression: Option<Compression>,
    /// Whether its origin can be stable whenever it is, and go on as it does.
    pub keeps_stability: bool,
}

impl Table {
    /// `rows` has the steps of each of `points`, in the order of the rules.
    pub fn of_points(points: Vec<Point>, rows: Vec<Vec<Edge>>, keeps_order: bool) -> Self {
        let mut firsts: FxHashMap<(State, Label), (u32, State)> = FxHashMap::default();
        for (state, row) in (0..).zip(&rows).filter(|_| keeps_order) {
            for (place, edge) in (0..).zip(row) {
                firsts
                    .entry((state, edge.label))
                    .or_insert((place, edge.to));
            }
        }
        Table {
            graph: Graph::of_edges(rows),
            states: points.len(),
            forms: Vec::new(),
            firsts,
            origin: Origin::Points(points),
            compression: None,
            keeps_stability: true,
        }
    }

    pub fn compressed(
        point: Point,
        network: Network,
        automaton: Automaton,
        keeps_stability: bool,
    ) -> Self {
        let Automaton {
            mut graph,
            acceptances,
        } = automaton;
        let (states, mut forms) = (graph.len, Vec::new());
        if !acceptances.is_empty() {
            graph.add_state(&mut Vec::new());
            for state in 0..states as State {
                let first = graph.len as State;
                for acceptance in acceptances.get(&state).into_iter().flatten() {
                    let edges = graph.edges(state).iter().copied();
                    let offered =
                        edges.filter(|edge| acceptance.binary_search(&edge.label).is_ok());
                    graph.add_state(&mut offered.collect());
                }
                forms.push(first..graph.len as State);
            }
        }
        Table {
            graph,
            states,
            forms,
            firsts: FxHashMap::default(),
            origin: Origin::Compressed(point, Box::new(network)),
            compression: None,
            keeps_stability,
        }
    }

    /// The edges of `state` that have `label`.
    #[inline]
    pub fn steps(&self, state: State, label: Label) -> &[Edge] {
        let edges = self.graph.edges(state);
        let later = &edges[edges.partition_point(|edge| edge.label < label)..];
        &later[..later.iter().take_while(|edge| edge.label == label).count()]
    }

    /// The rows of the acceptances of `state`, if it has any.
    pub fn forms(&self, state: State) -> Option<Range<State>> {
        (self.forms.get(state as usize).cloned()).filter(|rows| !rows.is_empty())
    }
}
