//! The successors of a packed state. This only reads the network, so any thread can do it.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::chase::Flip;
use super::layout::BitField;
use super::moves::{Effect, Move, Moves};
use super::tree::{Combinator, Known, Location, Network, NodeId, Slot, SlotRow};
use crate::csp::deep;
use crate::fault::Result;
use crate::limit::Limit;
use crate::lts::graph::{Label, State};
use crate::lts::system::{Gap, Packed, Stable, System, Tolerance};
use crate::process::rules::{Fate, Inference, Partners};
use crate::process::{Binary, Events, Images, Lookup, Point, Relabelling};

/// The most combinations of acceptances that are tried for one state.
const MOST_FORMS: usize = 1 << 20;

/// A running table whose state has acceptances: its field, the row that offers nothing, and the rows
/// of the acceptances.
type Undecided = (BitField, State, Range<State>);

/// What a node lacks.
#[derive(Clone, Copy)]
pub(super) enum Lack {
    SlotRow(State),
    /// With the state that leads there.
    Number(Location, State),
    Member(Events, Label),
    Images(Relabelling, Label),
}

#[derive(Default)]
pub(crate) struct Workspace {
    pub(super) moves: Moves,
    demands: Vec<(NodeId, Lack)>,
    is_too_large: bool,
    partners: Partners,
    inferences: Vec<Inference>,
    next: Vec<u64>,
    offer: Vec<Label>,
}

/// Answers from what a node knows. What it does not know is demanded, and the answer is void.
struct Asking<'a> {
    node: NodeId,
    known: &'a Known,
    demands: &'a mut Vec<(NodeId, Lack)>,
}

impl Lookup for Asking<'_> {
    #[inline]
    fn contains(&mut self, set: Events, event: Label) -> Result<bool> {
        let members = self.known.members.iter().find(|(other, _)| *other == set);
        let known = members.and_then(|(_, members)| *members.get(event.0 as usize)?);
        Ok(known.unwrap_or_else(|| {
            self.demands.push((self.node, Lack::Member(set, event)));
            false
        }))
    }

    #[inline]
    fn images(&mut self, relation: Relabelling, event: Label) -> Result<Images> {
        Ok(self.known.images.get(&event).cloned().unwrap_or_else(|| {
            self.demands
                .push((self.node, Lack::Images(relation, event)));
            Images::new()
        }))
    }
}

impl Slot {
    #[inline]
    fn change(&self, step: &mut Move, mut difference: State, moves: &mut Moves) {
        for &field in &self.fields {
            moves.effects.change(step, field, difference);
            difference >>= field.bits();
        }
    }
}

impl Network {
    /// Adds the moves of `node`. They are void if something has been demanded meanwhile.
    #[inline]
    fn fire(&self, node: NodeId, state: &[u64], work: &mut Workspace) {
        match &self.nodes[node as usize] {
            Combinator::Vectors(vectors, _) => vectors.fire(node, state, &mut work.moves),
            _ => deep(|| self.fire_operator(node, state, work)),
        }
        work.is_too_large |= work.moves.all.len() > self.most;
    }

    fn fire_operator(&self, node: NodeId, state: &[u64], work: &mut Workspace) {
        let (first, demanded) = (work.moves.all.len(), work.demands.len());
        match &self.nodes[node as usize] {
            Combinator::Vectors(vectors, _) => vectors.fire(node, state, &mut work.moves),
            Combinator::Slot(slot) => self.fire_slot(node, slot, state, work),
            Combinator::Unary(operator, p, known) => {
                self.fire(*p, state, work);
                if work.demands.len() == demanded && !work.is_too_large {
                    let demands = &mut work.demands;
                    let lookup = &mut Asking {
                        node,
                        known,
                        demands,
                    };
                    work.is_too_large = operator.apply(&mut work.moves.all, first, lookup).is_err();
                }
            }
            Combinator::Binary(operator, p, q, known) => {
                self.fire(*p, state, work);
                let middle = work.moves.all.len();
                q.iter().for_each(|q| self.fire(*q, state, work));
                if work.demands.len() == demanded && !work.is_too_large {
                    let (left, right) = work.moves.all[first..].split_at(middle - first);
                    let demands = &mut work.demands;
                    let lookup = &mut Asking {
                        node,
                        known,
                        demands,
                    };
                    let (partners, found) = (&mut work.partners, &mut work.inferences);
                    let inferred =
                        operator.apply([left, right], partners, lookup, found, self.most);
                    work.is_too_large = inferred.is_err();
                    self.conclude(*operator, q.err(), [first, middle], work);
                }
            }
        }
    }

