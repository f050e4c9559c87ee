//! Breadth-first search on all cores. The numbering of states does not depend on the cores.

use std::collections::VecDeque;
use std::hash::Hash;

use rayon::prelude::*;

use super::budget::{Budget, Limit, Meter};
use super::graph::{Edge, Graph, Label, Numbered, Observable, State};

/// How many states are expanded between two merges.
const BATCH: usize = 1024;
/// A smaller batch is not worth sharing among threads.
const PARALLEL_BATCH: usize = 16;

pub(crate) trait Space: Sync {
    /// Identifies a state, and is kept for the whole search.
    type Key: Clone + Eq + Hash + Send + Sync;
    /// The rest of a state, which is kept until it is expanded.
    type Content: Send + Sync;
    type Facts: Observable;
    /// Working memory for one thread.
    type Scratch: Default;

    fn expand(
        &self,
        state: &(Self::Key, Self::Content),
        scratch: &mut Self::Scratch,
        meter: &Meter,
        successor: impl FnMut(Label, Self::Key, &dyn Fn() -> Self::Content),
    ) -> Result<Self::Facts, Limit>;
}

enum Successor<S: Space> {
    Known(State),
    New(S::Key, S::Content),
}

/// The states that `roots` reach, and the key of each. `name` is for the progress report.
pub(crate) fn search<S: Space>(
    space: &S,
    roots: Vec<(S::Key, S::Content)>,
    name: &str,
    budget: Budget,
) -> (Graph<S::Facts>, Numbered<S::Key>) {
    let mut keys: Numbered<S::Key> = Numbered::default();
    let mut frontier: VecDeque<(S::Key, S::Content)> = VecDeque::new();
    let admit = |keys: &mut Numbered<S::Key>, frontier: &mut VecDeque<_>, key: S::Key, content| {
        let (number, is_new) = keys.insert_full(key.clone());
        if is_new {
            frontier.push_back((key, content));
        }
        number as State
    };
    let mut graph = Graph::default();
    for (key, content) in roots {
        graph
            .roots
            .push(admit(&mut keys, &mut frontier, key, content));
    }
    let meter = budget.meter();
    let mut scratch = S::Scratch::default();
    'search: while !frontier.is_empty() {
        let size = frontier.len().min(BATCH).min(1 + budget.max_states / 16);
        let batch: Vec<_> = frontier.drain(..size).collect();
        let expand = |scratch: &mut S::Scratch, state: &(S::Key, S::Content)| {
            meter.check()?;
            let mut found: Vec<(Label, Successor<S>)> = Vec::new();
            let facts = space.expand(state, scratch, &meter, |label, key, content| {
                found.push(match keys.get_index_of(&key) {
                    Some(number) => (label, Successor::Known(number as State)),
                    None => (label, Successor::New(key, content())),
                });
            })?;
            Ok((facts, found))
        };
        let results: Vec<Result<_, Limit>> = match size < PARALLEL_BATCH {
            true => batch.iter().map(|s| expand(&mut scratch, s)).collect(),
            false => {
                let states = batch.par_iter().with_min_len(PARALLEL_BATCH / 2);
                states.map_init(S::Scratch::default, expand).collect()
            }
        };
        for result in results {
            let within = (keys.len() <= budget.max_states).then_some(());
            let (facts, found) = match within.ok_or(Limit::States).and(result) {
                Ok(expansion) => expansion,
                Err(limit) => {
                    graph.stopped = Some(limit);
                    break 'search;
                }
            };
            let edges = found.into_iter().map(|(label, found)| {
                let to = match found {
                    Successor::Known(state) => state,
                    Successor::New(key, content) => admit(&mut keys, &mut frontier, key, content),
                };
                Edge { label, to }
            });
            graph.push(facts, edges.collect());
        }
        (budget.progress)(name, keys.len());
    }
    graph.len = keys.len();
    (graph, keys)
}
