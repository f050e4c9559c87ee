//! The process operators.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::expression::{Level, Precedence, comprehension, statement};
use super::tokens::{Parsed, Tokens, commas, expect, mark};
use super::{Expr, ExprId, Field, Infix, Pairs, Prefix, ProcessSyntax, Replicated};

pub(super) fn level(operator: &str) -> Option<Level> {
    Some(match operator {
        "\\" | "|\\" => Level::Hide,
        "|||" => Level::Interleave,
        "[|" | "[" => Level::Parallel,
        "|~|" => Level::Internal,
        "[]" | "[+" => Level::Choice,
        "/\\" | "/+" => Level::Interrupt,
        "[>" => Level::Timeout,
        ";" => Level::Sequence,
        "->" | "&" => Level::Prefix,
        "?" | "!" | "$" => Level::Field,
        "[[" => Level::Apply,
        _ => return None,
    })
}

/// An operator that has a [`level`], and what follows it.
pub(super) fn infix<'a, 'p>(
    input: Tokens<'a, 'p>,
    left: ExprId,
    right: Precedence,
) -> Parsed<'a, 'p, ProcessSyntax> {
    let after = input.advance();
    // The set ends at the next process operator, so `P \ A ||| Q` is `(P \ A) ||| Q`.
    let hidden = right.above(Level::Field);
    match input.peek() {
        "->" | "?" | "!" | "$" => prefix(input, left, right),
        "\\" => hidden
            .map(|set| ProcessSyntax::Hide(left, set))
            .parse(after),
        "|\\" => hidden
            .map(|set| ProcessSyntax::Project(left, set))
            .parse(after),
        "[[" => terminated(renaming, (expect("]"), expect("]")))
            .map(|pairs| ProcessSyntax::Rename(left, pairs))
            .parse(after),
        "[]" => {
            let (rest, mut operands) = separated_list1(mark("[]"), right).parse(after)?;
            operands.insert(0, left);
            Ok((rest, ProcessSyntax::Choice(operands)))
        }
        _ => (operator, right)
            .map(|(op, right)| ProcessSyntax::Infix(op, left, right))
            .parse(input),
    }
}

fn operator<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, Infix> {
    let after = input.advance();
    let until = |close| terminated(Precedence::ALL, expect(close));
    match input.peek() {
        "|||" => Ok((after, Infix::Interleave)),
        "|~|" => Ok((after, Infix::Internal)),
        "/\\" => Ok((after, Infix::Interrupt)),
        "[>" => Ok((after, Infix::Timeout)),
        ";" => Ok((after, Infix::Sequence)),
        "[+" => until("+]").map(Infix::SharedChoice).parse(after),
        "/+" => until("+\\").map(Infix::SharedInterrupt).parse(after),
        "[|" => {
            let (rest, set) = { Precedence::ALL }.parse(after)?;
            let exception = mark("|>").map(|()| Infix::Exception(set));
            exception
                .or(expect("|]").map(|()| Infix::Parallel(set)))
                .parse(rest)
        }
        _ => {
            let (rest, first) = { Precedence::ALL }.parse(after)?;
            match rest.peek() {
                "||" => until("]")
                    .map(|set| Infix::Alphabetised(first, set))
                    .parse(rest.advance()),
                "<->" => terminated(|input| pairs(input, first, "<->"), expect("]"))
                    .map(Infix::Link)
                    .parse(rest),
                _ => rest.expected("`||` or `<->`"),
            }
        }
    }
}

/// What follows `first` in `first arrow b, c arrow d | statements`.
fn pairs<'a, 'p>(
    input: Tokens<'a, 'p>,
    first: ExprId,
    arrow: &'static str,
) -> Parsed<'a, 'p, Pairs> {
    let pair = separated_pair(Precedence::ALL, expect(arrow), Precedence::ALL);
    let (rest, (second, mut pairs)) = (
        preceded(expect(arrow), Precedence::ALL),
        many0(preceded(mark(","), pair)),
    )
        .parse(input)?;
    pairs.insert(0, (first, second));
    let (rest, statements) = comprehension(rest, Precedence::ALL)?;
    Ok((rest, Pairs { pairs, statements }))
}

fn renaming<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, Pairs> {
    if input.peek() == "]" {
        return Ok((
            input,
            Pairs {
                pairs: Vec::new(),
                statements: Vec::new(),
            },
        ));
    }
    let (rest, first) = { Precedence::ALL }.parse(input)?;
    pairs(rest, first, "<-")
}

fn prefix<'a, 'p>(
    input: Tokens<'a, 'p>,
    head: ExprId,
    reach: Precedence,
) -> Parsed<'a, 'p, ProcessSyntax> {
    let (rest, fields) = fields(input, reach)?;
    let (rest, next) = preceded(expect("->"), reach.above(Level::Sequence)).parse(rest)?;
    Ok((rest, ProcessSyntax::Prefix(Prefix { head, fields, next })))
}

fn fields<'a, 'p>(mut input: Tokens<'a, 'p>, reach: Precedence) -> Parsed<'a, 'p, Vec<Field>> {
    let mut fields = Vec::new();
    while let sign @ ("?" | "$" | "!" | ".") = input.peek() {
        let (rest, content) = reach.above(Level::Field).parse(input.advance())?;
        input = rest;
        if matches!(sign, "!" | ".") {
            fields.push(Field::Output(content));
            continue;
        }
        input.bind(content)?;
        let (rest, set) = opt(preceded(mark(":"), reach.above(Level::Dot))).parse(input)?;
        input = rest;
        let patterns = match set {
            None => input.program().spine(content, false),
            Some(_) => vec![content],
        };
        let field = |(place, pattern)| Field::Input {
            internal: sign == "$",
            continues: place > 0,
            pattern,
            set,
        };
        fields.extend(patterns.into_iter().enumerate().map(field));
    }
    Ok((input, fields))
}

/// The last thing that an expression can start with.
pub(super) fn replicated<'a, 'p>(input: Tokens<'a, 'p>, body: Precedence) -> Parsed<'a, 'p, Expr> {
    let after = input.advance();
    let until = |close| terminated(Precedence::ALL, expect(close));
    let (rest, known) = match input.peek() {
        "[]" => (after, Some(Replicated::Choice)),
        "|~|" => (after, Some(Replicated::Internal)),
        ";" => (after, Some(Replicated::Sequence)),
        "|||" => (after, Some(Replicated::Interleave)),
        "||" => (after, None),
        "[|" => until("|]")
            .map(Replicated::Parallel)
            .map(Some)
            .parse(after)?,
        "[+" => until("+]")
            .map(Replicated::SharedChoice)
            .map(Some)
            .parse(after)?,
        "[" => {
            let (rest, first) = { Precedence::ALL }.parse(after)?;
            let links = terminated(|input| pairs(input, first, "<->"), expect("]"));
            links.map(Replicated::Link).map(Some).parse(rest)?
        }
        _ => return input.expected("an expression"),
    };
    let (rest, statements) = commas(|input| statement(input, Precedence::ALL)).parse(rest)?;
    if rest.peek() != "@" && matches!(statements[..], [super::Statement::Condition(_)]) {
        return input.expected("an expression");
    }
    let (rest, ()) = expect("@").parse(rest)?;
    let (rest, operator) = match known {
        Some(operator) => (rest, operator),
        None => delimited(expect("["), Precedence::ALL, expect("]"))
            .map(Replicated::Alphabetised)
            .parse(rest)?,
    };
    let (rest, body) = { body }.parse(rest)?;
    let process = ProcessSyntax::Replicated(operator, statements, body);
    Ok((rest, Expr::Process(Box::new(process))))
}
