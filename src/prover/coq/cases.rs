//! Has Coq check cases as they come. Starting Coq costs more than a small case does, so those are
//! checked in batches, and a batch that fails is taken apart.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::Coq;
use super::decide::{build, closed};
use crate::certificate::model::Case;
use crate::export::ProjectFile;
use crate::export::coq::{audit_of_cases, batch_of_cases};
use crate::prover::workshop::Workshop;
use crate::prover::{Fault, Listener, Settings};

/// A batch ends at either. The weight is about a second of Coq's time.
const MOST_CASES: usize = 64;
const MOST_WEIGHT: usize = 15_000;
/// How long a batch waits for one more case.
const PATIENCE: Duration = Duration::from_millis(500);

/// What Coq made of a case.
#[derive(Clone, Debug)]
pub(crate) enum Ruling {
    /// It has proved all of it, from no axiom.
    Accepted,
    /// It has proved the verdict, but not carried that over.
    Partly(Fault),
    Failed(Fault),
}

/// A case, with the number by which its sender knows it.
type Filed = (usize, Case);

#[derive(Default)]
struct Waiting {
    batches: VecDeque<Vec<Filed>>,
    /// The batch that is being filled.
    open: Vec<Filed>,
    is_closed: bool,
}

/// The cases that Coq has not started on.
#[derive(Default)]
pub(crate) struct Docket {
    waiting: Mutex<Waiting>,
    changed: Condvar,
}

impl Waiting {
    fn end_batch(&mut self) {
        let open = std::mem::take(&mut self.open);
        self.batches.extend((!open.is_empty()).then_some(open));
    }
}

impl Docket {
    fn waiting(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, number: usize, case: Case) {
        let mut waiting = self.waiting();
        let weight: usize = waiting.open.iter().map(|(_, case)| case.weight()).sum();
        let is_heavy = case.weight() >= MOST_WEIGHT;
        if weight + case.weight() > MOST_WEIGHT {
            waiting.end_batch();
        }
        waiting.open.push((number, case));
        if is_heavy || waiting.open.len() == MOST_CASES {
            waiting.end_batch();
        }
        self.changed.notify_all();
    }

    /// With `is_abandoned`, what has not been started never is.
    fn close(&self, is_abandoned: bool) {
        let mut waiting = self.waiting();
        waiting.end_batch();
        waiting.batches.retain(|_| !is_abandoned);
        waiting.is_closed = true;
        self.changed.notify_all();
    }

    fn next(&self) -> Option<Vec<Filed>> {
        let mut waiting = self.waiting();
        while waiting.batches.is_empty() && !waiting.is_closed {
            let first = waiting.open.first().map(|(number, _)| *number);
            let is_unchanged = |now: &mut Waiting| {
                now.batches.is_empty()
                    && !now.is_closed
                    && now.open.first().map(|(number, _)| *number) == first
            };
            let waited = self
                .changed
                .wait_timeout_while(waiting, PATIENCE, is_unchanged);
            let (guard, wait) = waited.unwrap_or_else(PoisonError::into_inner);
            waiting = guard;
            if wait.timed_out() {
                waiting.end_batch();
            }
        }
        waiting.batches.pop_front()
    }
}

/// Lets the workers end, even if the sender panics.
struct Closing<'a>(&'a Docket);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        self.0.close(true);
    }
}

/// Whether Coq proves all of `cases` in the project's `folder`.
fn attempt(cases: &[&Case], folder: &str, workshop: &Workshop) -> Result<(), Fault> {
    let (files, audit) = (batch_of_cases(cases, folder), audit_of_cases());
    let printed = build(files.iter().chain([&audit]), workshop);
    let answer = |file: &ProjectFile| closed(printed[&file.path].as_ref().map_err(Fault::clone)?);
    files
        .last()
        .into_iter()
        .chain([&audit])
        .try_for_each(answer)
}

fn alone((number, case): &Filed, workshop: &Workshop) -> Ruling {
    let Err(fault) = attempt(&[case], &format!("Case{}", number + 1), workshop) else {
        return Ruling::Accepted;
    };
    if case.verdict.is_none() || case.lowering.is_none() || fault == Fault::OutOfTime {
        return Ruling::Failed(fault);
    }
    let bare = Case {
        lowering: None,
        ..case.clone()
    };
    let verdict = attempt(&[&bare], &format!("Verdict{}", number + 1), workshop);
    verdict.map_or_else(Ruling::Failed, |()| Ruling::Partly(fault))
}

fn hear(batch: &[Filed], workshop: &Workshop, tell: &(dyn Fn(usize, Ruling) + Sync)) {
    let cases = Vec::from_iter(batch.iter().map(|(_, case)| case));
    let folder = format!("From{}", batch[0].0 + 1);
    let is_accepted = batch.len() > 1 && attempt(&cases, &folder, workshop).is_ok();
    for one in batch {
        tell(
            one.0,
            if is_accepted {
                Ruling::Accepted
            } else {
                alone(one, workshop)
            },
        );
    }
}

/// Runs `send`, and has Coq check the cases that it adds to the docket meanwhile. `tell` gets each
/// ruling when it is known. Coq is not looked for until there is a case. If `send` fails, the cases
/// that are still waiting are dropped.
pub(crate) fn check_cases<T, E>(
    settings: &Settings,
    listener: &dyn Listener,
    tell: &(dyn Fn(usize, Ruling) + Sync),
    send: impl FnOnce(&Docket) -> Result<T, E>,
) -> Result<T, E> {
    let docket = Docket::default();
    let coq: std::sync::OnceLock<Result<Coq, Fault>> = Default::default();
    let workshop: std::sync::OnceLock<Result<Workshop, Fault>> = Default::default();
    let open = || match coq.get_or_init(|| Coq::find(settings)) {
        Ok(coq) => Workshop::open(coq, settings, listener),
        Err(fault) => Err(fault.clone()),
    };
    let work = || {
        while let Some(batch) = docket.next() {
            match workshop.get_or_init(open) {
                Ok(workshop) => hear(&batch, workshop, tell),
                Err(fault) => batch
                    .iter()
                    .for_each(|one| tell(one.0, Ruling::Failed(fault.clone()))),
            }
        }
    };
    thread::scope(|scope| {
        let spawn = |_| {
            thread::Builder::new()
                .stack_size(8 << 20)
                .spawn_scoped(scope, work)
                .ok()
        };
        let workers = Vec::from_iter((0..settings.jobs.get().min(MOST_CASES)).filter_map(spawn));
        let _closing = Closing(&docket);
        let sent = send(&docket);
        docket.close(sent.is_err());
        // This thread helps, so that the work gets done even if no other could be started.
        if workers.is_empty() {
            work();
        }
        for worker in workers {
            worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        sent
    })
}
