//! Changes the names in a term, and keeps its sharing.

use rustc_hash::FxHashMap;

use super::{Name, Term};
use crate::csp::Event;
use crate::lts::budget::{Limit, Meter};

type Done = FxHashMap<Term, Term>;

fn remember(term: &Term, done: &mut Done, change: impl FnOnce(&mut Done) -> Term) -> Term {
    if let Some(known) = done.get(term) {
        return known.clone();
    }
    let changed = change(done);
    done.insert(term.clone(), changed.clone());
    changed
}

fn rename(term: &Term, change: &impl Fn(&Name) -> Name, done: &mut Done, meter: &Meter) -> Term {
    remember(term, done, |done| match meter.check() {
        Ok(()) => (term.node()).map(change, change, |child| rename(child, change, done, meter)),
        Err(_) => term.clone(),
    })
}

fn substitute(term: &Term, values: &FxHashMap<Name, Name>, done: &mut Done) -> Term {
    if values.is_empty() {
        return term.clone();
    }
    remember(term, done, |done| {
        let node = term.node();
        let value = |name: &Name| values.get(name).unwrap_or(name).clone();
        node.map(value, Name::clone, |child| {
            if !node.bound().iter().any(|name| values.contains_key(name)) {
                return substitute(child, values, done);
            }
            let mut visible = values.clone();
            for name in node.bound() {
                visible.remove(name);
            }
            substitute(child, &visible, &mut Done::default())
        })
    })
}

impl Term {
    /// Renames every event, hidden or not, as Coq's `rename_target` does.
    pub(crate) fn rename_events(
        &self,
        sigma: &impl Fn(&Event) -> Event,
        meter: &Meter,
    ) -> Result<Term, Limit> {
        let change = |name: &Name| match name {
            Name::Event(event) => Name::Event(sigma(event)),
            other => other.clone(),
        };
        meter.unless_spent(rename(self, &change, &mut Done::default(), meter))
    }

    /// Replaces free names. No binder in the term may have the name of a value.
    pub(crate) fn substitute(&self, values: &FxHashMap<Name, Name>) -> Term {
        substitute(self, values, &mut Done::default())
    }
}
