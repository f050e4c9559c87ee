//! Writes a target state as bytes, without its junk and with its fresh names renumbered.
//!
//! Names are numbered as a walk from the pinned names and the redexes meets them. Equal bytes
//! always mean equal states. Where threads look alike for several steps ahead the walk guesses, so
//! now and then one state is written in two ways; that costs states and changes no verdict.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};

use crate::machine::locks::Broken;
use crate::machine::{Machine, MachineProgram, RuntimeName, Soup, Thread, ThreadKind};
use crate::pi::Role;

/// 128 bits of the SHA-256 of a state's bytes.
pub(super) type Fingerprint = [u64; 2];

pub(super) fn fingerprint(bytes: &[u8]) -> Fingerprint {
    let digest = Sha256::digest(bytes);
    let (words, _) = digest.as_chunks();
    [words[0], words[1]].map(u64::from_le_bytes)
}

/// How many steps ahead the walk looks to tell threads apart.
const LOOKAHEAD: u8 = 6;
/// With more look-alikes than this, one guess orders them all.
const CAREFUL_TIES: usize = 12;
const UNMET: u32 = u32::MAX;
/// Bytes for the number of names, the number of the frame, and the flags.
const HEADER: usize = 9;

fn mix(hash: u64, more: u64) -> u64 {
    let product = u128::from(hash ^ more ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product as u64) ^ (product >> 64) as u64
}

fn write_number(bytes: &mut Vec<u8>, mut number: u32) {
    // Nearly every name takes two bytes.
    if (1 << 7..1 << 14).contains(&number) {
        return bytes.extend_from_slice(&[number as u8 | 0x80, (number >> 7) as u8]);
    }
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn read_number(bytes: &mut &[u8]) -> u32 {
    let (mut number, mut shift) = (0, 0);
    while let [byte, rest @ ..] = *bytes {
        *bytes = rest;
        number |= u32::from(byte & 0x7f) << shift;
        shift += 7;
        if *byte < 0x80 {
            break;
        }
    }
    number
}

fn header_field(bytes: &[u8], field: usize) -> usize {
    u32::from_le_bytes(bytes.as_chunks().0[field]) as usize
}

/// The threads that every state of one term has: replicated inputs with pinned names only.
/// They are stored once, and come first in each state's soup.
#[derive(Default)]
pub(super) struct Frames {
    numbers: FxHashMap<(usize, Vec<u32>, Vec<RuntimeName>), usize>,
    soups: Vec<Soup>,
    unsent: Vec<Vec<RuntimeName>>,
}

/// Which frame a soup starts with, and where its other threads begin.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    number: usize,
    pub(super) end: usize,
}

/// The pinned `right` channels of a first state that only their own `Synch` knows, in order. The
/// right operand's router has no case for their events, so nothing is ever sent on them.
fn unsent_right_channels(first: &Machine) -> Vec<RuntimeName> {
    let (mut own, mut known) = (Vec::new(), FxHashSet::default());
    for thread in first.threads_from(0) {
        let is_right = |v: &RuntimeName| v.role() == Role::Right && v.index() < first.soup.pinned;
        let channels = first.values(thread).filter(is_right);
        match (first.code(thread).kind, first.channel(thread).role()) {
            (ThreadKind::Output, Role::Next) => own.extend(channels),
            _ => known.extend(channels),
        }
    }
    own.retain(|channel| !known.contains(channel));
    own.sort_unstable();
    own
}

impl Frames {
    /// The channels on which no state with this frame ever gets a right announcement, in order.
    pub(super) fn unsent(&self, frame: Frame) -> &[RuntimeName] {
        &self.unsent[frame.number]
    }

    /// Moves the threads of a first state so that its frame comes first.
    pub(super) fn arrange(&mut self, machine: &mut Machine) -> Frame {
        let old = machine.clone();
        let is_fixed = |&thread: &Thread| {
            old.code(thread).kind == ThreadKind::Replicated
                && old.values(thread).all(|v| v.index() < old.soup.pinned)
        };
        let (fixed, others): (Vec<Thread>, Vec<Thread>) = old.threads_from(0).partition(is_fixed);
        let copy = |machine: &mut Machine, threads: &[Thread]| {
            for &thread in threads {
                machine.spawn(old.code_id(thread), |_, place| old.value(thread, place));
            }
        };
        machine.soup = old.soup.emptied();
        copy(machine, &fixed);
        let words = |&t: &Thread| {
            [old.code_id(t)]
                .into_iter()
                .chain(old.values(t).map(|v| v.0))
        };
        let unsent = unsent_right_channels(&old);
        let key = (
            old.soup.pinned,
            fixed.iter().flat_map(words).collect(),
            unsent.clone(),
        );
        let number = *self.numbers.entry(key).or_insert_with(|| {
            self.soups.push(machine.soup.clone());
            self.unsent.push(unsent);
            self.soups.len() - 1
        });
        let end = machine.soup.end();
        machine.soup.make_names(old.soup.names() - old.soup.pinned);
        machine.soup.successes = old.soup.successes;
        copy(machine, &others);
        Frame { number, end }
    }

