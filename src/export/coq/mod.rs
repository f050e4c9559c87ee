//! Obligations in Coq: as a project for people, and in batches for `prove`.

mod batch;
mod components;
mod layout;
mod print;
mod project;

use super::syntax::Syntax;
pub(crate) use batch::{Batch, batches, groups};
pub(crate) use project::obligations;
pub(super) use project::project;

const SYNTAX: Syntax = Syntax {
    list: "list",
    product: "*",
    separator: "; ",
    qualified: false,
    renamed: &[],
};
