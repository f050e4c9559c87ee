//! Steps through a process by the plain rules, evaluating only what each step needs.
//!
//! ```
//! use csp2ccs::cspm::{Input, Script};
//! use csp2ccs::probe::Probe;
//!
//! let text = "channel coin, tea\nMAIN = coin -> READY(1)\nREADY(n) = tea -> MAIN";
//! let script = Script::new(&Input::from_bytes("tea.csp", text), &Default::default())?;
//! let mut probe = Probe::new(script, None, Default::default())?;
//! assert_eq!(probe.offer(0)?.event, Some("coin".into()));
//! probe.perform(0)?;
//! assert_eq!(probe.components()?[0].place.to_string(), "READY(1) (line 3)");
//! assert!(probe.back());
//! # Ok::<(), csp2ccs::cspm::Error>(())
//! ```
//!
//! A [`Session`] puts a language of commands on top of a [`Probe`].

mod route;
mod session;
mod view;

use std::time::Instant;

use crate::assertion::{Calls, Checker, Options, Outcome, Place, Truth};
use crate::csp::Event;
use crate::cspm::{Assertion, Error, Operand, Processes, Script};
use crate::fault::{self, Fault};
use crate::lts::graph::Label;
use crate::process::{Address, Constituent, Derivation, Point};
pub use session::{Reply, Session, Start};

self_cell::self_cell!(
    struct Model {
        owner: Script,
        #[not_covariant]
        dependent: Processes,
    }
);

/// A step that the process can take.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offer {
    /// None for an internal step.
    pub event: Option<Event>,
    /// The event that a hiding has made this internal step of, as it is called at that hiding.
    pub hidden: Option<Event>,
    /// The last call of each component that moves, if it has one.
    pub components: Vec<String>,
    /// Where each of them then is.
    pub arrivals: Vec<Place>,
    /// The branch that an internal choice takes in it.
    pub choice: Option<Place>,
}

/// A part of the process that runs beside others, and in which no parallel runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// Where it is now.
    pub place: Place,
    /// Whether it took part in the last step.
    pub has_moved: bool,
}

/// A state on the way, with the step that led to it.
#[derive(Clone)]
struct Waypoint {
    point: Point,
    calls: Calls,
    movers: Vec<Address>,
    step: Option<Offer>,
}

/// A process, and the way that has been taken through it.
pub struct Probe {
    model: Model,
    operand: Operand,
    options: Options<'static>,
    /// Never empty. It goes on past `now` after going back.
    way: Vec<Waypoint>,
    now: usize,
}

impl Probe {
    /// At the start of `expression`, or else of the first default process. The time in `options` is
    /// for each call.
    pub fn new(
        mut script: Script,
        expression: Option<&str>,
        options: Options<'static>,
    ) -> Result<Self, Error> {
        let chosen = script.first_process(expression, &options.reading(Instant::now()))?;
        Self::of_operand(script, chosen.operand, options)
    }

    fn of_operand(
        script: Script,
        operand: Operand,
        options: Options<'static>,
    ) -> Result<Self, Error> {
        let reading = options.reading(Instant::now());
        let mut model = Model::new(script, |script| Processes::new(script, &reading));
        let start = model.with_dependent_mut(|_, processes| processes.root(&operand))?;
        Self::at(start, model, operand, options)
    }

    /// Decides `assertion`. If a run comes of that, there is a probe at the end of it, which can go
    /// back along it.
    pub fn of_assertion(
        script: Script,
        assertion: &Assertion,
        options: Options<'static>,
    ) -> Result<(Outcome, Option<Self>), Error> {
        let mut outcome = Outcome::from(Truth::True);
        let model = Model::new(script, |script| {
            let mut checker = Checker::new(script);
            outcome = checker.check(assertion, &options);
            checker
                .into_processes()
                .unwrap_or_else(|| Processes::new(script, &options.reading(Instant::now())))
        });
        let (Some(shown), Some(operand)) = (&outcome.demonstration, assertion.form.process())
        else {
            return Ok((outcome, None));
        };
        let mut probe = Self::at(shown.run.start, model, operand.clone(), options)?;
        for &(_, _, place) in &shown.run.steps {
            probe.perform(place)?;
        }
        Ok((outcome, Some(probe)))
    }

    fn at(
        point: Point,
        model: Model,
        operand: Operand,
        options: Options<'static>,
    ) -> Result<Self, Error> {
        let start = Waypoint {
            point,
            calls: Calls::default(),
            movers: Vec::new(),
            step: None,
        };
        let mut probe = Probe {
            model,
            operand,
            options,
            way: vec![start],
            now: 0,
        };
        let constituents = probe.work(|processes, _| processes.semantics().constituents(point))?;
        probe.way[0].calls.meet(&constituents);
        Ok(probe)
    }