    /// Makes `machine` the state that `bytes` describe.
    pub(super) fn read(&self, bytes: &[u8], machine: &mut Machine) -> Frame {
        let number = header_field(bytes, 1);
        machine.soup.copy(&self.soups[number]);
        let end = machine.soup.end();
        machine.soup.make_names(header_field(bytes, 0));
        machine.soup.successes = usize::from(bytes[HEADER - 1] & 1);
        machine.soup.broken = Broken(bytes[HEADER - 1] >> 1);
        let mut rest = &bytes[HEADER..];
        while let Some(code) = read_number(&mut rest).checked_sub(1) {
            machine.spawn(code, |_, _| RuntimeName(read_number(&mut rest)));
        }
        while !rest.is_empty() {
            machine
                .soup
                .tally(RuntimeName(read_number(&mut rest)))
                .has_said_no = true;
        }
        Frame { number, end }
    }

    /// A summary of a state that neither junk nor a guess of the walk affects.
    pub(super) fn outline(&self, program: &MachineProgram, bytes: &[u8]) -> impl Eq + Hash + use<> {
        let mut machine = Machine::resume(program, Soup::default());
        let frame = self.read(bytes, &mut machine);
        let keep = Keep {
            junk: false,
            history: false,
        };
        self.read(Writer::default().write(&machine, frame, keep), &mut machine);
        let blur = |value: RuntimeName| match value.role() {
            _ if value.index() < machine.soup.pinned => value,
            // A chain that has lost its start as junk ends in `syn`; one pruned bare, in `right`.
            Role::Right => RuntimeName::new(0, Role::Syn),
            _ => value.renumbered(0),
        };
        let mut threads: Vec<u64> = (machine.threads_from(frame.end))
            .map(|t| {
                (
                    machine.code_id(t),
                    Vec::from_iter(machine.values(t).map(blur)),
                )
            })
            .map(|thread| FxBuildHasher.hash_one(thread))
            .collect();
        threads.sort_unstable();
        (bytes[HEADER - 1], threads)
    }
}

/// What to keep of a state besides its live threads.
#[derive(Clone, Copy)]
pub(super) struct Keep {
    pub(super) junk: bool,
    /// Which locks have said no.
    pub(super) history: bool,
}

#[derive(Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
    frame_end: usize,
    /// The new number of each name.
    numbers: Vec<u32>,
    /// The fresh names, in the order in which they were met.
    met: Vec<RuntimeName>,
    /// How many of those have had their threads written.
    visited: usize,
    is_written: Vec<bool>,
    group: Vec<(u64, Thread)>,
    /// Threads that looked like others when they were met.
    ties: Vec<(u64, Thread)>,
    looks: FxHashMap<(RuntimeName, u8), u64>,
}

impl Writer {
    /// Forgets the last walk. Only pinned names have numbers now.
    pub(super) fn reset(&mut self, machine: &Machine, frame: Frame) {
        self.frame_end = frame.end;
        self.numbers.clear();
        self.numbers.extend(0..machine.soup.pinned as u32);
        self.numbers.resize(machine.soup.names(), UNMET);
        self.looks.clear();
    }

    pub(super) fn write(&mut self, machine: &Machine, frame: Frame, keep: Keep) -> &[u8] {
        self.reset(machine, frame);
        self.met.clear();
        self.visited = 0;
        self.is_written.clear();
        self.is_written.resize(machine.soup.end(), false);
        self.bytes.clear();
        self.bytes.resize(HEADER, 0);

        for index in 0..machine.soup.pinned {
            self.visit(machine, RuntimeName::new(index, Role::Event));
        }
        self.finish(machine, []);
        self.finish(machine, machine.redexes().map(|redex| redex.output));
        if keep.junk {
            self.finish(machine, machine.threads_from(frame.end));
        }
        write_number(&mut self.bytes, 0);
        if keep.history {
            for &name in &self.met {
                if name.role() == Role::Lock && machine.soup.has_said_no(name) {
                    let number = self.numbers[name.index()] as usize;
                    write_number(&mut self.bytes, name.renumbered(number).0);
                }
            }
        }
        self.bytes[..4].copy_from_slice(&(self.met.len() as u32).to_le_bytes());
        self.bytes[4..8].copy_from_slice(&(frame.number as u32).to_le_bytes());
        self.bytes[HEADER - 1] = u8::from(machine.soup.successes > 0) | machine.soup.broken.0 << 1;
        &self.bytes
    }

