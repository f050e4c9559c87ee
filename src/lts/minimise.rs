//! Divides a graph by branching bisimilarity.
//!
//! Each round gives every state a signature: its class, and the classes that its steps lead to. A
//! state that can reach, by one internal step inside its class, a state whose signature covers its
//! own joins that state. So no signature is larger than the steps of its state.

use super::budget::{Limit, Meter};
use super::graph::{Edge, Graph, Label, Numbered, Observable, State};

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

/// Marks in a signature, where no internal step carries them.
const INERT: Label = Label::MARKED;
const OWN_CLASS: Label = Label(u32::MAX);
const DIVERGES: Edge = Edge {
    label: Label(u32::MAX - 1),
    to: 0,
};

/// Whether all of `few` are among `many`, but for `spare`. Both are sorted.
fn covers(many: &[Edge], few: &[Edge], spare: Edge) -> bool {
    let mut many = many.iter();
    (few.iter().filter(|&&edge| edge != spare))
        .all(|edge| many.find(|&other| other >= edge) == Some(edge))
}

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

/// Gives up after `rounds`. A round reads the whole graph, and a chain needs one for each link.
pub(crate) fn minimise_within(
    graph: &Graph<impl Observable>,
    divergence: Divergence,
    mut rounds: usize,
    meter: &Meter,
) -> Result<Partition, Limit> {
    // The states on a cycle of internal steps are equivalent, and are treated as one.
    let knots = graph.internal_components();
    let knot = |state: State| knots.of[state as usize] as usize;
    let (mut old, mut count) = (vec![0; knots.iter().count()], 1);
    let (mut new, mut signature): (Vec<State>, Vec<Edge>) = (Vec::new(), Vec::new());
    let mut signatures: Numbered<Box<[Edge]>> = Numbered::default();
    loop {
        rounds = rounds.checked_sub(1).ok_or(Limit::States)?;
        for (own, members) in knots.iter().enumerate() {
            if own.is_multiple_of(1 << 8) {
                meter.check()?;
            }
            signature.clear();
            signature.push(Edge {
                label: OWN_CLASS,
                to: old[own],
            });
            for edge in members.iter().flat_map(|&state| graph.edges(state)) {
                let (label, next) = (plain(edge.label), knot(edge.to));
                signature.push(match label {
                    Label::TAU if next == own && divergence == Divergence::Ignored => continue,
                    Label::TAU if next == own => DIVERGES,
                    Label::TAU if old[next] == old[own] => Edge {
                        label: INERT,
                        to: new[next],
                    },
                    _ => Edge {
                        label,
                        to: old[next],
                    },
                });
            }
            signature.sort_unstable();
            signature.dedup();
            // A signature names earlier classes only, so only the latest can cover the others.
            let latest = signature.iter().rfind(|edge| edge.label == INERT);
            let joined =
                latest.filter(|&&step| covers(&signatures[step.to as usize], &signature, step));
            new.push(match (joined, signatures.get_index_of(&signature[..])) {
                (Some(step), _) => step.to,
                (None, Some(class)) => class as State,
                (None, None) => signatures.insert_full(signature[..].into()).0 as State,
            });
        }
        old = std::mem::take(&mut new);
        if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
            break;
        }
        signatures.clear();
    }

    let mut numbers: Numbered<State> = Numbered::default();
    let number = |state: State| numbers.insert_full(old[knot(state)]).0 as State;
    let class_of: Vec<State> = graph.states().map(number).collect();
    let mut edges: Vec<Vec<Edge>> = vec![Vec::new(); numbers.len()];
    for state in graph.states() {
        let class = class_of[state as usize];
        for edge in graph.edges(state) {
            let (label, to) = (plain(edge.label), class_of[edge.to as usize]);
            let diverges = divergence == Divergence::Preserved && knot(edge.to) == knot(state);
            if label.is_visible() || to != class || diverges {
                edges[class as usize].push(Edge { label, to });
            }
        }
    }
    let quotient = Graph::of_edges(edges);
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
