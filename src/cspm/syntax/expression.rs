//! Expressions, by precedence climbing.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::declaration::let_block;
use super::lexer::{TokenKind, unquote};
use super::process;
use super::tokens::{Parsed, Tokens, commas, expect, failure, mark, name};
use super::{
    Brackets, Collection, Expr, ExprId, Identifier, InfixOperator, Items, PrefixOperator, Statement,
};
use crate::cspm::fault::{Fault, Span};

/// Precedence, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Any,
    Both,
    Hide,
    Interleave,
    Parallel,
    Internal,
    Choice,
    Interrupt,
    Timeout,
    Sequence,
    Prefix,
    Field,
    Dot,
    Or,
    And,
    Not,
    Compare,
    Add,
    Multiply,
    Length,
    Concatenate,
    Apply,
}

/// How far an expression reaches: over operators tighter than `above`, and, directly inside a
/// sequence, not past the closing `>`.
#[derive(Clone, Copy)]
pub(super) struct Precedence {
    pub above: Level,
    pub in_sequence: bool,
}

impl Precedence {
    pub const ALL: Self = Self {
        above: Level::Any,
        in_sequence: false,
    };

    pub fn above(self, above: Level) -> Self {
        Self { above, ..self }
    }
}

impl<'a, 'p> Parser<Tokens<'a, 'p>> for Precedence {
    type Output = ExprId;
    type Error = super::tokens::Stuck;

    fn process<OM: nom::OutputMode>(
        &mut self,
        input: Tokens<'a, 'p>,
    ) -> nom::PResult<OM, Tokens<'a, 'p>, ExprId, Self::Error> {
        let reach = *self;
        (|input: Tokens<'a, 'p>| input.nested(|input| climb(input, reach))).process::<OM>(input)
    }
}

pub(super) fn pattern<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, ExprId> {
    let (rest, pattern) = { Precedence::ALL }.parse(input)?;
    rest.bind(pattern)?;
    Ok((rest, pattern))
}

/// `(item, ...)`, which may be empty.
pub(super) fn bracketed<'a, 'p>(
    input: Tokens<'a, 'p>,
    item: impl Parser<Tokens<'a, 'p>, Output = ExprId, Error = super::tokens::Stuck>,
) -> Parsed<'a, 'p, Vec<ExprId>> {
    let none = mark(")").map(|()| Vec::new());
    preceded(expect("("), none.or(terminated(commas(item), expect(")")))).parse(input)
}

pub(super) fn path<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, Vec<Identifier>> {
    separated_list1(mark("::"), name.map(|(name, _)| name)).parse(input)
}

fn binary(operator: &str) -> Option<(Level, InfixOperator)> {
    Some(match operator {
        "or" => (Level::Or, InfixOperator::Or),
        "and" => (Level::And, InfixOperator::And),
        "==" => (Level::Compare, InfixOperator::Equal),
        "!=" => (Level::Compare, InfixOperator::Unequal),
        "<" => (Level::Compare, InfixOperator::Less),
        "<=" => (Level::Compare, InfixOperator::AtMost),
        ">" => (Level::Compare, InfixOperator::Greater),
        ">=" => (Level::Compare, InfixOperator::AtLeast),
        "+" => (Level::Add, InfixOperator::Add),
        "-" => (Level::Add, InfixOperator::Subtract),
        "*" => (Level::Multiply, InfixOperator::Multiply),
        "/" => (Level::Multiply, InfixOperator::Divide),
        "%" => (Level::Multiply, InfixOperator::Remainder),
        "^" => (Level::Concatenate, InfixOperator::Concatenate),
        _ => return None,
    })
}

/// In `<x | x <- s, x > 0>` the first `>` compares: no operand could follow a closed sequence.
fn closes_sequence(input: Tokens) -> bool {
    let after = input.advance();
    // `x > -1` has a space before the minus and none after it, unlike `#<x> - 1` and `#<x>-1`.
    let [bracket, sign, next] = [input, after, after.advance()].map(|at| at.first().span);
    let negative = after.peek() == "-" && bracket.end < sign.start && sign.end == next.start;
    let operand = matches!(
        after.first().kind,
        TokenKind::Name | TokenKind::Number | TokenKind::Char
    ) || matches!(after.peek(), "(" | "#")
        || negative;
    !operand || after.first().starts_line || after.starts_definition()
}

