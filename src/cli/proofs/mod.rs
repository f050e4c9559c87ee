//! The commands that have to do with a prover, and the options that they share.

mod certify;
mod export;
mod library;
mod lowering;
mod prove;
#[cfg(test)]
mod tests;

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Once;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};

use super::model::{LoadedModel, ModelArguments, SkippedProcess};
use super::options::{Provable, Rename, SizeLimit, Translation, seconds};
use super::{Exit, Failure, output, progress};
use crate::cspm::{self, Wanted};
use crate::export::{Goal, Language, Obligation, lean};
use crate::property::Claim;
use crate::prover::{Fault, Listener, Settings};
pub(super) use certify::{Certifier, Certifying, ProofStatus};
pub(super) use export::Export;
pub(super) use library::{CacheCommand, LibraryCommand};
use lowering::Asked;
pub(super) use prove::Prove;

/// What is to be proved.
#[derive(Args)]
struct Claims {
    #[command(flatten)]
    translation: Translation,
    /// A property; may be repeated [default: see above]
    #[arg(long = "property", value_name = "NAME")]
    properties: Vec<Provable>,
    #[command(flatten)]
    rename: Rename,
    #[command(flatten)]
    size: SizeLimit,
    #[command(flatten)]
    model: ModelArguments,
}

impl Claims {
    /// Those asked for, or else those that `prover` has a theorem for.
    fn obligations(&self, prover: Language) -> Vec<Obligation> {
        let mut obligations: Vec<Obligation> = Vec::new();
        for coordinator in self.translation.coordinators() {
            let obligation = |claim: Claim| Obligation::new(coordinator, claim);
            let usual = |claim: Claim| {
                obligation(claim).has_theorem(self.translation.variant)
                    && (prover != Language::Lean || lean::has_proof(claim))
            };
            let is_wanted = |&claim: &Claim| match &self.properties[..] {
                [] => claim.is_claimed_for(coordinator) && usual(claim),
                named => named.contains(&Provable::Claim(claim)),
            };
            obligations.extend(Claim::all().filter(is_wanted).map(obligation));
        }
        obligations
    }

    /// A core term needs no lowering, and only Coq has full CSP.
    fn lowering(&self, is_core: bool, prover: Language) -> Asked {
        match &self.properties[..] {
            named if named.contains(&Provable::LoweringAgrees) => Asked::ByName,
            [] if !is_core && prover == Language::Coq => Asked::WhereQuick,
            _ => Asked::No,
        }
    }

    fn origin(&self) -> String {
        match self.model.file.file_name() {
            Some(name) if name != "-" => name.to_string_lossy().into_owned(),
            _ => "standard input".to_owned(),
        }
    }

    fn load(&self, deadline: Option<Instant>) -> Result<LoadedModel, cspm::Error> {
        let loaded = self.model.load(Wanted::All, deadline)?;
        loaded.note_assertions();
        Ok(loaded)
    }

    fn goals(
        &self,
        loaded: LoadedModel,
        prover: Language,
    ) -> Result<(Vec<Goal>, Vec<SkippedProcess>), Failure> {
        let renamings = self.rename.for_each(&loaded.processes)?;
        let (variant, obligations) = (self.translation.variant, self.obligations(prover));
        let pairs = loaded.processes.into_iter().zip(renamings);
        let goals = pairs.map(|(process, renaming)| Goal {
            name: process.name,
            origin: self.origin(),
            source: process.term,
            components: process.components,
            variant,
            renaming,
            obligations: obligations.clone(),
            assertions: Vec::new(),
            left_out: Vec::new(),
            agreement: None,
            max_translation_size: self.size.max_translation_size,
        });
        Ok((goals.collect(), loaded.skipped))
    }
}

/// How the prover is run.
#[derive(Args)]
struct Running {
    /// The coqc or rocq to run [default: the one on the PATH]
    #[arg(long, env = "CSP2CCS_COQ", value_name = "PROGRAM", value_hint = ValueHint::ExecutablePath)]
    coq: Option<PathBuf>,
    /// Stop after this long in all [default: 1800 for each file that the prover checks]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// How many files the prover checks at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

impl Running {
    /// Settings whose time starts now.
    fn settings(&self) -> Settings {
        let usual = Settings::default();
        Settings {
            coq: self.coq.clone(),
            deadline: self.timeout.map(|limit| Instant::now() + limit),
            jobs: self.jobs.unwrap_or(usual.jobs),
            ..usual
        }
    }
}

/// Which prover is run, for the commands that can use either.
#[derive(Args)]
struct EitherProver {
    /// The prover
    #[arg(long, default_value = "coq")]
    prover: Language,
    /// The lean to run with --prover lean [default: the one on the PATH]
    #[arg(long, env = "CSP2CCS_LEAN", value_name = "PROGRAM", value_hint = ValueHint::ExecutablePath)]
    lean: Option<PathBuf>,
    #[command(flatten)]
    running: Running,
}

impl EitherProver {
    /// Settings whose time starts now.
    fn settings(&self) -> Settings {
        Settings {
            prover: self.prover,
            lean: self.lean.clone(),
            ..self.running.settings()
        }
    }
}

/// Says what the prover is working on. Without a terminal, each file of the library gets a line.
struct Commentary(Once);

impl Commentary {
    fn new() -> Self {
        Self(Once::new())
    }
}

impl Listener for Commentary {
    fn found(&self, _prover: Language, description: &str) {
        output::note(format_args!("{description}"));
    }

    fn compiling(&self, prover: Language, path: &str, is_library: bool) {
        progress::doing(format_args!("{prover} is checking {path}"));
        if !is_library {
            return;
        }
        self.0.call_once(|| {
            output::note(format_args!(
                "Compiling the {prover} library. Later runs take it from the cache."
            ));
        });
        if !progress::is_drawn() {
            output::note(format_args!("  {path}"));
        }
    }

    fn warn(&self, message: &str) {
        output::note(format_args!("warning: {message}"));
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::OutOfTime => Failure::new(Exit::Unknown, fault),
            _ => Failure::new(Exit::Prover, fault),
        }
    }
}

impl From<crate::export::Error> for Failure {
    fn from(error: crate::export::Error) -> Self {
        use crate::export::Error::{OutOfTime, TooLarge};
        match error {
            OutOfTime | TooLarge(_) => Failure::new(Exit::Unknown, error),
            _ => Failure::usage(error),
        }
    }
}

fn note_kept(kept: &[PathBuf]) {
    for path in kept {
        let path = path.display();
        output::note(format_args!(
            "{path} is not part of this export, but was edited: it is kept."
        ));
    }
}
