//! Tokens as an input for nom, and the small parsers that the grammar is made of.

use std::cell::{Cell, RefCell, RefMut};
use std::iter::{Copied, Enumerate};
use std::path::PathBuf;
use std::slice::Iter;

use nom::combinator::cut;
use nom::error::{ErrorKind, ParseError};
use nom::multi::separated_list1;
use nom::{IResult, Needed, Parser};
use rustc_hash::FxHashSet;

use super::lexer::{Token, TokenKind, foreign_comment};
use super::{BlockId, Expr, ExprId, Identifier, Program, slip};
use crate::csp::deep;
use crate::cspm::fault::{Fault, Span};
use crate::cspm::{Input, Options};
use crate::limit::Limit;

/// What the parsers of a file and of its includes share.
pub(super) struct Reader<'p> {
    pub program: RefCell<&'p mut Program>,
    pub options: &'p Options,
    pub depth: Cell<usize>,
    pub open_files: RefCell<Vec<PathBuf>>,
    pub included: RefCell<FxHashSet<(BlockId, PathBuf)>>,
}

pub(super) struct SourceFile<'a, 'p> {
    pub reader: &'a Reader<'p>,
    pub input: &'a Input,
    pub base: u32,
    pub tokens: &'a [Token],
}

/// The tokens that remain. No parser consumes `End`, so there is always one.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a, 'p> {
    pub file: &'a SourceFile<'a, 'p>,
    pub rest: &'a [Token],
}

pub(super) enum Stuck {
    /// This mark was wanted where so many tokens remain.
    Wanted(&'static str, usize),
    Fault(Fault),
}

pub(super) type Parsed<'a, 'p, T> = IResult<Tokens<'a, 'p>, T, Stuck>;

pub(super) fn failure(fault: Fault) -> nom::Err<Stuck> {
    nom::Err::Failure(Stuck::Fault(fault))
}

impl ParseError<Tokens<'_, '_>> for Stuck {
    fn from_error_kind(input: Tokens, _: ErrorKind) -> Self {
        Stuck::Fault(input.unexpected("something else"))
    }

    fn append(_: Tokens, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl SourceFile<'_, '_> {
    pub fn explain(&self, stuck: Stuck) -> Fault {
        match stuck {
            Stuck::Fault(fault) => fault,
            Stuck::Wanted(mark, count) => {
                let rest = &self.tokens[self.tokens.len() - count..];
                Tokens { file: self, rest }.unexpected(&format!("`{mark}`"))
            }
        }
    }

    /// Adds advice to a fault that ends the reading, if it is at a token of this file.
    pub fn advise(&self, fault: Fault) -> Fault {
        let here = |token: &Token| Some(token.span) == fault.0.span;
        let place = self.tokens.iter().position(here);
        let Some(place) = place.filter(|_| fault.0.message.starts_with("expected")) else {
            return fault;
        };
        let nearby = &self.tokens[place.saturating_sub(1)..=place];
        let rest = &self.tokens[place..];
        match foreign_comment(nearby, &self.input.text, self.base) {
            Some(comment) => comment,
            None if fault.0.help.is_none() => slip::advise(fault, Tokens { file: self, rest }),
            None => fault,
        }
    }
}

impl<'a, 'p> Tokens<'a, 'p> {
    /// Notes that FDR would stop at the next token.
    pub fn object(self, objection: &str) {
        let fault = Fault::invalid(objection).at(self.first().span);
        self.program().objections.push(fault);
    }

    pub fn first(self) -> Token {
        self.rest[0]
    }

    pub fn advance(self) -> Self {
        let rest = &self.rest[usize::from(self.rest.len() > 1)..];
        Self { rest, ..self }
    }

    pub fn source(self, span: Span) -> &'a str {
        let base = self.file.base;
        &self.file.input.text[(span.start - base) as usize..(span.end - base) as usize]
    }

    /// The text of the next token.
    pub fn peek(self) -> &'a str {
        self.source(self.first().span)
    }

    pub fn program(self) -> RefMut<'a, &'p mut Program> {
        self.file.reader.program.borrow_mut()
    }

    /// From `start` to the last token consumed.
    pub fn since(self, start: Span) -> Span {
        start.to(self.file.tokens[self.file.tokens.len() - self.rest.len() - 1].span)
    }

    /// Ends an expression that began at `start`.
    pub fn finish(self, start: Span, expr: Expr) -> Parsed<'a, 'p, ExprId> {
        Ok((self, self.program().add(expr, self.since(start))))
    }

