//! `print` lines, and other expressions that a user wants to see the value of.

use super::eval::Evaluator;
use super::syntax::{ExprId, Print};
use super::{Error, Input, Options, Position, Script};

/// A `print` line, evaluated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Printed {
    /// As written after `print`, with one space for each gap.
    pub text: String,
    /// Where its `print` stands.
    pub position: Position,
    /// The value as CSPM writes it, or why there is none.
    pub value: Result<String, Error>,
}

impl Script {
    /// The file's `print` lines, in order. Each is evaluated when the iterator comes to it.
    pub fn prints(&self, options: &Options) -> impl Iterator<Item = Printed> {
        self.program
            .prints
            .iter()
            .map(move |print: &Print| Printed {
                text: print.text.clone(),
                position: self.program.sources.position(print.span),
                value: match &print.expr {
                    Ok(expr) => self.value_of(*expr, options),
                    Err(fault) => Err(self.report(fault.clone())),
                },
            })
    }

    /// The value of `expression` in the file's scope, as CSPM writes it.
    pub fn evaluate(&mut self, expression: &str, options: &Options) -> Result<String, Error> {
        let input = Input::given("<expression>", expression);
        let expr = self.program.read_value(input, options);
        self.value_of(expr.map_err(|fault| self.report(fault))?, options)
    }

    fn value_of(&self, expr: ExprId, options: &Options) -> Result<String, Error> {
        let value = Evaluator::new(&self.program, options).print(expr);
        value.map_err(|fault| self.report(fault.at(self.program.span(expr))))
    }
}
