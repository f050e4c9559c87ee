mod generators;
mod mutants;

use super::Plan;
use crate::encoding::{Coordinator, Variant, encode};
use crate::property::Claim;
use crate::{csp, pi};

fn repaired(coordinator: Coordinator, source: &csp::Term) -> pi::Term {
    encode(Variant::Repaired, coordinator, source)
}

/// Tests `properties` for each coordinator that they are claimed for.
fn plan<'a>(
    encode: &'a (dyn Fn(Coordinator, &csp::Term) -> pi::Term + Sync),
    properties: &[Claim],
) -> Plan<'a> {
    let claimed = |co| {
        (
            co,
            properties
                .iter()
                .copied()
                .filter(|p| p.is_claimed_for(co))
                .collect(),
        )
    };
    Plan {
        encode,
        properties: Coordinator::ALL.map(claimed).into(),
        source: None,
        seed: 1,
        steps: None,
        max_states: 200,
    }
}

#[test]
fn quickcheck_finds_nothing_wrong_with_the_repaired_variant() {
    fn passes(case: super::Case) -> bool {
        let plan = plan(&repaired, &Vec::from_iter(Claim::all()));
        plan.trial(&case, &plan.compile(&case.source)).is_ok()
    }
    let generator = quickcheck::Gen::from_size_and_seed(2 * super::SIZE, 1);
    quickcheck::QuickCheck::new()
        .rng(generator)
        .quickcheck(passes as fn(super::Case) -> bool);
}
