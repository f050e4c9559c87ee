//! `probe`, which steps through a process.

use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueHint};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use crate::cli::model::Reading;
use crate::cli::options::seconds;
use crate::cli::{Exit, Failure, json, output, progress};
use crate::probe::{Reply, Session, Start};

/// Step through a process, one event at a time
#[derive(Args)]
#[command(mut_arg("max_control_points", |arg| arg.default_value("5000000")), after_help = "\
Each line of standard input is an event on offer, its number, or a command; :help lists those.

Examples:
  csp2ccs probe model.csp -p 'SYS(3)'
  csp2ccs probe model.csp --counterexample 28
  printf 'coin\\ntea\\n:back\\n' | csp2ccs probe model.csp")]
pub(in crate::cli) struct ProbeArguments {
    /// A CSPM file, or a core term if its name ends in .sexp
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// A process expression in the file's scope [default: MAIN, else the first process in the
    /// file's assertions, else its last process without parameters]
    #[arg(short, long, value_name = "EXPR")]
    process: Option<String>,
    /// Start at the end of the counterexample to this assertion, or to the one on this line
    /// [default: the file's first that has one]
    #[arg(short, long, value_name = "LINE|ASSERTION", conflicts_with = "process")]
    counterexample: Option<Option<String>>,
    /// The most time for one command
    #[arg(long, value_name = "SECONDS", default_value = "40", value_parser = seconds)]
    timeout: Duration,
    #[command(flatten)]
    reading: Reading,
}

/// What the word before the cursor can become.
struct Words {
    /// At the start of a line.
    commands: Vec<String>,
    /// In an expression.
    names: Vec<String>,
}

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..cursor];
        let is_in_name = |c: char| c.is_alphanumeric() || "_'".contains(c);
        let (start, words) = match before.contains(' ') {
            true => (before.trim_end_matches(is_in_name).len(), &self.names),
            false => (0, &self.commands),
        };
        let mut found = Vec::from_iter(
            words
                .iter()
                .filter(|word| word.starts_with(&before[start..]))
                .cloned(),
        );
        found.sort();
        found.dedup();
        Ok((start, found))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}

fn unreadable(cause: impl std::fmt::Display) -> Failure {
    Failure::usage(format!("cannot read a command: {cause}"))
}

impl ProbeArguments {
    /// Whether the session goes on.
    fn tell(&self, reply: Reply) -> Result<bool, Failure> {
        // After a reload the same warning is news again.
        json::warnings().clear();
        self.reading.warn(&reply.warnings)?;
        output::print(&reply.text)?;
        reply.error.iter().for_each(|error| output::diagnose(error));
        Ok(!reply.ends)
    }

    fn on_terminal(&self, session: &mut Session) -> Result<(), Failure> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .auto_add_history(true);
        let mut editor: Editor<Words, DefaultHistory> =
            Editor::with_config(config.build()).map_err(unreadable)?;
        output::note("Type an event or its number. Tab completes, and :help lists the commands.");
        loop {
            let (commands, names) = (session.commands(), session.probe().script().names());
            editor.set_helper(Some(Words { commands, names }));
            let line = match editor.readline("probe> ") {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(()),
                Err(cause) => return Err(unreadable(cause)),
            };
            progress::doing(&line);
            if !self.tell(session.execute(&line))? {
                return Ok(());
            }
        }
    }

    /// Each command is shown before its answer, so that the output reads as a session does.
    fn on_pipe(&self, session: &mut Session) -> Result<(), Failure> {
        for line in io::stdin().lock().split(b'\n') {
            let line = String::from_utf8_lossy(&line.map_err(unreadable)?)
                .trim()
                .to_owned();
            if !line.is_empty() {
                output::print(format_args!(
                    "probe> {}\n",
                    line.replace(char::is_control, " ")
                ))?;
            }
            if !self.tell(session.execute(&line))? {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn run(self) -> Result<Exit, Failure> {
        if self.file == Path::new("-") {
            return Err(Failure::usage(
                "probe reads its commands from standard input, so the model must be a file",
            ));
        }
        let start = match self.counterexample.clone() {
            Some(assertion) => Start::Counterexample(assertion),
            None => Start::Process(self.process.clone()),
        };
        let (mut session, first) = Session::open(
            &self.file,
            &start,
            self.reading.search_options(Some(self.timeout)),
        )?;
        self.tell(first)?;
        match io::stdin().is_terminal() {
            true => self.on_terminal(&mut session)?,
            false => self.on_pipe(&mut session)?,
        }
        Ok(Exit::Done)
    }
}
