//! Obligations as a Coq project.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};

use super::library::{ROOTS, with_coq_library};
use super::module::{Item, Kind, Module, encoding_lemma, folders, modules};
use super::obligation::{Ground, Subject};
use super::syntax::{Syntax, wrapped};
use super::{File, STAMP};
use crate::property::Property;

const SYNTAX: Syntax = Syntax {
    list: "list",
    product: "*",
    separator: "; ",
    qualified: false,
    renamed: &[],
};

/// The Coq files for some subjects.
pub(crate) struct Sources {
    /// The library, as far as it is needed, and then the generated files.
    pub(crate) files: Vec<File>,
    /// For each subject, the place of the file with its obligations. Its only output is that of one
    /// `Print Assumptions`, over all of its lemmas.
    pub(crate) obligations: Vec<usize>,
}

fn proof(kind: &Kind, subject: &Subject) -> Option<String> {
    let (obligation, ground) = match kind {
        Kind::InnerLayer => return Some("apply inner_by_computation. evaluate.".to_owned()),
        Kind::Encoding(inner) => {
            return Some(format!("apply (encoding_by_layers {inner}). reflexivity."));
        }
        Kind::Closedness => return Some("unfold closed. evaluate.".to_owned()),
        Kind::Renaming => return Some("evaluate.".to_owned()),
        Kind::Injectivity => return Some("apply injective_by_computation. evaluate.".to_owned()),
        Kind::Asked(obligation, _) if subject.unproved(*obligation).is_some() => return None,
        Kind::Asked(obligation, row) => (obligation, row.ground),
    };
    let encoding = encoding_lemma("", obligation.coordinator);
    let theorem = format!("encoding_{}", obligation.property).replace('-', "_");
    Some(if ground == Ground::Computation {
        format!("exact {encoding}.")
    } else if obligation.property == Property::NameInvariant {
        format!(
            "rewrite {encoding}. rewrite renamed_{encoding}, renamed_source_is_renaming. \
             apply {theorem}, sigma_is_injective."
        )
    } else {
        format!("rewrite {encoding}. apply {theorem}, source_is_closed.")
    })
}

/// The modules of the library that the claims of `module` need.
fn theories(module: &Module, subject: &Subject) -> BTreeSet<&'static str> {
    let mut needed: BTreeSet<&str> = BTreeSet::from(["Obligation"]);
    for item in &module.items {
        if let Item::Claim { kind, .. } = item
            && let Kind::Asked(obligation, row) = kind
        {
            needed.insert(match (row.ground, subject.unproved(*obligation)) {
                (Ground::Invariant, None) => "Invariants",
                (Ground::Behaviour, None) => "Theorems",
                _ => row.stated_in,
            });
        }
    }
    needed
}

fn write(module: &Module, folder: &str, subject: &Subject, f: &mut Formatter<'_>) -> fmt::Result {
    writeln!(f, "(** {} *)", module.summary.replace('\n', "\n    "))?;
    let theories = Vec::from_iter(theories(module, subject)).join(" ");
    writeln!(f, "From Csp2ccs Require Import {theories}.")?;
    match module.imports.as_slice() {
        [] => writeln!(f, "Local Open Scope N_scope.\n")?,
        imports => writeln!(
            f,
            "From Model.{folder} Require Import {}.",
            imports.join(" ")
        )?,
    }
    let mut asked: Vec<&str> = Vec::new();
    for item in &module.items {
        match item {
            Item::Definition { comment, text } => {
                writeln!(
                    f,
                    "\n(** {comment} *)\n{}\n",
                    wrapped(format_args!("Definition {text}."))
                )?;
            }
            Item::Part { text, remark } => {
                let remark = remark
                    .as_ref()
                    .map_or(String::new(), |text| format!(" (* {text} *)"));
                writeln!(f, "{}{remark}", wrapped(format_args!("Definition {text}.")))?;
            }
            Item::Claim {
                name,
                statement,
                kind,
            } => match proof(kind, subject) {
                Some(proof) => {
                    let lemma = wrapped(format_args!("Lemma {name} : {statement}."));
                    let proof = proof.replace(". ", ".\n  ");
                    writeln!(f, "\n{lemma}\nProof.\n  {proof}\nQed.")?;
                    asked.extend(matches!(kind, Kind::Asked(..)).then_some(name.as_str()));
                }
                None => {
                    writeln!(
                        f,
                        "\n(** Stated only: the library has no theorem for it. *)"
                    )?;
                    writeln!(f, "Definition {name} : Prop := {statement}.")?;
                }
            },
        }
    }
    if !asked.is_empty() {
        // Coq walks through the library for each Print Assumptions, so one covers all.
        let all = format!("({})", asked.join(", "));
        let definition = wrapped(format_args!("Definition all_obligations := {all}."));
        writeln!(f, "\n{definition}\nPrint Assumptions all_obligations.")?;
    }
    Ok(())
}

pub(crate) fn sources(subjects: &[Subject]) -> Sources {
    let (mut generated, mut ends) = (Vec::<File>::new(), Vec::<usize>::new());
    for (subject, folder) in subjects.iter().zip(folders(subjects)) {
        for module in modules(&SYNTAX, subject) {
            let text = fmt::from_fn(|f| write(&module, &folder, subject, f)).to_string();
            let path = format!("model/{folder}/{}.v", module.name);
            generated.push(File::new(path, text.replace("\n\n\n", "\n\n")));
        }
        ends.push(generated.len());
    }
    let count = generated.len();
    let files = with_coq_library(generated);
    let obligations = ends
        .iter()
        .map(|end| files.len() - count + end - 1)
        .collect();
    Sources { files, obligations }
}

/// A project that builds with `make`.
pub(crate) fn project(subjects: &[Subject]) -> Vec<File> {
    let mut files = sources(subjects).files;
    let makefile = format!("# {STAMP}.\n{}", include_str!("coq.mk"));
    files.push(File::new("Makefile", makefile));
    let load_path = ROOTS.map(|(folder, name)| format!("-Q {folder} {name}\n"));
    files.push(File::new("_CoqProject", load_path.concat()));
    files
}
