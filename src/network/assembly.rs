//! Works out which tables make a step together, under parallels, restrictions, hidings, renamings
//! and `chase`.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::plan::{Construct, Plan};
use super::table::Table;
use crate::csp::deep;
use crate::fault::Result;
use crate::lts::graph::{Edge, Label};
use crate::process::{Binary, Definitions, Unary};

/// An operator whose vectors would have more ports than this is left to a node.
const MOST_PORTS: usize = 1 << 21;

/// Members by number, each with its own label for the step.
pub(super) type Party = SmallVec<[(u32, Label); 2]>;

/// Tables from left to right, and for each label the parties of them that can make a step with it.
#[derive(Default)]
pub(super) struct Assembly {
    pub tables: Vec<Arc<Table>>,
    pub parties: Parties,
    /// The members under each `chase`, and their internal steps. `parties` lacks those.
    pub chases: Vec<(Range<u32>, Parties)>,
}

pub(super) type Parties = FxHashMap<Label, Vec<Party>>;

/// The longer list stays where it is, so that each party is moved only a few times.
fn add(parties: &mut Parties, label: Label, mut more: Vec<Party>) {
    let known = parties.entry(label).or_default();
    if known.len() < more.len() {
        std::mem::swap(known, &mut more);
    }
    known.append(&mut more);
}

fn ports(parties: &[Party]) -> usize {
    parties.iter().map(Party::len).sum()
}

impl Assembly {
    /// None if the vectors are too many, or if an operator has no meaning for an event that a
    /// table has. That event may never happen.
    pub fn new(plan: &Plan, definitions: &mut dyn Definitions) -> Result<Option<Self>> {
        let mut assembly = Assembly::default();
        match assembly.assemble(plan, definitions) {
            Ok(parties) => Ok(parties.map(|parties| Assembly {
                parties,
                ..assembly
            })),
            Err(fault) if fault.is_mistake() => Ok(None),
            Err(fault) => Err(fault),
        }
    }

    fn assemble(&mut self, plan: &Plan, lookup: &mut dyn Definitions) -> Result<Option<Parties>> {
        let first = self.tables.len() as u32;
        let mut operand = |plan: &Plan| deep(|| self.assemble(plan, lookup));
        match &plan.kind {
            Construct::Unary(Unary::Chase, p) => Ok(operand(p)?.map(|mut parties| {
                let internal = Parties::from_iter(parties.remove_entry(&Label::TAU));
                self.chases
                    .push((first..self.tables.len() as u32, internal));
                parties
            })),
            Construct::Unary(operator, p) => match operand(p)? {
                Some(parties) => relabelled(operator, parties, lookup),
                None => Ok(None),
            },
            Construct::Binary(operator, [p, q]) => match (operand(p)?, operand(q)?) {
                (Some(left), Some(right)) => joined(*operator, [left, right], lookup),
                _ => Ok(None),
            },
            Construct::Table(table) => {
                let (member, mut parties) = (self.tables.len() as u32, Parties::default());
                for &Edge { label, .. } in table.graph.all_edges() {
                    (parties.entry(label)).or_insert_with(|| vec![smallvec![(member, label)]]);
                }
                self.tables.push(table.clone());
                lookup.spend(1 + parties.len()).map(|()| Some(parties))
            }
            Construct::Slot(..) | Construct::Plain(_) | Construct::Handover(..) => Ok(None),
        }
    }
}

fn relabelled(
    operator: &Unary,
    operand: Parties,
    lookup: &mut dyn Definitions,
) -> Result<Option<Parties>> {
    lookup.spend(operand.len())?;
    let (mut parties, mut copied) = (Parties::default(), 0);
    for (label, own) in operand {
        let mut images = operator.images(label, lookup)?;
        let Some(last) = images.pop() else { continue };
        copied += images.len() * if images.is_empty() { 0 } else { ports(&own) };
        if copied > MOST_PORTS {
            return Ok(None);
        }
        images
            .into_iter()
            .for_each(|image| add(&mut parties, image, own.clone()));
        add(&mut parties, last, own);
    }
    Ok(Some(parties))
}

fn joined(
    operator: Binary,
    [mut left, mut right]: [Parties; 2],
    lookup: &mut dyn Definitions,
) -> Result<Option<Parties>> {
    lookup.spend(left.len() + right.len())?;
    let (mut shared, mut made) = (Vec::new(), 0);
    for &label in left.keys().chain(right.keys()) {
        shared.extend(operator.shares(label, lookup)?.then_some(label));
    }
    let mut joint: Vec<(Label, Vec<Party>)> = Vec::new();
    for label in shared {
        if let (Some(ours), Some(theirs)) = (left.remove(&label), right.remove(&label)) {
            made += ports(&ours) * theirs.len() + ports(&theirs) * ours.len();
            if made > MOST_PORTS {
                return Ok(None);
            }
            let pairs = ours
                .iter()
                .flat_map(|one| theirs.iter().map(move |other| (one, other)));
            let both = pairs.map(|(one, other)| one.iter().chain(other).copied().collect());
            joint.push((label, both.collect()));
        }
    }
    if left.len() < right.len() {
        std::mem::swap(&mut left, &mut right);
    }
    for (label, parties) in right.into_iter().chain(joint) {
        add(&mut left, label, parties);
    }
    Ok(Some(left))
}
