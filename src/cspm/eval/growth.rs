//! Says which calls led to a fault, and which argument keeps growing.

use rustc_hash::FxHashMap;

use super::Evaluator;
use super::value::{Code, Function, Shared, Value};
use crate::cspm::fault::{Cause, Fault, Span};
use crate::process::Point;

/// Fewer calls of one definition show no trend.
const FEWEST_CALLS: usize = 4;

/// How large a value is, as far as that can grow for ever.
fn magnitude(value: &Value) -> u64 {
    match value {
        Value::Int(n) => n.unsigned_abs(),
        Value::Process(point) => point.index() as u64,
        Value::Dot(parts) | Value::Tuple(parts) | Value::Seq(parts) | Value::Map(parts) => {
            let each = parts.iter().map(|part| magnitude(part).saturating_add(1));
            each.fold(0, u64::saturating_add)
        }
        other => other.measure().weight.into(),
    }
}

/// Whether some argument sets a new record in each half of `calls`.
fn has_growing_argument(calls: &[&Shared<Function>]) -> bool {
    let largest = |calls: &[&Shared<Function>], place: usize| {
        let arguments = calls
            .iter()
            .filter_map(|call| call.arguments.iter().flatten().nth(place));
        arguments.map(magnitude).max()
    };
    let (earlier, later) = calls.split_at(calls.len() / 2);
    (0..calls[0].arguments.iter().flatten().count()).any(|place| {
        let [first, middle, last] = [&calls[..1], earlier, later].map(|part| largest(part, place));
        first < middle && middle < last
    })
}

impl Evaluator<'_> {
    fn calls_with_arguments(&self, path: &[Point]) -> Vec<&Shared<Function>> {
        let calls = path.iter().filter_map(|point| self.call_at(*point));
        calls.filter(|call| !call.arguments.is_empty()).collect()
    }

    fn shown(&self, call: &Shared<Function>) -> String {
        self.brief(&Value::Function(call.clone()))
    }

    /// The calls of the definition that `path` calls most often, if they are not few.
    fn commonest(&self, path: &[Point]) -> Option<(Span, Vec<&Shared<Function>>)> {
        let mut runs: FxHashMap<Span, Vec<&Shared<Function>>> = FxHashMap::default();
        for call in self.calls_with_arguments(path) {
            if let Code::Defined(def) = call.code {
                runs.entry(self.definition(def).span)
                    .or_default()
                    .push(call);
            }
        }
        let longest = runs
            .into_iter()
            .max_by_key(|(span, run)| (run.len(), *span));
        longest.filter(|(_, run)| run.len() >= FEWEST_CALLS)
    }

    fn new_arguments(&self, span: Span, run: &[&Shared<Function>]) -> Fault {
        let first = Vec::from_iter(run[..3].iter().map(|call| self.shown(call))).join(", ");
        let name = first.split('(').next().unwrap_or_default();
        let last = self.shown(run[run.len() - 1]);
        Fault::growth(format!(
            "`{name}` keeps getting new arguments: {first}, ..., {last}"
        ))
        .help("if a parameter grows without bound, put a guard on it")
        .at(span)
    }

    pub(super) fn magnitude_of_arguments(&self, call: Point) -> u64 {
        let arguments = self
            .call_at(call)
            .into_iter()
            .flat_map(|call| call.arguments.iter().flatten());
        arguments.map(magnitude).fold(0, u64::saturating_add)
    }

    pub(super) fn growth(&self, path: &[Point]) -> Option<Fault> {
        let (span, run) = self.commonest(path)?;
        has_growing_argument(&run).then(|| self.new_arguments(span, &run))
    }

    /// `path` runs from the root to where `fault` happened.
    pub fn explain(&self, mut fault: Fault, path: &[Point]) -> Fault {
        match (fault.0.cause, self.commonest(path)) {
            (Cause::Exhausted, _) => fault,
            (Cause::Growth, Some((span, run))) => fault.because(self.new_arguments(span, &run)),
            _ => {
                if let Some(last) = self.calls_with_arguments(path).last() {
                    fault.0.message += &format!(" (after the call `{}`)", self.shown(last));
                }
                fault
            }
        }
    }
}
