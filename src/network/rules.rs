//! A network's packed states, and the rules that lead from one to the next.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::component::Automaton;
use crate::csp::unfolding::Unfolder;
use crate::lts::budget::{Limit, Meter};
use crate::lts::graph::{Edge, Label, State};
use crate::lts::system::System;

/// The components that make one step together, each with its own label for it.
pub(super) type Party = SmallVec<[(usize, Label); 2]>;
/// For each label, the parties that can make a step with it.
pub(super) type Parties = FxHashMap<Label, Vec<Party>>;

/// Where a component's state is in the packed words.
#[derive(Clone, Copy)]
pub(super) struct Field {
    word: u32,
    shift: u32,
    mask: u64,
}

impl Field {
    pub(super) fn get(self, state: &[u64]) -> State {
        (state[self.word as usize] >> self.shift & self.mask) as State
    }

    fn set(self, state: &mut [u64], value: State) {
        let word = &mut state[self.word as usize];
        *word = *word & !(self.mask << self.shift) | u64::from(value) << self.shift;
    }
}

/// A member of a party.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub(super) slot: usize,
    pub(super) label: Label,
    field: Field,
    /// The states that can have the label, modulo 64.
    filter: u64,
    /// Where the label leads, if that is one state wherever `filter` lets it pass.
    target: Option<State>,
    /// The part of its states that have the label.
    share: f32,
}

/// The first port *leads*: a rule is tried only where that component has its label.
pub(super) struct Rule {
    pub(super) label: Label,
    pub(super) ports: SmallVec<[Port; 2]>,
}

/// A step of a component, and the rules that it leads.
#[derive(Clone)]
struct Lead {
    to: State,
    rules: Range<u32>,
}

pub(super) struct Slot {
    pub(super) component: Arc<Automaton>,
    pub(super) field: Field,
    /// The rules that it leads, by its own label.
    rules: FxHashMap<Label, Range<u32>>,
}

pub(crate) struct Network {
    pub(super) slots: Vec<Slot>,
    rules: Vec<Rule>,
    /// For each component that has a graph and leads a rule: the leads of each state.
    leaders: Vec<(Field, Vec<Box<[Lead]>>)>,
    /// The other components, and those that may have success.
    walkers: Vec<usize>,
    succeeding: Vec<usize>,
    start: Vec<u64>,
}

#[derive(Default)]
pub(crate) struct Workspace {
    next: Vec<u64>,
    /// The steps of each walked component in the present state, by slot.
    walked: Vec<Arc<[Edge]>>,
    unfolder: Unfolder,
}

/// No field crosses the end of a word.
fn fields(components: &[Arc<Automaton>]) -> Vec<Field> {
    let (mut word, mut used) = (0, 0);
    let field = |component: &Arc<Automaton>| {
        let states = component.graph().map(|graph| graph.len);
        let bits = states.map_or(State::BITS, |count| count.next_power_of_two().ilog2());
        if used + bits > u64::BITS {
            (word, used) = (word + 1, 0);
        }
        let shift = used % u64::BITS;
        used += bits;
        Field {
            word,
            shift,
            mask: (1 << bits) - 1,
        }
    };
    components.iter().map(field).collect()
}

/// The port of each label in the graph of a component.
fn ports(slot: usize, component: &Automaton, field: Field) -> FxHashMap<Label, Port> {
    let mut ports: FxHashMap<Label, Port> = FxHashMap::default();
    let Some(graph) = component.graph() else {
        return ports;
    };
    for state in graph.states() {
        for &Edge { label, to } in graph.edges(state) {
            let target = (graph.len <= 64).then_some(to);
            let port = (ports.entry(label)).or_insert(Port {
                slot,
                label,
                field,
                filter: 0,
                target,
                share: 0.0,
            });
            port.filter |= 1 << (state % 64);
            port.target = port.target.filter(|&only| only == to);
            port.share += 1.0 / graph.len as f32;
        }
    }
    ports
}

impl Network {
    /// `parties` number the first of `components` as `first`.
    pub(super) fn new(components: &[Arc<Automaton>], first: usize, parties: &Parties) -> Self {
        let fields = fields(components);
        let known = Vec::from_iter(
            (0..fields.len()).map(|slot| ports(slot, &components[slot], fields[slot])),
        );
        let port = |&(number, label): &(usize, Label)| {
            let (slot, field) = (number - first, fields[number - first]);
            let walked = Port {
                slot,
                label,
                field,
                filter: u64::MAX,
                target: None,
                share: 0.5,
            };
            known[slot].get(&label).copied().unwrap_or(walked)
        };
        let mut rules: Vec<Rule> = Vec::new();
        for (&label, parties) in parties {
            for party in parties {
                let mut ports: SmallVec<[Port; 2]> = party.iter().map(port).collect();
                ports.sort_by(|a, b| a.share.total_cmp(&b.share));
                rules.push(Rule { label, ports });
            }
        }
        rules.sort_by_key(|rule| (rule.ports[0].slot, rule.ports[0].label, rule.label));

        let slot = |(component, &field): (&Arc<Automaton>, &Field)| Slot {
            component: component.clone(),
            field,
            rules: FxHashMap::default(),
        };
        let mut slots: Vec<Slot> = components.iter().zip(&fields).map(slot).collect();
        for (number, rule) in (0..).zip(&rules) {
            let Port { slot, label, .. } = rule.ports[0];
            slots[slot].rules.entry(label).or_insert(number..number).end += 1;
        }
        let leader = |slot: &Slot| {
            let graph = slot.component.graph().filter(|_| !slot.rules.is_empty())?;
            let leads = graph
                .states()
                .map(|state| slot.leads(graph.edges(state)).collect());
            Some((slot.field, leads.collect()))
        };
        let those = |test: fn(&Automaton) -> bool| {
            (0..components.len())
                .filter(|&n| test(&components[n]))
                .collect()
        };
        Network {
            leaders: slots.iter().filter_map(leader).collect(),
            walkers: those(|component| component.graph().is_none()),
            succeeding: those(Automaton::may_succeed),
            start: vec![0; fields.last().map_or(1, |field| field.word as usize + 1)],
            slots,
            rules,
        }
    }

