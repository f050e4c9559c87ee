//! A checker for random models that follows the definitions, and shares no code with the engine.
//! Termination as a signal has the textbook's own rules here.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use indexmap::IndexSet;

use crate::fuzz::models::{Around, Between, ModelText, RandomModel};

const TICK: usize = 4;
const TAU: usize = 5;
/// What a terminated operand of a parallel is, where termination is a signal.
const OMEGA: ModelText = ModelText::Call(usize::MAX);

type Steps = Vec<(usize, ModelText)>;
type States = BTreeSet<usize>;

fn has(events: u8, event: usize) -> bool {
    event < TICK && events >> event & 1 == 1
}

pub(super) struct Rules<'m> {
    pub model: &'m RandomModel,
    pub is_signal: bool,
    /// Whether `P [] P` is taken for `P`, which is right only without priority and `chase`.
    pub merges: bool,
}

impl Rules<'_> {
    fn runs(&self, process: &ModelText, call: usize, seen: &mut HashSet<usize>) -> bool {
        match process {
            ModelText::Call(own) => {
                *own == call
                    || seen.insert(*own) && self.runs(&self.model.definitions[*own], call, seen)
            }
            ModelText::Unary(_, p)
            | ModelText::Binary(
                Between::Sequence | Between::Timeout | Between::Exception(_),
                p,
                _,
            ) => self.runs(p, call, seen),
            ModelText::Binary(Between::Internal, ..) => false,
            ModelText::Binary(_, p, q) => self.runs(p, call, seen) || self.runs(q, call, seen),
            _ => false,
        }
    }

    fn choice(&self, p: ModelText, q: ModelText) -> ModelText {
        let join =
            |p: ModelText, q: ModelText| ModelText::Binary(Between::External, p.into(), q.into());
        if !self.merges {
            return join(p, q);
        }
        let (mut pending, mut operands) = (vec![p, q], BTreeSet::new());
        while let Some(operand) = pending.pop() {
            match operand {
                ModelText::Binary(Between::External, p, q) => {
                    pending.extend([(*p).clone(), (*q).clone()])
                }
                other => drop(operands.insert(other)),
            }
        }
        operands.into_iter().reduce(join).unwrap()
    }

    fn steps(&self, process: &ModelText) -> Steps {
        match process {
            ModelText::Stop | &OMEGA => vec![],
            ModelText::Skip => vec![(TICK, ModelText::Stop)],
            ModelText::Div => vec![(TAU, ModelText::Div)],
            ModelText::Prefix(event, p) => vec![(*event, (**p).clone())],
            ModelText::Call(own) => match &self.model.definitions[*own] {
                body if self.runs(body, *own, &mut HashSet::new()) => vec![(TAU, body.clone())],
                body => self.steps(body),
            },
            ModelText::Unary(operator, p) => self.unary(*operator, self.steps(p)),
            ModelText::Binary(Between::Internal, p, q) => {
                vec![(TAU, (**p).clone()), (TAU, (**q).clone())]
            }
            ModelText::Binary(
                operator @ (Between::Parallel(_) | Between::Alphabetised(..) | Between::Link(..)),
                p,
                q,
            ) => self.parallel(*operator, p, q),
            ModelText::Binary(operator, p, q) => self.binary(*operator, p, q),
        }
    }

    fn unary(&self, operator: Around, steps: Steps) -> Steps {
        let offers = |test: &dyn Fn(usize) -> bool| steps.iter().any(|(event, _)| test(*event));
        let first_tau = steps.iter().position(|(event, _)| *event == TAU);
        let mut found = Steps::new();
        for (place, (event, next)) in steps.iter().cloned().enumerate() {
            let images: Vec<usize> = match operator {
                Around::Chase if first_tau.is_some_and(|first| first != place) => vec![],
                _ if event >= TICK => vec![event],
                Around::Hide(events) if has(events, event) => vec![TAU],
                Around::Rename(images) => {
                    (0..4).filter(|&image| has(images[event], image)).collect()
                }
                Around::Prioritise([first, second, third])
                    if has(second | third, event) && offers(&|e| e >= TICK || has(first, e))
                        || has(third, event) && offers(&|e| has(second, e)) =>
                {
                    vec![]
                }
                Around::Prefer(high, low)
                    if event == low && offers(&|e| e >= TICK || e == high) =>
                {
                    vec![]
                }
                _ => vec![event],
            };
            let next = match (operator, event) {
                (_, TICK) => ModelText::Stop,
                (Around::Compress(_), _) => next,
                _ => ModelText::Unary(operator, next.into()),
            };
            found.extend(images.into_iter().map(|image| (image, next.clone())));
        }
        found
    }

    fn parallel(&self, operator: Between, p: &Rc<ModelText>, q: &Rc<ModelText>) -> Steps {
        if **p == OMEGA && **q == OMEGA {
            return vec![(TICK, ModelText::Stop)];
        }
        // What each side may do at all, and what only with the other.
        let (allowed, shared) = match operator {
            Between::Parallel(events) => ([15, 15], [events, events]),
            Between::Alphabetised(left, right) => ([left, right], [left & right; 2]),
            Between::Link(left, right) => ([15, 15], [1 << left, 1 << right]),
            _ => unreachable!(),
        };
        let (sides, mut found) = ([self.steps(p), self.steps(q)], Steps::new());
        let whole = |p: Rc<ModelText>, q: Rc<ModelText>| ModelText::Binary(operator, p, q);
        for side in 0..2 {
            let with = |next: ModelText| match side {
                0 => whole(next.into(), q.clone()),
                _ => whole(p.clone(), next.into()),
            };
            for (event, next) in sides[side].iter().cloned() {
                if event == TICK && self.is_signal {
                    found.push((TAU, with(OMEGA)));
                } else if event == TICK || has(shared[side], event) {
                    let (wanted, label) = match operator {
                        Between::Link(_, right) if event != TICK => (right, TAU),
                        _ => (event, event),
                    };
                    for (_, other) in sides[1].iter().filter(|step| side == 0 && step.0 == wanted) {
                        let both = whole(next.clone().into(), other.clone().into());
                        found.push((label, if event == TICK { ModelText::Stop } else { both }));
                    }
                } else if event == TAU || has(allowed[side], event) {
                    found.push((event, with(next)));
                }
            }
        }
        found
    }

    fn binary(&self, operator: Between, p: &Rc<ModelText>, q: &Rc<ModelText>) -> Steps {
        let (shared, right) = match operator {
            Between::External => (0, self.steps(q)),
            Between::SharedChoice(events) | Between::Interrupt(events) => (events, self.steps(q)),
            _ => (0, vec![]),
        };
        let whole = |p: ModelText, q: ModelText| match operator {
            Between::External => self.choice(p, q),
            _ => ModelText::Binary(operator, p.into(), q.into()),
        };
        let (mut found, p, q) = (Steps::new(), (**p).clone(), (**q).clone());
        for (event, next) in self.steps(&p) {
            match (operator, event) {
                _ if has(shared, event) => {
                    let partners = right.iter().filter(|step| step.0 == event);
                    found.extend(
                        partners.map(|(_, other)| (event, whole(next.clone(), other.clone()))),
                    );
                }
                (Between::Sequence, TICK) => found.push((TAU, q.clone())),
                (_, TICK) => found.push((TICK, ModelText::Stop)),
                (Between::Exception(thrown), _) if has(thrown, event) => {
                    found.push((event, q.clone()))
                }
                (_, TAU)
                | (Between::Sequence | Between::Interrupt(_) | Between::Exception(_), _) => {
                    found.push((event, whole(next, q.clone())));
                }
                _ => found.push((event, next)),
            }
        }
        for (event, next) in right.into_iter().filter(|step| !has(shared, step.0)) {
            found.push((
                event,
                if event == TAU {
                    whole(p.clone(), next)
                } else {
                    next
                },
            ));
        }
        found.extend((operator == Between::Timeout).then_some((TAU, q)));
        found
    }

    /// None if the states are many, or large.
    pub fn explore(&self, definition: usize) -> Option<Lts> {
        let (mut states, mut edges) = (IndexSet::from([ModelText::Call(definition)]), Vec::new());
        while let Some(state) = states.get_index(edges.len()) {
            if states.len() > 200 || size(state) > 60 {
                return None;
            }
            let steps = self.steps(state).into_iter();
            edges.push(
                steps
                    .map(|(event, next)| (event, states.insert_full(next).0))
                    .collect(),
            );
        }
        Some(Lts {
            edges,
            is_signal: self.is_signal,
        })
    }
}

