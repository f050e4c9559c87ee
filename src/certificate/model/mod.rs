//! What Coq's checkers are told about a model in full CSP: plans for an assertion, a counterexample
//! for a false one, and how to compare the model with its core term.
//!
//! What is claimed, of which terms, is trusted. How Coq is to check it is not.

mod comparison;
mod difference;
mod lowering;
mod machine;
mod plan;
mod run;
mod similar;
mod walker;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hint::Whole;
use super::{Flaw, StepPlaces};
use crate::assertion::{Conclusion, Model, Outcome, Truth, Witness};
use crate::csp::Event;
use crate::cspm::{self, Assertion, Form, Operand, Processes, Script};
use crate::encoding::Coordinator;
use crate::lts::budget::Meter;
use crate::lts::graph::{Graph, Label};
use crate::process::{Point, Unary};
use crate::transcript::{Constructor, Reach, TermId, Transcript};
pub(crate) use comparison::{Allowance, Comparison};
pub(crate) use lowering::{Link, Lowering};
use machine::TOO_MANY;
pub(crate) use plan::CoqPlan;
use plan::{ModelPlanner, Planned};
use run::Aim;
pub(crate) use similar::Pairing;

/// A search of fewer states is counted again here, since that is cheap.
const SMALL_SEARCH: usize = 100_000;
/// How many states of the plain rules one of the search may stand for.
const UNMERGED: usize = 200;
/// A state with this many fields counts twice.
const WIDE: usize = 64;

/// The `claim` of theories/Spec/Full.v, without its model.
#[derive(Clone, Debug)]
pub(crate) enum Claimed<T = TermId> {
    Refinement(T),
    DeadlockFreedom,
    DivergenceFreedom,
    Determinism,
    Trace(Vec<Event>),
}

#[derive(Clone, Debug)]
pub(crate) enum Grounds {
    /// With the run of a `has trace`.
    Confirmed(StepPlaces),
    Contradicted(Flaw),
}

/// An assertion about the terms of a transcript, with its verdict.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    /// The assertion as written.
    pub text: String,
    pub is_negated: bool,
    pub process: TermId,
    pub claimed: Claimed,
    pub model: Model,
    /// For the process, and for a specification.
    pub plans: [Arc<CoqPlan>; 2],
    pub grounds: Grounds,
    /// About how many states Coq will search.
    pub states: usize,
}

/// Why Coq is not asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Objection {
    /// Nothing is known against the claim.
    Unsettled(String),
    /// The same, where allowing more states may help.
    TooLarge(String),
    /// Two parts of this program disagree, as this says.
    Disputed(String),
}

/// What one question to Coq is about: a verdict, a lowering, or a verdict that a lowering carries
/// over.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub transcript: Arc<Transcript>,
    pub verdict: Option<Verdict>,
    pub lowering: Option<Lowering>,
}

/// Evaluates a script for Coq, apart from what the search has evaluated.
pub(crate) struct Scribe<'s> {
    script: &'s Script,
    processes: Processes<'s>,
    /// The most states of a search that Coq repeats.
    most_states: usize,
}

impl Objection {
    pub fn reason(&self) -> &str {
        let (Self::Unsettled(reason) | Self::TooLarge(reason) | Self::Disputed(reason)) = self;
        reason
    }
}

impl From<cspm::Error> for Objection {
    fn from(error: cspm::Error) -> Self {
        Objection::Unsettled(error.to_string())
    }
}

impl From<walker::Unexplored> for Objection {
    fn from(obstacle: walker::Unexplored) -> Self {
        match &*obstacle {
            TOO_MANY => Objection::TooLarge(obstacle.to_string()),
            _ => Objection::Unsettled(obstacle.to_string()),
        }
    }
}

impl Verdict {
    /// Whether the assertion, with its `not`, is said to be true.
    pub fn is_true(&self) -> bool {
        matches!(self.grounds, Grounds::Confirmed(_)) != self.is_negated
    }

    /// Why no theorem carries it over to this translation, if none does.
    pub fn obstacle(&self, coordinator: Coordinator) -> Option<&'static str> {
        let is_blind = match self.claimed {
            Claimed::DeadlockFreedom | Claimed::DivergenceFreedom => true,
            Claimed::Determinism => false,
            Claimed::Refinement(_) | Claimed::Trace(_) => self.model == Model::Traces,
        };
        super::obstacle(self.is_true(), self.is_negated, is_blind, coordinator)
    }
}

