//! How a command ends.

use std::fmt::Display;

use serde_json::{Value, json};

use super::output;
use crate::cspm;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Done = 0,
    Refuted = 1,
    BadInput = 2,
    Unknown = 3,
    Prover = 4,
}

/// Why a command stopped without a result.
#[derive(Debug)]
pub(super) struct Failure {
    exit: Exit,
    diagnostic: miette::Report,
}

impl Failure {
    pub(super) fn new(exit: Exit, message: impl Display) -> Self {
        let diagnostic = miette::miette!("{message}");
        Self { exit, diagnostic }
    }

    /// Bad input or usage that has no position in a file.
    pub(super) fn usage(message: impl Display) -> Self {
        Self::new(Exit::BadInput, message)
    }

    /// An object for each of its errors.
    pub(super) fn to_json(&self) -> Vec<Value> {
        match self.diagnostic.downcast_ref::<cspm::Error>() {
            Some(error) => error.with_its_related().iter().map(|e| json!(e)).collect(),
            None => vec![json!({"message": self.diagnostic.to_string()})],
        }
    }

    /// Tells the user, and gives the exit code.
    pub(super) fn report(self) -> Exit {
        output::diagnose(self.diagnostic.as_ref());
        self.exit
    }
}

impl From<cspm::Error> for Failure {
    fn from(error: cspm::Error) -> Self {
        Self {
            exit: match error.is_exhaustion() {
                true => Exit::Unknown,
                false => Exit::BadInput,
            },
            diagnostic: error.into(),
        }
    }
}

impl From<crate::encoding::TooLarge> for Failure {
    fn from(error: crate::encoding::TooLarge) -> Self {
        Self::new(Exit::Unknown, error)
    }
}
