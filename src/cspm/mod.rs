//! Reads a model, in CSPM or as a core s-expression, and lowers it to core terms.

mod error;
mod eval;
mod fault;
mod input;
mod limits;
mod lower;
mod syntax;

pub use error::Error;
pub use input::Input;
pub use limits::Limits;

use rustc_hash::FxHashSet;

use crate::csp::{Term, sexp};
use eval::Evaluator;
use fault::Fault;
use syntax::{BlockId, Body, Expr, ExprId, Program};

/// How many of the chosen processes to lower.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Every one.
    All,
    /// The first expression; or, among the default processes, up to the first that lowers.
    First,
}

/// A chosen process.
#[derive(Clone, Debug)]
pub struct Process {
    /// The expression that chose it.
    pub name: String,
    /// Its closed core term, or why it has none.
    pub term: Result<Term, Error>,
}

/// Lowers `expressions` in the scope of `input`, or its default processes if there are none.
/// An error is about the whole file. The list is never empty.
pub fn load(
    input: &Input,
    expressions: &[String],
    wanted: Wanted,
    limits: &Limits,
) -> Result<Vec<Process>, Error> {
    if input.is_sexp() {
        return load_core(input, expressions, limits).map(|process| vec![process]);
    }
    let mut program = Program::default();
    let read = program.read_file(input, limits);
    let chosen = read.and_then(|()| choose(&mut program, expressions, limits));
    let mut chosen = chosen.map_err(|fault| program.sources.report(fault))?;
    if chosen.is_empty() {
        let none = format!("{}: found no process without parameters", input.name());
        return Err(Error::new(none).help(Some("choose one with -p, as in -p 'P(0)'")));
    }
    if wanted == Wanted::First && !expressions.is_empty() {
        chosen.truncate(1);
    }
    let mut processes = Vec::new();
    for (name, expr) in chosen {
        let term = lower::lower(&program, expr, limits);
        let term = term.map_err(|fault| program.sources.report(fault.at(program.span(expr))));
        let enough = wanted == Wanted::First && term.is_ok();
        processes.push(Process { name, term });
        if enough {
            break;
        }
    }
    Ok(processes)
}

/// The expressions; else `MAIN`; else the processes in assertions; else the last process.
fn choose(
    program: &mut Program,
    expressions: &[String],
    limits: &Limits,
) -> Result<Vec<(String, ExprId)>, Fault> {
    if !expressions.is_empty() {
        let read = |text: &String| Ok((text.trim().into(), program.read_expression(text, limits)?));
        return expressions.iter().map(read).collect();
    }
    let mut candidates = Vec::new();
    for definition in &program.block(BlockId::FILE).definitions {
        let possible = match definition.body {
            Body::Value(value) => could_be_process(program.expr(value)),
            _ => false,
        };
        if possible {
            candidates.push((definition.name, definition.span));
        }
    }
    let main = candidates
        .iter()
        .find(|(name, _)| program.spelling(*name) == "MAIN");
    if let Some(&(name, span)) = main {
        return Ok(vec![program.reference(name, span)]);
    }
    if !program.asserted.is_empty() {
        let mut seen = FxHashSet::default();
        let distinct = program
            .asserted
            .iter()
            .filter(|(text, _)| seen.insert(text));
        return Ok(distinct.cloned().collect());
    }
    let candidates = candidates
        .into_iter()
        .rev()
        .map(|(name, span)| program.reference(name, span));
    let candidates = Vec::from_iter(candidates);
    let mut evaluator = Evaluator::new(program, limits);
    // One that fails may be the process that is meant, so its fault must be shown.
    let last = candidates
        .into_iter()
        .find(|(_, expr)| evaluator.is_process(*expr) != Ok(false));
    Ok(Vec::from_iter(last))
}

fn could_be_process(expr: &Expr) -> bool {
    use Expr::*;
    matches!(
        expr,
        Process(_) | Guard(..) | Name(_) | Qualified(_) | Apply(..) | Let(..) | If(..)
    )
}

fn load_core(input: &Input, expressions: &[String], limits: &Limits) -> Result<Process, Error> {
    let name = String::from("MAIN");
    if let Some(other) = expressions.iter().find(|e| e.trim() != name) {
        let only = format!("a core term has one process, MAIN, so `{other}` cannot be chosen");
        return Err(Error::new(only));
    }
    let term = sexp::read(&input.text, limits.max_depth)
        .map_err(|e| Error::new(e.message).at(&input.name(), &input.text, e.at))?;
    if term.size() > limits.max_term_size {
        let most = limits.max_term_size;
        return Err(Error::new(format!(
            "the term has more than {most} operators and listed events (--max-term-size)"
        )));
    }
    let term = Ok(term);
    Ok(Process { name, term })
}
