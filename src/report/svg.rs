//! Draws a graph of states as SVG.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

use super::layout::{Coordinates, DrawnEdge, arrange};
use crate::explore::witness::listed;
use crate::lts::budget::{Limit, Meter};
use crate::lts::graph::Label;
use crate::process::Alphabet;

pub(super) const INK: &str = "#24292f";
pub(super) const FAINT: &str = "#8c959f";
pub(super) const ALERT: &str = "#cf222e";
const HALF_HEIGHT: f64 = 13.0;
const UP: &str = "↑";
const LOOP: f64 = 26.0;

/// Text that stays text in HTML and SVG.
pub(super) fn escaped(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| match c {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", c as u32),
            _ if c.is_control() && c != '\n' => f.write_str("\u{fffd}"),
            _ => write!(f, "{c}"),
        })
    })
}

/// About how wide `text` is in the pictures' font.
pub(super) fn width(text: &str) -> f64 {
    7.3 * text.chars().count() as f64
}

pub(super) fn open(f: &mut Formatter<'_>, Coordinates { x, y }: Coordinates) -> fmt::Result {
    writeln!(
        f,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{x:.0}\" height=\"{y:.0}\" \
         viewBox=\"0 0 {x:.0} {y:.0}\" font-family=\"monospace\" font-size=\"12\" \
         text-anchor=\"middle\">"
    )?;
    writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)
}

/// Text on a white halo, so that a line behind it does not cross it out.
pub(super) fn caption(
    f: &mut Formatter<'_>,
    Coordinates { x, y }: Coordinates,
    text: &str,
    colour: &str,
) -> fmt::Result {
    writeln!(
        f,
        "<text x=\"{x:.1}\" y=\"{y:.1}\" dy=\"4\" fill=\"{colour}\" stroke=\"white\" \
         stroke-width=\"5\" paint-order=\"stroke\">{}</text>",
        escaped(text)
    )
}

/// An arrowhead at `tip` that points along the unit vector `(dx, dy)`.
pub(super) fn head(
    f: &mut Formatter<'_>,
    tip: Coordinates,
    (dx, dy): (f64, f64),
    colour: &str,
) -> fmt::Result {
    let (x, y) = (tip.x - 7.0 * dx, tip.y - 7.0 * dy);
    let (side_x, side_y) = (3.5 * dy, 3.5 * dx);
    writeln!(
        f,
        r#"<path d="M{:.1} {:.1}L{:.1} {:.1}L{:.1} {:.1}z" fill="{colour}"/>"#,
        tip.x,
        tip.y,
        x + side_x,
        y - side_y,
        x - side_x,
        y + side_y
    )
}

