//! The files that `certify` gives to Coq: one for each assertion, so that each has its own
//! time and its own faults.

use super::SYNTAX;
use super::assertions::{AssertionFiles, MODULE, THEOREMS};
use super::given::audit;
use super::lemma::conditional;
use super::print::Printer;
use crate::certificate::Certificate;
use crate::export::module::{folders, modules};
use crate::export::{Goal, ProjectFile};

/// The files of one process.
pub(crate) struct CoreCertificate {
    terms: Vec<ProjectFile>,
    /// For each assertion, its lemmas and `Print Assumptions` of them, which is all that it prints.
    pub(crate) questions: Vec<ProjectFile>,
}

impl CoreCertificate {
    pub(crate) fn files(&self) -> impl Iterator<Item = &ProjectFile> {
        self.terms.iter().chain(&self.questions)
    }
}

/// Asks what the theorems rest on that each question takes as hypotheses.
pub(crate) fn audit_of_assertions() -> ProjectFile {
    audit(MODULE, THEOREMS.map(str::to_owned))
}

fn dossier(goal: &Goal, folder: &str) -> CoreCertificate {
    let question = |(number, certificate): (usize, &Certificate)| {
        let sheaf = AssertionFiles::new(goal, std::slice::from_ref(certificate), folder);
        let proofs = conditional(&sheaf.lemmas);
        ProjectFile::new(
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
    CoreCertificate {
        terms: terms.iter().map(file).collect(),
        questions: (1..).zip(&goal.assertions).map(question).collect(),
    }
}

pub(crate) fn dossiers(goals: &[Goal]) -> Vec<CoreCertificate> {
    let pairs = goals.iter().zip(folders(goals));
    pairs.map(|(goal, folder)| dossier(goal, &folder)).collect()
}
