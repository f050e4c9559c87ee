//! Which control points are written: all that a process mentions, or else those that run.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::csp::Event;
use crate::fault::Result;
use crate::lts::budget::Meter;
use crate::lts::graph::{Label, Numbered};
use crate::process::{
    AnySemantics, Definitions, Events, Images, Lookup, Op, Point, Relabelling, Semantics, Unary,
};

/// A process with more operators and branches is written only as far as it runs.
const MOST_MENTIONED: usize = 60_000;

/// How much of a process a lemma depends on.
#[derive(Clone, Debug)]
pub(crate) enum Reach {
    Everywhere,
    /// The states on the way along this trace, up to this many. Internal steps may have no end.
    Along(Vec<Event>, usize),
}

/// For each point its operator, or why it is left open.
pub(super) type Survey = IndexMap<Point, std::result::Result<Op, String>, FxBuildHasher>;

/// Definitions that remember which points they were asked for.
struct Watched<'a, 'd> {
    inner: &'a mut (dyn Definitions + 'd),
    asked: &'a mut FxHashSet<Point>,
}

impl Lookup for Watched<'_, '_> {
    fn contains(&mut self, set: Events, event: Label) -> Result<bool> {
        self.inner.contains(set, event)
    }

    fn images(&mut self, relation: Relabelling, event: Label) -> Result<Images> {
        self.inner.images(relation, event)
    }
}

impl Definitions for Watched<'_, '_> {
    fn written_op(&mut self, point: Point) -> Result<Op> {
        self.asked.insert(point);
        self.inner.written_op(point)
    }

    fn build(&mut self, op: Op) -> Result<Point> {
        self.inner.build(op)
    }

    fn is_prefix(&self, point: Point) -> bool {
        self.inner.is_prefix(point)
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.inner.spend(work)
    }

    fn set_meter(&mut self, meter: Meter) {
        self.inner.set_meter(meter);
    }

    fn max_depth(&self) -> usize {
        self.inner.max_depth()
    }

    fn event_name(&self, label: Label) -> Event {
        self.inner.event_name(label)
    }
}

/// `None` for a fault that need not matter, since the point may never run.
fn unless_fatal<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(fault) if fault.0.limit.is_none_or(|limit| !limit.is_resource()) => Ok(None),
        result => result.map(Some),
    }
}

/// Every point that `root` leads to, unless they are too many.
fn mentioned(semantics: &mut AnySemantics, root: Point) -> Result<Option<Numbered<Point>>> {
    let (mut points, mut size): (Numbered<Point>, usize) = (Numbered::from_iter([root]), 0);
    let mut done = 0;
    while let Some(&point) = points.get_index(done) {
        let operands = match semantics.op(point) {
            Err(fault) if fault.is_mistake() => Some(Vec::new()),
            op => unless_fatal(op)?.map(|op| op.operands()),
        };
        size += 1 + operands.as_ref().map_or(MOST_MENTIONED, Vec::len);
        if size > MOST_MENTIONED {
            return Ok(None);
        }
        points.extend(operands.into_iter().flatten());
        done += 1;
    }
    Ok(Some(points))
}

/// Searches by the plain rules, so that `watched` learns which points run.
fn run(watched: Watched, root: Point, reach: &Reach, most_states: usize) -> Result<()> {
    let mut semantics = Semantics::new(watched);
    let most_states = match reach {
        Reach::Everywhere => most_states,
        Reach::Along(_, most) => most_states.min(*most),
    };
    // With how much of the trace has been performed.
    let mut seen: FxHashSet<(Point, usize)> = FxHashSet::from_iter([(root, 0)]);
    let mut pending: VecDeque<(Point, usize)> = VecDeque::from([(root, 0)]);
    while let Some((state, done)) = pending.pop_front().filter(|_| seen.len() <= most_states) {
        let steps = unless_fatal(semantics.steps(state))?.unwrap_or_default();
        for &(label, next) in steps.iter() {
            let done = match reach {
                Reach::Along(trace, _) if label.is_visible() => {
                    let event = semantics.definitions.event_name(label);
                    (trace.get(done) == Some(&event)).then_some(done + 1)
                }
                _ => Some(done),
            };
            pending.extend(done.map(|done| (next, done)).filter(|at| seen.insert(*at)));
        }
    }
    Ok(())
}

fn operator(semantics: &mut AnySemantics, point: Point) -> Result<std::result::Result<Op, String>> {
    Ok(match unless_fatal(semantics.op(point))? {
        Some(Op::Unary(Unary::Determinise, _)) => Err("Coq has no rule for `deter`".to_owned()),
        Some(Op::Watchdog(..)) => Err("Coq has no rule for a watchdog".to_owned()),
        Some(op) => Ok(op),
        None => Err("a part of the process cannot be evaluated".to_owned()),
    })
}

pub(super) fn survey(
    semantics: &mut AnySemantics,
    processes: &[(Point, Reach)],
    most_states: usize,
) -> Result<Survey> {
    let mut wanted: FxHashSet<Point> = FxHashSet::default();
    for (root, reach) in processes {
        match mentioned(semantics, *root)? {
            Some(points) => wanted.extend(points),
            None => {
                let (inner, asked) = (&mut semantics.definitions, &mut wanted);
                run(Watched { inner, asked }, *root, reach, most_states)?;
            }
        }
    }
    let unreached = || Err("the process has too many states to be written out for Coq".to_owned());
    let mut graph = Survey::from_iter(processes.iter().map(|(root, _)| (*root, unreached())));
    let mut done = 0;
    while let Some((&point, _)) = graph.get_index(done) {
        if wanted.contains(&point) {
            graph[done] = operator(semantics, point)?;
        }
        for operand in graph[done].as_ref().map_or(Vec::new(), Op::operands) {
            graph.entry(operand).or_insert_with(unreached);
        }
        done += 1;
    }
    Ok(graph)
}