fn size(process: &ModelText) -> usize {
    match process {
        ModelText::Unary(_, p) => 1 + size(p),
        ModelText::Binary(Between::Parallel(_) | Between::Alphabetised(..), p, q) => {
            5 + size(p) + size(q)
        }
        ModelText::Binary(_, p, q) => 1 + size(p) + size(q),
        _ => 1,
    }
}

pub(super) struct Lts {
    edges: Vec<Vec<(usize, usize)>>,
    is_signal: bool,
}

/// What is known after a trace.
#[derive(Clone, PartialEq, Eq, Hash)]
struct After {
    own: States,
    other: States,
    length: usize,
    has_ended: bool,
}

impl Lts {
    fn targets<'a>(&'a self, states: &'a States, event: usize) -> impl Iterator<Item = usize> + 'a {
        let edges = states.iter().flat_map(|&state| &self.edges[state]);
        edges.filter(move |edge| edge.0 == event).map(|edge| edge.1)
    }

    fn closure(&self, mut states: States) -> States {
        loop {
            let (count, more) = (states.len(), Vec::from_iter(self.targets(&states, TAU)));
            states.extend(more);
            if states.len() == count {
                return states;
            }
        }
    }

    fn after(&self, states: &States, event: usize) -> States {
        self.closure(self.targets(states, event).collect())
    }

