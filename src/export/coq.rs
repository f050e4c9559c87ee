//! Obligations as a Coq project.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};

use super::library::{ROOTS, with_coq_library};
use super::module::{Item, Kind, Module, encoding_lemma, folders, modules};
use super::obligation::{self, Ground, Obligation, Subject, Theorem, theorem};
use super::syntax::{Syntax, wrapped};
use super::{File, STAMP};
use crate::property::Claim;

const SYNTAX: Syntax = Syntax {
    list: "list",
    product: "*",
    separator: "; ",
    qualified: false,
    renamed: &[],
};

/// The Coq files of one subject. Each file that has `Print Assumptions` prints nothing else.
pub(crate) struct Sources {
    /// The terms, with what follows by computation.
    pub(crate) terms: Vec<File>,
    /// The lemmas, and `Print Assumptions` of them all. That walks through every proof that they
    /// use from the library, which takes seconds.
    pub(crate) obligations: File,
    /// The same lemmas at the same path, with the library's theorems as hypotheses, and `Print
    /// Assumptions` of that. With `audits` it says the same as `obligations`, in far less time.
    pub(crate) conditional: File,
    /// `Print Assumptions` of the library's theorems. These do not depend on the subject.
    pub(crate) audits: Vec<File>,
}

fn instance(obligation: Obligation) -> String {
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
fn gather(name: &str, lemmas: &[String]) -> String {
    wrapped(format_args!(
        "Definition {name} := ({}).",
        lemmas.join(", ")
    ))
}

fn audit(module: &str) -> File {
    let theorems = Claim::all()
        .filter_map(theorem)
        .filter(|theorem| theorem.module == module);
    let all = gather(
        "all_theorems",
        &Vec::from_iter(theorems.map(|theorem| theorem.name)),
    );
    File::new(
        format!("theories/{module}Audit.v"),
        format!("From Csp2ccs Require Import {module}.\n{all}\nPrint Assumptions all_theorems.\n"),
    )
}

struct Printer<'a> {
    subject: &'a Subject,
    folder: &'a str,
    module: &'a Module,
}

