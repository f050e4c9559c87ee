//! Each form of assertion on the cases that textbooks use to explain it.

use csp2ccs::assertion::{Conclusion, Options, Truth, Witness};

use csp2ccs::cspm::Termination;

use crate::{both_ways, checked, outcome};

const MODEL: &str = "channel a, b, c
transparent sbisim, diamond
AS = a -> AS
SPIN = AS \\ {a}
SPAWN = a -> (SPAWN ||| b -> STOP)
SLOW = (c -> c -> (a -> STOP [] c -> b -> STOP)) \\ {c}
";

/// Each line is an assertion, `==>`, and `holds`, `unknown`, or the kind and the trace.
#[track_caller]
fn expect_under(termination: Termination, lines: &str) {
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (assertion, expected) = line.split_once("==>").unwrap();
        for mut options in both_ways(300) {
            options.termination = termination;
            let (full, core) = (
                outcome(MODEL, assertion, &options),
                checked(MODEL, assertion, &options).decision,
            );
            let lowered = core.evidence.as_ref().map(Witness::from);
            for (truth, witness) in [(full.truth, full.witness), (core.truth, lowered)] {
                let found = match (&truth, witness) {
                    (Truth::True, _) => "holds".to_owned(),
                    (Truth::False, None) => "refuted".to_owned(),
                    (Truth::False, Some(witness)) => {
                        let events = witness.trace.iter().map(|event| format!(" {event}"));
                        witness.conclusion.kind().to_owned() + &String::from_iter(events)
                    }
                    _ => "unknown".to_owned(),
                };
                assert_eq!(found, expected.trim(), "{line}: {truth:?}");
            }
        }
    }
}

#[track_caller]
fn expect(lines: &str) {
    expect_under(Termination::Fdr, lines)
}

