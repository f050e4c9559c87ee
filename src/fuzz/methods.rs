//! Tries `assert` on a random model of full CSP, with each of its reductions on and off.

use std::time::Instant;

use super::models::RandomModel;
use crate::assertion::search::Method;
use crate::assertion::{Checker, Options, Truth};
use crate::cspm::{self, Assertion, Input, Script, Termination};
use crate::lts::budget::Budget;
use crate::network::Granularity;

/// What is compared with the plain rules.
pub(super) const WAYS: [(Method, Granularity); 7] = [
    (Method::Unreduced, Granularity::Fine),
    (Method::Unreduced, Granularity::Finest),
    (Method::Minimised, Granularity::Coarse),
    (Method::Minimised, Granularity::Fine),
    (Method::Minimised, Granularity::Finest),
    (Method::PartialOrder, Granularity::Coarse),
    (Method::PartialOrder, Granularity::Fine),
];

/// Nothing for an assertion that holds, and else the length of a shortest counterexample's trace.
pub(super) type Shortest = Option<usize>;

pub(super) fn read(model: &RandomModel) -> Result<(Script, Vec<Assertion>), cspm::Error> {
    let options = cspm::Options::default();
    let mut script = Script::new(
        &Input::from_bytes("random.csp", model.to_string()),
        &options,
    )?;
    let assertions = script.assertions(&model.assertions(), &options)?;
    Ok((script, assertions))
}

/// Limits that end a search without end soon.
pub(super) fn options(max_states: usize, termination: Termination) -> Options<'static> {
    let mut options = Options::default();
    options.bounds.max_states = max_states;
    options.limits.max_control_points = 100 * max_states;
    options.termination = termination;
    options
}

/// What became of `assertion`, or why it is unknown and whether that was for a limit.
pub(super) fn shortest(
    checker: &mut Checker,
    method: Method,
    assertion: &Assertion,
    options: &Options,
) -> Result<Shortest, (String, bool)> {
    let outcome = checker.check_by(method, assertion, options);
    match outcome.truth {
        Truth::Unknown(reason) => Err((reason, outcome.limit.is_some())),
        Truth::True => Ok(None),
        Truth::False => Ok(outcome.witness.map(|witness| witness.trace.len())),
    }
}

/// How many assertions got the same answer in each way; or the first that did not, with its model.
pub(super) fn agree(seed: u64, budget: Budget) -> Result<u64, Vec<String>> {
    let model = RandomModel::new(seed);
    let termination = [Termination::Fdr, Termination::Signal][seed as usize % 2];
    let failure = |what: String| {
        let heading = format!(
            "This is not about that term, but about this model, with {termination:?} termination:"
        );
        let lines = model.to_string();
        Vec::from_iter(
            [heading]
                .into_iter()
                .chain(lines.lines().map(str::to_owned))
                .chain([what]),
        )
    };
    let (script, assertions) = read(&model).map_err(|error| failure(error.to_string()))?;
    let mut options = options(budget.max_states, termination);
    options.bounds.timeout =
        (budget.deadline).map(|end| end.saturating_duration_since(Instant::now()));
    let (mut plain, mut expected) = (Checker::new(&script), Vec::new());
    for assertion in &assertions {
        match shortest(&mut plain, Method::Plain, assertion, &options) {
            Ok(answer) => expected.push((assertion, answer)),
            Err((_, true)) => break,
            Err((reason, false)) => return Err(failure(reason)),
        }
    }
    let (method, granularity) = WAYS[(seed / 2) as usize % WAYS.len()];
    let mut checker = Checker::new(&script);
    checker.granularity = granularity;
    let mut count = 0;
    for (assertion, answer) in expected {
        match shortest(&mut checker, method, assertion, &options) {
            Ok(other) if other == answer => count += 1,
            Err((_, true)) => {}
            other => {
                let text = &assertion.text;
                return Err(failure(format!(
                    "A shortest counterexample to {text} has the length {answer:?} by the plain rules, \
                     and {other:?} by the method {method:?}, {granularity:?}."
                )));
            }
        }
    }
    Ok(count)
}
