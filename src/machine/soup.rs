//! How threads are stored. Adding or removing one takes constant time, however much junk there is.

use super::{CodeId, Machine, RuntimeName, Shape, ThreadCode, ThreadKind};
use crate::machine::locks::{Broken, Tally};

/// Where a thread starts in `Soup::words`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Thread(u32);

impl Thread {
    pub(super) const NONE: Thread = Thread(u32::MAX);

    pub(crate) fn offset(self) -> usize {
        self.0 as usize
    }
}

const PREVIOUS: usize = 1;
const NEXT: usize = 2;
const VALUES: usize = 3;
/// Marks the code of a thread that is gone.
const GONE: u32 = 1 << 31;
/// A state with more words and names than this could overflow their numbers in a few steps.
const CAPACITY: usize = 1 << 26;

#[derive(Clone, Copy)]
struct Mailbox {
    /// The oldest output and the oldest input. Each starts a ring of threads.
    rings: [Thread; 2],
    tally: Tally,
    is_ready: bool,
}

const EMPTY: Mailbox = Mailbox {
    rings: [Thread::NONE; 2],
    tally: Tally::NONE,
    is_ready: false,
};

/// The threads of a state, without their program.
#[derive(Clone, Default)]
pub(crate) struct Soup {
    /// For each thread: its code, its two neighbours in its ring, and its values.
    words: Vec<u32>,
    /// For each width, the first of a list of gaps in `words`.
    gaps: Vec<Thread>,
    mailboxes: Vec<Mailbox>,
    /// Every channel that has a redex, and maybe some that had one.
    pub(super) ready: Vec<RuntimeName>,
    pub(super) constants: usize,
    /// The values below this are constants, or names that last as long as the program.
    pub(crate) pinned: usize,
    pub(crate) successes: usize,
    /// The lock and request properties that this state or an earlier one broke.
    pub(crate) broken: Broken,
}

impl Soup {
    pub(super) fn new(constants: usize, lasting: usize) -> Self {
        let pinned = constants + lasting;
        Soup {
            mailboxes: vec![EMPTY; pinned],
            constants,
            pinned,
            ..Soup::default()
        }
    }

    /// A soup with the same pinned names and no thread.
    pub(crate) fn emptied(&self) -> Self {
        Soup::new(self.constants, self.pinned - self.constants)
    }

    /// Becomes a copy of `other`, in the memory that it has already.
    pub(crate) fn copy(&mut self, other: &Soup) {
        self.words.clone_from(&other.words);
        self.gaps.clone_from(&other.gaps);
        self.mailboxes.clone_from(&other.mailboxes);
        self.ready.clone_from(&other.ready);
        (self.constants, self.pinned) = (other.constants, other.pinned);
        (self.successes, self.broken) = (other.successes, other.broken);
    }

    /// Makes `count` fresh names, and gives the number of the first.
    pub(crate) fn make_names(&mut self, count: usize) -> usize {
        let first = self.mailboxes.len();
        self.mailboxes.resize(first + count, EMPTY);
        first
    }

    pub(crate) fn names(&self) -> usize {
        self.mailboxes.len()
    }

    /// An offset beyond that of every thread.
    pub(crate) fn end(&self) -> usize {
        self.words.len()
    }

    /// Whether the state is too large for another step.
    pub(crate) fn is_full(&self) -> bool {
        self.words.len() + self.mailboxes.len() > CAPACITY
    }

    pub(crate) fn tally(&mut self, channel: RuntimeName) -> &mut Tally {
        &mut self.mailboxes[channel.index()].tally
    }

    pub(crate) fn has_said_no(&self, channel: RuntimeName) -> bool {
        self.mailboxes[channel.index()].tally.has_said_no
    }

    /// Takes the channel at `place` off the ready list.
    pub(super) fn retire(&mut self, place: usize) {
        let channel = self.ready.swap_remove(place);
        self.mailboxes[channel.index()].is_ready = false;
    }

    /// The next thread in the ring, which may be the first again.
    pub(super) fn after(&self, thread: Thread) -> Thread {
        Thread(self.words[thread.offset() + NEXT])
    }

    fn ring(&self, first: Thread) -> impl Iterator<Item = Thread> {
        let mut next = first;
        std::iter::from_fn(move || {
            let thread = (next != Thread::NONE).then_some(next)?;
            next = self.after(thread);
            if next == first {
                next = Thread::NONE;
            }
            Some(thread)
        })
    }
}

impl<'p> Machine<'p> {
    pub(crate) fn code_id(&self, thread: Thread) -> CodeId {
        self.soup.words[thread.offset()] & !GONE
    }

