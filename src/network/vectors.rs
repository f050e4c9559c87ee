//! Parallels, restrictions, hidings and renamings over tables, as synchronisation vectors. Each
//! vector says which tables make one step together, and with which labels of their own.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::layout::Field;
use super::moves::{Effect, Move, Moves};
use super::plan::{Kind, Plan};
use super::table::Table;
use super::tree::NodeId;
use crate::csp::deep;
use crate::fault::Result;
use crate::lts::graph::{Edge, Label, State};
use crate::process::{Binary, Definitions, Unary};

/// An operator whose vectors would have more ports than this is left to a node.
const MOST_PORTS: usize = 1 << 21;

type Party = SmallVec<[(u32, Label); 2]>;

/// A member's part in one move: the member, and the place and the target of its step.
type Share = (u32, (u32, State));

/// Tables from left to right, and for each label the parties of them that can make a step with it.
#[derive(Default)]
pub(super) struct Assembly {
    pub tables: Vec<Arc<Table>>,
    parties: Parties,
}

type Parties = FxHashMap<Label, Vec<Party>>;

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
        let mut operand = |plan: &Plan| deep(|| self.assemble(plan, lookup));
        match &plan.kind {
            Kind::Unary(operator, p) => match operand(p)? {
                Some(parties) => relabelled(operator, parties, lookup),
                None => Ok(None),
            },
            Kind::Binary(operator, [p, q]) => match (operand(p)?, operand(q)?) {
                (Some(left), Some(right)) => joined(*operator, [left, right], lookup),
                _ => Ok(None),
            },
            Kind::Table(table) => {
                let (member, mut parties) = (self.tables.len() as u32, Parties::default());
                for &Edge { label, .. } in table.graph.all_edges() {
                    (parties.entry(label)).or_insert_with(|| vec![smallvec![(member, label)]]);
                }
                self.tables.push(table.clone());
                lookup.spend(1 + parties.len()).map(|()| Some(parties))
            }
            Kind::Slot(..) | Kind::Plain(_) | Kind::Handover(..) => Ok(None),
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

/// A table's part in a vector.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub member: u32,
    pub label: Label,
    field: Field,
    /// The states that can have the label, modulo 64.
    filter: u64,
    /// Where the label leads, if that is one state wherever `filter` lets it pass.
    target: Option<State>,
    /// The part of its states that have the label.
    share: f32,
}

/// The first port *leads*: a vector is tried only where that member has its label.
pub(super) struct Vector {
    pub label: Label,
    pub ports: SmallVec<[Port; 2]>,
}

/// A step of a member, and the vectors that it leads.
struct Lead {
    to: State,
    vectors: Range<u32>,
}

struct Leader {
    field: Field,
    /// Where the leads of each state start, and at last where they end.
    starts: Vec<u32>,
    leads: Vec<Lead>,
}

#[derive(Clone)]
pub(super) struct Member {
    pub table: Arc<Table>,
    pub field: Field,
}

pub(super) struct Vectors {
    pub members: Vec<Member>,
    pub vectors: Vec<Vector>,
    leaders: Vec<Leader>,
    /// The most moves of one state.
    most: usize,
}

impl Member {
    /// The port of each of its labels.
    fn ports(&self, member: u32) -> FxHashMap<Label, Port> {
        let (graph, mut ports) = (&self.table.graph, FxHashMap::default());
        for state in graph.states() {
            for &Edge { label, to } in graph.edges(state) {
                let port: &mut Port = ports.entry(label).or_insert(Port {
                    member,
                    label,
                    field: self.field,
                    filter: 0,
                    target: (graph.len <= 64).then_some(to),
                    share: 0.0,
                });
                port.filter |= 1 << (state % 64);
                port.target = port.target.filter(|&only| only == to);
                port.share += 1.0 / graph.len as f32;
            }
        }
        ports
    }

    fn leader(&self, led: &FxHashMap<Label, Range<u32>>) -> Leader {
        let (graph, mut starts, mut leads) = (&self.table.graph, vec![0], Vec::new());
        for state in graph.states() {
            leads.extend(graph.edges(state).iter().filter_map(|&Edge { label, to }| {
                let vectors = led.get(&label)?.clone();
                Some(Lead { to, vectors })
            }));
            starts.push(leads.len() as u32);
        }
        Leader {
            field: self.field,
            starts,
            leads,
        }
    }
}

