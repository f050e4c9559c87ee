//! Static operators over tables, as synchronisation vectors. Each vector says which tables make one
//! step together, and with which labels of their own.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::assembly::{Assembly, Parties};
use super::chase::Chase;
use super::layout::BitField;
use super::moves::{Effect, Move, Moves};
use super::sieve::Sieve;
use super::table::Table;
use super::tree::NodeId;
use crate::csp::deep;
use crate::lts::graph::{Edge, Label, State};

/// In a port's list of targets: the state lacks the label. So such a list is for smaller tables.
const LACKING: u8 = u8::MAX;
/// The most entries in all such lists of one member.
const MOST_TARGETS: usize = 1 << 16;

/// A table's part in a vector.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub member: u32,
    pub label: Label,
    pub field: BitField,
    /// The states that can have the label, modulo 64.
    filter: u64,
    /// Where its target from each state is listed, if no state has several.
    targets: Option<u32>,
    /// The part of its states that have the label.
    share: f32,
}

pub(super) struct Vector {
    pub label: Label,
    /// The first port *leads*: a vector is tried only where that member has its label.
    pub ports: Range<u32>,
}

/// A step of a member, and the vectors that it leads.
struct Lead {
    /// The bits of the member's state that it flips.
    difference: State,
    vectors: Range<u32>,
}

struct Leader {
    field: BitField,
    /// Where the leads of each state start, and at last where they end.
    starts: Vec<u32>,
    leads: Vec<Lead>,
}

pub(super) struct Member {
    pub table: Arc<Table>,
    pub field: BitField,
}

/// Some vectors, by their leaders.
pub(super) struct Index {
    pub vectors: Vec<Vector>,
    leaders: Vec<Leader>,
}

pub(super) struct Vectors {
    pub members: Vec<Member>,
    ports: Vec<Port>,
    targets: Vec<u8>,
    index: Index,
    /// If the vectors are few and each has one way to move. It gives the moves in the same order.
    sieve: Option<Sieve>,
    pub chases: Vec<Chase>,
    /// The most moves of one state.
    most: usize,
}

