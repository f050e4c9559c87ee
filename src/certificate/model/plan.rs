//! Chooses which parts of a model Coq lists in tables, and which it minimises.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::machine::ModelMachine;
use super::walker::{Unexplored, Walker};
use crate::certificate::hint::{DISCOURAGEMENT, HANDY, NEEDED, PROMISING, SMALL_PART, Whole};
use crate::certificate::machine::Rows;
use crate::certificate::partition::{Membership, smaller};
use crate::csp::deep;
use crate::lts::budget::Meter;
use crate::lts::graph::{Edge, Graph, Label};
use crate::process::{Binary, Priority, Unary};
use crate::transcript::{Constructor, TermId, Transcript};

/// Each way from a choice to a parallel gets a machine of its own, so there must be few.
const MOST_WAYS: usize = 16;

/// The `plan` of theories/Full/Compile.v.
#[derive(Debug)]
pub(crate) enum CoqPlan {
    Plain,
    Tidily,
    Inside(Arc<CoqPlan>),
    Around(Arc<CoqPlan>),
    Between([Arc<CoqPlan>; 2]),
    Among(Vec<Arc<CoqPlan>>),
    Listed(Arc<CoqPlan>),
    Merged(Vec<Membership>, Arc<CoqPlan>),
}

/// A plan, and what it compiles to.
#[derive(Clone)]
pub(super) struct Planned {
    pub plan: Arc<CoqPlan>,
    pub machine: Rc<ModelMachine>,
    /// How many subsystems inside each other were too large.
    failures: u32,
    /// Whether a component is walked by the rules, because it is too large alone.
    pub is_lazy: bool,
}

/// What a term leads to.
#[derive(Clone, Copy, Default)]
struct Reachability {
    is_recursive: bool,
    /// In how many ways its choices and prefixes lead to a parallel.
    ways: usize,
    /// Whether it leads to a recursion through an operator that tidying can drop.
    may_pile_up: bool,
}

pub(super) struct ModelPlanner<'a> {
    pub walker: Walker,
    outlines: Vec<Reachability>,
    /// By the term, and whether the order of its steps must be kept.
    planned: FxHashMap<(TermId, bool), Planned>,
    /// About how many states the search will have.
    states: usize,
    /// No table has more states, whatever it promises.
    pub largest: usize,
    pub meter: &'a Meter,
}

impl Reachability {
    /// For one node, or all `nodes` of a cycle, whose operands have the outlines `below`.
    fn of(nodes: &[&Constructor], below: &[Reachability]) -> Self {
        let (has, is_recursive) = (
            |test: fn(&&Constructor) -> bool| nodes.iter().any(test),
            nodes.len() > 1,
        );
        let ways = match has(|node| matches!(node, Constructor::Binary(Binary::Parallel(_), ..))) {
            true => 1,
            false => below
                .iter()
                .map(|of| of.ways)
                .fold(0, usize::saturating_add),
        };
        let can_be_dropped = has(|node| {
            matches!(
                node,
                Constructor::Unary(..) | Constructor::Binary(Binary::Choice(_), ..)
            )
        });
        let may_pile_up = is_recursive && can_be_dropped || below.iter().any(|of| of.may_pile_up);
        Reachability {
            is_recursive,
            ways,
            may_pile_up,
        }
    }
}

fn outlines(transcript: &Transcript) -> Vec<Reachability> {
    let operands = |node: &Constructor| match node {
        Constructor::Call(place) => Vec::from_iter(transcript.definitions[*place].body.clone()),
        _ => node.operands(),
    };
    let edge = |TermId(to): TermId| Edge {
        label: Label::TAU,
        to,
    };
    let edges = |node: &Constructor| operands(node).into_iter().map(edge).collect();
    let graph = Graph::of_edges(transcript.nodes.iter().map(edges));
    let mut found: Vec<Reachability> = vec![Reachability::default(); graph.len];
    for members in graph.components().iter() {
        let nodes = Vec::from_iter(
            members
                .iter()
                .map(|&member| transcript.node(TermId(member))),
        );
        let below = nodes.iter().flat_map(|node| operands(node));
        let below = Vec::from_iter(below.map(|term| found[term.0 as usize]));
        let outline = Reachability::of(&nodes, &below);
        members
            .iter()
            .for_each(|&member| found[member as usize] = outline);
    }
    found
}

