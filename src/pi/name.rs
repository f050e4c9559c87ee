//! Names, and the roles that the encoding gives them.

use std::fmt;

use crate::csp::{Event, Variable};

/// What a name is for. `Debug` prints the name of Coq's constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    /// Stands for a source event.
    Event,
    /// `tau`, which stands for a hidden event.
    Silent,
    /// `act`, on which events are announced.
    Announcement,
    /// A parameter that is only passed on.
    Argument,
    /// `r`, which asks for a lock.
    Request,
    /// `l`, which answers yes or no.
    Lock,
    /// `s`, which says whether an attempt committed.
    Verdict,
    /// `l'`, which lets a combined lock take its next request.
    Retry,
    /// `k`, which lets a branch hear its next verdict.
    Loop,
    /// Takes the left operand's announcements of one shared event.
    Left,
    /// Takes the right operand's announcements of one shared event.
    Right,
    /// Holds the end of a chain of left announcements.
    Next,
    /// A link of that chain.
    Syn,
    /// `t` and `f`.
    Boolean,
    /// The central coordinator's token.
    Once,
    /// `m`, which settles an internal choice.
    Choice,
    /// `rep`, which loops for `DIV`.
    Divergence,
    /// Calls a recursive definition.
    Recursion,
}

impl Role {
    /// Every role, in the order of declaration.
    pub(crate) const ALL: [Role; 18] = [
        Role::Event,
        Role::Silent,
        Role::Announcement,
        Role::Argument,
        Role::Request,
        Role::Lock,
        Role::Verdict,
        Role::Retry,
        Role::Loop,
        Role::Left,
        Role::Right,
        Role::Next,
        Role::Syn,
        Role::Boolean,
        Role::Once,
        Role::Choice,
        Role::Divergence,
        Role::Recursion,
    ];

    /// The role's name in s-expressions.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// The paper's names for the first numbers, and the stem of all later ones.
    fn spellings(self) -> (&'static [&'static str], &'static str) {
        match self {
            Role::Event => (&[], "e"),
            Role::Silent => (&["tau"], "tau"),
            Role::Announcement => (&["act", "act'"], "act"),
            Role::Argument => (&["c", "x", "y", "z"], "arg"),
            Role::Request => (&["r", "rl", "rr"], "r"),
            Role::Lock => (&["l", "ll", "lr"], "l"),
            Role::Verdict => (&["s", "sl", "sr"], "s"),
            Role::Retry => (&["l'"], "retry"),
            Role::Loop => (&["k"], "k"),
            Role::Left => (&[], "left"),
            Role::Right => (&[], "right"),
            Role::Next => (&["next"], "next"),
            Role::Syn => (&["syn", "syn'"], "syn"),
            Role::Boolean => (&["t", "f"], "bool"),
            Role::Once => (&["once"], "once"),
            Role::Choice => (&["m"], "m"),
            Role::Divergence => (&["rep"], "rep"),
            Role::Recursion => (&[], "x"),
        }
    }
}

/// A name. An occurrence means the nearest binder of the same name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Name {
    /// Coq's `Id role number`.
    Reserved(Role, u32),
    /// Coq's `ev a`.
    Event(Event),
    /// Coq's `x_ X`.
    Recursion(Variable),
}

impl Name {
    /// The label of a hidden event.
    pub(crate) const TAU: Name = Name::Reserved(Role::Silent, 0);

    /// What the name is for.
    pub fn role(&self) -> Role {
        match self {
            Name::Reserved(role, _) => *role,
            Name::Event(_) => Role::Event,
            Name::Recursion(_) => Role::Recursion,
        }
    }
}

/// Different names are spelt differently. A user's text follows `ev:` or `rec:`, unquoted.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Event(event) => write!(f, "ev:{event}"),
            Name::Recursion(variable) => write!(f, "rec:{variable}"),
            Name::Reserved(role, number) => {
                let (first, stem) = role.spellings();
                match first.get(*number as usize) {
                    Some(spelling) => f.write_str(spelling),
                    None => write!(f, "{stem}_{}", *number as usize - first.len()),
                }
            }
        }
    }
}
