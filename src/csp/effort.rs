//! Tells in advance whether the transitions of a source term are too many to list.
//!
//! Recursion through parallel or renaming can square their number with each step.

use rustc_hash::FxHashMap;

use crate::csp::{Event, Node, Term, deep};

/// How many transitions a term has for each event, and for tau under `None`.
type Counts<'a> = FxHashMap<Option<&'a Event>, usize>;

fn count<'a>(term: &'a Term, fuel: &mut usize) -> Option<Counts<'a>> {
    let mut counts = Counts::default();
    let mut add = |action: Option<&'a Event>, more: usize| {
        let count = counts.entry(action).or_default();
        *count = count.saturating_add(more);
    };
    match term.node() {
        Node::Stop | Node::Success | Node::Var(_) => {}
        Node::Div | Node::Internal(..) | Node::Rec(..) => add(None, 1),
        Node::Sum(branches) => branches.iter().for_each(|(event, _)| add(Some(event), 1)),
        Node::Hide(hidden, p) => {
            for (action, ways) in deep(|| count(p, fuel))? {
                add(action.filter(|event| !hidden.contains(event)), ways);
            }
        }
        Node::Rename(relation, p) => {
            for (action, ways) in deep(|| count(p, fuel))? {
                match action {
                    None => add(None, ways),
                    Some(old) => relation
                        .images(old)
                        .iter()
                        .for_each(|new| add(Some(new), ways)),
                }
            }
        }
        Node::Parallel(shared, p, q) => {
            let (left, right) = (deep(|| count(p, fuel))?, deep(|| count(q, fuel))?);
            let is_joint = |action: &Option<&Event>| action.is_some_and(|a| shared.contains(a));
            for (action, &ways) in left.iter().chain(&right).filter(|(a, _)| !is_joint(a)) {
                add(*action, ways);
            }
            for (action, ways) in left.iter().filter(|(action, _)| is_joint(action)) {
                add(
                    *action,
                    ways.saturating_mul(right.get(action).copied().unwrap_or(0)),
                );
            }
        }
    }
    *fuel = fuel.checked_sub(
        counts
            .values()
            .fold(1, |sum, &ways| ways.saturating_add(sum)),
    )?;
    Some(counts)
}

/// Whether the unguarded operators of `term`, and the transitions of each, are at most `most`.
pub(crate) fn is_manageable(term: &Term, mut most: usize) -> bool {
    count(term, &mut most).is_some()
}
