//! State spaces and witnesses for people and for other tools.

mod assertions;
mod chart;
mod comparison;
mod layout;
mod listing;
mod page;
mod sequence;
mod svg;

pub(crate) use assertions::{AssertionRow, assertions_page};
pub(crate) use comparison::SideBySide;
pub(crate) use listing::{Internal, Listing};
pub(crate) use page::{Section, page};
