//! `typecheck`, which checks the names and types of whole files.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use serde::Serialize;

use super::model::{Noting, Reading};
use super::options::seconds;
use super::report::Style;
use super::{Exit, Failure, json, output};
use crate::cspm::{Error, Note, Script};

/// Check the names and types of whole files, as FDR does on loading them
#[derive(Args)]
#[command(after_help = "\
Exits with 0 if there is no error, and with 2 otherwise. Other commands show these errors as
warnings, and refuse the file only under --strict.

Examples:
  csp2ccs typecheck model.csp
  csp2ccs typecheck models/*.csp --json")]
pub(super) struct Typecheck {
    /// CSPM files, or - for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Give a file up, with exit 3, after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    noting: Noting,
    #[command(flatten)]
    reading: Reading,
}

/// What was found in one file.
#[derive(Serialize)]
struct FileFindings {
    file: String,
    errors: Vec<Error>,
    notes: Vec<Note>,
}

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    results: &'a [FileFindings],
}

impl Typecheck {
    fn check(&self, file: &Path) -> FileFindings {
        let deadline = self.timeout.map(|timeout| Instant::now() + timeout);
        let options = self.reading.options(deadline);
        let checked = Script::read(file, &options).and_then(|script| {
            Ok((
                script.type_errors(&options)?,
                self.noting.of_text(&script, &options),
            ))
        });
        let (errors, notes) = checked.unwrap_or_else(|error| (vec![error], Vec::new()));
        let file = file.display().to_string();
        FileFindings {
            file,
            errors,
            notes,
        }
    }

    fn show(&self, found: &FileFindings) -> Result<(), Failure> {
        let file = match self.files.len() {
            1 => String::new(),
            _ => format!("{}: ", found.file),
        };
        found
            .errors
            .iter()
            .for_each(|error| output::diagnose(error));
        found.notes.iter().for_each(Noting::show);
        match &found.errors[..] {
            [] => return output::print(format_args!("{file}No errors of scope or type.\n")),
            [only] if only.is_timeout() => output::note(format_args!("{file}Not checked.")),
            [_] => output::note(format_args!("{file}1 error.")),
            all => output::note(format_args!("{file}{} errors.", all.len())),
        }
        Ok(())
    }

    pub(super) fn run(self) -> Result<Exit, Failure> {
        let mut results: Vec<FileFindings> = Vec::new();
        for file in &self.files {
            let found = self.check(file);
            if !self.style.json {
                self.show(&found)?;
            }
            results.push(found);
        }
        if self.style.json {
            json::print(Document {
                version: 1,
                results: &results,
            })?;
        }
        let errors = Vec::from_iter(results.iter().flat_map(|found| &found.errors));
        Ok(match errors.iter().all(|error| error.is_timeout()) {
            _ if errors.is_empty() => Exit::Done,
            true => Exit::Unknown,
            false => Exit::BadInput,
        })
    }
}
