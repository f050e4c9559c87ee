//! `assert --prove`.

use std::collections::HashMap;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use serde::{Serialize, Serializer};
use serde_json::{Map, json};

use super::{Commentary, Running};
use crate::assertion::{Outcome, Process};
use crate::certificate::model::{Case, Lowering, Objection, Scribe, Verdict};
use crate::cli::model::Reading;
use crate::cli::options::SizeLimit;
use crate::cli::{Failure, progress};
use crate::cspm::{self, Assertion, Lowered, Operand, Script};
use crate::encoding::{Coordinator, Variant, admit};
use crate::prover::{self, Docket, Fault, Ruling, Settings};
use crate::transcript::Transcript;

/// Lowering, which only the translations need, gets this share of an assertion's time.
const LOWERING_SHARE: u32 = 200;
const LEAST_FOR_LOWERING: Duration = Duration::from_secs(1);

type Lowerer = dyn Fn(&Script, &Operand, &cspm::Options) -> Result<Lowered, cspm::Error>;

/// For each coordinator: whether the verdict is carried over to its translation, or why not.
type Translations = [(Coordinator, Result<(), String>); 2];

/// Which searches Coq is asked to repeat.
#[derive(Args)]
pub(super) struct ProofLimit {
    /// The most states of a search that Coq repeats; each takes up to 1 KB there
    #[arg(long, value_name = "N", default_value_t = 3_000_000)]
    pub(super) max_proof_states: usize,
}

impl ProofLimit {
    pub(super) fn reason(objection: &Objection) -> String {
        match objection {
            Objection::TooLarge(reason) => format!("{reason}; --max-proof-states raises the limit"),
            other => other.reason().to_owned(),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Proving")]
pub(in crate::cli) struct Certifying {
    /// Have Coq prove each verdict, and carry a true assertion over to the translation
    #[arg(long)]
    pub(in crate::cli) prove: bool,
    /// The coqc or rocq to run [default: the one on the PATH]
    #[arg(long, env = "CSP2CCS_COQ", value_name = "PROGRAM", value_hint = ValueHint::ExecutablePath)]
    coq: Option<PathBuf>,
    /// How many threads search, and how many assertions Coq checks, at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub(in crate::cli) jobs: Option<NonZero<usize>>,
    /// Cache Coq's answers, and skip each file that it has accepted word for word before
    #[arg(long)]
    reuse: bool,
    #[command(flatten)]
    limit: ProofLimit,
    #[command(flatten)]
    size: SizeLimit,
}

/// What Coq adds to a verdict.
pub(in crate::cli) enum ProofStatus {
    /// With each translation that it is also proved of, or why not.
    Proved(Translations),
    /// Its negation is proved.
    Refuted,
    /// The verdict stays the search's, for this reason.
    Uncertified(String),
    /// Coq does not bear the search out, so nothing is known.
    Disputed(String),
}

impl ProofStatus {
    pub(in crate::cli) fn lines(&self) -> Vec<String> {
        match self {
            ProofStatus::Proved(translations) => {
                let line =
                    |(coordinator, outcome): &(Coordinator, Result<(), String>)| match outcome {
                        Ok(()) => format!("Also proved of the {coordinator} translation."),
                        Err(reason) => {
                            format!("Not claimed of the {coordinator} translation: {reason}.")
                        }
                    };
                translations.iter().map(line).collect()
            }
            ProofStatus::Refuted => vec!["Certified: Coq has proved that it is false.".to_owned()],
            ProofStatus::Uncertified(reason) | ProofStatus::Disputed(reason) => {
                vec![format!("Not certified: {reason}.")]
            }
        }
    }
}

/// Fields of the verdict's JSON.
impl Serialize for ProofStatus {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = match self {
            ProofStatus::Proved(translations) => {
                let proved = translations.iter().filter(|(_, outcome)| outcome.is_ok());
                let reasons = translations.iter().filter_map(|(coordinator, outcome)| {
                    Some((coordinator.to_string(), json!(outcome.as_ref().err()?)))
                });
                let proved = Vec::from_iter(proved.map(|(coordinator, _)| coordinator));
                json!({"translation": proved, "no_translation": Map::from_iter(reasons)})
            }
            ProofStatus::Refuted => json!({"certified": true}),
            ProofStatus::Uncertified(reason) | ProofStatus::Disputed(reason) => {
                json!({"reason": reason})
            }
        };
        fields.serialize(serializer)
    }
}

/// What Coq has been asked, and what has gone wrong with it.
#[derive(Default)]
struct ProofLedger {
    /// By the number of the assertion: whether it is true, and what it would be carried over to.
    pending: HashMap<usize, (bool, Translations)>,
    /// To be shown once and in full.
    faults: Vec<Fault>,
}

fn locked(ledger: &Mutex<ProofLedger>) -> MutexGuard<'_, ProofLedger> {
    ledger.lock().unwrap_or_else(PoisonError::into_inner)
}

impl ProofLedger {
    /// Gives the first line of `fault`.
    fn note(&mut self, fault: Fault) -> String {
        if fault == Fault::OutOfTime {
            return "Coq ran out of time; --timeout raises the limit".to_owned();
        }
        let reason = fault.to_string().lines().take(1).collect();
        self.faults
            .extend((!self.faults.contains(&fault)).then_some(fault));
        reason
    }

