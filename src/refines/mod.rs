//! The results of a file's assertions in the formats of FDR's `refines`, for programs that read those.
//!
//! ```
//! use csp2ccs::refines::{Options, check};
//!
//! let report = check("examples/philosophers.csp".as_ref(), &Options::default(), |_| {});
//! let document = serde_json::to_value(&report)?;
//! assert_eq!(document["results"][0]["result"], 1);
//! # Ok::<(), serde_json::Error>(())
//! ```

mod behaviour;
mod text;

use std::path::Path;
use std::time::Instant;

use indexmap::IndexSet;
use serde::{Serialize, Serializer};

use crate::assertion::{self, Checker, Outcome, TICK, Truth};
use crate::csp::Event;
use crate::cspm::{Assertion, Error, Printed, Script};
use behaviour::FdrCounterexample;
pub use text::{Layout, banner};

/// The program's own name and version. Callers look for the word before the number.
const NOTICE: &str = concat!("csp2ccs Version ", env!("CARGO_PKG_VERSION"));
const LICENCE: &str = env!("CARGO_PKG_LICENSE");

/// What is reported, and how far the search goes.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Whether a counterexample also has what each component did.
    pub divides: bool,
    /// Whether it also has its trace with the hidden events named.
    pub reveals_taus: bool,
    /// Whether to stop after checking the types.
    pub only_typechecks: bool,
    /// Its time is for each assertion.
    pub search: assertion::Options<'a>,
}

/// An event by its number in a report.
type Number = usize;

/// The step of a component that takes no part.
const ABSENT: Number = 0;
const TAU: Number = 1;

#[derive(Clone, Debug)]
struct EventMap(IndexSet<String>);

impl Default for EventMap {
    fn default() -> Self {
        EventMap(["0", "τ", "✓"].map(str::to_owned).into())
    }
}

impl EventMap {
    fn number(&mut self, event: &Event) -> Number {
        let name = match event.as_str() {
            TICK => "✓".to_owned(),
            // A model's own event must not pass for one of the first three.
            taken @ ("0" | "τ" | "✓") => format!("_{taken}"),
            name => name.to_owned(),
        };
        self.0.insert_full(name).0
    }
}

impl Serialize for EventMap {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.0
                .iter()
                .enumerate()
                .map(|(number, name)| (number.to_string(), name)),
        )
    }
}

#[derive(Clone, Debug, Serialize)]
struct FdrVerdict {
    /// 1 if the assertion as written passes.
    result: u8,
    visited_states: usize,
    visited_transitions: usize,
    visited_plys: usize,
    counterexamples: Vec<FdrCounterexample>,
}

#[derive(Clone, Debug, Serialize)]
struct AssertionResult {
    assertion_string: String,
    errors: Vec<String>,
    is_negated: u8,
    /// There is none if there are errors.
    #[serde(flatten)]
    verdict: Option<FdrVerdict>,
}

#[derive(Clone, Debug, Serialize)]
struct PrintResult {
    print_statement: String,
    location: String,
    errors: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    result: Option<String>,
}

/// Results of one file. It serialises as the JSON of `refines`.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    copyright_notice: &'static str,
    license_type: &'static str,
    results: Vec<AssertionResult>,
    print_statement_results: Vec<PrintResult>,
    file_name: String,
    event_map: EventMap,
    warnings: Vec<String>,
    errors: Vec<String>,
}

fn in_full(error: &Error) -> String {
    match miette::Diagnostic::help(error) {
        Some(help) => format!("{error} ({help})"),
        None => error.to_string(),
    }
}

