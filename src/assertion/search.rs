//! Decides a task by a search of its networks.

use std::time::Duration;

use super::Model;
use super::task::{Requirement, Task};
use crate::fault::{Fault, Result};
use crate::lts::budget::Meter;
use crate::lts::graph::Label;
use crate::lts::normal::{Divergences, Normal, Refusals};
use crate::lts::observer::{AlongTrace, Ending, Finding, NoDeadlock, Observer, Watch};
use crate::lts::sweep::Sweep;
use crate::lts::system::Lazy;
use crate::network::{Compiler, Kept, Network, Scrutiny, Stubborn};
use crate::process::Point;

/// How a process is run. None of these changes a verdict, or the length of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// By the plain rules alone.
    Plain,
    /// As a network with all of its states.
    Unreduced,
    /// Subsystems are minimised.
    Minimised,
    /// They are, and of independent steps only some orders are tried, where that can be done.
    PartialOrder,
}

/// How much a search has seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effort {
    /// Its states, after any minimisation. In a refinement a state is a pair.
    pub states: usize,
    /// The steps that it has taken from them.
    pub transitions: usize,
    /// How many lengths of traces it has got through.
    pub levels: usize,
    /// The states of the specification.
    pub specification: usize,
}

/// What a search found.
pub(crate) struct Found {
    pub finding: Finding,
    /// What was wanted at the end of the path: the events that could have come in the place of a
    /// forbidden one, or the least sets that a stable state has to offer one of.
    pub wanted: Vec<Box<[Label]>>,
}

pub(crate) struct Search<'t, 'a, 'd> {
    pub task: &'t Task,
    pub method: Method,
    pub compiler: Compiler<'a, 'd>,
    pub effort: Effort,
    /// What seems to have no end, once a limit has stopped the search.
    pub growth: Option<Fault>,
    /// Why the search has no partial-order reduction, although its method asks for one.
    pub without_partial_order: Option<&'static str>,
    /// Whether a counterexample with one event fewer has not been ruled out.
    pub may_miss_shorter: bool,
    /// Whether the system grew in the later part of the last search.
    has_grown: bool,
}

impl Model {
    pub(super) fn watch(self) -> Watch {
        Watch {
            refusals: self != Model::Traces,
            divergence: self == Model::FailuresDivergences,
        }
    }
}

impl Found {
    pub fn is_true(&self, task: &Task) -> bool {
        match task.requirement {
            Requirement::HasTrace(_) => matches!(self.finding.ending, Ending::Goal),
            _ => matches!(self.finding.ending, Ending::Exhausted),
        }
    }
}

impl<'t, 'a, 'd> Search<'t, 'a, 'd> {
    pub fn new(task: &'t Task, method: Method, compiler: Compiler<'a, 'd>) -> Self {
        Search {
            task,
            method,
            compiler,
            effort: Effort::default(),
            growth: None,
            without_partial_order: None,
            may_miss_shorter: false,
            has_grown: false,
        }
    }

    /// Sentences on how the answer was found.
    pub fn remarks(&self) -> Vec<String> {
        let ignored = |reason: &str| format!("`:[partial order reduce]` was ignored: {reason}.");
        let shorter = "A limit or an error ended the search early, so a counterexample with one event fewer may exist.";
        let shorter = self.may_miss_shorter.then(|| shorter.to_owned());
        self.without_partial_order
            .map(ignored)
            .into_iter()
            .chain(shorter)
            .collect()
    }

    pub fn network(&mut self, point: Point, is_searched: bool) -> Result<Network> {
        let scrutiny = match (self.method, self.task.model) {
            (Method::Plain, _) => return self.compiler.plain_network(point),
            (Method::Unreduced, _) => Scrutiny::States,
            // Stubborn sets know nothing of acceptances.
            (Method::PartialOrder, _) if is_searched => Scrutiny::Stability,
            (_, Model::Traces) => Scrutiny::Traces,
            _ => Scrutiny::Failures,
        };
        self.compiler.network(point, scrutiny, is_searched)
    }

    /// It gives up, with nothing, if `may_restart` and the compiler has found a better plan.
    fn sweep<S, O>(
        &mut self,
        sweep: &mut Sweep<S, O, Compiler<'a, 'd>>,
        may_restart: bool,
    ) -> Result<Option<Finding>>
    where
        S: Lazy<Compiler<'a, 'd>>,
        O: Observer<Compiler<'a, 'd>>,
    {
        loop {
            let pause = match may_restart {
                true => self.compiler.patience() / sweep.system.weight(),
                false => usize::MAX,
            };
            let found = sweep.run(&mut self.compiler, pause);
            [
                self.effort.states,
                self.effort.transitions,
                self.effort.levels,
            ] = sweep.counts();
            self.may_miss_shorter |= sweep.may_miss_shorter;
            self.has_grown = sweep.has_grown_lately();
            match found? {
                None if !self.compiler.try_harder()? => {}
                found => return Ok(found),
            }
        }
    }

    fn observe<S, O>(
        &mut self,
        system: S,
        observer: O,
        watch: Watch,
        may_restart: bool,
    ) -> (O, Result<Option<Finding>>)
    where
        S: Lazy<Compiler<'a, 'd>>,
        O: Observer<Compiler<'a, 'd>>,
    {
        let mut sweep = Sweep::new(system, observer, watch, self.compiler.budget);
        let found = self.sweep(&mut sweep, may_restart);
        (sweep.observer, found)
    }

