//! A network's nodes, and how they grow.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Compiler;
use super::fire::{Demand, Workspace};
use super::layout::{Field, Layout};
use super::plan::{Kind, Plan, Scrutiny};
use super::table::Table;
use super::vectors::{Assembly, Member, Vectors};
use crate::csp::deep;
use crate::fault::{Fault, Result};
use crate::limit::Limit;
use crate::lts::graph::{Edge, Label, Numbered, State};
use crate::lts::system::{Lazy, System, widened};
use crate::process::{Binary, Events, Images, Point, Unary};

/// The most parts of a plan that is laid out.
const MOST_PARTS: usize = 1 << 22;
/// Past so many variants, or variants inside each other, a slot goes on by the plain rules.
const MOST_VARIANTS: usize = 1 << 14;
const DEEPEST_VARIANT: usize = 32;
/// The bits that a slot's number gains each time that it needs more.
const MORE_BITS: [u32; 5] = [2, 4, 6, 8, 12];

pub(super) type NodeId = u32;

/// A state of a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Position {
    At(Point),
    /// At a point that goes on by the plain rules.
    Plain(Point),
    /// In a variant that another slot has opened, and whose operator has been resolved.
    In(u32),
}

pub(super) enum Row {
    Unknown,
    Edges(Box<[Edge]>),
    Variant(u32),
}

pub(super) struct Slot {
    /// The bits of its number, lowest first.
    pub fields: SmallVec<[Field; 2]>,
    pub positions: Numbered<Position>,
    /// Other names for the positions that have opened a variant. A second one would double its states.
    synonyms: FxHashMap<Position, State>,
    pub rows: Vec<Row>,
    /// The state from which each was first found.
    pub parents: Vec<State>,
    /// Whether what it becomes can take the place of the operator above it.
    pub resolves: bool,
    pub pool: usize,
    /// The variant that it stands in.
    home: u32,
    scrutiny: Scrutiny,
}

/// Its number is that of its area. The first is the whole network.
pub(super) struct Variant {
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

pub(super) enum Node {
    Vectors(Vectors, Arc<Plan>),
    /// All vectors of the operand, and the internal ones alone.
    Chase(Vectors, Vectors, Arc<Plan>),
    Slot(Slot),
    Unary(Unary, NodeId, Known),
    /// With the right operand's node, or its point if it does not run.
    Binary(Binary, NodeId, Result<NodeId, Point>, Known),
}

pub(crate) struct Network {
    pub(super) nodes: Vec<Node>,
    pub(super) variants: Vec<Variant>,
    pub(super) layout: Layout,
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
        let below = |high: State, field: &Field| high << field.bits() | field.get(state);
        self.fields.iter().rfold(0, below)
    }

    pub fn find(&self, position: Position) -> Option<State> {
        let own = self
            .positions
            .get_index_of(&position)
            .map(|number| number as State);
        own.or_else(|| self.synonyms.get(&position).copied())
    }

    /// The number of `position`, which the state `parent` leads to.
    fn number(
        &mut self,
        position: Position,
        parent: State,
        layout: &mut Layout,
        compiler: &mut Compiler,
    ) -> State {
        if let (Position::At(point), false) = (position, self.synonyms.is_empty()) {
            // If it cannot be evaluated, that shows when it is reached.
            let same = || {
                self.synonyms
                    .get(&Position::At(compiler.body(point).ok()?))
                    .copied()
            };
            if let Some(number) = self.find(position).or_else(same) {
                self.synonyms.insert(position, number);
                return number;
            }
        }
        let (number, is_new) = self.positions.insert_full(position);
        if is_new {
            self.rows.push(Row::Unknown);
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
            variants: Vec::new(),
            layout: Layout::default(),
            stop: compiler.semantics.build(crate::process::Op::Stop)?,
            has_acceptances: false,
            most: compiler.budget.max_state_size,
            latest: None,
        };
        network.add_variant(plan, None, None, compiler)?;
        Ok(network)
    }

    pub(super) fn root(&self) -> NodeId {
        self.variants[0].root
    }