    pub fn unexpected(self, wanted: &str) -> Fault {
        let found = match self.first().kind {
            TokenKind::End => "the end of the input".into(),
            _ => format!("`{:.40}`", self.peek()),
        };
        Fault::invalid(format!("expected {wanted}, found {found}")).at(self.first().span)
    }

    pub fn expected<T>(self, wanted: &str) -> Parsed<'a, 'p, T> {
        Err(failure(self.unexpected(wanted)))
    }

    /// Counts one more level of nesting, until the enclosing [`Self::nested`] ends.
    pub fn descend(self) -> Result<(), nom::Err<Stuck>> {
        let Reader { depth, options, .. } = self.file.reader;
        let limits = &options.limits;
        options.check_deadline().map_err(failure)?;
        depth.set(depth.get() + 1);
        if depth.get() <= limits.max_depth {
            return Ok(());
        }
        let limit = format!(
            "this is nested more than {} deep ({})",
            limits.max_depth,
            Limit::Depth.setting()
        );
        Err(failure(Fault::growth(limit).at(self.first().span)))
    }

    pub fn nested<T>(self, parse: impl FnOnce(Self) -> Parsed<'a, 'p, T>) -> Parsed<'a, 'p, T> {
        let outer = self.file.reader.depth.get();
        self.descend()?;
        let parsed = deep(|| parse(self));
        self.file.reader.depth.set(outer);
        parsed
    }

    /// Whether a definition's left side and its `=` come next. This decides whether a line
    /// continues the one before it.
    pub fn starts_definition(self) -> bool {
        const LOOKAHEAD: usize = 200;
        let (mut at, mut depth, mut after_name) = (self, 0usize, false);
        for seen in 0..LOOKAHEAD {
            let token = at.first();
            match (token.kind, at.peek()) {
                (_, "=") => return depth == 0 && seen > 0,
                _ if depth == 0 && seen > 0 && token.starts_line => return false,
                (TokenKind::Name, _) if after_name => return false,
                (_, "(" | "{") => depth += 1,
                (_, ")" | "}") if depth > 0 => depth -= 1,
                (TokenKind::Name | TokenKind::Number | TokenKind::Char | TokenKind::Text, _) => {}
                (_, "<" | ">" | "," | "." | "^" | "@@" | "::" | "_" | "-" | "true" | "false") => {}
                _ => return false,
            }
            (at, after_name) = (at.advance(), token.kind == TokenKind::Name);
        }
        false
    }

    /// Checks that `expr` is a pattern, and notes the names that it binds.
    pub fn bind(self, expr: ExprId) -> Result<Vec<(Identifier, Span)>, nom::Err<Stuck>> {
        let mut program = self.program();
        let names = program.pattern_names(expr).map_err(failure)?;
        program
            .local_names
            .extend(names.iter().map(|(name, _)| name));
        Ok(names)
    }
}

/// The mark `text`, if it is next.
pub(super) fn mark<'a, 'p: 'a>(
    text: &'static str,
) -> impl Parser<Tokens<'a, 'p>, Output = (), Error = Stuck> {
    move |input: Tokens<'a, 'p>| {
        if input.peek() == text {
            Ok((input.advance(), ()))
        } else {
            Err(nom::Err::Error(Stuck::Wanted(text, input.rest.len())))
        }
    }
}

/// The mark `text`, which must be next.
pub(super) fn expect<'a, 'p: 'a>(
    text: &'static str,
) -> impl Parser<Tokens<'a, 'p>, Output = (), Error = Stuck> {
    cut(mark(text))
}

/// One or more items with commas between them.
pub(super) fn commas<'a, 'p: 'a, T>(
    item: impl Parser<Tokens<'a, 'p>, Output = T, Error = Stuck>,
) -> impl Parser<Tokens<'a, 'p>, Output = Vec<T>, Error = Stuck> {
    separated_list1(mark(","), item)
}

pub(super) fn name<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, (Identifier, Span)> {
    match input.first() {
        Token {
            kind: TokenKind::Name,
            span,
            ..
        } => Ok((input.advance(), (input.program().name(input.peek()), span))),
        _ => input.expected("a name"),
    }
}

impl<'a> nom::Input for Tokens<'a, '_> {
    type Item = Token;
    type Iter = Copied<Iter<'a, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.rest.len()
    }

    fn take(&self, count: usize) -> Self {
        Self {
            rest: &self.rest[..count],
            ..*self
        }
    }

    fn take_from(&self, count: usize) -> Self {
        Self {
            rest: &self.rest[count..],
            ..*self
        }
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.rest.iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        match count.checked_sub(self.rest.len()) {
            Some(missing @ 1..) => Err(Needed::new(missing)),
            _ => Ok(count),
        }
    }
}
