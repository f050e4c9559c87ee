//! One whole state space as Aldebaran, DOT or SVG.

use std::fmt::{self, Display};
use std::rc::Rc;

use super::svg::{Arrow, Drawing, Vertex};
use crate::explore::witness::Side;
use crate::lts::graph::{Alphabet, State};

pub(crate) struct Space {
    side: Rc<dyn Side>,
    alphabet: Alphabet,
}

impl Space {
    pub(crate) fn new(side: Rc<dyn Side>, alphabet: Alphabet) -> Self {
        Space { side, alphabet }
    }

    pub(crate) fn keeps_bisimilarity(&self) -> bool {
        self.side.keeps_bisimilarity()
    }

    /// No label holds a quote, a backslash or a control character.
    fn transitions(&self) -> impl Iterator<Item = (State, String, State)> {
        let graph = self.side.graph();
        graph.states().flat_map(move |from| {
            let edges = graph.edges(from).iter();
            let edges = edges.map(move |edge| (from, self.alphabet.spell(edge.label), edge.to));
            edges.chain(
                graph
                    .has_success(from)
                    .then(|| (from, "_success".to_owned(), from)),
            )
        })
    }

    pub(crate) fn aut(&self) -> impl Display {
        fmt::from_fn(|f| {
            let (transitions, states) = (self.transitions().count(), self.side.graph().len);
            writeln!(f, "des (0, {transitions}, {states})")?;
            (self.transitions())
                .try_for_each(|(from, label, to)| writeln!(f, "({from}, \"{label}\", {to})"))
        })
    }

    pub(crate) fn dot(&self) -> impl Display {
        fmt::from_fn(|f| {
            writeln!(
                f,
                "digraph states {{\n  node [shape=circle];\n  0 [penwidth=3];"
            )?;
            for (from, label, to) in self.transitions() {
                // Graphviz reads escapes and character references in labels.
                let label = label.replace('\\', "\\\\").replace('&', "&amp;");
                writeln!(f, "  {from} -> {to} [label=\"{label}\"];")?;
            }
            writeln!(f, "}}")
        })
    }

    pub(crate) fn svg(&self) -> impl Display {
        let graph = self.side.graph();
        let vertex = |state: State| Vertex {
            has_success: graph.has_success(state),
            ..Vertex::plain(state.to_string())
        };
        let arrows = graph.states().flat_map(|from| {
            graph.edges(from).iter().map(move |edge| Arrow {
                from: from as usize,
                to: edge.to as usize,
                label: edge.label,
            })
        });
        let drawing = Drawing {
            vertices: graph.states().map(vertex).collect(),
            arrows: arrows.collect(),
        };
        drawing.svg(&self.alphabet)
    }
}
