//! The files that `certify` gives to Coq: one for each assertion, so that each has its own
//! time and its own faults.

use super::SYNTAX;
use super::assertions::{MODULE, Sheaf, THEOREMS};
use super::given::audit;
use super::lemma::conditional;
use super::print::Printer;
use crate::certificate::Certificate;
use crate::export::module::{folders, modules};
use crate::export::{File, Goal};

/// The files of one process.
pub(crate) struct Dossier {
    terms: Vec<File>,
    /// For each assertion, its lemmas and `Print Assumptions` of them, which is all that it prints.
    pub(crate) questions: Vec<File>,
}

impl Dossier {
    pub(crate) fn files(&self) -> impl Iterator<Item = &File> {
        self.terms.iter().chain(&self.questions)
    }
}

/// Asks what the theorems rest on that each question takes as hypotheses.
pub(crate) fn audit_of_assertions() -> File {
    audit(MODULE, THEOREMS.map(str::to_owned))
}

fn dossier(goal: &Goal, folder: &str) -> Dossier {
    let question = |(number, certificate): (usize, &Certificate)| {
        let sheaf = Sheaf::new(goal, std::slice::from_ref(certificate), folder);
        let proofs = conditional(&sheaf.lemmas);
        File::new(
            format!("model/{folder}/Assertion{number}.v"),
            sheaf.preamble + &proofs,
        )
    };
    let (terms, _) = modules(&SYNTAX, goal);
    let file = |module| {
        Printer {
            goal,
            folder,
            module,
        }
        .file("")
    };
    Dossier {
        terms: terms.iter().map(file).collect(),
        questions: (1..).zip(&goal.assertions).map(question).collect(),
    }
}

pub(crate) fn dossiers(goals: &[Goal]) -> Vec<Dossier> {
    let pairs = goals.iter().zip(folders(goals));
    pairs.map(|(goal, folder)| dossier(goal, &folder)).collect()
}
