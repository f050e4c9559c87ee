//! Finds Coq or Rocq, and runs it on one file, apart from the user's own set-up.

mod cases;
mod certify;
mod decide;

use std::env;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::backend::Backend;
use super::process::{self, Environment};
use super::program::{ask, locate, shortened, version};
use super::workshop::Workshop;
use super::{Fault, Settings};
use crate::export::coq::audit_of_cases;
use crate::export::library::{self, COQ_FLAGS, ROOTS};
use crate::export::{Goal, Language, ProjectFile};
pub(crate) use cases::{Docket, Ruling, check_cases};
pub use certify::{Certified, certify};

const ADVICE: &str = "Install Coq 8.16 or later, or Rocq 9: `apt-get install coq` on Debian and \
    Ubuntu, `brew install coq` on macOS, or `opam install coq`. If it is installed, name its coqc \
    or rocq with --coq or CSP2CCS_COQ.";

/// A young heap of 16 MB for Coq's own 256, and rarer major collections: faster on our files.
const COLLECTOR: &str = "s=2M,o=800,i=8M";
/// Folders of other libraries, whose files could hide the standard library's.
const SEARCH_PATHS: [&str; 2] = ["COQPATH", "ROCQPATH"];
/// These say where the installation's own parts are, so they stay.
const INSTALLATION: [&str; 4] = ["COQLIB", "COQCORELIB", "ROCQLIB", "ROCQRUNTIMELIB"];
/// Where an installation holds its standard library, under what it prints for `-where`.
const STANDARD_LIBRARY: [&str; 2] = ["theories/Lists/List.vo", "user-contrib/Stdlib"];

pub(super) struct Coq {
    program: PathBuf,
    /// Those before the file's name.
    arguments: Vec<String>,
    environment: Environment,
    identity: String,
    expects_cases: bool,
}

fn clean_environment() -> Environment {
    let removed = ["CAMLRUNPARAM", "COQ_COLORS", "ROCQ_COLORS"];
    let removed = removed.into_iter().chain(SEARCH_PATHS);
    let mut environment = Environment::from_iter(removed.map(|name| (name, None)));
    environment.push(("OCAMLRUNPARAM", Some(COLLECTOR.into())));
    // Coq loads libraries from `coq` under each of these, and has defaults if they are not set.
    environment.extend(["XDG_DATA_HOME", "XDG_DATA_DIRS"].map(|x| (x, Some("/dev/null".into()))));
    environment
}

/// Rocq's standard library in the user's search path. Nix installs it there and nowhere else.
fn separate_standard_library() -> Option<PathBuf> {
    let paths = Vec::from_iter(SEARCH_PATHS.into_iter().filter_map(env::var_os));
    let mut folders = paths.iter().flat_map(env::split_paths);
    let found = folders.find(|folder| folder.join("Stdlib").is_dir())?;
    std::path::absolute(found.join("Stdlib")).ok()
}

/// The error in what Coq printed, without the warnings before it.
fn complaint(printed: &str) -> String {
    let printed = printed.trim();
    let error = printed.find("\nError").unwrap_or(0);
    shortened(&printed[printed[..error].rfind("File \"").unwrap_or(0)..])
}

impl Coq {
    /// The program that `settings` name, or else `coqc` or `rocq` on the path.
    pub(super) fn find(settings: &Settings) -> Result<Self, Fault> {
        let missing = |cause: String| Fault::Missing(Language::Coq, format!("{cause}\n{ADVICE}"));
        let program = match &settings.coq {
            Some(name) => locate(name).ok_or(format!("{} is not a program.", name.display())),
            None => (locate(Path::new("coqc")).or_else(|| locate(Path::new("rocq"))))
                .ok_or("neither coqc nor rocq is on the PATH.".to_owned()),
        };
        let (program, environment) = (program.map_err(missing)?, clean_environment());
        let ask = |question: &[&str]| ask(&program, question, &environment, settings.deadline);
        let is_coq = |text: &str| text.contains("version");
        let version = version(&program, "Coq", is_coq, &environment, settings.deadline)?;
        let version = version.map_err(missing)?;
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        let command = Vec::from_iter(name.starts_with("rocq").then_some("compile"));
        let roots = ROOTS
            .iter()
            .flat_map(|&(folder, name)| ["-Q", folder, name]);
        let flags = COQ_FLAGS.into_iter().chain(["-noglob"]).chain(roots);
        let mut flags = Vec::from_iter(flags.map(str::to_owned));
        if let Some(separate) = separate_standard_library() {
            let own = ask(&[&command[..], &["-where"]].concat())?.unwrap_or_default();
            let has = |part: &&str| Path::new(own.trim()).join(part).exists();
            if !STANDARD_LIBRARY.iter().any(has) {
                flags.extend(["-Q".into(), separate.display().to_string(), "Stdlib".into()]);
            }
        }
        let places = INSTALLATION.map(env::var_os);
        let identity = format!("{version}{flags:?}\n{places:?}");
        let arguments = command
            .into_iter()
            .map(str::to_owned)
            .chain(flags)
            .collect();
        Ok(Self {
            program,
            arguments,
            environment,
            identity,
            expects_cases: settings.expects_cases,
        })
    }
}

impl Backend for Coq {
    fn language(&self) -> Language {
        Language::Coq
    }

    fn identity(&self) -> &str {
        &self.identity
    }

    fn library(&self) -> Vec<ProjectFile> {
        library::coq()
    }

    fn is_library(&self, path: &str) -> bool {
        path.starts_with("theories/")
    }

    fn imports(&self, files: &[ProjectFile]) -> Vec<Vec<usize>> {
        library::imports(files)
    }

    fn object(&self, path: &str) -> String {
        format!("{path}o")
    }

    fn compile(&self, folder: &Path, path: &str, limit: Duration) -> Result<String, Fault> {
        let arguments = Vec::from_iter(self.arguments.iter().map(String::as_str).chain([path]));
        let run = process::run(&self.program, &arguments, &self.environment, folder, limit)?;
        let run = run.ok_or(Fault::OutOfTime)?;
        let (prover, path, message) = (Language::Coq, path.to_owned(), complaint(&run.stderr));
        match run.status.code() {
            Some(0) => Ok(run.stdout),
            Some(1) if message.contains("Error") => Err(Fault::Rejected {
                prover,
                path,
                message,
            }),
            _ => Err(Fault::Crashed {
                prover,
                path,
                message: format!("{}\n{message}", run.status).trim_end().to_owned(),
            }),
        }
    }

    fn blames_an_object(&self, message: &str) -> bool {
        let message = Vec::from_iter(message.split_whitespace()).join(" ");
        let signs = [
            "inconsistent assumptions",
            "bad version number",
            "bad magic",
            "corrupted",
            "Error when parsing .vo",
        ];
        signs.iter().any(|sign| message.contains(sign))
    }

    fn decide(&self, goals: &[Goal], workshop: &Workshop) -> Vec<Vec<Result<(), Fault>>> {
        let ahead = self.expects_cases.then(audit_of_cases);
        decide::decide(goals, ahead.as_ref(), workshop)
    }
}
