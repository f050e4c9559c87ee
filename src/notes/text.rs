//! What a process is written with, whether or not that ever runs.

use crate::fault::{Result, Span};
use crate::lts::graph::{Label, Numbered};
use crate::process::{AnySemantics, Op, Point};

/// The most control points that are looked at.
const MOST_POINTS: usize = 3000;

/// A prefix that names its channel, as `c?x -> P` does, and `e -> P` for a variable `e` does not.
pub(super) struct WrittenPrefix {
    pub span: Span,
    pub labels: Vec<Label>,
}

/// The control points in the text of `root`, nearest first. A faulty one is passed over.
pub(super) fn operators(root: Point, semantics: &mut AnySemantics) -> Result<Vec<(Point, Op)>> {
    let (mut points, mut found) = (Numbered::from_iter([root]), Vec::new());
    for place in 0..MOST_POINTS {
        let Some(&point) = points.get_index(place) else {
            break;
        };
        match semantics.op(point) {
            Ok(op) => {
                points.extend(op.operands());
                found.push((point, op));
            }
            Err(fault) if fault.is_mistake() => {}
            Err(fault) => return Err(fault),
        }
    }
    Ok(found)
}

pub(super) fn prefixes(operators: &[(Point, Op)], semantics: &AnySemantics) -> Vec<WrittenPrefix> {
    let prefix = |(point, op): &(Point, Op)| {
        let written = semantics
            .definitions
            .written(*point)
            .filter(|written| written.names_channel)?;
        let Op::Sum(branches) = op else {
            return None;
        };
        let labels = branches.iter().map(|(label, _)| *label).collect();
        Some(WrittenPrefix {
            span: written.span,
            labels,
        })
    };
    operators.iter().filter_map(prefix).collect()
}
