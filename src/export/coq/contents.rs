//! What a project proves, refutes and leaves out: for the end of `make`, and as a README.

use std::fmt::Write;

use super::written::{self, AGREEMENT, FOLDER};
use crate::export::module::folders;
use crate::export::{AsWritten, Goal, Obligation, ProjectFile, STAMP};

/// What `make` prints last.
const SUMMARY: &str = ".audit/summary.txt";

/// An assertion of the model that has a lemma.
struct StatedAssertion {
    text: String,
    is_true: bool,
    lemma: String,
    path: String,
}

pub(super) struct Contents<'a> {
    goals: &'a [Goal],
    written: &'a AsWritten,
    assertions: Vec<StatedAssertion>,
    left_out: Vec<String>,
}

/// A user's `text` on one line, as code that nothing in it can end.
fn code(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, gap) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!(
        "{fence}{gap}{}{gap}{fence}",
        text.replace(char::is_control, " ")
    )
}

impl<'a> Contents<'a> {
    pub fn new(goals: &'a [Goal], written: &'a AsWritten) -> Self {
        let named = written
            .verdicts
            .iter()
            .zip(written::lemma_names(&written.verdicts));
        let mut assertions = Vec::from_iter(named.map(|(verdict, lemma)| StatedAssertion {
            text: verdict.text.clone(),
            is_true: verdict.is_true(),
            lemma,
            path: format!("{FOLDER}/Assertions.v"),
        }));
        let mut left_out = written.left_out.clone();
        for (goal, folder) in goals.iter().zip(folders(goals)) {
            // A program can ask for lemmas about core terms alone.
            let own = goal.assertions.iter().zip(goal.assertion_lemmas());
            let own = own.filter(|_| written.sources.is_empty());
            assertions.extend(own.map(|(certificate, lemma)| StatedAssertion {
                text: certificate.text.clone(),
                is_true: certificate.is_true(),
                lemma,
                path: format!("model/{folder}/Asserted.v"),
            }));
            left_out.extend(goal.obligations.iter().filter_map(|&obligation| {
                let reason = goal.unstated(obligation)?;
                Some(format!("{} of {}: {reason}", obligation.name(), goal.name))
            }));
            left_out.extend(goal.left_out.iter().cloned());
        }
        Contents {
            goals,
            written,
            assertions,
            left_out,
        }
    }

    fn count(&self, test: fn(&Goal, Obligation) -> bool) -> usize {
        let of_goal = |goal: &Goal| goal.obligations.iter().filter(|&&o| test(goal, o)).count();
        let agreements = self.goals.iter().filter(|goal| goal.agreement.is_some());
        self.goals.iter().map(of_goal).sum::<usize>() + agreements.count()
    }

    /// How many claims the project states.
    pub fn stated(&self) -> usize {
        self.count(|goal, obligation| goal.unstated(obligation).is_none()) + self.assertions.len()
    }

    fn refuted(&self) -> impl Iterator<Item = &StatedAssertion> {
        self.assertions
            .iter()
            .filter(|assertion| !assertion.is_true)
    }

    /// Names what is false or missing, and counts the rest. A user's text cannot stand in a Makefile.
    pub fn summary(&self) -> ProjectFile {
        let refuted = Vec::from_iter(self.refuted().map(|one| format!("assert {}", one.text)));
        let lemmas = self.count(|goal, o| goal.unproved(o).is_none()) + self.assertions.len();
        let (proved, stated) = (lemmas - refuted.len(), self.stated() - lemmas);
        let mut text = String::new();
        let mut counts = format!("Obligations: {proved} proved, {stated} stated only");
        for (word, items) in [("refuted", &refuted), ("left out", &self.left_out)] {
            for item in items {
                text += &format!("{word}: {}\n", item.replace(char::is_control, " "));
            }
            if !items.is_empty() {
                counts += &format!(", {} {word}", items.len());
            }
        }
        ProjectFile::new(SUMMARY, format!("{text}{counts}.\n"))
    }

