//! The built-in functions that give processes, and `mtransclose`.

use std::rc::Rc;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Evaluator;
use super::process::Recurrent;
use super::set::Set;
use super::value::Value;
use crate::cspm::fault::{Fault, Result};
use crate::lts::graph::Label;
use crate::process::{Compression, Definitions, Op, Point, Priority, Unary, Watchdog};

/// A queue that takes the first event of a pair, and later gives the second.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Buffer {
    capacity: usize,
    pairs: Vec<(Label, Label)>,
    /// What it offers while it is full, and while it is empty.
    signals: [Option<Label>; 2],
}

impl Evaluator<'_> {
    pub(super) fn process_function(&mut self, name: &str, arguments: &[Value]) -> Result<Point> {
        let (first, last) = (arguments[0].clone(), arguments[arguments.len() - 1].clone());
        let operator = match name {
            "WAIT" | "timed_priority" => return self.timed_function(name, first, last),
            "BUFFER" | "WEAK_BUFFER" | "SIGNAL_BUFFER" => return self.buffer(arguments),
            "RUN" | "CHAOS" => {
                let events = self.as_events(first)?;
                let events = self.members(&events)?;
                return self.recurrent(match name {
                    "RUN" => Recurrent::Run(events),
                    _ => Recurrent::Chaos(events),
                });
            }
            "chase" | "chase_nocache" => Some(Unary::Chase),
            "deter" => Some(Unary::Determinise),
            "prioritise" | "prioritise_nocache" => Some(self.ranks(last.clone())?),
            "prioritisepo" => Some(self.partial_order(&arguments[1..])?),
            _ => None,
        };
        let process = self.as_process(first)?;
        match (name, operator) {
            (_, Some(operator)) => self.build(Op::Unary(operator, process)),
            ("loop", _) => self.recurrent(Recurrent::Loop(process)),
            ("trace_watchdog" | "failure_watchdog", _) => {
                let watchdog = Watchdog {
                    events: self.event_list(arguments[1].clone())?,
                    bark: self.label(last)?,
                    checks_refusals: name == "failure_watchdog",
                };
                self.build(Op::Watchdog(watchdog.into(), [process].into()))
            }
            // The search is lazy as it is.
            ("lazyenumerate" | "lazynorm", _) => Ok(process),
            _ => {
                let compression = match name {
                    "normal" | "normalise" | "normalize" | "model_compress" => Compression::Normal,
                    "diamond" => Compression::Diamond,
                    "dbisim" | "wbisim" => Compression::Weak,
                    _ => Compression::Branching,
                };
                self.points.has_compression = true;
                self.build(Op::Compress(compression, process))
            }
        }
    }

    fn event_list(&mut self, set: Value) -> Result<Vec<Label>> {
        let events = self.as_events(set)?;
        self.labels(&events)
    }

    fn event_pairs(&mut self, relation: Value) -> Result<Vec<(Label, Label)>> {
        let pairs = self.pairs(relation)?.into_iter();
        pairs
            .map(|(a, b)| Ok((self.label(a)?, self.label(b)?)))
            .collect()
    }

    fn ranks(&mut self, sets: Value) -> Result<Unary> {
        let ranks = self.as_seq(sets)?;
        if ranks.is_empty() {
            self.warn(Fault::invalid("`prioritise` needs at least one set"));
        }
        let ranks = ranks.iter().map(|rank| self.as_events(rank.clone()));
        let ranks = ranks.collect::<Result<Vec<Set>>>()?;
        Ok(self.ranked(ranks))
    }

    pub(super) fn ranked(&mut self, ranks: impl IntoIterator<Item = Set>) -> Unary {
        let ranks = ranks.into_iter().map(|rank| self.derived(rank));
        Unary::Prioritise(Priority::Ranks(ranks.collect()).into())
    }

    /// From the events, the pairs of a higher and a lower one, and those that are as high as an
    /// internal step.
    fn partial_order(&mut self, arguments: &[Value]) -> Result<Unary> {
        let events = self.event_list(arguments[0].clone())?;
        let pairs = self.event_pairs(arguments[1].clone())?;
        let maximal = FxHashSet::from_iter(self.event_list(arguments[2].clone())?);
        let known = FxHashSet::from_iter(events.iter().copied());
        let wrong = |this: &Self, event: Label, what: &str| {
            let event = this.spell(event);
            Err(Fault::invalid(format!(
                "in `prioritisepo`, `{event}` {what}"
            )))
        };
        let mentioned = pairs.iter().flat_map(|(a, b)| [a, b]).chain(&maximal);
        if let Some(stray) = mentioned.filter(|event| !known.contains(event)).min() {
            return wrong(self, *stray, "is not among the prioritised events");
        }
        let mut directly_above: FxHashMap<Label, Vec<Label>> = FxHashMap::default();
        for (higher, lower) in pairs {
            directly_above.entry(lower).or_default().push(higher);
        }
        let mut order = Vec::new();
        for event in events {
            let (mut above, mut pending) = (FxHashSet::default(), vec![event]);
            while let Some(next) = pending.pop() {
                let higher = directly_above.get(&next).map_or(&[][..], |all| all);
                self.spend(4 + higher.len())?;
                pending.extend(higher.iter().filter(|higher| above.insert(**higher)));
            }
            match (above.contains(&event), maximal.contains(&event)) {
                (true, _) => return wrong(self, event, "is above itself"),
                (_, true) if !above.is_empty() => return wrong(self, event, "is not maximal"),
                (_, true) => {}
                (_, false) => above.extend([Label::TAU, Label::TICK]),
            }
            order.extend(above.into_iter().map(|higher| (event, higher)));
        }
        order.sort();
        Ok(Unary::Prioritise(Priority::Pairs(order).into()))
    }

    /// From the capacity, the signals if there are any, and the pairs.
    fn buffer(&mut self, arguments: &[Value]) -> Result<Point> {
        let capacity = match arguments[0] {
            Value::Int(capacity @ 1..) => capacity as usize,
            Value::Int(_) => return Err(Fault::invalid("a buffer needs a capacity of at least 1")),
            ref other => return Err(self.mismatch("an integer", other)),
        };
        let last = arguments.len() - 1;
        let pairs = self.event_pairs(arguments[last].clone())?;
        let mut signals = [None; 2];
        for (signal, given) in signals.iter_mut().zip(&arguments[1..last]) {
            *signal = Some(self.label(given.clone())?);
        }
        let mut events = pairs
            .iter()
            .flat_map(|(a, b)| [*a, *b])
            .chain(signals.into_iter().flatten());
        let mut seen = FxHashSet::default();
        if let Some(twice) = events.find(|event| !seen.insert(*event)) {
            let twice = self.spell(twice);
            return Err(Fault::invalid(format!(
                "`{twice}` has two roles in this buffer"
            )));
        }
        let buffer = Buffer {
            capacity,
            pairs,
            signals,
        };
        self.recurrent(Recurrent::Buffer(buffer.into(), Vec::new()))
    }

    /// `queue` holds the outputs that are due, oldest first.
    pub(super) fn buffer_operator(&mut self, buffer: &Rc<Buffer>, queue: &[Label]) -> Result<Op> {
        let is_full = queue.len() == buffer.capacity;
        let inputs = buffer.pairs.iter().filter(|_| !is_full);
        let mut moves =
            Vec::from_iter(inputs.map(|(input, due)| (*input, [queue, &[*due]].concat())));
        moves.extend(
            queue
                .split_first()
                .map(|(output, rest)| (*output, rest.to_vec())),
        );
        let signals = buffer.signals.into_iter().zip([is_full, queue.is_empty()]);
        let signals = signals.filter_map(|(signal, applies)| signal.filter(|_| applies));
        moves.extend(signals.map(|signal| (signal, queue.to_vec())));
        let mut branches = Vec::new();
        for (label, queue) in moves {
            self.spend(queue.len() + buffer.pairs.len() / 8)?;
            branches.push((
                label,
                self.recurrent(Recurrent::Buffer(buffer.clone(), queue))?,
            ));
        }
        Ok(Op::Sum(branches.into()))
    }

    /// Pairs each member of `domain` with the least one that `relation` connects it to.
    pub(super) fn representatives(&mut self, relation: Value, domain: Value) -> Result<Value> {
        let (pairs, domain) = (self.pairs(relation)?, self.as_set(domain)?);
        let mut values = Vec::from_iter(pairs.iter().flat_map(|(a, b)| [a, b]));
        values.sort_by(|a, b| a.order(b));
        values.dedup();
        let place = |value: &Value| values.partition_point(|other| other.order(value).is_lt());
        let mut classes = UnionFind::new(values.len());
        for (a, b) in &pairs {
            classes.union(place(a), place(b));
        }
        let (mut least, mut found) = (FxHashMap::default(), Vec::new());
        for (place, &value) in values.iter().enumerate() {
            if self.contains(&domain, value)? {
                let first = *least.entry(classes.find(place)).or_insert(value);
                found.extend((first != value).then(|| super::builtin::pair(first, value)));
            }
        }
        Ok(Value::Set(found.into_iter().collect()))
    }
}