    fn standing(&mut self, number: usize, ruling: Ruling) -> Option<ProofStatus> {
        let (is_true, translations) = self.pending.remove(&number)?;
        Some(match ruling {
            Ruling::Accepted if is_true => ProofStatus::Proved(translations),
            Ruling::Accepted => ProofStatus::Refuted,
            Ruling::Partly(fault) => {
                let reason = self.note(fault);
                ProofStatus::Proved(
                    translations.map(|(co, kept)| (co, kept.and(Err(reason.clone())))),
                )
            }
            Ruling::Failed(fault @ Fault::Rejected { .. }) => ProofStatus::Disputed(format!(
                "the search and Coq's rules for the model disagree: {}",
                self.note(fault)
            )),
            Ruling::Failed(fault @ Fault::Assumes(..)) => ProofStatus::Disputed(self.note(fault)),
            Ruling::Failed(fault) => ProofStatus::Uncertified(self.note(fault)),
        })
    }
}

/// Hands verdicts to Coq as the search reaches them.
pub(in crate::cli) struct Certifier<'a> {
    script: &'a Script,
    reading: &'a Reading,
    scribe: Scribe<'a>,
    /// Tests put a faulty one here.
    pub(super) lower: &'a Lowerer,
    timeout: Duration,
    max_translation_size: usize,
    docket: &'a Docket,
    ledger: &'a Mutex<ProofLedger>,
    tell: &'a (dyn Fn(usize, ProofStatus) + Sync),
}

