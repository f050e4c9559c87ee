//! A run that settles a question, replayed by the plain rules.

use rustc_hash::FxHashMap;

use super::question::TICK;
use super::search::{Inquiry, Searched};
use super::{Demand, Model, Question, Transition};
use crate::csp::{Action, Event, EventSet, Term};
use crate::lts::budget::Meter;
use crate::lts::graph::Label;
use crate::lts::observer::{Matter, Path};
use crate::network::{Compiled, Replay};

/// What is so at the end of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conclusion {
    /// The specification cannot perform the last event of the trace.
    Forbidden {
        /// What it can perform in its place.
        allowed: Vec<Event>,
    },
    /// The process may refuse all but `offers`: it is stable, or `offers` is termination alone.
    Refusal {
        /// What it still offers.
        offers: Vec<Event>,
        /// Events that must not all be refused. None, if the specification has no stable state.
        refuses: Vec<Event>,
    },
    /// The last term has no transition.
    Deadlock,
    /// The last steps are internal, and lead back to the term that they start from.
    Divergence {
        /// How many steps that is.
        cycle: usize,
    },
    /// The process may refuse `event`, as in a `Refusal`, but can also perform it.
    Nondeterminism {
        /// The event.
        event: Event,
        /// What it still offers.
        offers: Vec<Event>,
        /// A run with the same trace, and then `event`.
        other: Vec<Transition>,
    },
    /// After this part of the wanted trace, no state can perform the next event.
    Impossible {
        /// That event.
        event: Event,
    },
    /// The wanted trace has been performed.
    Performed,
}

/// An operand of the parallels, hidings and renamings at the top of the process.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Participant {
    /// What the model calls it, with a number if that is not enough.
    pub name: String,
    /// What it is at the end of the run.
    pub term: Term,
}

impl Participant {
    /// The events that it is ready for at the end of the run, by its own names for them.
    pub fn offers(&self) -> Vec<Event> {
        initials(&self.term).0
    }
}

/// A run of the process, and what it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// The visible events of the run. No counterexample has fewer.
    pub trace: Vec<Event>,
    /// Every transition from the process's term on, the internal ones too.
    pub steps: Vec<Transition>,
    /// The components that the steps number.
    pub components: Vec<Participant>,
    /// What is so at the end.
    pub conclusion: Conclusion,
}

/// The events of a term's transitions, and whether it is stable.
fn initials(term: &Term) -> (Vec<Event>, bool) {
    let actions = Vec::from_iter(term.transitions().into_iter().map(|(action, _)| action));
    let events: EventSet = actions.iter().filter_map(Action::event).cloned().collect();
    (
        events.iter().cloned().collect(),
        !actions.contains(&Action::Tau),
    )
}

fn participants(names: &[Option<String>], terms: Vec<Term>) -> Vec<Participant> {
    let mut counts: FxHashMap<Option<String>, [usize; 2]> = FxHashMap::default();
    names
        .iter()
        .for_each(|name| counts.entry(name.clone()).or_default()[0] += 1);
    let participant = |(name, term): (&Option<String>, Term)| {
        let [all, seen] = counts.entry(name.clone()).or_default();
        *seen += 1;
        let name = match name {
            Some(name) if *all == 1 => name.clone(),
            Some(name) => format!("{name} #{seen}"),
            None => format!("component {seen}"),
        };
        Participant { name, term }
    };
    names.iter().zip(terms).map(participant).collect()
}

fn follow(replay: &mut Replay, path: &Path) -> Option<()> {
    path.iter()
        .try_for_each(|(label, next)| replay.follow(*label, next))
}

/// Goes round until a term comes again, which inside minimised components may take several times.
/// Gives the number of steps since then.
fn go_round(replay: &mut Replay, cycle: &Path) -> Option<usize> {
    let mut seen: FxHashMap<Term, usize> = FxHashMap::default();
    loop {
        if let Some(before) = seen.insert(replay.term().clone(), replay.steps.len()) {
            return Some(replay.steps.len() - before);
        }
        follow(replay, cycle)?;
    }
}

/// Goes on to a term that may refuse all but `offers`.
fn refuse(replay: &mut Replay, offers: &[Event], tick: Label) -> Option<()> {
    let is_ending = offers == [TICK.into()];
    match is_ending {
        true => replay.approach(tick)?,
        false => replay.rest()?,
    }
    let (events, is_stable) = initials(replay.term());
    let has_all = offers.iter().all(|event| events.contains(event));
    (has_all && (is_ending || (is_stable && events.len() == offers.len()))).then_some(())
}

impl Evidence {
    /// None if the plain rules do not bear the search out, or at a limit.
    pub(super) fn replayed(
        question: &Question,
        compiled: &Compiled,
        searched: Searched,
        inquiry: &mut Inquiry,
        meter: &Meter,
    ) -> Option<Self> {
        let (
            Searched {
                finding, wanted, ..
            },
            alphabet,
        ) = (searched, inquiry.alphabet.clone());
        let events =
            |labels: &[Label]| Vec::from_iter(labels.iter().filter_map(|&l| alphabet.event(l)));
        let mut replay = Replay::start(compiled, meter)?;
        follow(&mut replay, &finding.path)?;
        let conclusion = match finding.matter {
            Matter::Forbidden => Conclusion::Forbidden {
                allowed: events(&wanted),
            },
            Matter::Cycle(cycle) => Conclusion::Divergence {
                cycle: go_round(&mut replay, &cycle)?,
            },
            Matter::Arrived => Conclusion::Performed,
            Matter::Exhausted => Conclusion::Impossible {
                event: events(&wanted).pop()?,
            },
            Matter::Offers(offer) => {
                let offers = events(&offer);
                refuse(&mut replay, &offers, alphabet.of_event(&TICK.into()))?;
                match question.demand {
                    Demand::DeadlockFree => Conclusion::Deadlock,
                    Demand::Deterministic => {
                        let labels = finding.path.iter().map(|(label, _)| *label);
                        let (before, last) =
                            (labels.filter(|label| label.is_visible()), *wanted.first()?);
                        let trace: Vec<Label> = before.chain([last]).collect();
                        let found = inquiry
                            .guide(&compiled.network, &trace, Model::Traces)
                            .ok()?;
                        let mut other = Replay::start(compiled, meter)
                            .filter(|_| matches!(found.matter, Matter::Arrived))?;
                        follow(&mut other, &found.path)?;
                        Conclusion::Nondeterminism {
                            event: alphabet.event(last)?,
                            offers,
                            other: other.steps,
                        }
                    }
                    _ => Conclusion::Refusal {
                        offers,
                        refuses: events(&wanted),
                    },
                }
            }
        };
        Some(Evidence {
            trace: replay
                .steps
                .iter()
                .filter_map(|step| step.action.event())
                .cloned()
                .collect(),
            components: participants(&compiled.names, replay.leaves()),
            steps: replay.steps,
            conclusion,
        })
    }
}
