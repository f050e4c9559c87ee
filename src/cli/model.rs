//! The model that a command reads, and what the user is told about it.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use miette::{Diagnostic, LabeledSpan, Severity, SourceCode};

use super::{json, output};
use crate::assertion;
use crate::cspm::{self, Error, Note, Options, Script, Termination, Wanted};

pub(super) const MOST_WARNINGS: usize = 5;

/// A process that was lowered to the core.
pub(super) type LoweredProcess = cspm::Lowered;

/// How a file is read.
#[derive(Args)]
pub(super) struct Reading {
    /// Refuse, with exit 2, whatever would be a warning, such as a type error or a skipped process
    #[arg(long)]
    strict: bool,
    /// What termination is
    #[arg(long, value_name = "READING", default_value = "fdr")]
    termination: Termination,
    /// The most memory of this program, without that of a prover (on Linux)
    #[arg(long, value_name = "MEGABYTES", default_value_t = 3000)]
    max_memory: usize,
    #[command(flatten)]
    limits: cspm::Limits,
}

impl Reading {
    pub(super) fn is_strict(&self) -> bool {
        self.strict
    }

    pub(super) fn options(&self, deadline: Option<Instant>) -> Options {
        Options {
            limits: self.limits.clone(),
            deadline,
            max_memory: Some(self.max_memory()),
            termination: self.termination,
        }
    }

    /// For a search that may take `timeout`.
    pub(super) fn search_options(&self, timeout: Option<Duration>) -> assertion::Options<'static> {
        let mut options = assertion::Options {
            limits: self.limits.clone(),
            termination: self.termination,
            ..Default::default()
        };
        (options.bounds.timeout, options.bounds.max_memory) = (timeout, Some(self.max_memory()));
        options
    }

    /// In bytes.
    pub(super) fn max_memory(&self) -> usize {
        self.max_memory.saturating_mul(1 << 20)
    }

    /// Reads a file, and warns of its type errors.
    pub(super) fn open(&self, file: &Path, deadline: Option<Instant>) -> Result<Script, Error> {
        let options = self.options(deadline);
        let script = Script::read(file, &options)?;
        self.warn(&script.type_errors(&options)?).map(|()| script)
    }

    /// Shows those of `warnings` that are new. Under `--strict` they are an error instead.
    pub(super) fn warn(&self, warnings: &[Error]) -> Result<(), Error> {
        let mut given = json::warnings();
        let mut known: HashSet<String> = given.iter().map(Error::to_string).collect();
        let new = warnings.iter().filter(|new| known.insert(new.to_string()));
        let warnings = Vec::from_iter(new.cloned());
        let (shown, others) = warnings.split_at(warnings.len().min(MOST_WARNINGS));
        if let (true, [first, later @ ..]) = (self.strict, shown) {
            return Err(first.clone().with_related(later.iter().cloned()));
        }
        given.extend_from_slice(&warnings);
        shown.iter().for_each(|w| output::diagnose(&Warning(w)));
        if !others.is_empty() {
            output::note(format_args!(
                "There are {} more warnings. `csp2ccs typecheck` shows those about types.",
                others.len()
            ));
        }
        Ok(())
    }
}

/// Whether probable slips are pointed out.
#[derive(Args)]
pub(super) struct Noting {
    /// Do not point out probable slips, such as a claim that is true for a poor reason
    #[arg(long)]
    pub(super) no_notes: bool,
}

impl Noting {
    /// Those that the text alone shows.
    pub(super) fn of_text(&self, script: &Script, options: &Options) -> Vec<Note> {
        match self.no_notes {
            true => Vec::new(),
            false => script.notes(options),
        }
    }

    pub(super) fn show(note: &Note) {
        match &note.position {
            Some(at) => output::note(format_args!("note: {}:{}: {note}", at.file, at.line)),
            None => output::note(format_args!("note: {note}")),
        }
    }
}

