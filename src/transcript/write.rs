//! Turns control points into terms and definitions.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{LabelSet, or_neutral};
use super::survey::Survey;
use super::{Constructor, TermId, TranscribedDefinition, Transcript};
use crate::csp::{Event, deep};
use crate::fault::{Fault, Result};
use crate::lts::graph::{Label, Numbered};
use crate::process::{
    Binary, Definitions, Events, Images, Op, Point, Priority, Relabelling, Unary,
};

/// A part under more prefixes gets a definition, since Coq compares states as they are written.
const DEEPEST: usize = 8;
const FEW: usize = 4;

struct Transcriber<'a, 'd> {
    graph: &'a Survey,
    alphabets: &'a [Rc<LabelSet>],
    lookup: &'a mut (dyn Definitions + 'd),
    /// How often each point is an operand or a root. Every cycle has one that is so twice.
    uses: FxHashMap<Point, usize>,
    defined: Numbered<Point>,
    labels: FxHashSet<Label>,
    transcript: Transcript,
}

impl Transcriber<'_, '_> {
    fn alphabet(&self, operands: &[Point]) -> LabelSet {
        let mut labels = LabelSet::default();
        let places = operands.iter().filter_map(|p| self.graph.get_index_of(p));
        places.for_each(|place| labels.add(&self.alphabets[place]));
        labels
    }

    fn set(&mut self, set: Events, operands: &[Point]) -> Result<Events> {
        let mut members: Vec<Label> = Vec::new();
        if set != Events::NONE {
            for label in self.alphabet(operands).iter() {
                let is_member = or_neutral(self.lookup.contains(set, label), false)?;
                members.extend(is_member.then_some(label));
            }
        }
        self.labels.extend(&members);
        Ok(Events(self.transcript.sets.insert_full(members).0 as u32))
    }

    fn relation(&mut self, relation: Relabelling, operand: Point) -> Result<Relabelling> {
        let mut pairs: Vec<(Label, Label)> = Vec::new();
        for old in self.alphabet(&[operand]).iter() {
            let images = or_neutral(self.lookup.images(relation, old), Images::new())?;
            pairs.extend(images.into_iter().map(|new| (old, new)));
        }
        (self.labels).extend(pairs.iter().flat_map(|&(old, new)| [old, new]));
        let place = self.transcript.relations.insert_full(pairs).0;
        Ok(Relabelling(place as u32))
    }

    fn priority(&mut self, priority: &Priority, operand: Point) -> Result<Priority> {
        match priority {
            Priority::Ranks(ranks) => {
                let ranks = ranks.iter().map(|rank| self.set(*rank, &[operand]));
                ranks.collect::<Result<_>>().map(Priority::Ranks)
            }
            Priority::Pairs(pairs) if pairs.iter().any(|(low, _)| !low.is_visible()) => {
                Err(Fault::internal("an internal step has a low priority"))
            }
            Priority::Pairs(pairs) => {
                let alphabet = self.alphabet(&[operand]);
                let occurs = |label: Label| !label.is_event() || alphabet.contains(label);
                let mut pairs = pairs.clone();
                pairs.retain(|&(low, high)| occurs(low) && occurs(high));
                (self.labels).extend(pairs.iter().flat_map(|&(low, high)| [low, high]));
                Ok(Priority::Pairs(pairs))
            }
        }
    }

    fn unary(&mut self, operator: &Unary, p: Point) -> Result<Unary> {
        Ok(match operator {
            Unary::Restrict(set) => Unary::Restrict(self.set(*set, &[p])?),
            Unary::Hide(set) => Unary::Hide(self.set(*set, &[p])?),
            Unary::Rename(relation) => Unary::Rename(self.relation(*relation, p)?),
            Unary::Prioritise(order) => Unary::Prioritise(self.priority(order, p)?.into()),
            Unary::Chase => Unary::Chase,
            Unary::Determinise => return Err(Fault::internal("`deter` was not left open")),
        })
    }

    fn binary(&mut self, operator: Binary, p: Point, q: Point) -> Result<Binary> {
        Ok(match operator {
            Binary::Sequence | Binary::Timeout => operator,
            Binary::Parallel(set) => Binary::Parallel(self.set(set, &[p, q])?),
            Binary::Interrupt(set) => Binary::Interrupt(self.set(set, &[p, q])?),
            Binary::Choice(set) => Binary::Choice(self.set(set, &[p, q])?),
            Binary::Exception(set) => Binary::Exception(self.set(set, &[p])?),
        })
    }

    fn balanced(&mut self, operands: &[TermId]) -> TermId {
        let node = match operands {
            [] => Constructor::Stop,
            [only] => return *only,
            _ => {
                let (left, right) = operands.split_at(operands.len().div_ceil(2));
                let (p, q) = (self.balanced(left), self.balanced(right));
                Constructor::Binary(Binary::Choice(Events::NONE), p, q)
            }
        };
        self.transcript.add(node)
    }

    fn choice(&mut self, operands: &[Point], depth: usize) -> Result<TermId> {
        let (mut terms, mut branches): (Vec<TermId>, Vec<(Label, TermId)>) = Default::default();
        for (place, &operand) in operands.iter().enumerate() {
            let other = match &self.graph[&operand] {
                Ok(Op::Sum(own)) if !self.is_defined(operand, depth) => {
                    branches.append(&mut self.branches(own, depth)?);
                    None
                }
                _ => Some(self.operand(operand, depth)?),
            };
            if (other.is_some() || place + 1 == operands.len()) && !branches.is_empty() {
                let offer = Constructor::Offer(std::mem::take(&mut branches).into());
                terms.push(self.transcript.add(offer));
            }
            terms.extend(other);
        }
        Ok(self.balanced(&terms))
    }

