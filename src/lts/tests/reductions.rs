//! Reduction equivalences, cycles and traces.

use std::collections::BTreeSet;

use super::{Graph, cases, generator, random_graph};
use crate::lts::budget::Budget;
use crate::lts::equivalence::{Classifier, Equivalence};
use crate::lts::graph::Label;
use crate::lts::traces::{After, find_difference};

/// Both graphs as one, by definition: who reaches whom, and what each state can observe.
struct Naive {
    reach: Vec<BTreeSet<usize>>,
    observations: Vec<BTreeSet<Label>>,
}

impl Naive {
    fn new(graphs: &[Graph]) -> Self {
        let (mut reach, mut own) = (Vec::new(), Vec::new());
        for graph in graphs {
            let offset = reach.len();
            for state in graph.states() {
                let edges = graph.edges(state).iter();
                reach.push(
                    edges
                        .clone()
                        .map(|e| e.to)
                        .chain([state])
                        .map(|s| offset + s as usize)
                        .collect::<BTreeSet<_>>(),
                );
                let barbs = edges.map(|e| e.label).filter(|label| label.is_visible());
                own.push(Vec::from_iter(
                    barbs.chain(graph.has_success(state).then_some(Label::TAU)),
                ));
            }
        }
        for _ in 0..reach.len() {
            reach = (reach
                .iter()
                .map(|set| set.iter().flat_map(|&s| reach[s].clone()).collect()))
            .collect();
        }
        let observations = reach
            .iter()
            .map(|set| set.iter().flat_map(|&s| own[s].clone()).collect());
        Naive {
            observations: observations.collect(),
            reach,
        }
    }

    /// The greatest bisimulation, or the greatest coupled simulation.
    fn greatest(&self, relation: Equivalence) -> BTreeSet<(usize, usize)> {
        let states = 0..self.reach.len();
        let mut pairs: BTreeSet<_> = states
            .clone()
            .flat_map(|p| states.clone().map(move |q| (p, q)))
            .collect();
        loop {
            let old = pairs.clone();
            let answers = |q: usize, related: &dyn Fn(usize) -> (usize, usize)| {
                self.reach[q]
                    .iter()
                    .any(|&answer| old.contains(&related(answer)))
            };
            pairs.retain(|&(p, q)| {
                let mut moves = self.reach[p].iter();
                match relation {
                    Equivalence::Bisimilar => {
                        self.observations[p] == self.observations[q]
                            && moves.all(|&p2| answers(q, &|q2| (p2, q2)))
                            && self.reach[q].iter().all(|&q2| answers(p, &|p2| (p2, q2)))
                    }
                    Equivalence::CoupledSimilar => {
                        self.observations[p].is_subset(&self.observations[q])
                            && moves
                                .all(|&p2| answers(q, &|q2| (p2, q2)) && answers(q, &|q2| (q2, p2)))
                    }
                }
            });
            if pairs == old {
                return pairs;
            }
        }
    }
}

#[test]
fn both_equivalences_agree_with_their_fixed_points() {
    let mut related_pairs = [0, 0];
    for seed in cases(400) {
        let random = &mut generator(seed);
        let graphs = [random_graph(random), random_graph(random)];
        let naive = Naive::new(&graphs);
        for (count, relation) in related_pairs
            .iter_mut()
            .zip([Equivalence::Bisimilar, Equivalence::CoupledSimilar])
        {
            let (mut classifier, mut classes) = (Classifier::new(relation), Vec::new());
            for graph in &graphs {
                let profiles = classifier
                    .classify(graph, &Budget::of_states(100).meter())
                    .unwrap();
                classes.extend(graph.states().map(|state| profiles.of(state).class));
            }
            let greatest = naive.greatest(relation);
            for (p, q) in (0..classes.len()).flat_map(|p| (0..p).map(move |q| (p, q))) {
                let expected = greatest.contains(&(p, q)) && greatest.contains(&(q, p));
                assert_eq!(
                    classes[p] == classes[q],
                    expected,
                    "seed {seed}, states {p} and {q}"
                );
                *count += usize::from(expected);
            }
        }
    }
    let [bisimilar, coupled] = related_pairs;
    assert!(
        1000 < bisimilar && bisimilar + 20 < coupled,
        "{related_pairs:?}"
    );
}

#[test]
fn components_and_lassos_agree_with_reachability() {
    for seed in cases(400) {
        let graphs = [random_graph(&mut generator(seed))];
        let (graph, reach) = (&graphs[0], Naive::new(&graphs).reach);
        let of = graph.components().of;
        for (p, q) in (0..graph.len).flat_map(|p| (0..graph.len).map(move |q| (p, q))) {
            assert_eq!(
                of[p] == of[q],
                reach[p].contains(&q) && reach[q].contains(&p)
            );
            assert!(of[p] >= of[q] || !reach[p].contains(&q));
        }
        if reach[0].len() == graph.len {
            let loops = |s: u32| {
                graph
                    .edges(s)
                    .iter()
                    .any(|e| reach[e.to as usize].contains(&(s as usize)))
            };
            assert_eq!(graph.lasso().is_some(), graph.states().any(loops));
        }
        if let Some((stem, cycle)) = graph.lasso() {
            assert_eq!(
                stem.last().map_or(0, |edge| edge.to),
                cycle.last().unwrap().to
            );
        }
    }
}

#[test]
fn the_subset_construction_finds_a_shortest_difference() {
    const LONGEST: usize = 5;
    let mut differing = 0;
    for seed in cases(400) {
        let random = &mut generator(seed);
        let (a, b) = (random_graph(random), random_graph(random));
        let halts_after = |graph: &Graph, trace: &[Label]| {
            graph.path_along(trace, |s| graph.is_halted(s)).is_some()
        };
        let is_wanted = |trace: &Vec<Label>| halts_after(&a, trace) && !halts_after(&b, trace);
        let differ = |ours: &After, theirs: &After| {
            ours.find(|s| a.is_halted(s))
                .filter(|_| theirs.find(|s| b.is_halted(s)).is_none())
        };
        let found = find_difference(&a, &b, differ, Budget::of_states(10_000))
            .unwrap()
            .map(|(trace, _)| trace);
        assert!(found.iter().all(is_wanted), "seed {seed}");
        let traces = (0..=LONGEST).flat_map(|length| {
            (0..1 << length).map(move |bits| {
                (0..length)
                    .map(|place| Label::visible(bits >> place & 1))
                    .collect()
            })
        });
        let shortest = traces.into_iter().find(is_wanted).map(|trace| trace.len());
        assert_eq!(
            found
                .map(|trace| trace.len())
                .filter(|&length| length <= LONGEST),
            shortest,
            "seed {seed}"
        );
        differing += usize::from(shortest > Some(0));
    }
    assert!(differing > 40, "{differing}");
}
