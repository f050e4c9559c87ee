//! An assertion about control points, and its answer.

use std::time::Instant;

use super::search::{Effort, Found, Method, Search};
use super::{Conclusion, Model};
use crate::csp::{Event, spelling::listing_order};
use crate::fault::{Fault, Result};
use crate::limit::Limit;
use crate::lts::automaton::is_subset;
use crate::lts::budget::Budget;
use crate::lts::follower::Follower;
use crate::lts::graph::Label;
use crate::lts::observer::Ending;
use crate::network::{Compiler, Memo, Network, Run, replay};
use crate::process::{AnySemantics, Point};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Requirement {
    /// With the specification.
    Refines(Point),
    DeadlockFree,
    DivergenceFree,
    Deterministic,
    HasTrace(Vec<Label>),
}

/// Does `process` meet `requirement` in `model`? It has no `not`.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub process: Point,
    pub requirement: Requirement,
    pub model: Model,
}

/// A run by the plain rules that settles a task.
#[derive(Clone, Debug)]
pub(crate) struct Demonstration {
    pub run: Run,
    /// For a nondeterminism: a run with the same trace, and then the event that `run` refuses.
    pub other: Option<Run>,
    /// It lists no other run.
    pub conclusion: Conclusion,
    /// For a refusal in a refinement: the least that each stable state of the specification offers.
    pub acceptances: Vec<Vec<Event>>,
    /// For an impossible event: those that can come in its place.
    pub possible: Vec<Event>,
}

/// Why a task has no answer.
#[derive(Clone, Debug)]
pub(crate) struct Stopped {
    pub fault: Fault,
    /// How far the work had got, such as "after 5 states".
    pub after: String,
    /// What seems to have no end.
    pub growth: Option<Fault>,
}

pub(crate) struct Resolution {
    /// There is a demonstration for a false task, and for a true `has trace`.
    pub result: Result<(bool, Option<Demonstration>), Stopped>,
    pub effort: Effort,
    pub remarks: Vec<String>,
}

fn counted(states: usize) -> String {
    format!("{states} state{}", if states == 1 { "" } else { "s" })
}

/// In an order that does not depend on what was evaluated first.
pub(crate) fn named(
    labels: impl IntoIterator<Item = Label>,
    semantics: &AnySemantics,
) -> Vec<Event> {
    let mut events = Vec::from_iter(
        labels
            .into_iter()
            .map(|l| semantics.definitions.event_name(l)),
    );
    events.sort_by_cached_key(|event| {
        let fields = event.as_str().split('.').map(listing_order);
        let number = |(length, text): (usize, &str)| {
            (text.parse::<u64>().map_or(0, |_| length), text.to_owned())
        };
        Vec::from_iter(fields.map(number))
    });
    events.dedup();
    events
}