    fn branches(&mut self, own: &[(Label, Point)], depth: usize) -> Result<Vec<(Label, TermId)>> {
        if own.iter().any(|(label, _)| !label.is_visible()) {
            return Err(Fault::internal("a prefix has no event"));
        }
        self.labels.extend(own.iter().map(|(label, _)| *label));
        let branch = |&(label, next): &(Label, Point)| Ok((label, self.operand(next, depth + 1)?));
        own.iter().map(branch).collect()
    }

    fn term(&mut self, op: &Op, depth: usize) -> Result<TermId> {
        self.lookup.spend(1)?;
        let node = match op {
            Op::Stop | Op::Success => Constructor::Stop,
            Op::Skip => Constructor::Skip,
            Op::Div => Constructor::Div,
            Op::Alias(p) => return self.operand(*p, depth),
            Op::Compress(_, p) => {
                let term = self.operand(*p, depth)?;
                self.transcript.compressed.insert(term);
                return Ok(term);
            }
            Op::Choice(operands) => return self.choice(operands, depth),
            Op::Sum(own) => Constructor::Offer(self.branches(own, depth)?.into()),
            Op::Internal(options) => {
                let options = options.iter().map(|p| self.operand(*p, depth + 1));
                Constructor::Either(options.collect::<Result<_>>()?)
            }
            Op::Unary(operator, p) => {
                Constructor::Unary(self.unary(operator, *p)?, self.operand(*p, depth)?)
            }
            Op::Binary(operator, p, q) => {
                let later = depth + usize::from(!operator.runs_both());
                let operator = self.binary(*operator, *p, *q)?;
                Constructor::Binary(operator, self.operand(*p, depth)?, self.operand(*q, later)?)
            }
            Op::Watchdog(..) => return Err(Fault::internal("a watchdog was not left open")),
        };
        Ok(self.transcript.add(node))
    }

    fn is_word(&self, point: Point) -> bool {
        matches!(self.graph[&point], Ok(Op::Stop | Op::Skip)) || self.lookup.call(point).is_some()
    }

    fn is_defined(&self, point: Point, depth: usize) -> bool {
        match &self.graph[&point] {
            Ok(Op::Stop | Op::Success | Op::Skip | Op::Div) => false,
            // It reads better in place, even if that repeats it.
            Ok(Op::Sum(own)) if own.len() <= FEW && own.iter().all(|(_, p)| self.is_word(*p)) => {
                false
            }
            Ok(_) => depth > DEEPEST || self.uses[&point] > 1 || self.lookup.call(point).is_some(),
            Err(_) => true,
        }
    }

    fn operand(&mut self, point: Point, depth: usize) -> Result<TermId> {
        match &self.graph[&point] {
            Ok(op) if !self.is_defined(point, depth) => deep(|| self.term(op, depth)),
            _ => {
                let place = self.defined.insert_full(point).0;
                Ok(self.transcript.add(Constructor::Call(place)))
            }
        }
    }

    fn define_all(&mut self) -> Result<()> {
        while let Some(&point) = self.defined.get_index(self.transcript.definitions.len()) {
            let body = match &self.graph[&point] {
                Ok(op) => Ok(self.term(op, 0)?),
                Err(reason) => Err(reason.clone()),
            };
            let name = self.lookup.call(point).map(|call| call.name);
            self.transcript
                .definitions
                .push(TranscribedDefinition { name, body });
        }
        Ok(())
    }

    fn name_events(&mut self) -> Result<()> {
        let events = self.labels.iter().filter(|label| label.is_event());
        let mut names: FxHashMap<Label, Event> = events
            .map(|&label| (label, self.lookup.event_name(label)))
            .collect();
        let taken = FxHashSet::from_iter(names.values().cloned());
        if taken.len() < names.len() {
            return Err(Fault::invalid("two events have the same name"));
        }
        // In a core term, `_tick` is an event like any other.
        let mut tick = String::from("_tick");
        while taken.contains(&Event::from(tick.as_str())) {
            tick.push('\'');
        }
        names.insert(Label::TICK, tick.into());
        self.transcript.events = names;
        Ok(())
    }
}

pub(super) fn write(
    graph: &Survey,
    alphabets: &[Rc<LabelSet>],
    roots: &[Point],
    lookup: &mut dyn Definitions,
) -> Result<(Transcript, Vec<TermId>)> {
    let mut uses: FxHashMap<Point, usize> = FxHashMap::default();
    let operands = graph.values().flatten().flat_map(Op::operands);
    let distinct = FxHashSet::from_iter(roots.iter().copied());
    operands
        .chain(distinct)
        .for_each(|point| *uses.entry(point).or_default() += 1);
    let mut writer = Transcriber {
        graph,
        alphabets,
        lookup,
        uses,
        defined: Numbered::default(),
        labels: FxHashSet::default(),
        transcript: Transcript::default(),
    };
    writer.transcript.sets.insert(Vec::new());
    let roots = roots.iter().map(|root| writer.operand(*root, 0));
    let roots = roots.collect::<Result<Vec<TermId>>>()?;
    writer.define_all()?;
    writer.name_events()?;
    Ok((writer.transcript, roots))
}
