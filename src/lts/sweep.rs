//! Searches a system beside an observer, shortest traces first, until the observer objects.
//!
//! A *level* is all states whose shortest trace has one length, so internal steps stay in their
//! level or go back, and a cycle of them lies within one. Each batch of a level is expanded on all
//! cores and merged in order, so that nothing depends on the cores.

use rayon::prelude::*;

use super::budget::{Budget, Limit, Meter};
use super::graph::{Edge, Graph, Label, State};
use super::observer::{Finding, Matter, Memory, Observer, Path, Reaction, Stance, Watch};
use super::store::{GROUP, Store};
use super::system::{Packed, System};

const MOST_BATCH: usize = 1 << 13;
/// A batch of states with many or wide successors is cut down to about this many words of them.
const BATCH_WORDS: usize = 1 << 19;
/// How many parts of a batch the cores share, and the fewest words that are worth a part.
const PARTS: usize = 64;
const PART_WORDS: usize = 1 << 9;
const UNKNOWN: State = State::MAX;
const WAITING: u32 = u32::MAX;

/// A successor that the merge has to hear of.
struct Find {
    from: State,
    /// Its number, if it was known when the batch began.
    known: State,
    /// Where its words begin in the harvest.
    start: u32,
    is_internal: bool,
}

/// What a part of a batch leads to.
#[derive(Default)]
struct Harvest {
    words: Vec<u64>,
    finds: Vec<Find>,
    forbidden: Option<(State, Label, Packed)>,
    /// What ended the part early.
    end: Option<Result<(State, Matter), Limit>>,
}

struct Sweep<'a, S, O> {
    system: &'a S,
    observer: &'a mut O,
    watch: Watch,
    budget: Budget<'a>,
    meter: Meter,
    /// The words of a state of the system. The observer's memory comes after them.
    width: usize,
    store: Store,
    parents: Vec<State>,
    /// When each state is expanded, counted over all levels; or that it is `WAITING` for the next.
    turns: Vec<u32>,
    first_turn: u32,
    level: Vec<State>,
    waiting: Vec<State>,
    /// The internal steps within the level, by places in it, in order.
    internal: Vec<[u32; 2]>,
    /// A refusal or divergence later in the level would have a shorter trace than this.
    forbidden: Option<(State, Label, Packed)>,
}

