//! Finds, for a path in a reduced state space, a run of the unreduced machine that follows it.

use rustc_hash::FxHashSet;

use super::canonical::fingerprint;
use super::graph::FactGraph;
use super::target::{Scratch, TargetSystem, Tidier};
use super::witness::Compared;
use crate::lts::budget::Meter;
use crate::lts::graph::{Edge, Label};
use crate::lts::search::Space;
use crate::machine::story::{Actor, Narrator, Note, Word};
use crate::machine::{Machine, Redex, Step};

/// How many states the search may try beyond one for each edge.
const DETOURS: usize = 2000;

/// A state of the unreduced machine that has followed `done` edges, by way of `redexes`.
struct PartialReplay<'p> {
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
        let mut state = self.space.root(self.start.as_ref()?, meter).ok()?;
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

    /// Whether silent steps lead to a state that has no more of them, and offers just `offer`.
    fn comes_to_rest(&self, machine: Machine, offer: &[Label], meter: &Meter) -> bool {
        let mut open = vec![machine];
        for _ in 0..DETOURS {
            let Some(machine) = open.pop() else { break };
            let mut labels: Vec<Label> = Vec::new();
            for redex in machine.redexes() {
                let mut next = machine.clone();
                let Ok(effect) = self
                    .space
                    .advance(&mut next, redex, meter, &mut Machine::fire)
                else {
                    return false;
                };
                labels.push(effect.label);
                open.extend((!effect.label.is_visible()).then_some(next));
            }
            labels.sort_unstable();
            labels.dedup();
            if labels == offer {
                return true;
            }
            open.drain(..open.len().saturating_sub(64));
        }
        false
    }

    /// The first redex of each edge of a real run whose states reduce to those along `path`.
    fn follow(
        &self,
        first: Machine,
        path: &[Edge],
        must_rest: bool,
        meter: &Meter,
    ) -> Option<Vec<Redex>> {
        let (space, frame) = (&self.space, self.start.as_ref()?.frame);
        let outline = |bytes: &[u8]| space.frames.outline(&space.program, bytes);
        let states = self.states_along(path, meter)?;
        let last = path.last().map_or(0, |edge| edge.to);
        let ends_well = |machine: Machine| match self.graph.stable_offer(last) {
            Some(offer) if offer.is_empty() => winds_down(machine),
            Some(offer) if must_rest => self.comes_to_rest(machine, &offer, meter),
            _ => !must_rest,
        };
        let mut tidier = Tidier::default();
        let mut open = vec![PartialReplay {
            machine: first,
            done: 0,
            redexes: Vec::new(),
        }];
        for _ in 0..=path.len() + DETOURS {
            let attempt = open.pop()?;
            let Some(edge) = path.get(attempt.done) else {
                match ends_well(attempt.machine) {
                    true => return Some(attempt.redexes),
                    false => continue,
                }
            };
            let [here, there] = [0, 1].map(|ahead| outline(&states[attempt.done + ahead]));
            let mut options: Vec<(u8, PartialReplay)> = Vec::new();
            for redex in attempt.machine.redexes() {
                let mut machine = attempt.machine.clone();
                let effect = space
                    .advance(&mut machine, redex, meter, &mut Machine::fire)
                    .ok()?;
                if effect.label != edge.label && effect.label != Label::TAKE {
                    continue;
                }
                let bytes = space
                    .reduce(&mut machine.clone(), frame, &mut tidier, meter)
                    .ok()?;
                let fits = effect.label == edge.label && outline(bytes) == there;
                let is_exact = fits && fingerprint(bytes) == self.keys[edge.to as usize];
                // A doomed attempt that pruning would have ended may have to run its course first.
                if fits || (effect.label == Label::TAKE && outline(bytes) == here) {
                    let next = PartialReplay {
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

    fn story(&self, path: &[Edge], must_rest: bool) -> Option<Vec<Note>> {
        let (start, meter) = (self.start.as_ref()?, &Meter::lasting(self.patience));
        let mut machine = Machine::resume(&self.space.program, start.soup.clone());
        let mut narrator = Narrator::new(&machine, &start.body);
        let mut fire = |machine: &mut Machine, redex: Redex| narrator.fire(machine, redex);
        self.space.settle(&mut machine, meter, &mut fire).ok()?;
        for redex in self.follow(machine.clone(), path, must_rest, meter)? {
            self.space
                .advance(&mut machine, redex, meter, &mut fire)
                .ok()?;
        }
        Some(abridge(narrator.notes))
    }
}

impl Compared for TargetSystem {
    fn name(&self) -> &'static str {
        self.name
    }

    fn graph(&self) -> &FactGraph {
        &self.graph
    }

    fn keeps_bisimilarity(&self) -> bool {
        self.space.keeps_bisimilarity()
    }

    fn replay(&self, path: &[Edge]) -> Option<Vec<Note>> {
        self.story(path, false)
    }

    fn replay_to_rest(&self, path: &[Edge]) -> Option<Vec<Note>> {
        self.story(path, true)
    }
}
