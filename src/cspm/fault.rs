//! Errors as they travel inside the reader, and the files that their positions refer to.

use super::{Error, Input};

/// Bytes of the files, which are numbered as if they followed one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Cause {
    /// The model is wrong wherever this is evaluated, as with a type error.
    Invalid,
    /// A value is undefined, as `head(<>)` is. That does no harm until the value is used.
    Undefined,
    /// Something grew past a limit.
    Growth,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Details {
    pub cause: Cause,
    pub span: Option<Span>,
    pub message: String,
    pub help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fault(pub Box<Details>);

pub(super) type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    fn new(cause: Cause, message: String) -> Self {
        Self(Box::new(Details {
            cause,
            span: None,
            message,
            help: None,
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

    /// Gives a position, unless a closer one is known.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }
}

/// Every file read so far, with the position of its first byte.
#[derive(Default)]
pub(super) struct Sources(Vec<(u32, std::rc::Rc<Input>)>);

impl Sources {
    /// The position after all files so far.
    pub fn end(&self) -> u32 {
        let last = self.0.last();
        last.map_or(0, |(start, input)| start + input.text.len() as u32 + 1)
    }

    pub fn add(&mut self, input: std::rc::Rc<Input>) {
        self.0.push((self.end(), input));
    }

    fn find(&self, span: Span) -> (&Input, std::ops::Range<usize>) {
        let (start, input) = &self.0[self.0.partition_point(|(s, _)| *s <= span.start) - 1];
        (
            input,
            (span.start - start) as usize..(span.end - start) as usize,
        )
    }

    pub fn report(&self, fault: Fault) -> Error {
        let error = Error::new(&fault.0.message).help(fault.0.help.as_deref());
        match fault.0.span.map(|span| self.find(span)) {
            Some((input, at)) => error.at(&input.name(), &input.text, at),
            None => error,
        }
    }
}