impl Report {
    fn new(file_name: String, event_map: EventMap) -> Self {
        Report {
            copyright_notice: NOTICE,
            license_type: LICENCE,
            results: Vec::new(),
            print_statement_results: Vec::new(),
            file_name,
            event_map,
            warnings: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// Whether the file could not be loaded.
    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether evaluation met something that FDR would have refused.
    pub fn has_warnings(&self) -> bool {
        !self.warnings.is_empty()
    }

    /// Whether some assertion has no verdict.
    pub fn has_unknown(&self) -> bool {
        self.results.iter().any(|result| result.verdict.is_none())
    }

    /// Has `fill` make a report of one result, and takes that in once it has been heard.
    fn add(&mut self, hear: &mut impl FnMut(&Report), fill: impl FnOnce(&mut Report)) {
        let mut frame = Report::new(self.file_name.clone(), std::mem::take(&mut self.event_map));
        fill(&mut frame);
        frame
            .warnings
            .retain(|warning| !self.warnings.contains(warning));
        hear(&frame);
        self.event_map = frame.event_map;
        self.results.append(&mut frame.results);
        self.print_statement_results
            .append(&mut frame.print_statement_results);
        self.warnings.append(&mut frame.warnings);
    }

    fn add_print(&mut self, printed: Printed) {
        self.print_statement_results.push(PrintResult {
            print_statement: printed.text,
            location: printed.position.to_string(),
            errors: printed
                .value
                .as_ref()
                .err()
                .map(in_full)
                .into_iter()
                .collect(),
            result: printed.value.ok(),
        });
    }

    fn add_assertion(&mut self, assertion: &Assertion, checker: &mut Checker, options: &Options) {
        (options.search.bounds.progress)(&assertion.text, 0);
        let outcome: Outcome = checker.check(assertion, &options.search);
        self.warnings.extend(outcome.warnings.iter().map(in_full));
        let verdict = match &outcome.truth {
            Truth::Unknown(reason) => Err(reason.clone()),
            truth => {
                FdrCounterexample::of(assertion, &outcome, checker, &mut self.event_map, options)
                    .map_err(|error| error.to_string())
                    .map(|counterexample| FdrVerdict {
                        result: u8::from(*truth == Truth::True),
                        visited_states: outcome.effort.states,
                        visited_transitions: outcome.effort.transitions,
                        visited_plys: outcome.effort.levels,
                        counterexamples: Vec::from_iter(counterexample),
                    })
            }
        };
        // Some callers only search for the word.
        let failed =
            |reason: &String| format!("Failed to decide, so the verdict is unknown: {reason}");
        self.results.push(AssertionResult {
            assertion_string: assertion.text.clone(),
            errors: verdict.as_ref().err().map(failed).into_iter().collect(),
            is_negated: u8::from(assertion.negated),
            verdict: verdict.ok(),
        });
    }
}

/// As in FDR, an error of type keeps the whole file from loading.
fn load(file: &Path, options: &Options) -> Result<(Script, Vec<Assertion>), Vec<Error>> {
    let reading = options.search.reading(Instant::now());
    let mut script = Script::read(file, &reading).map_err(|error| vec![error])?;
    match script.type_errors(&reading).map_err(|error| vec![error])? {
        none if none.is_empty() => {
            let assertions = script
                .assertions(&[], &reading)
                .map_err(|error| vec![error])?;
            Ok((script, assertions))
        }
        errors => Err(errors),
    }
}

/// Decides the assertions of `file`, and evaluates its `print` lines. `hear` gets a report of each
/// result as it comes, or else the whole report once.
pub fn check(file: &Path, options: &Options, mut hear: impl FnMut(&Report)) -> Report {
    let mut report = Report::new(file.display().to_string(), EventMap::default());
    match load(file, options) {
        Err(errors) => report.errors = errors.iter().map(in_full).collect(),
        Ok(_) if options.only_typechecks => {}
        Ok((script, assertions)) => {
            let reading = options.search.reading(Instant::now());
            let mut prints = Vec::from_iter(script.prints(&reading))
                .into_iter()
                .peekable();
            let mut checker = Checker::new(&script);
            for assertion in &assertions {
                let is_earlier = |printed: &Printed| {
                    let ours = &printed.position;
                    assertion
                        .position
                        .iter()
                        .all(|at| at.file != ours.file || at.line > ours.line)
                };
                while let Some(printed) = prints.next_if(is_earlier) {
                    report.add(&mut hear, |frame| frame.add_print(printed));
                }
                report.add(&mut hear, |frame| {
                    frame.add_assertion(assertion, &mut checker, options)
                });
            }
            prints.for_each(|printed| report.add(&mut hear, |frame| frame.add_print(printed)));
        }
    }
    if report.results.is_empty() && report.print_statement_results.is_empty() {
        hear(&report);
    }
    report
}
