//! Finds Lean, and runs it on one file, with neither Lake nor the user's own packages.

mod decide;
mod elan;

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::backend::Backend;
use super::process::{self, Environment};
use super::program::{ask, locate, shortened, version};
use super::workshop::Workshop;
use super::{Fault, Settings};
use crate::export::{Goal, Language, ProjectFile, lean, library};

const ADVICE: &str = "Install Lean 4.35.0: get elan from https://lean-lang.org/install, then run \
    `elan toolchain install leanprover/lean4:v4.35.0`. If it is installed, name its lean with \
    --lean or CSP2CCS_LEAN.";

/// One thread, since files are checked in parallel, with a gigabyte of stack for deep terms.
const FLAGS: [&str; 2] = ["--threads=1", "--tstack=1048576"];
/// The compiled libraries that every release of Lean comes with.
const RELEASED_LIBRARIES: [&str; 3] = ["Init.olean", "Std.olean", "Lean.olean"];

pub(super) struct Lean {
    program: PathBuf,
    environment: Environment,
    identity: String,
    description: String,
}

/// The first error in what Lean printed, and all after it.
fn complaint(printed: &str) -> Option<String> {
    let error = printed.find(": error")?;
    let line = printed[..error].rfind('\n').map_or(0, |end| end + 1);
    Some(shortened(printed[line..].trim()))
}

fn describe(program: &Path, version: &str, libraries: &Path) -> String {
    let mut text = format!("Running {}, without Lake: {version}.\n", program.display());
    if !(RELEASED_LIBRARIES.iter()).all(|name| libraries.join(name).is_file()) {
        text += "This is not a whole release of Lean: its library is partial, so its Init may have \
                 been adapted.\n";
    }
    text + lean::TESTED_ON
}

impl Lean {
    /// The program that `settings` name, or else `lean` on the path.
    pub(super) fn find(settings: &Settings) -> Result<Self, Fault> {
        let missing = |cause: String| Fault::Missing(Language::Lean, format!("{cause}\n{ADVICE}"));
        let program = match &settings.lean {
            Some(name) => locate(name).ok_or(format!("{} is not a program.", name.display())),
            None => locate(Path::new("lean")).ok_or("lean is not on the PATH.".to_owned()),
        };
        let program = program.map_err(missing)?;
        let mut environment: Environment =
            vec![("LEAN_PATH", Some(".".into())), ("LEAN_SRC_PATH", None)];
        let toolchain = elan::toolchain(&program, settings.deadline)?.map_err(missing)?;
        environment.extend(toolchain.map(|name| (elan::CHOICE, Some(name.into()))));
        let ask = |question: &str| ask(&program, &[question], &environment, settings.deadline);
        let is_lean_4 = |text: &str| text.starts_with("Lean (version 4.");
        let version = version(
            &program,
            "Lean 4",
            is_lean_4,
            &environment,
            settings.deadline,
        )?;
        let version = version.map_err(missing)?;
        let libraries = PathBuf::from(ask("--print-libdir")?.unwrap_or_default().trim());
        // Lean does not notice if a compiled file was made against another Init.
        let init = libraries.join(RELEASED_LIBRARIES[0]).metadata();
        let init = init.ok().map(|file| (file.len(), file.modified().ok()));
        Ok(Self {
            identity: format!("{version}{FLAGS:?}\n{libraries:?}\n{init:?}"),
            description: describe(&program, version.trim(), &libraries),
            program,
            environment,
        })
    }
}

impl Backend for Lean {
    fn language(&self) -> Language {
        Language::Lean
    }

    fn identity(&self) -> &str {
        &self.identity
    }

    fn description(&self) -> Option<&str> {
        Some(&self.description)
    }

    fn library(&self) -> Vec<ProjectFile> {
        let mut files = library::lean();
        files.retain(|file| file.path.ends_with(".lean"));
        files
    }

    fn is_library(&self, path: &str) -> bool {
        path.starts_with("Csp2ccs")
    }

    fn imports(&self, files: &[ProjectFile]) -> Vec<Vec<usize>> {
        lean::imports(files)
    }

    fn object(&self, path: &str) -> String {
        format!("{}.olean", path.trim_end_matches(".lean"))
    }

    fn compile(&self, folder: &Path, path: &str, limit: Duration) -> Result<String, Fault> {
        let object = self.object(path);
        let arguments = [&FLAGS[..], &["-o", &object, path]].concat();
        let run = process::run(&self.program, &arguments, &self.environment, folder, limit)?;
        let run = run.ok_or(Fault::OutOfTime)?;
        let (prover, path) = (Language::Lean, path.to_owned());
        match (run.status.code(), complaint(&run.stdout)) {
            (Some(0), None) => Ok(run.stdout),
            (Some(0 | 1), Some(message)) => Err(Fault::Rejected {
                prover,
                path,
                message,
            }),
            _ => Err(Fault::Crashed {
                prover,
                path,
                message: format!("{}\n{}", run.status, shortened(run.stderr.trim()))
                    .trim_end()
                    .to_owned(),
            }),
        }
    }

    fn blames_an_object(&self, message: &str) -> bool {
        ["incompatible header", "invalid header"]
            .iter()
            .any(|sign| message.contains(sign))
    }

    fn decide(&self, goals: &[Goal], workshop: &Workshop) -> Vec<Vec<Result<(), Fault>>> {
        decide::decide(goals, self.library(), workshop)
    }
}
