//! The source term again, for people: each component under its CSPM name, laid out by structure.
//!
//! This is a file of its own so that its names hide none that a user's file already relies on.

use std::collections::HashSet;
use std::path::Path;

use super::SYNTAX;
use super::layout::definition;
use crate::cspm::Component;
use crate::export::data::{Data, DefinitionName, Head, Id, Sharing};
use crate::export::syntax::{first_free, identifier_part, inert};
use crate::export::terms::{Numbering, Terms};
use crate::export::{Goal, ProjectFile, STAMP};

/// The lemma that ties the components to `source`.
pub(super) const LEMMA: &str = "source_by_components";

/// Only what Coq could not read in good time is cut out.
pub(super) const SHARING: Sharing = Sharing {
    stem: "part",
    least_saving: 400,
    largest: 2000,
};

/// Coq's keywords, and the names that this file needs.
const RESERVED: &str = "Axiom CoFixpoint Definition Fixpoint Hypothesis IF Parameter Prop SProp \
    Set Theorem Type Variable as at by cofix else end exists exists2 fix for forall fun if in is \
    let match mod of return then using where with \
    Div Hide Internal Parallel Rec Rename Stop Success Sum Var csp event list prefixed source \
    source_by_components variable";

pub(super) struct Names(HashSet<String>);

impl Names {
    /// With those that are `taken`, beside the reserved ones.
    pub(super) fn new(taken: impl Iterator<Item = String>) -> Self {
        Self(
            taken
                .chain(RESERVED.split(' ').map(str::to_owned))
                .collect(),
        )
    }

    /// An identifier that is as close to `name` as Coq allows, and is not in use.
    pub(super) fn fresh(&mut self, name: &str) -> String {
        let is_kept = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '\'';
        let mut stem = match name.chars().all(is_kept) {
            true => name.to_owned(),
            false => identifier_part(name),
        };
        let is_part = |number: &str| number.parse::<usize>().is_ok();
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic())
            || stem.strip_prefix(SHARING.stem).is_some_and(is_part)
        {
            stem.insert_str(0, "P_");
        }
        first_free(&stem, |name| self.0.insert(name.to_owned()))
    }
}

fn remark(component: &Component) -> String {
    let at = &component.position;
    let file = Path::new(&at.file)
        .file_name()
        .unwrap_or_default()
        .display();
    inert(&format!(
        "{}, at {file}:{}:{}",
        component.name, at.line, at.column
    ))
}

fn comment(label: &DefinitionName) -> String {
    let remark = label.remark.as_ref();
    remark.map_or(String::new(), |remark| format!("(** {remark} *)\n"))
}

/// Whether `Original.v` defines it under the same name.
fn is_imported(data: &Data, id: Id) -> bool {
    matches!(data.value(id).head, Head::Number(_) | Head::Shape)
}

pub(super) fn file(goal: &Goal, folder: &str) -> ProjectFile {
    let mut numbering = Numbering::default();
    let mut terms = Terms::new(&mut numbering);
    terms.number_events(&goal.source);
    let whole = terms.source(&goal.source);
    let imported = (0..=whole).filter_map(|id| Some(terms.data.label(id)?.name.clone()));
    let mut names = Names::new(imported);

    let mut synonyms: Vec<(Id, DefinitionName)> = Vec::new();
    for component in goal.components.iter() {
        let id = terms.source(&component.term);
        let label = DefinitionName {
            name: names.fresh(&component.name),
            remark: Some(remark(component)),
        };
        match terms.data.label(id) {
            None if id <= whole => drop(terms.data.define(id, || label)),
            None => {}
            Some(_) => synonyms.push((id, label)),
        }
    }
    let mut data = terms.data;
    data.define(whole, || names.fresh(&goal.name).into());
    data.share(&SHARING);

    let mut text = format!(
        "(** {STAMP} from {} in {}.\n    \
         The source term, with a definition for each closed part that has a name in the model.\n    \
         [prefixed a P] is [a -> P]. Lowered.csp has the same term as CSPM. *)\n\
         From Csp2ccs Require Import Obligation.\n\
         From Model.{folder} Require Import Original.\n",
        inert(&goal.name),
        inert(&goal.origin)
    );
    for id in (0..=whole).filter(|&id| !is_imported(&data, id)) {
        if let Some(label) = data.label(id) {
            text += &format!(
                "\n{}{}\n",
                comment(label),
                definition(&data, id, &label.name)
            );
        }
    }
    for (id, label) in synonyms {
        let same = SYNTAX.mention(&data, id, false);
        text += &format!(
            "\n{}Definition {} : csp := {same}.\n",
            comment(&label),
            label.name
        );
    }
    let whole = SYNTAX.mention(&data, whole, false);
    text += &format!("\nLemma {LEMMA} : source = {whole}.\nProof.\n  evaluate.\nQed.\n");
    ProjectFile::new(format!("model/{folder}/Components.v"), text)
}
