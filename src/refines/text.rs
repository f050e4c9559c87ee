//! The text formats of `refines`.

use std::fmt::{self, Display, Formatter};

use super::behaviour::{Behaviour, BehaviourKind, FdrCounterexample, FdrEnding};
use super::{ABSENT, AssertionResult, LICENCE, NOTICE, Number, PrintResult, Report};

const GREEN: u8 = 32;
const RED: u8 = 31;

/// How a report is written as text.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// Whether an assertion gets one line, and no counterexample.
    pub is_brief: bool,
    /// Whether verdicts have ANSI colours.
    pub has_colour: bool,
}

/// The two lines that come before any report.
pub fn banner() -> String {
    format!("Welcome to {NOTICE}\nLicense: {LICENCE}\n")
}

fn with_commas(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_commas(number / 1000), number % 1000),
    }
}

struct TextPage<'a, 'f> {
    f: &'a mut Formatter<'f>,
    report: &'a Report,
    layout: Layout,
}

impl TextPage<'_, '_> {
    fn line(&mut self, level: usize, text: impl Display) -> fmt::Result {
        writeln!(self.f, "{}{text}", "    ".repeat(level))
    }

    fn coloured(&self, word: &str, colour: u8) -> String {
        match self.layout.has_colour {
            true => format!("\x1b[{colour}m{word}\x1b[m"),
            false => word.to_owned(),
        }
    }

    fn events(&self, numbers: &[Number]) -> String {
        let present = numbers.iter().filter(|&&number| number != ABSENT);
        Vec::from_iter(present.map(|&number| self.report.event_map.0[number].as_str())).join(", ")
    }

    fn behaviour(&mut self, level: usize, behaviour: &Behaviour) -> fmt::Result {
        let (kind, last) = match &behaviour.ending {
            FdrEnding::Trace {
                error_event: ABSENT,
            } => ("Trace", None),
            FdrEnding::Trace { error_event } => (
                "Trace",
                Some(format!("Error Event: {}", self.events(&[*error_event]))),
            ),
            FdrEnding::MinAcceptance { acceptance } => (
                "Failure",
                Some(format!("Min Acceptance: {{{}}}", self.events(acceptance))),
            ),
            FdrEnding::Loop { loop_start } => (
                "Loop",
                Some(format!(
                    "Repeats: <{}>",
                    self.events(&behaviour.trace[*loop_start..])
                )),
            ),
        };
        let name = behaviour.machine_name.as_deref().unwrap_or("(Unnamed)");
        self.line(level, format!("{name} ({kind} Behaviour):"))?;
        self.line(
            level + 1,
            format!("Trace: <{}>", self.events(&behaviour.trace)),
        )?;
        if let Some(revealed) = &behaviour.revealed_trace {
            self.line(
                level + 1,
                format!("Unhidden trace: <{}>", self.events(revealed)),
            )?;
        }
        last.into_iter()
            .try_for_each(|last| self.line(level + 1, last))?;
        for (place, child) in behaviour.child_behaviours.iter().flatten().enumerate() {
            if place == 0 {
                self.line(level + 1, "Component Behaviours:")?;
            }
            crate::csp::deep(|| self.behaviour(level + 2, child))?;
        }
        Ok(())
    }

    fn counterexample(&mut self, shown: &FdrCounterexample) -> fmt::Result {
        let kind = match shown.kind {
            BehaviourKind::Trace => "Trace",
            BehaviourKind::Failure => "Failure",
            BehaviourKind::Deadlock => "Deadlock",
            BehaviourKind::Divergence | BehaviourKind::RefinementDivergence => "Divergence",
            BehaviourKind::Determinism => "Nondeterminism",
        };
        self.line(2, format!("Counterexample ({kind} Counterexample)"))?;
        let Some(specification) = &shown.specification_behaviour else {
            self.line(3, "Machine Debug:")?;
            return self.behaviour(4, &shown.implementation_behaviour);
        };
        self.line(3, "Specification Debug:")?;
        self.line(4, format!("Trace: <{}>", self.events(&specification.trace)))?;
        if let FdrEnding::Trace {
            error_event: event @ 1..,
        } = specification.ending
        {
            self.line(4, format!("Next Event: {}", self.events(&[event])))?;
        }
        if let Some(initials) = &specification.initials {
            self.line(
                4,
                format!("Available Events: {{{}}}", self.events(initials)),
            )?;
        }
        if let Some(acceptances) = &specification.acceptances {
            let sets = Vec::from_iter(
                acceptances
                    .iter()
                    .map(|set| format!("{{{}}}", self.events(set))),
            );
            self.line(4, format!("Acceptances: {{{}}}", sets.join(", ")))?;
        }
        self.line(3, "Implementation Debug:")?;
        self.behaviour(4, &shown.implementation_behaviour)
    }

    fn assertion(&mut self, result: &AssertionResult) -> fmt::Result {
        let word = match &result.verdict {
            Some(verdict) if verdict.result == 1 => self.coloured("Passed", GREEN),
            Some(_) => self.coloured("Failed", RED),
            None => result
                .errors
                .concat()
                .replacen("Failed", &self.coloured("Failed", RED), 1),
        };
        if self.layout.is_brief {
            return self.line(0, format!("{}: {word}", result.assertion_string));
        }
        self.line(0, format!("{}:", result.assertion_string))?;
        self.line(1, "Log:")?;
        self.line(2, format!("Result: {word}"))?;
        let Some(verdict) = &result.verdict else {
            return Ok(());
        };
        self.line(
            2,
            format!("Visited States: {}", with_commas(verdict.visited_states)),
        )?;
        self.line(
            2,
            format!(
                "Visited Transitions: {}",
                with_commas(verdict.visited_transitions)
            ),
        )?;
        self.line(
            2,
            format!("Visited Plys: {}", with_commas(verdict.visited_plys)),
        )?;
        verdict
            .counterexamples
            .iter()
            .try_for_each(|shown| self.counterexample(shown))
    }

    fn print(&mut self, print: &PrintResult) -> fmt::Result {
        let value = print
            .result
            .clone()
            .unwrap_or_else(|| format!("Error: {}", print.errors.concat()));
        self.line(0, format!("{}: {value}", print.print_statement))
    }

    fn all(&mut self) -> fmt::Result {
        let report = self.report;
        if report.has_errors() {
            self.line(
                0,
                format!(
                    "{} to load {}:",
                    self.coloured("Failed", RED),
                    report.file_name
                ),
            )?;
        }
        report
            .errors
            .iter()
            .try_for_each(|error| self.line(1, error))?;
        report
            .warnings
            .iter()
            .try_for_each(|warning| self.line(0, format!("Warning: {warning}")))?;
        report
            .print_statement_results
            .iter()
            .try_for_each(|print| self.print(print))?;
        report
            .results
            .iter()
            .try_for_each(|result| self.assertion(result))
    }
}

impl Report {
    /// As the formats `plain` and `colour` have it, without the [`banner`].
    pub fn text(&self, layout: Layout) -> impl Display {
        fmt::from_fn(move |f| {
            TextPage {
                f,
                report: self,
                layout,
            }
            .all()
        })
    }
}
