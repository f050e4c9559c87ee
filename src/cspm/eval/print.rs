//! The value of any expression, for a person.

use super::Evaluator;
use super::scope::Env;
use super::value::Value;
use crate::csp::Event;
use crate::cspm::fault::Result;
use crate::cspm::syntax::ExprId;

impl Evaluator<'_> {
    /// The event that `expr` is in the file's scope.
    pub(in crate::cspm) fn event_named(&mut self, expr: ExprId) -> Result<Event> {
        let value = self.eval_as(expr, &mut Env::file(), Self::storable)?;
        let label = self.label(value)?;
        Ok(self.spell(label).into())
    }

    /// The channel, perhaps with its first fields, that `expr` is in the file's scope.
    pub(in crate::cspm) fn channel_named(&mut self, expr: ExprId) -> Result<String> {
        let value = self.eval_as(expr, &mut Env::file(), Self::storable)?;
        self.expect_channel(&value)?;
        self.extensions(value.atoms())?;
        Ok(self.exact(&value))
    }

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
