//! `assert`, as a library function and as a command.

mod command;
mod faults;
mod meanings;
mod messages;
mod oracles;
mod reductions;
#[allow(dead_code)]
#[path = "../reader/refinement.rs"]
mod refinement;
mod shortest;

use csp2ccs::assertion::{Checked, Checker, Options, Outcome, check};
use csp2ccs::csp::Term;
use csp2ccs::cspm::{self, Input, Limits, Script, Wanted};

fn lower(text: &str, expression: &str) -> Term {
    let input = Input::from_bytes("t.csp", text);
    let found = cspm::load(
        &input,
        &[expression.into()],
        Wanted::First,
        &Limits::default(),
    );
    found.unwrap().remove(0).term.unwrap()
}

fn checked(text: &str, assertion: &str, options: &Options) -> Checked {
    let reading = cspm::Options::default();
    let mut script = Script::new(&Input::from_bytes("t.csp", text), &reading).unwrap();
    let assertions = script.assertions(&[assertion.into()], &reading).unwrap();
    check(&script, &assertions[0], options)
}

fn outcome(text: &str, assertion: &str, options: &Options) -> Outcome {
    let reading = cspm::Options::default();
    let mut script = Script::new(&Input::from_bytes("t.csp", text), &reading).unwrap();
    let assertions = script.assertions(&[assertion.into()], &reading).unwrap();
    Checker::new(&script).check(&assertions[0], options)
}

/// With minimisation, and without.
fn both_ways(max_states: usize) -> [Options<'static>; 2] {
    [true, false].map(|minimises| {
        let mut options = Options::default();
        (options.minimises, options.bounds.max_states) = (minimises, max_states);
        options
    })
}

/// The test harness would swallow `eprintln!`.
fn say_skipped(why: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "skipped: {why}");
}
