//! What ties a model to its core term.

use std::sync::Arc;

use super::comparison::{Allowance, Comparer, Comparison};
use super::plan::ModelPlanner;
use super::{Case, Claimed, Objection, Scribe, Verdict, in_time};
use crate::assertion::Process;
use crate::certificate::hint::{self, Hint};
use crate::csp::Term;
use crate::cspm::{self, Operand};
use crate::encoding::Coordinator;
use crate::transcript::{Reach, TermId, Transcript};

/// How Coq learns something of the core term.
#[derive(Clone, Debug)]
pub(crate) enum Link {
    /// It behaves as the model.
    Compared(Arc<Comparison>),
    /// It is searched for the verdict at hand.
    Searched(Hint),
}

#[derive(Clone, Debug)]
pub(crate) struct Lowering {
    pub process: TermId,
    pub source: Term,
    pub link: Link,
    /// The translations that a verdict is carried over to.
    pub coordinators: Vec<Coordinator>,
    /// About how long Coq will take, as a number of states.
    pub weight: usize,
}

impl Allowance {
    /// What adds a few seconds at most.
    pub const QUICK: Self = Allowance {
        states: 4_000,
        steps: 200_000,
    };

    pub fn of_states(states: usize) -> Self {
        let steps = states.saturating_mul(50);
        Allowance { states, steps }
    }
}

impl Lowering {
    /// Compares `process` with `core`, which lowering gave for it.
    pub fn compared(
        transcript: &Transcript,
        process: TermId,
        core: &Process,
        effort: Allowance,
        options: &cspm::Options,
    ) -> Result<Self, Objection> {
        let meter = options.meter();
        let mut comparer = Comparer::new(ModelPlanner::new(transcript, 0, &meter), core, effort);
        let (comparison, _) = in_time(comparer.compare(process, &core.term), &meter)?;
        Ok(Lowering {
            process,
            source: core.term.clone(),
            link: Link::Compared(comparison),
            coordinators: Vec::new(),
            weight: core.term.size() + (effort.steps - comparer.steps_left()) / 10,
        })
    }

    /// For carrying a true `verdict` over to `core`: by comparing the two, or else by searching
    /// the core term, if that is no larger than the model.
    pub fn carrying(
        transcript: &Transcript,
        verdict: &Verdict,
        core: &Process,
        options: &cspm::Options,
    ) -> Result<Self, Objection> {
        let compared = Self::compared(transcript, verdict.process, core, Allowance::QUICK, options);
        let (Err(Objection::Unsettled(_)), false) =
            (&compared, matches!(verdict.claimed, Claimed::Trace(_)))
        else {
            return compared;
        };
        let meter = options.meter();
        let planner = hint::Planner::new(core.term.events(), verdict.states, &meter);
        let most = verdict.states.saturating_mul(3) + Allowance::QUICK.states;
        let Some((hint, rows)) = planner.listing(&core.term, &core.components, most) else {
            return compared;
        };
        Ok(Lowering {
            process: verdict.process,
            source: core.term.clone(),
            link: Link::Searched(hint),
            coordinators: Vec::new(),
            weight: core.term.size() + rows.len(),
        })
    }
}

impl Scribe<'_> {
    /// The case that `core` behaves as `operand`, which it was lowered from.
    pub fn agreement(
        &mut self,
        operand: &Operand,
        core: &Process,
        effort: Allowance,
        options: &cspm::Options,
    ) -> Result<Case, Objection> {
        self.renew(options);
        self.most_states = effort.states;
        let root = self.processes.root(operand)?;
        let (transcript, terms) = self.transcribe(&[(root, Reach::Everywhere)], operand)?;
        let lowering = Lowering::compared(&transcript, terms[0], core, effort, options)?;
        Ok(Case {
            transcript: transcript.into(),
            verdict: None,
            lowering: Some(lowering),
        })
    }
}