    fn add_variant(
        &mut self,
        plan: &Arc<Plan>,
        point: Option<Point>,
        around: Option<u32>,
        compiler: &mut Compiler,
    ) -> Result<u32> {
        if plan.size > MOST_PARTS {
            return Err(Limit::StateSize.into());
        }
        let number = self.variants.len();
        self.variants.push(Variant {
            root: 0,
            point,
            around,
        });
        self.variants[number].root = self.add(plan, number as u32, compiler)?;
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

    /// The vectors of `plan`, or of the operand that it chases, if there are such.
    fn vectors(
        &mut self,
        plan: &Arc<Plan>,
        home: u32,
        compiler: &mut Compiler,
    ) -> Result<Option<Node>> {
        let (operand, is_chased) = match &plan.kind {
            Kind::Unary(Unary::Chase, operand) => (operand, true),
            _ => (plan, false),
        };
        let definitions = &mut compiler.semantics.definitions;
        let assembly = operand
            .is_static
            .then(|| Assembly::new(operand, definitions));
        Ok(assembly.transpose()?.flatten().map(|assembly| {
            let members = self.members(&assembly, home);
            let is_internal = |label: Label| !label.is_visible();
            let internal =
                is_chased.then(|| Vectors::new(&assembly, members.clone(), is_internal, self.most));
            let all = Vectors::new(&assembly, members, |_| true, self.most);
            match internal {
                Some(internal) => Node::Chase(all, internal, operand.clone()),
                None => Node::Vectors(all, operand.clone()),
            }
        }))
    }

    fn add(&mut self, plan: &Arc<Plan>, home: u32, compiler: &mut Compiler) -> Result<NodeId> {
        compiler.semantics.definitions.spend(8)?;
        let vectors = self.vectors(plan, home, compiler)?;
        let mut operand = |plan: &Arc<Plan>, resolves: bool| {
            let node = deep(|| self.add(plan, home, compiler))?;
            if let Node::Slot(slot) = &mut self.nodes[node as usize] {
                slot.resolves = resolves;
            }
            Ok::<NodeId, Fault>(node)
        };
        let node = match (vectors, &plan.kind) {
            (Some(node), _) => node,
            (_, Kind::Table(_)) => return Err(Fault::internal("a table has no vectors")),
            (_, Kind::Slot(point, scrutiny)) => self.slot(Position::At(*point), *scrutiny, home),
            (_, Kind::Plain(point)) => self.slot(Position::Plain(*point), Scrutiny::Order, home),
            (_, Kind::Unary(Unary::Chase, _)) => return Err(Limit::StateSize.into()),
            (_, Kind::Unary(operator, p)) => {
                Node::Unary(operator.clone(), operand(p, false)?, Known::default())
            }
            (_, Kind::Binary(operator, [p, q])) => {
                let left = operand(p, matches!(operator, Binary::Choice(_)))?;
                let right = operand(q, !matches!(operator, Binary::Parallel(_)))?;
                Node::Binary(*operator, left, Ok(right), Known::default())
            }
            (_, Kind::Handover(operator, p, q)) => {
                let left = operand(p, *operator == Binary::Timeout)?;
                Node::Binary(*operator, left, Err(*q), Known::default())
            }
        };
        self.nodes.push(node);
        Ok(self.nodes.len() as NodeId - 1)
    }

    fn slot(&mut self, start: Position, scrutiny: Scrutiny, home: u32) -> Node {
        Node::Slot(Slot {
            fields: SmallVec::new(),
            positions: Numbered::from_iter([start]),
            synonyms: FxHashMap::default(),
            rows: vec![Row::Unknown],
            parents: vec![0],
            resolves: false,
            pool: self.layout.add_pool(home as usize),
            home,
            scrutiny,
        })
    }

    fn slot_mut(&mut self, node: NodeId) -> Result<(&mut Slot, &mut Layout)> {
        match &mut self.nodes[node as usize] {
            Node::Slot(slot) => Ok((slot, &mut self.layout)),
            _ => Err(Fault::internal("a node is no slot")),
        }
    }

    /// Whether a slot in the variant `home` may open one for `point`. A recursion through an
    /// operator that stays would open them without end, where the plain rules may close the loop.
    fn may_open(&self, home: u32, point: Point) -> bool {
        let outwards = std::iter::successors(Some(home), |&n| self.variants[n as usize].around);
        self.variants.len() < MOST_VARIANTS && outwards.clone().count() < DEEPEST_VARIANT && {
            outwards
        }
        .all(|number| self.variants[number as usize].point != Some(point))
    }

    fn row(&mut self, node: NodeId, state: State, compiler: &mut Compiler) -> Result<Row> {
        let (slot, _) = self.slot_mut(node)?;
        let (home, pool, scrutiny) = (slot.home, slot.pool, slot.scrutiny);
        let (point, target): (Point, fn(Point) -> Position) = match slot.positions[state as usize] {
            Position::In(variant) => return Ok(Row::Variant(variant)),
            Position::Plain(point) => (point, Position::Plain),
            Position::At(point) if !compiler.is_large(point)? => (point, Position::At),
            Position::At(point) => {
                let body = compiler.body(point)?;
                if !self.may_open(home, body) {
                    (point, Position::Plain)
                } else {
                    self.slot_mut(node)?
                        .0
                        .synonyms
                        .insert(Position::At(body), state);
                    let plan = compiler.variant(body, scrutiny)?;
                    self.layout.add_area(pool);
                    let variant = self.add_variant(&plan, Some(body), Some(home), compiler);
                    return variant.map(Row::Variant);
                }
            }
        };
        let (steps, (slot, layout)) = (compiler.semantics.steps(point)?, self.slot_mut(node)?);
        let edge = |&(label, next): &(Label, Point)| Edge {
            label,
            to: slot.number(target(next), state, layout, compiler),
        };
        Ok(Row::Edges(steps.iter().map(edge).collect()))
    }

    fn known(&mut self, node: NodeId) -> Result<&mut Known> {
        match &mut self.nodes[node as usize] {
            Node::Unary(_, _, known) | Node::Binary(_, _, _, known) => Ok(known),
            _ => Err(Fault::internal("a node is no operator")),
        }
    }

    fn serve(&mut self, node: NodeId, demand: Demand, compiler: &mut Compiler) -> Result<()> {
        let definitions = &mut compiler.semantics.definitions;
        definitions.spend(1)?;
        match demand {
            Demand::Row(state) => {
                self.latest = Some((node, state));
                let row = self.row(node, state, compiler)?;
                self.slot_mut(node)?.0.rows[state as usize] = row;
            }
            Demand::Number(position, parent) => {
                let (slot, layout) = self.slot_mut(node)?;
                slot.number(position, parent, layout, compiler);
            }
            Demand::Member(set, label) => {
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
            Demand::Images(relation, label) => {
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
                Node::Vectors(..) | Node::Chase(..) => {}
                Node::Unary(_, p, _) => pending.push(*p),
                Node::Binary(_, p, q, _) => pending.extend(q.iter().chain([p]).copied()),
                Node::Slot(slot) => {
                    if let Row::Variant(variant) = slot.rows[slot.get(state) as usize] {
                        pending.push(self.variants[variant as usize].root);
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
