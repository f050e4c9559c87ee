//! Which files Lean is given, and what its answers prove.

use std::collections::HashMap;

use crate::deadline::within;
use crate::export::lean::{self, Audit, LeanFiles, PERMITTED_AXIOMS};
use crate::export::{Goal, Language, ProjectFile, library};
use crate::prover::Fault;
use crate::prover::workshop::Workshop;

/// Whether `printed` says once what `theorem` rests on, and names only permitted axioms there.
fn audit(printed: &str, theorem: &str) -> Result<(), Fault> {
    let doubt = |text: String| Err(Fault::Assumes(Language::Lean, text));
    let subject = format!("'{theorem}' ");
    let [answer] = Vec::from_iter(printed.split(&subject).skip(1))[..] else {
        return doubt(format!("it gave no single answer about {theorem}"));
    };
    if answer.starts_with("does not depend on any axioms") {
        return Ok(());
    }
    let listed = answer.strip_prefix("depends on axioms: [");
    let Some((listed, _)) = listed.and_then(|rest| rest.split_once(']')) else {
        return doubt(format!(
            "its answer about {theorem} is not a list of axioms"
        ));
    };
    let axioms = listed.split(',').map(str::trim);
    match Vec::from_iter(axioms.filter(|axiom| !PERMITTED_AXIOMS.contains(axiom))).as_slice() {
        [] => Ok(()),
        others => doubt(format!("{theorem} rests on {}", others.join(", "))),
    }
}

pub(super) fn decide(
    goals: &[Goal],
    library: Vec<ProjectFile>,
    workshop: &Workshop,
) -> Vec<Vec<Result<(), Fault>>> {
    let owned = goals.to_vec();
    let models = within(workshop.deadline(), move || {
        lean::models(&owned, Audit::Print)
    });
    let Some(models) = models else {
        let late = |goal: &Goal| vec![Err(Fault::OutOfTime); goal.obligations.len()];
        return goals.iter().map(late).collect();
    };
    let generated =
        (models.iter()).flat_map(|model| model.terms.iter().chain([&model.obligations]));
    let files = library::with_needed(library, generated.cloned().collect(), lean::imports);
    let paths = files.iter().map(|file| file.path.as_str());
    let built: HashMap<&str, _> = paths.zip(workshop.build(&files)).collect();
    let conclude = |(goal, model): (&Goal, &LeanFiles)| {
        let answers = built[model.obligations.path.as_str()].as_ref();
        let verdicts = goal.obligations.iter().map(|&obligation| {
            let printed = &answers.map_err(Fault::clone)?.printed;
            audit(printed, &lean::theorem(&model.folder, obligation))
        });
        verdicts.collect()
    };
    goals.iter().zip(&models).map(conclude).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_single_answer_with_permitted_axioms_passes() {
        for printed in [
            "'A.b' does not depend on any axioms\n",
            "'A.b' depends on axioms: [propext]\n'A.c' depends on axioms: [sorryAx]\n",
            "M.lean:3:0: 'A.b' depends on axioms: [propext,\n Quot.sound]\n",
        ] {
            assert_eq!(audit(printed, "A.b"), Ok(()), "{printed}");
        }
        for printed in [
            "",
            "'A.b.proved' does not depend on any axioms\n",
            "'A.b' depends on axioms: [propext, sorryAx]\n",
            "'A.b' depends on axioms: [propext,\n Classical.choice,\n Quot.sound]\n",
            "'A.b' depends on axioms: [Lean.ofReduceBool]\n",
            "'A.b' depends on axioms: [propext",
            "'A.b' does not depend on any axioms\n'A.b' depends on axioms: [sorryAx]\n",
        ] {
            assert!(audit(printed, "A.b").is_err(), "{printed}");
        }
    }
}
