//! The report: one HTML page that needs no other file.

use std::fmt::{self, Display, Formatter};

use super::chart::{MOST_MESSAGES, chart, meetings};
use super::comparison::SideBySide;
use super::svg::escaped;
use crate::explore::witness::Witness;
use crate::explore::{Answer, Verdict};
use crate::machine::cast::Meeting;
use crate::property::Claim;

const LEGEND: &str = "✓ marks success, and τ a step that shows no event. \
    The first state has a thick outline, and ↑ marks an arrow that points up. \
    A white state with a red outline has no match on the other side. \
    If that outline is dashed, the state is a partial commitment: it holds a lock.";

/// The words in which the properties are stated.
const GLOSSARY: [(&str, &str); 10] = [
    (
        "source, translation",
        "The CSP process, and the term of the pi calculus that it is encoded as.",
    ),
    ("derivative", "A state that a process can reach."),
    ("barb", "An event that a state can commit in its next step."),
    (
        "success",
        "SUCCESS stands in the state under no prefix or choice.",
    ),
    (
        "stable",
        "The state has no silent step: none that commits no visible event.",
    ),
    (
        "weakly reduction bisimilar",
        "Each side can follow the other, whichever events that takes, and both can still reach the same barbs and success.",
    ),
    (
        "coupled similar",
        "The same, but one side may be half way through a decision, which it can always finish.",
    ),
    (
        "match",
        "To be bisimilar under the central coordinator, and coupled similar under the decentral one, unless the other relation was asked for.",
    ),
    (
        "event for event",
        "A side must follow the other with the same events.",
    ),
    (
        "instantiation",
        "The answer, yes or no, that a lock has ready for a test.",
    ),
];

const PRUNED: &str = "Dead announcements and doomed attempts are left out, \
    so the translation may have more partial commitments than are shown.";

/// States a property in a sentence, without its full stop.
type Paraphrase = fn(Claim) -> String;

/// The results for one translation.
pub(crate) struct Section {
    pub(crate) heading: String,
    pub(crate) answers: Vec<Answer>,
    pub(crate) comparison: Result<SideBySide, String>,
    /// The first events of one run of the translation. They are drawn if components meet in them.
    pub(crate) sample: Vec<Meeting>,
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

fn write_comparison(f: &mut Formatter<'_>, comparison: &SideBySide) -> fmt::Result {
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
    let colours = comparison.colours;
    writeln!(
        f,
        "</div>\n<p class=\"note\">{colours} {LEGEND} {pruned}</p>"
    )
}

impl Section {
    fn write(&self, f: &mut Formatter<'_>, number: usize, meaning: Paraphrase) -> fmt::Result {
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
            let meaning = meaning(*claim);
            writeln!(
                f,
                "</td><td class=\"note\">{}.</td></tr>",
                escaped(&meaning)
            )?;
        }
        writeln!(f, "</table>")?;
        match &self.comparison {
            Ok(comparison) => write_comparison(f, comparison)?,
            Err(reason) => writeln!(f, "<p class=\"note\">No picture: {}.</p>", escaped(reason))?,
        }
        if self.sample.iter().any(|event| event.components.len() > 1) {
            writeln!(
                f,
                "<figure><figcaption><b>One run of the translation</b>: the components that take \
                 part in its first events. Hidden events are grey.</figcaption>\n\
                 <div class=\"scroll\">{}</div></figure>",
                meetings(&self.sample)
            )?;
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
pub(crate) fn page(
    title: &str,
    sections: &[Section],
    skipped: &[(&str, &str)],
    meaning: Paraphrase,
) -> String {
    let body = fmt::from_fn(|f| {
        for (process, reason) in skipped {
            let (process, reason) = (escaped(process), escaped(reason));
            writeln!(
                f,
                "<p class=\"unknown\">Skipped <code>{process}</code>: {reason}</p>"
            )?;
        }
        (sections.iter().enumerate())
            .try_for_each(|(number, section)| section.write(f, number, meaning))?;
        writeln!(f, "<h2>Words</h2>\n<table class=\"words\">")?;
        for (word, sense) in GLOSSARY {
            writeln!(f, "<tr><td>{word}</td><td>{sense}</td></tr>")?;
        }
        writeln!(f, "</table>")
    });
    document(title, body)
}
