//! Counterexamples: a run of one side, and what then tells it from the other.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::graph::FactGraph;
use crate::lts::graph::Edge;
use crate::machine::story::{Actor, Note, Word};

/// One of two state spaces that are compared.
pub(crate) trait Compared {
    /// Such as "the source".
    fn name(&self) -> &'static str;

    fn graph(&self) -> &FactGraph;

    /// Whether the graph is bisimilar to the unreduced one. It is always coupled similar to it.
    fn keeps_bisimilarity(&self) -> bool;

    /// The story of a real run, with no reduction, that follows a path from state 0.
    fn replay(&self, path: &[Edge]) -> Option<Vec<Note>>;

    /// The same, if the real run can then come to rest with the offer of the path's last state.
    fn replay_to_rest(&self, path: &[Edge]) -> Option<Vec<Note>>;
}

/// A run of one side, and what then tells it from the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// Whose run this is, such as "the source".
    pub side: &'static str,
    /// What happens in it, in order.
    pub run: Vec<Note>,
    /// What is true at the end of the run.
    pub conclusion: String,
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

/// "a", "a and b", "a, b and c". A long list is cut short.
pub(crate) fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    const LONGEST: usize = 12;
    if items.len() > LONGEST + 1 {
        let others = items.split_off(LONGEST).len();
        items.push(format!("{others} others"));
    }
    match items.split_last() {
        None => "nothing".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

impl Witness {
    /// The run as it looks from outside, with the locks that are still held at its end.
    fn outline(&self) -> Vec<Note> {
        let (mut settled, mut shown) = (FxHashSet::default(), FxHashSet::default());
        let mut kept: Vec<Note> = Vec::new();
        for note in self.run.iter().rev() {
            match note.word {
                Word::Confirmed | Word::Released => drop(settled.insert(note.to)),
                Word::Committed => kept.push(Note::of_process(note.step, note.word, &note.subject)),
                Word::LockTaken if settled.insert(note.from) => {
                    shown.extend([note.from, note.to]);
                    kept.push(note.clone());
                }
                Word::Announced if shown.contains(&note.from) => {
                    shown.extend(note.parts.into_iter().flatten());
                    kept.push(note.clone());
                }
                _ if note.from == Actor::Process => kept.push(note.clone()),
                _ => {}
            }
        }
        kept.reverse();
        kept
    }

    /// An outline of the run, and the conclusion, for a person.
    pub fn lines(&self) -> Vec<String> {
        let steps: Vec<String> = self
            .outline()
            .iter()
            .map(|note| format!("  {note}"))
            .collect();
        let line = |same: &[String]| match same {
            [once] => once.clone(),
            _ => format!("{} ({} times)", same[0], same.len()),
        };
        let mut lines: Vec<String> = steps.chunk_by(|a, b| a == b).map(line).collect();
        if !lines.is_empty() {
            lines.insert(0, format!("A run of {}:", self.side));
        }
        lines.push(self.conclusion.clone());
        lines
    }
}
