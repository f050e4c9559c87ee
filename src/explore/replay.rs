//! Finds, for a path in a reduced state space, a run of the unreduced machine that follows it.

use std::time::Instant;

use rustc_hash::FxHashSet;

use super::canonical::fingerprint;
use super::target::{Scratch, TargetSystem, Tidier};
use super::witness::Side;
use crate::lts::budget::{Budget, Meter};
use crate::lts::graph::{Edge, Graph, Label};
use crate::lts::search::Space;
use crate::machine::story::{Actor, Narrator, Note, Word};
use crate::machine::{Machine, Redex, Step};

/// How many states the search may try beyond one for each edge.
const DETOURS: usize = 2000;

/// A state of the unreduced machine that has followed `done` edges, by way of `redexes`.
struct Attempt<'p> {
    machine: Machine<'p>,
    done: usize,
    redexes: Vec<Redex>,
}

/// Whether the machine halts without committing or choosing anything more.
fn winds_down(mut machine: Machine) -> bool {
    while let Some((redex, step)) = machine.next_redex(&mut 0, |_| true) {
        if !matches!(step, Step::Receive(_) | Step::Take | Step::Other) || machine.soup.is_full() {
            return false;
        }
        machine.fire(redex);
    }
    true
}

/// Keeps the steps that matter, and the announcements and requests of those who make them.
fn abridge(mut notes: Vec<Note>) -> Vec<Note> {
    let is_decisive = |note: &&Note| matches!(note.word, Word::LockTaken | Word::Committed);
    let parties = notes
        .iter()
        .filter(is_decisive)
        .flat_map(|note| [note.from, note.to]);
    let mut involved: FxHashSet<Actor> = parties
        .chain([Actor::Process, Actor::Coordinator])
        .collect();
    for note in notes.iter().rev() {
        if involved.contains(&note.from) {
            involved.extend(note.parts.into_iter().flatten());
        }
    }
    notes.retain(|note| involved.contains(&note.from) && involved.contains(&note.to));
    if notes.iter().any(|note| is_decisive(&note)) {
        notes.retain(|note| note.word != Word::Unfolded);
    }
    notes
}

impl TargetSystem {
    /// The bytes of state 0 and of each state along `path`.
    fn states_along(&self, path: &[Edge], meter: &Meter) -> Option<Vec<Box<[u8]>>> {
        let mut state = self.space.root(&self.start, meter).ok()?;
        let (mut states, mut scratch) = (Vec::new(), Scratch::default());
        for edge in path {
            let (goal, mut next) = (self.keys[edge.to as usize], None);
            let pick = |_, key, bytes: &dyn Fn() -> Box<[u8]>| {
                if key == goal {
                    next = Some((key, bytes()));
                }
            };
            self.space.expand(&state, &mut scratch, meter, pick).ok()?;
            states.push(std::mem::replace(&mut state, next?).1);
        }
        states.push(state.1);
        Some(states)
    }

    /// The first redex of each edge of a real run whose states reduce to those along `path`.
    fn follow(&self, first: Machine, path: &[Edge], meter: &Meter) -> Option<Vec<Redex>> {
        let space = &self.space;
        let outline = |bytes: &[u8]| space.frames.outline(&space.program, bytes);
        let states = self.states_along(path, meter)?;
        let must_halt = self.graph.is_halted(path.last().map_or(0, |edge| edge.to));
        let mut tidier = Tidier::default();
        let mut open = vec![Attempt {
            machine: first,
            done: 0,
            redexes: Vec::new(),
        }];
        for _ in 0..=path.len() + DETOURS {
            let attempt = open.pop()?;
            let Some(edge) = path.get(attempt.done) else {
                match !must_halt || winds_down(attempt.machine) {
                    true => return Some(attempt.redexes),
                    false => continue,
                }
            };
            let [here, there] = [0, 1].map(|ahead| outline(&states[attempt.done + ahead]));
            let mut options: Vec<(u8, Attempt)> = Vec::new();
            for redex in attempt.machine.redexes() {
                let mut machine = attempt.machine.clone();
                let effect = space
                    .advance(&mut machine, redex, meter, &mut Machine::fire)
                    .ok()?;
                if effect.label != edge.label && effect.label != Label::TAKE {
                    continue;
                }
                let bytes = space
                    .reduce(&mut machine.clone(), self.start.frame, &mut tidier, meter)
                    .ok()?;
                let fits = effect.label == edge.label && outline(bytes) == there;
                let is_exact = fits && fingerprint(bytes) == self.keys[edge.to as usize];
                // A doomed attempt that pruning would have ended may have to run its course first.
                if fits || (effect.label == Label::TAKE && outline(bytes) == here) {
                    let next = Attempt {
                        machine,
                        done: attempt.done + usize::from(fits),
                        redexes: [&attempt.redexes[..], &[redex]].concat(),
                    };
                    options.push((u8::from(fits) + u8::from(is_exact), next));
                }
                if is_exact {
                    break;
                }
            }
            options.sort_by_key(|&(rank, _)| rank);
            open.extend(options.into_iter().map(|(_, next)| next));
            open.drain(..open.len().saturating_sub(64));
        }
        None
    }
}

impl Side for TargetSystem {
    fn name(&self) -> &'static str {
        self.name
    }

    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn keeps_bisimilarity(&self) -> bool {
        self.space.keeps_bisimilarity()
    }

    fn replay(&self, path: &[Edge]) -> Option<Vec<Note>> {
        let budget = Budget {
            deadline: self.patience.map(|time| Instant::now() + time),
            ..Budget::of_states(usize::MAX)
        };
        let meter = &budget.meter();
        let mut machine = Machine::resume(&self.space.program, self.start.soup.clone());
        let mut narrator = Narrator::new(&machine, &self.start.body);
        let mut fire = |machine: &mut Machine, redex: Redex| narrator.fire(machine, redex);
        self.space.settle(&mut machine, meter, &mut fire).ok()?;
        for redex in self.follow(machine.clone(), path, meter)? {
            self.space
                .advance(&mut machine, redex, meter, &mut fire)
                .ok()?;
        }
        Some(abridge(narrator.notes))
    }
}
