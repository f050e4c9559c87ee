//! The events that each written point may have. There may be too many, but never too few.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::survey::Survey;
use crate::fault::Result;
use crate::lts::graph::{Edge, Graph, Label, State};
use crate::process::{Definitions, Images, Op, Unary};

#[derive(Clone, Default)]
pub(super) struct LabelSet(FixedBitSet);

impl LabelSet {
    fn insert(&mut self, label: Label) {
        if label.is_event() {
            self.0.grow_and_insert(label.0 as usize);
        }
    }

    pub fn add(&mut self, others: &LabelSet) {
        self.0.union_with(&others.0);
    }

    pub fn contains(&self, label: Label) -> bool {
        self.0.contains(label.0 as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = Label> {
        self.0.ones().map(|label| Label(label as u32))
    }
}

/// The answer, or `neutral` where the question is a mistake. The search has not run into that
/// mistake, so the event is one of those too many.
pub(super) fn or_neutral<T>(answer: Result<T>, neutral: T) -> Result<T> {
    answer.or_else(|fault| fault.is_mistake().then_some(neutral).ok_or(fault))
}

fn through(operator: &Unary, labels: &LabelSet, lookup: &mut dyn Definitions) -> Result<LabelSet> {
    let mut images = LabelSet::default();
    for label in labels.iter() {
        lookup.spend(1)?;
        let found = or_neutral(operator.images(label, lookup), Images::from_slice(&[label]))?;
        found.into_iter().for_each(|image| images.insert(image));
    }
    Ok(images)
}

/// The points of one cycle share an alphabet, in which nothing counts as hidden or blocked.
fn of_cycle(ops: &[&Op], mut labels: LabelSet, lookup: &mut dyn Definitions) -> Result<LabelSet> {
    loop {
        let before = labels.0.count_ones(..);
        for op in ops {
            if let Op::Unary(operator @ Unary::Rename(_), _) = op {
                labels.add(&through(operator, &labels, lookup)?);
            }
        }
        if labels.0.count_ones(..) == before {
            return Ok(labels);
        }
    }
}

/// For each point of `graph`, in its order.
pub(super) fn alphabets(graph: &Survey, lookup: &mut dyn Definitions) -> Result<Vec<Rc<LabelSet>>> {
    let edges = |op: &std::result::Result<Op, String>| {
        let operands = op.iter().flat_map(Op::operands);
        let places = operands.filter_map(|operand| graph.get_index_of(&operand));
        let edge = |place: usize| Edge {
            label: Label::TAU,
            to: place as State,
        };
        places.map(edge).collect()
    };
    let operands = Graph::of_edges(graph.values().map(edges));
    let mut found: Vec<Rc<LabelSet>> = vec![Rc::default(); graph.len()];
    // Each component comes after those that it leads to.
    for members in operands.components().iter() {
        let below = Vec::from_iter(members.iter().flat_map(|&member| operands.edges(member)));
        let ops = Vec::from_iter(members.iter().flat_map(|&member| &graph[member as usize]));
        lookup.spend(1 + below.len())?;
        let mut labels = LabelSet::default();
        below
            .iter()
            .for_each(|edge| labels.add(&found[edge.to as usize]));
        for op in &ops {
            if let Op::Sum(branches) = op {
                branches.iter().for_each(|(label, _)| labels.insert(*label));
            }
        }
        let is_cycle = members.len() > 1 || below.iter().any(|edge| edge.to == members[0]);
        let labels = Rc::new(match ops[..] {
            _ if is_cycle => of_cycle(&ops, labels, lookup)?,
            [Op::Unary(operator, _)] => through(operator, &labels, lookup)?,
            _ => labels,
        });
        for &member in members {
            found[member as usize] = labels.clone();
        }
    }
    Ok(found)
}
