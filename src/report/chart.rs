//! A run as a message sequence chart.

use std::fmt::{self, Display};

use super::layout::Point;
use super::svg::{ALERT, FAINT, INK, caption, head, open, width};
use crate::lts::graph::Numbered;
use crate::machine::story::{Actor, Note, Word};

/// Of a longer run only the end is drawn.
pub(super) const MOST_MESSAGES: usize = 80;
const ROW: f64 = 26.0;
const TOP: f64 = 48.0;

fn wording(note: &Note) -> (String, &'static str) {
    let subject = &note.subject;
    match note.word {
        Word::Announced => (format!("offers {subject}"), INK),
        Word::Requested => (format!("request {subject}"), FAINT),
        Word::LockTaken => (format!("lock taken: {subject}"), ALERT),
        Word::Aborted => (format!("no: abort {subject}"), FAINT),
        Word::Released => ("lock released".to_owned(), FAINT),
        Word::Committed => (format!("yes: commit {subject}"), INK),
        Word::Confirmed => (format!("{subject} happened"), FAINT),
        Word::Performed => (subject.clone(), INK),
        Word::Chose => (
            subject
                .replace("the", "chose the")
                .replace(" of an internal choice", ""),
            INK,
        ),
        word => (format!("{word}: {subject}"), INK),
    }
}

pub(super) fn chart(run: &[Note]) -> impl Display {
    let run = &run[run.len().saturating_sub(MOST_MESSAGES)..];
    let mut lanes: Numbered<Actor> = run.iter().flat_map(|note| [note.from, note.to]).collect();
    lanes.sort_by_key(|lane| match *lane {
        Actor::Process => 0,
        Actor::Sum(number) | Actor::Pair(number) => number,
        Actor::Coordinator => usize::MAX,
    });
    let widest = run
        .iter()
        .map(|note| width(&wording(note).0))
        .fold(110.0, f64::max);
    let spacing = widest + 24.0;
    fmt::from_fn(move |f| {
        let x = |actor: Actor| (lanes.get_index_of(&actor).unwrap_or(0) as f64 + 0.5) * spacing;
        let bottom = TOP + run.len() as f64 * ROW;
        open(
            f,
            Point {
                x: lanes.len() as f64 * spacing,
                y: bottom,
            },
        )?;
        for &lane in &lanes {
            let x = x(lane);
            writeln!(
                f,
                r##"<path d="M{x:.1} 26V{bottom}" stroke="#d0d7de" stroke-width="2"/>"##
            )?;
            caption(
                f,
                Point { x, y: 14.0 },
                lane.to_string().trim_start_matches("the "),
                INK,
            )?;
        }
        for (row, note) in run.iter().enumerate() {
            let (from, to, y) = (x(note.from), x(note.to), TOP + row as f64 * ROW);
            let (text, colour) = wording(note);
            if note.from != note.to {
                let y = y + 8.0;
                writeln!(f, r#"<path d="M{from:.1} {y}H{to:.1}" stroke="{colour}"/>"#)?;
                head(f, Point { x: to, y }, ((to - from).signum(), 0.0), colour)?;
            }
            caption(
                f,
                Point {
                    x: (from + to) / 2.0,
                    y: y - 2.0,
                },
                &text,
                colour,
            )?;
        }
        writeln!(f, "</svg>")
    })
}
