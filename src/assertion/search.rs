//! Answers a question by a search of its networks.

use std::time::Instant;

use super::evidence::Evidence;
use super::question::TICK;
use super::{Decision, Demand, Model, Options, Process, Question, Truth};
use crate::lts::budget::{Budget, Limit};
use crate::lts::graph::Label;
use crate::lts::normal::{Normal, Refusals};
use crate::lts::observer::{Bystander, Finding, Guide, Matter, Watch};
use crate::lts::sweep::sweep;
use crate::lts::system::System;
use crate::network::{Alphabet, Compiled, Method};

/// What a search found.
pub(crate) struct Searched {
    pub(crate) is_true: bool,
    pub(super) finding: Finding,
    /// What was wanted at the end of the path: the events that could have come in the place of a
    /// forbidden one, or those that must not all be refused.
    pub(super) wanted: Vec<Label>,
}

/// One question about any system, such as a network or the state space of a translation.
pub(crate) struct Inquiry<'a> {
    question: &'a Question,
    pub(crate) alphabet: Alphabet,
    budget: Budget<'a>,
    /// How many states the last search found.
    states: usize,
}

impl<'a> Inquiry<'a> {
    pub(crate) fn new(question: &'a Question, alphabet: Alphabet, budget: Budget<'a>) -> Self {
        Inquiry {
            question,
            alphabet,
            budget,
            states: 0,
        }
    }

    fn watch(&self, model: Model) -> Watch {
        Watch {
            refusals: model != Model::Traces,
            divergence: model == Model::FailuresDivergences,
            tick: self.alphabet.of_event(&TICK.into()),
        }
    }

    pub(crate) fn compile(&self, process: &Process, method: Method) -> Result<Compiled, String> {
        Compiled::new(
            &process.term,
            &process.components,
            &self.alphabet,
            method,
            self.budget,
        )
        .map_err(|limit| limit.reason("while building the components"))
    }

    fn conclude(
        &mut self,
        (found, states): (Result<Finding, Limit>, usize),
        specified: usize,
    ) -> Result<Finding, String> {
        self.states = states;
        let count = |count: usize| format!("{count} state{}", if count == 1 { "" } else { "s" });
        found.map_err(|limit| match specified > states {
            true => limit.reason(&format!("after {} of the specification", count(specified))),
            false => limit.reason(&format!("after {}", count(states))),
        })
    }

    fn refine(
        &mut self,
        specification: &impl System,
        system: &impl System,
        refusals: Refusals,
    ) -> Result<(Finding, Vec<Label>), String> {
        let watch = self.watch(self.question.model);
        let mut normal = Normal::new(specification, watch, refusals, self.budget);
        let swept = sweep(system, &mut normal, watch, self.budget);
        let specified = if refusals == Refusals::AsSpecified {
            normal.states()
        } else {
            0
        };
        let finding = self.conclude(swept, specified)?;
        let wanted = match &finding.matter {
            Matter::Forbidden => normal.initials(finding.memory),
            Matter::Offers(offer) => normal.missed(finding.memory, offer),
            _ => Vec::new(),
        };
        Ok((finding, wanted))
    }

    /// A run with just these events, or how far one gets.
    pub(super) fn guide(
        &mut self,
        system: &impl System,
        trace: &[Label],
        model: Model,
    ) -> Result<Finding, String> {
        let watch = self.watch(model);
        // A divergence after the whole trace counts too.
        let stops = !watch.divergence;
        let swept = sweep(system, &mut Guide { trace, stops }, watch, self.budget);
        let mut finding = self.conclude(swept, 0)?;
        if matches!(finding.matter, Matter::Exhausted) && finding.memory as usize == trace.len() {
            finding.matter = Matter::Arrived;
        }
        Ok(finding)
    }

    /// Asks the question of `system`, in its process's place. `method` is for a specification.
    pub(crate) fn search(
        &mut self,
        system: &impl System,
        method: Method,
    ) -> Result<Searched, String> {
        let (demand, model) = (&self.question.demand, self.question.model);
        let watch = self.watch(model);
        let mut stand_by = |ending: Option<Label>, watch: Watch| {
            let swept = sweep(system, &mut Bystander { ending }, watch, self.budget);
            self.conclude(swept, 0).map(|finding| (finding, Vec::new()))
        };
        let (finding, wanted) = match demand {
            Demand::DeadlockFree => stand_by(Some(watch.tick), watch)?,
            Demand::DivergenceFree => stand_by(
                None,
                Watch {
                    refusals: false,
                    divergence: true,
                    ..watch
                },
            )?,
            Demand::Deterministic => self.refine(system, system, Refusals::Never)?,
            Demand::Refines(specification) => {
                let specification = self.compile(specification, method)?;
                self.refine(&specification.network, system, Refusals::AsSpecified)?
            }
            Demand::HasTrace(events) => {
                let trace =
                    Vec::from_iter(events.iter().map(|event| self.alphabet.of_event(event)));
                let finding = self.guide(system, &trace, model)?;
                let next = Vec::from_iter(trace.get(finding.memory as usize).copied());
                (finding, next)
            }
        };
        let is_true = match demand {
            Demand::HasTrace(_) => matches!(finding.matter, Matter::Arrived),
            _ => matches!(finding.matter, Matter::Exhausted),
        };
        Ok(Searched {
            is_true,
            finding,
            wanted,
        })
    }

    /// The answer, with the process and any specification compiled by `methods`.
    pub(crate) fn decide(&mut self, methods: [Method; 2]) -> Decision {
        let (patience, question) = (self.budget.patience(), self.question);
        let mut states = None;
        let mut answer = || {
            let compiled = self.compile(&question.process, methods[0])?;
            let searched = self.search(&compiled.network, methods[1])?;
            states = Some(self.states);
            let is_true = searched.is_true;
            if is_true && !matches!(question.demand, Demand::HasTrace(_)) {
                return Ok((Truth::True, None));
            }
            let left = self
                .budget
                .deadline
                .map(|end| end.saturating_duration_since(Instant::now()));
            let time = left.max(patience);
            self.budget.deadline = time.map(|time| Instant::now() + time);
            let meter = self.budget.meter();
            match Evidence::replayed(question, &compiled, searched, self, &meter) {
                Some(evidence) => Ok((is_true.into(), Some(evidence))),
                None => Err(match meter.check() {
                    Err(limit) => limit.reason("while replaying a run"),
                    Ok(()) => "found a run, but could not replay it".to_owned(),
                }),
            }
        };
        let (truth, evidence) = answer().unwrap_or_else(|reason| (Truth::Unknown(reason), None));
        Decision {
            truth,
            evidence,
            states: states.unwrap_or(self.states),
        }
    }
}

/// Answers a question about core terms, on all cores. A counterexample has a shortest trace, and
/// has been replayed by the plain transition rules. What a specification cannot do rests on the
/// search.
pub fn decide(question: &Question, options: &Options) -> Decision {
    let methods = match options.minimises {
        true => [Method::MinimalParts, Method::Minimal],
        false => [Method::Unfolded; 2],
    };
    Inquiry::new(
        question,
        Alphabet(question.events()),
        options.bounds.start(),
    )
    .decide(methods)
}
