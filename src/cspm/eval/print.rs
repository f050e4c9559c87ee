//! The value of any expression, for a person.

use super::Evaluator;
use super::scope::Env;
use super::value::Value;
use crate::cspm::fault::Result;
use crate::cspm::syntax::ExprId;

impl Evaluator<'_> {
    /// `expr` stands in the file's scope.
    pub(in crate::cspm) fn print(&mut self, expr: ExprId) -> Result<String> {
        let value = self.eval(expr, &mut Env::file())?;
        Ok(match self.storable(value)? {
            Value::Process(_) => "a process".to_owned(),
            Value::Function(_) => "a function".to_owned(),
            value => self.spaced(&value),
        })
    }
}
