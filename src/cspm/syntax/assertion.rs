//! Assertions.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::ExprId;
use super::expression::Precedence;
use super::lexer::TokenKind;
use super::tokens::{Parsed, Tokens, commas, expect, mark, name};
use crate::cspm::SemanticModel;
use crate::cspm::fault::Span;

#[derive(Clone)]
pub(in crate::cspm) struct AssertionSyntax {
    pub span: Span,
    pub text: String,
    pub negated: bool,
    pub claim: ClaimSyntax,
    pub model: SemanticModel,
    /// The set of `:[tau priority]`.
    pub delayed: Option<ExprId>,
    /// The sets of `:[symmetry reduce]`, which changes no verdict.
    pub symmetric: Vec<ExprId>,
    /// Whether it has `:[partial order reduce]`, in any of its modes.
    pub reduces_partial_order: bool,
    /// Why it cannot be decided, if it has a part that FDR does not know.
    pub unsupported: Option<String>,
}

/// An expression with its text.
#[derive(Clone)]
pub(in crate::cspm) struct Quoted {
    pub text: String,
    pub expr: ExprId,
}

#[derive(Clone)]
pub(in crate::cspm) enum ClaimSyntax {
    Refinement(Quoted, Quoted),
    Property(Quoted, PropertySyntax),
    Boolean(Quoted),
}

#[derive(Clone)]
pub(in crate::cspm) enum PropertySyntax {
    DeadlockFree,
    DivergenceFree,
    Deterministic,
    HasTrace(Quoted),
    Other,
}

impl ClaimSyntax {
    pub fn processes(&self) -> Vec<&Quoted> {
        match self {
            ClaimSyntax::Refinement(specification, implementation) => {
                vec![specification, implementation]
            }
            ClaimSyntax::Property(process, _) => vec![process],
            ClaimSyntax::Boolean(_) => Vec::new(),
        }
    }
}

/// `:[words [model]]: arguments`.
struct Attribute {
    words: String,
    model: Option<String>,
    arguments: Vec<Quoted>,
}

impl AssertionSyntax {
    fn refuse(&mut self, reason: String) {
        self.unsupported.get_or_insert(reason);
    }

    fn set_model(&mut self, letters: &str) {
        match SemanticModel::from_letters(letters) {
            Some(model) => self.model = model,
            None => self.refuse(format!("the model `{letters}` is not known")),
        }
    }

    fn add(&mut self, attribute: Attribute) {
        let property = match (attribute.words.as_str(), &attribute.arguments[..]) {
            ("partial order reduce", []) => return self.reduces_partial_order = true,
            ("symmetry reduce", sets) => {
                return self.symmetric.extend(sets.iter().map(|set| set.expr));
            }
            ("tau priority" | "tau priority over", [set]) if self.delayed.is_none() => {
                return self.delayed = Some(set.expr);
            }
            ("deadlock free", []) => PropertySyntax::DeadlockFree,
            ("divergence free" | "livelock free", []) => PropertySyntax::DivergenceFree,
            ("deterministic", []) => PropertySyntax::Deterministic,
            ("has trace", [trace]) => PropertySyntax::HasTrace(trace.clone()),
            _ => PropertySyntax::Other,
        };
        match (&mut self.claim, property) {
            (_, PropertySyntax::Other) => {
                self.refuse(format!("`:[{}]` is not known", attribute.words))
            }
            (ClaimSyntax::Property(_, open @ PropertySyntax::Other), property) => {
                *open = property;
                if let Some(letters) = attribute.model {
                    self.set_model(&letters);
                }
            }
            _ => self.refuse(format!("`:[{}]` is a second claim", attribute.words)),
        }
    }
}