impl Case {
    /// About how long Coq will take, as a number of states.
    pub fn weight(&self) -> usize {
        let states = self.verdict.as_ref().map_or(0, |verdict| verdict.states);
        let lowering = self.lowering.as_ref().map_or(0, |lowering| lowering.weight);
        self.transcript.size() + states + lowering
    }
}

/// A decided assertion about control points.
struct Stated<'a> {
    assertion: &'a Assertion,
    outcome: &'a Outcome,
    process: Point,
    claimed: Claimed<Point>,
    model: Model,
    /// That of the assertion without its `not`.
    is_true: bool,
}

impl Stated<'_> {
    /// The process, and then any specification.
    fn processes(&self) -> Vec<(Point, Reach)> {
        let most = (self.outcome.effort.states + 1).saturating_mul(UNMERGED);
        let reach = match (&self.claimed, &self.outcome.witness) {
            (Claimed::Trace(trace), _) => Reach::Along(trace.clone(), most),
            (_, Some(witness)) => Reach::Along(longest_trace(witness), most),
            (_, None) => Reach::Everywhere,
        };
        let mut all = vec![(self.process, reach.clone())];
        if let Claimed::Refinement(specification) = self.claimed {
            all.push((specification, reach));
        }
        all
    }
}

fn longest_trace(witness: &Witness) -> Vec<Event> {
    let last = match &witness.conclusion {
        Conclusion::Nondeterminism { event, .. } => Some(event),
        _ => None,
    };
    witness.trace.iter().chain(last).cloned().collect()
}

/// Finds what Coq needs for one verdict.
struct Advocate<'a> {
    planner: ModelPlanner<'a>,
    labels: FxHashMap<Event, Label>,
    most_states: usize,
}

