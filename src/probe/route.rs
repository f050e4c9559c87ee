//! Finds steps by what they are called.

use indexmap::IndexMap;

use super::{Offer, Probe};
use crate::csp::Event;
use crate::cspm::Error;
use crate::lts::graph::Label;
use crate::process::Point;

/// The most states that are searched for an event behind internal steps.
pub(super) const MOST_SEARCHED: usize = 20_000;

/// Whether `text` names `event`, whatever spaces it has.
pub(super) fn names(text: &str, event: &Event) -> bool {
    let letters = |text: &str| String::from_iter(text.split_whitespace());
    let spelling = event.spell();
    spelling == text || (!spelling.contains('"') && letters(&spelling) == letters(text))
}

/// The outcome of a search for an event.
pub(super) enum Route {
    /// The numbers of the steps, of which the last is the event.
    Found(Vec<usize>),
    Impossible,
    TooFar,
}

impl Probe {
    /// The numbers of the steps with the event `text`; or else of the internal steps that hide it.
    /// `tau` names each internal step.
    pub(super) fn steps_named(&mut self, text: &str) -> Result<Vec<usize>, Error> {
        let events = self.events()?;
        let (internal, visible): (Vec<usize>, Vec<usize>) =
            (0..events.len()).partition(|&n| events[n].is_none());
        let is_named =
            |event: &Option<Event>| event.as_ref().is_some_and(|event| names(text, event));
        let mut found = Vec::from_iter(visible.into_iter().filter(|&n| is_named(&events[n])));
        if found.is_empty() {
            for number in internal {
                if matches!(text, "tau" | "τ") || is_named(&self.offer(number)?.hidden) {
                    found.push(number);
                }
            }
        }
        Ok(found)
    }

    /// The fewest internal steps after which the visible event `text` can happen.
    pub(super) fn route_to(&mut self, text: &str) -> Result<Route, Error> {
        self.work(|processes, visit| {
            let semantics = processes.semantics();
            // With the state before, and the number of the step from there.
            let mut reached: IndexMap<Point, (usize, usize)> =
                IndexMap::from([(visit.point, (0, 0))]);
            let mut is_wanted: IndexMap<Label, bool> = IndexMap::new();
            for mut state in 0..MOST_SEARCHED {
                let Some((&point, _)) = reached.get_index(state) else {
                    return Ok(Route::Impossible);
                };
                for (number, &(label, next)) in semantics.steps(point)?.iter().enumerate() {
                    let is_named = || names(text, &semantics.definitions.event_name(label));
                    if !label.is_visible() {
                        reached.entry(next).or_insert((state, number));
                    } else if *is_wanted.entry(label).or_insert_with(is_named) {
                        let mut route = vec![number];
                        while state > 0 {
                            route.push(reached[state].1);
                            state = reached[state].0;
                        }
                        route.reverse();
                        return Ok(Route::Found(route));
                    }
                }
            }
            Ok(Route::TooFar)
        })
    }

    /// Takes the step that is most like `old`, which was taken in an earlier text of the model.
    pub(super) fn repeat(&mut self, old: &Offer) -> Result<bool, Error> {
        let words = |offer: &Offer| {
            let places = offer.choice.iter().chain(&offer.arrivals);
            Vec::from_iter(places.map(|place| (place.call.clone(), place.rest.clone())))
        };
        let mut candidates: Vec<(usize, usize)> = Vec::new();
        for (number, event) in self.events()?.into_iter().enumerate() {
            if event != old.event {
                continue;
            }
            let new = self.offer(number)?;
            if new.hidden == old.hidden {
                let agreeing = words(&new)
                    .into_iter()
                    .zip(words(old))
                    .filter(|(new, old)| new == old);
                candidates.push((
                    agreeing.count() + usize::from(new.components == old.components),
                    number,
                ));
            }
        }
        match candidates
            .into_iter()
            .rev()
            .max_by_key(|(likeness, _)| *likeness)
        {
            Some((_, number)) => self.perform(number).map(|()| true),
            None => Ok(false),
        }
    }
}
