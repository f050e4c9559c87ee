//! What `assert` tells beside its verdicts: the values of `print` lines, and notes.

use serde::Serialize;
use serde_json::{Value, json};

use crate::cli::model::Noting;
use crate::cli::{Failure, output};
use crate::cspm::{Note, Options, Printed, Script};

#[derive(Default, Serialize)]
pub(super) struct Asides {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    prints: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<Note>,
    #[serde(skip)]
    is_shown: bool,
}

impl Asides {
    /// If it `is_shown`, each is written as it comes. Otherwise it waits for the JSON.
    pub(super) fn new(is_shown: bool) -> Self {
        Asides {
            is_shown,
            ..Asides::default()
        }
    }

    pub(super) fn has_prints(&self) -> bool {
        !self.prints.is_empty()
    }

    /// For those that are about the model, and no one assertion.
    fn note(&mut self, note: Note) {
        if self.is_shown {
            Noting::show(&note);
        }
        self.notes.push(note);
    }

    /// Takes in `notes`, and gives the lines of those that go under the verdict.
    pub(super) fn review(&mut self, notes: Vec<Note>) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for note in notes {
            if note.kind.is_about_a_verdict() {
                lines.push(format!("Note: {note}"));
                self.notes.push(note);
            } else {
                self.note(note);
            }
        }
        lines
    }

    pub(super) fn print_all(&mut self, script: &Script, options: &Options) -> Result<(), Failure> {
        for Printed {
            text,
            position,
            value,
        } in script.prints(options)
        {
            let (key, lead, shown) = match value {
                Ok(value) => ("value", "", value),
                Err(error) => ("error", "It has no value: ", error.to_string()),
            };
            let mut fields = json!({"expression": text, "line": position.line, key: shown});
            let mut place = format!("line {}", position.line);
            if let Some(file) = script.included_file(&position) {
                (fields["file"], place) = (file.into(), format!("{file}:{}", position.line));
            }
            if self.is_shown {
                output::print(format_args!(
                    "print    {place}: {text}\n{:9}{lead}{shown}\n",
                    ""
                ))?;
            }
            self.prints.push(fields);
        }
        Ok(())
    }
}
