//! A process, and what is asked about it.

use super::{Error, Language, Obligation, lean};
use crate::certificate::Certificate;
use crate::certificate::model::Case;
use crate::csp;
use crate::cspm::{Components, Lowered};
use crate::encoding::{self, Coordinator, Variant};
use crate::property::{Claim, Renaming};

/// A process, and what is to be proved of its translation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// The process as the user wrote it.
    pub name: String,
    /// Where it comes from, for the comments of an export.
    pub origin: String,
    /// Its core term, which must be closed.
    pub source: csp::Term,
    /// The names that an export gives to parts of `source`.
    pub components: Components,
    /// The reading of the paper.
    pub variant: Variant,
    /// The renaming for `name-invariant`.
    pub renaming: Renaming,
    /// What is asked, each at most once.
    pub obligations: Vec<Obligation>,
    /// The model's own assertions about `source`, which a Coq export proves or refutes.
    /// [`add_assertion`](Self::add_assertion) finds the goal for one.
    pub assertions: Vec<Certificate>,
    /// What was asked for beside this goal and is in no goal, each with its reason. The `make` of a
    /// Coq export names them.
    pub left_out: Vec<String>,
    /// That `source` behaves as the process in its model.
    pub(crate) agreement: Option<Case>,
    /// A larger translation is refused.
    pub max_translation_size: usize,
}

impl Goal {
    /// Asks, for both coordinators, everything that has a theorem in Coq.
    pub fn new(name: impl Into<String>, source: csp::Term, variant: Variant) -> Self {
        let all = Coordinator::ALL.into_iter().flat_map(|coordinator| {
            Claim::all().map(move |property| Obligation::new(coordinator, property))
        });
        Self {
            name: name.into(),
            origin: "a program".to_owned(),
            renaming: Renaming::moving(&source.events()),
            source,
            components: Components::default(),
            variant,
            obligations: all.filter(|o| o.has_theorem(variant)).collect(),
            assertions: Vec::new(),
            left_out: Vec::new(),
            agreement: None,
            max_translation_size: encoding::DEFAULT_MAX_SIZE,
        }
    }

    /// The same, for a process of a model, whose components keep their names.
    pub fn of_process(process: Lowered, variant: Variant) -> Self {
        Self {
            components: process.components,
            ..Self::new(process.name, process.term, variant)
        }
    }

    /// The place among `goals` of the process that `certificate` is about. If there is none, a
    /// goal is added, and `adjust` sees it first.
    pub(crate) fn place_for(
        certificate: &Certificate,
        goals: &mut Vec<Self>,
        adjust: impl FnOnce(&mut Self),
    ) -> usize {
        let process = &certificate.question.process;
        let known = goals.iter().position(|goal| goal.source == process.term);
        known.unwrap_or_else(|| {
            let mut goal = Self::new(
                &certificate.process,
                process.term.clone(),
                Variant::Repaired,
            );
            goal.components = process.components.clone();
            adjust(&mut goal);
            goals.push(goal);
            goals.len() - 1
        })
    }

    /// Adds `certificate` to the goal of its process. If there is none, a new one asks the same as
    /// the first.
    pub fn add_assertion(goals: &mut Vec<Self>, certificate: Certificate) {
        let first = goals.first().cloned();
        let place = Self::place_for(&certificate, goals, |goal| {
            if let Some(first) = first {
                (goal.origin, goal.variant) = (first.origin, first.variant);
                goal.obligations = first.obligations;
                goal.max_translation_size = first.max_translation_size;
            }
        });
        goals[place].assertions.push(certificate);
    }

    /// The name of the lemma for each of its assertions.
    pub fn assertion_lemmas(&self) -> Vec<String> {
        super::coq::lemma_names(&self.assertions)
    }

    pub(crate) fn check_size(&self) -> Result<(), Error> {
        let coordinators = self.obligations.iter().map(|asked| asked.coordinator);
        let used = |coordinator: &Coordinator| coordinators.clone().any(|co| co == *coordinator);
        for coordinator in Coordinator::ALL.into_iter().filter(used) {
            encoding::admit(
                self.variant,
                coordinator,
                &self.source,
                self.max_translation_size,
            )?;
        }
        Ok(())
    }

    /// Why `obligation` cannot even be stated, if it cannot.
    pub(crate) fn unstated(&self, obligation: Obligation) -> Option<String> {
        if obligation.property != Claim::NameInvariant {
            return None;
        }
        let events = self.source.events();
        let (a, b) = self.renaming.merged(&events)?;
        Some(format!(
            "the renaming merges {a} and {b}, and the theorem holds only for injective renamings; \
             try `csp2ccs check`"
        ))
    }

    /// Why Coq has no proof of `obligation`, if it has none.
    pub(crate) fn unproved(&self, obligation: Obligation) -> Option<String> {
        let (variant, coordinator) = (self.variant, obligation.coordinator);
        self.unstated(obligation).or_else(|| {
            (!obligation.has_theorem(variant)).then(|| {
                format!(
                    "no theorem covers the {variant} {coordinator} encoding; try `csp2ccs check`"
                )
            })
        })
    }

    /// Why `language` has no proof of `obligation`, if it has none.
    pub(crate) fn unproved_in(&self, language: Language, obligation: Obligation) -> Option<String> {
        let only_stated = language == Language::Lean && !lean::has_proof(obligation.property);
        let advice = || "Lean only states it, and has no theorem; try --prover coq".to_owned();
        self.unproved(obligation)
            .or_else(|| only_stated.then(advice))
    }
}
