//! `prove`, `export` and `library`.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum, ValueHint};

use super::model::{Model, Skipped};
use super::options::{Properties, Rename, Translation, seconds};
use super::progress::Meter;
use super::report::{Row, Style, Verdict};
use super::{Exit, Failure, output};
use crate::export::obligation::{Obligation, Subject, has_theorem};
use crate::export::{coq, folder, lean};
use crate::prover::{self, Answer, Fault, Settings};

/// What is to be proved.
#[derive(Args)]
struct Claims {
    #[command(flatten)]
    translation: Translation,
    #[command(flatten)]
    properties: Properties,
    #[command(flatten)]
    rename: Rename,
    #[command(flatten)]
    model: Model,
}

impl Claims {
    fn subjects(&self) -> Result<(Vec<Subject>, Vec<Skipped>), Failure> {
        let loaded = self.model.load_all()?;
        let renamings = self.rename.for_each(&loaded.processes)?;
        let variant = self.translation.variant;
        let mut obligations: Vec<Obligation> = Vec::new();
        for coordinator in self.translation.coordinators() {
            let usual = |property| has_theorem(property, variant, coordinator);
            let chosen = self.properties.chosen(coordinator, usual).into_iter();
            obligations.extend(chosen.map(|property| Obligation {
                coordinator,
                property,
            }));
        }
        let origin = match self.model.file.file_name() {
            Some(name) if name != "-" => name.to_string_lossy(),
            _ => "standard input".into(),
        };
        let pairs = loaded.processes.into_iter().zip(renamings);
        let subjects = pairs.map(|(process, renaming)| Subject {
            name: process.name,
            origin: origin.to_string(),
            source: process.term,
            variant,
            renaming,
            obligations: obligations.clone(),
        });
        Ok((subjects.collect(), loaded.skipped))
    }
}

