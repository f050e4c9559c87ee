//! The model as it is written, for people: its definitions under their CSPM names, the verdict on
//! each of its assertions, and that a core term behaves as its process.

use super::assertions::definition;
use super::cases::{Claiming, MODULE, Scripted, link};
use super::components::{Names, SHARING};
use super::layout;
use super::lemma::{self, Lemma};
use crate::certificate::model::{Case, Verdict};
use crate::export::data::{Data, DefinitionName, Head, Id, Sharing};
use crate::export::syntax::inert;
use crate::export::terms::{ModelTerms, Numbering, Terms};
use crate::export::{Goal, ProjectFile, STAMP};
use crate::transcript::Transcript;

/// The folder of what is about the whole model. It sorts before those of the processes.
pub(super) const FOLDER: &str = "model/AsWritten";
pub(in crate::export) const AGREEMENT: &str = "lowering_agrees_with_model";

/// What these files need, beside what Components.v does.
const RESERVED: &str = "Among Around Between Binary Branched Call Chase DIV DeadlockFreedom \
    Determinism DivergenceFreedom Diverges Either Exception External Failures FailuresDivergences \
    Hiding Inside Interrupt Lacks Listed Merged Minimise N Offer Paired Peeled Performs Plain \
    Prefix Priority Pushed Refinement Refuses Renaming Restriction SKIP STOP Searched Sequence \
    Sharing Stepped Unending Tabulate Tau Tidily Timeout Trace Traces Unary Under Beside Unfolded Visible Walk Wavers \
    action all_assertions all_lemmas asserts binary bool claim claim_confirmed claim_contradicted \
    comparison counterexample defining definitions false hint lowering_agrees lowering_compared \
    lowering_agrees_with_model model plan ranked rest script term the_model true unary";

/// Definitions with a name for each call, in the order in which Coq can read them.
struct Book<'a> {
    terms: Terms<'a>,
    names: Names,
    script: Scripted,
    /// The values before this one are the model's, and those from it on only guide a checker.
    end: Id,
}

impl<'a> Book<'a> {
    /// `stated` adds the terms that lemmas will mention.
    fn new(
        mut terms: Terms<'a>,
        transcript: &Transcript,
        stated: impl FnOnce(&mut ModelTerms),
    ) -> Self {
        let mut model = ModelTerms::new(&mut terms, transcript);
        let mut labels = Vec::from_iter(transcript.events.keys().copied());
        labels.sort_unstable();
        for label in labels {
            model.event(label);
        }
        let calls =
            Vec::from_iter((0..transcript.definitions.len()).map(|place| model.call(place)));
        let script = Scripted::new(&mut model, transcript, "the_model".to_owned());
        let bodies = transcript
            .definitions
            .iter()
            .map(|each| each.body.as_ref().ok());
        let bodies = Vec::from_iter(bodies.map(|body| body.map(|body| model.term(*body))));
        stated(&mut model);

        let taken = (0..terms.data.len()).filter_map(|id| Some(terms.data.label(id)?.name.clone()));
        let mut names = Names::new(taken.chain(RESERVED.split(' ').map(str::to_owned)));
        let mut named: Vec<String> = Vec::new();
        for (place, (each, call)) in transcript.definitions.iter().zip(calls).enumerate() {
            let name = names.fresh(&each.name.clone().unwrap_or(format!("state{place}")));
            let remark = each.name.as_deref().filter(|own| *own != name).map(inert);
            let remark = remark.or(each.body.is_err().then(|| "left open".to_owned()));
            named.push(name.clone());
            terms.data.define(call, || DefinitionName { name, remark });
        }
        for (name, body) in named.iter().zip(bodies) {
            if let Some(body) = body {
                terms.name_unless_word(body, names.fresh(&format!("{name}_body")));
            }
        }
        terms.name_unless_word(script.definitions, "definitions".to_owned());
        let end = terms.data.len();
        Book {
            terms,
            names,
            script,
            end,
        }
    }

    /// The model's definitions from the value `first` on, and then the checkers' ones.
    fn print(self, first: Id) -> (Data, Scripted, [String; 2]) {
        let mut data = self.terms.data;
        data.share_in_two(
            self.end,
            [
                &SHARING,
                &Sharing {
                    stem: SHARING.stem,
                    ..Sharing::FOR_SPEED
                },
            ],
        );
        let readable = |id: Id| {
            let (label, value) = (data.label(id)?, data.value(id));
            let is_call = matches!(&value.head, Head::Constructor(name) if name == "Call");
            Some(match value.head {
                Head::Number(_) | Head::Shape => definition(&data, id, label),
                _ if is_call => definition(&data, id, label),
                _ => format!("\n{}\n", layout::definition(&data, id, &label.name)),
            })
        };
        let model: String = (first..self.end).filter_map(readable).collect();
        let model = format!("{model}\n{}", self.script.definition(&data));
        let guiding =
            (self.end..data.len()).filter_map(|id| Some(definition(&data, id, data.label(id)?)));
        let guiding = guiding.collect();
        (data, self.script, [model, guiding])
    }
}

