//! Reads a model, in CSPM or as a core s-expression, and lowers it to core terms.
//!
//! A [`Script`] is a file that has been read. It gives its processes, with what a user should be
//! told about them, and its assertions. [`load`] is the short way to the terms alone.
//!
//! ```
//! use csp2ccs::cspm::{Input, Options, Script, Wanted};
//!
//! let text = "channel tea\nPot = tea -> Pot\nTwo = Pot ||| Pot";
//! let options = Options::default();
//! let mut script = Script::new(&Input::from_bytes("pots.csp", text), &options)?;
//! let loaded = script.load(&[], Wanted::All, &options)?;
//! assert_eq!(loaded.notes, ["Chose Two, the file's last process without parameters."]);
//! let names = loaded.processes[0].components.iter().map(|part| part.name.as_str());
//! assert_eq!(Vec::from_iter(names), ["Pot", "Two"]);
//! # Ok::<(), csp2ccs::cspm::Error>(())
//! ```

mod assertion;
mod choice;
mod component;
mod error;
mod eval;
mod event;
mod fault;
mod input;
mod limits;
mod line;
mod lower;
mod note;
mod print;
mod processes;
mod script;
mod suggestion;
mod syntax;
mod types;

pub use assertion::{Assertion, Form, Operand, SemanticModel};
pub use component::{Component, Components, Position};
pub use error::Error;
pub use input::Input;
pub use limits::{Limits, Options, Termination};
pub use line::LineNumber;
pub use note::{Note, NoteKind};
pub use print::Printed;
pub(crate) use processes::Processes;
pub use script::{Loaded, Lowered, Script, Skipped};
pub(crate) use suggestion::nearest;

use crate::csp::Term;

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
    let options = Options::new(limits.clone(), None);
    let mut script = Script::new(input, &options)?;
    let choice = script.choose(expressions, wanted, &options)?;
    let outcomes = script.lower_each(&choice.operands, wanted, &options);
    let process = |(operand, outcome): (&Operand, Result<Lowered, Error>)| Process {
        name: operand.text.clone(),
        term: outcome.map(|lowered| lowered.term),
    };
    Ok(choice.operands.iter().zip(outcomes).map(process).collect())
}
