//! The steps from one state, as changes to it. Few of an operand's steps survive the operators
//! above it, so a change is only described, and is made once it is known to.

use super::layout::BitField;
use super::tree::{Location, NodeId};
use crate::lts::graph::{Label, State};
use crate::process::rules::Labelled;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) enum Effect {
    Flip {
        word: u32,
        bits: u64,
    },
    /// Clears the bits of a slot's formats, but for those of one format.
    Clear {
        slot: NodeId,
        kept: Option<u32>,
    },
    /// Takes the internal steps of a `chase` in these vectors.
    Settle {
        node: NodeId,
        chase: u32,
        /// Whether it had none before the move.
        was_stable: bool,
    },
    /// Changes nothing, but tells a replay that a member of these vectors takes part.
    Port {
        node: NodeId,
        member: u32,
        label: Label,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub label: Label,
    /// What the part that makes the move becomes as a whole, if its parent has to know.
    pub exit: Option<Location>,
    /// Most moves flip bits of one word, and do nothing else.
    pub word: u32,
    pub bits: u64,
    /// The head of the list of its other effects.
    more: u32,
}

impl Labelled for Move {
    #[inline]
    fn label(&self) -> Label {
        self.label
    }

    #[inline]
    fn relabelled(self, label: Label) -> Self {
        Move { label, ..self }
    }
}

impl Move {
    /// One that changes nothing.
    #[inline]
    pub fn new(label: Label) -> Self {
        Move {
            label,
            exit: None,
            word: 0,
            bits: 0,
            more: NONE,
        }
    }

    #[inline]
    pub fn is_simple(&self) -> bool {
        self.more == NONE
    }
}

enum ListCell {
    One(Effect),
    /// The head of another list.
    All(u32),
}

/// Lists of effects, which share their tails.
#[derive(Default)]
pub(super) struct Effects(Vec<(ListCell, u32)>);

impl Effects {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn push(&mut self, step: &mut Move, cell: ListCell) {
        let head = self.0.len() as u32;
        self.0.push((cell, std::mem::replace(&mut step.more, head)));
    }

    #[inline]
    pub fn add(&mut self, step: &mut Move, effect: Effect) {
        self.push(step, ListCell::One(effect));
    }

    #[inline]
    fn flip(&mut self, step: &mut Move, word: u32, bits: u64) {
        if step.word == word || step.bits == 0 {
            (step.word, step.bits) = (word, step.bits ^ bits);
        } else if bits != 0 {
            self.add(step, Effect::Flip { word, bits });
        }
    }

    /// Has `step` flip the bits of `difference` in the value of `field`.
    #[inline]
    pub fn change(&mut self, step: &mut Move, field: BitField, difference: State) {
        self.flip(step, field.word, field.flips(difference));
    }

    /// Adds the effects of `partner`.
    #[inline]
    pub fn join(&mut self, step: &mut Move, partner: &Move) {
        self.flip(step, partner.word, partner.bits);
        match (step.more, partner.more) {
            (_, NONE) => {}
            (NONE, head) => step.more = head,
            (_, head) => self.push(step, ListCell::All(head)),
        }
    }

    /// Visits all but the first flip.
    #[inline]
    pub fn visit(&self, step: &Move, mut visit: impl FnMut(Effect)) {
        let (mut at, mut pending) = (step.more, Vec::new());
        loop {
            while let Some((cell, next)) = self.0.get(at as usize) {
                match cell {
                    ListCell::One(effect) => visit(*effect),
                    ListCell::All(head) => pending.push(*head),
                }
                at = *next;
            }
            match pending.pop() {
                Some(head) => at = head,
                None => return,
            }
        }
    }
}

/// The moves of the parts that have been asked so far.
#[derive(Default)]
pub(super) struct Moves {
    pub all: Vec<Move>,
    pub effects: Effects,
    /// Whether each move lists its ports.
    pub is_traced: bool,
}
