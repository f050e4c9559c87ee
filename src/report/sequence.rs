//! A run of a process as a sequence chart between its components.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::layout::Coordinates;
use super::svg::{ALERT, INK, caption, open, width};
use crate::assertion::{Conclusion, Occurrence, Witness};

/// Of a longer run only the end is drawn.
const MOST_ROWS: usize = 200;
const ROW: f64 = 24.0;
const TOP: f64 = 46.0;
const GAP: f64 = 22.0;
const GREY: &str = "#6e7781";
const ENVIRONMENT: &str = "environment";
const FOR_EVER: &str = "again and again";

struct ChartRow<'a> {
    step: &'a Occurrence,
    is_repeated: bool,
    is_wrong: bool,
}

impl ChartRow<'_> {
    fn text(&self) -> String {
        match &self.step.choice {
            Some(branch) => format!("chooses {branch}"),
            None => self.step.describe(),
        }
    }
}

pub(super) struct Sequence<'a> {
    witness: &'a Witness,
    rows: Vec<ChartRow<'a>>,
    left_out: usize,
}

impl<'a> Sequence<'a> {
    /// `steps` are a run of the components of `witness`. Unfoldings are not drawn.
    pub(super) fn plain(witness: &'a Witness, steps: &'a [Occurrence]) -> Self {
        Self::new(witness, steps, None)
    }

    /// The witness's own run, with what is wrong in red.
    pub(super) fn of(witness: &'a Witness) -> Self {
        let mut chart = Self::new(witness, &witness.steps, witness.cycle_start());
        if let (Conclusion::Forbidden { .. }, Some(last)) =
            (&witness.conclusion, chart.rows.last_mut())
        {
            last.is_wrong = true;
        }
        chart
    }

    fn new(witness: &'a Witness, steps: &'a [Occurrence], cycle_start: Option<usize>) -> Self {
        let row = |(place, step): (usize, &'a Occurrence)| {
            let is_repeated = cycle_start.is_some_and(|start| place >= start);
            ChartRow {
                step,
                is_repeated,
                is_wrong: is_repeated,
            }
        };
        let mut rows: Vec<ChartRow> = steps.iter().enumerate().map(row).collect();
        rows.retain(|row| !row.step.components.is_empty());
        let left_out = rows.drain(..rows.len().saturating_sub(MOST_ROWS)).count();
        Sequence {
            witness,
            rows,
            left_out,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// What to add to its caption.
    pub(super) fn omission(&self) -> String {
        match self.left_out {
            0 => String::new(),
            count => format!(", without its first {count} steps"),
        }
    }
}

fn draw_row(
    f: &mut Formatter<'_>,
    row: &ChartRow,
    y: f64,
    label: f64,
    ends: &[f64],
) -> fmt::Result {
    let is_visible = row.step.action.event().is_some();
    let colour = match (row.is_wrong, is_visible) {
        (true, _) => ALERT,
        (false, true) => INK,
        (false, false) => GREY,
    };
    let text = row.text();
    caption(
        f,
        Coordinates {
            x: label - width(&text) / 2.0,
            y,
        },
        &text,
        colour,
    )?;
    let dashes = if is_visible { "none" } else { "4 3" };
    let (first, last) = (ends[0], ends[ends.len() - 1]);
    writeln!(
        f,
        r##"<path d="M{:.1} {y}H{first:.1}" stroke="#eaeef2"/>"##,
        label + 6.0
    )?;
    writeln!(
        f,
        r#"<path d="M{first:.1} {y}H{last:.1}" stroke="{colour}" stroke-dasharray="{dashes}"/>"#
    )?;
    (ends.iter())
        .try_for_each(|x| writeln!(f, r#"<circle cx="{x:.1}" cy="{y}" r="4" fill="{colour}"/>"#))
}

impl Display for Sequence<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let movers = self
            .rows
            .iter()
            .flat_map(|row| row.step.components.iter().copied());
        let lanes = Vec::from_iter(BTreeSet::from_iter(movers));
        let names = lanes
            .iter()
            .map(|&number| &*self.witness.components[number].name);
        let names: Vec<&str> = [ENVIRONMENT].into_iter().chain(names).collect();
        let label = self
            .rows
            .iter()
            .map(|row| width(&row.text()))
            .fold(0.0, f64::max)
            + GAP;
        let mut right = label;
        let centre = |name: &&str| {
            right += width(name) + GAP;
            right - (width(name) + GAP) / 2.0
        };
        let centres: Vec<f64> = names.iter().map(centre).collect();
        let y = |row: usize| TOP + row as f64 * ROW;
        let (bottom, cycle) = (
            y(self.rows.len()),
            self.rows.iter().position(|row| row.is_repeated),
        );
        let margin = cycle.map_or(0.0, |_| width(FOR_EVER) + GAP);
        open(
            f,
            Coordinates {
                x: right + margin,
                y: bottom,
            },
        )?;
        if let Some(first) = cycle {
            let (top, height) = (y(first) - ROW / 2.0, bottom - y(first));
            writeln!(
                f,
                r##"<rect y="{top}" width="100%" height="{height}" fill="#f6f8fa"/>"##
            )?;
            caption(
                f,
                Coordinates {
                    x: right + margin / 2.0,
                    y: top + height / 2.0,
                },
                FOR_EVER,
                ALERT,
            )?;
        }
        for (name, &x) in names.iter().zip(&centres) {
            writeln!(
                f,
                r##"<path d="M{x:.1} 26V{bottom}" stroke="#d0d7de" stroke-width="2"/>"##
            )?;
            caption(f, Coordinates { x, y: 14.0 }, name, INK)?;
        }
        for (place, row) in self.rows.iter().enumerate() {
            let lane = |number: &usize| centres[1 + lanes.partition_point(|other| other < number)];
            let outside = row.step.action.event().map(|_| centres[0]);
            let ends = outside
                .into_iter()
                .chain(row.step.components.iter().map(lane));
            draw_row(f, row, y(place), label, &Vec::from_iter(ends))?;
        }
        writeln!(f, "</svg>")
    }
}
