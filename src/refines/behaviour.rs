//! A counterexample as `refines` has it: what each machine does, in traces of one length.

use std::time::Instant;

use serde::Serialize;

use super::{ABSENT, EventMap, Number, Options, TAU};
use crate::assertion::{Checker, Conclusion, Outcome, Witness};
use crate::csp::Event;
use crate::cspm::{Assertion, Error, Form};
use crate::fault;
use crate::lts::graph::Label;
use crate::network::Run;
use crate::process::{AnySemantics, Division, Op, Point, Share};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum BehaviourKind {
    Trace,
    Failure,
    Deadlock,
    Divergence,
    RefinementDivergence,
    Determinism,
}

/// What is so at the end of a trace.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum FdrEnding {
    /// The event comes after the trace, and is not in it.
    Trace {
        error_event: Number,
    },
    MinAcceptance {
        acceptance: Vec<Number>,
    },
    Loop {
        loop_start: usize,
    },
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Behaviour {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machine_name: Option<String>,
    #[serde(flatten)]
    pub ending: FdrEnding,
    pub trace: Vec<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revealed_trace: Option<Vec<Number>>,
    /// Of a machine that has no components: one more than `trace` has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub initials: Option<Vec<Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acceptances: Option<Vec<Vec<Number>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub child_behaviours: Option<Vec<Behaviour>>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct FdrCounterexample {
    #[serde(rename = "type")]
    pub kind: BehaviourKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub specification_behaviour: Option<Behaviour>,
    pub implementation_behaviour: Behaviour,
}

impl Behaviour {
    fn new(machine_name: Option<String>, ending: FdrEnding, trace: Vec<Number>) -> Self {
        Behaviour {
            machine_name,
            ending,
            trace,
            revealed_trace: None,
            states: None,
            initials: None,
            acceptances: None,
            child_behaviours: None,
        }
    }
}

struct BehaviourWriter<'a, 'd> {
    semantics: &'a mut AnySemantics<'d>,
    events: &'a mut EventMap,
    conclusion: &'a Conclusion,
    /// Of each trace. A forbidden event comes at that time.
    length: usize,
    divides: bool,
}

impl BehaviourWriter<'_, '_> {
    fn number(&mut self, label: Label) -> Number {
        match label.is_visible() {
            true => self
                .events
                .number(&self.semantics.definitions.event_name(label)),
            false => TAU,
        }
    }

    fn numbers(&mut self, events: &[Event]) -> Vec<Number> {
        events
            .iter()
            .map(|event| self.events.number(event))
            .collect()
    }

    fn state_name(&mut self, point: Point) -> String {
        let call = self.semantics.own_call(point).ok().flatten();
        call.map(|call| call.name).unwrap_or_else(|| {
            let name = match self
                .semantics
                .resolve(point)
                .and_then(|point| self.semantics.op(point))
            {
                Ok(Op::Stop) => "STOP",
                Ok(Op::Skip) => "SKIP",
                _ => "<unnamed>",
            };
            name.to_owned()
        })
    }

    fn ending(&mut self, division: &Division) -> fault::Result<FdrEnding> {
        Ok(match self.conclusion {
            Conclusion::Divergence { cycle } => FdrEnding::Loop {
                loop_start: self.length - cycle,
            },
            refusal if refusal.is_refusal() => {
                let steps = self.semantics.steps(division.end())?;
                let labels = steps
                    .iter()
                    .map(|(label, _)| *label)
                    .filter(|label| label.is_visible());
                let mut acceptance = Vec::from_iter(labels.map(|label| self.number(label)));
                acceptance.sort_unstable();
                acceptance.dedup();
                FdrEnding::MinAcceptance { acceptance }
            }
            _ => {
                let last = division
                    .steps
                    .last()
                    .filter(|step| step.time == self.length);
                FdrEnding::Trace {
                    error_event: last.map_or(ABSENT, |step| self.number(step.label)),
                }
            }
        })
    }

    fn behaviour(&mut self, division: &Division) -> fault::Result<Behaviour> {
        let (length, mut trace) = (self.length, vec![ABSENT; self.length]);
        let steps = division.steps.iter().filter(|step| step.time < length);
        steps
            .clone()
            .for_each(|step| trace[step.time] = self.number(step.label));
        self.semantics.definitions.spend(length)?;
        let name = self
            .semantics
            .definitions
            .call(division.start)
            .map(|call| call.name);
        let mut behaviour = Behaviour::new(name, self.ending(division)?, trace);
        if division.operands.is_empty()
            && (self.divides || !self.semantics.is_concurrent(division.start)?)
        {
            let mut states = vec!["<unchanged>".to_owned(); length + 1];
            states[0] = self.state_name(division.start);
            steps.for_each(|step| states[step.time + 1] = self.state_name(step.after));
            behaviour.states = Some(states);
        }
        if self.divides {
            let children = division
                .operands
                .iter()
                .map(|operand| crate::csp::deep(|| self.behaviour(operand)));
            behaviour.child_behaviours = Some(children.collect::<fault::Result<_>>()?);
        }
        Ok(behaviour)
    }

