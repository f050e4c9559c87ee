//! quickcheck generators for closed terms, renamings and schedules.

use quickcheck::{Arbitrary, Gen};

use super::shrink::smaller;
use crate::csp::{Event, Term, Variable};
use crate::machine::run::Schedule;
use crate::property::Renaming;

/// Few events, and some more often, so that processes meet.
const EVENTS: [&str; 8] = ["a", "a", "a", "a", "b", "b", "b", "c"];
/// Few variables, so that inner definitions shadow outer ones.
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
const LONGEST_RUN: usize = 1000;

/// Integers from `Arbitrary` favour their extremes.
pub(super) fn below(g: &mut Gen, bound: usize) -> usize {
    g.choose(&Vec::from_iter(0..bound)).copied().unwrap_or(0)
}

fn event(g: &mut Gen) -> Event {
    EVENTS[below(g, EVENTS.len())].into()
}

fn events(g: &mut Gen, least: usize) -> Vec<Event> {
    let count = least + below(g, 4 - least);
    (0..count).map(|_| event(g)).collect()
}

/// `count` terms that share `size` operators between them.
fn terms(g: &mut Gen, count: usize, size: usize, scope: Surroundings) -> Vec<Term> {
    let mut sizes = vec![1; count];
    (count..size).for_each(|_| sizes[below(g, count)] += 1);
    sizes.into_iter().map(|size| term(g, size, scope)).collect()
}

#[derive(Clone, Copy)]
struct Surroundings<'a> {
    variables: &'a [Variable],
    /// Whether a prefix or a choice stands between here and the nearest `rec`.
    is_guarded: bool,
}

/// Three sums that must agree on one event, which chance alone seldom makes.
fn rendezvous(g: &mut Gen, size: usize, scope: Surroundings) -> Term {
    let shared = event(g);
    let mut parties: Vec<Term> = Vec::new();
    for next in terms(g, 3, size - 5, scope) {
        let other = (below(g, 2) == 0).then(|| (event(g), term(g, 1, scope)));
        parties.push(Term::sum([(shared.clone(), next)].into_iter().chain(other)));
    }
    let join = |p: Term, q: Term| {
        let set = events(g, 0).into_iter().take(1).chain([shared.clone()]);
        if below(g, 2) == 0 {
            Term::parallel(set, p, q)
        } else {
            Term::parallel(set, q, p)
        }
    };
    parties.into_iter().reduce(join).unwrap_or_else(Term::stop)
}

/// A term of about `size` operators.
fn term(g: &mut Gen, size: usize, scope: Surroundings) -> Term {
    let guarded = Surroundings {
        is_guarded: true,
        ..scope
    };
    let two = |g: &mut Gen, scope| {
        let left = 1 + below(g, size.saturating_sub(2).max(1));
        (
            term(g, left, scope),
            term(g, size.saturating_sub(1 + left), scope),
        )
    };
    if size <= 1 {
        let calls = if scope.is_guarded { 14 } else { 2 };
        return match (below(g, 20), g.choose(scope.variables)) {
            (roll, Some(variable)) if roll < calls => Term::var(variable.clone()),
            _ => match below(g, 20) {
                0 => Term::div(),
                1..6 => Term::success(),
                6..12 => Term::prefix(event(g), Term::stop()),
                _ => Term::stop(),
            },
        };
    }
    match below(
        g,
        if size < 4 {
            11
        } else if size < 7 {
            22
        } else {
            26
        },
    ) {
        22.. => rendezvous(g, size, guarded),
        0..7 => {
            let count = 1 + below(g, (size - 1).min(3));
            let branches = terms(g, count, size - 1, guarded);
            Term::sum(Vec::from_iter(
                branches.into_iter().map(|next| (event(g), next)),
            ))
        }
        7 | 11 => Term::hide(events(g, 1), term(g, size - 1, scope)),
        8 | 12 => {
            let pairs: Vec<(Event, Event)> = events(g, 1)
                .into_iter()
                .map(|old| (old, event(g)))
                .collect();
            Term::rename(pairs, term(g, size - 1, scope))
        }
        9 | 13 | 14 => {
            let (first, count) = (below(g, 3), 1 + below(g, 4) / 3);
            let own: Vec<Variable> = (first..first + count)
                .map(|n| VARIABLES[n % 3].into())
                .collect();
            let inner = Surroundings {
                variables: &[scope.variables, &own].concat(),
                is_guarded: false,
            };
            let bodies = terms(g, count, size - 1, inner);
            Term::rec(own[below(g, count)].clone(), own.into_iter().zip(bodies))
        }
        10 => {
            let (p, q) = two(g, guarded);
            Term::internal(p, q)
        }
        _ => {
            let (p, q) = two(g, scope);
            Term::parallel(events(g, 0), p, q)
        }
    }
}

/// Closed terms of up to about `Gen::size` operators. Shrinking keeps them closed.
impl Arbitrary for Term {
    fn arbitrary(g: &mut Gen) -> Self {
        let size = 1 + below(g, g.size()).max(below(g, g.size()));
        let scope = Surroundings {
            variables: &[],
            is_guarded: false,
        };
        term(g, size, scope)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(smaller(self).into_iter())
    }
}

impl Arbitrary for Schedule {
    fn arbitrary(g: &mut Gen) -> Self {
        let seed = (0..8).fold(0, |seed, _| seed << 4 | below(g, 16) as u64);
        let steps = LONGEST_RUN;
        Schedule { seed, steps }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let seed = self.seed;
        Box::new(
            self.steps
                .shrink()
                .map(move |steps| Schedule { seed, steps }),
        )
    }
}

/// An injective renaming, as swaps among the generated events and two others.
#[derive(Clone, Debug)]
pub(super) struct Permutation(Vec<(usize, usize)>);

impl Permutation {
    const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

    pub(super) fn renaming(&self) -> Renaming {
        let mut images = Self::NAMES;
        self.0.iter().for_each(|&(a, b)| images.swap(a, b));
        let pairs = Self::NAMES.into_iter().zip(images);
        pairs
            .filter(|(old, new)| old != new)
            .map(|(old, new)| (old.into(), new.into()))
            .collect()
    }
}

impl Arbitrary for Permutation {
    fn arbitrary(g: &mut Gen) -> Self {
        Permutation(
            (1..Self::NAMES.len())
                .map(|last| (below(g, last + 1), last))
                .collect(),
        )
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let swaps = self.0.clone();
        let without =
            move |place: usize| Permutation([&swaps[..place], &swaps[place + 1..]].concat());
        Box::new((0..self.0.len()).map(without))
    }
}

/// All that one test depends on.
#[derive(Clone, Debug)]
pub(crate) struct TestCase {
    pub(crate) source: Term,
    pub(super) permutation: Permutation,
    pub(crate) schedule: Schedule,
}

impl Arbitrary for TestCase {
    fn arbitrary(g: &mut Gen) -> Self {
        TestCase {
            source: Term::arbitrary(g),
            permutation: Permutation::arbitrary(g),
            schedule: Schedule::arbitrary(g),
        }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let (first, second, schedule) = (self.clone(), self.clone(), self.schedule);
        // A smaller term takes other steps under the same seed, so it gets a few.
        let sources = (0..3).flat_map(move |more| {
            let first = first.clone();
            let seed = schedule.seed.wrapping_add(more);
            first.source.shrink().map(move |source| TestCase {
                source,
                permutation: first.permutation.clone(),
                schedule: Schedule { seed, ..schedule },
            })
        });
        let permutations = self.permutation.shrink().map(move |permutation| TestCase {
            permutation,
            ..second.clone()
        });
        Box::new(sources.chain(permutations))
    }
}
