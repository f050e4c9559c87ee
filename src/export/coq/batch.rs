//! The files that `prove` gives to Coq. They say what an export says, in far less time.
//!
//! Small processes share their files, and so the shapes that their translations are made of. The
//! step from theorems to obligations is taken once, for any terms.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};
use std::ops::Range;

use super::SYNTAX;
use super::given::{audit, with_hypotheses};
use super::print::{Printer, instance, theorems};
use crate::export::module::{Schema, folders, shared_modules, tags};
use crate::export::obligation::theorem;
use crate::export::{Goal, ProjectFile};
use crate::property::Claim;

/// A batch ends at either: beyond them, checking files side by side gains more than sharing does.
const MOST_GOALS: usize = 64;
const MOST_SOURCE_SIZE: usize = 2000;

/// The files of goals that are checked together.
pub(crate) struct Batch {
    /// The terms, with what follows by computation.
    pub(crate) terms: Vec<ProjectFile>,
    /// The obligations, with the library's theorems as hypotheses.
    conditional: ProjectFile,
    /// The theorems. These files do not depend on the goals.
    audits: Vec<ProjectFile>,
}

impl Batch {
    /// The files that end in `Print Assumptions`, and print nothing else. If each answer is that
    /// there are none, every obligation is proved.
    pub(crate) fn questions(&self) -> impl Iterator<Item = &ProjectFile> {
        [&self.conditional].into_iter().chain(&self.audits)
    }
}

/// Runs of `goals` that can share a batch.
pub(crate) fn groups(goals: &[Goal]) -> Vec<Range<usize>> {
    let (mut groups, mut size): (Vec<Range<usize>>, usize) = (Vec::new(), 0);
    for (place, goal) in goals.iter().enumerate() {
        size = size.saturating_add(goal.source.size());
        let asks_the_same =
            |other: &Goal| other.variant == goal.variant && other.obligations == goal.obligations;
        match groups.last_mut() {
            Some(open)
                if open.len() < MOST_GOALS
                    && size <= MOST_SOURCE_SIZE
                    && asks_the_same(&goals[open.start]) =>
            {
                open.end += 1;
            }
            _ => {
                groups.push(place..place + 1);
                size = goal.source.size();
            }
        }
    }
    groups
}

fn audit_of(module: &str) -> ProjectFile {
    let theorems = Claim::all().filter_map(theorem);
    let theorems = theorems.filter(|theorem| theorem.module == module);
    audit(module, theorems.map(|theorem| theorem.name))
}

/// A proof of the conjunction of what `proofs` prove.
fn conjunction(proofs: impl DoubleEndedIterator<Item = String>) -> String {
    let join = |rest: String, first: String| format!("(conj {first} {rest})");
    proofs.rev().reduce(join).unwrap_or_default()
}

/// Derives the claims of `schema` for any terms, and then for those of each of `tags`.
fn write_claims(goal: &Goal, tags: &[String], f: &mut Formatter<'_>) -> fmt::Result {
    let Schema {
        terms,
        facts,
        statements,
    } = Schema::of(&SYNTAX, goal);
    let binders = |typed: &[(String, String)]| {
        let binders = typed
            .iter()
            .map(|(name, sort)| format!(" ({name} : {sort})"));
        binders.collect::<String>()
    };
    let names = |typed: &[(String, String)], tag: &str| {
        let names = typed.iter().map(|(name, _)| format!(" {tag}{name}"));
        names.collect::<String>()
    };
    let (term_binders, statements) = (binders(&terms), statements.join(" /\\\n  "));
    writeln!(
        f,
        "\nDefinition claims{term_binders} : Prop :=\n  {statements}."
    )?;

    let holes = conjunction(goal.obligations.iter().map(|_| "_".to_owned()));
    let mut proofs = format!(
        "\nLemma claims_follow{term_binders}{} :\n  claims{}.\nProof.\n  unfold claims. refine {holes}.\n",
        binders(&facts),
        names(&terms, "")
    );
    proofs.extend(
        goal.obligations
            .iter()
            .map(|&asked| format!("  - {}\n", instance(asked))),
    );
    let claims = tags
        .iter()
        .map(|tag| format!("claims{}", names(&terms, tag)));
    let claims = Vec::from_iter(claims).join(" /\\\n  ");
    let proof = |tag: &String| {
        format!(
            "\n  (claims_follow{}{})",
            names(&terms, tag),
            names(&facts, tag)
        )
    };
    let all = conjunction(tags.iter().map(proof));
    proofs += &format!("Qed.\n\nDefinition all_obligations :\n  {claims} := {all}.\n");
    f.write_str(&with_hypotheses(
        &theorems(goal),
        &proofs,
        "all_obligations",
        &claims,
    ))
}

fn batch(goals: &[Goal], folder: &str) -> Batch {
    let (goal, tags) = (&goals[0], tags(goals.len()));
    let (terms, facts) = shared_modules(&SYNTAX, goals);
    let printer = |module| Printer {
        goal,
        folder,
        module,
    };
    let claims = fmt::from_fn(|f| write_claims(goal, &tags, f)).to_string();
    let audited = BTreeSet::from_iter(theorems(goal).iter().map(|theorem| theorem.module));
    Batch {
        terms: terms.iter().map(|terms| printer(terms).file("")).collect(),
        conditional: printer(&facts).file(&claims),
        audits: audited.into_iter().map(audit_of).collect(),
    }
}

/// A batch for each of `groups`. Every obligation of `goals` has a theorem. The files of a goal
/// that is alone are named as in an export.
pub(crate) fn batches(goals: &[Goal], groups: &[Range<usize>]) -> Vec<Batch> {
    let folders = folders(goals);
    let of_group = |group: &Range<usize>| match &goals[group.clone()] {
        alone @ [_] => batch(alone, &folders[group.start]),
        several => batch(several, &format!("From_{}", folders[group.start])),
    };
    groups.iter().map(of_group).collect()
}