impl Vectors {
    /// Those of `assembly` whose labels are `wanted`. `members` are its tables.
    pub fn new(
        assembly: &Assembly,
        members: Vec<Member>,
        wanted: impl Fn(Label) -> bool,
        most: usize,
    ) -> Self {
        let known = Vec::from_iter(
            (0..)
                .zip(&members)
                .map(|(number, member)| member.ports(number)),
        );
        let mut vectors: Vec<Vector> = Vec::new();
        for (&label, parties) in assembly.parties.iter().filter(|(label, _)| wanted(**label)) {
            for party in parties {
                let port = |&(member, label): &(u32, Label)| known[member as usize][&label];
                let mut ports: SmallVec<[Port; 2]> = party.iter().map(port).collect();
                ports.sort_by(|a, b| a.share.total_cmp(&b.share));
                vectors.push(Vector { label, ports });
            }
        }
        vectors.sort_by_key(|vector| (vector.ports[0].member, vector.ports[0].label, vector.label));
        let mut led: Vec<FxHashMap<Label, Range<u32>>> = vec![Default::default(); members.len()];
        for (number, vector) in (0..).zip(&vectors) {
            let Port { member, label, .. } = vector.ports[0];
            led[member as usize]
                .entry(label)
                .or_insert(number..number)
                .end += 1;
        }
        let leading = members.iter().zip(&led).filter(|(_, led)| !led.is_empty());
        Vectors {
            leaders: leading.map(|(member, led)| member.leader(led)).collect(),
            members,
            vectors,
            most,
        }
    }

    #[inline]
    fn steps(&self, port: &Port, state: &[u64]) -> &[Edge] {
        (self.members[port.member as usize].table).steps(port.field.get(state), port.label)
    }

    #[inline]
    pub fn is_ready(&self, port: &Port, state: &[u64]) -> bool {
        port.filter >> (port.field.get(state) % 64) & 1 == 1
            && (port.target.is_some() || !self.steps(port, state).is_empty())
    }

    /// Visits each vector whose members are all ready, once for each step of its leader.
    #[inline]
    fn each_ready(&self, state: &[u64], mut visit: impl FnMut(&Vector, State)) {
        for leader in &self.leaders {
            let from = leader.field.get(state);
            let own =
                leader.starts[from as usize] as usize..leader.starts[from as usize + 1] as usize;
            for lead in &leader.leads[own] {
                for vector in &self.vectors[lead.vectors.start as usize..lead.vectors.end as usize]
                {
                    if vector.ports[1..]
                        .iter()
                        .all(|port| self.is_ready(port, state))
                    {
                        visit(vector, from ^ lead.to);
                    }
                }
            }
        }
    }

    /// Adds the moves from `state`, or more than the most if there are. `node` holds these vectors.
    #[inline]
    pub fn fire(&self, node: NodeId, state: &[u64], moves: &mut Moves) {
        self.each_ready(state, |vector, difference| {
            let mut step = Move::new(vector.label);
            if moves.is_traced {
                for &Port { member, label, .. } in &vector.ports {
                    (moves.effects).add(
                        &mut step,
                        Effect::Port {
                            node,
                            member,
                            label,
                        },
                    );
                }
            }
            (moves.effects).change(&mut step, vector.ports[0].field, difference);
            self.join(step, &vector.ports[1..], state, moves);
        });
    }

    /// Adds `step` with `partners`, which are all ready, moved in every way that they can.
    #[inline]
    pub fn join(&self, mut step: Move, partners: &[Port], state: &[u64], moves: &mut Moves) {
        for (place, port) in partners.iter().enumerate() {
            let to = port
                .target
                .unwrap_or_else(|| self.branch(step, &partners[place..], state, moves));
            (moves.effects).change(&mut step, port.field, port.field.get(state) ^ to);
        }
        moves.all.push(step);
    }

    /// Joins all ways of the first of `partners` but its last, whose target it gives.
    fn branch(&self, step: Move, partners: &[Port], state: &[u64], moves: &mut Moves) -> State {
        let (port, ways) = (&partners[0], self.steps(&partners[0], state));
        for way in &ways[..ways.len() - 1] {
            if moves.all.len() <= self.most {
                let mut other = step;
                (moves.effects).change(&mut other, port.field, port.field.get(state) ^ way.to);
                deep(|| self.join(other, &partners[1..], state, moves));
            }
        }
        ways[ways.len() - 1].to
    }

    /// The members of the first move in the order of the rules, and their targets. The tables keep
    /// that order, and no renaming stands above them. So the first is the least, if each move lists
    /// its members from the left, with the place of each one's step.
    pub fn first(&self, state: &[u64]) -> Option<impl Iterator<Item = (Field, State)> + use<'_>> {
        let mut least: Option<SmallVec<[Share; 8]>> = None;
        self.each_ready(state, |vector, _| {
            let leftmost = vector.ports.iter().map(|port| port.member).min();
            if least
                .as_ref()
                .is_some_and(|least| Some(least[0].0) < leftmost)
            {
                return;
            }
            let first = |port: &Port| {
                let firsts = &self.members[port.member as usize].table.firsts;
                (port.member, firsts[&(port.field.get(state), port.label)])
            };
            let mut own = SmallVec::from_iter(vector.ports.iter().map(first));
            own.sort_unstable();
            if least.as_ref().is_none_or(|least| own < *least) {
                least = Some(own);
            }
        });
        let target = |(member, (_, to)): Share| (self.members[member as usize].field, to);
        Some(least?.into_iter().map(target))
    }
}
