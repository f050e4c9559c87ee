//! Why work stops short. Every phase, from reading a file to running a prover, reports one of these.

use std::fmt::Display;
use std::sync::OnceLock;

/// What ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The states of one state space.
    States,
    /// The time.
    Time,
    /// The memory that the caller allows.
    Memory,
    /// The memory that the system allows the process.
    AddressSpace,
    /// The size of one state, or the number of its steps.
    StateSize,
    /// The bytes of a model.
    InputBytes,
    /// The nesting of brackets, operators or calls.
    Depth,
    /// The steps of an evaluation.
    Evaluation,
    /// The members of a set or sequence that has to be listed.
    SetSize,
    /// The distinct processes that evaluation has met.
    ControlPoints,
    /// The size of a core term.
    TermSize,
    /// The size of a translation.
    TranslationSize,
}

static SETTINGS: OnceLock<fn(Limit) -> &'static str> = OnceLock::new();

/// Has messages call each limit as the program's own users know it, and not by its field.
pub(crate) fn name_settings(name: fn(Limit) -> &'static str) {
    SETTINGS.get_or_init(|| name);
}

impl Limit {
    pub(crate) fn field(self) -> &'static str {
        match self {
            Limit::States | Limit::StateSize => "max_states",
            Limit::Time => "timeout",
            Limit::Memory => "max_memory",
            Limit::AddressSpace => "`ulimit`",
            Limit::InputBytes => "max_input_bytes",
            Limit::Depth => "max_depth",
            Limit::Evaluation => "max_evaluation",
            Limit::SetSize => "max_set_size",
            Limit::ControlPoints => "max_control_points",
            Limit::TermSize => "max_term_size",
            Limit::TranslationSize => "max_translation_size",
        }
    }

    /// What sets this limit, for a message.
    pub(crate) fn setting(self) -> &'static str {
        SETTINGS.get().map_or(self.field(), |name| name(self))
    }

    /// `statement`, and what sets the limit that it is about.
    pub(crate) fn cite(self, statement: impl Display) -> String {
        format!("{statement} ({})", self.setting())
    }

    /// Whether it is the machine that has run out, which says nothing about the model.
    pub(crate) fn is_resource(self) -> bool {
        matches!(self, Limit::Time | Limit::Memory | Limit::AddressSpace)
    }

    /// That work has ended. `after` says how far it got.
    pub(crate) fn ending(self, after: &str) -> String {
        match self {
            Limit::Time => format!("ran out of time {after}"),
            Limit::Memory | Limit::AddressSpace => format!("ran out of memory {after}"),
            Limit::StateSize => format!("stopped {after}, at a state too large to explore"),
            _ => format!("stopped {after}"),
        }
    }

    /// The reason for an `unknown`: the [`ending`](Self::ending), and what would help.
    pub(crate) fn reason(self, after: &str) -> String {
        let (ending, setting) = (self.ending(after), self.setting());
        match self {
            Limit::StateSize => ending,
            Limit::AddressSpace => format!("{ending}; {setting} sets the limit"),
            _ => format!("{ending}; {setting} raises the limit"),
        }
    }
}
