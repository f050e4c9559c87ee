//! The size of a translation, from the source alone.
//!
//! Each parallel, hiding and renaming has a router with a case for every event below it, so `n`
//! nested operators that each add an event cost about `n * n` operators.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Coordinator, Variant, encode, inner};
use crate::csp::{Event, Node, Term, deep};
use crate::limit::Limit;

/// The most operators in a translation that the commands build, unless they are told otherwise.
pub const DEFAULT_MAX_SIZE: usize = 10_000_000;

/// A translation that was not built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the translation would have {size} operators, more than {limit}; \
     {} raises the limit", Limit::TranslationSize.setting()
)]
#[non_exhaustive]
pub struct TooLarge {
    /// Its operators.
    pub size: usize,
    /// The most that were allowed.
    pub limit: usize,
}

/// What `encode(variant, coordinator, source).size()` would be, in about linear time. It saturates.
pub fn size(variant: Variant, coordinator: Coordinator, source: &Term) -> usize {
    let mut estimator = Estimator {
        variant,
        synch: inner::synch(0, &"a".into()).size(),
        parents: FxHashMap::default(),
        shared: FxHashMap::default(),
    };
    estimator.count_parents(source);
    let whole = estimator.measure(source);
    let outer = encode(variant, coordinator, &Term::stop()).size() - 1;
    let open = whole.for_each_event.saturating_mul(whole.events.len());
    whole.operators.saturating_add(open).saturating_add(outer)
}

/// Refuses a source whose translation would have more than `limit` operators.
pub fn admit(
    variant: Variant,
    coordinator: Coordinator,
    source: &Term,
    limit: usize,
) -> Result<(), TooLarge> {
    match size(variant, coordinator, source) {
        size if size > limit => Err(TooLarge { size, limit }),
        _ => Ok(()),
    }
}

/// The translation of one subterm.
#[derive(Clone, Default)]
struct TranslationSize<'a> {
    operators: usize,
    /// Further operators for each event of the whole source, in routers above a free variable.
    for_each_event: usize,
    /// The events that a router above it must pass.
    events: Rc<FxHashSet<&'a Event>>,
}

impl<'a> TranslationSize<'a> {
    fn add(&mut self, operators: usize) {
        self.operators = self.operators.saturating_add(operators);
    }

    fn mention(&mut self, events: impl IntoIterator<Item = &'a Event>) {
        for event in events {
            if !self.events.contains(event) {
                Rc::make_mut(&mut self.events).insert(event);
            }
        }
    }

    /// Moving the smaller set into the larger moves each event only a few times.
    fn absorb(&mut self, mut other: Self) {
        self.add(other.operators);
        self.for_each_event = self.for_each_event.saturating_add(other.for_each_event);
        if self.events.len() < other.events.len() {
            std::mem::swap(&mut self.events, &mut other.events);
        }
        self.mention(other.events.iter().copied());
    }
}

struct Estimator<'a> {
    variant: Variant,
    /// The size of one `Synch`.
    synch: usize,
    parents: FxHashMap<&'a Term, usize>,
    /// The subterms with several parents.
    shared: FxHashMap<&'a Term, TranslationSize<'a>>,
}

// The operators that each equation of `inner` adds to the translations of its operands.
const DIV: usize = 5;
const INTERNAL: usize = 5;
const SUM: usize = 5;
const BRANCH: usize = 21;
const REC: usize = 3;
const BRIDGED: usize = 4;
const ROUTER: usize = 4;
const CASE: usize = 2;
const RENAMING_CASE: usize = 3;

impl<'a> Estimator<'a> {
    fn count_parents(&mut self, term: &'a Term) {
        let parents = self.parents.entry(term).or_default();
        *parents += 1;
        if *parents == 1 {
            for child in term.node().children() {
                deep(|| self.count_parents(child));
            }
        }
    }

