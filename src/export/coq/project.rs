//! A Coq project that builds with `make`.

use super::assertions::AssertionFiles;
use super::contents::Contents;
use super::print::{Printer, gather};
use super::{SYNTAX, components, written};
use crate::encoding::Coordinator;
use crate::export::library::{COQ_FLAGS, ROOTS, logical_name, with_coq_library};
use crate::export::module::{ProofKind, folders, modules};
use crate::export::syntax::wrapped;
use crate::export::{AsWritten, Goal, Obligation, ProjectFile, SIGNATURE, STAMP};
use crate::property::Claim;

/// `make` fails unless this file's answer is that there are no assumptions.
const AUDIT: &str = ".audit/Assumptions.v";

/// The Coq files of one goal.
struct GoalFiles {
    files: Vec<ProjectFile>,
    /// The full name of each lemma in them.
    lemmas: Vec<String>,
}

/// For each translation with a claim about locks, the lemma that makes that claim's syntactic
/// match enough, with its name.
fn lock_inputs(goal: &Goal) -> impl Iterator<Item = (String, String)> {
    let is_about_locks = |&coordinator: &Coordinator| {
        let claims = [Claim::LockUnique, Claim::LockExclusive, Claim::LockFinal];
        let mut asked = claims
            .into_iter()
            .map(|claim| Obligation::new(coordinator, claim));
        asked.any(|obligation| goal.obligations.contains(&obligation))
    };
    Coordinator::ALL.into_iter().filter(is_about_locks).map(|co| {
        let name = format!("{co}_lock_inputs_answer");
        let lemma = format!(
            "\n(** Each input on a lock is a [yes] or a [no], so the lock claims overlook none. *)\n\
             Lemma {name} : lock_inputs_answer {co}_translation.\nProof.\n  \
             rewrite {co}_translation_is_encoding.\n  \
             apply encoding_lock_inputs_answer, source_is_closed.\nQed.\n"
        );
        (name, lemma)
    })
}

fn process(goal: &Goal, folder: &str) -> GoalFiles {
    let (terms, obligations) = modules(&SYNTAX, goal);
    let (mut files, mut lemmas): (Vec<ProjectFile>, Vec<String>) = (Vec::new(), Vec::new());
    for module in terms.iter().chain([&obligations]) {
        let printer = Printer {
            goal,
            folder,
            module,
        };
        let asked = printer
            .lemmas()
            .filter(|l| matches!(l.1, ProofKind::Asked(_)));
        let mut ending = match &Vec::from_iter(asked.map(|lemma| lemma.0.to_owned()))[..] {
            [] => String::new(),
            asked => format!("\n{}\n", gather("all_obligations", asked)),
        };
        let mut companions: Vec<String> = Vec::new();
        if module.name == obligations.name {
            for (name, lemma) in lock_inputs(goal) {
                ending += &lemma;
                companions.push(name);
            }
        }
        let file = printer.file(&ending);
        let prefix = logical_name(&file.path);
        let names = printer
            .lemmas()
            .map(|lemma| lemma.0.to_owned())
            .chain(companions);
        lemmas.extend(names.map(|name| format!("{prefix}.{name}")));
        files.push(file);
    }
    GoalFiles { files, lemmas }
}

/// The file with the obligations of `goals[place]`, as an export has it.
pub(crate) fn obligations(goals: &[Goal], place: usize) -> ProjectFile {
    let mut files = process(&goals[place], &folders(goals)[place]).files;
    files.swap_remove(files.len() - 1)
}

/// What is only there for people gives way to a file of the user's that has its path.
fn is_free(file: &ProjectFile, users: &[ProjectFile]) -> bool {
    let is_ours = |theirs: &ProjectFile| theirs.text.contains(SIGNATURE);
    (users.iter()).all(|theirs| theirs.path != file.path || is_ours(theirs))
}

fn with_components(
    mut process: GoalFiles,
    components: ProjectFile,
    users: &[ProjectFile],
) -> GoalFiles {
    if is_free(&components, users) {
        let module = logical_name(&components.path);
        process
            .lemmas
            .push(format!("{module}.{}", components::LEMMA));
        process.files.push(components);
    }
    process
}

