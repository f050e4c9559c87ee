//! Divides a graph by branching bisimilarity.

use super::budget::{Limit, Meter};
use super::graph::{Edge, Graph, Label, Numbered, Observable, State};
use super::refinement::refine;

/// Whether a state that can take internal steps for ever inside its class differs from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Divergence {
    Preserved,
    Ignored,
}

/// Classes are numbered in the order of their first states, so state 0 is in class 0.
pub(crate) struct Partition {
    pub(crate) class_of: Vec<State>,
    /// A state for each class. Its internal steps are `TAU`, and loop only on a divergent class.
    pub(crate) quotient: Graph,
}

/// The label of a loop that shows a divergence.
const DIVERGES: Label = Label(u32::MAX);

fn plain(label: Label) -> Label {
    if label.is_visible() {
        label
    } else {
        Label::TAU
    }
}

/// The coarsest branching bisimulation of a complete graph. It looks at edges only.
pub(crate) fn minimise(
    graph: &Graph<impl Observable>,
    divergence: Divergence,
    meter: &Meter,
) -> Result<Partition, Limit> {
    minimise_within(graph, divergence, usize::MAX, meter)
}

/// Gives up after as much work as reading the graph `rounds` times.
pub(crate) fn minimise_within(
    graph: &Graph<impl Observable>,
    divergence: Divergence,
    rounds: usize,
    meter: &Meter,
) -> Result<Partition, Limit> {
    // The states on a cycle of internal steps are equivalent, and are treated as one.
    let sccs = graph.internal_components();
    meter.check()?;
    let (mut condensed, mut edges) = (Graph::of_edges([]), Vec::new());
    for (own, members) in (0..).zip(sccs.iter()) {
        for edge in members.iter().flat_map(|&state| graph.edges(state)) {
            let (label, to) = (plain(edge.label), sccs.of[edge.to as usize]);
            match (label == Label::TAU && to == own, divergence) {
                (true, Divergence::Ignored) => {}
                (true, Divergence::Preserved) => edges.push(Edge {
                    label: DIVERGES,
                    to,
                }),
                (false, _) => edges.push(Edge { label, to }),
            }
        }
        condensed.add_state(&mut edges);
    }
    let fuel = rounds.saturating_mul(graph.len + graph.edge_count());
    let block_of = refine(&condensed, fuel, meter)?;

    let mut numbers: Numbered<State> = Numbered::default();
    let number = |scc: &State| numbers.insert_full(block_of[*scc as usize]).0 as State;
    let class_of: Vec<State> = sccs.of.iter().map(number).collect();
    let class = |scc: State| {
        numbers
            .get_index_of(&block_of[scc as usize])
            .map(|n| n as State)
    };
    // The first component of a class has no internal step inside it, and so has all of its steps.
    let mut first: Vec<State> = vec![0; numbers.len()];
    for scc in condensed.states().rev() {
        class(scc)
            .into_iter()
            .for_each(|class| first[class as usize] = scc);
    }
    let step = |edge: &Edge| {
        let label = if edge.label == DIVERGES {
            Label::TAU
        } else {
            edge.label
        };
        class(edge.to).map(|to| Edge { label, to })
    };
    let steps = |scc: State| condensed.edges(scc).iter().filter_map(step).collect();
    let quotient = Graph::of_edges(first.into_iter().map(steps));
    Ok(Partition { class_of, quotient })
}

/// Two graphs divided together, so that their classes compare.
pub(crate) struct Joint {
    /// For each graph, the class of each state.
    pub(crate) class_of: [Vec<State>; 2],
    pub(crate) quotient: Graph,
}

impl Joint {
    pub(crate) fn new<F: Observable>(graphs: [&Graph<F>; 2], meter: &Meter) -> Result<Self, Limit> {
        let [first, second] = graphs.map(|graph| minimise(graph, Divergence::Ignored, meter));
        let parts = [first?, second?];
        let offsets = [0, parts[0].quotient.len as State];
        let states = parts.iter().zip(offsets).flat_map(|(part, offset)| {
            let shifted = move |edge: &Edge| Edge {
                to: edge.to + offset,
                ..*edge
            };
            let graph = &part.quotient;
            graph
                .states()
                .map(move |state| graph.edges(state).iter().map(shifted).collect())
        });
        let both = minimise(&Graph::of_edges(states), Divergence::Ignored, meter)?;
        let class_of = [0, 1].map(|side| {
            let class = |&own: &State| both.class_of[(own + offsets[side]) as usize];
            parts[side].class_of.iter().map(class).collect()
        });
        Ok(Joint {
            class_of,
            quotient: both.quotient,
        })
    }

    /// The class of each graph's first state.
    pub(crate) fn roots(&self) -> [State; 2] {
        self.class_of.each_ref().map(|classes| classes[0])
    }
}
