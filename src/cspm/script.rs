//! A file that has been read, and the lowering of its processes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::fault::Fault;
use super::syntax::{BlockId, Program};
use super::{Components, Error, Input, Operand, Options, Wanted, lower, types};
use crate::csp::{Term, sexp};
use crate::limit::Limit;

/// The one process of a file that holds a core term.
pub(super) const MAIN: &str = "MAIN";

/// A model with all that it includes, parsed but not yet evaluated.
#[derive(Clone)]
pub struct Script {
    pub(super) name: String,
    /// Without definitions, if the file holds a core term.
    pub(super) program: Program,
    pub(super) core: Option<Term>,
}

/// A process as a core term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lowered {
    /// The expression that chose it.
    pub name: String,
    /// Its closed core term.
    pub term: Term,
    /// What the model calls the parts of `term`.
    pub components: Components,
    /// What FDR would have refused while evaluating this process.
    pub warnings: Vec<Error>,
    pub(crate) operand: Operand,
}

/// A default process that could not be lowered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Skipped {
    /// The expression that chose it.
    pub name: String,
    /// Why it has no term.
    pub reason: Error,
}

/// The chosen processes, and what a user should be told about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// Never empty.
    pub processes: Vec<Lowered>,
    /// The default processes that were left out.
    pub skipped: Vec<Skipped>,
    /// Signs that the model is not what its author meant: its [`Script::type_errors`], the
    /// warnings of `processes`, and a last definition that was passed over.
    pub warnings: Vec<Error>,
    /// Sentences that say which processes were chosen, if there was a choice.
    pub notes: Vec<String>,
}

impl Script {
    /// Reads the file at `path`, or standard input if that is `-`.
    pub fn read(path: &Path, options: &Options) -> Result<Self, Error> {
        Self::new(&Input::read_in_time(path, options)?, options)
    }

    /// Parses `input` and the files that it includes.
    pub fn new(input: &Input, options: &Options) -> Result<Self, Error> {
        let mut script = Self {
            name: input.name(),
            program: Program::default(),
            core: None,
        };
        let read = if input.is_sexp() {
            script.core = Some(read_core(input, options)?);
            script.program.read_file(&input.emptied(), options)
        } else {
            script.program.read_file(input, options)
        };
        read.map_err(|fault| script.report(fault))?;
        Ok(script)
    }

    /// The paths of the model and of the files that it includes. Standard input has none.
    pub fn files(&self) -> &[PathBuf] {
        &self.program.files
    }

    /// The names that the file defines outside its modules.
    pub fn names(&self) -> Vec<String> {
        let definitions = self.program.block(BlockId::FILE).definitions.iter();
        let names = definitions.map(|definition| self.program.spelling(definition.name));
        // Those of a `Timed` section's clock and delay cannot be written.
        names
            .filter(|name| !name.contains(' '))
            .map(str::to_owned)
            .collect()
    }

    /// The text of the model and of each file that it includes, by their paths from the deepest
    /// folder that holds them all.
    pub(crate) fn texts(&self) -> Vec<(String, String)> {
        if let Some(term) = &self.core {
            return vec![("model.sexp".to_owned(), term.to_sexp() + "\n")];
        }
        let (mut inputs, mut texts) = (self.program.sources.inputs(), BTreeMap::new());
        let first = inputs.next();
        for input in first.into_iter().chain(inputs) {
            if let (true, Ok(path)) = (
                self.files().contains(&input.path),
                input.path.canonicalize(),
            ) {
                texts.insert(path, input.text.clone());
            }
        }
        let holds_all = |folder: &&Path| texts.keys().all(|path| path.starts_with(folder));
        let folder = texts
            .keys()
            .flat_map(|path| path.ancestors().skip(1))
            .find(holds_all);
        let named = texts.iter().filter_map(|(path, text)| {
            Some((
                path.strip_prefix(folder?)
                    .ok()?
                    .to_string_lossy()
                    .into_owned(),
                text.clone(),
            ))
        });
        let piped = first.filter(|input| !self.files().contains(&input.path));
        let piped = piped.map(|input| ("standard-input.csp".to_owned(), input.text.clone()));
        piped.into_iter().chain(named).collect()
    }

    /// Whether the file holds a core term, and so needs no lowering.
    pub(crate) fn is_core(&self) -> bool {
        self.core.is_some()
    }

    /// How many `assert` lines these files have.
    pub fn assert_lines(&self) -> usize {
        self.program.assertions_in_files
    }

    /// The errors of scope and type in the whole file, and in the expressions and assertions that
    /// have been given as text. FDR would refuse to load a file that has any. Lowering goes on
    /// regardless, and stops only at those that it runs into.
    pub fn type_errors(&self, options: &Options) -> Result<Vec<Error>, Error> {
        if self.core.is_some() {
            return Ok(Vec::new());
        }
        let faults = types::check(&self.program, options).map_err(|fault| self.report(fault))?;
        Ok(faults.into_iter().map(|fault| self.report(fault)).collect())
    }

