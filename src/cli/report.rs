//! Verdicts, as text or as JSON.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::model::SkippedProcess;
use super::options::Provable;
use super::{Exit, Failure, json, output};
use crate::encoding::{Coordinator, Variant};

#[derive(Clone, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub(super) enum Judgement {
    /// The prover accepted it, and it rests on no axiom.
    Proved,
    /// The state space was explored to its end.
    Holds,
    /// `counterexample` is lines of text.
    Refuted {
        counterexample: Vec<String>,
    },
    Unknown {
        reason: String,
    },
}

impl Judgement {
    pub(super) const WORDS: [&'static str; 4] = ["proved", "holds", "refuted", "unknown"];

    pub(super) fn word(&self) -> &'static str {
        Self::WORDS[match self {
            Judgement::Proved => 0,
            Judgement::Holds => 1,
            Judgement::Refuted { .. } => 2,
            Judgement::Unknown { .. } => 3,
        }]
    }
}

/// The verdict on one property of one translation.
#[derive(Serialize)]
pub(super) struct VerdictRow {
    pub(super) process: String,
    pub(super) variant: Variant,
    pub(super) coordinator: Coordinator,
    pub(super) property: Provable,
    #[serde(flatten)]
    pub(super) verdict: Judgement,
    /// Further JSON fields; the text leaves them out.
    #[serde(flatten)]
    pub(super) details: serde_json::Map<String, serde_json::Value>,
}

#[derive(Serialize)]
struct VerdictTable<'a> {
    version: u32,
    results: &'a [VerdictRow],
    #[serde(skip_serializing_if = "<[SkippedProcess]>::is_empty")]
    skipped: &'a [SkippedProcess],
}

impl Display for VerdictTable<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let same_translation = |a: &VerdictRow, b: &VerdictRow| {
            (&a.process, a.variant, a.coordinator) == (&b.process, b.variant, b.coordinator)
        };
        for rows in self.results.chunk_by(same_translation) {
            let first = &rows[0];
            let (process, variant) = (&first.process, first.variant);
            writeln!(f, "{process} ({variant}, {})", first.coordinator)?;
            for row in rows {
                write!(f, "  {:20}  {}", row.property, row.verdict.word())?;
                if let Judgement::Unknown { reason } = &row.verdict {
                    write!(f, ": {reason}")?;
                }
                writeln!(f)?;
                if let Judgement::Refuted { counterexample } = &row.verdict {
                    for line in counterexample {
                        writeln!(f, "      {line}")?;
                    }
                }
            }
        }
        let count = |word: &&str| {
            let rows = self.results.iter();
            let count = rows.filter(|row| row.verdict.word() == *word).count();
            (count > 0).then(|| format!("{count} {word}"))
        };
        let counts: Vec<String> = Judgement::WORDS.iter().filter_map(count).collect();
        writeln!(f, "{}", counts.join(", "))?;
        for skipped in self.skipped {
            writeln!(f, "skipped: {}", skipped.process)?;
        }
        Ok(())
    }
}

/// How verdicts are printed.
#[derive(clap::Args)]
pub(super) struct Style {
    /// Print one JSON document
    #[arg(long)]
    pub(super) json: bool,
}

impl Style {
    /// Prints the verdicts, and gives the exit code that they call for.
    pub(super) fn report(
        &self,
        results: &[VerdictRow],
        skipped: &[SkippedProcess],
    ) -> Result<Exit, Failure> {
        let report = VerdictTable {
            version: 1,
            results,
            skipped,
        };
        if self.json {
            json::print(report)?;
        } else {
            output::print(report)?;
        }
        let any = |test: fn(&Judgement) -> bool| results.iter().any(|row| test(&row.verdict));
        Ok(if any(|v| matches!(v, Judgement::Refuted { .. })) {
            Exit::Refuted
        } else if any(|v| matches!(v, Judgement::Unknown { .. })) {
            Exit::Unknown
        } else {
            Exit::Done
        })
    }
}
