//! What a single run of a translation can show.

use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::locks::WATCHED;
use crate::csp::effort::is_manageable;
use crate::csp::unfolding::Unfolder;
use crate::csp::{self, Action};
use crate::machine::story::{Narrator, spell};
use crate::machine::{Body, Machine, Program, Scheduler, Step};
use crate::pi::Term;
use crate::property::Claim;

/// Something that a run or a search can contradict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expectation {
    Claim(Claim),
    /// The committed events are a trace of the source, which can succeed and halt where the run does.
    FollowsSource,
}

impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expectation::Claim(property) => property.fmt(f),
            Expectation::FollowsSource => f.pad("follows-source"),
        }
    }
}

/// A translation that is ready to run.
pub(crate) struct Runnable {
    program: Program,
    start: Body,
}

/// The states in which the source can be after the events so far.
struct Follower {
    states: IndexSet<csp::Term, FxBuildHasher>,
    /// The events of those states, and where they lead.
    exits: Vec<(Action, csp::Term)>,
    unfolder: Unfolder,
    /// Whether one of the states has halted: without success, and with it.
    halts: [bool; 2],
    can_succeed: bool,
}

impl Follower {
    /// Past this many states, or states this many times larger than the source, following is given up.
    const MOST_STATES: usize = 256;
    const MOST_GROWTH: usize = 32;

    fn new(seeds: Vec<csp::Term>, mut unfolder: Unfolder, largest: usize) -> Option<Self> {
        let mut follower = Follower {
            states: seeds.iter().map(|seed| unfolder.settle(seed)).collect(),
            exits: Vec::new(),
            unfolder,
            halts: [false; 2],
            can_succeed: false,
        };
        let mut done = 0;
        while let Some(state) = follower.states.get_index(done) {
            if follower.states.len() > Self::MOST_STATES || !is_manageable(state, largest) {
                return None;
            }
            let (steps, has_success) = (state.transitions(), state.has_success());
            follower.halts[usize::from(has_success)] |= steps.is_empty();
            follower.can_succeed |= has_success;
            for (action, next) in steps {
                match action {
                    Action::Tau => drop(follower.states.insert(follower.unfolder.settle(&next))),
                    event => follower.exits.push((event, next)),
                }
            }
            done += 1;
        }
        Some(follower)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Halted,
    OutOfSteps,
    /// The state outgrew the machine.
    TooLarge,
    Broke(Expectation, String),
}

/// What became of a run.
pub(crate) struct Run {
    pub(crate) ending: Ending,
    pub(crate) steps: usize,
    /// The committed events, without hidden ones.
    pub(crate) trace: Vec<Action>,
    pub(crate) has_success: bool,
    /// Whether the source was followed to the end of the run. It may have too many states for that.
    pub(crate) is_followed: bool,
}

/// One order of reductions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Schedule {
    pub(crate) seed: u64,
    /// The most reductions to make.
    pub(crate) steps: usize,
}

impl Runnable {
    pub(crate) fn new(translation: &Term) -> Self {
        let mut program = Program::new();
        let start = program.compile(translation);
        Runnable { program, start }
    }

    pub(crate) fn narrator(&self) -> Narrator {
        Narrator::new(&Machine::start(&self.program, &self.start), &self.start)
    }

    /// Runs until the schedule ends or one of `claims` is broken, and watches every step.
    pub(crate) fn run(
        &self,
        source: &csp::Term,
        schedule: Schedule,
        claims: &[Expectation],
        mut narrator: Option<&mut Narrator>,
    ) -> Run {
        let mut machine = Machine::start(&self.program, &self.start);
        let mut scheduler = Scheduler::new(schedule.seed);
        let largest = source.size().saturating_mul(Follower::MOST_GROWTH);
        let follow = |seeds, unfolder| Follower::new(seeds, unfolder, largest);
        let mut follower = (claims.contains(&Expectation::FollowsSource))
            .then(|| follow(vec![source.clone()], Unfolder::default()))
            .flatten();
        let (mut steps, mut trace) = (0, Vec::new());
        let strays = |how: &str| {
            let how =
                format!("The translation has {how}. After the same events the source cannot.");
            Ending::Broke(Expectation::FollowsSource, how)
        };
        let ending = loop {
            let has_success = machine.soup.successes > 0;
            if machine.soup.broken != Default::default()
                && let Some(ending) = WATCHED.iter().find_map(|&(property, _)| {
                    let claim = claims
                        .iter()
                        .find(|&&c| c == Expectation::Claim(property))?;
                    Some(Ending::Broke(
                        *claim,
                        machine.soup.broken.explain(property)?,
                    ))
                })
            {
                break ending;
            }
            if has_success && follower.as_ref().is_some_and(|f| !f.can_succeed) {
                break strays("succeeded");
            }
            let Some(redex) = scheduler.choose(&mut machine) else {
                break match follower
                    .as_ref()
                    .map(|f| (f.halts[usize::from(has_success)], has_success))
                {
                    Some((false, true)) => strays("halted with success"),
                    Some((false, false)) => strays("halted without success"),
                    _ => Ending::Halted,
                };
            };
            if steps == schedule.steps {
                break Ending::OutOfSteps;
            }
            if machine.soup.is_full() {
                break Ending::TooLarge;
            }
            let step = machine.classify(redex);
            match &mut narrator {
                Some(narrator) => narrator.fire(&mut machine, redex),
                None => machine.fire(redex),
            }
            steps += 1;
            if let Step::Commit(label) = step
                && let event @ Action::Visible(_) = machine.action(label)
            {
                trace.push(event.clone());
                if let Some(Follower {
                    exits, unfolder, ..
                }) = follower.take()
                {
                    let matching = exits.into_iter().filter(|(action, _)| *action == event);
                    let seeds: Vec<csp::Term> = matching.map(|(_, next)| next).collect();
                    if seeds.is_empty() {
                        break strays(&format!("committed {}", spell(&event)));
                    }
                    follower = follow(seeds, unfolder);
                }
            }
        };
        Run {
            is_followed: follower.is_some()
                || matches!(ending, Ending::Broke(Expectation::FollowsSource, _)),
            has_success: machine.soup.successes > 0,
            ending,
            steps,
            trace,
        }
    }
}
