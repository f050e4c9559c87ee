//! The graph algorithms against their definitions, on random graphs.

mod labelled;
mod reductions;

use quickcheck::Gen;

use super::graph::{Edge, Label};

type Graph = super::graph::Graph<bool>;

/// `QUICKCHECK_TESTS` asks for a longer run than the usual one.
pub(crate) fn cases(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("QUICKCHECK_TESTS").map_or(usual, |count| count.parse().unwrap())
}

fn generator(seed: u64) -> Gen {
    Gen::from_size_and_seed(1, seed)
}

fn random_graph(random: &mut Gen) -> Graph {
    let mut below = |bound: u32| *random.choose(&Vec::from_iter(0..bound)).unwrap();
    let len = 1 + below(10);
    let mut graph = Graph::default();
    graph.len = len as usize;
    for state in 0..len {
        let mut edges = Vec::new();
        for _ in 0..below(4) {
            // Mostly forwards, or nearly every graph would be one component.
            let to = match below(6) {
                0 => below(len),
                _ => state + 1 + below(4),
            };
            let labels = [
                Label::TAU,
                Label::MARKED,
                Label::visible(0),
                Label::visible(1),
            ];
            let label = labels[below(4) as usize];
            edges.extend((to < len).then_some(Edge { label, to }));
        }
        graph.push(below(10) == 0, edges);
    }
    graph
}