    /// Writes `roots`, and every thread that what has been written could wake.
    fn finish(&mut self, machine: &Machine, roots: impl IntoIterator<Item = Thread>) {
        let unwritten = roots.into_iter().filter(|t| !self.is_written[t.offset()]);
        self.ties.extend(unwritten.map(|thread| (0, thread)));
        loop {
            while let Some(&name) = self.met.get(self.visited) {
                self.visited += 1;
                self.visit(machine, name);
            }
            self.ties.retain(|(_, t)| !self.is_written[t.offset()]);
            if self.ties.is_empty() {
                return;
            }
            self.break_ties(machine);
        }
    }

    fn visit(&mut self, machine: &Machine, channel: RuntimeName) {
        let mut group = std::mem::take(&mut self.group);
        let threads = machine.outputs(channel).chain(machine.inputs(channel));
        let is_due = |t: &Thread| t.offset() >= self.frame_end && !self.is_written[t.offset()];
        group.extend(threads.filter(is_due).map(|thread| (0, thread)));
        if let [(_, only)] = group[..] {
            self.thread(machine, only);
        } else if !group.is_empty() {
            self.sort(machine, &mut group, 0);
            for alike in group.chunk_by(|a, b| a.0 == b.0) {
                match alike {
                    [(_, only)] => self.thread(machine, *only),
                    _ => self.ties.extend(alike),
                }
            }
        }
        group.clear();
        self.group = group;
    }

    /// Writes at least one of the ties.
    fn break_ties(&mut self, machine: &Machine) {
        let mut ties = std::mem::take(&mut self.ties);
        ties.sort_unstable_by_key(|(_, thread)| thread.offset());
        ties.dedup_by_key(|(_, thread)| *thread);
        self.looks.clear();
        let written = self.bytes.len();
        for depth in 1..=LOOKAHEAD {
            self.sort(machine, &mut ties, depth);
            for alike in ties.chunk_by(|a, b| a.0 == b.0) {
                if let [(_, only)] = alike {
                    self.thread(machine, *only);
                }
            }
            if self.bytes.len() > written {
                break;
            }
        }
        if self.bytes.len() == written {
            let guessed = if ties.len() > CAREFUL_TIES {
                ties.len()
            } else {
                1
            };
            for &(_, thread) in &ties[..guessed] {
                self.thread(machine, thread);
            }
        }
        self.ties = ties;
    }

    fn sort(&mut self, machine: &Machine, threads: &mut [(u64, Thread)], depth: u8) {
        for (look, thread) in threads.iter_mut() {
            *look = self.look_of_thread(machine, *thread, depth);
        }
        threads.sort_unstable_by_key(|&(look, _)| look);
    }

    fn look_of_thread(&mut self, machine: &Machine, thread: Thread, depth: u8) -> u64 {
        let code = mix(0, machine.code_id(thread).into());
        (machine.values(thread)).fold(code, |hash, v| mix(hash, self.look(machine, v, depth)))
    }

    /// A hash of a name's number or, if it has none, of what waits on it, `depth` steps ahead.
    pub(super) fn look(&mut self, machine: &Machine, name: RuntimeName, depth: u8) -> u64 {
        let role = (name.role() as u64) << 32;
        let number = self.numbers[name.index()];
        if number != UNMET || depth == 0 {
            return role | u64::from(number);
        }
        if let Some(&known) = self.looks.get(&(name, depth)) {
            return known;
        }
        let threads = machine.outputs(name).chain(machine.inputs(name));
        let looks = threads.map(|thread| self.look_of_thread(machine, thread, depth - 1));
        let look = mix(role, looks.fold(0, u64::wrapping_add));
        self.looks.insert((name, depth), look);
        look
    }

    fn thread(&mut self, machine: &Machine, thread: Thread) {
        self.is_written[thread.offset()] = true;
        write_number(&mut self.bytes, machine.code_id(thread) + 1);
        for value in machine.values(thread) {
            let number = &mut self.numbers[value.index()];
            if *number == UNMET {
                *number = (machine.soup.pinned + self.met.len()) as u32;
                self.met.push(value);
            }
            write_number(&mut self.bytes, value.renumbered(*number as usize).0);
        }
    }
}
