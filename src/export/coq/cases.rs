//! Lemmas about a model in full CSP, and the files in which `assert --prove` and `prove` give them
//! to Coq, many at once.

use super::SYNTAX;
use super::assertions::definition;
use super::given::audit;
use super::lemma::{Lemma, conditional, quoted};
use super::print::Printer;
use crate::certificate::model::{Case, Grounds, Link, Lowering, Verdict};
use crate::encoding::{Coordinator, Variant};
use crate::export::data::{Data, Id, Sharing};
use crate::export::module::{shared_modules, tags};
use crate::export::obligation::Theorem;
use crate::export::terms::{ModelTerms, Numbering, Terms};
use crate::export::{Goal, Obligation, ProjectFile};
use crate::lts::graph::Label;
use crate::property::Claim;
use crate::transcript::Transcript;

/// The module of the library that has the theorems, and their names.
pub(super) const MODULE: &str = "Models";
const THEOREMS: [&str; 7] = [
    "claim_confirmed",
    "claim_contradicted",
    "lowering_compared",
    "lowering_keeps_claims",
    "claim_confirmed_of_core",
    "central_keeps_claims",
    "decentral_keeps_claims",
];

/// A `script` in Coq. One that leaves definitions open has those as a parameter.
pub(super) struct Scripted {
    name: String,
    is_open: bool,
    tick: Id,
    pub definitions: Id,
}

/// The values of a verdict.
pub(super) struct Claiming {
    pub process: Id,
    pub claim: Id,
    /// The two plans, and the run or the counterexample.
    pub given: [Id; 3],
    is_confirmed: bool,
    comment: String,
}

impl Scripted {
    pub fn new(model: &mut ModelTerms, transcript: &Transcript, name: String) -> Self {
        Scripted {
            name,
            is_open: transcript.is_open(),
            tick: model.event(Label::TICK),
            definitions: model.definitions(),
        }
    }

    pub fn definition(&self, data: &Data) -> String {
        let [tick, all] = [self.tick, self.definitions].map(|id| SYNTAX.mention(data, id, true));
        let (parameter, others) = match self.is_open {
            true => (" (rest : N -> term)", "rest"),
            false => ("", "(fun _ => STOP)"),
        };
        let name = &self.name;
        format!("Definition {name}{parameter} : script :=\n  defining {tick} {all} {others}.\n")
    }

    /// `name`, which is the script or a lemma about it, for the definitions at hand.
    fn applied(&self, name: &str) -> String {
        match self.is_open {
            true => format!("({name} rest)"),
            false => name.to_owned(),
        }
    }

    /// `$D` in `statement` is the script. The first of `tactics` applies the theorem `by`.
    fn lemma(&self, name: &str, statement: &str, by: &str, tactics: &[String]) -> Lemma {
        let statement = statement.replace("$D", &self.applied(&self.name));
        let opening = self.is_open.then(|| "intros rest".to_owned());
        let binder = if self.is_open { "forall rest, " } else { "" };
        Lemma {
            comment: None,
            name: name.to_owned(),
            statement: format!("{binder}{statement}"),
            theorem: Theorem {
                module: MODULE,
                name: by.to_owned(),
            },
            tactics: opening.into_iter().chain(tactics.to_vec()).collect(),
        }
    }

    /// A lemma that the checker of the theorem `by` proves from `given`.
    fn checked(&self, name: &str, statement: &str, by: &str, data: &Data, given: &[Id]) -> Lemma {
        let given = given
            .iter()
            .map(|&id| SYNTAX.mention(data, id, true).to_string());
        let applying = format!("apply ({by} _ _ _ {})", Vec::from_iter(given).join(" "));
        self.lemma(name, statement, by, &[applying, "evaluate".to_owned()])
    }

    pub fn verdict(&self, name: &str, data: &Data, values: &Claiming) -> Lemma {
        let [process, claim] =
            [values.process, values.claim].map(|id| SYNTAX.mention(data, id, true));
        let (negation, by) = match values.is_confirmed {
            true => ("", "claim_confirmed"),
            false => ("~ ", "claim_contradicted"),
        };
        let statement = format!("{negation}asserts $D {process} {claim}");
        Lemma {
            comment: Some(values.comment.clone()),
            ..self.checked(name, &statement, by, data, &values.given)
        }
    }

    /// That `{tag}source` behaves as `process`, as `comparison` shows.
    pub fn agreement(
        &self,
        name: &str,
        tag: &str,
        data: &Data,
        [process, comparison]: [Id; 2],
    ) -> Lemma {
        let process = SYNTAX.mention(data, process, true);
        let statement = format!("lowering_agrees $D {process} {tag}source");
        self.checked(name, &statement, "lowering_compared", data, &[comparison])
    }
}

impl Claiming {
    pub fn new(model: &mut ModelTerms, verdict: &Verdict) -> Self {
        let (process, claim) = (model.term(verdict.process), model.claim(verdict));
        let [own, other] = verdict.plans.each_ref().map(|plan| model.plan(plan));
        let (last, is_confirmed) = match &verdict.grounds {
            Grounds::Confirmed(steps) => (model.terms.steps(steps), true),
            Grounds::Contradicted(flaw) => (model.terms.flaw(flaw), false),
        };
        Claiming {
            process,
            claim,
            given: [own, other, last],
            is_confirmed,
            comment: quoted(&verdict.text, verdict.is_true()),
        }
    }
}

/// The process, and the comparison or the hint.
pub(super) fn link(model: &mut ModelTerms, lowering: &Lowering) -> [Id; 2] {
    let how = match &lowering.link {
        Link::Compared(comparison) => model.comparison(comparison),
        Link::Searched(hint) => model.terms.hint(hint),
    };
    [model.term(lowering.process), how]
}

