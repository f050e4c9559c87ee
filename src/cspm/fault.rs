//! Errors as they travel inside the reader, and the files that their positions refer to.

use std::sync::Arc;

use super::{Error, Input, Position};

/// Bytes of the files, which are numbered as if they followed one another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Span {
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
pub(super) enum Cause {
    /// The model is wrong wherever this is evaluated, as with a type error.
    Invalid,
    /// A value is undefined, as `head(<>)` is. That does no harm until the value is used.
    Undefined,
    /// Something grew past a limit.
    Growth,
    /// The deadline has passed.
    Timeout,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Details {
    pub cause: Cause,
    pub span: Option<Span>,
    pub message: String,
    pub help: Option<String>,
    /// Other places that bear on it, each with what is there.
    pub others: Vec<(Span, String)>,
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

    pub fn timeout() -> Self {
        Self::new(Cause::Timeout, String::new())
    }

    /// Gives a position, unless a closer one is known.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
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

struct Source {
    /// The position of its first byte.
    start: u32,
    input: Arc<Input>,
    /// The offsets at which its lines start.
    lines: Vec<usize>,
}

/// Every file read so far.
#[derive(Default)]
pub(super) struct Sources(Vec<Source>);

impl Sources {
    /// The position after all files so far.
    pub fn end(&self) -> u32 {
        let last = self.0.last();
        last.map_or(0, |last| last.start + last.input.text.len() as u32 + 1)
    }

    pub fn add(&mut self, input: Arc<Input>) {
        let breaks = input.text.match_indices('\n').map(|(at, _)| at + 1);
        self.0.push(Source {
            start: self.end(),
            lines: [0].into_iter().chain(breaks).collect(),
            input,
        });
    }

    fn find(&self, span: Span) -> (&Source, std::ops::Range<usize>) {
        let source = &self.0[self.0.partition_point(|s| s.start <= span.start) - 1];
        let offset = |position: u32| (position - source.start) as usize;
        (source, offset(span.start)..offset(span.end))
    }

    pub fn in_same_file(&self, a: Span, b: Span) -> bool {
        self.find(a).0.start == self.find(b).0.start
    }

    pub fn text(&self, span: Span) -> &str {
        let (source, at) = self.find(span);
        &source.input.text[at]
    }

    pub fn position(&self, span: Span) -> Position {
        let (source, at) = self.find(span);
        let line = source.lines.partition_point(|start| *start <= at.start);
        let before = &source.input.text[source.lines[line - 1]..at.start];
        Position {
            file: source.input.name(),
            line,
            column: before.chars().count() + 1,
        }
    }

    pub fn report(&self, fault: Fault) -> Error {
        if fault.0.cause == Cause::Timeout {
            return Error::timeout();
        }
        let placed = |error: Error, span: Span| {
            let (Source { input, .. }, at) = self.find(span);
            error.at(&input.name(), &input.text, at)
        };
        let other = |(span, what): &(Span, String)| placed(Error::remark(what), *span);
        let error = Error::new(&fault.0.message)
            .help(fault.0.help.as_deref())
            .with_related(fault.0.others.iter().map(other));
        fault.0.span.into_iter().fold(error, placed)
    }
}
