//! Checks that a system's log is a trace of a process, as the log is read.
//!
//! ```
//! use csp2ccs::cspm::{Input, Script};
//! use csp2ccs::monitor::{Options, Verdict, monitor};
//!
//! let text = "channel coin, tea\nMAIN = coin -> tea -> MAIN";
//! let mut script = Script::new(&Input::from_bytes("tea.csp", text), &Default::default())?;
//! let log = "coin\ntea\ntea\n".as_bytes();
//! let outcome = monitor(&mut script, "tea.log", log, &Options::default())?;
//! let Verdict::Rejected { line, possible, .. } = outcome.verdict else { panic!() };
//! assert_eq!((line, possible), (3, vec!["coin".into()]));
//! # Ok::<(), csp2ccs::cspm::Error>(())
//! ```

mod log;
mod until;

use std::io::{self, ErrorKind, Read};
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::assertion::{self, task::named};
use crate::csp::Event;
use crate::cspm::{self, Error, Processes, Script};
use crate::fault::Fault;
use crate::lts::budget::{Limit, Meter};
use crate::lts::follower::Follower;
use crate::lts::graph::Label;
use crate::network::{Compiler, Memo, Network, Scrutiny};
use log::Log;
pub(crate) use until::Until;

/// Events between two reports of progress.
const REPORTED: u64 = 1 << 12;
/// The most spellings that are remembered beside the events' own names.
const MOST_SPELLINGS: usize = 1 << 16;

/// Which process, and what the log holds of it.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// An expression in the file's scope. Without one, the first default process is taken.
    pub process: Option<String>,
    /// The channels that are logged, each perhaps with its first fields, as in `send.0`. The
    /// process's other events happen unseen. If there are none, all are logged.
    pub logged: Vec<String>,
    /// Its bound on states is for those that the process may be in at one time.
    pub search: assertion::Options<'a>,
}

/// Whether a log is a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// All of it is.
    Accepted,
    /// It is one only up to this line.
    #[non_exhaustive]
    Rejected {
        /// Counted from 1, with the blank lines.
        line: u64,
        /// What the line says.
        text: String,
        /// The events that could have stood there.
        possible: Vec<Event>,
    },
    /// A limit was reached, for this reason.
    Unknown(String),
}

/// What became of a log.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The expression of the process.
    pub process: String,
    /// Says which process was chosen, if there was a choice.
    pub choice: Option<String>,
    /// Whether the log is a trace of it.
    pub verdict: Verdict,
    /// How many events of the log it can perform.
    pub events: u64,
    /// What FDR would have refused while evaluating it.
    pub warnings: Vec<Error>,
}

enum Stop {
    Model(Fault),
    Log(Error),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Stop::Model(fault)
    }
}

struct Watcher<'a, 'd> {
    compiler: Compiler<'a, 'd>,
    meter: Meter,
    follower: Follower<Network>,
    /// Of the events that have been possible so far, and of other spellings of them.
    labels: FxHashMap<String, Label>,
    spellings: usize,
    /// Reads the lines that are no known name, while the script itself is in use.
    reader: Script,
    reading: cspm::Options,
    /// As the model writes them.
    logged: Vec<String>,
}

impl Watcher<'_, '_> {
    fn possible(&mut self) -> Result<Vec<Label>, Fault> {
        self.follower.possible(&mut self.compiler, &self.meter)
    }

