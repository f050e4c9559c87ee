//! What can go wrong with a prover.

use std::io;

use crate::export::Language;
use crate::limit::Limit;

/// Why a prover did not vouch for something. The first line of the text stands alone.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It is not installed. The text says what was tried, and how to install it.
    #[error("cannot find {0}: {1}")]
    Missing(Language, String),
    /// The deadline came first.
    #[error("the time ran out; {} sets the limit", Limit::Time.setting())]
    OutOfTime,
    /// It found an error in a file.
    #[error("{prover} rejected {path}\n{message}")]
    Rejected {
        /// Which one.
        prover: Language,
        /// The file, as an export would name it.
        path: String,
        /// The start of its complaint.
        message: String,
    },
    /// It ended with neither a compiled file nor an error.
    #[error("{prover} crashed on {path}\n{message}")]
    Crashed {
        /// Which one.
        prover: Language,
        /// The file, as an export would name it.
        path: String,
        /// How it ended.
        message: String,
    },
    /// It accepted the lemma, but its audit answered with this text.
    #[error("{0} did not confirm that it rests on no axiom\n{1}")]
    Assumes(Language, String),
    /// The operating system refused a file or a process.
    #[error("cannot run the prover: {0}")]
    System(String),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Fault::System(cause.to_string())
    }
}
