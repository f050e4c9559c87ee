//! The generators must reach the hard cases.

use std::collections::{BTreeMap, BTreeSet};

use quickcheck::Arbitrary;

use super::{plan, repaired};
use crate::csp::{Node, Term};
use crate::encoding::Coordinator;
use crate::lts::budget::Meter;
use crate::machine::run::Runnable;
use crate::machine::story::{Actor, Note, Word};

/// The operators in `term` that stand in a telling place. `above` are those around it.
fn shapes(term: &Term, above: &mut Vec<&'static str>, found: &mut BTreeSet<String>) {
    let operator = match term.node() {
        Node::Parallel(..) => "parallel",
        Node::Hide(set, p) if p.events().iter().any(|event| set.contains(event)) => "hiding",
        Node::Rename(f, p) if p.events().iter().any(|e| f.images(e) != [e.clone()]) => "renaming",
        _ => "",
    };
    if ["hiding", "renaming"].contains(&operator) && above.contains(&"parallel") {
        found.insert(format!("{operator} under parallel"));
    }
    if !operator.is_empty() && !term.is_closed() {
        found.insert(format!("recursion through {operator}"));
    }
    above.push(operator);
    term.node()
        .children()
        .into_iter()
        .for_each(|child| shapes(child, above, found));
    above.pop();
}

fn happenings(notes: &[Note], found: &mut BTreeSet<String>) {
    let parts = |actor: Actor| {
        notes
            .iter()
            .find(|note| note.from == actor && note.parts.is_some())?
            .parts
    };
    let mut waiting: Vec<(Actor, Actor)> = Vec::new();
    for note in notes {
        let happening = match note.word {
            Word::Committed
                if parts(note.from).is_some_and(|two| two.iter().any(|&a| parts(a).is_some())) =>
            {
                "three-way synchronisation"
            }
            Word::Requested => {
                let is_contested = waiting
                    .iter()
                    .any(|&(asker, owner)| owner == note.to && asker != note.from);
                waiting.push((note.from, note.to));
                if is_contested {
                    "competing attempts"
                } else {
                    continue;
                }
            }
            Word::Released => "an aborted attempt that held a lock",
            _ => "",
        };
        waiting.retain(|&request| request != (note.to, note.from));
        found.extend((!happening.is_empty()).then(|| happening.to_owned()));
    }
}

#[test]
fn each_hard_case_occurs_often() {
    const TESTS: u64 = 2000;
    let mut counts: BTreeMap<String, u64> = BTreeMap::new();
    for case in (0..TESTS).map(|number| plan(&repaired, &[]).case(number)) {
        let meter = &Meter::unlimited();
        let runnable =
            Runnable::new(&repaired(Coordinator::Decentral, &case.source), meter).unwrap();
        let mut narrator = runnable.narrator();
        runnable.run(&case.source, case.schedule, &[], Some(&mut narrator), meter);
        let count = |word: Word| {
            narrator
                .notes
                .iter()
                .filter(|note| note.word == word)
                .count()
        };
        let mut found = BTreeSet::new();
        shapes(&case.source, &mut Vec::new(), &mut found);
        // An operator counts only if the run did something.
        found.retain(|shape| {
            count(Word::Committed) > 0 && (!shape.starts_with("rec") || count(Word::Unfolded) > 1)
        });
        happenings(&narrator.notes, &mut found);
        found
            .into_iter()
            .for_each(|name| *counts.entry(name).or_default() += 1);
    }
    println!("of {TESTS} tests: {counts:#?}");
    assert_eq!(counts.len(), 8, "{counts:#?}");
    assert!(
        counts.values().all(|&count| count >= TESTS / 100),
        "{counts:#?}"
    );
}

#[test]
fn terms_are_closed_and_shrink_to_closed_smaller_ones() {
    for case in (0..300).map(|number| plan(&repaired, &[]).case(number)) {
        let measure = |term: &Term| (term.size(), term.events().len());
        assert!(case.source.is_closed());
        for smaller in case.source.shrink() {
            assert!(
                smaller.is_closed() && measure(&smaller) < measure(&case.source),
                "{smaller:?}"
            );
        }
        for permutation in case.permutation.shrink().chain([case.permutation]) {
            assert_eq!(permutation.renaming().merged(&case.source.events()), None);
        }
    }
}
