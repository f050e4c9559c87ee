//! Places a graph in rows, top down. Each edge gets a slot in every row that it crosses, and the
//! first of those has room for its label.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::lts::budget::{Limit, Meter};

const ROW: f64 = 42.0;
const GAP: f64 = 22.0;
const MARGIN: f64 = 24.0;
const SWEEPS: usize = 12;
/// An edge that crosses more rows than this goes straight, or large graphs need too many slots.
const LONGEST_ROUTE: usize = 48;

#[derive(Clone, Copy)]
pub(super) struct Coordinates {
    pub(super) x: f64,
    pub(super) y: f64,
}

/// An edge between two different vertices, and the width of its label.
pub(super) struct DrawnEdge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) width: f64,
}

pub(super) struct Arrangement {
    pub(super) size: Coordinates,
    pub(super) centres: Vec<Coordinates>,
    /// For each edge, the points between its ends, starting with that of its label.
    pub(super) routes: Vec<Vec<Coordinates>>,
}

struct LayerSlot {
    row: usize,
    width: f64,
    x: f64,
    /// The slots that it is joined to in earlier rows, and in later ones.
    neighbours: [Vec<usize>; 2],
}

/// The row of each vertex. Only edges inside a cycle point upwards.
fn rows(count: usize, spans: &[DrawnEdge]) -> Vec<usize> {
    let mut graph: DiGraph<(), (), usize> = DiGraph::default();
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(spans.iter().map(|span| (span.from, span.to)));
    let (mut row, mut is_placed) = (vec![0; count], vec![false; count]);
    for mut component in kosaraju_scc(&graph).into_iter().rev() {
        component.sort_unstable();
        for vertex in component {
            let above = graph
                .neighbors_undirected(vertex)
                .filter(|v| is_placed[v.index()]);
            row[vertex.index()] = above.map(|v| row[v.index()] + 2).max().unwrap_or(0);
            is_placed[vertex.index()] = true;
        }
    }
    row
}

/// Moves the slots of one row towards their neighbours on `sides`, without overlap.
fn pull(slots: &mut [LayerSlot], row: &mut [usize], sides: &[usize], reorders: bool) {
    let wish = |&slot: &usize| {
        let near = sides.iter().flat_map(|&side| &slots[slot].neighbours[side]);
        let (sum, count) = near.fold((0.0, 0.0), |(sum, n), &other| {
            (sum + slots[other].x, n + 1.0)
        });
        (
            if count > 0.0 {
                sum / count
            } else {
                slots[slot].x
            },
            slot,
        )
    };
    let mut wishes: Vec<(f64, usize)> = row.iter().map(wish).collect();
    if reorders {
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let apart = |a: usize, b: usize| (slots[a].width + slots[b].width) / 2.0 + GAP;
    let (mut pushed_right, mut pushed_left) = (wishes.clone(), wishes);
    for i in 1..row.len() {
        let (before, j) = (pushed_right[i - 1], row.len() - 1 - i);
        pushed_right[i].0 = pushed_right[i]
            .0
            .max(before.0 + apart(before.1, pushed_right[i].1));
        let after = pushed_left[j + 1];
        pushed_left[j].0 = pushed_left[j]
            .0
            .min(after.0 - apart(after.1, pushed_left[j].1));
    }
    for (place, ((right, slot), (left, _))) in pushed_right.into_iter().zip(pushed_left).enumerate()
    {
        (row[place], slots[slot].x) = (slot, (left + right) / 2.0);
    }
}

pub(super) fn arrange(
    widths: &[f64],
    spans: &[DrawnEdge],
    meter: &Meter,
) -> Result<Arrangement, Limit> {
    let slot = |row: usize, width: f64| LayerSlot {
        row,
        width,
        x: 0.0,
        neighbours: Default::default(),
    };
    let rows_and_widths = rows(widths.len(), spans).into_iter().zip(widths);
    let mut slots: Vec<LayerSlot> = rows_and_widths
        .map(|(row, &width)| slot(row, width))
        .collect();
    let mut routes: Vec<Vec<usize>> = Vec::new();
    for span in spans {
        meter.check()?;
        let (start, end) = (slots[span.from].row, slots[span.to].row);
        let between = Some(start.abs_diff(end) - 1).filter(|&n| n <= LONGEST_ROUTE);
        let route: Vec<usize> = (1..=between.unwrap_or(1))
            .map(|step| {
                let row = if start < end {
                    start + step
                } else {
                    start - step
                };
                slots.push(slot(row, if step == 1 { span.width } else { 0.0 }));
                slots.len() - 1
            })
            .collect();
        for pair in [&[span.from], &route[..], &[span.to]].concat().windows(2) {
            slots[pair[0]].neighbours[usize::from(start < end)].push(pair[1]);
            slots[pair[1]].neighbours[usize::from(start > end)].push(pair[0]);
        }
        routes.push(route);
    }

    let mut rows: Vec<Vec<usize>> =
        vec![Vec::new(); slots.iter().map(|s| s.row + 1).max().unwrap_or(0)];
    slots
        .iter()
        .enumerate()
        .for_each(|(number, slot)| rows[slot.row].push(number));
    let mut sweep = |is_downwards: bool, sides: &[usize], reorders: bool| {
        for step in 0..rows.len() {
            let row = if is_downwards {
                step
            } else {
                rows.len() - 1 - step
            };
            meter.check()?;
            pull(&mut slots, &mut rows[row], sides, reorders);
        }
        Ok(())
    };
    for _ in 0..SWEEPS {
        sweep(true, &[0], true)?;
        sweep(false, &[1], true)?;
    }
    sweep(true, &[0], true)?;
    (0..SWEEPS).try_for_each(|_| sweep(true, &[0, 1], false))?;

    let left = slots
        .iter()
        .map(|s| s.x - s.width / 2.0)
        .fold(f64::MAX, f64::min)
        - MARGIN;
    let right = slots
        .iter()
        .map(|s| s.x + s.width / 2.0)
        .fold(f64::MIN, f64::max)
        + MARGIN;
    let point = |number: usize| Coordinates {
        x: slots[number].x - left,
        y: MARGIN + slots[number].row as f64 * ROW,
    };
    Ok(Arrangement {
        size: Coordinates {
            x: right - left,
            y: 2.0 * MARGIN + (rows.len() as f64 - 1.0) * ROW,
        },
        centres: (0..widths.len()).map(point).collect(),
        routes: (routes
            .iter()
            .map(|route| route.iter().copied().map(point).collect()))
        .collect(),
    })
}
