//! Tells in advance whether the transitions of a source term are too many to list.
//!
//! Recursion through parallel or renaming can square their number with each step.

use rustc_hash::FxHashMap;

use super::steps::{Keeper, KeptSteps, Participation, walk};
use super::{Event, Node, Term};

/// Keeps how many transitions there are with each label.
struct Ways {
    fuel: usize,
}

impl Keeper for Ways {
    type Outcome = usize;

    fn axiom(&mut self, _: &Term, _: impl FnOnce() -> Term) -> usize {
        1
    }

    fn beside(&mut self, _: &Node, sides: [Participation<usize>; 2]) -> usize {
        let [left, right] = sides.map(|side| match side {
            Participation::Stays(_) => 1,
            Participation::Moves(ways) => *ways,
        });
        left.saturating_mul(right)
    }

    fn under(&mut self, _: &Node, ways: usize, _: Option<&Event>) -> usize {
        ways
    }

    fn gather<'t>(&mut self, steps: KeptSteps<'t, usize>) -> Option<KeptSteps<'t, usize>> {
        /// A list this short costs less to multiply out than to merge.
        const SHORT: usize = 16;
        let cost = (steps.iter()).fold(1, |sum, (_, ways)| ways.saturating_add(sum));
        self.fuel = self.fuel.checked_sub(cost)?;
        if steps.len() <= SHORT {
            return Some(steps);
        }
        let mut merged: FxHashMap<Option<&Event>, usize> = FxHashMap::default();
        for (label, ways) in steps {
            *merged.entry(label).or_default() += ways;
        }
        Some(merged.into_iter().collect())
    }
}

/// Whether the unguarded operators of `term`, and the transitions of each, are at most `most`.
pub(crate) fn is_manageable(term: &Term, most: usize) -> bool {
    walk(term, &mut Ways { fuel: most }).is_some()
}
