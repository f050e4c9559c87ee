//! Runs of a translation as sequence charts.

use std::fmt::{self, Display, Formatter};

use indexmap::IndexMap;

use super::layout::Coordinates;
use super::svg::{ALERT, FAINT, INK, caption, head, open, width};
use crate::lts::graph::Numbered;
use crate::machine::cast::Meeting;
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

fn lane(f: &mut Formatter<'_>, x: f64, bottom: f64, name: &str) -> fmt::Result {
    writeln!(
        f,
        r##"<path d="M{x:.1} 26V{bottom}" stroke="#d0d7de" stroke-width="2"/>"##
    )?;
    caption(f, Coordinates { x, y: 14.0 }, name, INK)
}

/// The messages between sums, pairs and the coordinator.
pub(super) fn chart(run: &[Note]) -> impl Display {
    let run = &run[run.len().saturating_sub(MOST_MESSAGES)..];
    let mut lanes: IndexMap<Actor, String> = run.iter().flat_map(Note::parties).collect();
    lanes.sort_by_key(|lane, _| match *lane {
        Actor::Process => 0,
        Actor::Sum(number) | Actor::Pair(number) => number,
        Actor::Coordinator => usize::MAX,
    });
    let widest = run
        .iter()
        .map(|note| width(&wording(note).0))
        .chain(lanes.values().map(|name| width(name)))
        .fold(110.0, f64::max);
    let spacing = widest + 24.0;
    fmt::from_fn(move |f| {
        let x = |actor: Actor| (lanes.get_index_of(&actor).unwrap_or(0) as f64 + 0.5) * spacing;
        let bottom = TOP + run.len() as f64 * ROW;
        open(
            f,
            Coordinates {
                x: lanes.len() as f64 * spacing,
                y: bottom,
            },
        )?;
        for (&actor, name) in &lanes {
            let name = match actor {
                Actor::Process | Actor::Coordinator => name.trim_start_matches("the "),
                _ => name,
            };
            lane(f, x(actor), bottom, name)?;
        }
        for (row, note) in run.iter().enumerate() {
            let (from, to, y) = (x(note.from), x(note.to), TOP + row as f64 * ROW);
            let (text, colour) = wording(note);
            if note.from != note.to {
                let y = y + 8.0;
                writeln!(f, r#"<path d="M{from:.1} {y}H{to:.1}" stroke="{colour}"/>"#)?;
                head(
                    f,
                    Coordinates { x: to, y },
                    ((to - from).signum(), 0.0),
                    colour,
                )?;
            }
            caption(
                f,
                Coordinates {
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

/// The events alone, each across the components that take part.
pub(super) fn meetings(run: &[Meeting]) -> impl Display {
    let mut lanes: Numbered<&str> = Numbered::default();
    lanes.extend(run.iter().flat_map(|m| &m.components).map(|name| &**name));
    let widest = |texts: &mut dyn Iterator<Item = &str>| texts.map(width).fold(0.0, f64::max);
    let margin = widest(&mut run.iter().map(|meeting| &*meeting.event)) + 24.0;
    let spacing = widest(&mut lanes.iter().copied()) + 24.0;
    fmt::from_fn(move |f| {
        let x =
            |name: &str| margin + (lanes.get_index_of(name).unwrap_or(0) as f64 + 0.5) * spacing;
        let (right, bottom) = (
            margin + lanes.len() as f64 * spacing,
            TOP + run.len() as f64 * ROW,
        );
        open(
            f,
            Coordinates {
                x: right,
                y: bottom,
            },
        )?;
        lanes
            .iter()
            .try_for_each(|name| lane(f, x(name), bottom, name))?;
        for (row, meeting) in run.iter().enumerate() {
            let y = TOP + row as f64 * ROW;
            let colour = if meeting.is_hidden { FAINT } else { INK };
            caption(
                f,
                Coordinates { x: margin / 2.0, y },
                &meeting.event,
                colour,
            )?;
            let mut last = None;
            for x in meeting.components.iter().map(|name| x(name)) {
                let from = last.replace(x).unwrap_or(x);
                writeln!(
                    f,
                    "<path d=\"M{from:.1} {y}H{x:.1}\" stroke=\"{colour}\"/>\
                     <circle cx=\"{x:.1}\" cy=\"{y}\" r=\"4\" fill=\"{colour}\"/>"
                )?;
            }
        }
        writeln!(f, "</svg>")
    })
}
