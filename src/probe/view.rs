//! A probe's state, as text.

use super::{Component, Offer, Probe};
use crate::assertion::{TICK, step_name};
use crate::csp::Event;
use crate::cspm::Error;
use crate::explore::witness::listed;

/// How much is shown after a step, unless more is asked for.
const MOST_EVENTS: usize = 12;
const MOST_COMPONENTS: usize = 16;
pub(super) const MOST_OFFERS: usize = 30;
const MOST_MOVERS: usize = 4;
const WIDEST_NAME: usize = 40;

impl Offer {
    pub(super) fn name(&self) -> String {
        step_name(self.event.as_ref(), self.hidden.as_ref())
    }

    /// Who takes the step, and what is chosen in it. If it `has_twin`, also where it leads.
    fn remark(&self, has_twin: bool) -> String {
        let mut movers = Vec::from_iter(self.components.iter().take(MOST_MOVERS).cloned());
        if let Some(more @ 1..) = self.components.len().checked_sub(MOST_MOVERS) {
            movers.push(format!("{more} more"));
        }
        let mut text = match movers.is_empty() {
            true => String::new(),
            false => listed(movers, "and").replace(char::is_control, "\u{fffd}"),
        };
        if let Some(branch) = &self.choice {
            text += &format!(" chooses {branch}");
        } else if has_twin && !self.arrivals.is_empty() {
            let arrivals = self
                .arrivals
                .iter()
                .take(MOST_MOVERS)
                .map(ToString::to_string);
            text += &format!(" to {}", listed(arrivals.collect(), "and"));
        }
        text.trim_start().to_owned()
    }
}

/// Each step with its number, counted from 1.
fn table(steps: &[&Offer], tells_twins_apart: bool) -> String {
    let names = Vec::from_iter(steps.iter().map(|step| step.name()));
    let width = names
        .iter()
        .map(|name| name.chars().count())
        .max()
        .unwrap_or(0)
        .min(WIDEST_NAME);
    let digits = steps.len().to_string().len();
    let mut text = String::new();
    for (place, (step, name)) in steps.iter().zip(&names).enumerate() {
        let has_twin =
            tells_twins_apart && names.iter().filter(|other| *other == name).nth(1).is_some();
        let line = format!(
            "  {:digits$}  {name:width$}  {}",
            place + 1,
            step.remark(has_twin)
        );
        text.extend([line.trim_end(), "\n"]);
    }
    text
}

impl Probe {
    pub(super) fn trace_text(&self, most: usize) -> String {
        let events = Vec::from_iter(self.history().filter_map(|step| step.event.as_ref()));
        let (earlier, last) = events.split_at(events.len().saturating_sub(most));
        let gap = (!earlier.is_empty()).then(|| "...".to_owned());
        let shown = Vec::from_iter(
            gap.into_iter()
                .chain(last.iter().map(|event| event.spell())),
        );
        format!("trace: <{}>\n", shown.join(", "))
    }

    pub(super) fn history_text(&self) -> String {
        self.trace_text(usize::MAX) + &table(&Vec::from_iter(self.history()), false)
    }

    /// Of more than `most`, those that have just moved are shown first of all.
    pub(super) fn components_text(&mut self, most: usize) -> Result<String, Error> {
        let components = self.components()?;
        let mut shown = Vec::from_iter(0..components.len());
        shown.sort_by_key(|&number| !components[number].has_moved);
        shown.truncate(most);
        shown.sort_unstable();
        let mut text = String::from("components:\n");
        for Component { place, has_moved } in shown.iter().map(|&number| &components[number]) {
            text += &format!("  {} {place}\n", if *has_moved { '*' } else { ' ' });
        }
        if let more @ 1.. = components.len() - shown.len() {
            text += &format!("    and {more} more, which :components shows\n");
        }
        Ok(text)
    }

    pub(super) fn offers_text(&mut self, most: usize) -> Result<String, Error> {
        let count = self.events()?.len();
        if count == 0 {
            let last = self
                .history()
                .next_back()
                .and_then(|step| step.event.as_ref());
            return Ok(match last.map(Event::as_str) {
                Some(TICK) => "next: nothing, since the process has terminated\n".to_owned(),
                _ => "next: nothing, so this is a deadlock\n".to_owned(),
            });
        }
        let offers = (0..count.min(most)).map(|number| self.offer(number));
        let offers = offers.collect::<Result<Vec<Offer>, Error>>()?;
        let mut text = format!("next:\n{}", table(&Vec::from_iter(&offers), true));
        if let more @ 1.. = count - offers.len() {
            text += &format!("  and {more} more, which :offers shows\n");
        }
        Ok(text)
    }

    /// Adds to `text` the trace, the components and the next steps, as far as they have no error.
    pub(super) fn show(&mut self, text: &mut String) -> Result<(), Error> {
        *text += &self.trace_text(MOST_EVENTS);
        *text += &self.components_text(MOST_COMPONENTS)?;
        *text += &self.offers_text(MOST_OFFERS)?;
        Ok(())
    }
}
