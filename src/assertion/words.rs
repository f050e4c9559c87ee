//! A witness in the user's words.

use super::question::TICK;
use super::{Conclusion, Evidence, Lifeline, Occurrence, Witness};
use crate::csp::{Event, EventSet};
use crate::explore::witness::listed;

/// How many choices and components a summary has.
const MOST_CHOICES: usize = 3;
const MOST_COMPONENTS: usize = 8;

fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

fn only(events: &[Event]) -> String {
    match events {
        [] => "no event".to_owned(),
        _ => format!("only {}", all(events, "or")),
    }
}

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
    pub(crate) fn is_refusal(&self) -> bool {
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

/// The event of a step, or "a (hidden)", or "an internal step".
pub(crate) fn step_name(event: Option<&Event>, hidden: Option<&Event>) -> String {
    match (event, hidden) {
        (Some(event), _) => event.spell(),
        (None, Some(event)) => format!("{} (hidden)", event.spell()),
        (None, None) => "an internal step".to_owned(),
    }
}

impl Occurrence {
    pub(crate) fn describe(&self) -> String {
        step_name(self.action.event(), self.hidden.as_ref())
    }
}

impl Lifeline {
    /// What tells it from others that started alike, such as " #2".
    fn number(&self) -> &str {
        let number = self.name.rfind(" #").map(|start| &self.name[start..]);
        number
            .filter(|number| number[2..].parse::<usize>().is_ok())
            .unwrap_or_default()
    }

    /// What it is called once it has come to `call`.
    fn called(&self, call: Option<&String>) -> String {
        printable(&call.map_or(self.name.clone(), |call| format!("{call}{}", self.number())))
    }

    /// Where it is at the end of the run, if it is not gone.
    pub(crate) fn whereabouts(&self) -> Option<String> {
        let Some(mut place) = self.place.clone() else {
            return self.offers.as_ref().map(|_| printable(&self.name));
        };
        place.call = Some(self.called(place.call.as_ref()));
        Some(place.to_string())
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

    /// The event of a `has trace` that the run has not come to, with its number.
    fn next_sought(&self) -> Option<String> {
        let (sought, done) = (self.sought.as_ref()?, self.trace.len());
        let next = sought.get(done)?.spell();
        Some(format!(
            "{next}, which is event {} of {}",
            done + 1,
            sought.len()
        ))
    }

    /// A sentence on the acceptances, unless there is just one event to offer.
    fn specified_offers(&self) -> String {
        let set = |events: &Vec<Event>| {
            format!(
                "{{{}}}",
                Vec::from_iter(events.iter().map(Event::spell)).join(", ")
            )
        };
        match self.acceptances.concat().len() {
            0 | 1 => String::new(),
            _ => format!(
                " The specification offers at least {} there.",
                listed(self.acceptances.iter().map(set).collect(), "or")
            ),
        }
    }

    /// The conclusion, for a person.
    pub fn sentence(&self) -> String {
        match &self.conclusion {
            Conclusion::Forbidden { allowed } => {
                let last = self.trace.last().map(Event::spell).unwrap_or_default();
                let instead = only(allowed);
                format!(
                    "The specification cannot end this trace with {last}. \
                     It allows {instead} there."
                )
            }
            Conclusion::Refusal { offers, refuses } => {
                if let Some(next) = self.next_sought() {
                    return format!(
                        "Then the process can refuse {next}: it {}.",
                        offering(offers)
                    );
                }
                let wrong = match &refuses[..] {
                    [] => "The specification has no stable state there.".to_owned(),
                    [only] => format!("It must not refuse {}.", only.spell()),
                    _ => format!("It must not refuse all of {}.", all(refuses, "and")),
                };
                format!(
                    "Then the process {}. {wrong}{}",
                    offering(offers),
                    self.specified_offers()
                )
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
                let wrong = match self.next_sought() {
                    Some(next) => format!(" That is before {next}."),
                    None if self.is_refinement => {
                        " The specification cannot diverge there.".to_owned()
                    }
                    None => String::new(),
                };
                format!("Then the process can take internal steps for ever{by}.{wrong}")
            }
            Conclusion::Nondeterminism { event, offers, .. } => format!(
                "Then the process can both perform and refuse {}: it {}.",
                event.spell(),
                offering(offers)
            ),
            Conclusion::Impossible { event } => {
                let next = self.next_sought().unwrap_or_else(|| event.spell());
                let instead = self
                    .possible
                    .iter()
                    .map(|possible| format!(" It can perform {} there.", only(possible)));
                format!(
                    "Then the process cannot perform {next}.{}",
                    String::from_iter(instead)
                )
            }
            Conclusion::Performed => "The process can perform this trace.".to_owned(),
        }
    }

    /// The trace and the conclusion, for a person.
    pub fn lines(&self) -> Vec<String> {
        vec![format!("trace: {}", self.written_trace()), self.sentence()]
    }

    /// The components that make `step`, as they are called by then, and what they choose in it.
    pub(crate) fn movers(&self, step: &Occurrence) -> String {
        let name = |(&number, call): (&usize, &Option<String>)| {
            self.components[number].called(call.as_ref())
        };
        let names = listed(
            step.components.iter().zip(&step.calls).map(name).collect(),
            "and",
        );
        match &step.choice {
            Some(branch) if step.components.is_empty() => format!("the process chooses {branch}"),
            Some(branch) => format!("{names} chooses {branch}"),
            None => names,
        }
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
                    self.movers(step)
                ));
            }
        }
    }

    /// Each component that is left at the end, with where it is, and for a refusal what it offers.
    pub(crate) fn endings(&self) -> Vec<(&Lifeline, String, Option<String>)> {
        let ending = |component| {
            let (whereabouts, offers) =
                (Lifeline::whereabouts(component)?, component.offers.as_ref());
            let offers = offers.filter(|_| self.conclusion.is_refusal());
            let has_news = offers.is_some() || component.place.is_some();
            has_news.then(|| {
                (
                    component,
                    whereabouts,
                    offers.map(|offers| all(offers, "or")),
                )
            })
        };
        self.components
            .iter()
            .filter(|_| !self.is_termination())
            .filter_map(ending)
            .collect()
    }

    fn list_endings(&self, most: usize, lines: &mut Vec<String>) {
        let endings = self.endings();
        lines.extend((!endings.is_empty()).then(|| "At its end:".to_owned()));
        for (_, whereabouts, offers) in endings.iter().take(most) {
            let offers = offers.iter().map(|offers| format!(" offers {offers}"));
            lines.push(format!("  {whereabouts}{}", String::from_iter(offers)));
        }
        if let Some(more @ 1..) = endings.len().checked_sub(most) {
            lines.push(format!("  and {more} more"));
        }
    }

    /// The last internal choices, and where the first few components are at the end.
    pub fn summary(&self) -> Vec<String> {
        let (mut lines, mut events) = (Vec::new(), 0);
        for step in &self.steps {
            if step.choice.is_some() {
                let when = match events {
                    0 => "At the start".to_owned(),
                    _ => format!("After event {events}"),
                };
                lines.push(format!("{when}, {}.", self.movers(step)));
            }
            events += usize::from(step.action.event().is_some());
        }
        lines.drain(..lines.len().saturating_sub(MOST_CHOICES));
        // A process that is given as text, and has no parts, has nothing more to tell.
        let is_placed = |component: &Lifeline| {
            component
                .place
                .iter()
                .any(|place| place.call.is_some() || place.position.is_some())
        };
        if self.components.iter().any(is_placed) {
            self.list_endings(MOST_COMPONENTS, &mut lines);
        }
        lines
    }

    /// Each step, the hidden ones too, with the components that make it; and where all are at the end.
    pub fn explanation(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if self.steps.iter().any(|step| !step.components.is_empty()) {
            lines.push("The run, and who takes part:".to_owned());
            self.narrate(&self.steps, self.cycle_start(), &mut lines);
        }
        self.list_endings(usize::MAX, &mut lines);
        if let Conclusion::Nondeterminism { event, .. } = &self.conclusion {
            lines.push(format!("A run that performs {}:", event.spell()));
            self.narrate(&self.other, None, &mut lines);
        }
        lines
    }
}