    /// Lowers `expressions` in the file's scope, or its default processes if there are none.
    ///
    /// A default process that cannot be lowered is skipped, unless none can. Passing the deadline
    /// is always an error.
    pub fn load(
        &mut self,
        expressions: &[String],
        wanted: Wanted,
        options: &Options,
    ) -> Result<Loaded, Error> {
        let choice = self.choose(expressions, wanted, options)?;
        let mut warnings = self.type_errors(options)?;
        let outcomes = self.lower_each(&choice.operands, wanted, options);
        // What lowering ran into is not told twice.
        for error in outcomes.iter().filter_map(|outcome| outcome.as_ref().err()) {
            warnings.retain(|warning| !warning.is_beside(error));
        }
        let (mut processes, mut skipped) = (Vec::new(), Vec::new());
        for (operand, outcome) in choice.operands.iter().zip(outcomes) {
            match outcome {
                Ok(process) => processes.push(process),
                Err(error) if error.is_exhaustion() => return Err(error),
                Err(error) if !expressions.is_empty() => return Err(with_first(error, warnings)),
                Err(reason) => skipped.push(Skipped {
                    name: operand.text.clone(),
                    reason,
                }),
            }
        }
        if processes.is_empty() {
            let last = skipped.remove(skipped.len() - 1).reason;
            let all = last.with_related(skipped.into_iter().map(|other| other.reason));
            return Err(with_first(all, warnings));
        }
        let notes =
            Vec::from_iter(choice.note(&Vec::from_iter(processes.iter().map(|p| p.name.as_str()))));
        warnings.extend(choice.warnings);
        warnings.extend(processes.iter().flat_map(|p| &p.warnings).cloned());
        let mut seen = rustc_hash::FxHashSet::default();
        warnings.retain(|warning| seen.insert(warning.to_string()));
        Ok(Loaded {
            processes,
            skipped,
            warnings,
            notes,
        })
    }

    /// The outcomes for as many of `operands` as are wanted.
    pub(super) fn lower_each(
        &self,
        operands: &[Operand],
        wanted: Wanted,
        options: &Options,
    ) -> Vec<Result<Lowered, Error>> {
        let mut outcomes = Vec::new();
        for operand in operands {
            let outcome = self.lower(operand, options);
            let enough = match &outcome {
                Ok(_) => wanted == Wanted::First,
                Err(error) => error.is_exhaustion(),
            };
            outcomes.push(outcome);
            if enough {
                break;
            }
        }
        outcomes
    }

    /// Lowers a process of one of this script's assertions. An event has the same name in every
    /// process of the script, and termination is `_tick` in all of them.
    pub fn lower(&self, operand: &Operand, options: &Options) -> Result<Lowered, Error> {
        let name = operand.text.clone();
        if let Some(term) = &self.core {
            expect_main(&name)?;
            return Ok(Lowered {
                name,
                term: term.clone(),
                components: Components::default(),
                warnings: Vec::new(),
                operand: operand.clone(),
            });
        }
        let lowered = lower::lower(&self.program, operand, options);
        let lowered = lowered.map_err(|fault| self.blame(fault, operand))?;
        let warnings = lowered.warnings.into_iter();
        Ok(Lowered {
            name,
            components: Components::new(&lowered.term, lowered.parts, &self.program.sources),
            term: lowered.term,
            operand: operand.clone(),
            warnings: warnings.map(|fault| self.blame(fault, operand)).collect(),
        })
    }

    pub(super) fn report(&self, fault: Fault) -> Error {
        self.program.sources.report(fault)
    }

    pub(super) fn blame(&self, fault: Fault, operand: &Operand) -> Error {
        self.report(fault.at(self.program.span(operand.expr)))
    }
}

/// The first type errors often explain why lowering failed.
fn with_first(error: Error, type_errors: Vec<Error>) -> Error {
    error.with_related(type_errors.into_iter().take(3))
}

pub(super) fn expect_main(expression: &str) -> Result<(), Error> {
    if expression.trim() == MAIN {
        return Ok(());
    }
    Err(Error::new(format!(
        "a core term has one process, {MAIN}, so `{expression}` cannot be chosen"
    )))
}

fn read_core(input: &Input, options: &Options) -> Result<Term, Error> {
    let term = sexp::read(&input.text, options.limits.max_depth)
        .map_err(|e| Error::new(e.message).at(&input.name(), &input.text, e.at))?;
    let most = options.limits.max_term_size;
    if term.size() > most {
        let statement = format!("the term has more than {most} operators and listed events");
        return Err(Error::new(Limit::TermSize.cite(statement)).beyond(Some(Limit::TermSize)));
    }
    Ok(term)
}