    pub(crate) fn has_success(&self, state: &[u64]) -> bool {
        let slots = self.succeeding.iter().map(|&slot| &self.slots[slot]);
        let mut leaves = slots.filter_map(|slot| slot.component.leaf(slot.field.get(state)));
        leaves.any(|(_, term)| term.has_success())
    }

    /// Visits each step from `state`, with the rule that makes it.
    pub(super) fn fire(
        &self,
        state: &[u64],
        scratch: &mut Workspace,
        meter: &Meter,
        visit: impl FnMut(&Rule, &[u64]),
    ) -> Result<(), Limit> {
        for &number in &self.walkers {
            let slot = &self.slots[number];
            if let Automaton::Walked { walk, .. } = &*slot.component {
                scratch.walked.resize_with(self.slots.len(), Arc::default);
                scratch.walked[number] =
                    walk.edges(slot.field.get(state), &mut scratch.unfolder, meter)?;
            }
        }
        scratch.next.clear();
        scratch.next.extend_from_slice(state);
        let mut firing = Firing {
            network: self,
            state,
            next: &mut scratch.next,
            walked: &scratch.walked,
            room: meter.max_state_size / state.len(),
            visit,
        };
        for (field, leads) in &self.leaders {
            for lead in &leads[field.get(state) as usize] {
                firing.lead(lead)?;
            }
        }
        for &number in &self.walkers {
            (self.slots[number].leads(&scratch.walked[number]))
                .try_for_each(|lead| firing.lead(&lead))?;
        }
        Ok(())
    }
}

impl Slot {
    fn leads(&self, edges: &[Edge]) -> impl Iterator<Item = Lead> {
        edges.iter().filter_map(|&Edge { label, to }| {
            Some(Lead {
                to,
                rules: self.rules.get(&label)?.clone(),
            })
        })
    }
}

/// The steps from one state, under way. Between two rules, `next` is `state`.
struct Firing<'a, V> {
    network: &'a Network,
    state: &'a [u64],
    next: &'a mut [u64],
    walked: &'a [Arc<[Edge]>],
    /// How many more steps the state may have.
    room: usize,
    visit: V,
}

impl<'a, V: FnMut(&Rule, &[u64])> Firing<'a, V> {
    fn steps(&self, port: &Port) -> &'a [Edge] {
        let edges = match self.network.slots[port.slot].component.graph() {
            Some(graph) => graph.edges(port.field.get(self.state)),
            None => &self.walked[port.slot],
        };
        let later = &edges[edges.partition_point(|edge| edge.label < port.label)..];
        &later[..later
            .iter()
            .take_while(|edge| edge.label == port.label)
            .count()]
    }

    fn is_ready(&self, port: &Port) -> bool {
        port.filter >> (port.field.get(self.state) % 64) & 1 == 1
            && (port.target.is_some() || !self.steps(port).is_empty())
    }

    fn lead(&mut self, lead: &Lead) -> Result<(), Limit> {
        for rule in &self.network.rules[lead.rules.start as usize..lead.rules.end as usize] {
            let (leader, partners) = (&rule.ports[0], &rule.ports[1..]);
            if partners.iter().all(|port| self.is_ready(port)) {
                leader.field.set(self.next, lead.to);
                self.join(rule, partners)?;
                for port in &rule.ports {
                    self.next[port.field.word as usize] = self.state[port.field.word as usize];
                }
            }
        }
        Ok(())
    }

    /// Moves `partners`, which are all ready, in every way that they can.
    fn join(&mut self, rule: &Rule, partners: &[Port]) -> Result<(), Limit> {
        for (place, port) in partners.iter().enumerate() {
            if let Some(target) = port.target {
                port.field.set(self.next, target);
                continue;
            }
            // All ways but the last get a call of their own.
            let mut steps = self.steps(port).iter().peekable();
            while let Some(edge) = steps.next() {
                port.field.set(self.next, edge.to);
                if steps.peek().is_some() {
                    crate::csp::deep(|| self.join(rule, &partners[place + 1..]))?;
                }
            }
        }
        self.room = self.room.checked_sub(1).ok_or(Limit::StateSize)?;
        (self.visit)(rule, self.next);
        Ok(())
    }
}

impl System for Network {
    type Scratch = Workspace;

    fn start(&self) -> &[u64] {
        &self.start
    }

    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Workspace,
        meter: &Meter,
        mut visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Limit> {
        self.fire(state, scratch, meter, |rule, next| visit(rule.label, next))
    }
}
