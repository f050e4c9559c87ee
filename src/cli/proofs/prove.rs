//! `prove`.

use clap::Args;

use super::{Claims, Commentary, EitherProver};
use crate::cli::report::{Judgement, Row, Style};
use crate::cli::{Exit, Failure, progress};
use crate::cspm;
use crate::export::Obligation;
use crate::prover::{self, Fault, Proof};

/// Have Coq or Lean prove the properties of a process's translation
#[derive(Args)]
#[command(after_help = "\
Without --property, every property that has a theorem in that prover is proved.

Examples:
  csp2ccs prove model.csp
  csp2ccs prove model.csp --prover lean
  csp2ccs prove model.csp -p 'PHILS(30)' --property lock-unique --json
  csp2ccs prove model.csp --property name-invariant --rename coin=token")]
pub(in crate::cli) struct Prove {
    #[command(flatten)]
    style: Style,
    /// Cache the prover's answers, and skip each file that it has accepted word for word before
    #[arg(long)]
    reuse: bool,
    #[command(flatten)]
    running: EitherProver,
    #[command(flatten)]
    claims: Claims,
}

/// The verdict. A fault of the prover's is added to `faults`, to be shown once and in full.
fn verdict(proof: Proof, faults: &mut Vec<Fault>) -> Judgement {
    match proof {
        Proof::Accepted => Judgement::Proved,
        Proof::NotAttempted(reason) => Judgement::Unknown { reason },
        Proof::Failed(fault) => {
            let reason = fault.to_string().lines().take(1).collect();
            if fault != Fault::OutOfTime && !faults.contains(&fault) {
                faults.push(fault);
            }
            Judgement::Unknown { reason }
        }
    }
}

impl Prove {
    fn row(&self, process: &str, obligation: Obligation, verdict: Judgement) -> Row {
        Row {
            process: process.to_owned(),
            variant: self.claims.translation.variant,
            coordinator: obligation.coordinator,
            property: obligation.property,
            verdict,
            details: serde_json::Map::new(),
        }
    }

    /// Everything is unknown, since the time ran out before the model was read.
    fn give_up(&self, reason: &cspm::Error) -> Result<Exit, Failure> {
        let mut rows: Vec<Row> = Vec::new();
        for process in self.claims.model.requested() {
            rows.extend(
                self.claims
                    .obligations(self.running.prover)
                    .into_iter()
                    .map(|obligation| {
                        let reason = reason.to_string();
                        self.row(process, obligation, Judgement::Unknown { reason })
                    }),
            );
        }
        self.style.report(&rows, &[])
    }

    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        let mut settings = self.running.settings();
        settings.reuse = self.reuse;
        let (goals, skipped) = match self.claims.load(settings.deadline) {
            Err(late) if late.is_exhaustion() => return self.give_up(&late),
            loaded => self.claims.goals(loaded?, settings.prover)?,
        };
        progress::doing("translating");
        let proofs = prover::prove(&goals, &settings, &Commentary::new())?;
        let (mut rows, mut faults) = (Vec::<Row>::new(), Vec::<Fault>::new());
        for (goal, proofs) in goals.iter().zip(proofs) {
            for (&obligation, proof) in goal.obligations.iter().zip(proofs) {
                rows.push(self.row(&goal.name, obligation, verdict(proof, &mut faults)));
            }
        }
        let exit = self.style.report(&rows, &skipped)?;
        let show = |_, fault: Fault| Failure::from(fault).report();
        Ok(faults.into_iter().fold(exit, show))
    }
}
