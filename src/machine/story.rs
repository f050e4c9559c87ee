//! Tells a run in the protocol's words.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::cast::SourcePlace;
use super::{Continuation, Machine, Redex, RuntimeName, Shape, Step, Thread, ThreadKind};
use crate::csp::Action;
use crate::encoding::reserved::{ACT, C, L, LL};
use crate::pi::{Name, Role};

/// Who acts. Sums and pairs own a lock each, and are numbered together as they appear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Actor {
    /// The process as a whole, for steps that involve no lock.
    Process,
    /// One execution of a choice among prefixes.
    Sum(usize),
    /// A left and a right announcement of one event, with their combined lock.
    Pair(usize),
    /// The outer layer.
    Coordinator,
}

impl Display for Actor {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Actor::Process => f.write_str("the process"),
            Actor::Sum(number) => write!(f, "sum {number}"),
            Actor::Pair(number) => write!(f, "pair {number}"),
            Actor::Coordinator => f.write_str("the coordinator"),
        }
    }
}

/// What kind of thing happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Word {
    /// A sum or a pair offers events.
    Announced,
    /// An attempt asks for a lock.
    Requested,
    /// A pair gets a lock.
    LockTaken,
    /// A lock says no.
    Aborted,
    /// A lock is given back.
    Released,
    /// The coordinator gets a lock, so the event happens.
    Committed,
    /// The owner of a lock learns that its event has happened.
    Confirmed,
    /// An internal choice is made.
    Chose,
    /// A recursive definition is called.
    Unfolded,
    /// `DIV` takes a step.
    Diverged,
    /// `SUCCESS` is unguarded.
    Succeeded,
    /// A transition of the source.
    Performed,
    /// A raw reduction.
    Reduced,
}

impl Display for Word {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Word::LockTaken => f.pad("lock taken"),
            word => f.pad(&format!("{word:?}").to_lowercase()),
        }
    }
}

fn as_text<S: serde::Serializer>(value: &impl Display, out: S) -> Result<S::Ok, S::Error> {
    out.collect_str(value)
}

fn as_name<S: serde::Serializer>(name: &Option<Arc<str>>, out: S) -> Result<S::Ok, S::Error> {
    name.as_deref().serialize(out)
}

/// One thing that happened: a message from one actor to another, or to itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// How many reductions had been made.
    pub step: usize,
    /// What kind of thing happened.
    #[serde(serialize_with = "as_text")]
    pub word: Word,
    /// The sender.
    #[serde(serialize_with = "as_text")]
    pub from: Actor,
    /// The receiver.
    #[serde(serialize_with = "as_text")]
    pub to: Actor,
    /// The events, or whatever else the note is about.
    pub subject: String,
    /// For a pair's announcement, the left and the right that it combines.
    #[serde(skip)]
    pub(crate) parts: Option<[Actor; 2]>,
    /// For a sum's announcement, where the sum runs.
    #[serde(skip)]
    pub(super) origin: Option<SourcePlace>,
    /// What the model calls the sender and the receiver, if that is known.
    #[serde(serialize_with = "as_name", skip_serializing_if = "Option::is_none")]
    pub(super) from_name: Option<Arc<str>>,
    #[serde(serialize_with = "as_name", skip_serializing_if = "Option::is_none")]
    pub(super) to_name: Option<Arc<str>>,
}

impl Note {
    pub(crate) fn of_process(step: usize, word: Word, subject: impl Into<String>) -> Self {
        Note {
            step,
            word,
            from: Actor::Process,
            to: Actor::Process,
            subject: subject.into(),
            parts: None,
            origin: None,
            from_name: None,
            to_name: None,
        }
    }

    /// The sender and the receiver, each with its name.
    pub(crate) fn parties(&self) -> [(Actor, String); 2] {
        [(self.from, &self.from_name), (self.to, &self.to_name)].map(|(actor, name)| {
            let name = name.as_deref();
            (actor, name.map_or_else(|| actor.to_string(), str::to_owned))
        })
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let ([(_, from), (_, to)], subject) = (self.parties(), &self.subject);
        write!(f, "{:10}  ", self.word)?;
        match (self.word, self.parts) {
            (Word::Announced, Some([left, right])) if self.from_name.is_none() => {
                write!(f, "{from} offers {subject}, for {left} and {right}")
            }
            (Word::Announced, _) => write!(f, "{from} offers {subject}"),
            (Word::Requested, _) => write!(f, "{from} asks {to} for its lock, for {subject}"),
            (Word::LockTaken, _) => write!(f, "{to} holds the lock of {from}, for {subject}"),
            (Word::Aborted, _) => write!(f, "{to} gives up {subject}, since {from} says no"),
            (Word::Released, _) => write!(f, "{to} has its lock back, without {subject}"),
            (Word::Committed, _) if self.from != Actor::Process => {
                write!(f, "{subject}, offered by {from}")
            }
            (Word::Confirmed, _) => write!(f, "{to} learns that {subject} has happened"),
            _ => f.write_str(subject),
        }
    }
}

