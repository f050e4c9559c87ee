mod assertions;
mod generators;
mod mutants;
mod oracle;

use super::generate::TestCase;
use super::plan::{Campaign, SIZE};
use crate::encoding::{Coordinator, Variant, encode};
use crate::lts::budget::{Budget, Meter};
use crate::property::Claim;
use crate::{csp, pi};

fn repaired(coordinator: Coordinator, source: &csp::Term) -> pi::Term {
    encode(Variant::Repaired, coordinator, source)
}

/// Tests `claims` for each coordinator that they are made for.
fn plan<'a>(
    encode: &'a (dyn Fn(Coordinator, &csp::Term) -> pi::Term + Sync),
    claims: &[Claim],
) -> Campaign<'a> {
    let claimed = |co| {
        claims
            .iter()
            .copied()
            .filter(|c| c.is_claimed_for(co))
            .collect()
    };
    Campaign {
        encoder: Box::new(move |co| Box::new(move |source, _| Ok(encode(co, source)))),
        claims: Coordinator::ALL.map(|co| (co, claimed(co))).into(),
        tries_assertions: false,
        source: None,
        seed: 1,
        steps: None,
        max_states: 200,
        budget: Budget::of_states(usize::MAX),
    }
}

#[test]
fn quickcheck_finds_nothing_wrong_with_the_repaired_variant() {
    fn passes(case: TestCase) -> bool {
        let mut plan = plan(&repaired, &Vec::from_iter(Claim::all()));
        plan.tries_assertions = true;
        plan.trial(&case, None, &Meter::unlimited()).is_ok()
    }
    let generator = quickcheck::Gen::from_size_and_seed(2 * SIZE, 1);
    quickcheck::QuickCheck::new()
        .rng(generator)
        .quickcheck(passes as fn(TestCase) -> bool);
}
