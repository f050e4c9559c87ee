//! The page of `assert`: the verdicts, and each run as a sequence chart.

use std::fmt::{self, Formatter};

use super::page::document;
use super::sequence::Sequence;
use super::svg::escaped;
use crate::assertion::{Conclusion, Outcome, Truth, Witness};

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

fn write_witness(f: &mut Formatter<'_>, witness: &Witness) -> fmt::Result {
    writeln!(
        f,
        "<p class=\"trace\">trace: {}</p>",
        escaped(&witness.written_trace())
    )?;
    writeln!(f, "<p>{}</p>", escaped(&witness.sentence()))?;
    write_figure(f, "The run", Sequence::of(witness))?;
    if let Conclusion::Nondeterminism { .. } = &witness.conclusion {
        write_figure(
            f,
            "The run that performs the event",
            Sequence::plain(witness, &witness.other),
        )?;
    }
    let endings = witness.endings();
    if !endings.is_empty() {
        let has_offers = endings.iter().any(|(.., offers)| offers.is_some());
        let offering = if has_offers { "<th>offers</th>" } else { "" };
        writeln!(
            f,
            "<table class=\"endings\">\n<tr><th>Started as</th><th>At the end</th>{offering}</tr>"
        )?;
        for (component, whereabouts, offers) in endings {
            let cells = [&component.name, &whereabouts].into_iter().chain(&offers);
            let cells = cells.map(|cell| format!("<td>{}</td>", escaped(cell)));
            writeln!(f, "<tr>{}</tr>", String::from_iter(cells))?;
        }
        writeln!(f, "</table>")?;
    }
    Ok(())
}

/// One assertion of the page.
pub(crate) struct AssertionRow<'a> {
    /// As the user reads it.
    pub(crate) text: String,
    /// The word that the command prints.
    pub(crate) verdict: &'static str,
    /// What Coq made of it, and the notes on it.
    pub(crate) remarks: Vec<String>,
    pub(crate) outcome: &'a Outcome,
}

fn write_row(f: &mut Formatter<'_>, number: usize, row: &AssertionRow) -> fmt::Result {
    let (text, word) = (escaped(&row.text), row.verdict);
    write!(f, "<tr><td>{text}</td><td class=\"{word}\">{word}")?;
    if let Truth::Unknown(reason) = &row.outcome.truth {
        write!(f, ": {}", escaped(reason))?;
    }
    if row.outcome.witness.is_some() {
        write!(f, " (<a href=\"#run-{number}\">why</a>)")?;
    }
    for remark in &row.remarks {
        write!(f, "<div class=\"note\">{}</div>", escaped(remark))?;
    }
    writeln!(f, "</td></tr>")
}

pub(crate) fn assertions_page(title: &str, rows: &[AssertionRow]) -> String {
    let body = fmt::from_fn(|f| {
        writeln!(f, "<table class=\"assertions\">")?;
        for (number, row) in rows.iter().enumerate() {
            write_row(f, number, row)?;
        }
        writeln!(f, "</table>")?;
        if rows.iter().any(|row| row.outcome.witness.is_some()) {
            writeln!(f, "<p class=\"note\">{LEGEND}</p>")?;
        }
        for (number, row) in rows.iter().enumerate() {
            if let Some(witness) = &row.outcome.witness {
                let (text, word) = (escaped(&row.text), row.verdict);
                let verb = if word == "holds" { "" } else { "is " };
                writeln!(
                    f,
                    "<h2 id=\"run-{number}\">Why <code>{text}</code> {verb}{word}</h2>"
                )?;
                write_witness(f, witness)?;
            }
        }
        Ok(())
    });
    document(title, body)
}
