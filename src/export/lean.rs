//! Obligations as Lean 4 modules, and as a Lake project.

use std::collections::HashMap;
use std::fmt::{self, Formatter};

use super::module::{self, Item, Module, ProofKind, encoding_lemma};
use super::obligation::{self, Ground, Obligation};
use super::syntax::{Syntax, wrapped};
use super::{Goal, ProjectFile, STAMP, library};
use crate::property::Claim;

const SYNTAX: Syntax = Syntax {
    list: "List",
    product: "×",
    separator: ", ",
    qualified: true,
    renamed: &[("variable", "«variable»"), ("N", "Nat")],
};

/// What these files have been run on, for all who use them. docs/lean.md says more.
pub(crate) const TESTED_ON: &str = "csp2ccs's Lean files were tested only on Lean 4.35.0 with a \
    partial Init, adapted from 4.32.0.\nNeither Lake nor csp2ccs's CI has run them.";

/// The axioms that a proof may rest on.
pub(crate) const PERMITTED_AXIOMS: [&str; 2] = ["propext", "Quot.sound"];

/// What every generated module imports: the definitions, and the tests that the kernel evaluates.
const SUPPORT: [&str; 3] = [
    "Csp2ccs.Spec.Criteria",
    "Csp2ccs.Spec.Labelled",
    "Csp2ccs.Obligation",
];
const INVARIANTS: &str = "Csp2ccs.Invariants";

/// The kernel evaluates the test itself, so this adds no axiom.
const EVALUATE: &str = "(by decide +kernel)";

/// Whether the Lean library proves `property`, and does not just state it.
pub(crate) fn has_proof(property: Claim) -> bool {
    obligation::row(property).ground != Ground::Behaviour
}

/// Whether the obligation's own name is that of its statement, a `Prop`. Users' files may mention
/// it as one, so it stays so when the library gains the proof.
fn names_its_statement(obligation: Obligation) -> bool {
    !matches!(
        obligation.property,
        Claim::EncoderAgrees | Claim::NameInvariant
    )
}

fn theorem_name(obligation: Obligation) -> String {
    match names_its_statement(obligation) {
        true => format!("{}.proved", obligation.name()),
        false => obligation.name(),
    }
}

/// The full name of the theorem for `obligation`, of the goal in `folder`.
pub(crate) fn theorem(folder: &str, obligation: Obligation) -> String {
    format!("Csp2ccs.{folder}.{}", theorem_name(obligation))
}

/// An obligation is an instance of the library's theorem, once the translation is the encoding.
fn instance(obligation: Obligation) -> String {
    let encoding = |prefix: &str| encoding_lemma(prefix, obligation.coordinator);
    let Some(general) = obligation::theorem(obligation.property) else {
        return format!("\n  {}", encoding(""));
    };
    let (equations, premise) = match obligation.property {
        Claim::NameInvariant => (
            format!(
                "{}, {},\n    renamed_source_is_renaming",
                encoding(""),
                encoding("renamed_")
            ),
            "_ sigma_is_injective",
        ),
        _ => (encoding(""), "source_is_closed"),
    };
    format!(
        " by\n  rw [{equations}]\n  exact {} _ _ _ {premise}",
        general.name
    )
}

fn write_lemma(
    name: &str,
    statement: &str,
    kind: &ProofKind,
    f: &mut Formatter<'_>,
) -> fmt::Result {
    let proof = match *kind {
        ProofKind::InnerLayer => format!("inner_by_computation {EVALUATE}"),
        ProofKind::Encoding(ref inner) => format!("encoding_by_layers {inner} rfl"),
        ProofKind::Closedness => format!("closed_by_computation _ {EVALUATE}"),
        ProofKind::Renaming => "renamed_by_computation renaming_table (by rfl)".to_owned(),
        ProofKind::Injectivity => format!("injective_by_computation renaming_table {EVALUATE}"),
        ProofKind::Asked(obligation) if !has_proof(obligation.property) => {
            return writeln!(f, "\n/-- Stated only. -/\ndef {name} : Prop := {statement}");
        }
        ProofKind::Asked(obligation) => {
            if names_its_statement(obligation) {
                writeln!(f, "\ndef {name} : Prop := {statement}")?;
            }
            let (name, proof) = (theorem_name(obligation), instance(obligation));
            return writeln!(f, "\ntheorem {name} : {statement} :={proof}");
        }
    };
    writeln!(f, "\ntheorem {name} : {statement} :=\n  {proof}")
}

/// The obligations that `module` proves.
fn proved(module: &Module) -> impl Iterator<Item = Obligation> {
    module.items.iter().filter_map(|item| match *item {
        Item::Lemma {
            kind: ProofKind::Asked(obligation),
            ..
        } => has_proof(obligation.property).then_some(obligation),
        _ => None,
    })
}

/// How the module of obligations is asked what they rest on.
#[derive(Clone, Copy)]
pub(crate) enum Audit {
    /// It does not compile if one of them rests on an axiom that is not permitted.
    Guard,
    /// It prints the axioms of each.
    Print,
}

