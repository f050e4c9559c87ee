//! `prove`.

use std::convert::Infallible;
use std::sync::OnceLock;

use clap::Args;

use super::lowering::{Asked, agreements, omission};
use super::{Claims, Commentary, EitherProver};
use crate::certificate::model::{Case, Objection};
use crate::cli::options::Provable;
use crate::cli::report::{Judgement, Style, VerdictRow};
use crate::cli::{Exit, Failure, output, progress};
use crate::cspm;
use crate::export::Obligation;
use crate::prover::{self, Fault, Proof, Ruling, Settings};

/// Have Coq or Lean prove the properties of a process's translation
#[derive(Args)]
#[command(after_help = "\
Without --property, every property that has a theorem in that prover is proved, and with Coq
lowering-agrees where that is quick.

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

/// What Coq made of the lowering of each process.
fn check_agreements(cases: Vec<Result<Case, Objection>>, settings: &Settings) -> Vec<Proof> {
    let proofs = Vec::from_iter(cases.iter().map(|_| OnceLock::<Proof>::new()));
    let tell = |place: usize, ruling: Ruling| {
        proofs[place].get_or_init(|| match ruling {
            Ruling::Accepted => Proof::Accepted,
            Ruling::Partly(fault) | Ruling::Failed(fault) => Proof::Failed(fault),
        });
    };
    let Ok(()) = prover::check_cases(settings, &Commentary::new(), &tell, |docket| {
        for (place, case) in cases.into_iter().enumerate() {
            match case {
                Ok(case) => docket.add(place, case),
                Err(why) => drop(proofs[place].set(Proof::NotAttempted(why.reason().to_owned()))),
            }
        }
        Ok::<(), Infallible>(())
    });
    let proof = |proof: OnceLock<Proof>| {
        proof
            .into_inner()
            .unwrap_or(Proof::Failed(Fault::OutOfTime))
    };
    proofs.into_iter().map(proof).collect()
}

impl Prove {
    /// The rows of one process. Those for `agreement` come last with each coordinator.
    fn rows(
        &self,
        process: &str,
        agreement: Option<Judgement>,
        verdicts: &[(Obligation, Judgement)],
    ) -> Vec<VerdictRow> {
        let mut rows: Vec<VerdictRow> = Vec::new();
        for coordinator in self.claims.translation.coordinators() {
            let own = verdicts
                .iter()
                .filter(|(asked, _)| asked.coordinator == coordinator);
            let own = own.map(|(asked, verdict)| (Provable::Claim(asked.property), verdict));
            let last = agreement
                .iter()
                .map(|verdict| (Provable::LoweringAgrees, verdict));
            rows.extend(own.chain(last).map(|(property, verdict)| VerdictRow {
                process: process.to_owned(),
                variant: self.claims.translation.variant,
                coordinator,
                property,
                verdict: verdict.clone(),
                details: serde_json::Map::new(),
            }));
        }
        rows
    }

    /// Everything is unknown, since the time ran out before the model was read.
    fn give_up(&self, reason: &cspm::Error) -> Result<Exit, Failure> {
        let (prover, reason) = (self.running.prover, reason.to_string());
        let unknown = Judgement::Unknown { reason };
        let asked = self.claims.obligations(prover).into_iter();
        let verdicts = Vec::from_iter(asked.map(|obligation| (obligation, unknown.clone())));
        let agreement = (self.claims.lowering(false, prover) == Asked::ByName).then_some(unknown);
        let processes = self.claims.model.requested().into_iter();
        let rows = processes.flat_map(|process| self.rows(process, agreement.clone(), &verdicts));
        self.style.report(&Vec::from_iter(rows), &[])
    }

    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        let mut settings = self.running.settings();
        settings.reuse = self.reuse;
        let loaded = match self.claims.load(settings.deadline) {
            Err(late) if late.is_exhaustion() => return self.give_up(&late),
            loaded => loaded?,
        };
        let asked = self
            .claims
            .lowering(loaded.script.is_core(), settings.prover);
        let options = self.claims.model.reading().options(settings.deadline);
        let cases = agreements(&loaded, asked, settings.prover, &options);
        let (goals, skipped) = self.claims.goals(loaded, settings.prover)?;
        let omissions = goals
            .iter()
            .zip(&cases)
            .map(|(goal, case)| omission(&goal.name, asked, case));
        let omissions = Vec::from_iter(omissions);

        progress::doing("translating");
        settings.expects_cases = cases.iter().any(Result::is_ok);
        let proofs = prover::prove(&goals, &settings, &Commentary::new())?;
        let mut agreements = check_agreements(cases, &settings)
            .into_iter()
            .zip(omissions);
        let (mut rows, mut faults) = (Vec::<VerdictRow>::new(), Vec::<Fault>::new());
        for (goal, proofs) in goals.iter().zip(proofs) {
            let agreement = match agreements.next() {
                Some((_, Some(omission))) => {
                    output::note(format_args!("Not attempted: {omission}."));
                    None
                }
                other => other.map(|(proof, _)| verdict(proof, &mut faults)),
            };
            let verdicts = proofs.into_iter().map(|proof| verdict(proof, &mut faults));
            let verdicts = Vec::from_iter(goal.obligations.iter().copied().zip(verdicts));
            rows.append(&mut self.rows(&goal.name, agreement, &verdicts));
        }
        let exit = self.style.report(&rows, &skipped)?;
        let show = |_, fault: Fault| Failure::from(fault).report();
        Ok(faults.into_iter().fold(exit, show))
    }
}
