//! Errors as they travel inside the crate: a mistake in the model, or a limit.

use std::fmt::Display;

use crate::limit::Limit;

/// Bytes of the files, which are numbered as if they followed one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn covers(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cause {
    /// The model is wrong wherever this is evaluated, as with a type error.
    Invalid,
    /// A value is undefined, as `head(<>)` is. That does no harm until the value is used.
    Undefined,
    /// Something grew past a limit.
    Growth,
    /// The time or the memory has run out.
    Exhausted,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Details {
    pub cause: Cause,
    pub limit: Option<Limit>,
    pub span: Option<Span>,
    pub message: String,
    pub help: Option<String>,
    /// Other places that bear on it, each with what is there.
    pub others: Vec<(Span, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fault(pub Box<Details>);

pub(crate) type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    fn new(cause: Cause, message: String) -> Self {
        Self(Box::new(Details {
            cause,
            limit: None,
            span: None,
            message,
            help: None,
            others: Vec::new(),
        }))
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(Cause::Invalid, message.into())
    }

    pub fn undefined(message: impl Into<String>) -> Self {
        Self::new(Cause::Undefined, message.into())
    }

    pub fn growth(message: impl Into<String>) -> Self {
        Self::new(Cause::Growth, message.into())
    }

    /// Something that the program relies on is not so. No verdict may come of it.
    pub fn internal(what: &str) -> Self {
        Self::invalid(format!("internal error: {what}")).help("please report this, with the model")
    }

    /// `statement` says what has passed `limit`.
    pub fn beyond(limit: Limit, statement: impl Display) -> Self {
        let mut fault = Self::growth(limit.cite(statement));
        fault.0.limit = Some(limit);
        fault
    }

    /// Whether it lies in the model, so that it does no harm where nothing runs.
    pub fn is_mistake(&self) -> bool {
        matches!(self.0.cause, Cause::Invalid | Cause::Undefined)
    }

    /// Gives a position, unless a closer one is known.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    /// Adds what `reason` says, and takes its position and its help.
    pub fn because(mut self, Fault(reason): Fault) -> Self {
        self.0.message += &format!(": {}", reason.message);
        self.0.span = reason.span.or(self.0.span);
        self.0.help = reason.help;
        self
    }

    pub fn also(mut self, span: Span, what: impl Into<String>) -> Self {
        self.0.others.push((span, what.into()));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }
}

/// It has no message, since only the caller knows how far the work had got.
impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        let cause = match limit.is_resource() {
            true => Cause::Exhausted,
            false => Cause::Growth,
        };
        let mut fault = Self::new(cause, String::new());
        fault.0.limit = Some(limit);
        fault
    }
}
