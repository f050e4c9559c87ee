//! The steps of a point, for where the core has no operator and they are written out.

use rustc_hash::FxHashSet;

use super::LoweringPass;
use crate::cspm::fault::Result;
use crate::lts::budget::Budget;
use crate::lts::graph::{Label, Numbered};
use crate::network;
use crate::process::{Op, Point};

impl LoweringPass<'_> {
    /// Each target is resolved.
    pub(super) fn steps(&mut self, point: Point) -> Result<Vec<(Label, Point)>> {
        let point = self.resolve(point)?;
        let mut steps = self.semantics.steps(point)?.to_vec();
        if matches!(self.op(point)?, Op::Choice(_)) && steps.iter().all(|step| step.0.is_visible())
        {
            steps = self.branches(point)?;
        }
        for (_, next) in &mut steps {
            *next = self.resolve(*next)?;
        }
        self.eval().spend(steps.len()).map(|()| steps)
    }

    /// Those of a stable choice as it is written, even if two are the same step.
    fn branches(&mut self, choice: Point) -> Result<Vec<(Label, Point)>> {
        let (mut pending, mut seen, mut steps) = (vec![choice], FxHashSet::default(), Vec::new());
        while let Some(operand) = pending.pop() {
            let operand = self.semantics.resolve(operand)?;
            match self.op(operand)? {
                _ if !seen.insert(operand) => {}
                Op::Choice(operands) => pending.extend(operands.iter().rev()),
                _ => steps.extend_from_slice(&self.semantics.steps(operand)?),
            }
        }
        Ok(steps)
    }

    /// The states of `start`, unless there are more than `most`.
    pub(super) fn states(&mut self, start: Point, most: usize) -> Result<Option<Numbered<Point>>> {
        let (mut states, mut done) = (Numbered::from_iter([self.resolve(start)?]), 0);
        while let Some(&state) = states.get_index(done) {
            if states.len() > most {
                return Ok(None);
            }
            states.extend(self.steps(state)?.into_iter().map(|(_, next)| next));
            done += 1;
        }
        Ok(Some(states))
    }

    /// A component can be too large by itself, although its partners let it do little. This runs
    /// the whole process, and makes `STOP` of all that no state of it has looked at. That leaves
    /// each of those states as it is. It is false if there are more than `most`.
    pub(super) fn cut_to_context(&mut self, root: Point, most: usize) -> Result<bool> {
        let (mut states, mut done) = (Numbered::from_iter([root]), 0);
        while let Some(&state) = states.get_index(done) {
            if states.len() > most {
                return Ok(false);
            }
            states.extend(self.semantics.steps(state)?.iter().map(|(_, next)| *next));
            done += 1;
        }
        self.eval().freeze();
        self.eval().raise_ceiling();
        Ok(true)
    }

    /// The priority at `point` as sums, after the model's compressions. Timed models rely on those
    /// to keep the states few. This keeps divergence-preserving weak bisimilarity.
    pub(super) fn compressed_priority(&mut self, point: Point) -> Result<Point> {
        let budget = Budget {
            deadline: self.options.deadline,
            max_memory: Some(self.options.max_memory.unwrap_or(usize::MAX)),
            ..Budget::of_states(self.options.limits.max_control_points)
        };
        self.eval().is_searched = true;
        let graph = network::minimal_graph(&mut self.semantics, point, budget);
        self.eval().is_searched = false;
        self.eval().stand_at(point);
        let graph = graph.map_err(|fault| self.eval().too_many_points(fault))?;
        self.eval().automaton(&graph)
    }

    /// Whether `SUCCESS` stands among the operands that are running.
    pub(super) fn has_success(&mut self, start: Point) -> Result<bool> {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(point) = pending.pop().filter(|_| self.can_succeed) {
            self.eval().spend(1)?;
            match self.op(point)? {
                Op::Success => return Ok(true),
                Op::Watchdog(..) => {}
                op => pending.extend(op.running().into_iter().filter(|p| seen.insert(*p))),
            }
        }
        Ok(false)
    }
}