    fn implementation(&mut self, run: &Run) -> fault::Result<Behaviour> {
        let mut before = run.start;
        let share = |(time, &(label, after, place)): (usize, &(Label, Point, usize))| {
            let before = std::mem::replace(&mut before, after);
            Share {
                time,
                before,
                place,
                label,
                after,
            }
        };
        let steps = run.steps.iter().enumerate().map(share).collect();
        let division = match self.divides {
            true => self.semantics.divide(run.start, steps)?,
            false => Division {
                start: run.start,
                steps,
                operands: Vec::new(),
            },
        };
        self.behaviour(&division)
    }

    /// It takes no part in the internal steps of `trace`, which is the implementation's.
    fn specification(&mut self, name: &str, trace: &[Number], witness: &Witness) -> Behaviour {
        let trace = trace
            .iter()
            .map(|&event| if event == TAU { ABSENT } else { event });
        let error_event = match &witness.conclusion {
            Conclusion::Nondeterminism { event, .. } | Conclusion::Impossible { event } => {
                self.events.number(event)
            }
            _ => ABSENT,
        };
        let mut behaviour = Behaviour::new(
            Some(name.to_owned()),
            FdrEnding::Trace { error_event },
            trace.collect(),
        );
        match &witness.conclusion {
            Conclusion::Forbidden { allowed } => behaviour.initials = Some(self.numbers(allowed)),
            Conclusion::Refusal { .. } => {
                behaviour.acceptances = Some(
                    witness
                        .acceptances
                        .iter()
                        .map(|set| self.numbers(set))
                        .collect(),
                );
            }
            _ => {}
        }
        behaviour
    }
}

impl FdrCounterexample {
    /// To `assertion` without its `not`. `checker` has just given `outcome`.
    pub fn of(
        assertion: &Assertion,
        outcome: &Outcome,
        checker: &mut Checker,
        events: &mut EventMap,
        options: &Options,
    ) -> Result<Option<Self>, Error> {
        let (Some(shown), Some(witness), Some(process), Some(processes)) = (
            &outcome.demonstration,
            &outcome.witness,
            assertion.form.process(),
            checker.processes(),
        ) else {
            return Ok(None);
        };
        let specification = match &assertion.form {
            Form::Refinement { specification, .. } => Some(specification),
            Form::HasTrace { trace, .. } => Some(trace),
            _ => None,
        };
        let (kind, specification) = match &shown.conclusion {
            Conclusion::Performed => return Ok(None),
            Conclusion::Forbidden { .. } | Conclusion::Impossible { .. } => {
                (BehaviourKind::Trace, specification)
            }
            Conclusion::Refusal { .. } => (BehaviourKind::Failure, specification),
            Conclusion::Deadlock => (BehaviourKind::Deadlock, None),
            Conclusion::Divergence { .. } if specification.is_some() => {
                (BehaviourKind::RefinementDivergence, specification)
            }
            Conclusion::Divergence { .. } => (BehaviourKind::Divergence, None),
            Conclusion::Nondeterminism { .. } => (BehaviourKind::Determinism, Some(process)),
        };
        processes.renew(&options.search.reading(Instant::now()));
        let length = shown.run.steps.len()
            - usize::from(matches!(shown.conclusion, Conclusion::Forbidden { .. }));
        let mut writer = BehaviourWriter {
            semantics: processes.semantics(),
            events,
            conclusion: &shown.conclusion,
            length,
            divides: options.divides,
        };
        let mut behaviour = match writer.implementation(&shown.run) {
            Ok(behaviour) => behaviour,
            Err(fault) => return Err(processes.blame(fault, process)),
        };
        behaviour
            .machine_name
            .get_or_insert_with(|| process.text.clone());
        if options.reveals_taus {
            let steps = witness.steps.iter().zip(&behaviour.trace);
            let revealed = steps.map(|(step, &event)| {
                step.hidden
                    .as_ref()
                    .map_or(event, |hidden| writer.events.number(hidden))
            });
            behaviour.revealed_trace = Some(revealed.collect());
        }
        Ok(Some(FdrCounterexample {
            kind,
            specification_behaviour: specification
                .map(|operand| writer.specification(&operand.text, &behaviour.trace, witness)),
            implementation_behaviour: behaviour,
        }))
    }
}
