//! What to say about a name that is not defined.

use super::fault::Fault;
use super::syntax::{Expr, ExprId, Program};

const NOT_DEFINED: &str = "` is not defined";

/// The one of `known` that `wrong` is most likely a slip for, if any is close.
pub(crate) fn nearest<'a>(wrong: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let lower = wrong.to_lowercase();
    let near = |other: &'a str| {
        let comparable = other != wrong && wrong.len() < 100 && other.len() < 100;
        let distance = comparable.then(|| strsim::osa_distance(&lower, &other.to_lowercase()))?;
        let is_near = 3 * distance <= wrong.len().max(other.len()) + 1;
        is_near.then_some((distance, other))
    };
    let closest = known.filter_map(near).min_by_key(|(distance, _)| *distance);
    closest.map(|(_, meant)| meant)
}

/// `known` are the names that may have been meant.
pub(super) fn undefined<'a>(wrong: &str, known: impl Iterator<Item = &'a str>) -> Fault {
    let fault = Fault::invalid(format!("`{wrong}{NOT_DEFINED}"));
    match nearest(wrong, known) {
        _ if wrong == "tock" => fault.help("time passes by this event: declare `channel tock`"),
        Some(meant) => fault.help(format!("did you mean `{meant}`?")),
        None => fault,
    }
}

/// For a fault in `event`, which should start with a channel.
pub(super) fn as_event(fault: Fault, program: &Program, event: ExprId) -> Fault {
    let Expr::Name(first) = program.expr(program.spine(event, false)[0]) else {
        return fault;
    };
    let first = program.spelling(*first);
    if fault.0.message != format!("`{first}{NOT_DEFINED}") || first == "tock" {
        return fault;
    }
    let help = match &fault.0.help {
        Some(guess) => format!("{guess} If it is a new event, declare it: `channel {first}`"),
        None => format!("an event has to be declared: `channel {first}`"),
    };
    fault.help(help)
}