/// Makes reductions, and notes what they mean.
pub(crate) struct Narrator {
    pub(crate) notes: Vec<Note>,
    /// Whether to note each raw reduction too.
    pub(crate) is_raw: bool,
    steps: usize,
    /// What each value is called in the term.
    names: Vec<Name>,
    /// For each lock its owner, and for each verdict channel the owner of its announcement.
    owners: FxHashMap<RuntimeName, Actor>,
    /// For a verdict channel, and for the lock of a pair, the announced event.
    events: FxHashMap<RuntimeName, RuntimeName>,
    /// Who took each lock last, and so sends its verdict.
    holders: FxHashMap<Actor, Actor>,
    /// For each channel `act`, where its sums run, and whether a call there is still to name it.
    sites: FxHashMap<RuntimeName, (SourcePlace, bool)>,
    actors: usize,
    successes: usize,
}

/// The values of those among `names` that are `act`, if the first name has the number `first`.
fn channels_act(names: &[Name], first: usize) -> impl Iterator<Item = RuntimeName> {
    let acts = (first..).zip(names).filter(|(_, name)| **name == ACT);
    acts.map(|(index, _)| RuntimeName::new(index, Role::Announcement))
}

impl Narrator {
    /// Starts the story of `machine`, which is the first state of `start`.
    pub(crate) fn new(machine: &Machine, start: &Continuation) -> Self {
        let constants = machine.program.constants.iter();
        let constants = constants.take(machine.soup.constants);
        let names = constants.chain(&start.pinned).chain(&start.fresh);
        let acts = channels_act(&start.pinned, machine.soup.constants);
        let site = |operand: usize| SourcePlace {
            operand,
            definition: None,
        };
        let mut narrator = Narrator {
            sites: acts.zip((0..).map(|n| (site(n), false))).collect(),
            notes: Vec::new(),
            is_raw: false,
            steps: 0,
            names: names.cloned().collect(),
            owners: FxHashMap::default(),
            events: FxHashMap::default(),
            holders: FxHashMap::default(),
            actors: 0,
            successes: 0,
        };
        narrator.unguarded(machine, machine.threads_from(0), None);
        narrator
    }

    pub(crate) fn fire(&mut self, machine: &mut Machine, redex: Redex) {
        self.steps += 1;
        if self.is_raw {
            self.raw(machine, redex);
        }
        self.consumed(machine, redex);
        let code = machine.code(redex.input);
        let left = machine
            .lookup(redex.input, &LL)
            .filter(|_| code.shape == Shape::Link);
        let parts = left.map(|left| [left, machine.value(redex.output, 2)].map(|l| self.owner(l)));
        self.place_operators(machine, redex);
        self.names.extend_from_slice(&code.body.fresh);
        machine.fire(redex);
        self.unguarded(machine, machine.spawned.iter().copied(), parts);
    }

    /// The operators that `redex` starts stand where it does.
    fn place_operators(&mut self, machine: &Machine, redex: Redex) {
        let channel = machine.channel(redex.input);
        let is_call = channel.role() == Role::Recursion;
        let carried = machine.values(redex.output).nth(1).filter(|_| is_call);
        let act = carried.or_else(|| machine.lookup(redex.input, &ACT));
        let definition = is_call.then(|| self.definition(channel));
        let Some((origin, is_unnamed)) = act.and_then(|act| self.sites.get_mut(&act)) else {
            return;
        };
        if let Some(definition) = definition.filter(|_| *is_unnamed) {
            (origin.definition, *is_unnamed) = (Some(definition.into()), false);
        }
        let site = (origin.clone(), true);
        let acts = channels_act(&machine.code(redex.input).body.fresh, self.names.len());
        self.sites.extend(acts.map(|act| (act, site.clone())));
    }

    fn definition(&self, channel: RuntimeName) -> String {
        let name = self.names[channel.index()].to_string();
        let name = name.trim_start_matches("rec:");
        name.replace(char::is_control, "\u{fffd}")
    }

    fn owner(&self, name: RuntimeName) -> Actor {
        self.owners.get(&name).copied().unwrap_or(Actor::Process)
    }

    fn event(&self, label: Option<RuntimeName>) -> String {
        match label.map(|label| &self.names[label.index()]) {
            Some(Name::Event(event)) => event.spell(),
            _ => Action::Tau.spell(),
        }
    }

    /// Who made `test`, and for which event.
    fn asker(&self, machine: &Machine, test: Thread) -> (Actor, Option<RuntimeName>) {
        let tester = machine.tester(test);
        match tester.and_then(|tester| machine.lookup(tester, &C)) {
            Some(event) => (Actor::Coordinator, Some(event)),
            None => match tester.and_then(|tester| machine.lookup(tester, &L)) {
                Some(lock) => (self.owner(lock), self.events.get(&lock).copied()),
                None => (Actor::Process, None),
            },
        }
    }