/// The file, and which of its processes.
#[derive(Args)]
pub(super) struct ModelArguments {
    /// A CSPM file, a core term if its name ends in .sexp, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: PathBuf,
    /// A process expression in the file's scope; may be repeated [default: MAIN, else the
    /// processes in the file's assertions, else its last process without parameters]
    #[arg(short, long = "process", value_name = "EXPR")]
    processes: Vec<String>,
    #[command(flatten)]
    reading: Reading,
}

/// A default process that could not be lowered.
#[derive(Clone, serde::Serialize)]
pub(super) struct SkippedProcess {
    pub(super) process: String,
    pub(super) reason: String,
}

pub(super) struct LoadedModel {
    /// Never empty.
    pub(super) processes: Vec<LoweredProcess>,
    pub(super) skipped: Vec<SkippedProcess>,
    pub(super) script: Script,
}

impl LoadedModel {
    /// For a command whose verdicts could be taken for those of the file's assertions.
    pub(super) fn note_assertions(&self) {
        let (count, lines) = match self.script.assert_lines() {
            0 => return,
            1 => (1, "line was"),
            count => (count, "lines were"),
        };
        output::note(format_args!(
            "{count} `assert` {lines} not decided here: `csp2ccs assert` does that."
        ));
    }
}

impl ModelArguments {
    pub(super) fn reading(&self) -> &Reading {
        &self.reading
    }

    /// What to call the processes in a report on a file that could not be read in time.
    pub(super) fn requested(&self) -> Vec<&str> {
        match self.processes.as_slice() {
            [] => vec!["(default process)"],
            named => named.iter().map(|name| name.trim()).collect(),
        }
    }

    pub(super) fn read(&self, deadline: Option<Instant>) -> Result<Script, Error> {
        match self.reading.strict {
            true => self.reading.open(&self.file, deadline),
            false => Script::read(&self.file, &self.reading.options(deadline)),
        }
    }

    /// Whether the user has named the processes.
    pub(super) fn is_chosen(&self) -> bool {
        !self.processes.is_empty()
    }

    pub(super) fn load(
        &self,
        wanted: Wanted,
        deadline: Option<Instant>,
    ) -> Result<LoadedModel, Error> {
        let mut script = self.read(deadline)?;
        let (processes, skipped) = self.lower(&mut script, wanted, deadline)?;
        Ok(LoadedModel {
            processes,
            skipped,
            script,
        })
    }

    /// Shows the notes and warnings. A default process that cannot be lowered is left out.
    pub(super) fn lower(
        &self,
        script: &mut Script,
        wanted: Wanted,
        deadline: Option<Instant>,
    ) -> Result<(Vec<LoweredProcess>, Vec<SkippedProcess>), Error> {
        let options = self.reading.options(deadline);
        let loaded = script.load(&self.processes, wanted, &options)?;
        self.reading.warn(&loaded.warnings)?;
        let mut skipped = Vec::new();
        for cspm::Skipped { name, reason } in loaded.skipped {
            let verb = match self.reading.strict {
                true => "--strict forbids skipping",
                false => "Skipping",
            };
            output::note(format_args!("{verb} {name}, which cannot be lowered:"));
            // Several processes can have one reason.
            json::warnings().retain(|given| given.to_string() != reason.to_string());
            self.reading.warn(std::slice::from_ref(&reason))?;
            skipped.push(SkippedProcess {
                process: name,
                reason: reason.to_string(),
            });
        }
        loaded.notes.iter().for_each(output::note);
        Ok((loaded.processes, skipped))
    }
}

/// An error that does not stop the command.
#[derive(Debug)]
struct Warning<'a>(&'a Error);

impl fmt::Display for Warning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "warning: {}", self.0)
    }
}

impl std::error::Error for Warning<'_> {}

impl Diagnostic for Warning<'_> {
    fn severity(&self) -> Option<Severity> {
        Some(Severity::Warning)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Diagnostic::help(self.0)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.0.source_code()
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        self.0.labels()
    }

    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn Diagnostic> + '_>> {
        self.0.related()
    }
}
