//! The renaming of events that `name-invariant` is asked about.

use std::collections::HashMap;
use std::str::FromStr;

use indexmap::IndexMap;

use crate::csp::{Event, EventSet};

/// A function on events. One that it does not list stays as it is.
#[derive(Clone, Debug)]
pub struct Renaming(IndexMap<Event, Event>);

impl Renaming {
    /// An injective renaming that moves each of `events`: to the next one, or if it is alone to a
    /// new name.
    pub fn moving(events: &EventSet) -> Self {
        let mut images: Vec<Event> = events.iter().cloned().collect();
        match images.as_mut_slice() {
            [] => {}
            [only] => *only = format!("{only}'").into(),
            several => several.rotate_left(1),
        }
        Self(events.iter().cloned().zip(images).collect())
    }

    /// What `event` becomes.
    pub fn apply(&self, event: &Event) -> Event {
        self.0.get(event).unwrap_or(event).clone()
    }

    /// The events that it lists.
    pub fn domain(&self) -> impl Iterator<Item = &Event> {
        self.0.keys()
    }

    /// Two of `events` that get the same name, if there are any.
    pub fn merged<'a>(&self, events: &'a EventSet) -> Option<(&'a Event, &'a Event)> {
        let mut origins: HashMap<Event, &Event> = HashMap::new();
        events
            .iter()
            .find_map(|event| Some((origins.insert(self.apply(event), event)?, event)))
    }
}

impl FromIterator<(Event, Event)> for Renaming {
    fn from_iter<I: IntoIterator<Item = (Event, Event)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}

/// Splits at each `separator` that is outside brackets and strings.
fn split_outside(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut in_string, mut is_escaped) = (0_usize, false, false);
    let is_cut = |c: char| {
        match c {
            _ if std::mem::take(&mut is_escaped) => {}
            '\\' if in_string => is_escaped = true,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' | '<' | '{' => depth += 1,
            ')' | '>' | '}' => depth = depth.saturating_sub(1),
            _ => return c == separator && depth == 0,
        }
        false
    };
    text.split(is_cut).map(str::trim).collect()
}

/// Reads `old=new,...`. A comma in brackets or in a string, as in `c.<1,2>`, belongs to the name.
impl FromStr for Renaming {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut images: IndexMap<Event, Event> = IndexMap::new();
        for pair in split_outside(text, ',') {
            let plain = Vec::from_iter(pair.split('=').map(str::trim));
            let (old, new) = match (&plain[..], &split_outside(pair, '=')[..]) {
                (&[old, new], _) | (_, &[old, new]) if !old.is_empty() && !new.is_empty() => {
                    (old, new)
                }
                _ => return Err(format!("expected old=new, found `{pair}`")),
            };
            if let Some(other) = images.insert(old.into(), new.into())
                && other.as_str() != new
            {
                return Err(format!("`{old}` is renamed to both `{other}` and `{new}`"));
            }
        }
        Ok(Self(images))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(names: &[&str]) -> EventSet {
        names.iter().copied().map(Event::from).collect()
    }

    #[test]
    fn the_default_moves_every_event_and_merges_none() {
        for events in [set(&["a"]), set(&["a", "a'"]), set(&["a", "b", "c"])] {
            let renaming = Renaming::moving(&events);
            assert!(events.iter().all(|event| renaming.apply(event) != *event));
            assert_eq!(renaming.merged(&events), None);
        }
    }

    #[test]
    fn renaming_onto_an_event_that_stays_merges() {
        let renaming: Renaming = "b=a".parse().unwrap();
        assert!(renaming.merged(&set(&["a", "b"])).is_some());
        assert!(renaming.merged(&set(&["b", "c"])).is_none());
    }

    #[test]
    fn a_comma_in_brackets_is_part_of_the_name() {
        let renaming: Renaming = "c.<1,2>=d, d = c.(1,2)".parse().unwrap();
        assert_eq!(renaming.apply(&"c.<1,2>".into()).as_str(), "d");
        assert_eq!(renaming.apply(&"d".into()).as_str(), "c.(1,2)");
    }

    #[test]
    fn a_string_may_hold_any_sign() {
        let renaming: Renaming = r#"c."a,\"=("=d,d=c."x""#.parse().unwrap();
        assert_eq!(renaming.apply(&r#"c."a,\"=(""#.into()).as_str(), "d");
        assert_eq!(renaming.apply(&"d".into()).as_str(), r#"c."x""#);
    }

    #[test]
    fn what_is_not_a_function_is_refused() {
        for text in ["", "a", "a=", "=a", "a=b=c", "a=b,a=c"] {
            assert!(text.parse::<Renaming>().is_err(), "{text}");
        }
    }
}
