//! Refines a partition until it is a branching bisimulation, with a worklist of blocks.
//!
//! When a block splits, its largest part keeps its number. Only states with a step into another
//! part are *marked*, with those that reach one by internal steps inside their block. Each of them
//! can do something that no unmarked state of the block can, so only they need new signatures.
//!
//! A signature lists the blocks that a state's steps lead to. A state that can reach, by one
//! internal step inside its block, a state whose signature covers its own joins that state. So no
//! signature is larger than the steps of its state.

use std::collections::VecDeque;

use super::budget::{Limit, Meter};
use super::graph::{Edge, Graph, Label, Numbered, State};

/// In a signature: an internal step to a marked state of the same block.
const INERT: Label = Label::MARKED;

/// For each state, the sources of some of the edges into it.
struct Predecessors {
    ends: Vec<usize>,
    sources: Vec<State>,
}

impl Predecessors {
    fn new(graph: &Graph, edges: impl for<'g> Fn(&'g Graph, State) -> &'g [Edge]) -> Self {
        let mut ends = vec![0; graph.len + 1];
        for edge in graph.states().flat_map(|state| edges(graph, state)) {
            ends[edge.to as usize] += 1;
        }
        (1..ends.len()).for_each(|state| ends[state] += ends[state - 1]);
        let mut sources = vec![0; ends[graph.len]];
        for state in graph.states() {
            for edge in edges(graph, state) {
                ends[edge.to as usize] -= 1;
                sources[ends[edge.to as usize]] = state;
            }
        }
        Predecessors { ends, sources }
    }

    fn of(&self, state: State) -> &[State] {
        &self.sources[self.ends[state as usize]..self.ends[state as usize + 1]]
    }
}

/// A range of places, whose marked states come last.
#[derive(Clone, Copy)]
struct Class {
    start: u32,
    marked: u32,
    end: u32,
}

struct Blocks {
    blocks: Vec<Class>,
    block_of: Vec<State>,
    states: Vec<State>,
    places: Vec<u32>,
    worklist: VecDeque<State>,
}

impl Blocks {
    fn is_marked(&self, state: State) -> bool {
        self.places[state as usize] >= self.blocks[self.block_of[state as usize] as usize].marked
    }

    fn mark(&mut self, state: State) {
        let number = self.block_of[state as usize];
        let (block, place) = (
            &mut self.blocks[number as usize],
            self.places[state as usize],
        );
        if place < block.marked && block.end - block.start > 1 {
            if block.marked == block.end {
                self.worklist.push_back(number);
            }
            block.marked -= 1;
            let other = std::mem::replace(&mut self.states[block.marked as usize], state);
            self.states[place as usize] = other;
            (self.places[other as usize], self.places[state as usize]) = (place, block.marked);
        }
    }

    /// Splits a block into its unmarked states and the `groups` of its `marked` ones.
    fn split(&mut self, number: State, marked: &[State], group_of: &[State], groups: usize) {
        let whole = self.blocks[number as usize];
        let mut ends = vec![0; groups];
        marked
            .iter()
            .for_each(|&state| ends[group_of[state as usize] as usize] += 1);
        let mut parts = Vec::from_iter([(whole.start, whole.marked)]);
        for end in &mut ends {
            let start = parts[parts.len() - 1].1;
            *end += start;
            parts.push((start, *end));
        }
        for &state in marked {
            let place = &mut ends[group_of[state as usize] as usize];
            *place -= 1;
            (self.states[*place as usize], self.places[state as usize]) = (state, *place);
        }
        let largest = parts.iter().copied().max_by_key(|(start, end)| end - start);
        for (start, end) in parts.into_iter().filter(|(start, end)| start < end) {
            let (marked, fresh) = (end, self.blocks.len() as State);
            if Some((start, end)) == largest {
                self.blocks[number as usize] = Class { start, marked, end };
            } else {
                self.blocks.push(Class { start, marked, end });
                let moved = self.states[start as usize..end as usize].iter();
                moved.for_each(|&state| self.block_of[state as usize] = fresh);
            }
        }
    }
}