    fn is_logged(&self, event: &str) -> bool {
        let starts = |channel: &String| {
            (event.strip_prefix(channel))
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.logged.is_empty() || event == assertion::TICK || self.logged.iter().any(starts)
    }

    /// None for an event of the model that has never been possible.
    fn label(&mut self, text: &str, name: &str, line: u64) -> Result<Option<Label>, Stop> {
        if let Some(&label) = self.labels.get(text) {
            return Ok(Some(label));
        }
        for label in self.possible()? {
            let event = self.compiler.semantics.definitions.event_name(label);
            self.labels.insert(event.spell(), label);
        }
        if let Some(&label) = self.labels.get(text) {
            return Ok(Some(label));
        }
        let blame = |error: Error| Stop::Log(error.on_line(name, line, text));
        let event = self
            .reader
            .event(text, &self.reading)
            .map_err(blame)?
            .spell();
        if !self.is_logged(&event) {
            let logged = self.logged.join(", ");
            let error = Error::new(format!(
                "`{text}` is on none of the logged channels, which are {logged}"
            ));
            return Err(blame(error));
        }
        let label = self.labels.get(&event).copied();
        if let Some(label) = label.filter(|_| self.spellings < MOST_SPELLINGS) {
            self.labels.insert(text.to_owned(), label);
            self.spellings += 1;
        }
        Ok(label)
    }

    fn follow(&mut self, name: &str, log: impl Read, events: &mut u64) -> Result<Verdict, Stop> {
        let unreadable = |cause: io::Error| match cause.kind() {
            ErrorKind::TimedOut => Stop::Model(Limit::Time.into()),
            _ => Stop::Log(Error::new(format!("cannot read {name}: {cause}"))),
        };
        let mut log = Log::new(log);
        while let Some((line, text)) = log.next_line().map_err(unreadable)? {
            let is_possible = match self.label(text, name, line)? {
                Some(label) => self
                    .follower
                    .advance(label, &mut self.compiler, &self.meter)?,
                None => false,
            };
            if !is_possible {
                let (text, possible) = (text.to_owned(), self.possible()?);
                let possible = named(possible, self.compiler.semantics);
                return Ok(Verdict::Rejected {
                    line,
                    text,
                    possible,
                });
            }
            *events += 1;
            if events.is_multiple_of(REPORTED) {
                self.meter.check().map_err(Fault::from)?;
                (self.compiler.budget.progress)("the log", *events as usize);
            }
        }
        Ok(Verdict::Accepted)
    }
}

/// Reads `log`, which has one event on each line, up to the first that the process cannot perform.
/// Messages call it `name`. On a finite model, a longer log takes no more memory.
///
/// # Errors
///
/// If the model has a mistake that the log runs into, the log cannot be read, or a line of it is no
/// event of the model.
pub fn monitor(
    script: &mut Script,
    name: &str,
    log: impl Read,
    options: &Options,
) -> Result<Outcome, Error> {
    let (budget, reading) = (
        options.search.bounds.start(),
        options.search.reading(Instant::now()),
    );
    let (mut chosen, reader) = (
        script.first_process(options.process.as_deref(), &reading)?,
        script.clone(),
    );
    let (script, logged) =
        reader
            .clone()
            .showing_only(&mut chosen.operand, &options.logged, &reading)?;
    let (mut processes, mut memo, mut events) =
        (Processes::new(&script, &reading), Memo::default(), 0);
    let root = processes.root(&chosen.operand)?;
    let mut compiler = Compiler::new(processes.semantics(), &mut memo, budget);
    let network = compiler.network(root, Scrutiny::Traces, false);
    let verdict = network.map_err(Stop::Model).and_then(|network| {
        let mut watch = Watcher {
            compiler,
            meter: budget.meter(),
            follower: Follower::new(network, budget.max_states),
            labels: FxHashMap::default(),
            spellings: 0,
            reader,
            reading,
            logged,
        };
        watch.follow(name, log, &mut events)
    });
    let verdict = match verdict {
        Ok(verdict) => verdict,
        Err(Stop::Log(error)) => return Err(error),
        Err(Stop::Model(fault)) => match fault.0.limit {
            Some(limit) if fault.0.message.is_empty() => {
                Verdict::Unknown(limit.reason(&format!("after {events} events")))
            }
            _ if fault.is_mistake() => return Err(processes.blame(fault, &chosen.operand)),
            _ => Verdict::Unknown(processes.blame(fault, &chosen.operand).to_string()),
        },
    };
    chosen.warnings.extend(processes.take_warnings());
    Ok(Outcome {
        process: chosen.operand.text,
        choice: chosen.note,
        verdict,
        events,
        warnings: chosen.warnings,
    })
}