/// How Coq is run.
#[derive(Args)]
struct Coq {
    /// The coqc or rocq to run [default: the one on the PATH]
    #[arg(long, env = "CSP2CCS_COQ", value_name = "PROGRAM", value_hint = ValueHint::ExecutablePath)]
    coq: Option<PathBuf>,
    /// Stop Coq after this long in all [default: 1800 for each file]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// How many files Coq checks at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

impl Coq {
    fn settings(self, reuse: bool) -> Settings {
        let cores = || thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        Settings {
            coq: self.coq,
            deadline: self.timeout.map(|limit| Instant::now() + limit),
            jobs: self.jobs.unwrap_or_else(cores),
            reuse,
        }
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

/// Have Coq prove the properties of a process's translation
#[derive(Args)]
#[command(after_help = "\
Without --property, every property that has a theorem is proved.

Examples:
  csp2ccs prove model.csp
  csp2ccs prove model.csp -p 'PHILS(30)' --property lock-unique --json
  csp2ccs prove model.csp --property name-invariant --rename coin=token")]
pub(super) struct Prove {
    #[command(flatten)]
    style: Style,
    /// Cache Coq's answers, and skip each file that it has accepted word for word before
    #[arg(long)]
    reuse: bool,
    #[command(flatten)]
    coq: Coq,
    #[command(flatten)]
    claims: Claims,
}

impl Prove {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let settings = self.coq.settings(self.reuse);
        let (subjects, skipped) = self.claims.subjects()?;
        let answers = prover::prove(&subjects, &settings, &Meter::new())?;
        let (mut rows, mut faults) = (Vec::<Row>::new(), Vec::<Fault>::new());
        for (subject, answers) in subjects.iter().zip(answers) {
            for (obligation, answer) in subject.obligations.iter().zip(answers) {
                let verdict = match answer {
                    Answer::Proved => Verdict::Proved,
                    Answer::NoTheorem(reason) => Verdict::Unknown { reason },
                    Answer::Failed(fault) => {
                        let reason = fault.to_string().lines().take(1).collect();
                        if fault != Fault::OutOfTime && !faults.contains(&fault) {
                            faults.push(fault);
                        }
                        Verdict::Unknown { reason }
                    }
                };
                rows.push(Row {
                    process: subject.name.clone(),
                    variant: subject.variant,
                    coordinator: obligation.coordinator,
                    property: obligation.property,
                    verdict,
                    details: serde_json::Map::new(),
                });
            }
        }
        let exit = self.style.report(&rows, &skipped)?;
        Ok(faults
            .into_iter()
            .fold(exit, |_, fault| Failure::from(fault).report()))
    }
}

fn write_folder(folder: &Path, files: &[(&str, &[u8])]) -> Result<(), Failure> {
    for kept in folder::write(folder, files).map_err(Failure::usage)? {
        let kept = kept.display();
        output::note(format_args!(
            "{kept} is not part of this export, but was edited: it is kept."
        ));
    }
    Ok(())
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    /// Every obligation that has a theorem is proved; builds with make
    Coq,
    /// encoder-agrees and name-invariant have proofs, the others are stated; builds with lake build
    Lean,
}

/// Write the obligations as a Coq or Lean project that builds alone
#[derive(Args)]
#[command(after_help = "\
Without --property, every property that has a theorem in Coq is exported.

Examples:
  csp2ccs export model.csp --to coq -o proofs && make -C proofs
  csp2ccs export model.csp --to lean -o lean-proofs")]
pub(super) struct Export {
    /// The prover
    #[arg(long)]
    to: Language,
    /// The project's folder. Files that you added or edited there are never touched
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    #[command(flatten)]
    claims: Claims,
}

impl Export {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let (subjects, _) = self.claims.subjects()?;
        let (files, closing) = match self.to {
            Language::Coq => (
                coq::project(&subjects),
                "Run `make` there to have Coq check it.",
            ),
            Language::Lean => (lean::project(&subjects), lean::CAVEAT),
        };
        let contents = files
            .iter()
            .map(|file| (file.path.as_str(), file.text.as_bytes()));
        write_folder(&self.output, &Vec::from_iter(contents))?;
        let mut text = String::new();
        for subject in &subjects {
            text += &format!("{} ({})\n", subject.name, subject.variant);
            for &obligation in &subject.obligations {
                let has_proof = match self.to {
                    Language::Coq => subject.unproved(obligation).is_none(),
                    Language::Lean => lean::has_proof(obligation.property),
                };
                let status = match subject.unstated(obligation) {
                    Some(reason) => format!("left out: {reason}"),
                    None if has_proof => "with a proof".to_owned(),
                    None => "stated only".to_owned(),
                };
                text += &format!("  {:30}  {status}\n", obligation.name());
            }
        }
        output::print(format_args!(
            "{text}Wrote {}. {closing}\n",
            self.output.display()
        ))?;
        Ok(Exit::Done)
    }
}

/// Compile the whole Coq library into the cache, ahead of its first use
#[derive(Args)]
#[command(after_help = "\
Examples:
  csp2ccs library
  csp2ccs library -o lib && coqtop -Q lib/theories Csp2ccs")]
pub(super) struct Library {
    /// Also write the sources and the compiled files to DIR/theories
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    coq: Coq,
}

impl Library {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        let library = prover::compile_library(&self.coq.settings(false), &Meter::new())?;
        if let Some(folder) = &self.output {
            let objects = Vec::from_iter(library.iter().map(|(file, _)| format!("{}o", file.path)));
            let both = library
                .iter()
                .zip(&objects)
                .flat_map(|((file, object), path)| {
                    [
                        (file.path.as_str(), file.text.as_bytes()),
                        (path.as_str(), object.as_slice()),
                    ]
                });
            write_folder(folder, &Vec::from_iter(both))?;
        }
        output::print(format_args!(
            "Coq accepted all {} files of the library.\n",
            library.len()
        ))?;
        Ok(Exit::Done)
    }
}
