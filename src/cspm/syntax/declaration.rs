//! Declarations, and whole files.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nom::Parser;
use nom::combinator::opt;
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use rustc_hash::FxHashSet;

use super::annotation::annotation;
use super::assertion::{AssertionSyntax, assertion, quote};
use super::expression::{Level, Precedence, bracketed, path, pattern};
use super::lexer::{TokenKind, tokenize, unquote};
use super::tokens::{
    Parsed, Reader, SourceFile, Stuck, Tokens, commas, expect, failure, mark, name,
};
use super::{
    AssertionSource, BlockId, Body, Clause, Definition, Expr, ExprId, Identifier, Print, Program,
    Timing, slip,
};
use crate::cspm::fault::{Cause, Fault, Result, Span};
use crate::cspm::{Input, Options};

/// Where a declaration stands.
#[derive(Clone, Copy)]
struct DeclarationSite {
    block: BlockId,
    local: bool,
    exported: bool,
    timed: bool,
}

impl DeclarationSite {
    fn new(block: BlockId) -> Self {
        Self {
            block,
            local: false,
            exported: false,
            timed: false,
        }
    }

    fn define(self, input: Tokens, (name, span): (Identifier, Span), body: Body) {
        let mut program = input.program();
        if self.local {
            program.local_names.insert(name);
        }
        if matches!(body, Body::Channel(_) | Body::Constructor(_)) {
            program.symbols.insert(name);
        }
        if matches!(body, Body::Module { .. } | Body::Instance { .. }) {
            let entries = &mut program.blocks[self.block.0 as usize].entries;
            entries.push(AssertionSource::Module(name));
        }
        let Self {
            exported, timed, ..
        } = self;
        let definition = Definition {
            name,
            span,
            exported,
            timed,
            clash: None,
            body,
        };
        program.blocks[self.block.0 as usize]
            .pending
            .push(definition);
    }
}

impl Program {
    /// Reads the model itself.
    pub fn read_file(&mut self, input: &Input, options: &Options) -> Result<()> {
        let place = DeclarationSite::new(self.open_block());
        self.files.extend(input.file());
        self.read(options, |reader| {
            reader
                .open_files
                .borrow_mut()
                .extend(input.path.canonicalize());
            reader.parse(input.clone(), |tokens| declarations(tokens, place, &[]))
        })
    }

    /// Reads an expression of any type in the model's scope.
    pub fn read_value(&mut self, input: Input, options: &Options) -> Result<ExprId> {
        self.read(options, |reader| {
            reader.parse(input, |tokens| { Precedence::ALL }.parse(tokens))
        })
    }

    /// Reads a process in the model's scope.
    pub fn read_expression(&mut self, text: &str, options: &Options) -> Result<ExprId> {
        let expr = self.read_value(Input::given("--process", text), options)?;
        self.given_processes.push(expr);
        Ok(expr)
    }

    /// Reads an assertion in the model's scope. The word `assert` may be left out.
    pub fn read_assertion(&mut self, text: &str, options: &Options) -> Result<AssertionSyntax> {
        let input = Input::given("<assertion>", text);
        let given = self.read(options, |reader| {
            reader.parse(input, |tokens| {
                let (rest, _) = opt(mark("assert")).parse(tokens)?;
                assertion(rest, tokens.first().span)
            })
        })?;
        self.given_assertions.push(given.clone());
        Ok(given)
    }

    fn read<T>(
        &mut self,
        options: &Options,
        parse: impl FnOnce(&Reader) -> Result<T>,
    ) -> Result<T> {
        let parsed = parse(&Reader {
            program: (&mut *self).into(),
            options,
            depth: 0.into(),
            open_files: Default::default(),
            included: Default::default(),
        });
        self.timing = None;
        self.close_blocks();
        parsed
    }
}

