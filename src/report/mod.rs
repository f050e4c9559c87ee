//! State spaces and witnesses for people and for other tools.

mod chart;
mod comparison;
mod layout;
mod page;
mod space;
mod svg;

pub(crate) use comparison::Comparison;
pub(crate) use page::{Section, page};
pub(crate) use space::Space;