    fn diverges(&self, states: &States) -> bool {
        let step = |states: States, _| self.targets(&states, TAU).collect();
        !(0..states.len()).fold(states.clone(), step).is_empty()
    }

    /// The sets that the states can insist on.
    fn offers(&self, states: &States) -> Vec<u8> {
        let events = |&state: &usize| {
            self.edges[state]
                .iter()
                .fold(0u8, |all, edge| all | 1 << edge.0)
        };
        let ending = |all: u8| {
            if self.is_signal && all >> TICK & 1 == 1 {
                1 << TICK
            } else {
                all
            }
        };
        states
            .iter()
            .map(events)
            .map(ending)
            .filter(|all| all >> TAU == 0)
            .collect()
    }

    /// The length of a shortest trace that the assertion of this `form` objects to. `other` is the
    /// specification.
    pub fn shortest(&self, other: &Lts, form: &str, model: &str, trace: &[usize]) -> Option<usize> {
        let start = After {
            own: self.closure([0].into()),
            other: other.closure([0].into()),
            length: 0,
            has_ended: false,
        };
        let (mut level, mut seen) = (vec![start], HashSet::new());
        let is_guided = form == "has trace";
        for length in 0.. {
            if form == "refines" && model == "FD" {
                level.retain(|after| !other.diverges(&after.other));
            }
            for after in &level {
                let offers = if model == "T" {
                    vec![]
                } else {
                    self.offers(&after.own)
                };
                let can = |event: usize| self.targets(&after.own, event).next().is_some();
                let refuses = |event: usize| offers.iter().any(|offer| offer >> event & 1 == 0);
                let allowed = other.offers(&after.other);
                let is_wrong = match form {
                    "refines" => {
                        after.other.is_empty()
                            || offers
                                .iter()
                                .any(|offer| allowed.iter().all(|least| least & !offer != 0))
                    }
                    "deadlock" => offers.contains(&0) && !(self.is_signal && after.has_ended),
                    "deterministic" => (0..=TICK).any(|event| can(event) && refuses(event)),
                    "has trace" => trace
                        .get(length)
                        .is_some_and(|&event| !can(event) || refuses(event)),
                    _ => false,
                };
                if is_wrong || model == "FD" && self.diverges(&after.own) {
                    return Some(length);
                }
            }
            let events = Vec::from_iter(
                (0..=TICK).filter(|event| !is_guided || trace.get(length) == Some(event)),
            );
            let next = |(after, &event): (&After, &usize)| After {
                own: self.after(&after.own, event),
                other: if form == "refines" {
                    other.after(&after.other, event)
                } else {
                    States::new()
                },
                length: if is_guided { length + 1 } else { 0 },
                has_ended: event == TICK,
            };
            let pairs = level
                .iter()
                .flat_map(|after| events.iter().map(move |event| (after, event)));
            level = pairs
                .map(next)
                .filter(|after| !after.own.is_empty() && seen.insert(after.clone()))
                .collect();
            if level.is_empty() {
                break;
            }
        }
        None
    }
}
