//! A priority is written out with all states of its operand. Models that use one, as timed models
//! do, rely on their compressions to keep those few, so there the compressions are carried out.
//!
//! Each divides by divergence-preserving branching bisimilarity. That keeps what every stable
//! state offers, which is all that a priority looks at.

use std::time::Instant;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Lowering, Steps};
use crate::cspm::eval::{Automaton, Label, Mark, Op, Point};
use crate::cspm::fault::Result;
use crate::lts::budget::Meter;
use crate::lts::graph::{self, Edge, Graph, State};
use crate::lts::minimise::{Divergence, minimise_within};

/// An operand with more states is left as it is.
const MOST_STATES: usize = 200_000;

/// So is one whose minimisation would read more edges than this.
const MOST_READINGS: usize = 200_000_000;

#[derive(Default)]
pub(super) struct Compression {
    is_on: bool,
    /// The resolved points that the model compresses, once they are asked for.
    requested: Option<FxHashSet<Point>>,
    results: FxHashMap<Point, Point>,
}

impl Lowering<'_> {
    /// Runs `work` with compressions carried out, if `wanted` or if they are already.
    pub(super) fn compressing_if<T>(
        &mut self,
        wanted: bool,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.compression.is_on;
        // Minimisation does not look at success.
        self.compression.is_on |= wanted && !self.can_succeed;
        let result = work(self);
        self.compression.is_on = outer;
        result
    }

    /// The point that does the work of the running operand `written`.
    pub(super) fn operand(&mut self, written: Point) -> Result<Point> {
        let point = self.resolve(written)?;
        // A parallel knows a finished operand by its being `SKIP` itself.
        if !self.compression.is_on || !self.is_compressed(point) || self.eval.op(point)? == Op::Skip
        {
            return Ok(point);
        }
        if let Some(known) = self.compression.results.get(&point) {
            return Ok(*known);
        }
        // Its states may hold the operand itself, or what is being derived around it.
        self.compression.results.insert(point, point);
        let around = std::mem::take(&mut self.deriving);
        let mark = self.eval.mark();
        let classes = self.deeper(|this| this.classes(point))?;
        self.deriving = around;
        let Some(classes) = classes else {
            return Ok(point);
        };
        self.forget_since(mark);
        self.eval.spend(self.resolved.capacity() / 64)?;
        let minimal = self.eval.automaton(classes)?;
        self.compression.results.insert(point, minimal);
        Ok(minimal)
    }

    fn is_compressed(&mut self, point: Point) -> bool {
        if self.compression.requested.is_none() {
            let written = self.eval.compressed().to_vec().into_iter();
            // One that is faulty never runs, or the survey would have stopped at it.
            let resolved = written.filter_map(|operand| self.resolve(operand).ok());
            self.compression.requested = Some(resolved.collect());
        }
        let requested = self.compression.requested.as_ref();
        requested.is_some_and(|points| points.contains(&point))
    }

    /// Frees the states that a compression has replaced.
    fn forget_since(&mut self, mark: Mark) {
        let stays = |point: &Point| mark.follows(*point);
        let all_stay = |steps: &Steps| steps.iter().all(|(_, next)| stays(next));
        self.steps.retain(|at, steps| stays(at) && all_stay(steps));
        self.has_few_states.retain(|at, _| stays(at));
        let results = &mut self.compression.results;
        for table in [results, &mut self.resolved, &mut self.names] {
            table.retain(|at, other| stays(at) && stays(other));
        }
        self.eval.rewind(mark);
    }

    /// The steps of each class of the states of `start`, its own first.
    fn classes(&mut self, start: Point) -> Result<Option<Automaton>> {
        let Some(states) = self.states(start, MOST_STATES)? else {
            return Ok(None);
        };
        let mut events: IndexSet<Label, FxBuildHasher> = IndexSet::default();
        let mut edge = |(label, next): &(Label, Point)| Edge {
            label: match *label {
                Label::STEP => graph::Label::TAU,
                event => graph::Label::visible(events.insert_full(event).0),
            },
            to: states.get_index_of(next).unwrap_or_default() as State,
        };
        let edges = |state: &Point| self.steps[state].iter().map(&mut edge).collect();
        let graph = Graph::of_edges(states.iter().map(edges));
        let rounds = MOST_READINGS / (graph.len + graph.edge_count());
        let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        let meter = Meter::lasting(self.eval.options.deadline.map(left));
        let Ok(partition) = minimise_within(&graph, Divergence::Preserved, rounds, &meter) else {
            return self.eval.options.check_deadline().map(|()| None);
        };
        let step = |edge: &Edge| {
            let label = edge.label.number().map_or(Label::STEP, |n| events[n]);
            (label, edge.to as usize)
        };
        let quotient = &partition.quotient;
        let steps = |class: State| quotient.edges(class).iter().map(step).collect();
        Ok(Some(quotient.states().map(steps).collect()))
    }
}
