//! A network's nodes, and how they grow.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Compiler;
use super::assembly::Assembly;
use super::fire::{Lack, Workspace};
use super::layout::{BitField, Packing};
use super::plan::{Construct, Plan, Scrutiny};
use super::table::Table;
use super::vectors::{Member, Vectors};
use crate::csp::deep;
use crate::fault::{Fault, Result};
use crate::limit::Limit;
use crate::lts::graph::{Edge, Label, Numbered, State};
use crate::lts::system::{Lazy, System, widened};
use crate::process::{Binary, Events, Images, Point, Unary};

/// The most parts of a plan that is laid out.
const MOST_PARTS: usize = 1 << 22;
/// Past so many formats, or formats inside each other, a slot goes on by the plain rules.
const MOST_FORMATS: usize = 1 << 14;
const DEEPEST_FORMAT: usize = 32;
/// The bits that a slot's number gains each time that it needs more.
const MORE_BITS: [u32; 5] = [2, 4, 6, 8, 12];

pub(super) type NodeId = u32;

/// A state of a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Location {
    At(Point),
    /// At a point that goes on by the plain rules.
    Plain(Point),
    /// In a format that another slot has opened, and whose operator has been resolved.
    In(u32),
}

pub(super) enum SlotRow {
    Unknown,
    Edges(Box<[Edge]>),
    Format(u32),
}

pub(super) struct Slot {
    /// The bits of its number, lowest first.
    pub fields: SmallVec<[BitField; 2]>,
    pub positions: Numbered<Location>,
    /// Other names for the positions that have opened a format. A second one would double its states.
    synonyms: FxHashMap<Location, State>,
    pub rows: Vec<SlotRow>,
    /// The state from which each was first found.
    pub parents: Vec<State>,
    /// Whether what it becomes can take the place of the operator above it.
    pub resolves: bool,
    pub pool: usize,
    /// The format that it stands in.
    home: u32,
    scrutiny: Scrutiny,
}

/// Its number is that of its area. The first is the whole network.
pub(super) struct Format {
    pub root: NodeId,
    point: Option<Point>,
    around: Option<u32>,
}

/// What a node has been told of the events that it has met.
#[derive(Default)]
pub(super) struct Known {
    pub members: SmallVec<[(Events, Vec<Option<bool>>); 1]>,
    pub images: FxHashMap<Label, Images>,
}

pub(super) enum Combinator {
    Vectors(Vectors, Arc<Plan>),
    Slot(Slot),
    Unary(Unary, NodeId, Known),
    /// With the right operand's node, or its point if it does not run.
    Binary(Binary, NodeId, Result<NodeId, Point>, Known),
}

pub(crate) struct Network {
    pub(super) nodes: Vec<Combinator>,
    pub(super) formats: Vec<Format>,
    pub(super) layout: Packing,
    pub(super) stop: Point,
    pub(super) has_acceptances: bool,
    /// The most moves of one state.
    pub(super) most: usize,
    /// The slot and the state that were filled last.
    pub(super) latest: Option<(NodeId, State)>,
}

impl Slot {
    #[inline]
    pub fn get(&self, state: &[u64]) -> State {
        let below = |high: State, field: &BitField| high << field.bits() | field.get(state);
        self.fields.iter().rfold(0, below)
    }

    pub fn find(&self, position: Location) -> Option<State> {
        let own = self
            .positions
            .get_index_of(&position)
            .map(|number| number as State);
        own.or_else(|| self.synonyms.get(&position).copied())
    }

    /// The number of `position`, which the state `parent` leads to.
    fn number(
        &mut self,
        position: Location,
        parent: State,
        layout: &mut Packing,
        compiler: &mut Compiler,
    ) -> State {
        if let (Location::At(point), false) = (position, self.synonyms.is_empty()) {
            // If it cannot be evaluated, that shows when it is reached.
            let same = || {
                self.synonyms
                    .get(&Location::At(compiler.body(point).ok()?))
                    .copied()
            };
            if let Some(number) = self.find(position).or_else(same) {
                self.synonyms.insert(position, number);
                return number;
            }
        }
        let (number, is_new) = self.positions.insert_full(position);
        if is_new {
            self.rows.push(SlotRow::Unknown);
            self.parents.push(parent);
            if number >> self.fields.iter().map(|field| field.bits()).sum::<u32>() != 0 {
                let bits = MORE_BITS[self.fields.len()];
                self.fields.push(layout.allocate(self.home as usize, bits));
            }
        }
        number as State
    }
}

impl Network {
    pub(super) fn new(plan: &Arc<Plan>, compiler: &mut Compiler) -> Result<Self> {
        let mut network = Network {
            nodes: Vec::new(),
            formats: Vec::new(),
            layout: Packing::default(),
            stop: compiler.semantics.build(crate::process::Op::Stop)?,
            has_acceptances: false,
            most: compiler.budget.max_state_size,
            latest: None,
        };
        network.add_format(plan, None, None, compiler)?;
        Ok(network)
    }