#[inline]
pub(super) fn span(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Member {
    /// The port of each of its labels.
    fn ports(&self, member: u32, targets: &mut Vec<u8>) -> FxHashMap<Label, Port> {
        let (graph, mut ports) = (&self.table.graph, FxHashMap::default());
        let end = targets.len() + MOST_TARGETS;
        for state in graph.states() {
            for &Edge { label, to } in graph.edges(state) {
                let port: &mut Port = ports.entry(label).or_insert_with(|| {
                    let first = targets.len();
                    let is_listed = graph.len < LACKING.into() && first < end;
                    targets.resize(first + graph.len * usize::from(is_listed), LACKING);
                    Port {
                        member,
                        label,
                        field: self.field,
                        filter: 0,
                        targets: is_listed.then_some(first as u32),
                        share: 0.0,
                    }
                });
                port.filter |= 1 << (state % 64);
                port.share += 1.0 / graph.len as f32;
                port.targets.take_if(|first| {
                    std::mem::replace(&mut targets[(*first + state) as usize], to as u8) != LACKING
                });
            }
        }
        ports
    }

    fn leader(&self, led: &FxHashMap<Label, Range<u32>>) -> Leader {
        let (graph, mut starts, mut leads) = (&self.table.graph, vec![0], Vec::new());
        for state in graph.states() {
            leads.extend(graph.edges(state).iter().filter_map(|&Edge { label, to }| {
                let (difference, vectors) = (state ^ to, led.get(&label)?.clone());
                Some(Lead {
                    difference,
                    vectors,
                })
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

impl Index {
    /// `known` has the ports of each of `members`. Those of the new vectors are added to `ports`.
    fn new(
        parties: &Parties,
        members: &[Member],
        known: &[FxHashMap<Label, Port>],
        ports: &mut Vec<Port>,
    ) -> Self {
        let mut vectors: Vec<Vector> = Vec::new();
        for (&label, parties) in parties {
            for party in parties {
                let first = ports.len();
                ports.extend(
                    party
                        .iter()
                        .map(|(member, label)| known[*member as usize][label]),
                );
                ports[first..].sort_by(|a, b| a.share.total_cmp(&b.share));
                let ports = first as u32..ports.len() as u32;
                vectors.push(Vector { label, ports });
            }
        }
        let leading = |vector: &Vector| {
            let Port { member, label, .. } = ports[vector.ports.start as usize];
            (member, label)
        };
        vectors.sort_by_cached_key(|vector| (leading(vector), vector.label));
        let mut led: Vec<FxHashMap<Label, Range<u32>>> = vec![Default::default(); members.len()];
        for (number, (member, label)) in (0..).zip(vectors.iter().map(leading)) {
            led[member as usize]
                .entry(label)
                .or_insert(number..number)
                .end += 1;
        }
        let leaders = members.iter().zip(&led).filter(|(_, led)| !led.is_empty());
        Index {
            leaders: leaders.map(|(member, led)| member.leader(led)).collect(),
            vectors,
        }
    }
}

impl Vectors {
    /// `members` are the tables of `assembly`.
    pub fn new(assembly: &Assembly, members: Vec<Member>, most: usize) -> Self {
        let (mut ports, mut targets) = (Vec::new(), Vec::new());
        let own = |(number, member): (u32, &Member)| member.ports(number, &mut targets);
        let known = Vec::from_iter((0..).zip(&members).map(own));
        let mut index = |parties: &Parties| Index::new(parties, &members, &known, &mut ports);
        let internal = Vec::from_iter(assembly.chases.iter().map(|(_, parties)| index(parties)));
        let index = index(&assembly.parties);
        let chase = |((under, _), index): (&(Range<u32>, Parties), Index)| {
            Chase::new(under.clone(), index, &ports)
        };
        let chases = assembly.chases.iter().zip(internal).map(chase).collect();
        let is_simple = index.vectors.len() <= Sieve::MOST_VECTORS
            && ports.iter().all(|port| port.targets.is_some());
        let party = |vector: &Vector| {
            Vec::from_iter(
                ports[span(&vector.ports)]
                    .iter()
                    .map(|port| (port.member, port.label)),
            )
        };
        Vectors {
            sieve: is_simple
                .then(|| Sieve::new(&members, &Vec::from_iter(index.vectors.iter().map(party)))),
            index,
            chases,
            members,
            ports,
            targets,
            most,
        }
    }

    /// All of them, unless a `chase` has some to itself.
    pub fn all(&self) -> Option<&[Vector]> {
        self.chases.is_empty().then_some(&self.index.vectors)
    }

    #[inline]
    pub fn ports(&self, vector: &Vector) -> &[Port] {
        &self.ports[span(&vector.ports)]
    }

    #[inline]
    fn steps(&self, port: &Port, state: &[u64]) -> &[Edge] {
        (self.members[port.member as usize].table).steps(port.field.get(state), port.label)
    }

    #[inline]
    pub fn is_ready(&self, port: &Port, state: &[u64]) -> bool {
        port.filter >> (port.field.get(state) % 64) & 1 == 1
            && (port.field.mask < 64 || !self.steps(port, state).is_empty())
    }

    /// Visits each vector whose members are all ready, once for each step of its leader.
    #[inline(always)]
    pub fn each_ready<'v>(
        &'v self,
        index: &Index,
        state: &[u64],
        mut visit: impl FnMut(Label, &'v [Port], State),
    ) {
        for leader in &index.leaders {
            let from = leader.field.get(state) as usize;
            for lead in &leader.leads[span(&(leader.starts[from]..leader.starts[from + 1]))] {
                for vector in &index.vectors[span(&lead.vectors)] {
                    let ports = self.ports(vector);
                    if ports[1..].iter().all(|port| self.is_ready(port, state)) {
                        visit(vector.label, ports, lead.difference);
                    }
                }
            }
        }
    }

    /// Adds the moves from `state`, or more than the most if there are. `node` holds these vectors.
    #[inline]
    pub fn fire(&self, node: NodeId, state: &[u64], moves: &mut Moves) {
        if moves.is_traced || !self.chases.is_empty() {
            return self.fire_with_effects(node, state, moves);
        }
        if let Some(sieve) = &self.sieve {
            return sieve.each_ready(state, |number| {
                let vector = &self.index.vectors[number];
                self.join(Move::new(vector.label), self.ports(vector), state, moves);
            });
        }
        self.each_ready(&self.index, state, |label, ports, difference| {
            let mut step = Move::new(label);
            moves.effects.change(&mut step, ports[0].field, difference);
            self.join(step, &ports[1..], state, moves);
        });
    }

    /// A `chase` whose operand has an internal step can take the first of those, and no other step.
    fn fire_with_effects(&self, node: NodeId, state: &[u64], moves: &mut Moves) {
        let mut busy: SmallVec<[u32; 2]> = SmallVec::new();
        for (chase, own) in (0..).zip(&self.chases) {
            if let Some(targets) = self.first(&self.all_ready(own, state), state) {
                let mut step = Move::new(Label::TAU);
                for (field, to) in targets {
                    moves
                        .effects
                        .change(&mut step, field, field.get(state) ^ to);
                }
                moves.effects.add(
                    &mut step,
                    Effect::Settle {
                        node,
                        chase,
                        was_stable: false,
                    },
                );
                moves.all.push(step);
                busy.push(chase);
            }
        }
        self.each_ready(&self.index, state, |label, ports, difference| {
            let mut step = Move::new(label);
            for (chase, Chase { under, .. }) in (0..).zip(&self.chases) {
                if ports.iter().any(|port| under.contains(&port.member)) {
                    if busy.contains(&chase) {
                        return;
                    }
                    moves.effects.add(
                        &mut step,
                        Effect::Settle {
                            node,
                            chase,
                            was_stable: true,
                        },
                    );
                }
            }
            for &Port { member, label, .. } in ports.iter().filter(|_| moves.is_traced) {
                (moves.effects).add(
                    &mut step,
                    Effect::Port {
                        node,
                        member,
                        label,
                    },
                );
            }
            moves.effects.change(&mut step, ports[0].field, difference);
            self.join(step, &ports[1..], state, moves);
        });
    }

    /// Adds `step` with `partners`, which are all ready, moved in every way that they can.
    #[inline(always)]
    pub fn join(&self, mut step: Move, partners: &[Port], state: &[u64], moves: &mut Moves) {
        for (place, port) in partners.iter().enumerate() {
            let from = port.field.get(state);
            let to = match port.targets {
                Some(first) => self.targets[(first + from) as usize].into(),
                None => self.branch(step, &partners[place..], state, moves),
            };
            moves.effects.change(&mut step, port.field, from ^ to);
        }
        moves.all.push(step);
    }

    /// Joins all ways of the first of `partners` but its last, whose target it gives.
    #[inline(never)]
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
}