    fn message(&mut self, word: Word, from: Actor, to: Actor, event: Option<RuntimeName>) {
        let note = Note::of_process(self.steps, word, self.event(event));
        self.notes.push(Note { from, to, ..note });
    }

    fn remark(&mut self, word: Word, subject: impl Into<String>) {
        self.notes.push(Note::of_process(self.steps, word, subject));
    }

    fn raw(&mut self, machine: &Machine, redex: Redex) {
        let spelt = |value: RuntimeName| match machine.constant(value) {
            Some(Name::Event(_)) => format!("ev:{}", self.event(Some(value))),
            Some(name) => name.to_string(),
            None => {
                let name = self.names[value.index()].to_string();
                format!("{}#{}", name.escape_debug(), value.index()).replace("\\'", "'")
            }
        };
        let values: Vec<String> = machine.values(redex.output).map(spelt).collect();
        let star = match machine.code(redex.input).kind {
            ThreadKind::Replicated => "*",
            _ => "",
        };
        let (channel, values) = (&values[0], values[1..].join(","));
        self.remark(
            Word::Reduced,
            format!("{channel}<{values}> | {star}{channel}(..)"),
        );
    }

    fn consumed(&mut self, machine: &Machine, redex: Redex) {
        let channel = machine.channel(redex.input);
        let owner = self.owner(channel);
        match (
            machine.classify(redex),
            channel.role(),
            machine.code(redex.input).shape,
        ) {
            (step, Role::Lock, Shape::Yes | Shape::No) => {
                let (asker, event) = self.asker(machine, redex.output);
                let word = match step {
                    Step::Commit(_) => Word::Committed,
                    Step::Take => Word::LockTaken,
                    _ => Word::Aborted,
                };
                if word != Word::Aborted {
                    self.holders.insert(owner, asker);
                }
                self.message(word, owner, asker, event);
            }
            (_, Role::Verdict, shape @ (Shape::Yes | Shape::No)) => {
                let word = if shape == Shape::Yes {
                    Word::Confirmed
                } else {
                    Word::Released
                };
                let holder = self.holders.get(&owner).copied().unwrap_or(Actor::Process);
                self.message(word, holder, owner, self.events.get(&channel).copied());
            }
            (Step::Choose, ..) => {
                let is_left = machine.inputs(channel).next() == Some(redex.input);
                let side = if is_left { "left" } else { "right" };
                self.remark(
                    Word::Chose,
                    format!("the {side} side of an internal choice"),
                );
            }
            (Step::Diverge, ..) => self.remark(Word::Diverged, "one step of DIV"),
            (Step::Unfold { .. }, ..) => self.remark(Word::Unfolded, self.definition(channel)),
            _ => {}
        }
    }

    fn unguarded(
        &mut self,
        machine: &Machine,
        threads: impl Iterator<Item = Thread>,
        parts: Option<[Actor; 2]>,
    ) {
        // Where in the notes each new sum's announcement is.
        let mut announced: FxHashMap<RuntimeName, usize> = FxHashMap::default();
        for output in threads.filter(|&thread| machine.code(thread).kind == ThreadKind::Output) {
            let values: smallvec::SmallVec<[RuntimeName; 5]> = machine.values(output).collect();
            match (values[0].role(), &values[1..]) {
                (Role::Lock, _) => {
                    let (asker, event) = self.asker(machine, output);
                    self.message(Word::Requested, asker, self.owner(values[0]), event);
                }
                (Role::Announcement, &[event, _, lock, verdict])
                    if !self.events.contains_key(&verdict) =>
                {
                    if let Some(&place) = announced.get(&lock) {
                        let further = format!(", {}", self.event(Some(event)));
                        self.notes[place].subject += &further;
                    } else {
                        self.actors += 1;
                        let actor =
                            parts.map_or(Actor::Sum(self.actors), |_| Actor::Pair(self.actors));
                        let place = self.notes.len();
                        self.message(Word::Announced, actor, actor, Some(event));
                        let site = self.sites.get(&values[0]).filter(|_| parts.is_none());
                        self.notes[place].origin = site.map(|(origin, _)| origin.clone());
                        self.notes[place].parts = parts;
                        announced.insert(lock, place);
                        self.owners.insert(lock, actor);
                        self.events.insert(lock, event);
                    }
                    self.owners.insert(verdict, self.owner(lock));
                    self.events.insert(verdict, event);
                }
                _ => {}
            }
        }
        if self.successes == 0 && machine.soup.successes > 0 {
            self.remark(Word::Succeeded, "SUCCESS is unguarded");
        }
        self.successes = machine.soup.successes;
    }
}