    pub(super) fn root(&self) -> NodeId {
        self.formats[0].root
    }

    fn add_format(
        &mut self,
        plan: &Arc<Plan>,
        point: Option<Point>,
        around: Option<u32>,
        compiler: &mut Compiler,
    ) -> Result<u32> {
        if plan.size > MOST_PARTS {
            return Err(Limit::StateSize.into());
        }
        let number = self.formats.len();
        self.formats.push(Format {
            root: 0,
            point,
            around,
        });
        self.formats[number].root = self.add(plan, number as u32, compiler)?;
        Ok(number as u32)
    }

    fn members(&mut self, assembly: &Assembly, home: u32) -> Vec<Member> {
        let member = |table: &Arc<Table>| {
            self.has_acceptances |= !table.forms.is_empty();
            let bits = table.graph.len.next_power_of_two().ilog2();
            Member {
                table: table.clone(),
                field: self.layout.allocate(home as usize, bits),
            }
        };
        assembly.tables.iter().map(member).collect()
    }

    fn vectors(
        &mut self,
        plan: &Arc<Plan>,
        home: u32,
        compiler: &mut Compiler,
    ) -> Result<Option<Combinator>> {
        let definitions = &mut compiler.semantics.definitions;
        let assembly = plan.is_static.then(|| Assembly::new(plan, definitions));
        Ok(assembly.transpose()?.flatten().map(|assembly| {
            let members = self.members(&assembly, home);
            Combinator::Vectors(Vectors::new(&assembly, members, self.most), plan.clone())
        }))
    }

    fn add(&mut self, plan: &Arc<Plan>, home: u32, compiler: &mut Compiler) -> Result<NodeId> {
        compiler.semantics.definitions.spend(8)?;
        let vectors = self.vectors(plan, home, compiler)?;
        let mut operand = |plan: &Arc<Plan>, resolves: bool| {
            let node = deep(|| self.add(plan, home, compiler))?;
            if let Combinator::Slot(slot) = &mut self.nodes[node as usize] {
                slot.resolves = resolves;
            }
            Ok::<NodeId, Fault>(node)
        };
        let node = match (vectors, &plan.kind) {
            (Some(node), _) => node,
            (_, Construct::Table(_) | Construct::Unary(Unary::Chase, _)) => {
                return Err(Fault::internal("a static plan has no vectors"));
            }
            (_, Construct::Slot(point, scrutiny)) => {
                self.slot(Location::At(*point), *scrutiny, home)
            }
            (_, Construct::Plain(point)) => {
                self.slot(Location::Plain(*point), Scrutiny::Order, home)
            }
            (_, Construct::Unary(operator, p)) => {
                Combinator::Unary(operator.clone(), operand(p, false)?, Known::default())
            }
            (_, Construct::Binary(operator, [p, q])) => {
                let left = operand(p, matches!(operator, Binary::Choice(_)))?;
                let right = operand(q, !matches!(operator, Binary::Parallel(_)))?;
                Combinator::Binary(*operator, left, Ok(right), Known::default())
            }
            (_, Construct::Handover(operator, p, q)) => {
                let left = operand(p, *operator == Binary::Timeout)?;
                Combinator::Binary(*operator, left, Err(*q), Known::default())
            }
        };
        self.nodes.push(node);
        Ok(self.nodes.len() as NodeId - 1)
    }

    fn slot(&mut self, start: Location, scrutiny: Scrutiny, home: u32) -> Combinator {
        Combinator::Slot(Slot {
            fields: SmallVec::new(),
            positions: Numbered::from_iter([start]),
            synonyms: FxHashMap::default(),
            rows: vec![SlotRow::Unknown],
            parents: vec![0],
            resolves: false,
            pool: self.layout.add_pool(home as usize),
            home,
            scrutiny,
        })
    }

    fn slot_mut(&mut self, node: NodeId) -> Result<(&mut Slot, &mut Packing)> {
        match &mut self.nodes[node as usize] {
            Combinator::Slot(slot) => Ok((slot, &mut self.layout)),
            _ => Err(Fault::internal("a node is no slot")),
        }
    }

    /// Whether a slot in the format `home` may open one for `point`. A recursion through an
    /// operator that stays would open them without end, where the plain rules may close the loop.
    fn may_open(&self, home: u32, point: Point) -> bool {
        let outwards = std::iter::successors(Some(home), |&n| self.formats[n as usize].around);
        self.formats.len() < MOST_FORMATS && outwards.clone().count() < DEEPEST_FORMAT && {
            outwards
        }
        .all(|number| self.formats[number as usize].point != Some(point))
    }

