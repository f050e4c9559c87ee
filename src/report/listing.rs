//! One whole state space as Aldebaran, DOT or SVG.

use std::fmt::{self, Display};
use std::rc::Rc;

use super::svg::{Arrow, Drawing, DrawnVertex};
use crate::explore::witness::Compared;
use crate::lts::budget::{Limit, Meter};
use crate::lts::graph::{Label, State};
use crate::process::Alphabet;

/// How Aldebaran's reader wants an internal step to be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Internal {
    /// For mCRL2
    Tau,
    /// For CADP and MERC
    I,
}

pub(crate) struct Listing {
    side: Rc<dyn Compared>,
    alphabet: Alphabet,
}

impl Listing {
    pub(crate) fn new(side: Rc<dyn Compared>, alphabet: Alphabet) -> Self {
        Listing { side, alphabet }
    }

    pub(crate) fn keeps_bisimilarity(&self) -> bool {
        self.side.keeps_bisimilarity()
    }

    /// Aldebaran has no escapes of its own, and a user's event must not pass for an internal step.
    fn aut_label(&self, label: Label, internal: Internal) -> String {
        match (self.alphabet.event(label), internal) {
            (None, Internal::Tau) => "tau".to_owned(),
            (None, Internal::I) => "i".to_owned(),
            (Some(event), Internal::I) if event.as_str().trim_start_matches('_') == "i" => {
                format!("_{event}")
            }
            (Some(event), _) => event.spell_without("\"\\"),
        }
    }

    fn transitions(
        &self,
        spell: impl Fn(Label) -> String + Copy,
    ) -> impl Iterator<Item = (State, String, State)> {
        let graph = self.side.graph();
        graph.states().flat_map(move |from| {
            let edges = graph.edges(from).iter();
            let edges = edges.map(move |edge| (from, spell(edge.label), edge.to));
            edges.chain(
                graph
                    .has_success(from)
                    .then(|| (from, "_success".to_owned(), from)),
            )
        })
    }

    pub(crate) fn aut(&self, internal: Internal) -> impl Display {
        fmt::from_fn(move |f| {
            let graph = self.side.graph();
            let count = |s: State| graph.edges(s).len() + usize::from(graph.has_success(s));
            let (transitions, states) = (graph.states().map(count).sum::<usize>(), graph.len);
            writeln!(f, "des (0, {transitions}, {states})")?;
            (self.transitions(|label| self.aut_label(label, internal)))
                .try_for_each(|(from, label, to)| writeln!(f, "({from}, \"{label}\", {to})"))
        })
    }

    pub(crate) fn dot(&self) -> impl Display {
        fmt::from_fn(|f| {
            writeln!(
                f,
                "digraph states {{\n  node [shape=circle];\n  0 [penwidth=3];"
            )?;
            for (from, label, to) in self.transitions(|label| self.alphabet.spell(label)) {
                // Graphviz reads escapes and character references in labels.
                let label = label.replace('\\', "\\\\").replace('"', "\\\"");
                let label = label.replace('&', "&amp;");
                writeln!(f, "  {from} -> {to} [label=\"{label}\"];")?;
            }
            writeln!(f, "}}")
        })
    }

    pub(crate) fn svg(&self, meter: &Meter) -> Result<String, Limit> {
        let graph = self.side.graph();
        let vertex = |state: State| DrawnVertex {
            has_success: graph.has_success(state),
            ..DrawnVertex::plain(state.to_string())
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
        drawing.svg(&self.alphabet, meter)
    }
}
