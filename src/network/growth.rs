//! Says what keeps a search from ending, if a slot shows it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Network, Node, Position};
use crate::fault::{Fault, Result};
use crate::process::{AnySemantics, Binary, Op, Point, Unary};

/// A shorter way to a slot's newest state shows no trend.
const SHORTEST_PATH: usize = 6;
/// How many points from each end of a long way are looked at, and how many operators of each.
const SAMPLE: usize = 64;
const MOST_OPERATORS: usize = 1 << 12;
/// A call that has run at this many depths nests inside itself.
const DEPTHS: usize = 4;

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

/// The calls that run in `point`, each with how many operators it is under, and the nearest.
fn calls(point: Point, semantics: &mut AnySemantics) -> Result<Vec<(Point, usize, &'static str)>> {
    let (mut pending, mut found) = (vec![(point, 0, "")], Vec::new());
    for _ in 0..MOST_OPERATORS {
        let Some((point, depth, inside)) = pending.pop() else {
            break;
        };
        if semantics.definitions.call(point).is_some() {
            found.push((point, depth, inside));
        } else if !semantics.definitions.is_prefix(point) {
            let op = semantics.op(point)?;
            let depth = depth + usize::from(symbol(&op).is_some()) * op.running().len();
            let inside = symbol(&op).unwrap_or(inside);
            pending.extend(op.running().into_iter().map(|p| (p, depth, inside)));
        }
    }
    Ok(found)
}

impl Network {
    /// The points on the way to the state that was filled last.
    fn latest_path(&self) -> Option<Vec<Point>> {
        let (node, last) = self.latest?;
        let Node::Slot(slot) = &self.nodes[node as usize] else {
            return None;
        };
        let back = std::iter::successors(Some(last as usize), |&state| {
            (state > 0).then(|| slot.parents[state] as usize)
        });
        let points = back.filter_map(|state| match slot.positions[state] {
            Position::At(point) | Position::Plain(point) => Some(point),
            Position::In(_) => None,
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
        let (mut all, mut depths) = (Vec::new(), FxHashMap::<Point, FxHashSet<usize>>::default());
        let mut nested = None;
        for point in self.latest_path()? {
            let Ok(found) = calls(point, semantics) else {
                break;
            };
            for (call, depth, inside) in found {
                let is_new = !depths.contains_key(&call);
                all.extend(is_new.then_some(call));
                let known = depths.entry(call).or_default();
                if known.iter().all(|&other| other < depth)
                    && known.insert(depth)
                    && known.len() >= DEPTHS
                {
                    nested = nested.or(Some((call, inside)));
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
        recursion.or_else(|| semantics.definitions.growing_argument(&all))
    }
}
