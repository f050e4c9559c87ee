//! Lemmas that are instances of the library's theorems about checkers.

use super::print::gather;
use crate::export::obligation::Theorem;
use crate::export::syntax::{first_free, identifier_part, inert, wrapped};

pub(super) struct Lemma {
    /// What a reader is told before it. A user's text in it is inert.
    pub comment: Option<String>,
    pub name: String,
    pub statement: String,
    pub theorem: Theorem,
    pub tactics: Vec<String>,
}

/// For each assertion, by its text and its truth, the name of its lemma.
pub(super) fn lemma_names<'a>(assertions: impl Iterator<Item = (&'a str, bool)>) -> Vec<String> {
    let mut taken: std::collections::HashSet<String> = Default::default();
    let name = |(text, is_true): (&str, bool)| {
        let verb = if is_true { "assert" } else { "refuted" };
        let stem = format!("{verb}_{}", identifier_part(text));
        first_free(&stem, |name| taken.insert(name.to_owned()))
    };
    assertions.map(name).collect()
}

pub(super) fn quoted(text: &str, is_true: bool) -> String {
    let verdict = if is_true { "" } else { "\n    This is false." };
    format!("assert {}{verdict}", inert(text))
}

/// `lemmas` with their proofs, and `all`, which mentions each.
pub(super) fn proofs(lemmas: &[Lemma], all: &str) -> String {
    let mut text = String::new();
    for lemma in lemmas {
        text.extend(
            lemma
                .comment
                .iter()
                .map(|comment| format!("\n(** {comment} *)")),
        );
        let (statement, tactics) = (wrapped(&lemma.statement), lemma.tactics.join(".\n  "));
        text += &format!(
            "\nLemma {} :\n  {statement}.\nProof.\n  {tactics}.\nQed.\n",
            lemma.name
        );
    }
    let names = Vec::from_iter(lemmas.iter().map(|lemma| lemma.name.clone()));
    format!("{text}\n{}\n", gather(all, &names))
}

/// `lemmas` with their theorems as hypotheses, and the question what else they rest on.
pub(super) fn conditional(lemmas: &[Lemma]) -> String {
    let theorems = lemmas.iter().map(|lemma| lemma.theorem.clone()).collect();
    let statements = lemmas.iter().map(|lemma| format!("({})", lemma.statement));
    let statement = format!("({})%type", Vec::from_iter(statements).join(" *\n  "));
    let all = "all_assertions";
    super::given::with_hypotheses(&theorems, &proofs(lemmas, all), all, &statement)
}
