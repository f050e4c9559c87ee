//! A run that settles an assertion, in the model's own events and names.

use rustc_hash::FxHashMap;

use super::task::{Demonstration, named};
use super::{Conclusion, Evidence, Transition};
use crate::csp::{Action, Event};
use crate::fault::Result;
use crate::lts::graph::Numbered;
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
}

/// A part of the process that runs beside others, and in which no parallel runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lifeline {
    /// What the model calls it at its start, with a number if that is not enough.
    pub name: String,
    /// What it is ready for at the end of the run, by its own names; none if it is gone by then.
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
struct Cast {
    all: Numbered<(Address, Option<String>)>,
    running: FxHashMap<Address, usize>,
}

impl Cast {
    fn meet(&mut self, point: Point, semantics: &mut AnySemantics) -> Result<Vec<(usize, Point)>> {
        let number = |Constituent {
                          address,
                          point,
                          call,
                      }: Constituent| {
            let new = || {
                self.all
                    .insert_full((address.clone(), call.map(|call| call.name)))
                    .0
            };
            (
                *self.running.entry(address.clone()).or_insert_with(new),
                point,
            )
        };
        Ok(semantics
            .constituents(point)?
            .into_iter()
            .map(number)
            .collect())
    }

    fn follow(&mut self, run: &Run, semantics: &mut AnySemantics) -> Result<Vec<Occurrence>> {
        let (mut before, mut steps) = (run.start, Vec::new());
        self.running.clear();
        self.meet(before, semantics)?;
        for &(label, next, place) in &run.steps {
            let derivation = semantics.derivation(before, place)?;
            let name = |label| semantics.definitions.event_name(label);
            steps.push(Occurrence {
                action: label
                    .is_visible()
                    .then(|| name(label))
                    .map_or(Action::Tau, Action::Visible),
                hidden: derivation.hidden.map(name),
                components: derivation
                    .movers
                    .iter()
                    .filter_map(|at| self.running.get(at).copied())
                    .collect(),
            });
            for gone in &derivation.replaced {
                self.running.retain(|address, _| !address.starts_with(gone));
            }
            if !derivation.replaced.is_empty() && label != crate::lts::graph::Label::TICK {
                self.meet(next, semantics)?;
            }
            before = next;
        }
        Ok(steps)
    }
}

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
    pub(super) fn new(shown: &Demonstration, semantics: &mut AnySemantics) -> Result<Self> {
        let (mut cast, mut offers) = (Cast::default(), FxHashMap::default());
        let mut steps = cast.follow(&shown.run, semantics)?;
        if shown.conclusion.is_refusal() && !cast.running.is_empty() {
            for (number, point) in cast.meet(shown.run.end(), semantics)? {
                offers.insert(number, own_offers(point, semantics)?);
            }
        }
        let other = shown.other.as_ref().map(|run| cast.follow(run, semantics));
        let mut other = other.transpose()?.unwrap_or_default();
        steps
            .iter_mut()
            .chain(&mut other)
            .for_each(|step| step.components.sort_unstable());
        let names = Vec::from_iter(cast.all.into_iter().map(|(_, name)| name));
        let lifeline = |(number, name): (usize, String)| Lifeline {
            name,
            offers: offers.remove(&number),
        };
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
            }))
        };
        let mut conclusion = evidence.conclusion.clone();
        let other = match &mut conclusion {
            Conclusion::Nondeterminism { other, .. } => occurrences(&std::mem::take(other)),
            _ => Vec::new(),
        };
        let lifelines = evidence.components.iter().map(|component| Lifeline {
            name: component.name.clone(),
            offers: Some(component.offers()),
        });
        Witness {
            trace: evidence.trace.clone(),
            steps: occurrences(&evidence.steps),
            components: lifelines.collect(),
            conclusion,
            other,
        }
    }
}