    pub(crate) fn code(&self, thread: Thread) -> &'p ThreadCode {
        self.program.code(self.code_id(thread))
    }

    pub(crate) fn value(&self, thread: Thread, place: usize) -> RuntimeName {
        RuntimeName(self.soup.words[thread.offset() + VALUES + place])
    }

    pub(crate) fn channel(&self, thread: Thread) -> RuntimeName {
        self.value(thread, 0)
    }

    pub(crate) fn values(&self, thread: Thread) -> impl Iterator<Item = RuntimeName> {
        let words = &self.soup.words[thread.offset() + VALUES..][..self.code(thread).width];
        words.iter().map(|&word| RuntimeName(word))
    }

    pub(crate) fn outputs(&self, channel: RuntimeName) -> impl Iterator<Item = Thread> {
        self.soup
            .ring(self.soup.mailboxes[channel.index()].rings[0])
    }

    pub(crate) fn inputs(&self, channel: RuntimeName) -> impl Iterator<Item = Thread> {
        self.soup
            .ring(self.soup.mailboxes[channel.index()].rings[1])
    }

    /// The threads whose offset is at least `start`, which must be that of a thread or the end.
    pub(crate) fn threads_from(&self, start: usize) -> impl Iterator<Item = Thread> {
        let within = |offset: usize| (offset < self.soup.end()).then_some(Thread(offset as u32));
        let all = std::iter::successors(within(start), move |&thread| {
            within(thread.offset() + VALUES + self.code(thread).width)
        });
        all.filter(|thread| self.soup.words[thread.offset()] & GONE == 0)
    }

    /// Adds a thread that has `value(machine, place)` at each place.
    pub(crate) fn spawn(
        &mut self,
        code: CodeId,
        mut value: impl FnMut(&Self, usize) -> RuntimeName,
    ) -> Thread {
        let width = self.program.code(code).width;
        let soup = &mut self.soup;
        let thread = match soup.gaps.get(width) {
            Some(&gap) if gap != Thread::NONE => {
                soup.gaps[width] = soup.after(gap);
                gap
            }
            _ => {
                let end = soup.end();
                soup.words.resize(end + VALUES + width, 0);
                Thread(end as u32)
            }
        };
        soup.words[thread.offset()] = code;
        for place in 0..width {
            self.soup.words[thread.offset() + VALUES + place] = value(self, place).0;
        }
        self.link(thread);
        thread
    }

    pub(crate) fn remove(&mut self, thread: Thread) {
        self.unlink(thread);
        self.recycle(thread);
    }

    /// Changes one value of a thread.
    pub(crate) fn rewrite(&mut self, thread: Thread, place: usize, value: RuntimeName) {
        self.unlink(thread);
        self.soup.words[thread.offset() + VALUES + place] = value.0;
        self.link(thread);
    }

    fn link(&mut self, thread: Thread) {
        let (code, channel) = (self.code(thread), self.channel(thread));
        let soup = &mut self.soup;
        let mailbox = &mut soup.mailboxes[channel.index()];
        let is_input = code.kind != ThreadKind::Output;
        let first = &mut mailbox.rings[usize::from(is_input)];
        let (last, next) = if *first == Thread::NONE {
            *first = thread;
            (thread, thread)
        } else {
            (Thread(soup.words[first.offset() + PREVIOUS]), *first)
        };
        soup.words[thread.offset() + PREVIOUS] = last.0;
        soup.words[thread.offset() + NEXT] = next.0;
        soup.words[last.offset() + NEXT] = thread.0;
        soup.words[next.offset() + PREVIOUS] = thread.0;
        if is_input {
            let tally = &mut mailbox.tally;
            tally.inputs += 1;
            tally.yes += u32::from(code.shape == Shape::Yes);
            tally.no += u32::from(code.shape == Shape::No);
            tally.has_said_no |= code.shape == Shape::No;
            soup.broken.watch(channel.role(), tally);
        }
        if !mailbox.is_ready && !mailbox.rings.contains(&Thread::NONE) {
            mailbox.is_ready = true;
            soup.ready.push(channel);
        }
    }

    /// Takes a thread out of its ring. Its values can be read until it is recycled.
    pub(super) fn unlink(&mut self, thread: Thread) {
        let (code, channel) = (self.code(thread), self.channel(thread));
        let soup = &mut self.soup;
        let mailbox = &mut soup.mailboxes[channel.index()];
        let is_input = code.kind != ThreadKind::Output;
        let previous = soup.words[thread.offset() + PREVIOUS];
        let next = soup.words[thread.offset() + NEXT];
        soup.words[previous as usize + NEXT] = next;
        soup.words[next as usize + PREVIOUS] = previous;
        let first = &mut mailbox.rings[usize::from(is_input)];
        if *first == thread {
            *first = if next == thread.0 {
                Thread::NONE
            } else {
                Thread(next)
            };
        }
        if is_input {
            mailbox.tally.inputs -= 1;
            mailbox.tally.yes -= u32::from(code.shape == Shape::Yes);
            mailbox.tally.no -= u32::from(code.shape == Shape::No);
        }
    }

    pub(super) fn recycle(&mut self, thread: Thread) {
        let width = self.code(thread).width;
        let soup = &mut self.soup;
        if soup.gaps.len() <= width {
            soup.gaps.resize(width + 1, Thread::NONE);
        }
        soup.words[thread.offset()] |= GONE;
        soup.words[thread.offset() + NEXT] = soup.gaps[width].0;
        soup.gaps[width] = thread;
    }
}
