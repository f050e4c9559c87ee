//! A process's own assertions as lemmas about the `source` of its `Original.v`.

use super::SYNTAX;
use super::lemma::{self, Lemma};
use crate::assertion::Demand;
use crate::certificate::{Argument, Certificate};
use crate::encoding::{Coordinator, Variant};
use crate::export::data::{Data, DefinitionName, Head, Id, Sharing};
use crate::export::obligation::Theorem;
use crate::export::syntax::{inert, wrapped};
use crate::export::terms::{Numbering, Terms};
use crate::export::{Goal, ProjectFile, STAMP};

/// The module of the library that has the theorems, and their names.
pub(super) const MODULE: &str = "Assertions";
pub(super) const THEOREMS: [&str; 4] = [
    "assertion_verified",
    "assertion_refuted",
    "central_keeps_assertions",
    "decentral_keeps_assertions",
];

/// Lemmas, and the definitions that they need.
pub(super) struct AssertionFiles {
    pub(super) preamble: String,
    pub(super) lemmas: Vec<Lemma>,
}

fn theorem(name: &str) -> Theorem {
    let (module, name) = (MODULE, name.to_owned());
    Theorem { module, name }
}

/// The coordinators for whose translation, as `goal` has it, `certificate` gives a lemma.
fn translations(goal: &Goal, certificate: &Certificate) -> Vec<Coordinator> {
    let is_defined = |coordinator: Coordinator| {
        let mut stated = goal
            .obligations
            .iter()
            .filter(|&&o| goal.unstated(o).is_none());
        goal.variant == Variant::Repaired && stated.any(|o| o.coordinator == coordinator)
    };
    let all = Coordinator::ALL.into_iter();
    all.filter(|&co| is_defined(co) && certificate.obstacle(co).is_none())
        .collect()
}

/// For each of `certificates`, the name of its lemma.
pub(in crate::export) fn lemma_names(certificates: &[Certificate]) -> Vec<String> {
    lemma::lemma_names(certificates.iter().map(|c| (c.text.as_str(), c.is_true())))
}

/// The values of one certificate: the claim, and what the checker is given beside it.
fn values(terms: &mut Terms, certificate: &Certificate, number: usize) -> (Id, Vec<Id>) {
    if let Demand::Refines(specification) = &certificate.question.demand {
        let id = terms.source(&specification.term);
        terms.name_unless_word(id, format!("specification{number}"));
    }
    let (stems, given): (&[&str], Vec<Id>) = match &certificate.argument {
        Argument::True {
            process,
            specification,
            steps,
        } => (
            &["hint", "specification_hint", "run"],
            vec![
                terms.hint(process),
                terms.hint(specification),
                terms.steps(steps),
            ],
        ),
        Argument::False { hint, flaw } => (
            &["hint", "counterexample"],
            vec![terms.hint(hint), terms.flaw(flaw)],
        ),
    };
    for (stem, &id) in stems.iter().zip(&given) {
        terms.name_unless_word(id, format!("{stem}{number}"));
    }
    (terms.assertion(&certificate.question), given)
}

fn lemmas(
    goal: &Goal,
    certificate: &Certificate,
    name: &str,
    claim: &str,
    given: &str,
) -> Vec<Lemma> {
    let (negation, by) = match certificate.argument {
        Argument::True { .. } => ("", "assertion_verified"),
        Argument::False { .. } => ("~ ", "assertion_refuted"),
    };
    let mut lemmas = vec![Lemma {
        comment: Some(lemma::quoted(&certificate.text, certificate.is_true())),
        name: name.to_owned(),
        statement: format!("{negation}satisfies tick (of_source tick source) {claim}"),
        theorem: theorem(by),
        tactics: vec![format!("apply ({by} _ _ _ {given})"), "evaluate".to_owned()],
    }];
    for coordinator in translations(goal, certificate) {
        let by = format!("{coordinator}_keeps_assertions");
        let target = format!("of_target tick {coordinator:?} {coordinator}_translation");
        let premises = match coordinator {
            Coordinator::Central => "",
            Coordinator::Decentral => "reflexivity | ",
        };
        lemmas.push(Lemma {
            comment: None,
            name: format!("{coordinator}_{name}"),
            statement: format!("satisfies tick ({target}) {claim}"),
            tactics: vec![
                format!("rewrite {coordinator}_translation_is_encoding"),
                format!("apply {by}; [{premises}exact source_is_closed | exact {name}]"),
            ],
            theorem: theorem(&by),
        });
    }
    lemmas
}

pub(super) fn definition(data: &Data, id: Id, label: &DefinitionName) -> String {
    let text = wrapped(format_args!(
        "Definition {} {}.",
        label.name,
        SYNTAX.definition(data, id)
    ));
    match &label.remark {
        Some(remark) => format!("{text} (* {remark} *)\n"),
        None => format!("{text}\n"),
    }
}

impl AssertionFiles {
    /// For `certificates`, which must be about the source of `goal`.
    pub(super) fn new(goal: &Goal, certificates: &[Certificate], folder: &str) -> Self {
        let mut numbering = Numbering::default();
        let mut terms = Terms::new(&mut numbering);
        // These keep the numbers that Original.v defines them to have.
        terms.number_events(&goal.source);
        let imported = goal.source.events().len();
        let events = Vec::from_iter(certificates.iter().map(|c| c.question.events()));
        let mut unused = String::from("_never");
        while events
            .iter()
            .any(|all| all.contains(&unused.as_str().into()))
        {
            unused.push('\'');
        }
        let tick = terms.event(&unused.into());
        let values = Vec::from_iter(
            (1..)
                .zip(certificates)
                .map(|(n, c)| values(&mut terms, c, n)),
        );
        let mut data = terms.data;
        data.share(&Sharing {
            stem: "part",
            ..Sharing::FOR_SPEED
        });

        let mut preamble = format!(
            "(** {STAMP} from {} in {}.\n    The model's own assertions about it. \
             Hints and runs only guide the checker. *)\n\
             From Csp2ccs Require Import Obligation {MODULE}.\n\
             From Model.{folder} Require Import Original.\nLocal Open Scope N_scope.\n\n",
            inert(&goal.name),
            inert(&goal.origin)
        );
        assert!((0..imported).all(|id| data.value(id).head == Head::Number(id)));
        for id in imported..data.len() {
            preamble.extend(data.label(id).map(|label| definition(&data, id, label)));
        }
        let mention = |id: Id| SYNTAX.mention(&data, id, true).to_string();
        preamble += &format!(
            "\n(** No event is a signal that cannot be refused. As in FDR, termination is the\n    \
             ordinary event _tick. *)\nDefinition tick : event := {}.\n",
            mention(tick)
        );

        let named = certificates.iter().zip(lemma_names(certificates));
        let of_one = |((certificate, name), (claim, given)): ((_, String), (Id, Vec<Id>))| {
            let given = Vec::from_iter(given.into_iter().map(mention)).join(" ");
            lemmas(goal, certificate, &name, &mention(claim), &given)
        };
        let lemmas = named.zip(values).flat_map(of_one).collect();
        Self { preamble, lemmas }
    }

    /// The file of an export.
    pub(super) fn file(&self, folder: &str) -> ProjectFile {
        ProjectFile::new(
            format!("model/{folder}/Asserted.v"),
            self.preamble.clone() + &lemma::proofs(&self.lemmas, "all_assertions"),
        )
    }
}