    /// The files of the model. `make` must not take one for Coq's.
    pub fn copies(&self) -> impl Iterator<Item = ProjectFile> {
        self.written.sources.iter().map(|(name, text)| {
            let ending = if name.ends_with(".v") { ".csp" } else { "" };
            ProjectFile::new(
                format!("{FOLDER}/{}{ending}", name.replace(char::is_control, "_")),
                text,
            )
        })
    }

    fn write_process(text: &mut String, goal: &Goal, folder: &str) -> std::fmt::Result {
        writeln!(
            text,
            "\n### {}, with the {} encoding\n",
            code(&goal.name),
            goal.variant
        )?;
        match goal.agreement {
            Some(_) => writeln!(
                text,
                "- `{AGREEMENT}`, in `model/{folder}/Lowering.v`: the core term `source` has the \
                 traces, failures and divergences of the process."
            )?,
            None => writeln!(
                text,
                "- Nothing here proves that the core term `source` behaves as the process."
            )?,
        }
        if !goal.assertions.is_empty() {
            writeln!(
                text,
                "- `model/{folder}/Asserted.v` has its assertions for the core term, and where a \
                 theorem carries one over, for the translations."
            )?;
        }
        let stated = goal
            .obligations
            .iter()
            .filter(|&&o| goal.unstated(o).is_none());
        let (proved, stated): (Vec<Obligation>, Vec<Obligation>) =
            stated.partition(|&&o| goal.unproved(o).is_none());
        for (how, obligations) in [("Proved", proved), ("Only stated", stated)] {
            let names = Vec::from_iter(obligations.iter().map(|o| format!("`{}`", o.name())));
            if !names.is_empty() {
                let names = names.join(", ");
                writeln!(text, "- {how} in `model/{folder}/Obligations.v`: {names}.")?;
            }
        }
        Ok(())
    }

    fn write_readme(&self, text: &mut String) -> std::fmt::Result {
        let origin = self
            .goals
            .first()
            .map_or(&self.written.origin, |goal| &goal.origin);
        writeln!(
            text,
            "# Proofs about {}\n\n{STAMP}. Run `make` here, with Coq 8.16 or later or Rocq 9. It \
             checks every lemma\nbelow, and fails if one rests on an axiom. Until then, \"proved\" \
             means that a proof is written out.",
            code(origin)
        )?;
        let copies = self.copies().map(|file| code(&file.path));
        if let copies @ [_, ..] = &Vec::from_iter(copies)[..] {
            writeln!(text, "\nThe model is copied to {}.", copies.join(", "))?;
        }
        for (heading, is_true) in [("Proved assertions", true), ("Refuted assertions", false)] {
            let mut chosen = self
                .assertions
                .iter()
                .filter(|one| one.is_true == is_true)
                .peekable();
            if chosen.peek().is_some() {
                writeln!(text, "\n## {heading}\n")?;
            }
            for StatedAssertion {
                text: said,
                lemma,
                path,
                ..
            } in chosen
            {
                writeln!(text, "- {}: `{lemma}`, in `{path}`", code(said))?;
            }
        }
        if !self.left_out.is_empty() {
            writeln!(text, "\n## Left out\n")?;
        }
        (self.left_out.iter()).try_for_each(|omission| writeln!(text, "- {}", code(omission)))?;
        writeln!(
            text,
            "\n## What you must trust\n\n\
             Coq's kernel, and the definitions in `theories/Spec`, which say what the lemmas mean."
        )?;
        if !self.written.verdicts.is_empty() {
            writeln!(
                text,
                "`Full.v` there defines CSP, and `{FOLDER}/Script.v` is the model in those terms. \
                 csp2ccs wrote it by reading the\nCSPM and evaluating its data, and no proof covers \
                 that step: compare the two."
            )?;
        }
        if !self.goals.is_empty() {
            writeln!(
                text,
                "\n## Translations\n\nEach process is lowered to a core term, which is translated \
                 into the pi-calculus."
            )?;
        }
        let mut processes = self.goals.iter().zip(folders(self.goals));
        processes.try_for_each(|(goal, folder)| Self::write_process(text, goal, &folder))
    }

    pub fn readme(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = self.write_readme(&mut text);
        text
    }
}
