//! The processes of a script in full CSP, evaluated as far as they are run.

use super::eval::Evaluator;
use super::script::expect_main;
use super::{Error, Operand, Options, Position, Script};
use crate::csp::Term;
use crate::fault::{Fault, Span};
use crate::lts::graph::Label;
use crate::process::{Alphabet, AnySemantics, CoreTerms, Point, Semantics};

enum Calculus<'s> {
    Cspm(Box<Semantics<Evaluator<'s>>>),
    Core(Box<Semantics<CoreTerms>>, &'s Term),
}

/// All operands share what is evaluated. The limit on evaluation is for each operator.
pub(crate) struct Processes<'s> {
    script: &'s Script,
    language: Calculus<'s>,
}

impl<'s> Processes<'s> {
    pub fn new(script: &'s Script, options: &Options) -> Self {
        let language = match &script.core {
            Some(term) => {
                let terms = CoreTerms::new(Alphabet(term.events()), true, options.meter());
                Calculus::Core(Box::new(Semantics::new(terms)), term)
            }
            None => {
                let mut evaluator = Evaluator::new(&script.program, options);
                evaluator.is_searched = true;
                Calculus::Cspm(Box::new(Semantics::new(evaluator)))
            }
        };
        Processes { script, language }
    }

    /// Takes the limits, the deadline and the memory of `options` from now on.
    pub fn renew(&mut self, options: &Options) {
        match &mut self.language {
            Calculus::Cspm(semantics) => semantics.definitions.renew(options),
            Calculus::Core(semantics, _) => semantics.definitions.meter = options.meter(),
        }
    }

    pub fn semantics(&mut self) -> &mut AnySemantics<'s> {
        match &mut self.language {
            Calculus::Cspm(semantics) => &mut **semantics,
            Calculus::Core(semantics, _) => &mut **semantics,
        }
    }

    /// How many control points have been met.
    pub fn len(&self) -> usize {
        match &self.language {
            Calculus::Cspm(semantics) => semantics.definitions.point_count(),
            Calculus::Core(semantics, _) => semantics.definitions.len(),
        }
    }

    pub fn root(&mut self, operand: &Operand) -> Result<Point, Error> {
        match &mut self.language {
            Calculus::Cspm(semantics) => (semantics.definitions.root(operand))
                .map_err(|fault| self.script.blame(fault, operand)),
            Calculus::Core(semantics, term) => {
                expect_main(&operand.text).map(|()| semantics.definitions.point(term))
            }
        }
    }

    /// The events that `has trace` lists.
    pub fn trace(&mut self, trace: &Operand) -> Result<Vec<Label>, Error> {
        match &mut self.language {
            Calculus::Cspm(semantics) => (semantics.definitions.trace(trace))
                .map_err(|fault| self.script.blame(fault, trace)),
            Calculus::Core(semantics, _) => {
                let events = self.script.trace(trace, &Options::default())?;
                let alphabet = &mut semantics.definitions.alphabet;
                alphabet.0 = alphabet.0.iter().chain(&events).cloned().collect();
                Ok(events
                    .iter()
                    .map(|event| alphabet.of_event(event))
                    .collect())
            }
        }
    }

    /// The value of a boolean assertion.
    pub fn truth(&mut self, condition: &Operand, options: &Options) -> Result<bool, Error> {
        match &mut self.language {
            Calculus::Cspm(semantics) => (semantics.definitions.truth(condition))
                .map_err(|fault| self.script.blame(fault, condition)),
            Calculus::Core(..) => self.script.truth(condition, options),
        }
    }

    /// What FDR would have refused in what has been evaluated since the last call.
    pub fn take_warnings(&mut self) -> Vec<Error> {
        let Calculus::Cspm(semantics) = &mut self.language else {
            return Vec::new();
        };
        let warnings = semantics.definitions.take_warnings().into_iter();
        warnings.map(|fault| self.script.report(fault)).collect()
    }

    /// `fault`, at `operand` unless it has a closer position.
    pub fn blame(&self, fault: Fault, operand: &Operand) -> Error {
        self.script.blame(fault, operand)
    }

    /// None for what was given as text.
    pub fn position_in_file(&self, span: Span) -> Option<Position> {
        let position = self.position(span);
        let is_listed = |file: &std::path::PathBuf| file.display().to_string() == position.file;
        (!self.is_included(&position) || self.script.files().iter().any(is_listed))
            .then_some(position)
    }

    pub fn is_included(&self, position: &Position) -> bool {
        self.script.included_file(position).is_some()
    }

    pub fn position(&self, span: Span) -> Position {
        self.script.program.sources.position(span)
    }
}