impl Search<'_, '_, '_> {
    /// The run of `found`. The refusal or the cycle at its end is checked by the plain rules too.
    fn demonstrate(&mut self, mut network: Network, found: Found) -> Result<Demonstration> {
        let (start, meter) = (self.task.process, self.compiler.budget.meter());
        let run = replay(
            &network,
            start,
            &found.finding,
            self.compiler.semantics,
            &meter,
        )?;
        let (semantics, wanted) = (&mut *self.compiler.semantics, found.wanted.concat());
        let first = |labels: &[Label], semantics: &AnySemantics| {
            let least = labels
                .iter()
                .min_by_key(|&&label| semantics.definitions.event_name(label));
            least
                .copied()
                .ok_or_else(|| Fault::internal("no event was wanted"))
        };
        let mut other = None;
        let conclusion = match found.finding.ending {
            Ending::Forbidden => Conclusion::Forbidden {
                allowed: named(wanted, semantics),
            },
            Ending::Cycle(_) => Conclusion::Divergence { cycle: run.cycle },
            Ending::Goal => Conclusion::Performed,
            Ending::Exhausted => Conclusion::Impossible {
                event: semantics.definitions.event_name(first(&wanted, semantics)?),
            },
            Ending::Refuses(stable) => {
                let mut offer =
                    Vec::from_iter(semantics.steps(run.end())?.iter().map(|step| step.0));
                if !is_subset(&offer, &stable.offer) {
                    return Err(Fault::internal("the plain rules do not bear out a refusal"));
                }
                offer.sort_unstable();
                let mut missed = wanted;
                missed.retain(|label| offer.binary_search(label).is_err());
                let offers = named(offer, semantics);
                match self.task.requirement {
                    Requirement::DeadlockFree => Conclusion::Deadlock,
                    Requirement::Deterministic => {
                        let last = first(&missed, semantics)?;
                        let event = semantics.definitions.event_name(last);
                        other = Some(self.run_with(&mut network, &run, last)?);
                        let other = Vec::new();
                        Conclusion::Nondeterminism {
                            event,
                            offers,
                            other,
                        }
                    }
                    _ => Conclusion::Refusal {
                        offers,
                        refuses: named(missed, semantics),
                    },
                }
            }
        };
        let (mut acceptances, mut possible) = (Vec::new(), Vec::new());
        match (&conclusion, &self.task.requirement) {
            (Conclusion::Refusal { .. }, Requirement::Refines(_)) => {
                let sets = found.wanted.iter();
                acceptances
                    .extend(sets.map(|set| named(set.iter().copied(), self.compiler.semantics)));
                acceptances.sort();
            }
            (Conclusion::Impossible { .. }, _) => possible = self.possible_after(network, &run)?,
            _ => {}
        }
        Ok(Demonstration {
            run,
            other,
            conclusion,
            acceptances,
            possible,
        })
    }

    /// The events that can follow the trace of `run`, in any state that it leads to.
    fn possible_after(&mut self, network: Network, run: &Run) -> Result<Vec<Event>> {
        let (most, meter) = (
            self.compiler.budget.max_states,
            self.compiler.budget.meter(),
        );
        let mut follower = Follower::new(network, most);
        for &(label, ..) in run.steps.iter().filter(|step| step.0.is_visible()) {
            follower.advance(label, &mut self.compiler, &meter)?;
        }
        let labels = follower.possible(&mut self.compiler, &meter)?;
        Ok(named(labels, self.compiler.semantics))
    }

    /// A run with the trace of `run`, and then `last`.
    fn run_with(&mut self, network: &mut Network, run: &Run, last: Label) -> Result<Run> {
        let labels = run.steps.iter().map(|step| step.0);
        let trace = Vec::from_iter(labels.filter(|label| label.is_visible()).chain([last]));
        let found = self.along(&mut *network, &trace, Model::Traces.watch(), false)?;
        let found = found.filter(|found| matches!(found.finding.ending, Ending::Goal));
        let found = found.ok_or_else(|| Fault::internal("a process lacks its own trace"))?;
        let meter = self.compiler.budget.meter();
        replay(
            network,
            run.start,
            &found.finding,
            self.compiler.semantics,
            &meter,
        )
    }
}

impl Task {
    /// Searches on all cores. A counterexample has a shortest trace.
    pub fn resolve(
        &self,
        method: Method,
        semantics: &mut AnySemantics,
        memo: &mut Memo,
        budget: Budget,
    ) -> Resolution {
        let patience = budget.patience();
        let mut search = Search::new(self, method, Compiler::new(semantics, memo, budget));
        let (found, effort) = (search.run(), search.effort);
        let result = match found {
            Ok((_, found))
                if found.is_true(self) && !matches!(self.requirement, Requirement::HasTrace(_)) =>
            {
                Ok((true, None))
            }
            Ok((network, found)) => {
                // A run that has been found is worth a little more time.
                let budget = &mut search.compiler.budget;
                budget.deadline = budget
                    .deadline
                    .max(patience.map(|time| Instant::now() + time));
                search
                    .compiler
                    .semantics
                    .definitions
                    .set_meter(budget.meter());
                let is_true = found.is_true(self);
                let shown = search.demonstrate(network, found);
                (shown.map(|shown| (is_true, Some(shown))))
                    .map_err(|fault| (fault, "while replaying a run".to_owned()))
            }
            Err(fault) => Err((
                fault,
                match effort {
                    Effort { states: 0, .. } => "while building the components".to_owned(),
                    Effort {
                        states,
                        specification,
                        ..
                    } if specification > states => {
                        format!("after {} of the specification", counted(specification))
                    }
                    Effort { states, .. } => format!("after {}", counted(states)),
                },
            )),
        };
        let (remarks, growth) = (search.remarks(), search.growth);
        Resolution {
            result: result.map_err(|(fault, after)| Stopped {
                fault,
                after,
                growth,
            }),
            effort,
            remarks,
        }
    }
}

impl Stopped {
    /// The limit, if that is all there is to say.
    pub fn bare_limit(&self) -> Option<Limit> {
        self.fault
            .0
            .limit
            .filter(|_| self.fault.0.message.is_empty())
    }

    /// The reason for an `unknown`, without any position.
    pub fn reason(&self) -> String {
        let reason = self.bare_limit().map(|limit| limit.reason(&self.after));
        reason.unwrap_or_else(|| self.fault.0.message.clone())
    }
}