#[test]
fn the_three_models_differ() {
    expect(
        "a -> STOP [T= STOP ==> holds
        a -> STOP [F= STOP ==> refusal
        a -> STOP [T= a -> b -> STOP ==> trace a b
        a -> STOP [F= SPIN ==> holds
        a -> STOP [FD= a -> SPIN ==> divergence a
        SPIN [F= STOP ==> refusal
        a -> SPIN [FD= a -> b -> STOP ==> holds
        a -> STOP |~| b -> STOP [FD= a -> STOP [] b -> STOP ==> holds
        a -> STOP [] b -> STOP [F= a -> STOP |~| b -> STOP ==> refusal
        AS [FD= AS ||| AS ==> holds
        STOP [FD= SUCCESS ==> holds
        STOP [R= STOP ==> unknown
        STOP [VD= STOP ==> unknown",
    );
}

#[test]
fn termination_is_an_event_after_which_nothing_happens() {
    expect(
        "SKIP [] a -> STOP [F= SKIP ==> refusal
        SKIP [] a -> STOP :[deterministic] ==> holds
        SKIP [] a -> STOP :[has trace [F]]: <a> ==> holds
        (SKIP [] a -> STOP) ||| STOP [FD= a -> STOP ==> holds
        a -> STOP [FD= (SKIP [] a -> STOP) ||| STOP ==> holds
        a -> SKIP :[deadlock free] ==> deadlock a _tick
        (a -> SKIP) ; AS :[deadlock free] ==> holds",
    );
}

#[test]
fn termination_as_a_signal_cannot_be_held_back() {
    expect_under(
        Termination::Signal,
        "SKIP [] a -> STOP [F= SKIP ==> holds
        SKIP [F= STOP ==> refusal
        SKIP [] a -> STOP :[deterministic] ==> nondeterminism
        SKIP |~| STOP :[deterministic] ==> nondeterminism
        SKIP :[deterministic] ==> holds
        SKIP :[deadlock free] ==> holds
        a -> SKIP ||| b -> SKIP :[deadlock free] ==> holds
        a -> SKIP ||| STOP :[deadlock free] ==> deadlock a
        SKIP [] a -> STOP :[deadlock free] ==> deadlock a
        SKIP [] a -> STOP :[has trace [F]]: <a> ==> refusal",
    );
}

#[test]
fn a_property_without_a_model_also_fails_on_divergence() {
    expect(
        "SPIN :[deadlock free [F]] ==> holds
        b -> SPIN :[deadlock-free] ==> divergence b
        SPIN :[deterministic [F]] ==> holds
        SPIN :[deterministic] ==> divergence
        AS :[divergence free] ==> holds
        b -> DIV :[livelock free] ==> divergence b
        b -> (sbisim(SPIN) ||| AS) :[divergence free] ==> divergence b
        diamond(SPIN) ||| AS :[divergence free] ==> divergence
        a -> b -> STOP [] a -> c -> STOP :[deterministic] ==> nondeterminism a
        a -> b -> STOP |~| a -> b -> STOP :[deterministic] ==> holds",
    );
}

#[test]
fn traces_negations_conditions_and_priorities() {
    expect(
        "AS :[has trace]: <a, a, a> ==> holds
        STOP :[has trace]: <> ==> holds
        AS :[has trace [T]]: <a, b> ==> trace a
        a -> STOP |~| STOP :[has trace [T]]: <a> ==> holds
        a -> STOP |~| STOP :[has trace [F]]: <a> ==> refusal
        a -> STOP |~| SPIN :[has trace [F]]: <a> ==> holds
        a -> STOP |~| SPIN :[has trace [FD]]: <a> ==> divergence
        a -> SPIN :[has trace [FD]]: <a> ==> divergence a
        not STOP [T= AS ==> holds
        not AS [T= STOP ==> refuted
        not STOP [R= STOP ==> unknown
        1 + 1 == 2 ==> holds
        not 1 + 1 == 2 ==> refuted
        1 / 0 == 2 ==> unknown
        b -> STOP [T= SLOW ==> trace a
        b -> STOP [T= SLOW :[tau priority]: {a} ==> holds
        AS :[deadlock free] :[partial order reduce] ==> holds",
    );
}

#[test]
fn the_shortest_trace_counts_events_and_not_internal_steps() {
    expect(
        "(a -> STOP [] c -> c -> c -> c -> STOP) \\ {c} :[deadlock free] ==> deadlock
        AS [F= b -> STOP [] a -> AS |~| STOP ==> refusal",
    );
}

#[test]
fn an_endless_process_is_refuted_before_the_limit_and_never_holds() {
    expect(
        "SPAWN :[deadlock free] ==> unknown
        AS [T= SPAWN ==> trace a b
        SPAWN [T= a -> a -> b -> b -> STOP ==> holds
        SPAWN [T= a -> b -> b -> STOP ==> trace a b b
        STOP [T= SPAWN \\ {a} ==> trace b
        SPAWN [| {a} |] a -> STOP :[deadlock free] ==> deadlock a b",
    );
}

const CHAIN: &str = include_str!("../../benches/models/chain.csp");

#[test]
fn minimisation_makes_a_long_chain_small() {
    let decision = checked(CHAIN, "COUNT(60, 0) [FD= CHAIN(60)", &Options::default()).decision;
    assert!(
        decision.truth == Truth::True && decision.states < 200,
        "{decision:?}"
    );
}

#[test]
fn a_run_through_minimised_subsystems_has_every_hidden_step() {
    let model = format!("{CHAIN}FILL = pass.0 -> FILL");
    let assertion = "CHAIN(30) [| {pass.0, pass.30} |] FILL :[deadlock free]";
    let evidence = checked(&model, assertion, &Options::default())
        .decision
        .evidence
        .unwrap();
    assert_eq!(
        (evidence.trace.len(), &evidence.conclusion),
        (30, &Conclusion::Deadlock)
    );
    let hidden = evidence.steps.iter().filter(|step| step.hidden.is_some());
    assert_eq!(hidden.count(), 30 * 29 / 2);
    assert!(evidence.steps.last().unwrap().next.transitions().is_empty());
}

#[test]
fn equal_components_are_told_apart_in_a_run() {
    let decision = checked(
        MODEL,
        "a -> a -> STOP [T= a -> STOP ||| a -> STOP ||| a -> STOP",
        &Options::default(),
    )
    .decision;
    let steps = decision.evidence.unwrap().steps;
    let mut movers = Vec::from_iter(steps.into_iter().flat_map(|step| step.components));
    movers.sort_unstable();
    assert_eq!(movers, [0, 1, 2]);
}

#[test]
fn a_subsystem_that_is_huge_alone_is_given_up() {
    let model = "channel on, off, h : {0..39}
        transparent normal
        BIT(i) = on.i -> h.i -> off.i -> BIT(i)
        ONE = on?i -> off.i -> ONE
        SYS = normal((||| i : {0..39} @ BIT(i)) \\ {| h |}) [| {| on, off |} |] ONE";
    let [options, _] = both_ways(2000);
    assert_eq!(
        checked(model, "ONE [FD= SYS", &options).decision.truth,
        Truth::True
    );
}

#[test]
fn the_number_of_states_does_not_depend_on_how_they_are_shared_out() {
    let table = include_str!("../../benches/models/table.csp");
    let decision = checked(table, "TABLE(10) :[deadlock free [F]]", &Options::default()).decision;
    assert_eq!((decision.truth, decision.states), (Truth::True, 154_451));
}
