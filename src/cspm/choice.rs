//! Which processes a command works on.

use rustc_hash::FxHashSet;

use super::eval::{DefinitionSort, Evaluator};
use super::fault::{Fault, Result};
use super::script::{MAIN, expect_main};
use super::syntax::{AssertionSource, BlockId, Body};
use super::{Error, Operand, Options, Script, Wanted};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    /// `MAIN`, or the only process.
    Obvious,
    /// The user gave this many expressions.
    Given(usize),
    Asserted,
    Last,
}

pub(super) struct Choice {
    /// Never empty.
    pub operands: Vec<Operand>,
    pub warnings: Vec<Error>,
    reason: Reason,
}

impl Choice {
    fn new(operands: Vec<Operand>, reason: Reason) -> Self {
        Self {
            operands,
            warnings: Vec::new(),
            reason,
        }
    }

    /// Says that `taken` were chosen, if others could have been.
    pub fn note(&self, taken: &[&str]) -> Option<String> {
        let names = taken.join(", ");
        let count = self.operands.len();
        let why = match self.reason {
            Reason::Given(given) if taken.len() < given => {
                format!("the first of the {given} processes given: this command takes one")
            }
            Reason::Obvious | Reason::Given(_) => return None,
            Reason::Asserted if taken.len() < count => {
                format!("of the {count} processes in the file's assertions")
            }
            Reason::Asserted => "from the file's assertions".into(),
            Reason::Last => "the file's last process without parameters".into(),
        };
        Some(format!("Chose {names}, {why}."))
    }
}

/// The one process of a command that runs it.
pub(crate) struct Chosen {
    pub operand: Operand,
    /// Says that it was chosen, if another could have been.
    pub note: Option<String>,
    pub warnings: Vec<Error>,
}

impl Script {
    /// `expression`, or else the first default process.
    pub(crate) fn first_process(
        &mut self,
        expression: Option<&str>,
        options: &Options,
    ) -> std::result::Result<Chosen, Error> {
        let mut choice = self.choose(
            &Vec::from_iter(expression.map(str::to_owned)),
            Wanted::First,
            options,
        )?;
        Ok(Chosen {
            note: choice.note(&[&choice.operands[0].text]),
            operand: choice.operands.swap_remove(0),
            warnings: choice.warnings,
        })
    }

    /// The expressions; else `MAIN`; else the processes in assertions; else the last process.
    pub(super) fn choose(
        &mut self,
        expressions: &[String],
        wanted: Wanted,
        options: &Options,
    ) -> std::result::Result<Choice, Error> {
        let choice = if self.core.is_some() {
            expressions.iter().try_for_each(|text| expect_main(text))?;
            self.given(&[MAIN.into()], wanted, options)
        } else if expressions.is_empty() {
            self.by_default(options)
        } else {
            self.given(expressions, wanted, options)
        };
        let choice = choice.map_err(|fault| self.report(fault))?;
        if choice.operands.is_empty() {
            let none = format!("{}: found no process without parameters", self.name);
            let none = Error::new(none).help(Some("choose one with -p, as in -p 'P(0)'"));
            return Err(none.with_related(choice.warnings));
        }
        Ok(choice)
    }

    fn given(&mut self, texts: &[String], wanted: Wanted, options: &Options) -> Result<Choice> {
        let mut operands = Vec::new();
        for text in texts {
            let expr = self.program.read_expression(text, options)?;
            operands.push(Operand::new(text.trim(), expr));
        }
        if wanted == Wanted::First {
            operands.truncate(1);
        }
        Ok(Choice::new(operands, Reason::Given(texts.len())))
    }

    fn by_default(&mut self, options: &Options) -> Result<Choice> {
        let candidates = self.candidates();
        if let Some(main) = candidates.iter().find(|operand| operand.text == MAIN) {
            return Ok(Choice::new(vec![main.clone()], Reason::Obvious));
        }
        let asserted = self.asserted();
        let mut choice = match asserted.is_empty() {
            true => self.last(&candidates, options)?,
            false => Choice::new(asserted, Reason::Asserted),
        };
        if let ([chosen], [only]) = (&choice.operands[..], &candidates[..])
            && chosen.text == only.text
        {
            choice.reason = Reason::Obvious;
        }
        Ok(choice)
    }

    /// The definitions without parameters that look as if they could be processes.
    fn candidates(&mut self) -> Vec<Operand> {
        let program = &mut self.program;
        let definitions = program.block(BlockId::FILE).definitions.iter();
        let possible = definitions.filter_map(|definition| match definition.body {
            Body::Value(value) if program.expr(value).could_be_process() => {
                Some((definition.name, definition.span))
            }
            _ => None,
        });
        let possible = Vec::from_iter(possible);
        let operand = |(name, span)| {
            let expr = program.reference(name, span);
            Operand::new(program.spelling(name), expr)
        };
        possible.into_iter().map(operand).collect()
    }

    /// The processes in the assertions outside modules, each once.
    fn asserted(&self) -> Vec<Operand> {
        let entries = self.program.block(BlockId::FILE).entries.iter();
        let processes = entries.flat_map(|entry| match entry {
            AssertionSource::Assertion(assertion) => assertion.claim.processes(),
            AssertionSource::Module(_) => Vec::new(),
        });
        let mut seen = FxHashSet::default();
        processes
            .filter(|process| seen.insert(&process.text))
            .map(|process| Operand::new(&process.text, process.expr))
            .collect()
    }

    fn last(&self, candidates: &[Operand], options: &Options) -> Result<Choice> {
        let mut evaluator = Evaluator::new(&self.program, options);
        let mut choice = Choice::new(Vec::new(), Reason::Last);
        for candidate in candidates.iter().rev() {
            match evaluator.sort(candidate.expr) {
                Ok(DefinitionSort::Data) => {}
                Ok(DefinitionSort::AwaitsArguments(function)) => {
                    let name = &candidate.text;
                    let passed = Fault::invalid(format!(
                        "`{name}` was passed over, since it is a function and not a process"
                    ))
                    .help(format!("`{function}` needs its arguments"));
                    choice.warnings.push(self.blame(passed, candidate));
                }
                // One that fails may be the process that is meant, so its fault must be shown.
                Ok(DefinitionSort::Process) | Err(_) => {
                    choice.operands.push(candidate.clone());
                    break;
                }
            }
        }
        options.check_deadline().map(|()| choice)
    }
}