const LEGEND: &str = "Spec/Full.v has the operators, and [Prefix a P] is [a -> P]. A name stands \
    for a call, and\n    [definitions] gives each call its body. A set lists only the events that \
    its operands may have.";

pub(in crate::export) fn lemma_names(verdicts: &[Verdict]) -> Vec<String> {
    lemma::lemma_names(verdicts.iter().map(|v| (v.text.as_str(), v.is_true())))
}

/// Script.v and Hints.v, and then Assertions.v with a lemma for each of `verdicts`.
pub(super) fn assertions(
    transcript: &Transcript,
    verdicts: &[Verdict],
    origin: &str,
) -> Vec<ProjectFile> {
    let mut numbering = Numbering::default();
    let stated = |model: &mut ModelTerms| {
        for verdict in verdicts {
            model.term(verdict.process);
            model.claim(verdict);
        }
    };
    let mut book = Book::new(Terms::new(&mut numbering), transcript, stated);
    let model = &mut ModelTerms::new(&mut book.terms, transcript);
    let claims = Vec::from_iter(verdicts.iter().map(|verdict| Claiming::new(model, verdict)));
    for (number, claim) in (1..).zip(&claims) {
        for (stem, id) in ["plan", "specification_plan", "run"]
            .into_iter()
            .zip(claim.given)
        {
            let name = book.names.fresh(&format!("{stem}{number}"));
            book.terms.name_unless_word(id, name);
        }
    }
    let (data, script, [model, guiding]) = book.print(0);
    let named = lemma_names(verdicts).into_iter().zip(&claims);
    let lemmas: Vec<Lemma> = named
        .map(|(name, claim)| script.verdict(&name, &data, claim))
        .collect();
    let file = |name: &str, summary: &str, imports: &str, text: &str| {
        let (origin, own) = (inert(origin), FOLDER.replace("model/", "Model."));
        let own = match imports {
            "" => String::new(),
            _ => format!("From {own} Require Import {imports}.\n"),
        };
        let text = format!(
            "(** {STAMP} from {origin}.\n    {summary} *)\n\
             From Csp2ccs Require Import Obligation {MODULE}.\n{own}Local Open Scope N_scope.\n\n{text}"
        );
        ProjectFile::new(format!("{FOLDER}/{name}.v"), text.replace("\n\n\n", "\n\n"))
    };
    let summary = format!("The model's definitions, with their data evaluated.\n    {LEGEND}");
    let proofs = lemma::proofs(&lemmas, "all_assertions");
    vec![
        file("Script", &summary, "", &model),
        file(
            "Hints",
            "These only guide the checker. No statement mentions them.",
            "Script",
            &guiding,
        ),
        file(
            "Assertions",
            "The model's own assertions.",
            "Script Hints",
            &proofs,
        ),
    ]
}

/// The lemma that the `source` of `goal` behaves as its process, which `case` is about.
pub(super) fn agreement(goal: &Goal, case: &Case, folder: &str) -> Option<ProjectFile> {
    let (lowering, mut numbering) = (case.lowering.as_ref()?, Numbering::default());
    let mut terms = Terms::new(&mut numbering);
    // These keep the numbers that Original.v defines them to have.
    terms.number_events(&goal.source);
    let imported = terms.data.len();
    let stated = |model: &mut ModelTerms| {
        model.term(lowering.process);
    };
    let mut book = Book::new(terms, &case.transcript, stated);
    let link = link(
        &mut ModelTerms::new(&mut book.terms, &case.transcript),
        lowering,
    );
    let name = book.names.fresh("by_parts");
    book.terms.name_unless_word(link[1], name);
    let (data, script, [model, guiding]) = book.print(imported);
    let lemma = Lemma {
        comment: Some("The core term has the model's traces, failures and divergences.".to_owned()),
        ..script.agreement(AGREEMENT, "", &data, link)
    };
    let text = format!(
        "(** {STAMP} from {} in {}.\n    \
         The process as it is written, and that [source] behaves as it does.\n    {LEGEND} *)\n\
         From Csp2ccs Require Import Obligation {MODULE}.\n\
         From Model.{folder} Require Import Original.\nLocal Open Scope N_scope.\n\n\
         {model}\n(** The next definitions only guide the checker. *)\n{guiding}{}",
        inert(&goal.name),
        inert(&goal.origin),
        lemma::proofs(&[lemma], "all_lemmas"),
    );
    Some(ProjectFile::new(format!("model/{folder}/Lowering.v"), text))
}
