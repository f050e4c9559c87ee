//! `export`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueHint};

use super::certify::ProofLimit;
use super::lowering::{agreements, omission};
use super::{Claims, note_kept};
use crate::assertion::{self, Checker, Outcome, Truth, check};
use crate::certificate::Certificate;
use crate::certificate::model::{Objection, Scribe, Verdict};
use crate::cli::model::{LoadedModel, SkippedProcess};
use crate::cli::options::{Threads, Timeout};
use crate::cli::{Exit, Failure, output, progress};
use crate::cspm::{Assertion, Form, Script, Wanted};
use crate::export::{self, AGREEMENT, AsWritten, Goal, Inclusion, Language, lean};

/// Write the obligations as a Coq or Lean project that builds alone
#[derive(Args)]
#[command(after_help = "\
Without --property, every property that has a theorem in Coq is exported, and for Coq
lowering-agrees where that is quick.

Examples:
  csp2ccs export model.csp --to coq -o proofs && make -C proofs
  csp2ccs export model.csp --to coq -o proofs --assertions
  csp2ccs export model.csp --to lean -o lean-proofs")]
pub(in crate::cli) struct Export {
    /// The prover
    #[arg(long)]
    to: Language,
    /// The project's folder. Files that you added or edited there are never touched
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: PathBuf,
    /// For Coq: also decide the file's assertions, and add a lemma for each verdict. With
    /// --strict, exit 1 if one is false, and else 3 if one about processes gets no lemma
    #[arg(long)]
    assertions: bool,
    #[command(flatten)]
    limit: ProofLimit,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    claims: Claims,
    #[command(flatten)]
    threads: Threads,
}

/// One of the file's assertions, decided.
struct Decided {
    assertion: Assertion,
    truth: Truth,
    /// Or why it gets no lemma.
    verdict: Result<Verdict, String>,
}

/// The exit code of `assert --prove`, if Coq accepts every lemma.
fn as_if_proved(decided: &[Decided]) -> Exit {
    let is_settled = |one: &Decided| {
        let is_boolean = matches!(one.assertion.form, Form::Boolean(_));
        one.truth == Truth::True && (is_boolean || one.verdict.is_ok())
    };
    if decided.iter().any(|one| one.truth == Truth::False) {
        Exit::Refuted
    } else if decided.iter().all(is_settled) {
        Exit::Done
    } else {
        Exit::Unknown
    }
}

/// The lines about one process.
fn listing(goal: &Goal, inclusions: Vec<Inclusion>) -> String {
    let mut text = format!("{} ({})\n", goal.name, goal.variant);
    let agreement = goal.agreement.as_ref().map(|_| AGREEMENT.to_owned());
    let agreement = agreement.map(|name| (name, Inclusion::WithProof));
    let names = goal.obligations.iter().map(|obligation| obligation.name());
    let asserted = goal
        .assertion_lemmas()
        .into_iter()
        .map(|name| (name, Inclusion::WithProof));
    for (name, inclusion) in agreement
        .into_iter()
        .chain(names.zip(inclusions))
        .chain(asserted)
    {
        let status = match inclusion {
            Inclusion::WithProof => "with a proof".to_owned(),
            Inclusion::StatedOnly => "stated only".to_owned(),
            Inclusion::LeftOut(reason) => format!("left out: {reason}"),
        };
        text += &format!("  {name:30}  {status}\n");
    }
    text
}

