//! Obligations in Coq: as a project for people, and in batches for `prove`.

mod assertions;
mod batch;
mod cases;
mod components;
mod contents;
mod dossier;
mod given;
mod layout;
mod lemma;
mod print;
mod project;
pub(super) mod written;

use super::syntax::Syntax;
pub(super) use assertions::lemma_names;
pub(crate) use batch::{Batch, batches, groups};
pub(crate) use cases::{audit_of_cases, batch_of_cases};
pub(crate) use dossier::{CoreCertificate, audit_of_assertions, dossiers};
pub(crate) use project::obligations;
pub(super) use project::project;

const SYNTAX: Syntax = Syntax {
    list: "list",
    product: "*",
    separator: "; ",
    qualified: false,
    renamed: &[],
};