    fn row(&mut self, node: NodeId, state: State, compiler: &mut Compiler) -> Result<SlotRow> {
        let (slot, _) = self.slot_mut(node)?;
        let (home, pool, scrutiny) = (slot.home, slot.pool, slot.scrutiny);
        let (point, target): (Point, fn(Point) -> Location) = match slot.positions[state as usize] {
            Location::In(format) => return Ok(SlotRow::Format(format)),
            Location::Plain(point) => (point, Location::Plain),
            Location::At(point) if !compiler.is_large(point)? => (point, Location::At),
            Location::At(point) => {
                let body = compiler.body(point)?;
                if !self.may_open(home, body) {
                    (point, Location::Plain)
                } else {
                    self.slot_mut(node)?
                        .0
                        .synonyms
                        .insert(Location::At(body), state);
                    let plan = compiler.format(body, scrutiny)?;
                    self.layout.add_area(pool);
                    let format = self.add_format(&plan, Some(body), Some(home), compiler);
                    return format.map(SlotRow::Format);
                }
            }
        };
        let (steps, (slot, layout)) = (compiler.semantics.steps(point)?, self.slot_mut(node)?);
        let edge = |&(label, next): &(Label, Point)| Edge {
            label,
            to: slot.number(target(next), state, layout, compiler),
        };
        Ok(SlotRow::Edges(steps.iter().map(edge).collect()))
    }

    fn known(&mut self, node: NodeId) -> Result<&mut Known> {
        match &mut self.nodes[node as usize] {
            Combinator::Unary(_, _, known) | Combinator::Binary(_, _, _, known) => Ok(known),
            _ => Err(Fault::internal("a node is no operator")),
        }
    }

    fn serve(&mut self, node: NodeId, demand: Lack, compiler: &mut Compiler) -> Result<()> {
        let definitions = &mut compiler.semantics.definitions;
        definitions.spend(1)?;
        match demand {
            Lack::SlotRow(state) => {
                self.latest = Some((node, state));
                let row = self.row(node, state, compiler)?;
                self.slot_mut(node)?.0.rows[state as usize] = row;
            }
            Lack::Number(position, parent) => {
                let (slot, layout) = self.slot_mut(node)?;
                slot.number(position, parent, layout, compiler);
            }
            Lack::Member(set, label) => {
                let (sets, label_number) = (&mut self.known(node)?.members, label.0 as usize);
                let place = sets.iter().position(|(other, _)| *other == set);
                let place = place.unwrap_or_else(|| {
                    sets.push((set, Vec::new()));
                    sets.len() - 1
                });
                let members = &mut sets[place].1;
                members.resize(members.len().max(label_number + 1), None);
                members[label_number] = Some(definitions.contains(set, label)?);
            }
            Lack::Images(relation, label) => {
                let images = definitions.images(relation, label)?;
                self.known(node)?.images.insert(label, images);
            }
        }
        Ok(())
    }

    /// Visits `node` and all that runs under it in `state`.
    pub(super) fn visit_running(&self, node: NodeId, state: &[u64], mut visit: impl FnMut(NodeId)) {
        let mut pending: SmallVec<[NodeId; 16]> = SmallVec::from_slice(&[node]);
        while let Some(node) = pending.pop() {
            visit(node);
            match &self.nodes[node as usize] {
                Combinator::Vectors(..) => {}
                Combinator::Unary(_, p, _) => pending.push(*p),
                Combinator::Binary(_, p, q, _) => pending.extend(q.iter().chain([p]).copied()),
                Combinator::Slot(slot) => {
                    if let SlotRow::Format(format) = slot.rows[slot.get(state) as usize] {
                        pending.push(self.formats[format as usize].root);
                    }
                }
            }
        }
    }
}

impl Lazy<Compiler<'_, '_>> for Network {
    fn prepare(&mut self, state: &[u64], compiler: &mut Compiler) -> Result<()> {
        let mut workspace = std::mem::take(&mut compiler.workspace);
        loop {
            let demands = self.demands(&widened(state, self.width()), &mut workspace);
            if demands.is_empty() {
                compiler.workspace = workspace;
                return Ok(());
            }
            for (node, demand) in demands {
                self.serve(node, demand, compiler)?;
            }
        }
    }
}

/// One that has been explored to its end.
impl Lazy<()> for &Network {
    fn prepare(&mut self, _: &[u64], (): &mut ()) -> Result<()> {
        Err(Fault::internal(
            "a run has left the states that were explored",
        ))
    }
}

impl System for &Network {
    type Scratch = Workspace;

    fn width(&self) -> usize {
        Network::width(self)
    }

    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Workspace,
        visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), crate::lts::system::Gap> {
        Network::successors(self, state, scratch, visit)
    }
}
