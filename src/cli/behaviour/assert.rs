//! `assert`, which decides a model's own assertions.

use std::fmt::{self, Display, Formatter};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use clap::{Args, ValueHint};
use serde::Serialize;
use serde_json::Value;

use super::asides::Asides;
use super::reserve;
use super::search::{Clock, SearchArguments};
use crate::assertion::{Checker, Options, Outcome, Truth, Witness};
use crate::cli::model::{Noting, Reading};
use crate::cli::options::limit_threads;
use crate::cli::proofs::{Certifier, Certifying, ProofStatus};
use crate::cli::report::{Judgement, Style};
use crate::cli::{Exit, Failure, output, progress};
use crate::cspm::{self, Assertion, Form, LineNumber, Position, Script};
use crate::notes::Reviewer;
use crate::report::{AssertionRow, assertions_page};

/// Decide a model's own assertions: refinement, deadlock, divergence, determinism
#[derive(Args)]
#[command(
    mut_arg("max_states", |arg| arg.default_value("50000000")),
    mut_arg("max_control_points", |arg| arg.default_value("5000000")),
    mut_arg("max_translation_size", |arg| arg.default_value("300000")),
    mut_arg("timeout", |arg| {
        let help = "The most time for one assertion; with --prove 600, and as much again for Coq";
        arg.help(help).default_value_if("prove", "true", "600")
    }),
    after_help = "\
Examples:
  csp2ccs assert model.csp
  csp2ccs assert model.csp 'SPEC [T= SYS(3)' 'SYS(3) :[deadlock free]'
  csp2ccs assert model.csp --line 28
  csp2ccs assert model.csp --prove
  csp2ccs assert model.csp --explain --report why.html"
)]
pub(in crate::cli) struct Assert {
    /// A CSPM file, a core term if its name ends in .sexp, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// An assertion in the file's scope, without the word `assert` [default: the file's own]
    #[arg(value_name = "ASSERTION")]
    assertions: Vec<String>,
    /// Decide the file's assertion on this line, also inside a module; may be repeated
    #[arg(long = "line", value_name = "[FILE:]N")]
    lines: Vec<LineNumber>,
    /// Show each step of a run, the hidden ones too, and the components that make it
    #[arg(long)]
    explain: bool,
    /// Also write a page with the verdicts, and each run as a sequence chart
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,
    /// Use no minimisation and no partial-order reduction, even where the model asks for them
    #[arg(long)]
    unreduced: bool,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    noting: Noting,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    certifying: Certifying,
}

/// The verdict on one assertion.
#[derive(Serialize)]
struct Line {
    assertion: String,
    line: Option<usize>,
    /// Only for an assertion in an included file.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    module: Option<String>,
    #[serde(flatten)]
    verdict: Judgement,
    #[serde(flatten)]
    standing: Option<ProofStatus>,
    states: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    remarks: Vec<String>,
    /// Why it may be true for a poor reason.
    #[serde(skip)]
    notes: Vec<String>,
    /// What is shown under the verdict.
    #[serde(skip)]
    details: Vec<String>,
    /// A boolean expression is evaluated, so Coq has nothing to add.
    #[serde(skip)]
    is_boolean: bool,
}

/// Where the error is that kept an assertion from being decided. It has been shown as a warning.
fn warned_at(outcome: &Outcome) -> Option<Position> {
    let error = outcome
        .error
        .as_ref()
        .filter(|error| !error.is_exhaustion())?;
    error
        .position()
        .filter(|_| crate::cli::json::was_shown(error))
}

impl Line {
    /// Takes in what Coq made of the verdict.
    fn certify(&mut self, standing: ProofStatus) {
        match (&standing, &self.verdict) {
            (_, Judgement::Unknown { .. }) => return,
            (ProofStatus::Disputed(reason), _) => {
                (self.details, self.witness) = (vec![reason.clone()], None);
                let reason = reason.clone();
                self.verdict = Judgement::Unknown { reason };
                return;
            }
            (ProofStatus::Proved(_), _) => self.verdict = Judgement::Proved,
            _ => {}
        }
        self.details.extend(standing.lines());
        self.standing = Some(standing);
    }

    fn heading(&self) -> String {
        let module = (self.module.iter()).map(|module| format!(" (in {module})"));
        self.assertion.clone() + &String::from_iter(module)
    }
}

impl Display for Line {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{:7}  ", self.verdict.word())?;
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (_, None) => {}
        }
        writeln!(f, "{}", self.heading())?;
        let mut details = self
            .details
            .iter()
            .chain(&self.remarks)
            .chain(&self.notes)
            .flat_map(|detail| detail.lines());
        details.try_for_each(|detail| writeln!(f, "{:9}{detail}", ""))
    }
}

