//! `check`, which decides properties by exploring states.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};
use serde_json::{Map, Value, json};

use super::reserve;
use super::search::{Clock, SearchArguments, Switches};
use crate::cli::model::ModelArguments;
use crate::cli::options::{Properties, Provable, Rename, SizeLimit, Threads, Translation};
use crate::cli::report::{Judgement, Style, VerdictRow};
use crate::cli::{Exit, Failure, progress};
use crate::csp::Term;
use crate::cspm::Wanted;
use crate::encoding::{admit, encoder};
use crate::explore::compare::Obstacle;
use crate::explore::{self, Answer, ClaimChecker, Equivalence, Note, Options};
use crate::lts::budget::Meter;
use crate::machine::cast::Cast;
use crate::machine::cost::Ledger;
use crate::machine::run::{Runnable, Schedule};
use crate::property::Claim;
use crate::report::{Section, SideBySide, page};

/// Decide properties by exploring states, with no prover
#[derive(Args)]
#[command(after_help = "\
By default: the properties from name-invariant down that are claimed for each coordinator.

Examples:
  csp2ccs check model.csp
  csp2ccs check model.csp --coordinator decentral --property bisimilar --report why.html
  csp2ccs check model.csp --variant printed
  csp2ccs check model.csp --property name-invariant --rename b=a")]
pub(in crate::cli) struct Check {
    #[command(flatten)]
    translation: Translation,
    #[command(flatten)]
    properties: Properties,
    #[command(flatten)]
    rename: Rename,
    /// The equivalence in complete and weakly-sound [default: bisimilar for central,
    /// coupled-similar for decentral]
    #[arg(long, value_name = "RELATION")]
    up_to: Option<Equivalence>,
    /// Also write a page with the verdicts, both state spaces, a run and each counterexample
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    size: SizeLimit,
    #[command(flatten)]
    switches: Switches,
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    threads: Threads,
}

fn verdict_and_details(answer: &Answer) -> (Judgement, Map<String, Value>) {
    let sizes = answer
        .states()
        .map(|(name, size)| (name.to_string(), json!(size)));
    let mut details = Map::from_iter([("states".to_owned(), Value::Object(sizes.collect()))]);
    let verdict = match &answer.verdict {
        explore::Verdict::Holds => Judgement::Holds,
        explore::Verdict::Unknown(reason) => Judgement::Unknown {
            reason: reason.clone(),
        },
        explore::Verdict::Refuted(witness) => {
            details.insert("witness".to_owned(), json!(witness));
            Judgement::Refuted {
                counterexample: witness.lines(),
            }
        }
    };
    (verdict, details)
}

/// What `--help` says of a property.
fn meaning(claim: Claim) -> String {
    let value = claim.to_possible_value();
    let help = value.as_ref().and_then(|value| value.get_help());
    help.map(ToString::to_string).unwrap_or_default()
}

/// The story of a short run, for the report. There is none if the translation is too large.
fn sample(source: &Term, options: &Options) -> Option<Vec<Note>> {
    const EVENTS: usize = 24;
    let (variant, coordinator) = (options.variant, options.coordinator);
    admit(variant, coordinator, source, options.max_translation_size).ok()?;
    let meter = &Meter::lasting(Some(Duration::from_secs(1)));
    let translation = encoder(variant, coordinator)(source, meter).ok()?;
    let runnable = Runnable::new(&translation, meter).ok()?;
    let (mut narrator, mut ledger) = (runnable.narrator(), Ledger::until(Some(EVENTS)));
    let (seed, steps) = (0, 100_000);
    let (narrated, counted) = (Some(&mut narrator), Some(&mut ledger));
    runnable.run_counted(
        source,
        Schedule { seed, steps },
        &[],
        narrated,
        counted,
        meter,
    );
    Some(narrator.notes)
}

impl Check {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        self.threads.apply()?;
        let (variant, coordinators) = (self.translation.variant, self.translation.coordinators());
        let chosen = |coordinator| {
            self.properties
                .chosen(coordinator, Claim::is_checked_by_default)
        };
        if chosen(coordinators[0]).contains(&Claim::EncoderAgrees) {
            return Err(Failure::usage(
                "encoder-agrees needs a prover: use `csp2ccs prove`",
            ));
        }
        let mut clock = Clock::start(self.search.timeout);
        let loaded = self.model.load(Wanted::All, Some(clock.for_reading()))?;
        loaded.note_assertions();
        let renamings = self.rename.for_each(&loaded.processes)?;
        let inputs = loaded.script.files();
        let report = self.report.as_deref().map(|path| reserve(path, inputs));
        let report = report.transpose()?;

        let (mut rows, mut sections) = (Vec::new(), Vec::new());
        for (process, renaming) in loaded.processes.iter().zip(&renamings) {
            let name = &process.name;
            let cast = Cast::of(name, &process.term, &process.components);
            let progress = |what: &str, count: usize| {
                progress::doing(format_args!("{name}: {count} states of {what}"))
            };
            for (done, &coordinator) in coordinators.iter().enumerate() {
                let time = clock.left() / (coordinators.len() - done) as u32;
                let options = Options {
                    variant,
                    coordinator,
                    claims: Some(chosen(coordinator)),
                    renaming: Some(renaming.clone()),
                    up_to: self.up_to,
                    reductions: self.switches.reductions(),
                    max_translation_size: self.size.max_translation_size,
                    bounds: self.search.bounds(self.model.reading(), time, &progress),
                };
                // As `explore::check`, but the page needs the state spaces afterwards.
                let mut checker = ClaimChecker::of(&process.term, &options);
                let mut answers = checker.answer(&options);
                for answer in &mut answers {
                    if let explore::Verdict::Refuted(witness) = &mut answer.verdict {
                        cast.name(&mut witness.run);
                    }
                }
                rows.extend(answers.iter().map(|answer| {
                    let (verdict, mut details) = verdict_and_details(answer);
                    if let (Claim::Complete | Claim::WeaklySound, Some(relation)) =
                        (answer.claim, self.up_to)
                    {
                        details.insert("up_to".to_owned(), json!(relation));
                    }
                    VerdictRow {
                        process: name.clone(),
                        variant,
                        coordinator,
                        property: Provable::Claim(answer.claim),
                        verdict,
                        details,
                    }
                }));
                sections.extend(self.report.as_ref().map(|_| Section {
                    heading: format!("{name} ({variant}, {coordinator})"),
                    answers,
                    comparison: SideBySide::of(&mut checker).map_err(Obstacle::reason),
                    sample: cast.meetings(&sample(&process.term, &options).unwrap_or_default()),
                }));
            }
            clock = Clock::start(self.search.timeout);
        }
        let exit = self.style.report(&rows, &loaded.skipped)?;
        if let Some(report) = report {
            let file = self.model.file.file_name().unwrap_or_default().display();
            let skipped = loaded.skipped.iter().map(|s| (&*s.process, &*s.reason));
            let (title, skipped) = (format!("csp2ccs check {file}"), Vec::from_iter(skipped));
            report.write(page(&title, &sections, &skipped, meaning))?;
        }
        Ok(exit)
    }
}
