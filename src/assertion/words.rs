//! A witness in the user's words.

use super::question::TICK;
use super::{Conclusion, Evidence, Occurrence, Witness};
use crate::csp::{Action, Event, EventSet};
use crate::explore::witness::listed;

fn all(events: &[Event], conjunction: &str) -> String {
    listed(events.iter().map(Event::spell).collect(), conjunction)
}

fn offering(offers: &[Event]) -> String {
    match offers {
        [] => "can be stable and offer nothing".to_owned(),
        _ => format!("can be stable and offer only {}", all(offers, "and")),
    }
}

impl Conclusion {
    /// Whether it is about what a stable state refuses.
    pub(super) fn is_refusal(&self) -> bool {
        use Conclusion::{Deadlock, Nondeterminism, Refusal};
        matches!(self, Deadlock | Refusal { .. } | Nondeterminism { .. })
    }

    /// `trace`, `refusal`, `deadlock`, `divergence` or `nondeterminism`.
    pub fn kind(&self) -> &'static str {
        match self {
            Conclusion::Forbidden { .. }
            | Conclusion::Impossible { .. }
            | Conclusion::Performed => "trace",
            Conclusion::Refusal { .. } => "refusal",
            Conclusion::Deadlock => "deadlock",
            Conclusion::Divergence { .. } => "divergence",
            Conclusion::Nondeterminism { .. } => "nondeterminism",
        }
    }
}

impl Evidence {
    /// The conclusion, for a person.
    pub fn sentence(&self) -> String {
        Witness::from(self).sentence()
    }

    /// The trace and the conclusion, for a person.
    pub fn lines(&self) -> Vec<String> {
        Witness::from(self).lines()
    }

    /// Each step, the hidden ones too, with the components that make it.
    pub fn explanation(&self) -> Vec<String> {
        Witness::from(self).explanation()
    }
}

impl Occurrence {
    /// Its event, or "a (hidden)", or "an internal step".
    pub(crate) fn describe(&self) -> String {
        match (&self.action, &self.hidden) {
            (Action::Visible(event), _) => event.spell(),
            (Action::Tau, Some(event)) => format!("{} (hidden)", event.spell()),
            (Action::Tau, None) => "an internal step".to_owned(),
        }
    }
}

impl Witness {
    /// Whether it is a deadlock only in that the process has terminated.
    pub fn is_termination(&self) -> bool {
        let has_ended = self.trace.last().is_some_and(|last| last.as_str() == TICK);
        self.conclusion == Conclusion::Deadlock && has_ended
    }

    /// The trace, as `<a, b>`.
    pub(crate) fn written_trace(&self) -> String {
        format!(
            "<{}>",
            Vec::from_iter(self.trace.iter().map(Event::spell)).join(", ")
        )
    }

    /// Where in `steps` the cycle of a divergence begins.
    pub(crate) fn cycle_start(&self) -> Option<usize> {
        match self.conclusion {
            Conclusion::Divergence { cycle } => Some(self.steps.len() - cycle),
            _ => None,
        }
    }

    /// The conclusion, for a person.
    pub fn sentence(&self) -> String {
        match &self.conclusion {
            Conclusion::Forbidden { allowed } => {
                let last = self.trace.last().map(Event::spell).unwrap_or_default();
                let instead = match allowed.is_empty() {
                    true => "no event".to_owned(),
                    false => format!("only {}", all(allowed, "or")),
                };
                format!(
                    "The specification cannot end this trace with {last}. \
                     It allows {instead} there."
                )
            }
            Conclusion::Refusal { offers, refuses } => {
                let wrong = match &refuses[..] {
                    [] => "The specification has no stable state there.".to_owned(),
                    [only] => format!("It must not refuse {}.", only.spell()),
                    _ => format!("It must not refuse all of {}.", all(refuses, "and")),
                };
                format!("Then the process {}. {wrong}", offering(offers))
            }
            Conclusion::Deadlock if self.is_termination() => {
                "Then the process has terminated, and FDR counts that as a deadlock.".to_owned()
            }
            Conclusion::Deadlock => "Then the process can be deadlocked.".to_owned(),
            Conclusion::Divergence { cycle } => {
                let steps = &self.steps[self.steps.len() - cycle..];
                let hidden: EventSet = steps
                    .iter()
                    .filter_map(|step| step.hidden.clone())
                    .collect();
                let by = match hidden.is_empty() {
                    true => String::new(),
                    false => format!(
                        ", repeating the hidden {}",
                        all(&Vec::from_iter(hidden.iter().cloned()), "and")
                    ),
                };
                format!("Then the process can take internal steps for ever{by}.")
            }
            Conclusion::Nondeterminism { event, offers, .. } => format!(
                "Then the process can both perform and refuse {}: it {}.",
                event.spell(),
                offering(offers)
            ),
            Conclusion::Impossible { event } => {
                format!("Then the process cannot perform {}.", event.spell())
            }
            Conclusion::Performed => "The process can perform this trace.".to_owned(),
        }
    }

    /// The trace and the conclusion, for a person.
    pub fn lines(&self) -> Vec<String> {
        vec![format!("trace: {}", self.written_trace()), self.sentence()]
    }

    /// The names of the components that make `step`.
    pub(crate) fn movers(&self, step: &Occurrence) -> Vec<String> {
        let names = step
            .components
            .iter()
            .map(|&number| &self.components[number].name);
        names
            .map(|name| name.replace(char::is_control, "\u{fffd}"))
            .collect()
    }

    fn narrate(&self, steps: &[Occurrence], cycle_start: Option<usize>, lines: &mut Vec<String>) {
        let width = (steps.iter().filter(|step| !step.components.is_empty()))
            .map(|step| step.describe().chars().count())
            .max()
            .unwrap_or(0)
            .min(40);
        for (place, step) in steps.iter().enumerate() {
            if Some(place) == cycle_start {
                lines.push("and then, again and again:".to_owned());
            }
            if !step.components.is_empty() {
                lines.push(format!(
                    "  {:width$}  {}",
                    step.describe(),
                    listed(self.movers(step), "and")
                ));
            }
        }
    }

    /// What each component is waiting for, if the run ends in a refusal of some kind.
    pub(crate) fn waiting(&self) -> Vec<(usize, String)> {
        let components = self.components.iter().enumerate();
        let waiting = components.filter(|_| self.conclusion.is_refusal() && !self.is_termination());
        let offers = |(number, component): (usize, &super::Lifeline)| {
            Some((number, all(component.offers.as_ref()?, "or")))
        };
        waiting.filter_map(offers).collect()
    }

    /// Each step, the hidden ones too, with the components that make it.
    pub fn explanation(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if self.steps.iter().any(|step| !step.components.is_empty()) {
            lines.push("The run, and who takes part:".to_owned());
            self.narrate(&self.steps, self.cycle_start(), &mut lines);
        }
        for (place, (number, offers)) in self.waiting().into_iter().enumerate() {
            lines.extend((place == 0).then(|| "At its end:".to_owned()));
            let name = self.components[number]
                .name
                .replace(char::is_control, "\u{fffd}");
            lines.push(format!("  {name} offers {offers}"));
        }
        if let Conclusion::Nondeterminism { event, .. } = &self.conclusion {
            lines.push(format!("A run that performs {}:", event.spell()));
            self.narrate(&self.other, None, &mut lines);
        }
        lines
    }
}
