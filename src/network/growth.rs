//! Says what keeps a search from ending, if a slot shows it.

use std::collections::{BTreeMap, BinaryHeap};
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::tree::{Combinator, Location, Network};
use crate::fault::{Cause, Fault, Result, Span};
use crate::lts::graph::Numbered;
use crate::process::{AnySemantics, Binary, Op, Point, Unary};

/// A shorter way to a slot's newest state shows no trend.
const SHORTEST_PATH: usize = 6;
/// How many points from each end of a long way are looked at, and how many operators of each.
const SAMPLE: usize = 64;
const MOST_OPERATORS: usize = 1 << 12;
/// A call that has run at this many depths nests inside itself.
const DEPTHS: usize = 4;
/// Arguments that can grow so many times more are taken to have no bound.
const FURTHER_RECORDS: usize = 12;

fn symbol(op: &Op) -> Option<&'static str> {
    Some(match op {
        Op::Binary(Binary::Sequence, ..) => "the left operand of `;`",
        Op::Binary(Binary::Parallel(_), ..) => "a parallel",
        Op::Binary(Binary::Timeout, ..) => "the left operand of `[>`",
        Op::Binary(Binary::Interrupt(_), ..) => "an interrupt",
        Op::Binary(Binary::Exception(_), ..) => "the left operand of an exception",
        Op::Binary(Binary::Choice(_), ..) | Op::Choice(_) => "an external choice",
        Op::Unary(Unary::Rename(_), _) => "a renaming",
        Op::Unary(Unary::Hide(_), _) => "a hiding",
        Op::Unary(Unary::Prioritise(_), _) => "a priority",
        _ => return None,
    })
}

/// A call that runs in a point.
struct Site {
    call: Point,
    /// The same for the same operands of the same operators.
    place: u64,
    /// How many operators it is under, and the nearest.
    depth: usize,
    inside: &'static str,
}

fn sites(point: Point, semantics: &mut AnySemantics) -> Result<Vec<Site>> {
    let (call, place, depth, inside) = (point, 0, 0, "");
    let (mut pending, mut found) = (
        vec![Site {
            call,
            place,
            depth,
            inside,
        }],
        Vec::new(),
    );
    for _ in 0..MOST_OPERATORS {
        let Some(site) = pending.pop() else {
            break;
        };
        if semantics.definitions.call(site.call).is_some() {
            found.push(site);
        } else if !semantics.definitions.is_prefix(site.call) {
            let op = semantics.op(site.call)?;
            pending.extend(
                op.running()
                    .into_iter()
                    .enumerate()
                    .map(|(side, call)| Site {
                        call,
                        place: FxBuildHasher.hash_one((site.place, side + 1)),
                        depth: site.depth + usize::from(symbol(&op).is_some()),
                        inside: symbol(&op).unwrap_or(site.inside),
                    }),
            );
        }
    }
    Ok(found)
}

/// Whether the definition that `start` calls is soon called again from its body.
fn is_recursive(start: Point, semantics: &mut AnySemantics) -> bool {
    let definition =
        |point: Point, semantics: &AnySemantics| Some(semantics.definitions.call(point)?.span);
    let (own, mut points) = (definition(start, semantics), Numbered::from_iter([start]));
    for done in 0..MOST_OPERATORS {
        let Some(&point) = points.get_index(done) else {
            break;
        };
        for next in semantics.op(point).map_or(Vec::new(), |op| op.operands()) {
            if definition(next, semantics) == own {
                return true;
            }
            points.insert(next);
        }
    }
    false
}

/// Whether calls with ever larger arguments follow `start`. They do not in a queue that is bounded,
/// and that the search has only just filled.
fn goes_on_growing(start: Point, semantics: &mut AnySemantics) -> bool {
    let (mut pending, mut seen) = (BinaryHeap::from([(0, 0, start)]), FxHashSet::default());
    let mut records: FxHashMap<Option<Span>, u64> = FxHashMap::default();
    for _ in 0..MOST_OPERATORS {
        let Some((count, _, point)) = pending.pop() else {
            break;
        };
        let operands = match semantics.op(point) {
            Ok(op) if count < FURTHER_RECORDS => op.operands(),
            Err(fault) if fault.is_mistake() || fault.0.cause == Cause::Exhausted => continue,
            _ => return true,
        };
        for next in operands.into_iter().filter(|next| seen.insert(*next)) {
            let size = semantics.definitions.magnitude(next);
            let is_record = semantics.definitions.call(next).is_some_and(|call| {
                let record = records.entry(call.span).or_insert(size);
                size > std::mem::replace(record, size.max(*record))
            });
            pending.push((count + usize::from(is_record), size, next));
        }
    }
    false
}

impl Network {
    /// The points on the way to the state that was filled last.
    fn latest_path(&self) -> Option<Vec<Point>> {
        let (node, last) = self.latest?;
        let Combinator::Slot(slot) = &self.nodes[node as usize] else {
            return None;
        };
        let back = std::iter::successors(Some(last as usize), |&state| {
            (state > 0).then(|| slot.parents[state] as usize)
        });
        let points = back.filter_map(|state| match slot.positions[state] {
            Location::At(point) | Location::Plain(point) => Some(point),
            Location::In(_) => None,
        });
        let mut path = Vec::from_iter(points);
        path.reverse();
        path.drain(
            SAMPLE.min(path.len())
                ..path
                    .len()
                    .saturating_sub(SAMPLE)
                    .max(SAMPLE.min(path.len())),
        );
        (path.len() >= SHORTEST_PATH).then_some(path)
    }

    /// The argument that keeps growing, or the recursion that keeps nesting, on the way to the
    /// newest state of a component.
    pub(crate) fn growth(&self, semantics: &mut AnySemantics) -> Option<Fault> {
        // The calls that have followed each other in each place, and for each definition how often
        // it has run deeper than ever, and how deep.
        let mut histories: BTreeMap<u64, Vec<Point>> = BTreeMap::new();
        let mut records: FxHashMap<_, (usize, usize)> = FxHashMap::default();
        let mut nested = None;
        for point in self.latest_path()? {
            let Ok(mut found) = sites(point, semantics) else {
                break;
            };
            found.sort_by_key(|site| std::cmp::Reverse(site.depth));
            for site in found {
                let history = histories.entry(site.place).or_default();
                history.extend((history.last() != Some(&site.call)).then_some(site.call));
                let definition = semantics
                    .definitions
                    .call(site.call)
                    .map(|call| call.span.ok_or(site.call));
                let (count, deepest) = records.entry(definition).or_insert((1, site.depth));
                if site.depth > *deepest {
                    (*count, *deepest) = (*count + 1, site.depth);
                    if nested.is_none() && *count == DEPTHS && is_recursive(site.call, semantics) {
                        nested = Some((site.call, site.inside));
                    }
                }
            }
        }
        let recursion = nested.and_then(|(point, inside)| {
            let call = semantics.definitions.call(point)?;
            let name = call.name;
            let fault = Fault::growth(format!(
                "`{name}` comes back inside {inside}, which stays, so each round adds an operator"
            ));
            let fault = fault.help("move the call out of that operator, or bound the recursion");
            Some(call.span.into_iter().fold(fault, Fault::at))
        });
        let growing = |history: &Vec<Point>| {
            let fault = semantics.definitions.growing_argument(history)?;
            goes_on_growing(*history.last()?, semantics).then_some(fault)
        };
        recursion.or_else(|| histories.values().find_map(growing))
    }
}