/// The level of the operator that comes next, if one does.
fn next_level(input: Tokens, reach: Precedence) -> Option<Level> {
    match input.peek() {
        "(" | "<" if input.first().starts_line && input.starts_definition() => None,
        ">" if reach.in_sequence && closes_sequence(input) => None,
        "(" => Some(Level::Apply),
        "." => Some(Level::Dot),
        "@@" => Some(Level::Both),
        other => binary(other)
            .map(|(level, _)| level)
            .or(process::level(other)),
    }
}

fn climb<'a, 'p>(input: Tokens<'a, 'p>, reach: Precedence) -> Parsed<'a, 'p, ExprId> {
    let start = input.first().span;
    let (mut rest, mut left) = operand(input, reach)?;
    let mut chained = false;
    while let Some(level) = next_level(rest, reach).filter(|level| *level > reach.above) {
        if std::mem::replace(&mut chained, true) {
            rest.descend()?;
        }
        let (after, expr) = infix(rest, left, reach.above(level))?;
        (rest, left) = after.finish(start, expr)?;
    }
    Ok((rest, left))
}

fn infix<'a, 'p>(
    input: Tokens<'a, 'p>,
    left: ExprId,
    mut right: Precedence,
) -> Parsed<'a, 'p, Expr> {
    let after = input.advance();
    match (input.peek(), binary(input.peek())) {
        (_, Some((_, operator))) => right.map(|r| Expr::Binary(operator, left, r)).parse(after),
        ("@@", _) => right.map(|r| Expr::Both(left, r)).parse(after),
        ("(", _) => {
            let (rest, arguments) = bracketed(input, Precedence::ALL)?;
            Ok((rest, Expr::Apply(left, arguments)))
        }
        (".", _) => {
            let (rest, mut parts) = separated_list1(mark("."), right).parse(after)?;
            parts.insert(0, left);
            Ok((rest, Expr::Dot(parts)))
        }
        ("&", _) => {
            right.above = Level::Sequence;
            right.map(|process| Expr::Guard(left, process)).parse(after)
        }
        _ => {
            let (rest, process) = process::infix(input, left, right)?;
            Ok((rest, Expr::Process(Box::new(process))))
        }
    }
}

fn operand<'a, 'p>(input: Tokens<'a, 'p>, reach: Precedence) -> Parsed<'a, 'p, ExprId> {
    let (start, after, text) = (input.first().span, input.advance(), input.peek());
    let far = reach.above(Level::Any);
    let unary = |operator, level| reach.above(level).map(move |e| Expr::Unary(operator, e));
    let (rest, expr) = match (input.first().kind, text) {
        (TokenKind::Name, _) if input.first().starts_line && after.peek() == "=" => {
            return input.expected("the rest of the definition above");
        }
        (TokenKind::Name, _) if after.peek() == "::" => path.map(Expr::Qualified).parse(input)?,
        (TokenKind::Name, _) => name.map(|(name, _)| Expr::Name(name)).parse(input)?,
        (TokenKind::Number, _) => match text.parse() {
            Ok(number) => (after, Expr::Int(number)),
            Err(_) => {
                return Err(failure(
                    Fault::invalid("this number is too large").at(start),
                ));
            }
        },
        (TokenKind::Char, _) => (after, Expr::Char(unquote(text).pop().unwrap_or_default())),
        (TokenKind::Text, _) => (after, Expr::Text(unquote(text))),
        (_, "true" | "false") => (after, Expr::Bool(text == "true")),
        (_, "_") => (after, Expr::Wildcard),
        (_, "-") => unary(PrefixOperator::Negate, Level::Add).parse(after)?,
        (_, "#") => unary(PrefixOperator::Length, Level::Length).parse(after)?,
        (_, "not") => unary(PrefixOperator::Not, Level::Not).parse(after)?,
        (_, "(") => match terminated(commas(Precedence::ALL), expect(")")).parse(after)? {
            (rest, items) if items.len() == 1 => return Ok((rest, items[0])),
            (rest, items) => (rest, Expr::Tuple(items)),
        },
        (_, "(|") => map(after)?,
        (_, "{") => collection(after, Brackets::Set, "}")?,
        (_, "{|") => collection(after, Brackets::Productions, "|}")?,
        (_, "<") => collection(after, Brackets::Sequence, ">")?,
        (_, "<-") => return Err(failure(glued_minus(start))),
        (_, "if" | "let" | "\\") => binder(input, far)?,
        _ => process::replicated(input, far)?,
    };
    rest.finish(start, expr)
}