/// What follows `assert`, which stands at `keyword`.
pub(super) fn assertion<'a, 'p>(
    input: Tokens<'a, 'p>,
    keyword: Span,
) -> Parsed<'a, 'p, AssertionSyntax> {
    let (mut rest, (not, first)) = (opt(mark("not")), quoted).parse(input)?;
    let (kind, sign) = (rest.first().kind, rest.peek());
    let (mut negated, mut unsupported) = (not.is_some(), None);
    let claim = match (kind, sign) {
        (TokenKind::Refinement, _) => {
            let second;
            (rest, second) = quoted(rest.advance())?;
            ClaimSyntax::Refinement(first, second)
        }
        (_, "|=") => {
            (rest, _) = (name, expect(":"), Precedence::ALL).parse(rest.advance())?;
            unsupported = Some("temporal logic is not supported".into());
            ClaimSyntax::Property(first, PropertySyntax::Other)
        }
        (_, ":") => ClaimSyntax::Property(first, PropertySyntax::Other),
        // In `not a or b`, the `not` covers only `a`.
        _ if std::mem::take(&mut negated) => ClaimSyntax::Boolean(quoted(input)?.1),
        _ => ClaimSyntax::Boolean(first),
    };
    let mut assertion = AssertionSyntax {
        span: keyword,
        text: String::new(),
        negated,
        claim,
        model: SemanticModel::FailuresDivergences,
        delayed: None,
        symmetric: Vec::new(),
        reduces_partial_order: false,
        unsupported,
    };
    if kind == TokenKind::Refinement {
        assertion.set_model(sign.trim_matches(['[', '=']));
    }
    while rest.peek() == ":" {
        let found;
        (rest, found) = attribute(rest.advance())?;
        assertion.add(found);
    }
    assertion.text = quote(input, rest);
    Ok((rest, assertion))
}

fn quoted<'a, 'p>(start: Tokens<'a, 'p>) -> Parsed<'a, 'p, Quoted> {
    let (rest, expr) = { Precedence::ALL }.parse(start)?;
    let text = quote(start, rest);
    Ok((rest, Quoted { text, expr }))
}

/// The tokens from `start` up to `end`, with one space for each gap.
pub(super) fn quote(start: Tokens, end: Tokens) -> String {
    let mut text = String::new();
    let mut reached = start.first().span.start;
    for token in &start.rest[..start.rest.len() - end.rest.len()] {
        let gap = if token.span.start > reached { " " } else { "" };
        text.extend([gap, start.source(token.span)]);
        reached = token.span.end;
    }
    text
}

/// What follows the first colon of an [`Attribute`].
fn attribute<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, Attribute> {
    let (mut rest, ()) = expect("[").parse(input)?;
    let mut words = Vec::new();
    while !matches!(rest.peek(), "[" | "]") {
        if rest.first().kind == TokenKind::End || matches!(rest.peek(), "=" | "assert") {
            return rest.expected("`]`");
        }
        words.extend(Some(rest.peek()).filter(|word| *word != "-"));
        rest = rest.advance();
    }
    let words = words.join(" ");
    let model = (rest.peek() == "[").then(|| rest.advance().peek().to_owned());
    (rest, _) = (opt((mark("["), name, expect("]"))), expect("]")).parse(rest)?;

    let after_colon = rest.advance();
    let has_colon = rest.peek() == ":" && after_colon.peek() != "[";
    let takes_argument = words == "has trace" || words.starts_with("tau priority");
    let arguments;
    (rest, arguments) = match has_colon {
        _ if takes_argument => preceded(opt(mark(":")), commas(quoted)).parse(rest)?,
        true if ends_assertion(after_colon, &words) || after_colon.peek() == ":" => {
            (after_colon, Vec::new())
        }
        true => commas(quoted).parse(after_colon)?,
        false => (rest, Vec::new()),
    };
    let attribute = Attribute {
        words,
        model,
        arguments,
    };
    Ok((rest, attribute))
}

/// Whether a colon before `next` is a stray one. The sets of a symmetry may start a line.
fn ends_assertion(next: Tokens, words: &str) -> bool {
    let could_be_set = words == "symmetry reduce"
        && (next.first().kind == TokenKind::Name || next.peek() == "{")
        && !next.starts_definition()
        && (next.advance().first().starts_line || matches!(next.advance().peek(), "," | "(" | ":"));
    next.first().starts_line && !could_be_set
}