impl Certifier<'_> {
    /// What carries `verdict` over to the translations that are left in `translations`.
    fn carrying(
        &self,
        operand: &Operand,
        (transcript, verdict): (&Transcript, &Verdict),
        translations: &mut Translations,
    ) -> Result<Option<Lowering>, String> {
        let is_left =
            |translations: &Translations| translations.iter().any(|(_, kept)| kept.is_ok());
        if !is_left(translations) {
            return Ok(None);
        }
        let soon = Instant::now() + (self.timeout / LOWERING_SHARE).max(LEAST_FOR_LOWERING);
        let lowered = (self.lower)(self.script, operand, &self.reading.options(Some(soon)));
        let core = Process::of(&lowered.map_err(|error| match error.is_timeout() {
            true => "the process was not lowered in its share of --timeout".to_owned(),
            false => format!("the process has no core term: {error}"),
        })?);
        for (coordinator, kept) in translations.iter_mut().filter(|(_, kept)| kept.is_ok()) {
            let admitted = admit(
                Variant::Repaired,
                *coordinator,
                &core.term,
                self.max_translation_size,
            );
            *kept = admitted.map_err(|error| error.to_string());
        }
        if !is_left(translations) {
            return Ok(None);
        }
        let options = self.reading.options(Some(Instant::now() + self.timeout));
        let lowering = Lowering::carrying(transcript, verdict, &core, &options);
        let mut lowering = lowering.map_err(|objection| objection.reason().to_owned())?;
        let kept = translations.iter().filter(|(_, kept)| kept.is_ok());
        lowering.coordinators = kept.map(|(coordinator, _)| *coordinator).collect();
        Ok(Some(lowering))
    }

    /// The standing of `outcome` is told under `number`, at once or when Coq has checked it.
    pub(in crate::cli) fn submit(
        &mut self,
        number: usize,
        assertion: &Assertion,
        outcome: &Outcome,
    ) {
        progress::doing(format_args!("preparing {} for Coq", assertion.text));
        let options = self.reading.options(Some(Instant::now() + self.timeout));
        let (transcript, mut verdicts) = self.scribe.verdicts(&[(assertion, outcome)], &options);
        let verdict = match verdicts.remove(0) {
            Ok(verdict) => verdict,
            Err(Objection::Disputed(why)) => {
                return (self.tell)(number, ProofStatus::Disputed(why));
            }
            Err(other) => {
                return (self.tell)(number, ProofStatus::Uncertified(ProofLimit::reason(&other)));
            }
        };
        let mut translations: Translations = Coordinator::ALL.map(|co| {
            (
                co,
                verdict
                    .obstacle(co)
                    .map_or(Ok(()), |why| Err(why.to_owned())),
            )
        });
        let carrying = assertion.form.process().map_or(Ok(None), |operand| {
            self.carrying(operand, (&transcript, &verdict), &mut translations)
        });
        if let Err(reason) = &carrying {
            translations = translations.map(|(co, kept)| (co, kept.and(Err(reason.clone()))));
        }
        locked(self.ledger)
            .pending
            .insert(number, (verdict.is_true(), translations));
        let case = Case {
            transcript: transcript.into(),
            verdict: Some(verdict),
            lowering: carrying.ok().flatten(),
        };
        self.docket.add(number, case);
    }
}

impl Certifying {
    fn settings(&self, timeout: Duration, count: usize) -> Settings {
        let running = Running {
            coq: self.coq.clone(),
            // The searches run and the library is compiled within this time too.
            timeout: timeout
                .checked_mul(2 * count as u32)
                .filter(|all| all.as_secs() < 1 << 32),
            jobs: self.jobs,
        };
        Settings {
            reuse: self.reuse,
            time_for_a_file: Some(timeout),
            ..running.settings()
        }
    }

    /// Runs `search`, which submits up to `count` verdicts, and has Coq check those meanwhile.
    /// Coq has `timeout` for each. Gives what went wrong with Coq.
    pub(in crate::cli) fn beside(
        &self,
        (script, reading): (&Script, &Reading),
        (timeout, count): (Duration, usize),
        tell: &(dyn Fn(usize, ProofStatus) + Sync),
        search: impl FnOnce(&mut Certifier) -> Result<(), Failure>,
    ) -> Result<Vec<Fault>, Failure> {
        let (settings, ledger) = (
            self.settings(timeout, count),
            Mutex::<ProofLedger>::default(),
        );
        let rule = |number: usize, ruling: Ruling| {
            let standing = locked(&ledger).standing(number, ruling);
            standing
                .into_iter()
                .for_each(|standing| tell(number, standing));
        };
        prover::check_cases(&settings, &Commentary::new(), &rule, |docket| {
            let scribe = Scribe::new(script, &reading.options(None), self.limit.max_proof_states);
            search(&mut Certifier {
                script,
                reading,
                scribe,
                lower: &Script::lower,
                timeout,
                max_translation_size: self.size.max_translation_size,
                docket,
                ledger: &ledger,
                tell,
            })
        })?;
        Ok(std::mem::take(&mut locked(&ledger).faults))
    }
}
