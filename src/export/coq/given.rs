//! `Print Assumptions` in two parts.
//!
//! It needs seconds to walk through the library's proofs. So it is asked of the theorems in a file
//! that can be cached, and of a model's lemmas with those theorems as hypotheses.

use std::collections::BTreeSet;

use super::print::gather;
use crate::export::ProjectFile;
use crate::export::obligation::Theorem;

/// Asks what `theorems` of the library's `module` rest on.
pub(super) fn audit(module: &str, theorems: impl IntoIterator<Item = String>) -> ProjectFile {
    let all = gather("all_theorems", &Vec::from_iter(theorems));
    ProjectFile::new(
        format!("theories/{module}Audit.v"),
        format!("From Csp2ccs Require Import {module}.\n{all}\nPrint Assumptions all_theorems.\n"),
    )
}

/// `proofs`, in which a hypothesis of the same name and type hides each of `theorems`, and the
/// question what else they rest on. They must use every one, and define `all` as a `statement`.
pub(super) fn with_hypotheses(
    theorems: &BTreeSet<Theorem>,
    proofs: &str,
    all: &str,
    statement: &str,
) -> String {
    let (mut hypotheses, mut arguments) = (String::new(), String::new());
    for Theorem { module, name } in theorems {
        let theorem = format!("Csp2ccs.{module}.{name}");
        hypotheses +=
            &format!("Hypothesis {name} : ltac:(let T := type of {theorem} in exact T).\n");
        arguments += &format!(" {theorem}");
    }
    // Coq confirms that the theorems discharge every hypothesis, and leave the statement.
    format!(
        "\nSection Given.\n{hypotheses}{proofs}End Given.\n\n\
         Definition discharged :\n  {statement} :=\n  {all}{arguments}.\nPrint Assumptions {all}.\n"
    )
}