/// None is red, pink or orange, which would look like an alert.
fn class_colour(class: usize) -> String {
    const FIRST: [(usize, usize, usize); 8] = [
        (210, 75, 84),
        (52, 90, 72),
        (120, 50, 80),
        (250, 65, 82),
        (180, 55, 60),
        (0, 0, 84),
        (80, 50, 58),
        (215, 75, 68),
    ];
    let later = (50 + class * 76 % 199, 60, 66 + class % 3 * 11);
    let (hue, saturation, lightness) = FIRST.get(class).copied().unwrap_or(later);
    format!("hsl({hue},{saturation}%,{lightness}%)")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Paint {
    Plain,
    /// The colour of a class that both sides have.
    Matched(usize),
    PartialCommitment,
    Unmatched,
}

pub(super) struct DrawnVertex {
    pub(super) text: String,
    /// Shown when the pointer rests on it.
    pub(super) title: String,
    pub(super) paint: Paint,
    pub(super) has_success: bool,
}

impl DrawnVertex {
    pub(super) fn plain(text: String) -> Self {
        DrawnVertex {
            text,
            title: String::new(),
            paint: Paint::Plain,
            has_success: false,
        }
    }

    fn text(&self) -> String {
        format!("{}{}", self.text, if self.has_success { " ✓" } else { "" })
    }

    fn width(&self) -> f64 {
        (width(&self.text()) + 16.0).max(2.0 * HALF_HEIGHT)
    }

    fn draw(&self, f: &mut Formatter<'_>, centre: Coordinates, is_first: bool) -> fmt::Result {
        let (fill, stroke, dashes) = match self.paint {
            Paint::Plain => ("white".to_owned(), INK, "none"),
            Paint::Matched(class) => (class_colour(class), INK, "none"),
            Paint::PartialCommitment => ("white".to_owned(), ALERT, "5 3"),
            Paint::Unmatched => ("white".to_owned(), ALERT, "none"),
        };
        let (width, line) = (self.width(), if is_first { 2.5 } else { 1.2 });
        let (x, y) = (centre.x - width / 2.0, centre.y - HALF_HEIGHT);
        writeln!(
            f,
            "<g><title>{}</title><rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" \
             height=\"{}\" rx=\"{HALF_HEIGHT}\" fill=\"{fill}\" stroke=\"{stroke}\" \
             stroke-width=\"{line}\" stroke-dasharray=\"{dashes}\"/>\
             <text x=\"{:.1}\" y=\"{:.1}\" dy=\"4\" fill=\"{stroke}\">{}</text></g>",
            escaped(&self.title),
            2.0 * HALF_HEIGHT,
            centre.x,
            centre.y,
            escaped(&self.text())
        )
    }
}

pub(super) struct Arrow {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label: Label,
}

/// Vertex 0 is the first state.
pub(super) struct Drawing {
    pub(super) vertices: Vec<DrawnVertex>,
    pub(super) arrows: Vec<Arrow>,
}

/// All arrows from one vertex to another.
struct Bundle {
    ends: (usize, usize),
    text: String,
    colour: &'static str,
}

impl Bundle {
    fn draw(
        &self,
        f: &mut Formatter<'_>,
        from: Coordinates,
        route: &[Coordinates],
        to: Coordinates,
    ) -> fmt::Result {
        let down = (to.y - from.y).signum();
        // Arrows that go up keep to the right, so that their heads stay clear of the others.
        let aside = if down < 0.0 { 7.0 } else { 0.0 };
        let border = |centre: Coordinates, away: f64| Coordinates {
            x: centre.x + aside,
            y: centre.y + away * down,
        };
        let mut at = border(from, HALF_HEIGHT);
        write!(
            f,
            r#"<path fill="none" stroke="{}" d="M{:.1} {:.1}"#,
            self.colour, at.x, at.y
        )?;
        for &next in route.iter().chain([&border(to, -HALF_HEIGHT - 6.0)]) {
            let middle = (at.y + next.y) / 2.0;
            write!(
                f,
                "C{:.1} {middle:.1} {1:.1} {middle:.1} {1:.1} {2:.1}",
                at.x, next.x, next.y
            )?;
            at = next;
        }
        writeln!(f, r#""/>"#)?;
        // Most arrows go down, so one that goes up says so along its way.
        for &point in route.iter().skip(2).step_by(2).filter(|_| down < 0.0) {
            head(f, point, (0.0, down), self.colour)?;
        }
        head(f, border(to, -HALF_HEIGHT), (0.0, down), self.colour)
    }

    fn draw_loop(&self, f: &mut Formatter<'_>, Coordinates { x, y }: Coordinates) -> fmt::Result {
        let (top, colour) = (y - 6.0, self.colour);
        writeln!(
            f,
            "<path fill=\"none\" stroke=\"{colour}\" \
             d=\"M{x:.1} {top:.1}c{LOOP} -12 {LOOP} 16 4 12\"/>"
        )?;
        head(
            f,
            Coordinates {
                x: x - 1.0,
                y: y + 5.0,
            },
            (-1.0, 0.0),
            colour,
        )?;
        let x = x + LOOP + width(&self.text) / 2.0;
        caption(f, Coordinates { x, y }, &self.text, colour)
    }
}

impl Drawing {
    fn bundles(&self, alphabet: &Alphabet) -> Vec<Bundle> {
        let mut labels: BTreeMap<(usize, usize), BTreeSet<Label>> = BTreeMap::new();
        for arrow in &self.arrows {
            labels
                .entry((arrow.from, arrow.to))
                .or_default()
                .insert(arrow.label);
        }
        let word = |&label: &Label| match label {
            Label::TAU => "τ".to_owned(),
            Label::TAKE => "τ lock".to_owned(),
            event => alphabet.spell(event),
        };
        let bundle = |(ends, labels): ((usize, usize), BTreeSet<Label>)| Bundle {
            ends,
            text: listed(labels.iter().map(word).collect(), "or"),
            colour: if labels.iter().any(|label| label.is_visible()) {
                INK
            } else {
                FAINT
            },
        };
        labels.into_iter().map(bundle).collect()
    }

    pub(super) fn svg(&self, alphabet: &Alphabet, meter: &Meter) -> Result<String, Limit> {
        let (loops, edges): (Vec<Bundle>, Vec<Bundle>) = self
            .bundles(alphabet)
            .into_iter()
            .partition(|b| b.ends.0 == b.ends.1);
        // A vertex with a loop takes the room for it, and stands at the left of that room.
        let mut extra = vec![0.0; self.vertices.len()];
        loops
            .iter()
            .for_each(|b| extra[b.ends.0] = LOOP + width(&b.text));
        let widths: Vec<f64> = self
            .vertices
            .iter()
            .zip(&extra)
            .map(|(v, more)| v.width() + more)
            .collect();
        let span = |bundle: &Bundle| DrawnEdge {
            from: bundle.ends.0,
            to: bundle.ends.1,
            width: width(&bundle.text) + width(UP),
        };
        let layout = arrange(&widths, &Vec::from_iter(edges.iter().map(span)), meter)?;
        let beside = |vertex: usize, offset: f64| Coordinates {
            x: layout.centres[vertex].x - extra[vertex] / 2.0 + offset,
            y: layout.centres[vertex].y,
        };
        let picture = fmt::from_fn(|f| {
            open(f, layout.size)?;
            for (bundle, route) in edges.iter().zip(&layout.routes) {
                if meter.check().is_err() {
                    return Ok(());
                }
                bundle.draw(
                    f,
                    beside(bundle.ends.0, 0.0),
                    route,
                    beside(bundle.ends.1, 0.0),
                )?;
            }
            for (bundle, route) in edges.iter().zip(&layout.routes) {
                let goes_up = route[0].y < layout.centres[bundle.ends.0].y;
                let text = format!("{}{}", if goes_up { UP } else { "" }, bundle.text);
                caption(f, route[0], &text, bundle.colour)?;
            }
            for bundle in &loops {
                let vertex = bundle.ends.0;
                bundle.draw_loop(f, beside(vertex, self.vertices[vertex].width() / 2.0))?;
            }
            for (number, vertex) in self.vertices.iter().enumerate() {
                vertex.draw(f, beside(number, 0.0), number == 0)?;
            }
            writeln!(f, "</svg>")
        });
        meter.unless_spent(picture.to_string())
    }
}
