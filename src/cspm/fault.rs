//! The files that the positions of faults refer to.

use std::sync::Arc;

use super::{Error, Input, Position};
pub(super) use crate::fault::{Cause, Fault, Result, Span};

#[derive(Clone)]
struct Source {
    /// The position of its first byte.
    start: u32,
    input: Arc<Input>,
    /// The offsets at which its lines start.
    lines: Vec<usize>,
}

/// Every file read so far.
#[derive(Clone, Default)]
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

    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.0.iter().map(|source| &*source.input)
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
        if let (Some(limit), "") = (fault.0.limit, &*fault.0.message) {
            return Error::stopped(limit);
        }
        let placed = |error: Error, span: Span| {
            let (Source { input, .. }, at) = self.find(span);
            error.at(&input.name(), &input.text, at)
        };
        let other = |(span, what): &(Span, String)| placed(Error::remark(what), *span);
        let error = Error::new(&fault.0.message)
            .beyond(fault.0.limit)
            .help(fault.0.help.as_deref())
            .with_related(fault.0.others.iter().map(other));
        fault.0.span.into_iter().fold(error, placed)
    }
}
