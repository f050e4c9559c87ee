//! Points out an assertion that is true for a poor reason, and other slips that running a model
//! shows. [`Script::notes`] has those that its text shows.
//!
//! Each note is certain. The work is bounded, so that a large model may lack one.
//!
//! ```
//! use csp2ccs::assertion::{Checker, Options};
//! use csp2ccs::cspm::{Input, NoteKind, Script};
//! use csp2ccs::notes::Reviewer;
//!
//! let text = "channel coin, tea\nSPEC = coin -> tea -> SPEC\nassert SPEC [T= coin -> STOP";
//! let mut script = Script::new(&Input::from_bytes("tea.csp", text), &Default::default())?;
//! let assertion = script.assertions(&[], &Default::default())?.remove(0);
//! let outcome = Checker::new(&script).check(&assertion, &Options::default());
//! let notes = Reviewer::new(&script).review(&assertion, &outcome, &Options::default());
//! assert_eq!(notes[0].kind, NoteKind::NeverHappens);
//! # Ok::<(), csp2ccs::cspm::Error>(())
//! ```

mod alphabet;
mod text;
mod vacuity;

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use crate::assertion::{Options, Outcome, Truth};
use crate::cspm::{Assertion, Form, Note, NoteKind, Operand, Processes, Script, SemanticModel};
use crate::fault::Result;
use crate::lts::budget::Budget;
use crate::network::{Compiler, Memo};

/// The time that all reviews of a script share at first.
const FIRST_ALLOWANCE: Duration = Duration::from_secs(2);
/// The most states that a review explores.
const MOST_STATES: usize = 200_000;

/// Looks at the assertions of one script, once they are decided.
pub struct Reviewer<'s> {
    script: &'s Script,
    /// Apart from those of the verdicts, since a review also evaluates what never runs.
    shared: Option<(Processes<'s>, Memo)>,
    allowance: Duration,
    /// The processes whose alphabets have been looked at, each with its module.
    reviewed: FxHashSet<(String, Option<String>)>,
    given: Vec<Note>,
}

impl<'s> Reviewer<'s> {
    /// One that has two seconds for all its reviews.
    pub fn new(script: &'s Script) -> Self {
        Reviewer {
            script,
            shared: None,
            allowance: FIRST_ALLOWANCE,
            reviewed: FxHashSet::default(),
            given: Vec::new(),
        }
    }

    /// Adds to that a quarter of the time that a verdict `took`.
    pub fn allow_for(&mut self, took: Duration) {
        self.allowance += took / 4;
    }

    /// The notes on `assertion`, which had `outcome`. One on an alphabet is given only once.
    pub fn review(
        &mut self,
        assertion: &Assertion,
        outcome: &Outcome,
        options: &Options,
    ) -> Vec<Note> {
        let (Some(process), Truth::True | Truth::False) =
            (assertion.form.process(), &outcome.truth)
        else {
            return Vec::new();
        };
        let (began, mut options, mut notes) = (Instant::now(), options.clone(), Vec::new());
        let bounds = &mut options.bounds;
        bounds.timeout = Some(
            bounds
                .timeout
                .map_or(self.allowance, |time| time.min(self.allowance)),
        );
        bounds.max_states = bounds.max_states.min(MOST_STATES);
        bounds.progress = &|_, _| {};
        let reading = options.reading(began);
        let fresh = || (Processes::new(self.script, &reading), Memo::default());
        let (processes, memo) = self.shared.get_or_insert_with(fresh);
        processes.renew(&reading);
        // Whatever goes wrong here has not touched the verdict, and only costs a note.
        if outcome.truth == Truth::True && !assertion.negated {
            let budget = options.bounds.start();
            let found = poor_reason(assertion, process, outcome, (processes, memo), budget);
            notes.extend(found.ok().flatten().map(|(kind, text)| Note {
                kind,
                position: assertion.position.clone(),
                text,
            }));
        }
        if self
            .reviewed
            .insert((process.text.clone(), assertion.module.clone()))
            && let Ok(root) = processes.root(process)
        {
            for note in alphabet::blocked(root, processes).unwrap_or_default() {
                if !self
                    .given
                    .iter()
                    .any(|given| given.position == note.position)
                {
                    self.given.push(note.clone());
                    notes.push(note);
                }
            }
        }
        self.shared
            .take_if(|(processes, _)| processes.len() > reading.limits.max_control_points / 2);
        self.allowance = self.allowance.saturating_sub(began.elapsed());
        notes
    }
}

fn poor_reason(
    assertion: &Assertion,
    process: &Operand,
    outcome: &Outcome,
    (processes, memo): (&mut Processes, &mut Memo),
    budget: Budget,
) -> Result<Option<(NoteKind, String)>> {
    let name = &process.text;
    match &assertion.form {
        Form::Refinement {
            specification,
            model,
            ..
        } => {
            let (Ok(allowed), Ok(root)) = (processes.root(specification), processes.root(process))
            else {
                return Ok(None);
            };
            let compiler = &mut Compiler::new(processes.semantics(), memo, budget);
            let unused =
                vacuity::unused_channels(allowed, root, *model == SemanticModel::Traces, compiler)?;
            Ok(unused.map(|unused| (NoteKind::NeverHappens, unused.sentence(name))))
        }
        Form::DeadlockFree {
            model: SemanticModel::Failures,
            ..
        } if outcome.effort.states <= budget.max_states => {
            let Ok(root) = processes.root(process) else {
                return Ok(None);
            };
            let trace = vacuity::trace_to_livelock(
                root,
                &mut Compiler::new(processes.semantics(), memo, budget),
            )?;
            Ok(trace.map(|trace| {
                (
                    NoteKind::RestsOnDivergence,
                    vacuity::livelock_sentence(name, &trace),
                )
            }))
        }
        _ => Ok(None),
    }
}
