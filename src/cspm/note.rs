//! What is legal in a model, but probably not what its author meant.

use std::fmt;

use serde::Serialize;

use super::fault::Span;
use super::syntax::{AssertionSource, Body, Clause, Expr, ExprId, Items, Program};
use super::{Options, Position, Script, suggestion};
use crate::csp::deep;

/// Each clause is compared with this many before it, since generated tables have thousands.
const EARLIER_CLAUSES: usize = 1000;

/// What a [`Note`] points out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoteKind {
    /// An earlier clause of a function matches all that this one would.
    DeadClause,
    /// An assertion stands in a module that has no instance, so it is never decided.
    NoInstance,
    /// A refinement holds, and some channel of its specification never happens.
    NeverHappens,
    /// A process is free of deadlock in `[F]` only because it diverges.
    RestsOnDivergence,
    /// A component offers an event that its own alphabet always blocks.
    BlockedByAlphabet,
}

impl NoteKind {
    /// Whether such a note says why one assertion is true.
    pub fn is_about_a_verdict(self) -> bool {
        matches!(self, NoteKind::NeverHappens | NoteKind::RestsOnDivergence)
    }
}

/// A remark that changes no verdict. It displays as its text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// What it points out.
    pub kind: NoteKind,
    /// The place in the model that it is about, if there is one.
    #[serde(flatten)]
    pub position: Option<Position>,
    /// Whole sentences.
    pub text: String,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Script {
    /// What the text alone shows: clauses that can never match, and assertions that are never
    /// decided. They are in the order of the text, and end at the deadline.
    pub fn notes(&self, options: &Options) -> Vec<Note> {
        let mut found = dead_clauses(&self.program, options);
        found.extend(assertions_without_instance(&self.program));
        found.sort_by_key(|(span, ..)| *span);
        let note = |(span, kind, text): RawNote| Note {
            kind,
            position: Some(self.program.sources.position(span)),
            text,
        };
        found.into_iter().map(note).collect()
    }
}

type RawNote = (Span, NoteKind, String);

fn assertions_without_instance(program: &Program) -> Vec<RawNote> {
    let (instantiated, mut found) = (program.instantiated_blocks(), Vec::new());
    for (id, block) in program
        .blocks()
        .filter(|(id, _)| !instantiated.contains(id))
    {
        // The innermost module that needs arguments is the one to name.
        let outwards = std::iter::successors(Some(id), |id| program.block(*id).outer);
        let mut modules = outwards.filter_map(|id| program.module_of(id));
        let needs_arguments =
            |body: &Body| matches!(body, Body::Module { parameters, .. } if !parameters.is_empty());
        let Some(module) = modules.find(|module| needs_arguments(&module.body)) else {
            continue;
        };
        let name = program.spelling(module.name);
        for entry in &block.entries {
            if let AssertionSource::Assertion(assertion) = entry {
                let text = format!(
                    "`{}` is not decided, since the module `{name}` has no instance. \
                     Add a line such as `instance I = {name}(...)`.",
                    assertion.text
                );
                found.push((assertion.span, NoteKind::NoInstance, text));
            }
        }
    }
    found
}

fn dead_clauses(program: &Program, options: &Options) -> Vec<RawNote> {
    let mut found = Vec::new();
    for definition in program.blocks().flat_map(|(_, block)| &block.definitions) {
        let Body::Function(clauses) = &definition.body else {
            continue;
        };
        let name = program.spelling(definition.name);
        for (place, clause) in clauses.iter().enumerate() {
            if options.check_deadline().is_err() {
                return found;
            }
            let mut earlier = clauses[..place].iter().take(EARLIER_CLAUSES);
            let hides = |first: &&Clause| pairs(first, clause).all(|(p, q)| covers(program, p, q));
            let Some(first) = earlier.find(hides) else {
                continue;
            };
            let text = format!(
                "The clause `{}` is never reached, since `{}` at line {} matches first.{}",
                head(program, name, clause),
                head(program, name, first),
                program.sources.position(start(program, first)).line,
                mistaken_variable(program, first, clause).unwrap_or_default()
            );
            found.push((start(program, clause), NoteKind::DeadClause, text));
        }
    }
    found
}

