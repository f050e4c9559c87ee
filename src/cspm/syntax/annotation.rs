//! Type annotations.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::expression::path;
use super::lexer::TokenKind;
use super::tokens::{Parsed, Stuck, Tokens, commas, expect, failure, mark, name};
use super::{BlockId, Identifier};
use crate::cspm::fault::{Cause, Fault, Span};

#[derive(Clone, Copy)]
pub(in crate::cspm) struct TypeId(pub(super) u32);

#[derive(Clone)]
pub(in crate::cspm) enum TypeExpr {
    /// A built-in type, a datatype or a type variable.
    Named(Vec<Identifier>),
    Set(TypeId),
    Seq(TypeId),
    Map(TypeId, TypeId),
    Tuple(Vec<TypeId>),
    Function(Vec<TypeId>, TypeId),
    Dot(TypeId, TypeId),
    /// `field => result`.
    Awaits(TypeId, TypeId),
    /// `fields =>* result`.
    Extendable(TypeId, TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::cspm) enum Constraint {
    Eq,
    Ord,
    Set,
    Complete,
    Yieldable,
}

impl Constraint {
    pub const ALL: [Self; 5] = [
        Self::Eq,
        Self::Ord,
        Self::Set,
        Self::Complete,
        Self::Yieldable,
    ];
}

#[derive(Clone)]
pub(in crate::cspm) struct Annotation {
    /// Where the annotated name stands.
    pub span: Span,
    pub constraints: Vec<(Constraint, Identifier, Span)>,
    pub written: TypeId,
}

/// `f, g :: type`. Nothing else depends on it, so a type that cannot be read is only an objection.
pub(super) fn annotation<'a, 'p>(input: Tokens<'a, 'p>, block: BlockId) -> Parsed<'a, 'p, ()> {
    let (start, names) = terminated(commas(name), expect("::")).parse(input)?;
    let (rest, (constraints, written)) = match (constraints, function).parse(start) {
        Ok(parsed) => parsed,
        Err(nom::Err::Error(stuck) | nom::Err::Failure(stuck)) => {
            let fault = start.file.explain(stuck);
            if fault.0.cause != Cause::Invalid {
                return Err(failure(fault));
            }
            input.program().objections.push(fault);
            return Ok((next_declaration(start), ()));
        }
        Err(other) => return Err(other),
    };
    let mut program = input.program();
    for (name, span) in names {
        let annotation = Annotation {
            span,
            constraints: constraints.clone(),
            written,
        };
        let annotations = &mut program.blocks[block.0 as usize].annotations;
        if let Some(first) = annotations.insert(name, annotation) {
            let twice = format!("`{}` has two type annotations", program.spelling(name));
            let twice = Fault::invalid(twice).at(span);
            let twice = twice.also(first.span, "the first is here");
            program.objections.push(twice);
        }
    }
    Ok((rest, ()))
}

fn next_declaration<'a, 'p>(mut input: Tokens<'a, 'p>) -> Tokens<'a, 'p> {
    let mut continued = true;
    loop {
        let token = input.first();
        let is_word = input.peek().starts_with(char::is_alphabetic);
        let starts = token.starts_line && (is_word || input.peek() == "}") && !continued;
        if token.kind == TokenKind::End || starts || input.starts_definition() {
            return input;
        }
        continued = matches!(input.peek(), "->" | "=>" | "." | "," | "(");
        input = input.advance();
    }
}

/// `Eq a =>`, `(Eq a, Ord b) =>` or nothing.
fn constraints<'a, 'p>(
    input: Tokens<'a, 'p>,
) -> Parsed<'a, 'p, Vec<(Constraint, Identifier, Span)>> {
    let starts = |at: Tokens| {
        let second = at.advance();
        at.first().kind == TokenKind::Name
            && second.first().kind == TokenKind::Name
            && matches!(second.advance().peek(), "=>" | "," | ")")
            && !second.first().starts_line
    };
    let constraint = |at: Tokens<'a, 'p>| {
        let spelt = |known: &Constraint| format!("{known:?}") == at.peek();
        let Some(known) = Constraint::ALL.into_iter().find(spelt) else {
            return at.expected("`Eq`, `Ord`, `Set`, `Complete` or `Yieldable`");
        };
        let (rest, (variable, span)) = name(at.advance())?;
        Ok((rest, (known, variable, span)))
    };
    match input.peek() {
        "(" if starts(input.advance()) => {
            delimited(mark("("), commas(constraint), (expect(")"), expect("=>"))).parse(input)
        }
        _ if starts(input) => terminated(commas(constraint), expect("=>")).parse(input),
        _ => Ok((input, Vec::new())),
    }
}

fn finish<'a, 'p>(rest: Tokens<'a, 'p>, start: Span, written: TypeExpr) -> Parsed<'a, 'p, TypeId> {
    let span = rest.since(start);
    let types = &mut rest.program().types;
    types.push((written, span));
    Ok((rest, TypeId(types.len() as u32 - 1)))
}

fn function<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, TypeId> {
    let (rest, found) = input.nested(awaiting)?;
    if rest.peek() == "->" {
        let bare = Fault::invalid("the arguments of a function type need brackets");
        return Err(failure(
            bare.at(input.first().span).help("write `(a) -> b`"),
        ));
    }
    Ok((rest, found))
}

fn awaiting<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, TypeId> {
    let (rest, field) = dotted(input)?;
    let arrow = preceded(mark("=>"), opt(mark("*")));
    let (rest, written) = match opt((arrow, function)).parse(rest)? {
        (rest, None) => return Ok((rest, field)),
        (rest, Some((None, result))) => (rest, TypeExpr::Awaits(field, result)),
        (rest, Some((Some(()), result))) => (rest, TypeExpr::Extendable(field, result)),
    };
    finish(rest, input.first().span, written)
}

fn dotted<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, TypeId> {
    let later = preceded(mark("."), |at: Tokens<'a, 'p>| at.nested(dotted));
    match (simple, opt(later)).parse(input)? {
        (rest, (first, Some(later))) => {
            finish(rest, input.first().span, TypeExpr::Dot(first, later))
        }
        (rest, (only, None)) => Ok((rest, only)),
    }
}

fn simple<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, TypeId> {
    let after = input.advance();
    let until = |close| terminated(function, expect(close));
    let (rest, written): (_, TypeExpr) = match input.peek() {
        "{" => until("}").map(TypeExpr::Set).parse(after)?,
        "<" => until(">").map(TypeExpr::Seq).parse(after)?,
        "(|" => separated_pair(
            |at: Tokens<'a, 'p>| at.nested(dotted),
            expect("=>"),
            until("|)"),
        )
        .map(|(key, value)| TypeExpr::Map(key, value))
        .parse(after)?,
        "(" => {
            let none = mark(")").map(|()| Vec::new());
            let items = none.or(terminated(commas(function), expect(")")));
            match (items, opt(preceded(mark("->"), function))).parse(after)? {
                (rest, (items, Some(result))) => (rest, TypeExpr::Function(items, result)),
                (rest, (items, None)) if items.len() == 1 => return Ok((rest, items[0])),
                (rest, (items, None)) if items.is_empty() => {
                    return Err(nom::Err::Failure(Stuck::Wanted("->", rest.rest.len())));
                }
                (rest, (items, None)) => (rest, TypeExpr::Tuple(items)),
            }
        }
        _ if input.first().kind == TokenKind::Name => path.map(TypeExpr::Named).parse(input)?,
        _ => return input.expected("a type"),
    };
    finish(rest, input.first().span, written)
}