impl<'p> Reader<'p> {
    fn parse<T>(
        &self,
        input: Input,
        grammar: impl for<'a> FnOnce(Tokens<'a, 'p>) -> Parsed<'a, 'p, T>,
    ) -> Result<T> {
        let input = Arc::new(input);
        let base = self.program.borrow().sources.end();
        self.program.borrow_mut().sources.add(input.clone());
        let tokens = tokenize(&input.text, base, self.options)?;
        let file = SourceFile {
            reader: self,
            input: &input,
            base,
            tokens: &tokens,
        };
        let all = Tokens {
            file: &file,
            rest: &tokens,
        };
        Err(file.advise(match nom::Finish::finish(grammar(all)) {
            Ok((rest, parsed)) if rest.first().kind == TokenKind::End => return Ok(parsed),
            Ok((rest, _)) => rest.unexpected("an operator or the end of the expression"),
            Err(stuck) => file.explain(stuck),
        }))
    }

    /// `None` if the block has included this file before.
    fn open(&self, path: &Path, block: BlockId) -> io::Result<Option<(PathBuf, Input)>> {
        let identity = path.canonicalize()?;
        if self.open_files.borrow().contains(&identity) {
            return Err(io::Error::other("it includes itself"));
        }
        if !identity.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if !self.included.borrow_mut().insert((block, identity.clone())) {
            return Ok(None);
        }
        let mut program = self.program.borrow_mut();
        if !program.files.iter().any(|known| known == path) {
            program.files.push(path.into());
        }
        let used = program.sources.end() as usize;
        Ok(Some((
            identity,
            Input::open(path, used, &self.options.limits)?,
        )))
    }
}

/// Declarations, up to the end of the file or to one of `ends`.
fn declarations<'a, 'p>(
    mut input: Tokens<'a, 'p>,
    place: DeclarationSite,
    ends: &[&str],
) -> Parsed<'a, 'p, ()> {
    let ended = |at: Tokens| at.first().kind == TokenKind::End || ends.contains(&at.peek());
    while !ended(input) {
        let start = input;
        (input, ()) = match input.nested(|input| declaration(input, place)) {
            Err(nom::Err::Error(stuck) | nom::Err::Failure(stuck)) => {
                let fault = start.file.explain(stuck);
                return Err(failure(match fault.0.help {
                    None => slip::advise_on_declaration(fault, start),
                    Some(_) => fault,
                }));
            }
            parsed => parsed?,
        };
        if !(input.first().starts_line || ended(input) || input.starts_definition()) {
            return input.expected("an operator or a new line");
        }
    }
    Ok((input, ()))
}

pub(super) fn let_block<'a, 'p>(input: Tokens<'a, 'p>) -> Parsed<'a, 'p, BlockId> {
    let block = input.program().open_block();
    let place = DeclarationSite {
        local: true,
        ..DeclarationSite::new(block)
    };
    let (rest, ()) = declarations(input, place, &["within", "channel", "datatype", "assert"])?;
    Ok((rest, block))
}

fn declaration<'a, 'p>(input: Tokens<'a, 'p>, place: DeclarationSite) -> Parsed<'a, 'p, ()> {
    let after = input.advance();
    let keyword = input.first().kind == TokenKind::Mark || !input.starts_definition();
    match if keyword { input.peek() } else { "" } {
        "transparent" => imports(after, place, || Body::Transparent),
        "external" => imports(after, place, || Body::External),
        "Timed" => timed(input, place),
        "include" if after.first().kind == TokenKind::Text => include(after, place),
        _ if place.local => definition(input, place),
        "channel" => channels(after, place),
        "datatype" => alternatives(after, place, true),
        "subtype" => alternatives(after, place, false),
        "nametype" => separated_pair(name, expect("="), Precedence::ALL)
            .map(|(name, set)| place.define(input, name, Body::Nametype(set)))
            .parse(after),
        "assert" => {
            let (rest, assertion) = assertion(after, input.first().span)?;
            let mut program = input.program();
            program.assertions_in_files += 1;
            let entries = &mut program.blocks[place.block.0 as usize].entries;
            entries.push(AssertionSource::Assertion(assertion));
            Ok((rest, ()))
        }
        "print" => print(input, place),
        "include" => include(after, place),
        "module" => module(after, place),
        "instance" => (name, preceded(expect("="), path), |input| {
            module_arguments(input, Precedence::ALL)
        })
            .map(|(name, module, arguments)| {
                place.define(input, name, Body::Instance { module, arguments });
            })
            .parse(after),
        _ => definition(input, place),
    }
}