    /// Replaces the moves of two operands, which start at `starts`, by those that were inferred.
    fn conclude(
        &self,
        operator: Binary,
        heir: Option<Point>,
        starts: [usize; 2],
        work: &mut Workspace,
    ) {
        let (Moves { all, effects, .. }, mut made) = (&mut work.moves, 0);
        let end = all.len();
        for Inference {
            label,
            fate,
            premises,
        } in work.inferences.drain(..)
        {
            let premise = |side: usize| Some(all[starts[side] + premises[side]? as usize]);
            let mut step = match (premise(0), premise(1)) {
                (Some(mut left), Some(right)) => {
                    effects.join(&mut left, &right);
                    left
                }
                (left, right) => left.or(right).unwrap_or(Move::new(label)),
            };
            step.label = label;
            step.exit = match (fate, operator) {
                (Fate::Resolves(_), _) => step.exit,
                // Both operands of a parallel have ended, and no slot need be around it.
                (Fate::Stays, _) | (Fate::Ends, Binary::Parallel(_)) => None,
                (Fate::HandsOver, _) => heir.map(Location::At),
                (Fate::Ends, _) => Some(Location::At(self.stop)),
            };
            all.push(step);
            made += 1;
        }
        all.copy_within(end.., starts[0]);
        all.truncate(starts[0] + made);
    }

    fn fire_slot(&self, node: NodeId, slot: &Slot, state: &[u64], work: &mut Workspace) {
        let (own, first) = (slot.get(state), work.moves.all.len());
        let format = match &slot.rows[own as usize] {
            SlotRow::Unknown => return work.demands.push((node, Lack::SlotRow(own))),
            SlotRow::Format(format) => *format,
            SlotRow::Edges(edges) => {
                for edge in edges {
                    let mut step = Move::new(edge.label);
                    slot.change(&mut step, own ^ edge.to, &mut work.moves);
                    step.exit = slot.resolves.then(|| slot.positions[edge.to as usize]);
                    work.moves.all.push(step);
                }
                return;
            }
        };
        let demanded = work.demands.len();
        self.fire(self.formats[format as usize].root, state, work);
        let end = if work.demands.len() == demanded {
            work.moves.all.len()
        } else {
            first
        };
        for place in first..end {
            let Some(exit) = work.moves.all[place].exit else {
                work.moves.all[place].exit = slot.resolves.then_some(Location::In(format));
                continue;
            };
            let Some(number) = slot.find(exit) else {
                work.demands.push((node, Lack::Number(exit, own)));
                continue;
            };
            let mut step = work.moves.all[place];
            slot.change(&mut step, own ^ number, &mut work.moves);
            let kept = match exit {
                Location::In(format) => Some(format),
                Location::At(_) | Location::Plain(_) => None,
            };
            (work.moves.effects).add(&mut step, Effect::Clear { slot: node, kept });
            step.exit = slot.resolves.then_some(exit);
            work.moves.all[place] = step;
        }
    }

    /// Leaves the moves of the whole in `work`.
    #[inline]
    pub(super) fn moves(&self, state: &[u64], work: &mut Workspace) -> Result<(), Gap> {
        work.moves.all.clear();
        work.moves.effects.clear();
        work.demands.clear();
        work.is_too_large = false;
        self.fire(self.root(), state, work);
        match (work.demands.is_empty(), work.is_too_large) {
            (false, _) => Err(Gap::Unprepared),
            (_, true) => Err(Gap::Limit(Limit::StateSize)),
            _ => Ok(()),
        }
    }

    pub(super) fn demands(&self, state: &[u64], work: &mut Workspace) -> Vec<(NodeId, Lack)> {
        self.moves(state, work)
            .map_or_else(|_| std::mem::take(&mut work.demands), |()| Vec::new())
    }

    /// Makes `step` in `state`. Each `chase` that it has moved then takes its internal steps, before
    /// each of which `between` is shown the state. Nothing can block or see those, so this keeps
    /// divergence-preserving branching bisimilarity.
    pub(super) fn make(
        &self,
        step: &Move,
        moves: &Moves,
        state: &mut [u64],
        mut between: impl FnMut(&[u64]),
    ) {
        state[step.word as usize] ^= step.bits;
        let (mut clears, mut settles) = (false, false);
        moves.effects.visit(step, |effect| match effect {
            Effect::Flip { word, bits } => state[word as usize] ^= bits,
            Effect::Clear { .. } => clears = true,
            Effect::Settle { .. } => settles = true,
            Effect::Port { .. } => {}
        });
        if !clears && !settles {
            return;
        }
        let mut flips: SmallVec<[Flip; 8]> = smallvec![(step.word, step.bits)];
        moves.effects.visit(step, |effect| {
            if let Effect::Flip { word, bits } = effect {
                flips.push((word, bits));
            }
        });
        moves.effects.visit(step, |effect| match (effect, clears) {
            (Effect::Clear { slot, kept }, _) => self.clear(slot, kept, state),
            // After a clearing it may be gone. If not, its steps are left to the search.
            (
                Effect::Settle {
                    node,
                    chase,
                    was_stable,
                },
                false,
            ) => {
                if let Combinator::Vectors(vectors, _) = &self.nodes[node as usize] {
                    vectors.settle(chase, was_stable.then_some(&flips), state, &mut between);
                }
            }
            _ => {}
        });
    }

