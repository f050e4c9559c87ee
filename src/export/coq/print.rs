//! A module as a Coq file.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};

use crate::export::module::{Item, Module, ProofKind, encoding_lemma};
use crate::export::obligation::{self, Ground, Theorem, theorem};
use crate::export::syntax::wrapped;
use crate::export::{Goal, Obligation, ProjectFile};
use crate::property::Claim;

/// The tactics that derive `obligation` from its theorem.
pub(super) fn instance(obligation: Obligation) -> String {
    let encoding = encoding_lemma("", obligation.coordinator);
    match theorem(obligation.property) {
        None => format!("exact {encoding}."),
        Some(Theorem { name, .. }) if obligation.property == Claim::NameInvariant => format!(
            "rewrite {encoding}. rewrite renamed_{encoding}, renamed_source_is_renaming. \
             apply {name}, sigma_is_injective."
        ),
        Some(Theorem { name, .. }) => {
            format!("rewrite {encoding}. apply {name}, source_is_closed.")
        }
    }
}

/// `Print Assumptions` takes one name, so it is given one that mentions all of `lemmas`.
pub(super) fn gather(name: &str, lemmas: &[String]) -> String {
    wrapped(format_args!(
        "Definition {name} := ({}).",
        lemmas.join(", ")
    ))
}

/// The theorems that the obligations of `goal` are instances of.
pub(super) fn theorems(goal: &Goal) -> BTreeSet<Theorem> {
    let proved = goal.obligations.iter();
    let proved = proved.filter(|&&obligation| goal.unproved(obligation).is_none());
    proved.filter_map(|o| theorem(o.property)).collect()
}

pub(super) struct Printer<'a> {
    /// Says which claims have a proof.
    pub(super) goal: &'a Goal,
    pub(super) folder: &'a str,
    pub(super) module: &'a Module,
}

impl Printer<'_> {
    fn proof(&self, kind: &ProofKind) -> Option<String> {
        Some(match kind {
            ProofKind::InnerLayer => "apply inner_by_computation. evaluate.".to_owned(),
            ProofKind::Encoding(inner) => {
                format!("apply (encoding_by_layers {inner}). reflexivity.")
            }
            ProofKind::Closedness => "apply closed_by_computation. evaluate.".to_owned(),
            ProofKind::Renaming => "evaluate.".to_owned(),
            ProofKind::Injectivity => "apply injective_by_computation. evaluate.".to_owned(),
            ProofKind::Asked(obligation) if self.goal.unproved(*obligation).is_some() => {
                return None;
            }
            ProofKind::Asked(obligation) => instance(*obligation),
        })
    }

    /// The name and kind of each claim that has a proof.
    pub(super) fn lemmas(&self) -> impl Iterator<Item = (&str, &ProofKind)> {
        self.module.items.iter().filter_map(|item| match item {
            Item::Lemma { name, kind, .. } => self.proof(kind).map(|_| (name.as_str(), kind)),
            _ => None,
        })
    }

    fn write_header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "(** {} *)", self.module.summary.replace('\n', "\n    "))?;
        let mut theories = BTreeSet::from(["Obligation"]);
        if self.module.imports.is_empty() {
            writeln!(f, "From Csp2ccs Require Import Obligation.")?;
            return writeln!(f, "Local Open Scope N_scope.\n");
        }
        theories.extend(theorems(self.goal).iter().map(|theorem| theorem.module));
        let mut grounds = self.goal.obligations.iter();
        if grounds.any(|asked| obligation::row(asked.property).ground == Ground::Behaviour) {
            theories.extend(["Spec.Criteria", "Spec.Labelled"]);
        }
        let (theories, imports) = (Vec::from_iter(theories), self.module.imports.join(" "));
        writeln!(f, "From Csp2ccs Require Import {}.", theories.join(" "))?;
        writeln!(f, "From Model.{} Require Import {imports}.", self.folder)
    }

    fn write_item(&self, item: &Item, f: &mut Formatter<'_>) -> fmt::Result {
        let definition = |text: &str| wrapped(format_args!("Definition {text}."));
        match item {
            Item::Definition { comment, text } => {
                writeln!(f, "\n(** {comment} *)\n{}\n", definition(text))
            }
            Item::Part { text, remark: None } => writeln!(f, "{}", definition(text)),
            Item::Part {
                text,
                remark: Some(remark),
            } => writeln!(f, "{} (* {remark} *)", definition(text)),
            Item::Lemma {
                name,
                statement,
                kind,
            } => match self.proof(kind) {
                Some(proof) => {
                    let lemma = wrapped(format_args!("Lemma {name} : {statement}."));
                    let proof = proof.replace(". ", ".\n  ");
                    writeln!(f, "\n{lemma}\nProof.\n  {proof}\nQed.")
                }
                None => {
                    let comment = "Stated only: no theorem of the library covers it.";
                    let text = definition(&format!("{name} : Prop := {statement}"));
                    writeln!(f, "\n(** {comment} *)\n{text}")
                }
            },
        }
    }

    /// The module, followed by `ending`.
    pub(super) fn file(&self, ending: &str) -> ProjectFile {
        let text = fmt::from_fn(|f| {
            self.write_header(f)?;
            let mut items = self.module.items.iter();
            items.try_for_each(|item| self.write_item(item, f))?;
            f.write_str(ending)
        });
        let path = format!("model/{}/{}.v", self.folder, self.module.name);
        ProjectFile::new(path, text.to_string().replace("\n\n\n", "\n\n"))
    }
}