    fn measure(&mut self, term: &'a Term) -> TranslationSize<'a> {
        if let Some(known) = self.shared.get(term) {
            return known.clone();
        }
        let measure = deep(|| self.operator(term.node()));
        if self.parents[term] > 1 {
            self.shared.insert(term, measure.clone());
        }
        measure
    }

    fn operator(&mut self, node: &'a Node) -> TranslationSize<'a> {
        let is_printed = self.variant == Variant::Printed;
        let mut all = TranslationSize::default();
        for child in node.children() {
            let mut operand = self.measure(child);
            match node {
                _ if is_printed => {}
                Node::Parallel(..) | Node::Hide(..) => Self::route(&mut operand, child, CASE),
                Node::Rename(relation, _) => {
                    Self::route(&mut operand, child, RENAMING_CASE);
                    let passed = |old: &Event| !child.is_closed() || operand.events.contains(old);
                    operand.add(further_images(relation.pairs(), passed));
                }
                _ => {}
            }
            all.absorb(operand);
        }
        // As printed, a router lists the events of the operator as well as those of its operands.
        let printed = |routers: usize, case: usize, all: &TranslationSize| match is_printed {
            true => routers * (ROUTER + case * all.events.len()),
            false => 0,
        };
        match node {
            Node::Stop | Node::Success | Node::Var(_) => all.add(1),
            Node::Div => all.add(DIV),
            Node::Internal(..) => all.add(INTERNAL),
            Node::Rec(_, group) if group.iter().len() == 0 => all.add(REC - 1),
            Node::Rec(_, group) => all.add(REC + group.iter().len()),
            Node::Sum(branches) => {
                all.mention(branches.iter().map(|(event, _)| event));
                all.add(SUM + BRANCH * branches.len());
            }
            Node::Parallel(shared, ..) => {
                all.mention(shared.iter());
                all.add(BRIDGED + 1 + self.synch * shared.len() + printed(2, CASE, &all));
            }
            Node::Hide(hidden, _) => {
                all.mention(hidden.iter());
                all.add(BRIDGED + printed(1, CASE, &all));
                if is_printed && !hidden.is_empty() {
                    all.add(1);
                    let free = Rc::make_mut(&mut all.events);
                    hidden.iter().for_each(|event| _ = free.remove(event));
                }
            }
            Node::Rename(relation, _) => {
                all.mention(relation.pairs().iter().map(|(old, _)| old));
                all.add(BRIDGED + printed(1, RENAMING_CASE, &all));
                all.add(further_images(relation.pairs(), |_| is_printed));
                all.mention(relation.pairs().iter().map(|(_, new)| new));
            }
        }
        all
    }

    /// Adds the repaired variant's router, with a case for tau and for each event.
    fn route(measure: &mut TranslationSize, operand: &Term, case: usize) {
        measure.add(ROUTER + case);
        match operand.is_closed() {
            true => measure.add(case * measure.events.len()),
            false => measure.for_each_event = measure.for_each_event.saturating_add(case),
        }
    }
}

/// How many images the events that are `passed` have beyond their first.
fn further_images(pairs: &[(Event, Event)], passed: impl Fn(&Event) -> bool) -> usize {
    let mut seen: FxHashSet<&Event> = FxHashSet::default();
    let further = |(old, _): &&(Event, Event)| passed(old);
    let olds = pairs.iter().filter(further).map(|(old, _)| old);
    olds.filter(|old| !seen.insert(old)).count()
}

#[cfg(test)]
mod tests {
    use quickcheck::{Arbitrary, Gen};

    use super::*;

    #[test]
    fn the_size_is_that_of_the_translation() {
        let g = &mut Gen::from_size_and_seed(30, 1);
        for source in (0..1000).map(|_| Term::arbitrary(g)) {
            for variant in [Variant::Repaired, Variant::Printed] {
                for coordinator in Coordinator::ALL {
                    let built = encode(variant, coordinator, &source).size();
                    assert_eq!(size(variant, coordinator, &source), built, "{source:?}");
                }
            }
        }
    }

    #[test]
    fn a_size_beyond_all_numbers_saturates_and_is_refused() {
        let double = |term: Term, _| Term::parallel([], term.clone(), term);
        let source = (0..200).fold(Term::prefix("a", Term::stop()), double);
        let refusal = admit(Variant::Repaired, Coordinator::Central, &source, 9).unwrap_err();
        assert_eq!((refusal.size, refusal.limit), (usize::MAX, 9));
    }
}