    fn clear(&self, slot: NodeId, kept: Option<u32>, state: &mut [u64]) {
        if let Combinator::Slot(slot) = &self.nodes[slot as usize] {
            let kept = kept.map_or(&[][..], |format| &self.layout.areas[format as usize].mask.0);
            for (word, bits) in self.layout.pools[slot.pool].mask.0.iter().enumerate() {
                state[word] &= !bits | kept.get(word).unwrap_or(&0);
            }
        }
    }

    /// Visits the state after each of the moves in `work`.
    #[inline]
    pub(super) fn visit_targets(
        &self,
        state: &[u64],
        work: &mut Workspace,
        mut visit: impl FnMut(Label, &[u64]),
    ) {
        let next = &mut work.next;
        next.clear();
        state.iter().for_each(|&word| next.push(word));
        for step in &work.moves.all {
            if !step.is_simple() {
                self.make(step, &work.moves, next, |_| {});
                visit(step.label, next);
                next.iter_mut()
                    .zip(state)
                    .for_each(|(word, own)| *word = *own);
            } else if let [only] = state {
                visit(step.label, &[only ^ step.bits]);
            } else {
                next[step.word as usize] ^= step.bits;
                visit(step.label, next);
                next[step.word as usize] ^= step.bits;
            }
        }
    }

    fn undecided(&self, state: &[u64]) -> Vec<Undecided> {
        let mut found = Vec::new();
        self.visit_running(self.root(), state, |node| {
            if let Combinator::Vectors(vectors, _) = &self.nodes[node as usize] {
                found.extend(vectors.members.iter().filter_map(|member| {
                    let forms = member.table.forms(member.field.get(state))?;
                    Some((member.field, member.table.states as State, forms))
                }));
            }
        });
        found
    }

    fn judge(
        &self,
        form: &[u64],
        work: &mut Workspace,
        is_tolerated: Tolerance,
    ) -> Result<Option<Stable>, Gap> {
        self.moves(form, work)?;
        work.offer.clear();
        (work.offer).extend(work.moves.all.iter().map(|step| step.label));
        Ok(Stable::unless(is_tolerated, &mut work.offer, form))
    }

    /// Whether each acceptance of some table is tolerated even if the other tables offer nothing.
    fn one_table_suffices(
        &self,
        tables: &[Undecided],
        state: &[u64],
        work: &mut Workspace,
        is_tolerated: Tolerance,
    ) -> Result<bool, Gap> {
        'tables: for (field, _, rows) in tables {
            let mut form = offering_nothing(tables, state);
            for row in rows.clone() {
                field.set(&mut form, row);
                if self.judge(&form, work, is_tolerated)?.is_some() {
                    continue 'tables;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }
}

fn offering_nothing(tables: &[Undecided], state: &[u64]) -> Packed {
    let mut form = Packed::from_slice(state);
    (tables.iter()).for_each(|(field, nothing, _)| field.set(&mut form, *nothing));
    form
}

impl System for Network {
    type Scratch = Workspace;

    fn width(&self) -> usize {
        self.layout.width()
    }

    fn weight(&self) -> usize {
        self.nodes.len().div_ceil(2).min(16)
    }

    #[inline]
    fn successors(
        &self,
        state: &[u64],
        work: &mut Workspace,
        visit: impl FnMut(Label, &[u64]),
    ) -> Result<(), Gap> {
        self.moves(state, work)?;
        self.visit_targets(state, work, visit);
        Ok(())
    }

    #[inline]
    fn has_acceptances(&self, state: &[u64]) -> bool {
        self.has_acceptances && !self.undecided(state).is_empty()
    }

    /// Chooses an acceptance for one table after the other, while the rest offer nothing. No
    /// priority stands above such a table, so the whole can then only offer more. A choice that is
    /// unstable or tolerated thus needs no further look.
    fn intolerable(
        &self,
        state: &[u64],
        work: &mut Workspace,
        is_tolerated: Tolerance,
    ) -> Result<Option<Stable>, Gap> {
        let tables = self.undecided(state);
        let mut form = offering_nothing(&tables, state);
        let mut untried: Vec<Range<State>> = Vec::new();
        for tries in 0..MOST_FORMS {
            if tries == 4 * tables.len() + 1
                && self.one_table_suffices(&tables, state, work, is_tolerated)?
            {
                return Ok(None);
            }
            if let Some(stable) = self.judge(&form, work, is_tolerated)? {
                match tables.get(untried.len()) {
                    Some((_, _, forms)) => untried.push(forms.clone()),
                    None => return Ok(Some(stable)),
                }
            }
            loop {
                let Some(last) = untried.len().checked_sub(1) else {
                    return Ok(None);
                };
                let ((field, nothing, _), row) = (&tables[last], untried[last].next());
                field.set(&mut form, row.unwrap_or(*nothing));
                match row {
                    Some(_) => break,
                    None => untried.truncate(last),
                }
            }
        }
        Err(Gap::Limit(Limit::StateSize))
    }
}