/// `tolerant` in Coq: whether the operand may be minimised.
fn is_tolerant(operator: &Unary) -> bool {
    match operator {
        Unary::Prioritise(priority) => match &**priority {
            Priority::Ranks(_) => true,
            Priority::Pairs(pairs) => {
                let mut lows = pairs.chunk_by(|a, b| a.0 == b.0);
                lows.all(|pairs| pairs.iter().any(|(_, high)| *high == Label::TAU))
            }
        },
        _ => operator.is_relabelling(),
    }
}

impl Planned {
    fn over(operands: &[Planned], plan: CoqPlan, machine: Rc<ModelMachine>) -> Self {
        Planned {
            plan: plan.into(),
            machine,
            failures: operands.iter().map(|each| each.failures).max().unwrap_or(0),
            is_lazy: operands.iter().any(|each| each.is_lazy),
        }
    }
}

impl<'a> ModelPlanner<'a> {
    pub fn new(transcript: &Transcript, states: usize, meter: &'a Meter) -> Self {
        let walker = Walker::new(transcript);
        ModelPlanner {
            outlines: outlines(&walker.transcript),
            walker,
            planned: FxHashMap::default(),
            states,
            largest: NEEDED,
            meter,
        }
    }

    fn outline(&self, term: TermId) -> Reachability {
        let derived = || {
            let node = self.walker.transcript.node(term);
            let below = node
                .operands()
                .into_iter()
                .map(|p| deep(|| self.outline(p)));
            Reachability::of(&[node], &Vec::from_iter(below))
        };
        self.outlines
            .get(term.0 as usize)
            .copied()
            .unwrap_or_else(derived)
    }

    /// Whether `term` leads to a parallel, in few ways and outside any recursion.
    pub fn is_network(&self, term: TermId) -> bool {
        let outline = self.outline(term);
        !outline.is_recursive && (1..=MOST_WAYS).contains(&outline.ways)
    }

    /// Starts afresh, for a search of about this many states.
    pub fn again(&mut self, states: usize) -> &mut Self {
        self.planned.clear();
        self.states = states;
        self
    }

    pub fn rows(&mut self, planned: &Planned, most: usize) -> Result<Rows, Unexplored> {
        planned.machine.rows(most, &mut self.walker, self.meter)
    }

    /// The table of `rows`, which are the states of `inner`, minimised if that merges enough.
    fn table(&self, inner: Arc<CoqPlan>, rows: Rows, is_exact: bool) -> Planned {
        let is_component = matches!(*inner, CoqPlan::Plain | CoqPlan::Tidily);
        let small = (!is_exact).then(|| smaller(&rows, is_component, self.meter));
        let (plan, rows) = match small.flatten() {
            Some((small, seats)) => (CoqPlan::Merged(seats, inner), small),
            None => (CoqPlan::Listed(inner), rows),
        };
        Planned::over(&[], plan, ModelMachine::Table(rows).into())
    }

    fn component(&mut self, start: TermId, is_exact: bool, most: usize) -> Planned {
        let walking = |plan: CoqPlan, is_tidy: bool| Planned {
            is_lazy: true,
            ..Planned::over(&[], plan, ModelMachine::Walking { start, is_tidy }.into())
        };
        let mut planned = walking(CoqPlan::Plain, false);
        let mut rows = self.rows(&planned, most);
        if !is_exact && rows.is_err() && self.outline(start).may_pile_up {
            planned = walking(CoqPlan::Tidily, true);
            rows = self.rows(&planned, most);
        }
        match rows {
            Ok(rows) => self.table(planned.plan, rows, is_exact),
            Err(_) => planned,
        }
    }

