//! Events that a component offers, and that its alphabet always blocks.

use super::text::{self, WrittenPrefix};
use crate::cspm::{Note, NoteKind, Processes};
use crate::fault::Result;
use crate::lts::graph::{Label, Numbered};
use crate::process::{AnySemantics, Events, Op, Point, Unary};

/// The most states of one component that are looked at.
const MOST_STATES: usize = 2000;

/// An input that the alphabet only narrows is meant so, and so is a `RUN` or `CHAOS` of more.
fn wholly_blocked(
    component: Point,
    alphabet: Events,
    semantics: &mut AnySemantics,
) -> Result<Vec<WrittenPrefix>> {
    let (operators, mut found) = (text::operators(component, semantics)?, Vec::new());
    'prefixes: for prefix in text::prefixes(&operators, semantics) {
        for &label in &prefix.labels {
            if !label.is_event() || semantics.definitions.contains(alphabet, label)? {
                continue 'prefixes;
            }
        }
        found.push(prefix);
    }
    Ok(found)
}

/// What `component` comes to offer outside `alphabet`, while it is kept within.
fn refused_offers(
    component: Point,
    alphabet: Events,
    semantics: &mut AnySemantics,
) -> Result<Numbered<Label>> {
    let (mut states, mut refused) = (Numbered::from_iter([component]), Numbered::default());
    for place in 0..MOST_STATES {
        let Some(&state) = states.get_index(place) else {
            break;
        };
        let steps = match semantics.steps(state) {
            Err(fault) if fault.is_mistake() => continue,
            other => other?,
        };
        for &(label, next) in steps.iter() {
            match label.is_event() && !semantics.definitions.contains(alphabet, label)? {
                true => refused.insert(label),
                false => states.insert(next),
            };
        }
    }
    Ok(refused)
}

pub(super) fn blocked(root: Point, processes: &mut Processes) -> Result<Vec<Note>> {
    let mut notes: Vec<Note> = Vec::new();
    for (_, op) in text::operators(root, processes.semantics())? {
        let Op::Unary(Unary::Restrict(alphabet), component) = op else {
            continue;
        };
        let suspects = wholly_blocked(component, alphabet, processes.semantics())?;
        if suspects.is_empty() {
            continue;
        }
        let refused = refused_offers(component, alphabet, processes.semantics())?;
        for WrittenPrefix { span, labels } in suspects {
            let Some(&label) = labels.iter().find(|label| refused.contains(*label)) else {
                continue;
            };
            let semantics = processes.semantics();
            let name = semantics
                .own_call(component)?
                .map_or("A component".to_owned(), |call| call.name);
            let event = semantics.definitions.event_name(label).spell();
            notes.push(Note {
                kind: NoteKind::BlockedByAlphabet,
                position: processes.position_in_file(span),
                text: format!(
                    "{name} offers {event}, which is not in its alphabet and so is always blocked."
                ),
            });
        }
    }
    Ok(notes)
}