    fn refine<S>(
        &mut self,
        system: S,
        specification: Network,
        watch: Watch,
        may_restart: bool,
    ) -> Result<Option<Found>>
    where
        S: Lazy<Compiler<'a, 'd>>,
    {
        let (refusals, divergences) = match (&self.task.requirement, self.task.model) {
            (Requirement::Deterministic, _) => (Refusals::Never, Divergences::Ignored),
            (_, Model::Traces) => (Refusals::Anything, Divergences::Ignored),
            (_, Model::Failures) => (Refusals::AsSpecified, Divergences::Ignored),
            _ => (Refusals::AsSpecified, Divergences::Chaotic),
        };
        let normal = Normal::new(
            specification,
            refusals,
            divergences,
            self.compiler.budget.max_states,
        );
        let (normal, found) = self.observe(system, normal, watch, may_restart);
        if refusals != Refusals::Never {
            self.effort.specification = normal.unfolding.len();
        }
        if found.is_err() && normal.unfolding.len() > self.effort.states {
            self.diagnose(&normal.unfolding.system);
        }
        Ok(found?.map(|finding| Found {
            wanted: match finding.ending {
                Ending::Forbidden => vec![normal.initials(finding.memory).into()],
                Ending::Refuses(_) => normal.offers(finding.memory),
                _ => Vec::new(),
            },
            finding,
        }))
    }

    /// A run with just these events, or how far one gets.
    pub fn along<S>(
        &mut self,
        system: S,
        trace: &[Label],
        watch: Watch,
        may_restart: bool,
    ) -> Result<Option<Found>>
    where
        S: Lazy<Compiler<'a, 'd>>,
    {
        // A divergence after the whole trace counts too.
        let stops = !watch.divergence;
        let (_, found) = self.observe(system, AlongTrace { trace, stops }, watch, may_restart);
        Ok(found?.map(|mut finding| {
            let next = trace.get(finding.memory as usize);
            if matches!((&finding.ending, next), (Ending::Exhausted, None)) {
                finding.ending = Ending::Goal;
            }
            let wanted = Vec::from_iter(next.map(|label| [*label].into()));
            Found { finding, wanted }
        }))
    }

    /// Asks the task's question of `system`, in its process's place. It `also_diverges` if a
    /// divergence is to end the search, whatever the model.
    pub fn ask<S>(
        &mut self,
        system: S,
        also_diverges: bool,
        may_restart: bool,
    ) -> Result<Option<Found>>
    where
        S: Lazy<Compiler<'a, 'd>>,
    {
        let (task, mut watch) = (self.task, self.task.model.watch());
        watch.divergence |= also_diverges;
        let specification = match &task.requirement {
            Requirement::HasTrace(trace) => return self.along(system, trace, watch, may_restart),
            Requirement::Refines(specification) => self.network(*specification, false)?,
            Requirement::Deterministic => {
                self.network(task.process, self.method != Method::PartialOrder)?
            }
            Requirement::DeadlockFree | Requirement::DivergenceFree => {
                if task.requirement == Requirement::DivergenceFree {
                    (watch.refusals, watch.divergence) = (false, true);
                }
                let (_, found) = self.observe(system, NoDeadlock, watch, may_restart);
                let wanted = Vec::new();
                return Ok(found?.map(|finding| Found { finding, wanted }));
            }
        };
        self.refine(system, specification, watch, may_restart)
    }

    fn diagnose(&mut self, network: &Network) {
        // The limit that has stopped the search must not stop this short look too.
        self.compiler
            .semantics
            .definitions
            .set_meter(Meter::lasting(Some(Duration::from_secs(1))));
        self.growth = (self.growth.take()).or_else(|| network.growth(self.compiler.semantics));
    }

    /// The search with stubborn sets; or why they cannot be used.
    fn ask_stubbornly(&mut self, network: &Network) -> Result<Result<Option<Found>, &'static str>> {
        let (requirement, model) = (&self.task.requirement, self.task.model);
        if matches!(requirement, Requirement::HasTrace(_)) {
            return Ok(Err("it is not for `has trace`"));
        }
        let Some(mut stubborn) = Stubborn::new(network, Kept::Failures) else {
            return Ok(Err(
                "the process is no fixed network of parallels, hidings and renamings over small components",
            ));
        };
        let sees_divergence =
            model.watch().divergence || *requirement == Requirement::DivergenceFree;
        let may_diverge = stubborn.may_diverge();
        if *requirement == Requirement::DeadlockFree && !(sees_divergence && may_diverge) {
            stubborn.kept = Kept::Deadlocks;
        }
        let must_not_diverge = stubborn.kept == Kept::Failures && may_diverge && !sees_divergence;
        Ok(match self.ask(stubborn, must_not_diverge, true)? {
            Some(found) if must_not_diverge && matches!(found.finding.ending, Ending::Cycle(_)) => {
                Err("the process can diverge, and the reduction could then miss a trace")
            }
            found => Ok(found),
        })
    }

    /// What the search finds, and the network of the process that it finds it in.
    pub fn run(&mut self) -> Result<(Network, Found)> {
        if self.method == Method::PartialOrder {
            self.compiler.insist_on_tables();
        }
        loop {
            let mut network = self.network(self.task.process, true)?;
            let mut found = None;
            if self.method == Method::PartialOrder {
                let asked = self.ask_stubbornly(&network)?;
                self.without_partial_order = asked.as_ref().err().copied();
                found = asked.ok().map(Ok);
            }
            match found.unwrap_or_else(|| self.ask(&mut network, false, true)) {
                Ok(Some(found)) => return Ok((network, found)),
                Ok(None) => {}
                Err(fault) => {
                    if self.has_grown && fault.0.limit.is_some() {
                        self.diagnose(&network);
                    }
                    return Err(fault);
                }
            }
        }
    }
}
