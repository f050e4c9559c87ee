//! `export`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{Claims, note_kept};
use crate::cli::options::Timeout;
use crate::cli::{Exit, Failure, output, progress};
use crate::export::{self, Inclusion, Language, lean};

/// Write the obligations as a Coq or Lean project that builds alone
#[derive(Args)]
#[command(after_help = "\
Without --property, every property that has a theorem in Coq is exported.

Examples:
  csp2ccs export model.csp --to coq -o proofs && make -C proofs
  csp2ccs export model.csp --to lean -o lean-proofs")]
pub(in crate::cli) struct Export {
    /// The prover
    #[arg(long)]
    to: Language,
    /// The project's folder. Files that you added or edited there are never touched
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    claims: Claims,
}

impl Export {
    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        let deadline = self.timeout.deadline();
        // What only Coq proves is still stated in Lean.
        let (goals, skipped) = self
            .claims
            .goals(self.claims.load(deadline)?, Language::Coq)?;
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
        }
        for skipped in skipped {
            text += &format!("skipped: {}\n", skipped.process);
        }
        let closing = match self.to {
            Language::Coq => "Run `make` there to have Coq check it.".to_owned(),
            Language::Lean => format!(
                "Run `lake build` there to have Lean check it.\n{}",
                lean::TESTED_ON
            ),
        };
        let folder = self.output.display();
        output::print(format_args!("{text}Wrote {folder}. {closing}\n"))?;
        Ok(Exit::Done)
    }
}
