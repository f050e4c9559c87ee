//! The report: one HTML page that needs no other file.

use std::fmt::{self, Display, Formatter};

use super::chart::{MOST_MESSAGES, chart};
use super::comparison::Comparison;
use super::svg::escaped;
use crate::explore::witness::Witness;
use crate::explore::{Answer, Verdict};

const LEGEND: &str = "Each state shows the events that it can still reach; ✓ marks success. \
    The first state has a thick outline, and ↑ marks an arrow that points up. \
    A white state with a red outline has no match on the other side. \
    If that outline is dashed, the state is a partial commitment: it holds a lock.";

const PRUNED: &str = "Dead announcements and doomed attempts are left out, \
    so the translation may have more partial commitments than are shown.";

/// The results for one translation.
pub(crate) struct Section {
    pub(crate) heading: String,
    pub(crate) answers: Vec<Answer>,
    pub(crate) comparison: Result<Comparison, String>,
}

fn write_witness(f: &mut Formatter<'_>, witness: &Witness) -> fmt::Result {
    if !witness.run.is_empty() {
        let part = if witness.run.len() > MOST_MESSAGES {
            "The end of a"
        } else {
            "A"
        };
        writeln!(
            f,
            "<figure><figcaption>{part} run of {}</figcaption>",
            witness.side
        )?;
        writeln!(
            f,
            "<div class=\"scroll\">{}</div></figure>",
            chart(&witness.run)
        )?;
    }
    writeln!(f, "<p>{}</p>", escaped(&witness.conclusion))
}

fn write_comparison(f: &mut Formatter<'_>, comparison: &Comparison) -> fmt::Result {
    writeln!(f, "<div class=\"sides\">")?;
    for (name, picture) in [
        ("Source", &comparison.source),
        ("Translation", &comparison.target),
    ] {
        writeln!(
            f,
            "<figure><figcaption><b>{name}</b>: {}</figcaption>",
            picture.caption
        )?;
        writeln!(f, "<div class=\"scroll\">{}</div></figure>", picture.svg)?;
    }
    let pruned = if comparison.is_pruned { PRUNED } else { "" };
    let related = comparison.relation.adjective();
    writeln!(
        f,
        "</div>\n<p class=\"note\">States of one colour are {related}. {LEGEND} {pruned}</p>"
    )
}

impl Section {
    fn write(&self, f: &mut Formatter<'_>, number: usize) -> fmt::Result {
        writeln!(f, "<h2>{}</h2>\n<table>", escaped(&self.heading))?;
        for Answer { claim, verdict, .. } in &self.answers {
            write!(f, "<tr><td>{claim}</td>")?;
            match verdict {
                Verdict::Holds => write!(f, "<td class=\"holds\">holds")?,
                Verdict::Refuted(_) => {
                    write!(
                        f,
                        "<td class=\"refuted\"><a href=\"#{claim}-{number}\">refuted</a>"
                    )?;
                }
                Verdict::Unknown(reason) => {
                    write!(f, "<td class=\"unknown\">unknown: {}", escaped(reason))?
                }
            }
            writeln!(f, "</td></tr>")?;
        }
        writeln!(f, "</table>")?;
        match &self.comparison {
            Ok(comparison) => write_comparison(f, comparison)?,
            Err(reason) => writeln!(f, "<p class=\"note\">No picture: {}.</p>", escaped(reason))?,
        }
        for Answer { claim, verdict, .. } in &self.answers {
            if let Verdict::Refuted(witness) = verdict {
                writeln!(f, "<h3 id=\"{claim}-{number}\">Why {claim} is refuted</h3>")?;
                write_witness(f, witness)?;
            }
        }
        Ok(())
    }
}

/// A whole page around `body`.
pub(super) fn document(title: &str, body: impl Display) -> String {
    let (title, style) = (escaped(title), include_str!("page.css"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

/// `skipped` has the name of each process that was left out, and the reason.
pub(crate) fn page(title: &str, sections: &[Section], skipped: &[(&str, &str)]) -> String {
    let body = fmt::from_fn(|f| {
        for (process, reason) in skipped {
            let (process, reason) = (escaped(process), escaped(reason));
            writeln!(
                f,
                "<p class=\"unknown\">Skipped <code>{process}</code>: {reason}</p>"
            )?;
        }
        (sections.iter().enumerate()).try_for_each(|(number, section)| section.write(f, number))
    });
    document(title, body)
}
