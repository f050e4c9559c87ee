//! A fault in lowering or in the rules of the search ends in no false `proved`. These run Coq.

use std::sync::Mutex;
use std::time::Duration;

use clap::Parser;

use super::{Certifying, ProofStatus};
use crate::assertion::{Checker, Options, Process, Truth};
use crate::certificate::model::{Allowance, Objection, Scribe};
use crate::cli::model::Reading;
use crate::csp::{Term, sexp};
use crate::cspm::{self, Input, Lowered, Operand, Script};
use crate::process::rules::TIMEOUT_NEVER_FIRES;
use crate::prover::{Fault, Ruling, Settings, check_cases};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    certifying: Certifying,
}

/// A model whose one assertion is true, the core term that 0.1.0 lowered its process to, and the
/// difference between them. The second had an endless counter for `up -> STOP`, which set it off.
const OLD_FAULTS: [[&str; 3]; 3] = [
    [
        "channel a, b, c, d
         external prioritise
         X = (a -> X [] d -> X) |~| (b -> X [] c -> X)
         PRI(P) = prioritise(prioritise(P, <{a}, {c}>), <{b}, {d}>)
         SYSTEM = PRI(X [] X) [| {a, b} |] STOP
         assert SYSTEM :[divergence free]",
        "(par (a b) (rec P ((P (int (sum (a (var X)) (d (var X))) (sum (b (var X)) (c (var X)))))
           (X (int (sum (a (var X)) (d (var X))) (sum (b (var X)) (c (var X))))))) stop)",
        "the model can offer only {",
    ],
    [
        "channel a, b, up
         L = (L ; b -> SKIP) [] a -> SKIP
         SYSTEM = L ||| ((up -> STOP) [| {up} |] STOP)
         assert SYSTEM :[has trace [T]]: <>",
        "(hide (_step) (par (_tick)
           (sum (_step (rec X ((X (sum (a (sum (_tick stop))) (_step (var X))))))) (a (sum (_tick stop))))
           (par (up) (sum (up stop)) stop)))",
        "the core term of L is not as the model: after <a>, the model can perform b",
    ],
    [
        "channel a, b, h, g
         transparent chase
         H = h -> a -> STOP
         G = g -> b -> STOP
         X = chase(((STOP |~| STOP) [] H [] G) \\ {h, g})
         assert a -> STOP [T= (G [| {g} |] STOP) ||| X",
        "(par () (par (g) (sum (g (sum (b stop)))) stop) (sum (b stop)))",
        "the core term of X is not as the model: after <>, the model can perform a",
    ],
];

fn read(model: &str) -> (Script, Vec<cspm::Assertion>) {
    let options = cspm::Options::default();
    let mut script = Script::new(&Input::from_bytes("m.csp", model), &options).unwrap();
    let assertions = script.assertions(&[], &options).unwrap();
    (script, assertions)
}

fn core(text: &str) -> Term {
    sexp::read(&format!("(csp 1 {text})"), 100).unwrap()
}

/// What `assert --prove` makes of each assertion, if lowering gives `faulty`.
fn certify(model: &str, faulty: Option<&'static str>) -> Vec<(Truth, ProofStatus)> {
    let ((script, assertions), flags) = (read(model), Flags::parse_from(["csp2ccs"]));
    let lower = move |_: &Script, operand: &Operand, _: &cspm::Options| {
        Ok(Lowered {
            name: operand.text.clone(),
            term: core(faulty.unwrap()),
            components: Default::default(),
            warnings: Vec::new(),
            operand: operand.clone(),
        })
    };
    let lower = Box::leak(Box::new(lower));
    let (standings, mut truths) = (Mutex::new(Vec::new()), Vec::new());
    let tell = |number, standing| standings.lock().unwrap().push((number, standing));
    let limits = (Duration::from_secs(1800), assertions.len());
    let run = flags
        .certifying
        .beside((&script, &flags.reading), limits, &tell, |certifier| {
            if faulty.is_some() {
                certifier.lower = lower;
            }
            for (number, assertion) in assertions.iter().enumerate() {
                let outcome = Checker::new(&script).check(assertion, &Options::default());
                certifier.submit(number, assertion, &outcome);
                truths.push(outcome.truth);
            }
            Ok(())
        });
    run.unwrap();
    let mut standings = standings.into_inner().unwrap();
    standings.sort_by_key(|(number, _)| *number);
    truths
        .into_iter()
        .zip(standings.into_iter().map(|(_, standing)| standing))
        .collect()
}

#[test]
fn an_old_fault_of_lowering_is_named_and_nothing_is_claimed_of_the_translation() {
    for [model, faulty, difference] in OLD_FAULTS {
        let [(Truth::True, ProofStatus::Proved(translations))] = &certify(model, Some(faulty))[..]
        else {
            panic!("not proved of the model: {model}");
        };
        for (_, kept) in translations {
            let reason = kept.as_ref().unwrap_err();
            assert!(reason.contains(difference), "{reason}");
        }
    }
}

/// Even if this program's own comparison overlooked the fault.
#[test]
fn coq_rejects_the_comparison_of_a_model_with_a_faulty_core_term() {
    let options = cspm::Options::default();
    // The second has no end of states, so not even its right core term has a comparison.
    let cases = [OLD_FAULTS[0], OLD_FAULTS[2]].map(|[model, faulty, _]| {
        let (script, assertions) = read(model);
        let operand = assertions[0].form.process().unwrap();
        let mut scribe = Scribe::new(&script, &options, 0);
        let mut agreement =
            |core: &Process| scribe.agreement(operand, core, Allowance::QUICK, &options);
        assert!(matches!(
            agreement(&core(faulty).into()),
            Err(Objection::Disputed(_))
        ));
        let right = agreement(&Process::of(&script.lower(operand, &options).unwrap())).unwrap();
        let mut wrong = right.clone();
        wrong.lowering.as_mut().unwrap().source = core(faulty);
        [right, wrong]
    });
    let heard = Mutex::new(Vec::new());
    let tell = |number: usize, ruling| heard.lock().unwrap().push((number % 2, ruling));
    let Ok(()) = check_cases(&Settings::default(), &(), &tell, |docket| {
        (0..)
            .zip(cases.concat())
            .for_each(|(number, case)| docket.add(number, case));
        Ok::<(), std::convert::Infallible>(())
    });
    let heard = heard.into_inner().unwrap();
    assert_eq!(heard.len(), 4);
    for ruling in heard {
        let is_right = matches!(
            ruling,
            (0, Ruling::Accepted) | (1, Ruling::Failed(Fault::Rejected { .. }))
        );
        assert!(is_right, "{ruling:?}");
    }
}

#[test]
fn a_wrong_rule_in_the_search_is_disputed_whichever_verdict_it_gives() {
    let model = "channel a, b
        P = (a -> P) [> (b -> STOP)
        assert P :[deadlock free [F]]
        assert P :[has trace [T]]: <b>
        assert a -> STOP [T= a -> STOP";
    TIMEOUT_NEVER_FIRES.set(true);
    let found = certify(model, None);
    let truths = Vec::from_iter(found.iter().map(|(truth, _)| truth.clone()));
    assert_eq!(truths, [Truth::True, Truth::False, Truth::True]);
    for (_, standing) in &found[..2] {
        let ProofStatus::Disputed(reason) = standing else {
            panic!("{:?}", standing.lines());
        };
        assert!(reason.contains("the search and Coq's rules for the model disagree"));
    }
    // It shared their batch.
    assert!(matches!(found[2].1, ProofStatus::Proved(_)));
}
