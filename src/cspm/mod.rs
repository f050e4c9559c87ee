//! Reads a model, in CSPM or as a core s-expression, and lowers it to core terms.

mod error;
mod input;
mod limits;

pub use error::Error;
pub use input::Input;
pub use limits::Limits;

use crate::csp::{Term, sexp};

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
    _wanted: Wanted,
    limits: &Limits,
) -> Result<Vec<Process>, Error> {
    if input.is_sexp() {
        return load_core(input, expressions, limits).map(|process| vec![process]);
    }
    Err(Error::new("only core terms (.sexp) can be read"))
}

fn load_core(input: &Input, expressions: &[String], limits: &Limits) -> Result<Process, Error> {
    let name = String::from("MAIN");
    if let Some(other) = expressions.iter().find(|e| e.trim() != name) {
        let only = format!("a core term has one process, MAIN, so `{other}` cannot be chosen");
        return Err(Error::new(only));
    }
    let term = sexp::read(&input.text, limits.max_depth).map_err(|e| {
        Error::new(e.message)
            .help(None)
            .at(&input.name(), &input.text, e.at)
    })?;
    if term.size() > limits.max_term_size {
        let most = limits.max_term_size;
        return Err(Error::new(format!(
            "the term has more than {most} operators and listed events (--max-term-size)"
        )));
    }
    let term = Ok(term);
    Ok(Process { name, term })
}
