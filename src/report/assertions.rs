//! The page of `assert`: the verdicts, and each run as a sequence chart.

use std::fmt::{self, Formatter};

use super::page::document;
use super::sequence::Sequence;
use super::svg::escaped;
use crate::assertion::{Conclusion, Decision, Evidence, Truth};

const LEGEND: &str = "Time runs downwards. A line joins the components that do an event together. \
    It reaches the environment if the event is visible; hidden steps are grey and dashed.";

fn write_figure(f: &mut Formatter<'_>, caption: &str, chart: Sequence) -> fmt::Result {
    if chart.is_empty() {
        return Ok(());
    }
    writeln!(
        f,
        "<figure><figcaption>{caption}{}</figcaption>",
        chart.omission()
    )?;
    writeln!(f, "<div class=\"scroll\">{chart}</div></figure>")
}

fn write_evidence(f: &mut Formatter<'_>, evidence: &Evidence) -> fmt::Result {
    writeln!(
        f,
        "<p class=\"trace\">trace: {}</p>",
        escaped(&evidence.written_trace())
    )?;
    writeln!(f, "<p>{}</p>", escaped(&evidence.sentence()))?;
    write_figure(f, "The run", Sequence::of(evidence))?;
    if let Conclusion::Nondeterminism { other, .. } = &evidence.conclusion {
        write_figure(
            f,
            "The run that performs the event",
            Sequence::plain(evidence, other),
        )?;
    }
    let waiting = evidence.waiting();
    if !waiting.is_empty() {
        writeln!(f, "<table>\n<tr><th>At the end</th><th>offers</th></tr>")?;
        for (number, offers) in waiting {
            let name = escaped(&evidence.components[number].name);
            writeln!(f, "<tr><td>{name}</td><td>{}</td></tr>", escaped(&offers))?;
        }
        writeln!(f, "</table>")?;
    }
    Ok(())
}

/// Each assertion comes as the user reads it, with its decision.
pub(crate) fn assertions_page(title: &str, results: &[(String, &Decision)]) -> String {
    let body = fmt::from_fn(|f| {
        writeln!(f, "<table class=\"assertions\">")?;
        for (number, (text, decision)) in results.iter().enumerate() {
            let (word, reason) = match &decision.truth {
                Truth::True => ("holds", String::new()),
                Truth::False => ("refuted", String::new()),
                Truth::Unknown(reason) => ("unknown", format!(": {}", escaped(reason))),
            };
            write!(
                f,
                "<tr><td>{}</td><td class=\"{word}\">{word}{reason}",
                escaped(text)
            )?;
            if decision.evidence.is_some() {
                write!(f, " (<a href=\"#run-{number}\">why</a>)")?;
            }
            writeln!(f, "</td></tr>")?;
        }
        writeln!(f, "</table>")?;
        if results
            .iter()
            .any(|(_, decision)| decision.evidence.is_some())
        {
            writeln!(f, "<p class=\"note\">{LEGEND}</p>")?;
        }
        for (number, (text, decision)) in results.iter().enumerate() {
            if let Some(evidence) = &decision.evidence {
                let verdict = if decision.truth == Truth::True {
                    "holds"
                } else {
                    "is refuted"
                };
                let text = escaped(text);
                writeln!(
                    f,
                    "<h2 id=\"run-{number}\">Why <code>{text}</code> {verdict}</h2>"
                )?;
                write_evidence(f, evidence)?;
            }
        }
        Ok(())
    });
    document(title, body)
}
