//! `export`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueHint};

use super::certify::ProofLimit;
use super::{Claims, note_kept};
use crate::assertion::{self, Truth, check};
use crate::certificate::Certificate;
use crate::cli::model::Skipped;
use crate::cli::options::{Threads, Timeout};
use crate::cli::{Exit, Failure, output, progress};
use crate::cspm::{Form, Script, Wanted};
use crate::export::{self, Goal, Inclusion, Language, lean};

/// Write the obligations as a Coq or Lean project that builds alone
#[derive(Args)]
#[command(after_help = "\
Without --property, every property that has a theorem in Coq is exported.

Examples:
  csp2ccs export model.csp --to coq -o proofs && make -C proofs
  csp2ccs export model.csp --to coq -o proofs --assertions
  csp2ccs export model.csp --to lean -o lean-proofs")]
pub(in crate::cli) struct Export {
    /// The prover
    #[arg(long)]
    to: Language,
    /// The project's folder. Files that you added or edited there are never touched
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// For Coq: also decide the file's assertions, and add a lemma for each verdict. With
    /// --strict, exit 1 if one is false, and else 3 if one about processes gets no lemma
    #[arg(long)]
    assertions: bool,
    #[command(flatten)]
    limit: ProofLimit,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    claims: Claims,
    #[command(flatten)]
    threads: Threads,
}

/// One of the file's assertions, decided.
struct Decided {
    text: String,
    truth: Truth,
    is_boolean: bool,
    /// Or why it gets no lemma.
    certificate: Result<Certificate, String>,
}

/// The exit code of `assert --prove`, if Coq accepts every lemma.
fn as_if_proved(decided: &[Decided]) -> Exit {
    let is_settled =
        |one: &Decided| one.truth == Truth::True && (one.is_boolean || one.certificate.is_ok());
    if decided.iter().any(|one| one.truth == Truth::False) {
        Exit::Refuted
    } else if decided.iter().all(is_settled) {
        Exit::Done
    } else {
        Exit::Unknown
    }
}

impl Export {
    fn decide(
        &self,
        script: &mut Script,
        deadline: Option<Instant>,
    ) -> Result<Vec<Decided>, Failure> {
        let (reading, mut decided) = (self.claims.model.reading(), Vec::new());
        let limits = reading.options(deadline);
        for assertion in script.assertions(&[], &limits)? {
            progress::doing(&assertion.text);
            let mut options = assertion::Options {
                limits: limits.limits.clone(),
                termination: limits.termination,
                ..Default::default()
            };
            options.bounds.max_memory = limits.max_memory;
            if let Some(deadline) = deadline {
                options.bounds.timeout = Some(deadline.saturating_duration_since(Instant::now()));
            }
            let checked = check(script, &assertion, &options);
            reading.warn(&Vec::from_iter(
                checked.warnings.iter().chain(&checked.error).cloned(),
            ))?;
            decided.push(Decided {
                certificate: self.limit.certificate(&assertion, &checked, deadline),
                truth: checked.decision.truth,
                is_boolean: matches!(assertion.form, Form::Boolean(_)),
                text: assertion.text,
            });
        }
        Ok(decided)
    }

    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        self.threads.apply()?;
        if self.assertions && self.to != Language::Coq {
            return Err(Failure::usage("--assertions needs --to coq"));
        }
        let deadline = self.timeout.deadline();
        let mut loaded = self.claims.model.load(Wanted::All, deadline)?;
        let mut decided: Vec<Decided> = Vec::new();
        match self.assertions {
            true => decided = self.decide(&mut loaded.script, deadline)?,
            false => loaded.note_assertions(),
        }
        // What only Coq proves is still stated in Lean.
        let (mut goals, skipped) = self.claims.goals(loaded, Language::Coq)?;
        let exit = match self.claims.model.reading().is_strict() {
            true => as_if_proved(&decided),
            false => Exit::Done,
        };
        let mut findings = String::new();
        for one in decided {
            let text = &one.text;
            if one.truth == Truth::False {
                findings += &format!("refuted: assert {text}\n");
            }
            match one.certificate {
                Ok(certificate) => Goal::add_assertion(&mut goals, certificate),
                Err(reason) => {
                    let verdict = match one.truth {
                        Truth::True => ", which holds",
                        Truth::False => ", which is false",
                        Truth::Unknown(_) => "",
                    };
                    let omission = format!("assert {text}{verdict}: {reason}");
                    findings += &format!("left out: {omission}\n");
                    goals[0].left_out.push(omission);
                }
            }
        }
        for Skipped { process, reason } in skipped {
            findings += &format!("skipped: {process}\n");
            goals[0].left_out.push(format!("{process}: {reason}"));
        }
        progress::doing("translating");
        let exported = export::export(&goals, self.to, &self.output, deadline)?;
        note_kept(&exported.kept);
        let mut text = String::new();
        for (goal, inclusions) in goals.iter().zip(exported.obligations) {
            text += &format!("{} ({})\n", goal.name, goal.variant);
            for (obligation, inclusion) in goal.obligations.iter().zip(inclusions) {
                let status = match inclusion {
                    Inclusion::WithProof => "with a proof".to_owned(),
                    Inclusion::StatedOnly => "stated only".to_owned(),
                    Inclusion::LeftOut(reason) => format!("left out: {reason}"),
                };
                text += &format!("  {:30}  {status}\n", obligation.name());
            }
            for lemma in goal.assertion_lemmas() {
                text += &format!("  {lemma:30}  with a proof\n");
            }
        }
        text += &findings;
        let closing = match self.to {
            Language::Coq => "Run `make` there to have Coq check it.".to_owned(),
            Language::Lean => format!(
                "Run `lake build` there to have Lean check it.\n{}",
                lean::TESTED_ON
            ),
        };
        let folder = self.output.display();
        output::print(format_args!("{text}Wrote {folder}. {closing}\n"))?;
        Ok(exit)
    }
}