/// The verdicts so far. Each is printed once it and those before it are settled.
#[derive(Default)]
struct Verdicts {
    lines: Vec<Line>,
    outcomes: Vec<Outcome>,
    is_settled: Vec<bool>,
    printed: usize,
    is_quiet: bool,
    failure: Option<Failure>,
}

impl Verdicts {
    fn of(shared: &Mutex<Verdicts>) -> MutexGuard<'_, Verdicts> {
        shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&mut self, line: Line, outcome: Outcome) {
        self.lines.push(line);
        self.outcomes.push(outcome);
        self.is_settled.push(false);
    }

    fn settle(&mut self, number: usize, standing: Option<ProofStatus>) {
        if let Some(standing) = standing {
            if let ProofStatus::Disputed(reason) = &standing {
                self.outcomes[number] = Truth::Unknown(reason.clone()).into();
            }
            self.lines[number].certify(standing);
        }
        self.is_settled[number] = true;
        while !self.is_quiet && self.is_settled.get(self.printed) == Some(&true) {
            let printed = output::print(&self.lines[self.printed]);
            self.failure = self.failure.take().or(printed.err());
            self.printed += 1;
        }
    }
}

impl Assert {
    fn line(&self, script: &Script, assertion: &Assertion, outcome: &Outcome) -> Line {
        let (truth, evidence) = (&outcome.truth, outcome.witness.as_ref());
        let mut details = match (truth, evidence) {
            (Truth::Unknown(reason), _) => vec![warned_at(outcome).map_or(reason.clone(), |at| {
                format!("The error at {at}, shown above, leaves it undecided.")
            })],
            (Truth::True, _) if !self.explain => Vec::new(),
            (_, Some(evidence)) => evidence.lines(),
            (Truth::True, None) => Vec::new(),
            (_, None) if assertion.negated => vec!["It holds without the `not`.".to_owned()],
            (_, None) => vec!["It evaluates to false.".to_owned()],
        };
        if let (Truth::False, Some(true), Form::DeadlockFree { process, .. }) = (
            truth,
            evidence.map(Witness::is_termination),
            &assertion.form,
        ) {
            details.push(format!(
                "To allow termination, use --termination signal, or assert this of \
                 `({}) ; RUN({{idle}})` for a new event `idle`.",
                process.text
            ));
        }
        match evidence {
            Some(witness) if self.explain => details.extend(witness.explanation()),
            Some(witness) if *truth == Truth::False => details.extend(witness.summary()),
            _ => {}
        }
        let position = assertion.position.as_ref();
        Line {
            assertion: assertion.text.clone(),
            line: position.map(|position| position.line),
            file: position.and_then(|at| Some(script.included_file(at)?.to_owned())),
            module: assertion.module.clone(),
            verdict: match truth {
                Truth::True => Judgement::Holds,
                Truth::False => Judgement::Refuted {
                    counterexample: details.clone(),
                },
                Truth::Unknown(reason) => Judgement::Unknown {
                    reason: reason.clone(),
                },
            },
            standing: None,
            states: outcome.effort.states,
            remarks: outcome.remarks.clone(),
            witness: evidence.map(|evidence| evidence.to_json(self.explain)),
            notes: Vec::new(),
            details,
            is_boolean: matches!(assertion.form, Form::Boolean(_)),
        }
    }

    /// The assertions that were asked for.
    fn chosen(
        &self,
        script: &mut Script,
        options: &cspm::Options,
    ) -> Result<Vec<Assertion>, Failure> {
        if self.lines.is_empty() {
            return Ok(script.assertions(&self.assertions, options)?);
        }
        let mut chosen: Vec<Assertion> = Vec::new();
        for line in &self.lines {
            chosen.extend(script.assertions_at(line, options)?);
        }
        if !self.assertions.is_empty() {
            chosen.extend(script.assertions(&self.assertions, options)?);
        }
        Ok(chosen)
    }

