//! A run that settles an assertion, in the model's own events and names.

use rustc_hash::FxHashMap;

use super::task::{Demonstration, Requirement, Task, named};
use super::{Calls, Conclusion, Evidence, Place, Transition};
use crate::csp::{Action, Event};
use crate::cspm::Processes;
use crate::fault::Result;
use crate::lts::graph::{Label, Numbered};
use crate::network::Run;
use crate::process::{Address, AnySemantics, Constituent, Op, Point};

/// One step of a whole process.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// Its label.
    pub action: Action,
    /// The event that a hiding has made this internal step of, as it is called at that hiding.
    pub hidden: Option<Event>,
    /// The numbers of the components that move, in order.
    pub components: Vec<usize>,
    /// The last call that each of those has come to before it, if the model has names.
    pub calls: Vec<Option<String>>,
    /// The branch that an internal choice takes in it.
    pub choice: Option<Place>,
}

/// A part of the process that runs beside others, and in which no parallel runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lifeline {
    /// What the model calls it at its start, with a number if that is not enough.
    pub name: String,
    /// Where it is at the end of the run; nowhere if it is gone by then.
    pub place: Option<Place>,
    /// What it is ready for there, by its own names, if the run ends in a refusal.
    pub offers: Option<Vec<Event>>,
}

/// A run of the process, and what it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The visible events of the run. No counterexample has fewer.
    pub trace: Vec<Event>,
    /// Every step, the internal ones too.
    pub steps: Vec<Occurrence>,
    /// The components that the steps number.
    pub components: Vec<Lifeline>,
    /// What is so at the end. The other run of a nondeterminism is not in here, but in `other`.
    pub conclusion: Conclusion,
    /// For a nondeterminism: a run with the same trace, and then the event.
    pub other: Vec<Occurrence>,
    /// For a refusal in a refinement: the least that each stable state of the specification offers.
    pub acceptances: Vec<Vec<Event>>,
    /// For `has trace`: the whole trace that is asked for.
    pub sought: Option<Vec<Event>>,
    /// For an impossible event of that: those that can come in its place.
    pub possible: Option<Vec<Event>>,
    /// Whether there is a specification.
    pub is_refinement: bool,
}

/// Each of `names`, with a number where that is missing or occurs twice.
pub(super) fn distinguished(names: &[Option<String>]) -> Vec<String> {
    let mut counts: FxHashMap<&Option<String>, [usize; 2]> = FxHashMap::default();
    names
        .iter()
        .for_each(|name| counts.entry(name).or_default()[0] += 1);
    let distinct = |name| {
        let [all, seen] = counts.entry(name).or_default();
        *seen += 1;
        match name {
            Some(name) if *all == 1 => String::clone(name),
            Some(name) => format!("{name} #{seen}"),
            None => format!("component {seen}"),
        }
    };
    names.iter().map(distinct).collect()
}

/// Follows the components through a run. One that starts again is the same as before.
#[derive(Default)]
struct ComponentTracker {
    all: Numbered<(Address, Option<String>)>,
    running: FxHashMap<Address, usize>,
    calls: Calls,
}

impl ComponentTracker {
    /// The components of `point`, each with its number.
    fn meet(
        &mut self,
        point: Point,
        semantics: &mut AnySemantics,
    ) -> Result<Vec<(usize, Constituent)>> {
        let constituents = semantics.constituents(point)?;
        self.calls.meet(&constituents);
        let number = |part: Constituent| {
            let name = part.call.as_ref().map(|call| call.name.clone());
            let new = || self.all.insert_full((part.address.clone(), name)).0;
            (
                *self.running.entry(part.address.clone()).or_insert_with(new),
                part,
            )
        };
        Ok(constituents.into_iter().map(number).collect())
    }

    fn follow(&mut self, run: &Run, processes: &mut Processes) -> Result<Vec<Occurrence>> {
        let (mut before, mut steps) = (run.start, Vec::new());
        (self.running, self.calls) = Default::default();
        self.meet(before, processes.semantics())?;
        for &(label, next, place) in &run.steps {
            let derivation = processes.semantics().derivation(before, place)?;
            let (choice, semantics) = (
                Place::chosen(&derivation, processes)?,
                processes.semantics(),
            );
            let name = |label| semantics.definitions.event_name(label);
            let mover = |at: &Address| Some((*self.running.get(at)?, self.calls.get(at).cloned()));
            let mut movers = Vec::from_iter(derivation.movers.iter().filter_map(mover));
            movers.sort_unstable();
            let (components, calls) = movers.into_iter().unzip();
            steps.push(Occurrence {
                action: label
                    .is_visible()
                    .then(|| name(label))
                    .map_or(Action::Tau, Action::Visible),
                hidden: derivation.hidden.map(name),
                components,
                calls,
                choice,
            });
            self.calls.advance(&derivation, semantics);
            for gone in &derivation.replaced {
                self.running.retain(|address, _| !address.starts_with(gone));
            }
            if !derivation.replaced.is_empty() && label != Label::TICK {
                self.meet(next, semantics)?;
            }
            before = next;
        }
        Ok(steps)
    }

