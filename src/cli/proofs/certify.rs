//! `assert --prove`.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use serde::{Serialize, Serializer};
use serde_json::{Map, json};

use super::{Commentary, Running};
use crate::assertion::{Checked, Truth};
use crate::certificate::Certificate;
use crate::cli::options::SizeLimit;
use crate::cli::{Failure, progress};
use crate::cspm::Assertion;
use crate::encoding::Coordinator;
use crate::prover::{self, Certified, Fault, Proof, Settings};

/// Which searches Coq is asked to repeat.
#[derive(Args)]
pub(super) struct ProofLimit {
    /// The most states of a search that Coq repeats; each takes up to 3 KB there
    #[arg(long, value_name = "N", default_value_t = 3_000_000)]
    max_proof_states: usize,
}

impl ProofLimit {
    /// The certificate for a decided assertion, or why Coq is not asked.
    pub(super) fn certificate(
        &self,
        assertion: &Assertion,
        checked: &Checked,
        deadline: Option<Instant>,
    ) -> Result<Certificate, String> {
        let (decision, most) = (&checked.decision, self.max_proof_states);
        if let Truth::Unknown(reason) = &decision.truth {
            return Err(reason.clone());
        }
        // A counterexample is only replayed, however long it took to find.
        if decision.states > most && (decision.truth == Truth::True) != assertion.negated {
            return Err(format!(
                "Coq would have to search {} states, more than {most}; --max-proof-states raises \
                 the limit",
                decision.states
            ));
        }
        progress::doing(format_args!("finding hints for {}", assertion.text));
        Certificate::of_assertion(assertion, checked, deadline)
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
pub(in crate::cli) enum Standing {
    /// With each translation that it is also proved of, or why not.
    Proved([(Coordinator, Result<(), String>); 2]),
    /// Its negation is proved.
    Refuted,
    /// The verdict stays the search's, for this reason.
    Uncertified(String),
    /// Coq does not bear the search out, so nothing is known.
    Disputed(String),
}

impl Standing {
    pub(in crate::cli) fn lines(&self) -> Vec<String> {
        match self {
            Standing::Proved(translations) => {
                let line =
                    |(coordinator, outcome): &(Coordinator, Result<(), String>)| match outcome {
                        Ok(()) => format!("Also proved of the {coordinator} translation."),
                        Err(reason) => {
                            format!("Not claimed of the {coordinator} translation: {reason}.")
                        }
                    };
                translations.iter().map(line).collect()
            }
            Standing::Refuted => vec!["Certified: Coq has proved that it is false.".to_owned()],
            Standing::Uncertified(reason) | Standing::Disputed(reason) => {
                vec![format!("Not certified: {reason}.")]
            }
        }
    }
}

/// Fields of the verdict's JSON.
impl Serialize for Standing {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = match self {
            Standing::Proved(translations) => {
                let proved = translations.iter().filter(|(_, outcome)| outcome.is_ok());
                let reasons = translations.iter().filter_map(|(coordinator, outcome)| {
                    Some((coordinator.to_string(), json!(outcome.as_ref().err()?)))
                });
                let proved = Vec::from_iter(proved.map(|(coordinator, _)| coordinator));
                json!({"translation": proved, "no_translation": Map::from_iter(reasons)})
            }
            Standing::Refuted => json!({"certified": true}),
            Standing::Uncertified(reason) | Standing::Disputed(reason) => json!({"reason": reason}),
        };
        fields.serialize(serializer)
    }
}

/// A fault of Coq's is added to `faults`, to be shown once and in full.
fn standing(is_true: bool, certified: Certified, faults: &mut Vec<Fault>) -> Standing {
    let fault = match certified.proof {
        Proof::Accepted if is_true => return Standing::Proved(certified.translations),
        Proof::Accepted => return Standing::Refuted,
        Proof::NotAttempted(reason) => return Standing::Uncertified(reason),
        Proof::Failed(Fault::OutOfTime) => {
            return Standing::Uncertified(
                "Coq ran out of time; --timeout raises the limit".to_owned(),
            );
        }
        Proof::Failed(fault) => fault,
    };
    let reason: String = fault.to_string().lines().take(1).collect();
    let standing = match fault {
        Fault::Rejected { .. } | Fault::Assumes(..) => Standing::Disputed(reason),
        _ => Standing::Uncertified(reason),
    };
    if !faults.contains(&fault) {
        faults.push(fault);
    }
    standing
}

impl Certifying {
    fn settings(&self, timeout: Duration, count: usize) -> Settings {
        let running = Running {
            coq: self.coq.clone(),
            // The library must be compiled within this time too.
            timeout: timeout
                .checked_mul(count as u32)
                .filter(|all| all.as_secs() < 1 << 32),
            jobs: self.jobs,
        };
        Settings {
            reuse: self.reuse,
            time_for_a_file: Some(timeout),
            ..running.settings()
        }
    }

    /// The standing of each of `results`, and what went wrong with Coq. It has `timeout` for each.
    pub(in crate::cli) fn certify(
        &self,
        assertions: &[Assertion],
        results: &[Checked],
        timeout: Duration,
    ) -> Result<(Vec<Standing>, Vec<Fault>), Failure> {
        let certificate = |(assertion, checked): (&Assertion, &Checked)| {
            let deadline = Some(Instant::now() + timeout);
            let mut certificate = self.limit.certificate(assertion, checked, deadline)?;
            certificate.max_translation_size = self.size.max_translation_size;
            Ok(certificate)
        };
        let made: Vec<Result<Certificate, String>> =
            assertions.iter().zip(results).map(certificate).collect();
        let asked = Vec::from_iter(made.iter().flatten().cloned());
        let settings = self.settings(timeout, asked.len());
        let answers = prover::certify(&asked, &settings, &Commentary::new())?;
        let (mut answers, mut standings, mut faults) =
            (answers.into_iter(), Vec::new(), Vec::new());
        for made in made {
            match made {
                Ok(made) => standings.extend(
                    answers
                        .next()
                        .map(|answer| standing(made.is_true(), answer, &mut faults)),
                ),
                Err(reason) => standings.push(Standing::Uncertified(reason)),
            }
        }
        Ok((standings, faults))
    }
}