    /// Prints what is left of the output, and gives the exit code that the verdicts call for.
    fn finish(&self, lines: &[Line], asides: &Asides) -> Result<Exit, Failure> {
        #[derive(Serialize)]
        struct Document<'a> {
            version: u32,
            results: &'a [Line],
            #[serde(flatten)]
            asides: &'a Asides,
        }
        let count = |word: &str| {
            lines
                .iter()
                .filter(|line| line.verdict.word() == word)
                .count()
        };
        if self.style.json {
            super::print_json(Document {
                version: 1,
                results: lines,
                asides,
            })?;
        } else {
            let used = Judgement::WORDS.iter().filter(|word| count(word) > 0);
            let counts = Vec::from_iter(used.map(|word| format!("{} {word}", count(word))));
            output::print(format_args!("{}\n", counts.join(", ")))?;
        }
        let lacks_proof = |line: &&Line| {
            self.certifying.prove && matches!(line.verdict, Judgement::Holds) && !line.is_boolean
        };
        let unproved = lines.iter().filter(lacks_proof).count();
        Ok(match (count("refuted"), count("unknown") + unproved) {
            (0, 0) => Exit::Done,
            (0, _) => Exit::Unknown,
            _ => Exit::Refuted,
        })
    }

    /// Decides `assertions` one by one. With a `certifier`, their lines wait for its word.
    fn decide_each(
        &self,
        (script, assertions): (&Script, &[Assertion]),
        mut clock: Clock,
        mut certifier: Option<&mut Certifier>,
        (sheet, asides): (&Mutex<Verdicts>, &mut Asides),
    ) -> Result<(), Failure> {
        let reading = self.reading.options(None);
        // Freeing all that it has evaluated can take seconds, and the program ends soon.
        let mut checker = std::mem::ManuallyDrop::new(Checker::new(script));
        let mut reviewer = std::mem::ManuallyDrop::new(Reviewer::new(script));
        for (number, assertion) in assertions.iter().enumerate() {
            let text = &assertion.text;
            progress::doing(text);
            let progress = |what: &str, count: usize| {
                progress::doing(format_args!("{count} states of {what}: {text}"))
            };
            let options = Options {
                minimises: !self.unreduced,
                bounds: self.search.bounds(&self.reading, clock.left(), &progress),
                limits: reading.limits.clone(),
                termination: reading.termination,
            };
            let (began, outcome) = (Instant::now(), checker.check(assertion, &options));
            let faults = outcome
                .warnings
                .iter()
                .chain(&outcome.error)
                .filter(|e| !e.is_exhaustion());
            self.reading.warn(&Vec::from_iter(faults.cloned()))?;
            let mut line = self.line(script, assertion, &outcome);
            if !self.noting.no_notes {
                reviewer.allow_for(began.elapsed());
                line.notes = asides.review(reviewer.review(assertion, &outcome, &options));
            }
            Verdicts::of(sheet).add(line, outcome.clone());
            match &mut certifier {
                Some(certifier) => certifier.submit(number, assertion, &outcome),
                None => Verdicts::of(sheet).settle(number, None),
            }
            Verdicts::of(sheet).failure.take().map_or(Ok(()), Err)?;
            clock = Clock::start(self.search.timeout);
        }
        Ok(())
    }

    pub(super) fn run(self) -> Result<Exit, Failure> {
        limit_threads(self.certifying.jobs)?;
        let mut clock = Clock::start(self.search.timeout);
        let deadline = Some(clock.for_reading());
        let (mut script, reading) = (
            self.reading.open(&self.file, deadline)?,
            self.reading.options(deadline),
        );
        let assertions = self.chosen(&mut script, &reading)?;
        let mut asides = Asides::new(!self.style.json);
        asides.review(self.noting.of_text(&script, &reading));
        if self.assertions.is_empty() && self.lines.is_empty() {
            asides.print_all(&script, &reading)?;
        }
        if asides.has_prints() {
            // An endless `print` must not use up the first assertion's time.
            clock = Clock::start(self.search.timeout);
        }
        if assertions.is_empty() {
            return Err(Failure::usage(format!(
                "{} has no assertions; give one after the file, such as 'MAIN :[deadlock free]'",
                self.file.display()
            )));
        }
        let report = self
            .report
            .as_deref()
            .map(|path| reserve(path, script.files()));
        let report = report.transpose()?;

        let sheet = Mutex::new(Verdicts {
            is_quiet: self.style.json,
            ..Verdicts::default()
        });
        let decide = |certifier: Option<&mut Certifier>| {
            self.decide_each(
                (&script, &assertions),
                clock,
                certifier,
                (&sheet, &mut asides),
            )
        };
        let faults = match self.certifying.prove {
            true => self.certifying.beside(
                (&script, &self.reading),
                (self.search.timeout, assertions.len()),
                &|number, standing| Verdicts::of(&sheet).settle(number, Some(standing)),
                |certifier| decide(Some(certifier)),
            )?,
            false => decide(None).map(|()| Vec::new())?,
        };
        let Verdicts {
            lines,
            outcomes: results,
            failure,
            ..
        } = std::mem::take(&mut *Verdicts::of(&sheet));
        failure.map_or(Ok(()), Err)?;
        let show = |_, fault| Failure::from(fault).report();
        let exit = faults.into_iter().fold(self.finish(&lines, &asides)?, show);
        if let Some(report) = report {
            let title = format!(
                "csp2ccs assert {}",
                self.file.file_name().unwrap_or_default().display()
            );
            let rows = lines
                .iter()
                .zip(&results)
                .map(|(line, outcome)| AssertionRow {
                    text: line.heading(),
                    verdict: line.verdict.word(),
                    remarks: line
                        .standing
                        .iter()
                        .flat_map(ProofStatus::lines)
                        .chain(line.notes.clone())
                        .collect(),
                    outcome,
                });
            report.write(assertions_page(&title, &Vec::from_iter(rows)))?;
        }
        Ok(exit)
    }
}
