//! Splits CSPM into tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{anychar, char, digit1, none_of, one_of, satisfy};
use nom::combinator::{not, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use crate::csp::spelling::is_name_character;
use crate::cspm::Options;
use crate::cspm::fault::{Fault, Result, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Name,
    Number,
    Char,
    Text,
    /// Punctuation or a reserved word.
    Mark,
    /// `[T=` and its kin.
    Refinement,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
    pub starts_line: bool,
}

/// Other keywords, such as `print`, count only at the start of a declaration.
const RESERVED: [&str; 14] = [
    "and", "assert", "channel", "datatype", "else", "false", "if", "let", "not", "or", "then",
    "true", "within", "_",
];

/// A mark comes before those that it starts with.
const MARKS: [&str; 34] = [
    "|||", "|~|", "<->", "->", "<-", "[]", "[|", "|]", "{|", "|}", "[[", "[>", "|>", "||", "/\\",
    "[+", "+]", "/+", "+\\", "|\\", "|)", "==", "!=", "<=", ">=", "=>", "..", "::", "@@", "|=",
    "(", ")", "{", "}",
];

/// Characters that word processors and PDF files put in, with their names and what CSPM wants.
const LOOKALIKES: [(&str, &str, &str); 17] = [
    ("→⟶➔➝", "a typographic arrow", "->"),
    ("←⟵", "a typographic arrow", "<-"),
    ("↔⟷", "a typographic arrow", "<->"),
    ("–", "an en dash", "-"),
    ("—", "an em dash", "--"),
    ("−‐‑", "a typographic minus or hyphen", "-"),
    ("‘’′", "a typographic apostrophe", "'"),
    ("“”„", "a typographic quote", "\""),
    ("…", "an ellipsis", ".."),
    ("□◻☐", "the sign for external choice", "[]"),
    ("⊓", "the sign for internal choice", "|~|"),
    ("∥‖", "a double bar", "||"),
    ("≤", "a typographic comparison", "<="),
    ("≥", "a typographic comparison", ">="),
    ("≠", "a typographic comparison", "!="),
    ("⟨〈", "an angle bracket", "<"),
    ("⟩〉", "an angle bracket", ">"),
];

fn stray(c: char) -> Fault {
    let named = format!("`{}` (U+{:04X})", c.escape_debug(), u32::from(c));
    match LOOKALIKES.iter().find(|(all, ..)| all.contains(c)) {
        Some((_, what, plain)) => {
            Fault::invalid(format!("unexpected {named}, {what}")).help(format!("write `{plain}`"))
        }
        None if c == '"' || c == '\'' => Fault::invalid("this quote is never closed"),
        None => Fault::invalid(format!("unexpected character {named}")),
    }
}

/// The first `//` or `/*` among `tokens`, which are of `text`. No valid expression has either.
pub(super) fn foreign_comment(tokens: &[Token], text: &str, base: u32) -> Option<Fault> {
    tokens.iter().find_map(|token| {
        let start = token.span.start;
        let (mark, help) = match text.get((start - base) as usize..)?.get(..2)? {
            "//" => ("//", "a comment starts with `--`"),
            "/*" => ("/*", "a comment stands between `{-` and `-}`"),
            _ => return None,
        };
        let fault = Fault::invalid(format!("`{mark}` does not start a comment in CSPM"));
        Some(
            fault
                .at(Span {
                    start,
                    end: start + 2,
                })
                .help(help),
        )
    })
}

/// White space and line comments. Editors leave byte-order marks and end-of-file marks behind.
fn blank(input: &str) -> IResult<&str, &str> {
    let space = take_while1(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(c));
    let comment = preceded(tag("--"), take_till(|c| c == '\n'));
    recognize(many0_count(alt((space, comment)))).parse(input)
}

fn block_comment(input: &str) -> IResult<&str, ()> {
    let (mut rest, _) = tag("{-")(input)?;
    let mut depth = 1;
    while depth > 0 {
        let mut piece = alt((value(1, tag("{-")), value(-1, tag("-}")), value(0, anychar)));
        let (after, change) = piece.parse(rest)?;
        (rest, depth) = (after, depth + change);
    }
    Ok((rest, ()))
}

fn mark(input: &str) -> IResult<&str, &str> {
    let listed = |input| match MARKS.iter().find(|mark| str::starts_with(input, **mark)) {
        Some(mark) => tag(*mark)(input),
        None => recognize(one_of("[]<>|\\/+-*%^#=!?$.,:;&@")).parse(input),
    };
    alt((
        // `<1>==s`, and `(||| x : S @ P)`
        terminated(tag(">"), nom::combinator::peek(tag("=="))),
        terminated(
            tag("(|"),
            not(alt((tag("~"), terminated(tag("|"), not(char(')')))))),
        ),
        listed,
    ))
    .parse(input)
}

fn token(input: &str) -> IResult<&str, TokenKind> {
    let word = recognize((
        satisfy(|c| c.is_alphabetic() || c == '_'),
        take_while(is_name_character),
    ));
    let inside = |quote: &'static str| alt((preceded(char('\\'), anychar), none_of(quote)));
    let model = take_while1(|c: char| c.is_ascii_uppercase());
    alt((
        word.map(|word| {
            if RESERVED.contains(&word) {
                TokenKind::Mark
            } else {
                TokenKind::Name
            }
        }),
        value(TokenKind::Number, digit1),
        value(TokenKind::Char, (char('\''), inside("'\n"), char('\''))),
        value(
            TokenKind::Text,
            (char('"'), many0_count(inside("\"\n")), char('"')),
        ),
        value(
            TokenKind::Refinement,
            (char('['), model, char('='), not(char('='))),
        ),
        value(TokenKind::Mark, mark),
    ))
    .parse(input)
}

/// The tokens of `text`, whose first byte is at `base`. The last is `End`.
pub(super) fn tokenize(text: &str, base: u32, options: &Options) -> Result<Vec<Token>> {
    let position = |rest: &str| base + (text.len() - rest.len()) as u32;
    let span = |from: &str, to: &str| Span {
        start: position(from),
        end: position(to),
    };
    let (mut tokens, mut rest, mut starts_line) = (Vec::<Token>::new(), text, true);
    loop {
        if tokens.len() % 4096 == 0 {
            options.check_deadline()?;
        }
        let mut after = blank(rest).map_or(rest, |(after, _)| after);
        if let Some(inside) = after.strip_prefix("{-") {
            let unclosed = |_| {
                Fault::invalid("this comment is never closed")
                    .at(span(after, inside))
                    .help(
                        "comments nest, and a set that starts with a minus needs a space: `{ -1}`",
                    )
            };
            after = block_comment(after).map_err(unclosed)?.0;
        }
        if after.len() < rest.len() {
            starts_line |= rest[..rest.len() - after.len()].contains('\n');
            rest = after;
            continue;
        }
        let Some(first) = rest.chars().next() else {
            let end = tokens.last().map_or(base, |last| last.span.end);
            let span = Span { start: end, end };
            tokens.push(Token {
                kind: TokenKind::End,
                span,
                starts_line: true,
            });
            return Ok(tokens);
        };
        let unknown = |_| {
            let stray = || stray(first).at(span(rest, &rest[first.len_utf8()..]));
            foreign_comment(&tokens, text, base).unwrap_or_else(stray)
        };
        let (after, kind) = token(rest).map_err(unknown)?;
        tokens.push(Token {
            kind,
            span: span(rest, after),
            starts_line,
        });
        (rest, starts_line) = (after, false);
    }
}

/// The content of a `Char` or `Text` token.
pub(super) fn unquote(quoted: &str) -> String {
    let mut chars = quoted[1..quoted.len() - 1].chars();
    let mut text = String::new();
    while let Some(c) = chars.next() {
        text.push(match if c == '\\' { chars.next() } else { None } {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            escaped => escaped.unwrap_or(c),
        });
    }
    text
}
