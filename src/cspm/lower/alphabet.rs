//! Finds, for each operand of a static operator, a set that holds every event it can perform.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{CoreOperator, Outline, Static};
use crate::cspm::eval::Evaluator;
use crate::cspm::fault::Result;
use crate::lts::graph::Label;
use crate::process::Unary;

/// Sorted, each once, and without internal steps.
pub(super) type Labels = Rc<[Label]>;

/// By place in the outline.
pub(super) type Alphabets = FxHashMap<usize, Labels>;

fn alphabet(mut labels: Vec<Label>) -> Labels {
    labels.retain(|label| *label != Label::TAU);
    labels.sort();
    labels.dedup();
    labels.into()
}

pub(super) fn has(alphabet: &[Label], label: Label) -> bool {
    alphabet.binary_search(&label).is_ok()
}

pub(super) fn merged(operands: &[Labels]) -> Labels {
    alphabet(operands.concat())
}

/// The events from `start` on, taking those of static operators from `known`.
fn gather(
    eval: &mut Evaluator,
    outline: &Outline,
    known: &Alphabets,
    start: usize,
) -> Result<Labels> {
    let (mut labels, mut pending, mut seen) = (Vec::new(), vec![start], FxHashSet::default());
    while let Some(place) = pending.pop() {
        if !seen.insert(place) {
            continue;
        }
        let own: &[Label] = match &outline.shapes[place] {
            CoreOperator::Static(_) if place == start => {
                return Ok(known.get(&place).cloned().unwrap_or_default());
            }
            CoreOperator::Static(_) => known.get(&place).map_or(&[], |known| known),
            CoreOperator::Sum(labels) => labels,
            CoreOperator::Controller(state) => &state.own,
            _ => &[],
        };
        eval.spend(1 + own.len())?;
        labels.extend_from_slice(own);
        if !matches!(outline.shapes[place], CoreOperator::Static(_)) {
            pending.extend(outline.operands(place));
        }
    }
    Ok(alphabet(labels))
}

fn through(eval: &mut Evaluator, operator: &Static, operands: &[Labels]) -> Result<Labels> {
    let mut labels = Vec::new();
    for &label in merged(operands).iter() {
        eval.spend(1)?;
        let everywhere = || operands.iter().all(|operand| has(operand, label));
        let passes = match operator {
            Static::Parallel(shared) => {
                everywhere() || !(label == Label::TICK || eval.has_event(*shared, label)?)
            }
            Static::Sequence => label != Label::TICK || everywhere(),
            Static::Restrict(allowed) => label == Label::TICK || eval.has_event(*allowed, label)?,
            Static::Hide(hidden) => !eval.has_event(*hidden, label)?,
            Static::Rename(renaming) => {
                let images = Unary::Rename(*renaming).images(label, eval)?;
                labels.extend_from_slice(&images);
                false
            }
            Static::Succeeded | Static::Controlled => true,
        };
        labels.extend(passes.then_some(label));
    }
    Ok(alphabet(labels))
}

/// Inner operators come first. Where recursion passes through them, the sets grow to a fixed point.
pub(super) fn analyse(eval: &mut Evaluator, outline: &Outline) -> Result<Alphabets> {
    let operator = |&place: &usize| match &outline.shapes[place] {
        CoreOperator::Static(operator) => Some((place, operator)),
        _ => None,
    };
    let mut operators = Vec::from_iter(outline.graph.finished.iter().filter_map(operator));
    operators.sort_by_key(|(place, _)| outline.cycles[*place]);
    let mut known = Alphabets::default();
    for ring in operators.chunk_by(|a, b| outline.cycles[a.0] == outline.cycles[b.0]) {
        let mut again = true;
        while std::mem::take(&mut again) {
            for &(place, operator) in ring {
                let here = |fault: crate::cspm::fault::Fault, eval: &Evaluator| {
                    fault.at(eval.span(outline.point(place)))
                };
                let mut recursive = false;
                let mut operands = Vec::new();
                for &operand in outline.operands(place) {
                    let inside = outline.cycles[operand] == outline.cycles[place];
                    recursive |= inside;
                    if inside || !known.contains_key(&operand) {
                        let found =
                            gather(eval, outline, &known, operand).map_err(|f| here(f, eval))?;
                        known.insert(operand, found);
                    }
                    operands.push(known[&operand].clone());
                }
                let found = through(eval, operator, &operands).map_err(|f| here(f, eval))?;
                again |= recursive && known.get(&place) != Some(&found);
                known.insert(place, found);
            }
        }
    }
    Ok(known)
}