fn definition<'a, 'p>(input: Tokens<'a, 'p>, place: DeclarationSite) -> Parsed<'a, 'p, ()> {
    let mut value = preceded(expect("="), Precedence::ALL);
    match (input.first().kind, input.peek(), input.advance().peek()) {
        (TokenKind::Name, _, "::" | ",") if !input.starts_definition() => {
            annotation(input, place.block)
        }
        (TokenKind::Name, _, "." | "^" | "@@" | "::") | (_, "(" | "<" | "{" | "_", _) => {
            let (rest, (pattern, value)) = (pattern, value).parse(input)?;
            let block = place.block.0 as usize;
            input.program().blocks[block].matches.push((pattern, value));
            for name in input.bind(pattern)? {
                place.define(input, name, Body::Pattern { pattern, value });
            }
            Ok((rest, ()))
        }
        (TokenKind::Name, ..) => {
            let (mut rest, name) = name(input)?;
            let mut parameters = Vec::new();
            while rest.peek() == "(" {
                let (after, patterns) = bracketed(rest, pattern)?;
                parameters.push(patterns);
                rest = after;
            }
            let (rest, result) = value.parse(rest)?;
            let body = if parameters.is_empty() {
                Body::Value(result)
            } else {
                Body::Function(vec![Clause { parameters, result }])
            };
            place.define(input, name, body);
            Ok((rest, ()))
        }
        _ if place.local => input.expected("a definition or `within`"),
        _ => input.expected("a definition"),
    }
}

/// FDR keeps the rest of the line as text, to be read if the user asks for it.
fn print<'a, 'p>(input: Tokens<'a, 'p>, place: DeclarationSite) -> Parsed<'a, 'p, ()> {
    if place.timed || place.block != BlockId::FILE {
        input.object("`print` cannot stand in a module or a `Timed` section");
    }
    let start = input.advance();
    let expr = match nom::Finish::finish({ Precedence::ALL }.parse(start)) {
        Ok((after, expr)) if after.first().starts_line || after.starts_definition() => {
            Ok((after, expr))
        }
        Ok((after, _)) => Err(after.unexpected("an operator or a new line")),
        Err(stuck) => Err(input.file.explain(stuck)),
    };
    let mut rest = start;
    match &expr {
        Ok((after, _)) => rest = *after,
        Err(fault) if fault.0.cause != Cause::Invalid => return Err(failure(fault.clone())),
        Err(_) => {
            while !rest.first().starts_line {
                rest = rest.advance();
            }
        }
    }
    let print = Print {
        span: input.first().span,
        text: quote(start, rest),
        expr: expr.map(|(_, expr)| expr),
    };
    if place.block == BlockId::FILE {
        input.program().prints.push(print);
    }
    Ok((rest, ()))
}

fn imports<'a, 'p>(
    input: Tokens<'a, 'p>,
    place: DeclarationSite,
    body: fn() -> Body,
) -> Parsed<'a, 'p, ()> {
    commas(name.map(|name| place.define(input, name, body())))
        .map(drop)
        .parse(input)
}

const FIELD: Precedence = Precedence {
    above: Level::Dot,
    in_sequence: false,
};

fn channels<'a, 'p>(input: Tokens<'a, 'p>, place: DeclarationSite) -> Parsed<'a, 'p, ()> {
    let fields = opt(preceded(mark(":"), separated_list1(mark("."), FIELD)));
    let (rest, (names, fields)) = (commas(name), fields).parse(input)?;
    let program = input.program();
    let annotations = &program.block(place.block).annotations;
    let annotated = names.iter().filter_map(|(name, _)| annotations.get(name));
    let is_ambiguous = annotated
        .map(|a| a.written.0)
        .collect::<FxHashSet<_>>()
        .len()
        > 1;
    drop(program);
    if is_ambiguous {
        input.object("channels that are declared together can have only one type annotation");
    }
    for name in names {
        place.define(
            input,
            name,
            Body::Channel(fields.clone().unwrap_or_default()),
        );
    }
    Ok((rest, ()))
}

