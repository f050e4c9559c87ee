//! State spaces and witnesses for people and for other tools.

mod chart;
mod comparison;
mod layout;
mod listing;
mod page;
mod svg;

pub(crate) use comparison::Comparison;
pub(crate) use listing::{Internal, Listing};
pub(crate) use page::{Section, page};