fn with_assertions(mut process: GoalFiles, goal: &Goal, folder: &str) -> GoalFiles {
    if !goal.assertions.is_empty() {
        let sheaf = AssertionFiles::new(goal, &goal.assertions, folder);
        let file = sheaf.file(folder);
        let module = logical_name(&file.path);
        let names = sheaf
            .lemmas
            .iter()
            .map(|lemma| format!("{module}.{}", lemma.name));
        process.lemmas.extend(names);
        process.files.push(file);
    }
    process
}

fn audit(processes: &[GoalFiles]) -> ProjectFile {
    let mut text = format!("(** {STAMP}. What the generated lemmas rest on. *)\n");
    let mut groups: Vec<String> = Vec::new();
    for process in processes {
        for file in &process.files {
            text += &format!("Require {}.\n", logical_name(&file.path));
        }
        let group = format!("lemmas_{}", groups.len() + 1);
        text += &format!("{}\n\n", gather(&group, &process.lemmas));
        groups.push(group);
    }
    let all = gather("all_lemmas", &groups);
    ProjectFile::new(
        AUDIT,
        format!("{text}{all}\nPrint Assumptions all_lemmas.\n"),
    )
}

fn makefile(contents: &Contents, generated: &[ProjectFile]) -> ProjectFile {
    let paths = Vec::from_iter(generated.iter().map(|file| file.path.as_str()));
    let paths = wrapped(format_args!("GENERATED := {}", paths.join(" ")));
    let facts = format!(
        "FLAGS := {}\nOBLIGATIONS := {}\n{}",
        COQ_FLAGS.join(" "),
        contents.stated(),
        paths.replace('\n', " \\\n"),
    );
    let text = include_str!("project.mk").replace("@FACTS@", &facts);
    ProjectFile::new("Makefile", format!("# {STAMP}.\n{text}"))
}

fn with_agreement(mut process: GoalFiles, goal: &Goal, folder: &str) -> GoalFiles {
    let file = (goal.agreement.as_ref()).and_then(|case| written::agreement(goal, case, folder));
    if let Some(file) = file {
        (process.lemmas).push(format!(
            "{}.{}",
            logical_name(&file.path),
            written::AGREEMENT
        ));
        process.files.push(file);
    }
    process
}

fn as_written(model: &AsWritten) -> Option<GoalFiles> {
    let verdicts = Some(&model.verdicts).filter(|verdicts| !verdicts.is_empty())?;
    let files = written::assertions(&model.transcript, verdicts, &model.origin);
    let (module, names) = (
        logical_name(&files.last()?.path),
        written::lemma_names(verdicts),
    );
    let lemmas = names
        .iter()
        .map(|name| format!("{module}.{name}"))
        .collect();
    Some(GoalFiles { files, lemmas })
}

/// The project, with as much of the library as it and the `users` files beside it import.
pub(in crate::export) fn project(
    goals: &[Goal],
    model: &AsWritten,
    users: &[ProjectFile],
) -> Vec<ProjectFile> {
    let (mut processes, mut lowered) =
        (Vec::from_iter(as_written(model)), Vec::<ProjectFile>::new());
    for (goal, folder) in goals.iter().zip(folders(goals)) {
        let components = components::file(goal, &folder);
        let process = with_components(process(goal, &folder), components, users);
        let process = with_agreement(process, goal, &folder);
        processes.push(with_assertions(process, goal, &folder));
        let text = format!(
            "-- {STAMP}: the core term that `source` is.\n{}\n",
            goal.source.to_cspm().trim_end()
        );
        lowered.push(ProjectFile::new(
            format!("model/{folder}/Lowered.csp"),
            text,
        ));
    }
    let audit = audit(&processes);
    let own = processes.into_iter().flat_map(|process| process.files);
    let mut files = with_coq_library(own.chain(users.iter().cloned()).collect());
    files.truncate(files.len() - users.len());
    let load_path = ROOTS.map(|(folder, name)| format!("-Q {folder} {name}\n"));
    let contents = Contents::new(goals, model);
    let makefile = makefile(&contents, &files);
    let readmes = [crate::export::folder::README, "README.csp2ccs.md"]
        .map(|path| ProjectFile::new(path, contents.readme()));
    files.extend(readmes.into_iter().find(|file| is_free(file, users)));
    files.extend(contents.copies().filter(|file| is_free(file, users)));
    files.extend(lowered.into_iter().filter(|file| is_free(file, users)));
    files.extend([
        makefile,
        audit,
        contents.summary(),
        ProjectFile::new("_CoqProject", load_path.concat()),
    ]);
    files
}
