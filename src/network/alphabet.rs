//! Events as the labels of a graph.

use crate::csp::{Action, Event, EventSet};
use crate::lts::graph::Label;

/// The events of the state spaces that are compared.
#[derive(Clone)]
pub(crate) struct Alphabet(pub(crate) EventSet);

impl Alphabet {
    /// All events outside the alphabet share one label.
    pub(crate) fn of_event(&self, event: &Event) -> Label {
        Label::visible(self.0.place(event).unwrap_or(self.0.len()))
    }

    pub(crate) fn label(&self, action: &Action) -> Label {
        match action {
            Action::Tau => Label::TAU,
            Action::Visible(event) => self.of_event(event),
        }
    }

    /// None for an internal step.
    pub(crate) fn event(&self, label: Label) -> Option<Event> {
        let event = self.0.iter().nth(label.number()?).cloned();
        Some(event.unwrap_or_else(|| Event::from("(a foreign event)")))
    }

    pub(crate) fn spell(&self, label: Label) -> String {
        self.event(label)
            .map_or(Action::Tau, Action::Visible)
            .spell()
    }
}
