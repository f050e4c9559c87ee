//! Where a component is in the model's text.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::cspm::{Position, Processes};
use crate::fault::Result;
use crate::process::{Address, AnySemantics, Constituent, Derivation, Point};

/// The state of a component. It displays as `READY(1) (line 4)`, or inside a definition as
/// ``READY(1) at `out.1 -> IDLE` (line 5)``.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The last call that the component has come to, such as `READY(1)`.
    pub call: Option<String>,
    /// How it goes on, unless it is at that very call.
    pub rest: Option<String>,
    /// Where that call is defined, or else where `rest` is written.
    #[serde(flatten)]
    pub position: Option<Position>,
    #[serde(skip)]
    is_included: bool,
}

impl Place {
    /// `point`, which follows the call `last`.
    pub(crate) fn new(
        point: Point,
        last: Option<&String>,
        processes: &mut Processes,
    ) -> Result<Self> {
        let semantics = processes.semantics();
        let (call, rest, span) = match semantics.own_call(point) {
            Ok(Some(call)) => (Some(call.name), None, call.span),
            Err(fault) if !fault.is_mistake() => return Err(fault),
            _ => {
                let sketch = semantics.sketch(point)?;
                (last.cloned(), Some(sketch.text), sketch.span)
            }
        };
        let position = span.and_then(|span| processes.position_in_file(span));
        Ok(Place {
            call,
            rest,
            is_included: position
                .as_ref()
                .is_some_and(|at| processes.is_included(at)),
            position,
        })
    }

    /// The branch that an internal choice takes in a step.
    pub(crate) fn chosen(
        derivation: &Derivation,
        processes: &mut Processes,
    ) -> Result<Option<Self>> {
        let Some((choice, branch)) = derivation.choice else {
            return Ok(None);
        };
        let branch = processes.semantics().op(choice)?.operands()[branch];
        let mut place = Place::new(branch, None, processes)?;
        // A call or a STOP is better found by the choice that has it.
        if let Some(written) = processes.semantics().definitions.written(choice)
            && (place.rest.is_none() || place.position.is_none())
        {
            place.position = processes.position_in_file(written.span);
            place.is_included = place
                .position
                .as_ref()
                .is_some_and(|at| processes.is_included(at));
        }
        Ok(Some(place))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = match (&self.call, &self.rest) {
            (Some(call), Some(rest)) => format!("{call} at `{rest}`"),
            (None, Some(rest)) => format!("`{rest}`"),
            (call, None) => call.clone().unwrap_or_default(),
        };
        match &self.position {
            Some(at) if self.is_included => text += &format!(" ({}:{})", at.file, at.line),
            Some(at) => text += &format!(" (line {})", at.line),
            None => {}
        }
        f.write_str(&text.replace(char::is_control, "\u{fffd}"))
    }
}

/// The last call that each running component has come to.
#[derive(Clone, Default)]
pub(crate) struct Calls(FxHashMap<Address, String>);

impl Calls {
    pub fn get(&self, address: &Address) -> Option<&String> {
        self.0.get(address)
    }

    /// Takes in those that have just started.
    pub fn meet(&mut self, constituents: &[Constituent]) {
        for Constituent { address, call, .. } in constituents {
            if let Some(call) = call {
                self.0
                    .entry(address.clone())
                    .or_insert_with(|| call.name.clone());
            }
        }
    }

    /// Takes in a step. If that replaces components, the new ones have yet to be met.
    pub fn advance(&mut self, step: &Derivation, semantics: &mut AnySemantics) {
        for (address, &after) in step.movers.iter().zip(&step.arrivals) {
            // A fault is found again if the component goes on.
            if let Ok(Some(call)) = semantics.own_call(after) {
                self.0.insert(address.clone(), call.name);
            }
        }
        self.0
            .retain(|address, _| !step.replaced.iter().any(|gone| address.starts_with(gone)));
    }
}
