//! The part of a graph that a depth-first search reaches.

use std::hash::Hash;

use indexmap::IndexMap;
use petgraph::Graph;
use petgraph::algo::kosaraju_scc;
use rustc_hash::FxBuildHasher;

use crate::cspm::fault::Fault;

pub(super) struct Reachable<N> {
    /// In order of discovery, with the places of their successors.
    pub nodes: IndexMap<N, Vec<usize>, FxBuildHasher>,
    /// Places, each after all of its successors but those that close a cycle.
    pub finished: Vec<usize>,
}

/// Asks once for each node's successors. A fault comes with the path that led to it.
pub(super) fn reach<N: Copy + Eq + Hash>(
    root: N,
    mut successors: impl FnMut(N) -> Result<Vec<N>, Fault>,
) -> Result<Reachable<N>, (Fault, Vec<N>)> {
    let mut reached = Reachable {
        nodes: IndexMap::default(),
        finished: Vec::new(),
    };
    let mut path: Vec<(usize, std::vec::IntoIter<N>)> = Vec::new();
    let mut next = Some(root);
    loop {
        if let Some(node) = next {
            let fresh = reached.nodes.len();
            let entry = reached.nodes.entry(node);
            let place = entry.index();
            entry.or_default();
            if let Some((parent, _)) = path.last() {
                reached.nodes[*parent].push(place);
            }
            if place == fresh {
                let later = successors(node).map_err(|fault| {
                    let earlier = path.iter().map(|(place, _)| reached.nodes.keys()[*place]);
                    (fault, earlier.chain([node]).collect())
                })?;
                path.push((place, later.into_iter()));
            }
        }
        let Some((place, later)) = path.last_mut() else {
            return Ok(reached);
        };
        next = later.next();
        if next.is_none() {
            reached.finished.push(*place);
            path.pop();
        }
    }
}

impl<N> Reachable<N> {
    /// Numbers the strongly connected components, so that no edge leads to a higher number.
    pub fn cycles(&self) -> Vec<usize> {
        let mut graph: Graph<(), ()> = Graph::new();
        let indices = Vec::from_iter(self.nodes.iter().map(|_| graph.add_node(())));
        for (from, successors) in self.nodes.values().enumerate() {
            graph.extend_with_edges(successors.iter().map(|to| (indices[from], indices[*to])));
        }
        let mut numbers = vec![0; self.nodes.len()];
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members
                .into_iter()
                .for_each(|member| numbers[member.index()] = number);
        }
        numbers
    }
}