impl Advocate<'_> {
    /// The most states of `planned` that Coq may search.
    fn most(&self, planned: &Planned) -> usize {
        self.most_states / (1 + planned.machine.start().len() / WIDE)
    }

    fn count(&mut self, planned: &Planned) -> Result<usize, Objection> {
        Ok(self.planner.rows(planned, self.most(planned))?.len())
    }

    fn run(&mut self, planned: &Planned, trace: &[Event], end: Aim) -> Result<Flaw, Objection> {
        let labels = trace.iter().map(|event| self.labels.get(event).copied());
        let found = match labels.collect::<Option<Vec<Label>>>() {
            Some(labels) => self
                .planner
                .run(&planned.machine, &labels, end, self.most(planned))?,
            None => None,
        };
        found.ok_or_else(|| {
            let trace = Vec::from_iter(trace.iter().map(Event::spell)).join(", ");
            Objection::Disputed(format!(
                "the search and Coq's rules for the model disagree: by those, <{trace}> does not \
                 lead to what the search found"
            ))
        })
    }

    fn steps(
        &mut self,
        planned: &Planned,
        trace: &[Event],
        end: Aim,
    ) -> Result<StepPlaces, Objection> {
        match self.run(planned, trace, end)? {
            Flaw::Performs(steps) | Flaw::Refuses(steps) => Ok(steps),
            _ => Ok(StepPlaces::default()),
        }
    }

    fn flaw(
        &mut self,
        planned: &Planned,
        witness: &Witness,
        model: Model,
    ) -> Result<Flaw, Objection> {
        let offers: FxHashSet<Label> = match &witness.conclusion {
            Conclusion::Refusal { offers, .. } | Conclusion::Nondeterminism { offers, .. } => {
                offers
                    .iter()
                    .filter_map(|a| self.labels.get(a).copied())
                    .collect()
            }
            _ => FxHashSet::default(),
        };
        let is_offered = |label: Label| offers.contains(&label);
        let ending = match witness.conclusion {
            Conclusion::Impossible { .. } => return Ok(Flaw::Lacks),
            Conclusion::Nondeterminism { .. } => {
                let refusing = self.steps(planned, &witness.trace, Aim::Stable(&is_offered))?;
                let performing = self.steps(planned, &longest_trace(witness), Aim::Anything)?;
                return Ok(Flaw::Wavers(refusing, performing));
            }
            // This model has no traces of its own, so the run goes on until it refuses or loops.
            Conclusion::Forbidden { .. } if model == Model::FailuresDivergences => Aim::Settled,
            Conclusion::Forbidden { .. } | Conclusion::Performed => Aim::Anything,
            Conclusion::Refusal { .. } | Conclusion::Deadlock => Aim::Stable(&is_offered),
            Conclusion::Divergence { .. } => Aim::Divergent,
        };
        self.run(planned, &witness.trace, ending)
    }

    /// Whether Coq may meet far more states than the search did.
    fn may_be_larger(&self, posed: &Stated, planned: &Planned) -> bool {
        let transcript = &self.planner.walker.transcript;
        let is_chase = |node: &Constructor| matches!(node, Constructor::Unary(Unary::Chase, _));
        posed.outcome.effort.states < SMALL_SEARCH
            || planned.is_lazy
            || posed.assertion.has_partial_order_reduction
            || !transcript.compressed.is_empty()
            || transcript.nodes.iter().any(is_chase)
    }

    fn verdict(&mut self, posed: &Stated, terms: &[TermId]) -> Result<Verdict, Objection> {
        let (process, last) = (terms[0], terms[terms.len() - 1]);
        let claimed = match &posed.claimed {
            Claimed::Refinement(_) => Claimed::Refinement(last),
            Claimed::DeadlockFreedom => Claimed::DeadlockFreedom,
            Claimed::DivergenceFreedom => Claimed::DivergenceFreedom,
            Claimed::Determinism => Claimed::Determinism,
            Claimed::Trace(trace) => Claimed::Trace(trace.clone()),
        };
        // Only of what is true does Coq make a normal form.
        let whole = |is_normalised: bool| match posed.is_true && is_normalised {
            true => Whole::Listed,
            false => Whole::Searched,
        };
        let own_whole = whole(matches!(claimed, Claimed::Determinism));
        let mut own = self.planner.whole(process, own_whole);
        let is_refinement = matches!(claimed, Claimed::Refinement(_));
        let other = is_refinement.then(|| self.planner.whole(last, whole(true)));
        let mut states = posed.outcome.effort.states;
        let grounds = match (&posed.outcome.witness, posed.is_true) {
            (Some(witness), false) => {
                Grounds::Contradicted(self.flaw(&own, witness, posed.model)?)
            }
            (Some(run), true) => Grounds::Confirmed(self.steps(&own, &run.trace, Aim::Anything)?),
            (None, false) => return Err(Objection::Unsettled("the search gave no run".to_owned())),
            (None, true) => {
                // After a divergence of its specification a process is not searched.
                let may_end_early = is_refinement && posed.model == Model::FailuresDivergences;
                if self.may_be_larger(posed, &own) {
                    match self.count(&own) {
                        Ok(count) if count > 2 * states => {
                            states = count;
                            own = self.planner.again(count).whole(process, own_whole);
                        }
                        Err(objection) if !(may_end_early && self.can_diverge(other.as_ref())) => {
                            return Err(objection);
                        }
                        _ => {}
                    }
                }
                states += other.as_ref().map_or(Ok(0), |other| self.count(other))?;
                Grounds::Confirmed(StepPlaces::default())
            }
        };
        Ok(Verdict {
            text: posed.assertion.text.clone(),
            is_negated: posed.assertion.negated,
            process,
            claimed,
            model: posed.model,
            plans: [
                own.plan,
                other.map_or(CoqPlan::Plain.into(), |other| other.plan),
            ],
            grounds,
            states,
        })
    }

    fn can_diverge(&mut self, planned: Option<&Planned>) -> bool {
        let rows = planned.and_then(|planned| self.planner.rows(planned, self.most(planned)).ok());
        rows.is_some_and(|rows| {
            let graph = Graph::of_edges(rows);
            let sccs = graph.internal_components();
            graph
                .states()
                .any(|state| graph.spinning(state, &sccs).is_some())
        })
    }
}

impl<'s> Scribe<'s> {
    pub fn new(script: &'s Script, options: &cspm::Options, most_states: usize) -> Self {
        Scribe {
            script,
            processes: Processes::new(script, options),
            most_states,
        }
    }

