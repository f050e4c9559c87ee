//! Obligations as a Lean 4 project.

use std::fmt::{self, Formatter};

use super::module::{Item, Kind, Module, encoding_lemma, folders, modules};
use super::syntax::{Syntax, wrapped};
use super::{File, Goal, STAMP, library};
use crate::property::Claim;

const SYNTAX: Syntax = Syntax {
    list: "List",
    product: "×",
    separator: ", ",
    qualified: true,
    renamed: &[("variable", "«variable»"), ("N", "Nat")],
};

/// What a user of the export must know.
pub(crate) const CAVEAT: &str = "Run `lake build` there to have Lean check it.\n\
    Nothing in it counts as proved until then: csp2ccs does not run Lean, and neither has its CI.";

/// The kernel evaluates the decision procedure itself, so this adds no axiom.
const DECIDE: &str = "by decide +kernel";

/// Whether the export has a proof of `property`, and not just its statement.
pub(crate) fn has_proof(property: Claim) -> bool {
    matches!(property, Claim::EncoderAgrees | Claim::NameInvariant)
}

fn proof(kind: &Kind) -> Option<String> {
    Some(match kind {
        Kind::Encoding(_) => DECIDE.to_owned(),
        // Steps of the Coq proofs, which no proof here needs.
        Kind::InnerLayer | Kind::Closedness | Kind::Injectivity => return None,
        Kind::Renaming => "by rfl".to_owned(),
        Kind::Asked(obligation) if !has_proof(obligation.property) => return None,
        Kind::Asked(obligation) if obligation.property == Claim::NameInvariant => {
            let translation = format!("{}_translation", obligation.coordinator);
            format!(
                "name_invariant_by_computation sigma {translation} renamed_{translation} ({DECIDE})"
            )
        }
        Kind::Asked(obligation) => encoding_lemma("", obligation.coordinator),
    })
}

fn write(module: &Module, folder: &str, f: &mut Formatter<'_>) -> fmt::Result {
    for line in module.summary.lines() {
        writeln!(f, "-- {line}")?;
    }
    writeln!(f, "import Csp2ccs")?;
    for import in &module.imports {
        writeln!(f, "import Model.{folder}.{import}")?;
    }
    writeln!(
        f,
        "\nset_option autoImplicit false\nset_option maxRecDepth 1000000"
    )?;
    writeln!(
        f,
        "set_option maxHeartbeats 0\n\nnamespace Csp2ccs.{folder}\n"
    )?;
    for item in &module.items {
        match item {
            Item::Definition { comment, text } => {
                writeln!(
                    f,
                    "\n/-- {comment} -/\n{}\n",
                    wrapped(format_args!("def {text}"))
                )?;
            }
            Item::Part { text, remark } => {
                let remark = remark
                    .as_ref()
                    .map_or(String::new(), |text| format!(" -- {text}"));
                writeln!(f, "{}{remark}", wrapped(format_args!("private def {text}")))?;
            }
            Item::Lemma {
                name,
                statement,
                kind,
            } => match (proof(kind), kind) {
                (Some(proof), _) => writeln!(f, "\ntheorem {name} : {statement} :=\n  {proof}")?,
                (None, Kind::Asked(..)) => {
                    writeln!(f, "\n/-- Stated only. -/\ndef {name} : Prop := {statement}")?
                }
                (None, _) => {}
            },
        }
    }
    writeln!(f, "\nend Csp2ccs.{folder}")
}

/// A project that builds with `lake build`.
pub(crate) fn project(goals: &[Goal]) -> Vec<File> {
    let mut files = library::lean();
    let mut root = format!("-- {STAMP}.\n");
    for (goal, folder) in goals.iter().zip(folders(goals)) {
        let (terms, obligations) = modules(&SYNTAX, goal);
        for module in terms.into_iter().chain([obligations]) {
            let text = fmt::from_fn(|f| write(&module, &folder, f)).to_string();
            let path = format!("Model/{folder}/{}.lean", module.name);
            files.push(File::new(path, text.replace("\n\n\n", "\n\n")));
        }
        root += &format!("import Model.{folder}.Obligations\n");
    }
    let lakefile = format!(
        "# {STAMP}.\nname = \"model\"\ndefaultTargets = [\"Model\"]\n\n\
         [[lean_lib]]\nname = \"Csp2ccs\"\n\n[[lean_lib]]\nname = \"Model\"\n"
    );
    files.extend([
        File::new("Model.lean", root),
        File::new("lakefile.toml", lakefile),
    ]);
    files
}
