//! A term in the form that the machine runs: one piece of code for each different prefix.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Shape;
use crate::pi::{Name, Role, Term};

/// A name at run time: a number, and the role of the restriction that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RuntimeName(pub(crate) u32);

impl RuntimeName {
    const ROLE_BITS: u32 = 5;

    pub(crate) fn new(index: usize, role: Role) -> Self {
        Self((index as u32) << Self::ROLE_BITS | role as u32)
    }

    pub(crate) fn index(self) -> usize {
        (self.0 >> Self::ROLE_BITS) as usize
    }

    pub(crate) fn role(self) -> Role {
        Role::ALL[(self.0 % (1 << Self::ROLE_BITS)) as usize]
    }

    /// The value of the same role whose number is higher by `offset`.
    pub(super) fn shifted(self, offset: usize) -> Self {
        Self(self.0 + ((offset as u32) << Self::ROLE_BITS))
    }

    pub(crate) fn renumbered(self, index: usize) -> Self {
        Self(self.0 % (1 << Self::ROLE_BITS)).shifted(index)
    }
}

pub(crate) type CodeId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ThreadKind {
    Output,
    Input,
    Replicated,
}

/// What a thread runs. A thread is a code and `width` values, of which the first is its channel.
pub(crate) struct ThreadCode {
    pub(crate) kind: ThreadKind,
    pub(crate) shape: Shape,
    pub(crate) arity: usize,
    pub(crate) width: usize,
    /// The input as it is written, and the names in it that the thread's values stand for.
    pub(super) source: Option<(Term, Vec<Name>)>,
    pub(super) body: Continuation,
}

/// What an input unguards.
#[derive(Default)]
pub(crate) struct Continuation {
    /// Only in a whole program: the restrictions that serve its fixed operators.
    pub(super) pinned: Vec<Name>,
    pub(super) fresh: Vec<Name>,
    pub(super) instructions: Vec<Instruction>,
}

#[derive(Clone, Copy)]
pub(super) enum NameOperand {
    Captured(u32),
    Received(u32),
    /// Counted from the body's first pinned name.
    Pinned(RuntimeName),
    /// Counted from the body's first fresh name.
    Fresh(RuntimeName),
    Constant(RuntimeName),
}

pub(super) enum Instruction {
    Succeed,
    Spawn(CodeId, Box<[NameOperand]>),
    Match(NameOperand, NameOperand, Vec<Instruction>),
    /// Matches of one name against constants, so that a router's step takes constant time.
    Switch(NameOperand, FxHashMap<RuntimeName, Vec<Instruction>>),
}

/// The code of one or more terms. Equal prefixes share theirs.
pub(crate) struct MachineProgram {
    pub(super) codes: Vec<ThreadCode>,
    pub(super) inputs: FxHashMap<Term, CodeId>,
    pub(super) outputs: FxHashMap<usize, CodeId>,
    /// The free names. Their values come before all others.
    pub(super) constants: IndexSet<Name, FxBuildHasher>,
    /// Events and `tau`s that have a binder somewhere. All others are constants everywhere.
    pub(super) rebound: FxHashSet<Name>,
    /// `no(s)`, for whoever aborts an attempt from outside.
    pub(crate) refusal: CodeId,
    /// An output without values.
    pub(crate) signal: CodeId,
}

impl MachineProgram {
    pub(crate) fn code(&self, id: CodeId) -> &ThreadCode {
        &self.codes[id as usize]
    }
}