    fn renew(&mut self, options: &cspm::Options) {
        if self.processes.len() > options.limits.max_control_points / 2 {
            self.processes = Processes::new(self.script, options);
        }
        self.processes.renew(options);
    }

    fn pose<'a>(
        &mut self,
        (assertion, outcome): (&'a Assertion, &'a Outcome),
    ) -> Result<Stated<'a>, Objection> {
        if let Truth::Unknown(reason) = &outcome.truth {
            return Err(Objection::Unsettled(reason.clone()));
        }
        let (Some(process), Some(task)) = (assertion.form.process(), &outcome.task) else {
            return Err(Objection::Unsettled(super::NO_PROCESS.to_owned()));
        };
        let is_true = (outcome.truth == Truth::True) != assertion.negated;
        let (states, most) = (outcome.effort.states, self.most_states);
        // A counterexample is only replayed, however long it took to find.
        if is_true && states > most {
            let reason = format!("Coq would have to search {states} states, more than {most}");
            return Err(Objection::TooLarge(reason));
        }
        let claimed = match &assertion.form {
            Form::Refinement { specification, .. } => {
                Claimed::Refinement(self.processes.root(specification)?)
            }
            Form::HasTrace { trace, .. } => {
                let labels = self.processes.trace(trace)?.into_iter();
                let definitions = &self.processes.semantics().definitions;
                Claimed::Trace(labels.map(|label| definitions.event_name(label)).collect())
            }
            Form::DeadlockFree { .. } => Claimed::DeadlockFreedom,
            Form::Deterministic { .. } => Claimed::Determinism,
            _ => Claimed::DivergenceFreedom,
        };
        Ok(Stated {
            assertion,
            outcome,
            process: self.processes.root(process)?,
            claimed,
            model: task.model,
            is_true,
        })
    }

    fn transcribe(
        &mut self,
        processes: &[(Point, Reach)],
        operand: &Operand,
    ) -> Result<(Transcript, Vec<TermId>), Objection> {
        let most = self.most_states.max(SMALL_SEARCH);
        let written = Transcript::new(self.processes.semantics(), processes, most);
        Ok(written.map_err(|fault| self.processes.blame(fault, operand))?)
    }

    /// One transcript for all of `decided`, and the verdict on each in its terms.
    pub fn verdicts(
        &mut self,
        decided: &[(&Assertion, &Outcome)],
        options: &cspm::Options,
    ) -> (Transcript, Vec<Result<Verdict, Objection>>) {
        self.renew(options);
        let posed = Vec::from_iter(decided.iter().map(|one| self.pose(*one)));
        let processes = Vec::from_iter(posed.iter().flatten().flat_map(Stated::processes));
        let first = posed
            .iter()
            .flatten()
            .find_map(|one| one.assertion.form.process());
        let written = first.map(|operand| self.transcribe(&processes, operand));
        let (written, meter) = (written.unwrap_or(Ok(Default::default())), options.meter());
        let mut used = 0;
        let verdict = |posed: Result<Stated, Objection>| {
            let (posed, (transcript, terms)) = (posed?, written.as_ref().map_err(Clone::clone)?);
            let own = &terms[used..used + posed.processes().len()];
            used += own.len();
            let events = transcript.events.iter();
            let mut advocate = Advocate {
                planner: ModelPlanner::new(transcript, posed.outcome.effort.states, &meter),
                labels: events.map(|(label, name)| (name.clone(), *label)).collect(),
                most_states: self
                    .most_states
                    .max(SMALL_SEARCH * usize::from(!posed.is_true)),
            };
            in_time(advocate.verdict(&posed, own), &meter)
        };
        let verdicts = posed.into_iter().map(verdict).collect();
        (written.unwrap_or_default().0, verdicts)
    }
}

/// Work that `meter` has cut short says nothing of the model.
fn in_time<T>(result: Result<T, Objection>, meter: &Meter) -> Result<T, Objection> {
    match (meter.unless_spent(()), result) {
        (Err(limit), Err(_)) => Err(Objection::Unsettled(limit.reason("while planning for Coq"))),
        (_, result) => result,
    }
}
