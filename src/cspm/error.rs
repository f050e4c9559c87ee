//! Errors, with the line of the file that they are about.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use miette::{
    Diagnostic, LabeledSpan, MietteError, MietteSpanContents, Severity, SourceCode, SourceSpan,
    SpanContents,
};
use serde::{Serialize, Serializer};

use super::Position;

use crate::limit::Limit;

/// How many characters of a long line are shown on each side of the error.
const CONTEXT: usize = 100;

/// Why a file or a process cannot be read. It displays as `file:line:column: cause`.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    help: Option<String>,
    excerpt: Option<Arc<Excerpt>>,
    related: Vec<Error>,
    limit: Option<Limit>,
    severity: Severity,
}

#[derive(Debug)]
struct Excerpt {
    file: String,
    /// Counted from 0, as is `column`.
    line: usize,
    column: usize,
    text: String,
    marked: Range<usize>,
}

/// Control characters in a file must not reach the terminal.
fn printable(text: &str) -> String {
    let shown = |c: char| {
        if c.is_control() && c != '\t' {
            '\u{fffd}'
        } else {
            c
        }
    };
    text.chars().map(shown).collect()
}

impl Error {
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self {
            message: printable(message.as_ref()),
            help: None,
            excerpt: None,
            related: Vec::new(),
            limit: None,
            severity: Severity::Error,
        }
    }

    /// A second place that an error points to.
    pub(super) fn remark(message: &str) -> Self {
        Self {
            severity: Severity::Advice,
            ..Self::new(message)
        }
    }

    /// Whether both point to the same character.
    pub(super) fn is_beside(&self, other: &Error) -> bool {
        let both = self.excerpt.as_ref().zip(other.excerpt.as_ref());
        both.is_some_and(|(a, b)| (&a.file, a.line, a.column) == (&b.file, b.line, b.column))
    }

    pub(super) fn stopped(limit: Limit) -> Self {
        let what = match limit {
            Limit::Time => "the time ran out",
            Limit::Memory | Limit::AddressSpace => "the memory ran out",
            _ => "a limit was reached",
        };
        let message = limit.cite(format_args!("{what} while the model was read and lowered"));
        Self::new(message).beyond(Some(limit))
    }

    pub(super) fn beyond(self, limit: Option<Limit>) -> Self {
        Self { limit, ..self }
    }

    /// The limit that was reached, if that is what is wrong.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// Whether the deadline passed, which says nothing about the model.
    pub fn is_timeout(&self) -> bool {
        self.limit == Some(Limit::Time)
    }

    /// Whether the time or the memory ran out.
    pub fn is_exhaustion(&self) -> bool {
        self.limit.is_some_and(Limit::is_resource)
    }

    /// The cause, without the position.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is, if it has a place in a file.
    pub fn position(&self) -> Option<Position> {
        self.excerpt.as_ref().map(|at| Position {
            file: at.file.clone(),
            line: at.line + 1,
            column: at.column + 1,
        })
    }

    /// This error, and those that were added to it as errors of their own.
    pub(crate) fn with_its_related(&self) -> Vec<&Error> {
        let others = self
            .related
            .iter()
            .filter(|other| other.severity == Severity::Error);
        [self]
            .into_iter()
            .chain(others.flat_map(Error::with_its_related))
            .collect()
    }

    /// Adds errors that a [`Diagnostic`] report shows after this one.
    pub fn with_related(mut self, others: impl IntoIterator<Item = Error>) -> Self {
        self.related.extend(others);
        self
    }

    pub(crate) fn help(self, help: Option<&str>) -> Self {
        let help = help.map(printable);
        Self { help, ..self }
    }

    /// Places the error on all of `text`, which is this line of `file`.
    pub(crate) fn on_line(self, file: &str, line: u64, text: &str) -> Self {
        let mut placed = self.at(file, text, 0..text.len());
        if let Some(excerpt) = placed.excerpt.as_mut().and_then(Arc::get_mut) {
            excerpt.line = line as usize - 1;
        }
        placed
    }

    /// Places the error at the bytes `at` of `text`, which is the content of `file`.
    pub(super) fn at(self, file: &str, text: &str, at: Range<usize>) -> Self {
        let (earlier, later) = text.split_at(at.start);
        let before = earlier.rsplit('\n').next().unwrap_or_default();
        let after = later.lines().next().unwrap_or_default();
        let column = before.chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let shown_before = printable(&before.chars().skip(skipped).collect::<String>());
        let after: String = after.chars().take(CONTEXT).collect();
        let marked = printable(&after[..at.len().min(after.len())]);
        let excerpt = Excerpt {
            file: printable(file),
            line: earlier.matches('\n').count(),
            column,
            marked: shown_before.len()..shown_before.len() + marked.len().max(1),
            text: format!("{shown_before}{} \n", printable(&after)),
        };
        let excerpt = Some(Arc::new(excerpt));
        Self { excerpt, ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(at) = &self.excerpt {
            write!(f, "{}:{}:{}: ", at.file, at.line + 1, at.column + 1)?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An object with `message`, and where they apply `file`, `line`, `column` and `help`.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            #[serde(flatten)]
            position: Option<Position>,
            message: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            help: Option<&'a str>,
        }
        let fields = Fields {
            position: self.position(),
            message: &self.message,
            help: self.help.as_deref(),
        };
        fields.serialize(serializer)
    }
}

impl Diagnostic for Error {
    fn severity(&self) -> Option<Severity> {
        Some(self.severity)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(self.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.excerpt.as_deref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let label = LabeledSpan::underline(self.excerpt.as_ref()?.marked.clone());
        Some(Box::new(std::iter::once(label)))
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn Diagnostic> + '_>> {
        let others = self.related.iter().map(|other| other as &dyn Diagnostic);
        Some(Box::new(others))
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        Ok(Box::new(MietteSpanContents::new_named(
            self.file.clone(),
            self.text.as_bytes(),
            (0..self.text.len()).into(),
            self.line,
            self.column,
            1,
        )))
    }
}