impl Printer<'_> {
    /// The obligations of this module, with their statements.
    fn asked(&self) -> impl Iterator<Item = (Obligation, &str)> {
        self.module.items.iter().filter_map(|item| match item {
            Item::Expectation {
                statement,
                kind: Kind::Asked(asked),
                ..
            } => Some((*asked, statement.as_str())),
            _ => None,
        })
    }

    fn proved(&self) -> impl Iterator<Item = (Obligation, &str)> {
        self.asked()
            .filter(|asked| self.subject.unproved(asked.0).is_none())
    }

    fn theorems(&self) -> BTreeSet<Theorem> {
        self.proved()
            .filter_map(|proved| theorem(proved.0.property))
            .collect()
    }

    fn proof(&self, kind: &Kind) -> Option<String> {
        Some(match kind {
            Kind::InnerLayer => "apply inner_by_computation. evaluate.".to_owned(),
            Kind::Encoding(inner) => format!("apply (encoding_by_layers {inner}). reflexivity."),
            Kind::Closedness => "apply closed_by_computation. evaluate.".to_owned(),
            Kind::Renaming => "evaluate.".to_owned(),
            Kind::Injectivity => "apply injective_by_computation. evaluate.".to_owned(),
            Kind::Asked(obligation) if self.subject.unproved(*obligation).is_some() => return None,
            Kind::Asked(obligation) => instance(*obligation),
        })
    }

    fn write_header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "(** {} *)", self.module.summary.replace('\n', "\n    "))?;
        let mut theories =
            BTreeSet::from_iter(self.theorems().iter().map(|theorem| theorem.module));
        theories.insert("Obligation");
        if self
            .asked()
            .any(|asked| obligation::row(asked.0.property).ground == Ground::Behaviour)
        {
            theories.insert("Spec.Criteria");
        }
        writeln!(
            f,
            "From Csp2ccs Require Import {}.",
            Vec::from_iter(theories).join(" ")
        )?;
        match self.module.imports.as_slice() {
            [] => writeln!(f, "Local Open Scope N_scope.\n"),
            imports => writeln!(
                f,
                "From Model.{} Require Import {}.",
                self.folder,
                imports.join(" ")
            ),
        }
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
            Item::Expectation {
                name,
                statement,
                kind,
            } => match self.proof(kind) {
                Some(proof) => {
                    let lemma = wrapped(format_args!("Lemma {name} : {statement}."));
                    writeln!(
                        f,
                        "\n{lemma}\nProof.\n  {}\nQed.",
                        proof.replace(". ", ".\n  ")
                    )
                }
                None => {
                    writeln!(
                        f,
                        "\n(** Stated only: no theorem of the library covers it. *)"
                    )?;
                    writeln!(
                        f,
                        "{}",
                        definition(&format!("{name} : Prop := {statement}"))
                    )
                }
            },
        }
    }

    /// Each of `given` is hidden by a hypothesis of the same name and type.
    fn write(&self, given: &BTreeSet<Theorem>, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_header(f)?;
        let full_name = |theorem: &Theorem| format!("Csp2ccs.{}.{}", theorem.module, theorem.name);
        if !given.is_empty() {
            writeln!(f, "Section Given.")?;
        }
        for theorem in given {
            let (name, full_name) = (&theorem.name, full_name(theorem));
            writeln!(
                f,
                "Hypothesis {name} : ltac:(let T := type of {full_name} in exact T)."
            )?;
        }
        self.module
            .items
            .iter()
            .try_for_each(|item| self.write_item(item, f))?;
        let lemmas = Vec::from_iter(self.proved().map(|proved| proved.0.name()));
        if lemmas.is_empty() {
            return Ok(());
        }
        writeln!(f, "\n{}", gather("all_obligations", &lemmas))?;
        if !given.is_empty() {
            // Coq confirms that the theorems discharge every hypothesis, and leave the statements.
            let statements = Vec::from_iter(self.proved().map(|proved| format!("({})", proved.1)));
            let (statements, theorems) = (
                statements.join(" * "),
                Vec::from_iter(given.iter().map(full_name)),
            );
            writeln!(f, "End Given.\nDefinition discharged : {statements} :=")?;
            writeln!(f, "  all_obligations {}.", theorems.join(" "))?;
        }
        writeln!(f, "Print Assumptions all_obligations.")
    }

    fn file(&self, given: &BTreeSet<Theorem>) -> File {
        let text = fmt::from_fn(|f| self.write(given, f)).to_string();
        let path = format!("model/{}/{}.v", self.folder, self.module.name);
        File::new(path, text.replace("\n\n\n", "\n\n"))
    }
}

pub(crate) fn sources(subjects: &[Subject]) -> Vec<Sources> {
    let of_one = |(subject, folder): (&Subject, String)| {
        let (terms, obligations) = modules(&SYNTAX, subject);
        let printer = |module| Printer {
            subject,
            folder: &folder,
            module,
        };
        let (last, nothing) = (printer(&obligations), BTreeSet::new());
        let theorems = last.theorems();
        let audited = BTreeSet::from_iter(theorems.iter().map(|theorem| theorem.module));
        Sources {
            terms: terms
                .iter()
                .map(|module| printer(module).file(&nothing))
                .collect(),
            obligations: last.file(&nothing),
            conditional: last.file(&theorems),
            audits: audited.into_iter().map(audit).collect(),
        }
    };
    subjects.iter().zip(folders(subjects)).map(of_one).collect()
}

/// A project that builds with `make`.
pub(crate) fn project(subjects: &[Subject]) -> Vec<File> {
    let own = |sources: Sources| sources.terms.into_iter().chain([sources.obligations]);
    let mut files = with_coq_library(sources(subjects).into_iter().flat_map(own).collect());
    let makefile = format!("# {STAMP}.\n{}", include_str!("coq.mk"));
    let load_path = ROOTS.map(|(folder, name)| format!("-Q {folder} {name}\n"));
    files.extend([
        File::new("Makefile", makefile),
        File::new("_CoqProject", load_path.concat()),
    ]);
    files
}