impl<S: System, O: Observer> Sweep<'_, S, O> {
    fn parts(&self, state: State) -> (&[u64], Memory) {
        let (own, memory) = self.store.get(state).split_at(self.width);
        (own, memory.first().map_or(0, |&word| word as Memory))
    }

    fn after(&self, memory: Memory, label: Label) -> Reaction {
        match label.is_visible() {
            true => self.observer.after(memory, label),
            false => Reaction::Follows(memory),
        }
    }

    /// Adds the successors of one state to `harvest`.
    fn expand(
        &self,
        from: State,
        scratch: &mut S::Scratch,
        offer: &mut Vec<Label>,
        harvest: &mut Harvest,
    ) -> Result<Option<Matter>, Limit> {
        let (state, memory) = self.parts(from);
        match self.observer.stance(memory) {
            Stance::Watches => {}
            Stance::AllowsAll => return Ok(None),
            Stance::HasArrived => return Ok(Some(Matter::Arrived)),
        }
        offer.clear();
        self.system
            .successors(state, scratch, &self.meter, |label, next| {
                offer.push(label);
                match self.after(memory, label) {
                    Reaction::Follows(later) => {
                        let (start, is_internal) =
                            (harvest.words.len() as u32, !label.is_visible());
                        harvest.finds.push(Find {
                            from,
                            known: UNKNOWN,
                            start,
                            is_internal,
                        });
                        next.iter().for_each(|&word| harvest.words.push(word));
                        if O::REMEMBERS {
                            harvest.words.push(later.into());
                        }
                    }
                    Reaction::Ignores => {}
                    Reaction::Forbids => drop(
                        harvest
                            .forbidden
                            .get_or_insert_with(|| (from, label, next.into())),
                    ),
                }
            })?;
        if !self.watch.refusals {
            return Ok(None);
        }
        if offer.contains(&self.watch.tick) {
            offer.retain(|&label| label == self.watch.tick);
        }
        if offer.iter().any(|label| !label.is_visible()) || self.observer.accepts(memory, offer) {
            return Ok(None);
        }
        offer.sort_unstable();
        offer.dedup();
        Ok(Some(Matter::Offers(offer.clone())))
    }

    fn words<'h>(&self, words: &'h [u64], find: &Find) -> &'h [u64] {
        &words[find.start as usize..][..self.width + usize::from(O::REMEMBERS)]
    }

    fn harvest(&self, scratch: &mut S::Scratch, states: &[State]) -> Harvest {
        let (mut harvest, mut offer) = (Harvest::default(), Vec::new());
        let mut expand = |&state: &State| {
            let matter = self.expand(state, scratch, &mut offer, &mut harvest);
            matter.map(|matter| Some((state, matter?))).transpose()
        };
        let end =
            (self.meter.check().err().map(Err)).or_else(|| states.iter().find_map(&mut expand));
        harvest.end = end;
        for group in harvest.finds.chunks_mut(GROUP) {
            let states = group.iter().map(|find| self.words(&harvest.words, find));
            self.store.fetch_places(states.clone());
            self.store.fetch_likely(states);
            for find in group {
                let known = self.store.find(self.words(&harvest.words, find));
                find.known = known.unwrap_or(UNKNOWN);
            }
        }
        let is_due = |state: State| self.watch.divergence || self.turns[state as usize] == WAITING;
        (harvest.finds)
            .retain(|find| find.known == UNKNOWN || (find.is_internal && is_due(find.known)));
        harvest
    }

    fn enqueue(&mut self, state: State) {
        self.turns[state as usize] = self.first_turn + self.level.len() as u32;
        self.level.push(state);
    }

    fn merge(&mut self, harvest: &Harvest) -> Result<(), Limit> {
        for (count, find) in harvest.finds.iter().enumerate() {
            if count.is_multiple_of(GROUP) {
                let group = harvest.finds[count..].iter().take(GROUP);
                self.store
                    .fetch_places(group.map(|find| self.words(&harvest.words, find)));
            }
            let (state, is_new) = match find.known {
                UNKNOWN => self.store.insert(self.words(&harvest.words, find)),
                known => (known, false),
            };
            if is_new {
                self.parents.push(find.from);
                self.turns.push(WAITING);
                self.waiting.extend((!find.is_internal).then_some(state));
                if self.store.len() > self.budget.max_states {
                    return Err(Limit::States);
                }
            }
            if find.is_internal {
                if self.turns[state as usize] == WAITING {
                    self.parents[state as usize] = find.from;
                    self.enqueue(state);
                }
                let place = |state: State| self.turns[state as usize].checked_sub(self.first_turn);
                if let (true, Some(from), Some(to)) =
                    (self.watch.divergence, place(find.from), place(state))
                {
                    self.internal.push([from, to]);
                }
            }
        }
        Ok(())
    }

    /// A state of the level on a cycle of internal steps, among those that are merged.
    fn divergence(&self) -> Option<(State, Matter)> {
        if self.internal.iter().all(|[from, to]| from < to) {
            return None;
        }
        let mut rest = &self.internal[..];
        let graph = Graph::of_edges((0..self.level.len() as u32).map(|place| {
            let count = rest.iter().take_while(|[from, _]| *from == place).count();
            let own = rest.split_off(..count).unwrap_or_default().iter();
            own.map(|&[_, to]| Edge {
                label: Label::TAU,
                to,
            })
            .collect()
        }));
        let knots = graph.internal_components();
        let (place, cycle) =
            (graph.states()).find_map(|s| Some((s, graph.internal_cycle(s, &knots)?)))?;
        let step = |edge: Edge| {
            (
                Label::TAU,
                self.parts(self.level[edge.to as usize]).0.into(),
            )
        };
        Some((
            self.level[place as usize],
            Matter::Cycle(cycle.into_iter().map(step).collect()),
        ))
    }

    /// Expands the whole level, which grows meanwhile, or finds something in it.
    fn work_off_level(
        &mut self,
        scratch: &mut S::Scratch,
        pace: &mut Pace,
    ) -> Result<Option<(State, Matter)>, Limit> {
        let (mut done, mut next_look) = (0, 1 << 10);
        while done < self.level.len() {
            let end = self.level.len().min(done + pace.batch);
            if O::REMEMBERS {
                for place in done..end {
                    let (_, memory) = self.parts(self.level[place]);
                    self.observer.prepare(memory, &self.meter)?;
                }
            }
            let batch = &self.level[done..end];
            let harvests: Vec<Harvest> = match batch.len() <= pace.part {
                true => vec![self.harvest(scratch, batch)],
                false => (batch.par_chunks(pace.part))
                    .map_init(S::Scratch::default, |scratch, part| {
                        self.harvest(scratch, part)
                    })
                    .collect(),
            };
            pace.adapt(batch.len(), harvests.iter().map(|h| h.words.len()).sum());
            for mut harvest in harvests {
                self.forbidden = self.forbidden.take().or(harvest.forbidden.take());
                let merged = self.merge(&harvest);
                if let Some(end) = harvest.end {
                    return end.map(Some);
                }
                merged?;
                if self.forbidden.is_some() && !self.watch.refusals && !self.watch.divergence {
                    return Ok(None);
                }
            }
            done = end;
            (self.budget.progress)("the search", self.store.len());
            // A level may be endless, so it is looked at whenever it has doubled.
            if done >= next_look && done < self.level.len() {
                next_look = 2 * done;
                if let found @ Some(_) = self.divergence() {
                    return Ok(found);
                }
            }
        }
        Ok(self.divergence())
    }

    fn run(&mut self) -> Result<Finding, Limit> {
        let (mut scratch, mut pace) = (S::Scratch::default(), Pace { batch: 1, part: 1 });
        loop {
            let found = self.work_off_level(&mut scratch, &mut pace);
            if let Ok(Some((state, matter))) = found {
                return self.finding(state, matter);
            }
            if let Some((state, label, next)) = self.forbidden.take() {
                let mut finding = self.finding(state, Matter::Forbidden)?;
                finding.path.push((label, next));
                return Ok(finding);
            }
            if found.as_ref().is_err_and(|&limit| limit == Limit::States)
                && let Some((state, matter)) = self.divergence()
            {
                return self.finding(state, matter);
            }
            found?;
            let first = self.level[0];
            self.first_turn += self.level.len() as u32;
            self.level.clear();
            self.internal.clear();
            for state in std::mem::take(&mut self.waiting) {
                if self.turns[state as usize] == WAITING {
                    self.enqueue(state);
                }
            }
            if self.level.is_empty() {
                return self.finding(first, Matter::Exhausted);
            }
        }
    }

    /// Labels are not stored, so the steps back to the start are looked for again.
    fn finding(&self, last: State, matter: Matter) -> Result<Finding, Limit> {
        let (mut path, mut scratch) = (Path::new(), S::Scratch::default());
        let (mut child, meter) = (last, Meter::unlimited());
        while child != 0 {
            let parent = self.parents[child as usize];
            let ((from, before), (to, after)) = (self.parts(parent), self.parts(child));
            let mut least = Label(u32::MAX);
            self.system
                .successors(from, &mut scratch, &meter, |label, next| {
                    if next == to
                        && matches!(self.after(before, label), Reaction::Follows(m) if m == after)
                    {
                        least = least.min(label);
                    }
                })?;
            path.push((least, to.into()));
            child = parent;
        }
        path.reverse();
        let (_, memory) = self.parts(last);
        Ok(Finding {
            path,
            matter,
            memory,
        })
    }
}

/// How many states make a batch, and a part of one.
struct Pace {
    batch: usize,
    part: usize,
}

impl Pace {
    fn adapt(&mut self, states: usize, words: usize) {
        let each = words / states + 1;
        self.batch = (BATCH_WORDS / each).clamp(1, MOST_BATCH.min(4 * self.batch));
        self.part = (self.batch / PARTS).max(PART_WORDS / each).max(1);
    }
}

/// What the search came to, and how many states it had found.
pub(crate) fn sweep<S: System, O: Observer>(
    system: &S,
    observer: &mut O,
    watch: Watch,
    budget: Budget,
) -> (Result<Finding, Limit>, usize) {
    let mut start = system.start().to_vec();
    let width = start.len();
    start.extend(O::REMEMBERS.then_some(0));
    let mut store = Store::new(start.len());
    store.insert(&start);
    let mut sweep = Sweep {
        system,
        observer,
        watch,
        budget,
        meter: budget.meter(),
        width,
        store,
        parents: vec![0],
        turns: vec![0],
        first_turn: 0,
        level: vec![0],
        waiting: Vec::new(),
        internal: Vec::new(),
        forbidden: None,
    };
    (sweep.run(), sweep.store.len())
}