    /// `None` for a term that is best walked as a whole.
    fn operator(&mut self, term: TermId, is_exact: bool, whole: Option<Whole>) -> Option<Planned> {
        let (node, is_network) = (
            self.walker.transcript.node(term).clone(),
            self.is_network(term),
        );
        let (plan, machine, operands) = match node {
            _ if self.outline(term).is_recursive => return None,
            Constructor::Call(place) => {
                let body = self.walker.transcript.definitions[place]
                    .body
                    .clone()
                    .ok()?;
                let body = self.subsystem(body, is_exact, whole);
                let inside = CoqPlan::Inside(body.plan.clone());
                (inside, body.machine.clone(), vec![body])
            }
            Constructor::Unary(operator, p) => {
                let p = self.subsystem(p, is_exact || !is_tolerant(&operator), None);
                let machine = ModelMachine::Unary(operator, p.machine.clone());
                (CoqPlan::Around(p.plan.clone()), machine.into(), vec![p])
            }
            Constructor::Binary(operator, p, q) if is_network => {
                let both = [p, q].map(|side| self.subsystem(side, is_exact, None));
                let sides = both.each_ref().map(|side| side.machine.clone());
                let between = CoqPlan::Between(both.each_ref().map(|side| side.plan.clone()));
                (
                    between,
                    ModelMachine::Binary { operator, sides }.into(),
                    both.into(),
                )
            }
            Constructor::Offer(_) | Constructor::Either(_) if is_network => {
                let steps = self.walker.steps(term).ok()?;
                if steps.len() > MOST_WAYS {
                    return None;
                }
                let all = steps
                    .iter()
                    .map(|(_, next)| self.subsystem(*next, is_exact, None));
                let all = Vec::from_iter(all);
                let branches = steps.iter().zip(&all);
                let branches = branches.map(|((label, _), next)| (*label, next.machine.clone()));
                let among = CoqPlan::Among(all.iter().map(|next| next.plan.clone()).collect());
                (among, ModelMachine::Menu(branches.collect()).into(), all)
            }
            _ => return None,
        };
        Some(Planned::over(&operands, plan, machine))
    }

    fn plan(&mut self, term: TermId, is_exact: bool, whole: Option<Whole>) -> Planned {
        let is_compressed = self.walker.transcript.compressed.contains(&term) && !is_exact;
        let Some(mut planned) = self.operator(term, is_exact, whole) else {
            // Its partners may let it reach only a few of its states.
            let most = match is_compressed || whole == Some(Whole::Listed) {
                true => NEEDED,
                false => self.states.saturating_mul(4).clamp(HANDY, NEEDED),
            };
            return self.component(term, is_exact, most.min(self.largest));
        };
        let discouragement = DISCOURAGEMENT.saturating_pow(planned.failures);
        let most = match (whole, self.walker.transcript.node(term)) {
            _ if matches!(*planned.machine, ModelMachine::Table(_)) => return planned,
            _ if is_compressed => NEEDED,
            (Some(Whole::Searched), _) | (_, Constructor::Call(_)) => return planned,
            (Some(Whole::Listed), _) | (_, Constructor::Unary(Unary::Hide(_), _)) if !is_exact => {
                PROMISING / discouragement
            }
            // A table of one component saves the operator's work in every state of the search.
            _ if self.outline(term).ways == 0 => HANDY / discouragement,
            _ => HANDY.min(self.states / SMALL_PART) / discouragement,
        };
        match (most > 1).then(|| self.rows(&planned, most.min(self.largest))) {
            Some(Ok(rows)) => self.table(planned.plan, rows, is_exact),
            Some(Err(_)) if most >= HANDY / DISCOURAGEMENT => {
                planned.failures += 1;
                planned
            }
            _ => planned,
        }
    }

    /// With `is_exact`, nothing is minimised or tidied.
    fn subsystem(&mut self, term: TermId, is_exact: bool, whole: Option<Whole>) -> Planned {
        if whole.is_some() {
            return deep(|| self.plan(term, is_exact, whole));
        }
        if let Some(known) = self.planned.get(&(term, is_exact)) {
            return known.clone();
        }
        let planned = deep(|| self.plan(term, is_exact, None));
        self.planned.insert((term, is_exact), planned.clone());
        planned
    }

    pub fn whole(&mut self, term: TermId, whole: Whole) -> Planned {
        self.subsystem(term, false, Some(whole))
    }
}