fn write_audit(module: &Module, folder: &str, audit: Audit, f: &mut Formatter<'_>) -> fmt::Result {
    let names = Vec::from_iter(proved(module).map(theorem_name));
    match audit {
        _ if names.is_empty() => Ok(()),
        Audit::Print => (names.iter()).try_for_each(|name| writeln!(f, "\n#print axioms {name}")),
        Audit::Guard => {
            let permitted = PERMITTED_AXIOMS.join(", ");
            writeln!(
                f,
                "\n/-- The build fails below if a theorem rests on any axiom beyond {permitted}. -/\n\
                 theorem obligations_audit : True :="
            )?;
            (names.iter()).try_for_each(|name| writeln!(f, "  audit_with {name} <|"))?;
            writeln!(
                f,
                "  permitted_axioms\n\n\
                 /-- info: 'Csp2ccs.{folder}.obligations_audit' depends on axioms: [{permitted}] -/\n\
                 #guard_msgs (whitespace := lax) in\n#print axioms obligations_audit"
            )
        }
    }
}

fn write(module: &Module, folder: &str, audit: Audit, f: &mut Formatter<'_>) -> fmt::Result {
    for line in module.summary.lines() {
        writeln!(f, "-- {line}")?;
    }
    let needs_theorems = proved(module).any(|o| obligation::theorem(o.property).is_some());
    for import in SUPPORT.iter().chain(needs_theorems.then_some(&INVARIANTS)) {
        writeln!(f, "import {import}")?;
    }
    for import in &module.imports {
        writeln!(f, "import Model.{folder}.{import}")?;
    }
    writeln!(
        f,
        "\nset_option autoImplicit false\nset_option maxRecDepth 1000000\n\
         set_option maxHeartbeats 0\n\nnamespace Csp2ccs.{folder}\n"
    )?;
    for item in &module.items {
        match item {
            Item::Definition { comment, text } => {
                let text = wrapped(format_args!("def {text}"));
                writeln!(f, "\n/-- {comment} -/\n{text}\n")?;
            }
            Item::Part { text, remark } => {
                let remark = (remark.as_ref()).map_or(String::new(), |text| format!(" -- {text}"));
                writeln!(f, "{}{remark}", wrapped(format_args!("private def {text}")))?;
            }
            Item::Lemma {
                name,
                statement,
                kind,
            } => write_lemma(name, statement, kind, f)?,
        }
    }
    write_audit(module, folder, audit, f)?;
    writeln!(f, "\nend Csp2ccs.{folder}")
}

/// The files of one goal.
pub(crate) struct LeanFiles {
    pub(crate) folder: String,
    pub(crate) terms: Vec<ProjectFile>,
    pub(crate) obligations: ProjectFile,
}

pub(crate) fn models(goals: &[Goal], audit: Audit) -> Vec<LeanFiles> {
    let model = |(goal, folder): (&Goal, String)| {
        let file = |module: &Module| {
            let text = fmt::from_fn(|f| write(module, &folder, audit, f)).to_string();
            let path = format!("Model/{folder}/{}.lean", module.name);
            ProjectFile::new(path, text.replace("\n\n\n", "\n\n"))
        };
        let (terms, obligations) = module::modules(&SYNTAX, goal);
        LeanFiles {
            terms: terms.iter().map(file).collect(),
            obligations: file(&obligations),
            folder,
        }
    };
    let folders = module::folders(goals);
    goals.iter().zip(folders).map(model).collect()
}

/// For each of `files`, the places of those that it imports directly.
pub(crate) fn imports(files: &[ProjectFile]) -> Vec<Vec<usize>> {
    let places = files.iter().enumerate();
    let places: HashMap<&str, usize> = places.map(|(place, f)| (f.path.as_str(), place)).collect();
    let place = |line: &str| {
        let path = line.strip_prefix("import ")?.replace('.', "/") + ".lean";
        places.get(path.as_str()).copied()
    };
    let imported = |file: &ProjectFile| file.text.lines().filter_map(place).collect();
    files.iter().map(imported).collect()
}

/// A project that builds with `lake build`.
pub(crate) fn project(goals: &[Goal]) -> Vec<ProjectFile> {
    let mut files = library::lean();
    let mut root = format!("-- {STAMP}.\n");
    for model in models(goals, Audit::Guard) {
        root += &format!("import Model.{}.Obligations\n", model.folder);
        files.extend(model.terms.into_iter().chain([model.obligations]));
    }
    let lakefile = format!(
        "# {STAMP}.\nname = \"model\"\ndefaultTargets = [\"Model\"]\n\n\
         [[lean_lib]]\nname = \"Csp2ccs\"\n\n[[lean_lib]]\nname = \"Model\"\n"
    );
    files.extend([
        ProjectFile::new("Model.lean", root),
        ProjectFile::new("lakefile.toml", lakefile),
    ]);
    files
}