    /// Where each component is at the end of the run that has been followed, and what it offers.
    fn endings(
        &mut self,
        shown: &Demonstration,
        processes: &mut Processes,
    ) -> Result<FxHashMap<usize, LastState>> {
        let mut endings: FxHashMap<usize, LastState> = FxHashMap::default();
        if self.running.is_empty() {
            return Ok(endings);
        }
        for (number, part) in self.meet(shown.run.end(), processes.semantics())? {
            let place = Place::new(part.point, self.calls.get(&part.address), processes)?;
            let offers = shown
                .conclusion
                .is_refusal()
                .then(|| own_offers(part.point, processes.semantics()));
            endings.insert(number, (place, offers.transpose()?));
        }
        Ok(endings)
    }
}

type LastState = (Place, Option<Vec<Event>>);

/// What `point` is ready for, before any hiding or renaming around it.
fn own_offers(mut point: Point, semantics: &mut AnySemantics) -> Result<Vec<Event>> {
    while let Op::Unary(operator, operand) =
        semantics.resolve(point).and_then(|p| semantics.op(p))?
        && operator.is_relabelling()
    {
        point = operand;
    }
    let steps = semantics.steps(point)?;
    let labels = steps.iter().map(|(label, _)| *label);
    Ok(named(labels.filter(|label| label.is_visible()), semantics))
}

impl Witness {
    pub(super) fn new(
        shown: &Demonstration,
        task: &Task,
        processes: &mut Processes,
    ) -> Result<Self> {
        let mut cast = ComponentTracker::default();
        let steps = cast.follow(&shown.run, processes)?;
        let mut endings = match cast.endings(shown, processes) {
            // What follows a forbidden event has no part in the verdict, and may have any fault.
            Err(_) if !shown.conclusion.is_refusal() => FxHashMap::default(),
            other => other?,
        };
        let other = shown.other.as_ref().map(|run| cast.follow(run, processes));
        let other = other.transpose()?.unwrap_or_default();
        let names = Vec::from_iter(cast.all.into_iter().map(|(_, name)| name));
        let lifeline = |(number, name): (usize, String)| {
            let (place, offers) = endings.remove(&number).unzip();
            Lifeline {
                name,
                place,
                offers: offers.flatten(),
            }
        };
        let definitions = &processes.semantics().definitions;
        let sought = match &task.requirement {
            Requirement::HasTrace(labels) => Some(
                labels
                    .iter()
                    .map(|&label| definitions.event_name(label))
                    .collect(),
            ),
            _ => None,
        };
        let is_impossible = matches!(shown.conclusion, Conclusion::Impossible { .. });
        Ok(Witness {
            trace: steps
                .iter()
                .filter_map(|step| step.action.event())
                .cloned()
                .collect(),
            components: distinguished(&names)
                .into_iter()
                .enumerate()
                .map(lifeline)
                .collect(),
            conclusion: shown.conclusion.clone(),
            steps,
            other,
            acceptances: shown.acceptances.clone(),
            sought,
            possible: is_impossible.then(|| shown.possible.clone()),
            is_refinement: matches!(task.requirement, Requirement::Refines(_)),
        })
    }
}

impl From<&Evidence> for Witness {
    fn from(evidence: &Evidence) -> Self {
        let occurrences = |steps: &[Transition]| {
            Vec::from_iter(steps.iter().map(|step| Occurrence {
                action: step.action.clone(),
                hidden: step.hidden.clone(),
                components: step.components.clone(),
                calls: vec![None; step.components.len()],
                choice: None,
            }))
        };
        let mut conclusion = evidence.conclusion.clone();
        let other = match &mut conclusion {
            Conclusion::Nondeterminism { other, .. } => occurrences(&std::mem::take(other)),
            _ => Vec::new(),
        };
        let lifelines = evidence.components.iter().map(|component| Lifeline {
            name: component.name.clone(),
            place: None,
            offers: Some(component.offers()),
        });
        Witness {
            trace: evidence.trace.clone(),
            steps: occurrences(&evidence.steps),
            components: lifelines.collect(),
            conclusion,
            other,
            acceptances: Vec::new(),
            sought: None,
            possible: None,
            is_refinement: false,
        }
    }
}