impl Export {
    fn options(&self, deadline: Option<Instant>) -> assertion::Options<'static> {
        let reading = self.claims.model.reading().options(deadline);
        let mut options = assertion::Options {
            limits: reading.limits,
            termination: reading.termination,
            ..Default::default()
        };
        options.bounds.max_memory = reading.max_memory;
        if let Some(deadline) = deadline {
            options.bounds.timeout = Some(deadline.saturating_duration_since(Instant::now()));
        }
        options
    }

    /// Gives `written` the transcript that the verdicts are about.
    fn decide(
        &self,
        script: &mut Script,
        written: &mut AsWritten,
        deadline: Option<Instant>,
    ) -> Result<Vec<Decided>, Failure> {
        let reading = self.claims.model.reading();
        let assertions = script.assertions(&[], &reading.options(deadline))?;
        let (mut checker, mut outcomes) = (Checker::new(script), Vec::<Outcome>::new());
        for assertion in &assertions {
            progress::doing(&assertion.text);
            let outcome = checker.check(assertion, &self.options(deadline));
            reading.warn(&Vec::from_iter(
                outcome.warnings.iter().chain(&outcome.error).cloned(),
            ))?;
            outcomes.push(outcome);
        }
        drop(checker);
        progress::doing("preparing the assertions for Coq");
        let options = reading.options(deadline);
        let mut scribe = Scribe::new(script, &options, self.limit.max_proof_states);
        let pairs = Vec::from_iter(assertions.iter().zip(&outcomes));
        let (transcript, verdicts) = scribe.verdicts(&pairs, &options);
        written.transcript = transcript;
        written.verdicts = verdicts.iter().flatten().cloned().collect();
        let decided =
            |((assertion, outcome), verdict): ((&Assertion, &Outcome), Result<_, Objection>)| {
                Decided {
                    assertion: assertion.clone(),
                    truth: match &verdict {
                        Err(Objection::Disputed(reason)) => Truth::Unknown(reason.clone()),
                        _ => outcome.truth.clone(),
                    },
                    verdict: verdict.map_err(|objection| ProofLimit::reason(&objection)),
                }
            };
        Ok(pairs.into_iter().zip(verdicts).map(decided).collect())
    }

    /// The same verdict on the core term, or why that is left out.
    fn of_core(
        &self,
        script: &Script,
        one: &Decided,
        deadline: Option<Instant>,
    ) -> Result<Certificate, String> {
        progress::doing(format_args!("{}, on the core term", one.assertion.text));
        let checked = check(script, &one.assertion, &self.options(deadline));
        let (decision, most) = (&checked.decision, self.limit.max_proof_states);
        let is_searched = (one.truth == Truth::True) != one.assertion.negated;
        match &decision.truth {
            Truth::Unknown(reason) => Err(reason.clone()),
            truth if *truth != one.truth => Err("the core term and the model disagree".to_owned()),
            _ if is_searched && decision.states > most => Err(format!(
                "it has more than {most} states; --max-proof-states raises the limit"
            )),
            _ => Certificate::of_assertion(&one.assertion, &checked, deadline),
        }
    }

    /// The assertions of a model are exported even if none of its processes can be lowered.
    fn lower(&self, mut script: Script, deadline: Option<Instant>) -> Result<LoadedModel, Failure> {
        let model = &self.claims.model;
        let may_do_without = self.assertions
            && script.assert_lines() > 0
            && !(model.is_chosen() || model.reading().is_strict());
        let (processes, skipped) = match model.lower(&mut script, Wanted::All, deadline) {
            Err(error) if may_do_without && !error.is_timeout() => {
                model.reading().warn(std::slice::from_ref(&error))?;
                let (process, reason) = ("every translation".to_owned(), error.to_string());
                (Vec::new(), vec![SkippedProcess { process, reason }])
            }
            lowered => lowered?,
        };
        Ok(LoadedModel {
            processes,
            skipped,
            script,
        })
    }

    /// Adds what `decided` and the core terms give to the goals, and notes what is left out.
    fn goals(
        &self,
        loaded: LoadedModel,
        decided: &[Decided],
        left_out: &mut Vec<String>,
        deadline: Option<Instant>,
    ) -> Result<(Vec<Goal>, Vec<SkippedProcess>), Failure> {
        let is_skipped = |text: &str| {
            loaded.processes.is_empty() || loaded.skipped.iter().any(|one| one.process == text)
        };
        let mut certificates: Vec<Certificate> = Vec::new();
        for one in decided.iter().filter(|one| one.verdict.is_ok()) {
            if one
                .assertion
                .form
                .process()
                .is_some_and(|operand| !is_skipped(&operand.text))
            {
                match self.of_core(&loaded.script, one, deadline) {
                    Ok(certificate) => certificates.push(certificate),
                    Err(why) => left_out.push(format!(
                        "assert {}, of the core term: {why}",
                        one.assertion.text
                    )),
                }
            }
        }
        let asked = self.claims.lowering(loaded.script.is_core(), self.to);
        let cases = agreements(
            &loaded,
            asked,
            self.to,
            &self.claims.model.reading().options(deadline),
        );
        // What only Coq proves is still stated in Lean.
        let (mut goals, skipped) = self.claims.goals(loaded, Language::Coq)?;
        for (goal, case) in goals.iter_mut().zip(cases) {
            let reason = case.as_ref().err().map(Objection::reason);
            let plainly =
                reason.map(|reason| format!("lowering-agrees of {}: {reason}", goal.name));
            left_out.extend(omission(&goal.name, asked, &case).or(plainly));
            goal.agreement = case.ok();
        }
        certificates
            .into_iter()
            .for_each(|one| Goal::add_assertion(&mut goals, one));
        Ok((goals, skipped))
    }

    pub(in crate::cli) fn run(self) -> Result<Exit, Failure> {
        if self.assertions && self.to != Language::Coq {
            return Err(Failure::usage("--assertions needs --to coq"));
        }
        self.threads.apply()?;
        let deadline = self.timeout.deadline();
        let mut loaded = self.lower(self.claims.model.read(deadline)?, deadline)?;
        let mut written = AsWritten {
            origin: self.claims.origin(),
            sources: loaded.script.texts(),
            ..AsWritten::default()
        };
        let mut decided: Vec<Decided> = Vec::new();
        match self.assertions {
            true => decided = self.decide(&mut loaded.script, &mut written, deadline)?,
            false => loaded.note_assertions(),
        }
        let exit = match self.claims.model.reading().is_strict() {
            true => as_if_proved(&decided),
            false => Exit::Done,
        };
        let mut findings = String::new();
        for Decided {
            assertion,
            truth,
            verdict,
        } in &decided
        {
            let text = &assertion.text;
            let remark = match truth {
                Truth::True => ", which holds",
                Truth::False => ", which is false",
                Truth::Unknown(_) => "",
            };
            findings.extend((*truth == Truth::False).then(|| format!("refuted: assert {text}\n")));
            let reason = verdict.as_ref().err();
            written
                .left_out
                .extend(reason.map(|reason| format!("assert {text}{remark}: {reason}")));
        }
        let (goals, skipped) = self.goals(loaded, &decided, &mut written.left_out, deadline)?;
        findings.extend(
            written
                .left_out
                .iter()
                .map(|omission| format!("left out: {omission}\n")),
        );
        for SkippedProcess { process, reason } in skipped {
            findings += &format!("skipped: {process}\n");
            written.left_out.push(format!("{process}: {reason}"));
        }

        let mut text = String::new();
        for (place, lemma) in written.lemmas().iter().enumerate() {
            text.extend((place == 0).then_some("The model as it is written\n"));
            text += &format!("  {lemma:30}  with a proof\n");
        }
        progress::doing("translating");
        let exported = export::export_with(&goals, written, self.to, &self.output, deadline)?;
        note_kept(&exported.kept);
        text.extend(
            goals
                .iter()
                .zip(exported.obligations)
                .map(|(goal, all)| listing(goal, all)),
        );
        text += &findings;
        let closing = match self.to {
            Language::Coq => "Run `make` there to have Coq check it.".to_owned(),
            Language::Lean => format!(
                "Run `lake build` there to have Lean check it.\n{}",
                lean::TESTED_ON
            ),
        };
        let folder = self.output.display();
        output::print(format_args!("{text}Wrote {folder}. {closing}\n"))?;
        Ok(exit)
    }
}