/// One case of a batch, whose core term has `tag` before its names.
struct Entry<'a> {
    script: Scripted,
    verdict: Option<Claiming>,
    lowering: Option<(&'a Lowering, [Id; 2], &'a str)>,
}

impl Entry<'_> {
    fn lemmas(&self, number: usize, data: &Data) -> Vec<Lemma> {
        let script = &self.script;
        let [held, agrees, kept] = ["verdict", "agreement", "kept"].map(|s| format!("{s}{number}"));
        let mut lemmas =
            Vec::from_iter(self.verdict.iter().map(|v| script.verdict(&held, data, v)));
        let Some((lowering, link, tag)) = self.lowering else {
            return lemmas;
        };
        if let Link::Compared(_) = lowering.link {
            lemmas.push(script.agreement(&agrees, tag, data, link));
        }
        let Some(verdict) = &self.verdict else {
            return lemmas;
        };
        let claim = SYNTAX.mention(data, verdict.claim, true);
        let of_core = format!("meets $D (source_meaning {tag}source) {claim}");
        lemmas.push(match lowering.link {
            Link::Compared(_) => {
                let (by, premises) = ("lowering_keeps_claims", [&agrees, &held]);
                let premises = premises.map(|name| script.applied(name)).join(" ");
                script.lemma(
                    &kept,
                    &of_core,
                    by,
                    &[format!("exact ({by} _ _ _ _ {premises})")],
                )
            }
            Link::Searched(_) => {
                let given = [link[1], verdict.given[1]];
                script.checked(&kept, &of_core, "claim_confirmed_of_core", data, &given)
            }
        });
        for &coordinator in &lowering.coordinators {
            let by = format!("{coordinator}_keeps_claims");
            let target = format!("{tag}{coordinator}_translation");
            let first = match coordinator {
                Coordinator::Central => "",
                Coordinator::Decentral => "reflexivity | ",
            };
            let premises = format!(
                "{first}exact {tag}source_is_closed | exact {}",
                script.applied(&kept)
            );
            lemmas.push(script.lemma(
                &format!("{coordinator}{number}"),
                &format!("meets $D (target_meaning {coordinator:?} {target}) {claim}"),
                &by,
                &[
                    format!("rewrite {target}_is_encoding"),
                    format!("apply {by}; [{premises}]"),
                ],
            ));
        }
        lemmas
    }
}

/// Asks what the theorems rest on that each batch takes as hypotheses.
pub(crate) fn audit_of_cases() -> ProjectFile {
    audit(MODULE, THEOREMS.map(str::to_owned))
}

/// A goal for each distinct core term, which asks for its translations.
fn goals(cases: &[&Case]) -> Vec<Goal> {
    let mut goals: Vec<Goal> = Vec::new();
    for lowering in cases.iter().filter_map(|case| case.lowering.as_ref()) {
        let place = goals.iter().position(|goal| goal.source == lowering.source);
        let place = place.unwrap_or_else(|| {
            goals.push(Goal::new(
                "a process",
                lowering.source.clone(),
                Variant::Repaired,
            ));
            let place = goals.len() - 1;
            goals[place].obligations.clear();
            place
        });
        let asked = lowering.coordinators.iter();
        (goals[place].obligations)
            .extend(asked.map(|&co| Obligation::new(co, Claim::EncoderAgrees)));
    }
    goals
}

/// The files that prove all of `cases`. The last ends in `Print Assumptions`, and prints nothing
/// else.
pub(crate) fn batch_of_cases(cases: &[&Case], folder: &str) -> Vec<ProjectFile> {
    let (goals, mut numbering) = (goals(cases), Numbering::default());
    let (tags, mut terms) = (tags(goals.len()), Terms::new(&mut numbering));
    let mut text = format!("From Csp2ccs Require Import Obligation {MODULE}.\n");
    let mut files: Vec<ProjectFile> = Vec::new();
    if let [goal, ..] = &goals[..] {
        let module = &shared_modules(&SYNTAX, &goals).0[0];
        files.push(
            Printer {
                goal,
                folder,
                module,
            }
            .file(""),
        );
        text += &format!("From Model.{folder} Require Import Original.\n");
    }
    // These keep the numbers that Original.v defines them to have.
    goals
        .iter()
        .for_each(|goal| terms.number_events(&goal.source));
    let imported = terms.data.len();

    let mut entries: Vec<Entry> = Vec::new();
    for (number, case) in cases.iter().enumerate() {
        let model = &mut ModelTerms::new(&mut terms, &case.transcript);
        let script = Scripted::new(model, &case.transcript, format!("script{number}"));
        let lowering = case.lowering.as_ref().and_then(|lowering| {
            let place = goals
                .iter()
                .position(|goal| goal.source == lowering.source)?;
            Some((lowering, link(model, lowering), tags[place].as_str()))
        });
        let verdict = case
            .verdict
            .as_ref()
            .map(|verdict| Claiming::new(model, verdict));
        entries.push(Entry {
            script,
            verdict,
            lowering,
        });
    }
    let mut data = terms.data;
    data.share(&Sharing {
        stem: "part",
        ..Sharing::FOR_SPEED
    });
    text += "Local Open Scope N_scope.\n\n";
    text.extend(
        (imported..data.len()).filter_map(|id| Some(definition(&data, id, data.label(id)?))),
    );
    text.extend(entries.iter().map(|entry| entry.script.definition(&data)));
    let lemmas = entries
        .iter()
        .enumerate()
        .flat_map(|(number, entry)| entry.lemmas(number, &data));
    text += &conditional(&Vec::from_iter(lemmas));
    files.push(ProjectFile::new(format!("model/{folder}/Cases.v"), text));
    files
}