/// Whether all of `few` are among `many`, but for `spare`. Both are sorted.
fn covers(many: &[Edge], few: &[Edge], spare: Edge) -> bool {
    let mut many = many.iter();
    (few.iter().filter(|&&edge| edge != spare))
        .all(|edge| many.find(|&other| other >= edge) == Some(edge))
}

/// Gives each of `marked`, which is sorted, the number of its signature. Gives their count.
fn group(
    graph: &Graph,
    blocks: &Blocks,
    marked: &[State],
    group_of: &mut [State],
    meter: &Meter,
) -> Result<usize, Limit> {
    let (mut signatures, mut signature) = (Numbered::<Box<[Edge]>>::default(), Vec::new());
    for (count, &state) in (1usize..).zip(marked) {
        if count.is_multiple_of(1 << 10) {
            meter.check()?;
        }
        let own = blocks.block_of[state as usize];
        signature.clear();
        signature.extend(graph.edges(state).iter().map(
            |&Edge { label, to }| match blocks.block_of[to as usize] {
                block if label == Label::TAU && block == own && blocks.is_marked(to) => Edge {
                    label: INERT,
                    to: group_of[to as usize],
                },
                to => Edge { label, to },
            },
        ));
        signature.sort_unstable();
        signature.dedup();
        // A signature names earlier groups only, so only the latest can cover the others.
        let latest = signature.iter().rfind(|edge| edge.label == INERT);
        let joined =
            latest.filter(|&&step| covers(&signatures[step.to as usize], &signature, step));
        group_of[state as usize] = match (joined, signatures.get_index_of(&signature[..])) {
            (Some(step), _) => step.to,
            (None, Some(group)) => group as State,
            (None, None) => signatures.insert_full(signature[..].into()).0 as State,
        };
    }
    Ok(signatures.len())
}

/// The block of each state. Each internal step of `graph` is `TAU`, and leads to a lower number.
/// It gives up once it has read more than `fuel` states and edges.
pub(super) fn refine(graph: &Graph, mut fuel: usize, meter: &Meter) -> Result<Vec<State>, Limit> {
    let internal = Predecessors::new(graph, |graph, state| graph.split_edges(state).0);
    meter.check()?;
    let visible = Predecessors::new(graph, |graph, state| graph.split_edges(state).1);
    let (start, marked, end) = (0, 0, graph.len as u32);
    let mut blocks = Blocks {
        blocks: vec![Class { start, marked, end }],
        block_of: vec![0; graph.len],
        states: graph.states().collect(),
        places: graph.states().collect(),
        worklist: VecDeque::from([0]),
    };
    let (mut group_of, mut marked, mut rounds) = (vec![0; graph.len], Vec::new(), 0usize);
    while let Some(number) = blocks.worklist.pop_front() {
        marked.clear();
        let mut place = blocks.blocks[number as usize].end;
        while place > blocks.blocks[number as usize].marked {
            place -= 1;
            let state = blocks.states[place as usize];
            marked.push(state);
            fuel = fuel
                .checked_sub(1 + graph.edges(state).len())
                .ok_or(Limit::States)?;
            for &source in internal.of(state) {
                if blocks.block_of[source as usize] == number {
                    blocks.mark(source);
                }
            }
        }
        rounds += 1;
        if rounds.is_multiple_of(1 << 6) {
            meter.check()?;
        }
        marked.sort_unstable();
        let groups = group(graph, &blocks, &marked, &mut group_of, meter)?;
        let first_new = blocks.blocks.len();
        blocks.split(number, &marked, &group_of, groups);
        marked.clear();
        for block in &blocks.blocks[first_new..] {
            marked.extend_from_slice(&blocks.states[block.start as usize..block.end as usize]);
        }
        for &moved in &marked {
            visible
                .of(moved)
                .iter()
                .for_each(|&source| blocks.mark(source));
            // The signatures have told the parts of this block apart already.
            for &source in internal.of(moved) {
                let block = blocks.block_of[source as usize];
                if block != number && (block as usize) < first_new {
                    blocks.mark(source);
                }
            }
        }
    }
    Ok(blocks.block_of)
}