fn glued_minus(arrow: Span) -> Fault {
    let help = "a sequence that starts with a minus needs a space: `< -1>`";
    Fault::invalid("expected an expression, found `<-`")
        .at(arrow)
        .help(help)
}

/// The forms that reach as far right as they can.
fn binder<'a, 'p>(input: Tokens<'a, 'p>, far: Precedence) -> Parsed<'a, 'p, Expr> {
    match input.peek() {
        "if" => (
            Precedence::ALL,
            delimited(expect("then"), Precedence::ALL, expect("else")),
            far,
        )
            .map(|(condition, yes, no)| Expr::If(condition, yes, no))
            .parse(input.advance()),
        "let" => separated_pair(let_block, expect("within"), far)
            .map(|(block, result)| Expr::Let(block, result))
            .parse(input.advance()),
        _ => separated_pair(commas(pattern), expect("@"), far)
            .map(|(parameters, result)| Expr::Lambda(parameters, result))
            .parse(input.advance()),
    }
}

fn map<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, Expr> {
    let entries = commas(separated_pair(
        Precedence::ALL,
        expect("=>"),
        Precedence::ALL,
    ));
    let none = mark("|)").map(|()| Vec::new());
    none.or(terminated(entries, expect("|)")))
        .map(Expr::Map)
        .parse(input)
}

fn collection<'a, 'p>(
    input: Tokens<'a, 'p>,
    brackets: Brackets,
    close: &'static str,
) -> Parsed<'a, 'p, Expr> {
    let item = Precedence {
        in_sequence: brackets == Brackets::Sequence,
        ..Precedence::ALL
    };
    let (rest, listed) = match input.peek() {
        next if next == close || next == "|" => (input, Vec::new()),
        _ => commas(item).parse(input)?,
    };
    let (rest, items) = match (&listed[..], rest.peek(), rest.advance()) {
        _ if brackets == Brackets::Productions => (rest, Items::Listed(listed)),
        (&[from], "..", end) if [close, "|"].contains(&end.peek()) => {
            (end, Items::Range(from, None))
        }
        (&[from], "..", end) => item.map(|to| Items::Range(from, Some(to))).parse(end)?,
        _ => (rest, Items::Listed(listed)),
    };
    let (rest, statements) = terminated(|i| comprehension(i, item), expect(close)).parse(rest)?;
    Ok((
        rest,
        Expr::Collection(Box::new(Collection {
            brackets,
            items,
            statements,
        })),
    ))
}

/// `| statements`, or nothing.
pub(super) fn comprehension<'a, 'p>(
    input: Tokens<'a, 'p>,
    reach: Precedence,
) -> Parsed<'a, 'p, Vec<Statement>> {
    let all = opt(preceded(mark("|"), commas(|input| statement(input, reach))));
    all.map(Option::unwrap_or_default).parse(input)
}

pub(super) fn statement<'a, 'p>(
    input: Tokens<'a, 'p>,
    reach: Precedence,
) -> Parsed<'a, 'p, Statement> {
    match (reach, opt(preceded(mark("<-").or(mark(":")), reach))).parse(input)? {
        (rest, (condition, None)) => Ok((rest, Statement::Condition(condition))),
        (rest, (pattern, Some(source))) => {
            rest.bind(pattern)?;
            Ok((rest, Statement::Generator { pattern, source }))
        }
    }
}