fn alternatives<'a, 'p>(
    input: Tokens<'a, 'p>,
    place: DeclarationSite,
    new: bool,
) -> Parsed<'a, 'p, ()> {
    let body = if new { Body::Datatype } else { Body::Subtype };
    let alternative = (name, many0(preceded(mark("."), FIELD))).map(|((tag, span), mut fields)| {
        if new {
            place.define(input, (tag, span), Body::Constructor(fields.clone()));
        }
        fields.insert(0, input.program().add(Expr::Name(tag), span));
        fields
    });
    separated_pair(name, expect("="), separated_list1(mark("|"), alternative))
        .map(|(name, all)| place.define(input, name, body(all)))
        .parse(input)
}

fn include<'a, 'p>(input: Tokens<'a, 'p>, place: DeclarationSite) -> Parsed<'a, 'p, ()> {
    if input.first().kind != TokenKind::Text {
        return input.expected("a file name in double quotes");
    }
    let reader = input.file.reader;
    let path = input.file.input.path.with_file_name(unquote(input.peek()));
    let opened = reader.open(&path, place.block).map_err(|cause| {
        let message = format!("cannot include {}: {cause}", path.display());
        let fault = Fault::invalid(message).at(input.first().span);
        failure(slip::advise_on_include(fault, input))
    })?;
    if let Some((identity, file)) = opened {
        reader.open_files.borrow_mut().push(identity);
        reader
            .parse(file, |tokens| declarations(tokens, place, &[]))
            .map_err(failure)?;
        reader.open_files.borrow_mut().pop();
    }
    Ok((input.advance(), ()))
}

/// `(item, ...)`, or nothing.
fn module_arguments<'a, 'p>(
    input: Tokens<'a, 'p>,
    item: impl Parser<Tokens<'a, 'p>, Output = ExprId, Error = Stuck>,
) -> Parsed<'a, 'p, Vec<ExprId>> {
    if input.peek() != "(" || (input.first().starts_line && input.starts_definition()) {
        return Ok((input, Vec::new()));
    }
    if input.advance().peek() == ")" {
        input.object("a module without parameters takes no brackets");
    }
    bracketed(input, item)
}

fn module<'a, 'p>(input: Tokens<'a, 'p>, outer: DeclarationSite) -> Parsed<'a, 'p, ()> {
    let (rest, name) = name(input)?;
    let (rest, parameters) = module_arguments(rest, pattern)?;
    let block = input.program().open_block();
    input.program().blocks[block.0 as usize].outer = Some(outer.block);
    outer.define(input, name, Body::Module { parameters, block });
    let private = DeclarationSite {
        timed: outer.timed,
        ..DeclarationSite::new(block)
    };
    let public = DeclarationSite {
        exported: true,
        ..private
    };
    let (rest, ()) = declarations(rest, private, &["exports", "endmodule"])?;
    let exports = preceded(mark("exports"), |input| {
        declarations(input, public, &["endmodule"])
    });
    preceded(opt(exports), expect("endmodule")).parse(rest)
}

fn timed<'a, 'p>(input: Tokens<'a, 'p>, outer: DeclarationSite) -> Parsed<'a, 'p, ()> {
    let function = delimited(mark("("), Precedence::ALL, expect(")"));
    let (rest, delay) = terminated(opt(function), expect("{")).parse(input.advance())?;
    let keyword = input.first().span;
    // Definitions of their own keep both from being shadowed inside the section.
    let hidden = |role: &str, body: Body| {
        let name = input
            .program()
            .name(&format!("{role} at {}", keyword.start));
        outer.define(input, (name, keyword), body);
        input.program().add(Expr::Name(name), keyword)
    };
    let around = input.program().timing.take();
    let tock = input.program().name("tock");
    let tock = input.program().add(Expr::Name(tock), keyword);
    let timing = Timing {
        tock: hidden("the clock", Body::Tock(tock)),
        delay: delay.map(|delay| hidden("the delay", Body::Delay(delay))),
    };
    input.program().timing = Some(timing);
    let inside = DeclarationSite {
        timed: true,
        ..outer
    };
    let (rest, ()) = declarations(rest, inside, &["}"])?;
    input.program().timing = around;
    expect("}").parse(rest)
}
