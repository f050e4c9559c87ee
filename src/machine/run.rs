//! What a single run of a translation can show.

use std::fmt;

use super::cost::Ledger;
use super::follower::SourceFollower;
use super::locks::WATCHED;
use super::story::Narrator;
use super::{Continuation, Machine, MachineProgram, Scheduler, Step};
use crate::csp::unfolding::Unfolder;
use crate::csp::{self, Action};
use crate::lts::budget::{Limit, Meter};
use crate::pi::Term;
use crate::property::{Claim, ClaimKind};

/// Something that a run or a search can contradict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expectation {
    /// One of the claims.
    Claim(Claim),
    /// The committed events are a trace of the source, which can succeed and halt like the run.
    FollowsSource,
    /// `assert` answers the same with minimisation, without it, and by the plain rules.
    AssertionsAgree,
    /// A true assertion holds of the translation too, where the coordinator keeps its kind.
    AssertionsCarryOver,
}

impl Expectation {
    /// What a single run can contradict of `claim`.
    pub(crate) fn of_run(claim: Claim) -> Option<Self> {
        match claim {
            Claim::SameTraces => Some(Expectation::FollowsSource),
            _ => (claim.kind() == ClaimKind::Lock).then_some(Expectation::Claim(claim)),
        }
    }
}

impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expectation::Claim(claim) => claim.fmt(f),
            Expectation::FollowsSource => f.pad("follows-source"),
            Expectation::AssertionsAgree => f.pad("assertions-agree"),
            Expectation::AssertionsCarryOver => f.pad("assertions-carry-over"),
        }
    }
}

/// A translation that is ready to run.
pub(crate) struct Runnable {
    program: MachineProgram,
    start: Continuation,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RunEnding {
    Halted,
    /// It made the reductions or the events that were asked for.
    OutOfSteps,
    /// The state outgrew the machine.
    TooLarge,
    Stopped(Limit),
    Broke(Expectation, String),
}

/// What became of a run.
pub(crate) struct MachineRun {
    pub(crate) ending: RunEnding,
    pub(crate) steps: usize,
    /// The committed events, without hidden ones.
    pub(crate) trace: Vec<Action>,
    pub(crate) has_success: bool,
    /// Whether the source was followed to the end. It may have too many states for that.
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
    pub(crate) fn new(translation: &Term, meter: &Meter) -> Result<Self, Limit> {
        MachineProgram::of(translation, meter).map(|(program, start)| Runnable { program, start })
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
        narrator: Option<&mut Narrator>,
        meter: &Meter,
    ) -> MachineRun {
        self.run_counted(source, schedule, claims, narrator, None, meter)
    }

    /// The same, with its cost entered in `ledger`, and no further than that goes.
    pub(crate) fn run_counted(
        &self,
        source: &csp::Term,
        schedule: Schedule,
        claims: &[Expectation],
        mut narrator: Option<&mut Narrator>,
        mut ledger: Option<&mut Ledger>,
        meter: &Meter,
    ) -> MachineRun {
        let mut machine = Machine::start(&self.program, &self.start);
        let mut scheduler = Scheduler::new(schedule.seed);
        let largest = source.size().saturating_mul(SourceFollower::MOST_GROWTH);
        let follow = |seeds, unfolder| SourceFollower::new(seeds, unfolder, largest, meter);
        let mut follower = (claims.contains(&Expectation::FollowsSource))
            .then(|| follow(vec![source.clone()], Unfolder::default()))
            .flatten();
        let (mut steps, mut trace) = (0_usize, Vec::new());
        let strays = |how: &str| {
            let how =
                format!("The translation has {how}. After the same events the source cannot.");
            RunEnding::Broke(Expectation::FollowsSource, how)
        };
        let ending = loop {
            let has_success = machine.soup.successes > 0;
            if machine.soup.broken != Default::default()
                && let Some(ending) = WATCHED.iter().find_map(|&(claim, _)| {
                    let expected = claims.iter().find(|&&c| c == Expectation::Claim(claim))?;
                    Some(RunEnding::Broke(
                        *expected,
                        machine.soup.broken.explain(claim)?,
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
                    _ => RunEnding::Halted,
                };
            };
            if steps == schedule.steps || ledger.as_ref().is_some_and(|l| l.is_closed()) {
                break RunEnding::OutOfSteps;
            }
            if machine.soup.is_full() {
                break RunEnding::TooLarge;
            }
            if steps.is_multiple_of(1 << 8)
                && let Err(limit) = meter.check()
            {
                break RunEnding::Stopped(limit);
            }
            let step = machine.classify(redex);
            let mut fire = |machine: &mut Machine| match &mut narrator {
                Some(narrator) => narrator.fire(machine, redex),
                None => machine.fire(redex),
            };
            match &mut ledger {
                Some(ledger) => ledger.enter(&mut machine, redex, fire),
                None => fire(&mut machine),
            }
            steps += 1;
            if let Step::Commit(label) = step
                && let event @ Action::Visible(_) = machine.action(label)
            {
                trace.push(event.clone());
                if let Some(SourceFollower {
                    exits, unfolder, ..
                }) = follower.take()
                {
                    let matching = exits.into_iter().filter(|(action, _)| *action == event);
                    let seeds: Vec<csp::Term> = matching.map(|(_, next)| next).collect();
                    if seeds.is_empty() {
                        break strays(&format!("committed {}", event.spell()));
                    }
                    follower = follow(seeds, unfolder);
                }
            }
        };
        MachineRun {
            is_followed: follower.is_some()
                || matches!(ending, RunEnding::Broke(Expectation::FollowsSource, _)),
            has_success: machine.soup.successes > 0,
            ending,
            steps,
            trace,
        }
    }
}