    /// Runs `work` on the present state, within the limits.
    fn work<T>(
        &mut self,
        work: impl FnOnce(&mut Processes, &Waypoint) -> fault::Result<T>,
    ) -> Result<T, Error> {
        let (reading, visit) = (self.options.reading(Instant::now()), &self.way[self.now]);
        self.model.with_dependent_mut(|_, processes| {
            processes.renew(&reading);
            work(processes, visit).map_err(|fault| processes.blame(fault, &self.operand))
        })
    }

    /// The expression of the process.
    pub fn process(&self) -> &str {
        &self.operand.text
    }

    /// The model that it is in.
    pub fn script(&self) -> &Script {
        self.model.borrow_owner()
    }

    /// What FDR would have refused in what has been evaluated since the last call.
    pub fn take_warnings(&mut self) -> Vec<Error> {
        self.model
            .with_dependent_mut(|_, processes| processes.take_warnings())
    }

    /// The event of each step that can be taken now, and none for an internal one. The steps are
    /// numbered by their places here.
    pub fn events(&mut self) -> Result<Vec<Option<Event>>, Error> {
        self.work(|processes, visit| {
            let semantics = processes.semantics();
            let steps = semantics.steps(visit.point)?;
            let name = |label: Label| {
                label
                    .is_visible()
                    .then(|| semantics.definitions.event_name(label))
            };
            Ok(steps.iter().map(|(label, _)| name(*label)).collect())
        })
    }

    /// All about one of those steps.
    pub fn offer(&mut self, number: usize) -> Result<Offer, Error> {
        self.work(|processes, visit| Ok(step(processes, visit, number)?.0))
    }

    /// Takes one of those steps. What has been gone back over is forgotten.
    pub fn perform(&mut self, number: usize) -> Result<(), Error> {
        let next = self.work(|processes, visit| {
            let (offer, derivation, point) = step(processes, visit, number)?;
            let (mut calls, semantics) = (visit.calls.clone(), processes.semantics());
            calls.advance(&derivation, semantics);
            // A fault in the next state is told when that is looked at, so that it can be reached.
            if !derivation.replaced.is_empty() {
                calls.meet(&semantics.constituents(point).unwrap_or_default());
            }
            Ok(Waypoint {
                point,
                calls,
                movers: derivation.movers,
                step: Some(offer),
            })
        })?;
        self.now += 1;
        self.way.truncate(self.now);
        self.way.push(next);
        Ok(())
    }

    /// The components as they are now, from left to right.
    pub fn components(&mut self) -> Result<Vec<Component>, Error> {
        self.work(|processes, visit| {
            let constituents = processes.semantics().constituents(visit.point)?;
            let component = |part: &Constituent| {
                Ok(Component {
                    place: Place::new(part.point, visit.calls.get(&part.address), processes)?,
                    has_moved: visit.movers.contains(&part.address),
                })
            };
            constituents.iter().map(component).collect()
        })
    }

    /// The steps that have led here, the internal ones too.
    pub fn history(&self) -> impl DoubleEndedIterator<Item = &Offer> {
        self.way[..=self.now]
            .iter()
            .filter_map(|visit| visit.step.as_ref())
    }

    /// Undoes the last step, if there is one.
    pub fn back(&mut self) -> bool {
        let is_possible = self.now > 0;
        self.now -= usize::from(is_possible);
        is_possible
    }

    /// Takes again the step that was last undone, if there is one.
    pub fn forward(&mut self) -> bool {
        let is_possible = self.now + 1 < self.way.len();
        self.now += usize::from(is_possible);
        is_possible
    }
}

fn step(
    processes: &mut Processes,
    from: &Waypoint,
    number: usize,
) -> fault::Result<(Offer, Derivation, Point)> {
    let semantics = processes.semantics();
    let found = semantics.steps(from.point)?.get(number).copied();
    let (label, next) = found.ok_or_else(|| Fault::invalid("no step has that number"))?;
    let derivation = semantics.derivation(from.point, number)?;
    let name = |label: Label| semantics.definitions.event_name(label);
    let (event, hidden) = (
        label.is_visible().then(|| name(label)),
        derivation.hidden.map(name),
    );
    let arrivals = derivation.movers.iter().zip(&derivation.arrivals);
    let arrivals =
        arrivals.map(|(address, &point)| Place::new(point, from.calls.get(address), processes));
    let offer = Offer {
        event,
        hidden,
        components: derivation
            .movers
            .iter()
            .filter_map(|address| from.calls.get(address))
            .cloned()
            .collect(),
        arrivals: arrivals.collect::<fault::Result<_>>()?,
        choice: Place::chosen(&derivation, processes)?,
    };
    Ok((offer, derivation, next))
}