fn pairs<'a>(first: &'a Clause, later: &'a Clause) -> impl Iterator<Item = (ExprId, ExprId)> + 'a {
    let patterns = |clause: &'a Clause| clause.parameters.iter().flatten().copied();
    patterns(first).zip(patterns(later))
}

fn start(program: &Program, clause: &Clause) -> Span {
    program.span(
        *clause
            .parameters
            .iter()
            .flatten()
            .next()
            .unwrap_or(&clause.result),
    )
}

fn written(program: &Program, pattern: ExprId) -> String {
    Vec::from_iter(
        program
            .sources
            .text(program.span(pattern))
            .split_whitespace(),
    )
    .join(" ")
}

fn head(program: &Program, name: &str, clause: &Clause) -> String {
    let group = |patterns: &Vec<ExprId>| {
        let patterns = patterns.iter().map(|pattern| written(program, *pattern));
        format!("({})", Vec::from_iter(patterns).join(", "))
    };
    name.to_owned() + &String::from_iter(clause.parameters.iter().map(group))
}

/// The spelling of `pattern`, if it is a name that matches anything.
fn variable(program: &Program, pattern: ExprId) -> Option<&str> {
    match program.expr(pattern) {
        Expr::Name(name) if !program.is_symbol(*name) => {
            Some(program.spelling(*name)).filter(|name| !matches!(*name, "True" | "False"))
        }
        _ => None,
    }
}

/// A sentence on a variable of `first` that stands where `later` has a constant.
fn mistaken_variable(program: &Program, first: &Clause, later: &Clause) -> Option<String> {
    let differing = pairs(first, later).filter(|(p, q)| !covers(program, *q, *p));
    let mut parts = differing.flat_map(|(p, _)| program.pattern_names(p).unwrap_or_default());
    parts.find_map(|(name, _)| {
        let spelling = Some(program.spelling(name)).filter(|_| !program.is_symbol(name))?;
        let meant = suggestion::nearest(spelling, program.symbols());
        let advice = match meant
            .filter(|meant| spelling.len() > 2 || meant.eq_ignore_ascii_case(spelling))
        {
            Some(meant) => format!(": did you mean `{meant}`?"),
            None => ".".to_owned(),
        };
        Some(format!(
            " There `{spelling}` is a variable, and matches anything{advice}"
        ))
    })
}

/// Whether `general` surely matches each value that `special` matches.
fn covers(program: &Program, general: ExprId, special: ExprId) -> bool {
    let one = |p: &ExprId, q: &ExprId| deep(|| covers(program, *p, *q));
    let each =
        |p: &[ExprId], q: &[ExprId]| p.len() == q.len() && p.iter().zip(q).all(|(p, q)| one(p, q));
    match (program.expr(general), program.expr(special)) {
        (Expr::Wildcard, _) => true,
        _ if variable(program, general).is_some() => true,
        (Expr::Both(p, q), _) => one(p, &special) && one(q, &special),
        (_, Expr::Both(p, q)) => one(&general, p) || one(&general, q),
        (Expr::Tuple(p), Expr::Tuple(q)) => each(p, q),
        // A constructor takes the fields after it, so only its last place can be compared.
        (Expr::Dot(p), Expr::Dot(q)) => {
            let is_symbol = |part: &ExprId| matches!(program.expr(*part), Expr::Name(name) if program.is_symbol(*name));
            let mut inner = p.iter().zip(q).take(p.len() - 1);
            each(p, q) && inner.all(|(p, q)| is_symbol(p) == is_symbol(q))
        }
        (Expr::Collection(p), Expr::Collection(q)) => match (&p.items, &q.items) {
            (Items::Listed(ours), Items::Listed(theirs)) => {
                p.brackets == q.brackets && each(ours, theirs)
            }
            _ => false,
        },
        (Expr::Binary(_, p, rest), Expr::Binary(_, q, other)) => one(p, q) && one(rest, other),
        _ => {
            program.sources.text(program.span(general))
                == program.sources.text(program.span(special))
        }
    }
}
