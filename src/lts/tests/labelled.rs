//! Branching bisimilarity, weak bisimilarity and weak simulation.

use std::collections::BTreeSet;

use super::{Graph, cases, generator, random_graph};
use crate::lts::budget::{Budget, Meter};
use crate::lts::graph::{Edge, Label, State};
use crate::lts::minimise::{Divergence, minimise};
use crate::lts::weak::{split, unsimulated};

type Pairs = BTreeSet<(State, State)>;

fn all_pairs(graph: &Graph) -> Pairs {
    graph
        .states()
        .flat_map(|p| graph.states().map(move |q| (p, q)))
        .collect()
}

fn silently(graph: &Graph, from: State) -> Vec<State> {
    (graph
        .states()
        .filter(|&to| graph.internal_path(from, |s| s == to).is_some()))
    .collect()
}

fn strongly(graph: &Graph, from: State, label: Label) -> Vec<State> {
    let is_like = |edge: &&Edge| edge.label.number() == label.number();
    graph
        .edges(from)
        .iter()
        .filter(is_like)
        .map(|edge| edge.to)
        .collect()
}

fn weakly(graph: &Graph, from: State, label: Label) -> Vec<State> {
    let before = silently(graph, from);
    if !label.is_visible() {
        return before;
    }
    let after = before.into_iter().flat_map(|s| strongly(graph, s, label));
    after.flat_map(|s| silently(graph, s)).collect()
}

/// The greatest relation in which the second state `answers` each edge of the first.
fn greatest(
    graph: &Graph,
    is_symmetric: bool,
    answers: impl Fn(&Pairs, State, Edge, State) -> bool,
) -> Pairs {
    let mut pairs = all_pairs(graph);
    loop {
        let old = pairs.clone();
        let follows = |p, q| graph.edges(p).iter().all(|&edge| answers(&old, p, edge, q));
        pairs.retain(|&(p, q)| follows(p, q) && (!is_symmetric || follows(q, p)));
        if pairs == old {
            return pairs;
        }
    }
}

fn weak(graph: &Graph, is_symmetric: bool) -> Pairs {
    greatest(graph, is_symmetric, |related, _, edge, q| {
        weakly(graph, q, edge.label)
            .iter()
            .any(|&end| related.contains(&(edge.to, end)))
    })
}

fn branching(graph: &Graph) -> Pairs {
    greatest(graph, true, |related, p, edge, q| {
        let does_it = |&before: &State| {
            let ends = strongly(graph, before, edge.label);
            related.contains(&(p, before))
                && ends.iter().any(|&end| related.contains(&(edge.to, end)))
        };
        (!edge.label.is_visible() && related.contains(&(edge.to, q)))
            || silently(graph, q).iter().any(does_it)
    })
}

/// Divergence is preserved if a loop with a new label marks each state on an internal cycle.
fn with_divergence_shown(graph: &Graph) -> Graph {
    let mut shown = Graph::default();
    shown.len = graph.len;
    for to in graph.states() {
        let mut next = strongly(graph, to, Label::TAU).into_iter();
        let mark = next
            .any(|s| silently(graph, s).contains(&to))
            .then_some(Edge {
                label: Label(9),
                to,
            });
        shown.push(false, graph.edges(to).iter().copied().chain(mark).collect());
    }
    shown
}

fn same_class(graph: &Graph, class: impl Fn(usize) -> State) -> Pairs {
    let mut pairs = all_pairs(graph);
    pairs.retain(|&(p, q)| class(p as usize) == class(q as usize));
    pairs
}

#[test]
fn each_relation_agrees_with_its_fixed_point() {
    let (meter, mut sizes) = (&Meter::unlimited(), [0; 4]);
    for seed in cases(600) {
        let graph = &random_graph(&mut generator(seed));
        let [kept, ignored] = [Divergence::Preserved, Divergence::Ignored]
            .map(|d| minimise(graph, d, meter).unwrap());
        let quotient = &ignored.quotient;
        let coarse = (0..graph.len).fold(vec![0; quotient.len], |classes, _| {
            split(quotient, &classes, meter).unwrap()
        });
        let mut simulated = all_pairs(graph);
        simulated.retain(|&(p, q)| {
            let states = [p, q].map(|state| ignored.class_of[state as usize]);
            unsimulated(quotient, states, Budget::of_states(1000))
                .unwrap()
                .is_none()
        });
        let found = [
            same_class(graph, |s| kept.class_of[s]),
            same_class(graph, |s| ignored.class_of[s]),
            same_class(graph, |s| coarse[ignored.class_of[s] as usize]),
            simulated,
        ];
        let expected = [
            branching(&with_divergence_shown(graph)),
            branching(graph),
            weak(graph, true),
            weak(graph, false),
        ];
        assert_eq!(found, expected, "seed {seed}");
        (0..4).for_each(|place| sizes[place] += found[place].len());
    }
    assert!(
        sizes.is_sorted_by(|a, b| a < b),
        "the graphs tell the relations apart: {sizes:?}"
    );
}
