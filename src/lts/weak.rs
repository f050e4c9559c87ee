//! Weak bisimilarity and weak simulation, label for label.
//!
//! Both cost far more than branching bisimilarity, so they are meant for its quotients.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::{Budget, Limit, Meter};
use super::graph::{Edge, Graph, Label, Numbered, State};

/// Splits `classes` by the classes that weak steps lead to. Repeated from one class until nothing
/// changes, this gives weak bisimilarity; done once, it compares the events that can come next.
/// `graph` has no cycle of internal steps.
pub(crate) fn split(graph: &Graph, classes: &[State], meter: &Meter) -> Result<Vec<State>, Limit> {
    let mut signatures: Numbered<(State, Vec<Edge>)> = Numbered::default();
    let signed = classes
        .iter()
        .copied()
        .zip(weak_steps(graph, classes, usize::MAX, meter)?);
    Ok(signed
        .map(|signature| signatures.insert_full(signature).0 as State)
        .collect())
}

/// For each state, the classes that its weak steps lead to, unless that means handling more steps
/// than there is `fuel`. The empty step is an internal one.
pub(super) fn weak_steps(
    graph: &Graph,
    classes: &[State],
    mut fuel: usize,
    meter: &Meter,
) -> Result<Vec<Vec<Edge>>, Limit> {
    let order = graph.internal_components();
    let mut steps: Vec<Vec<Edge>> = vec![Vec::new(); graph.len];
    // First what internal steps reach, and then what one visible step among them does.
    for with_visible in [false, true] {
        for (count, &state) in order.iter().flatten().enumerate() {
            if count.is_multiple_of(1 << 4) {
                meter.check()?;
            }
            let (internal, visible) = graph.split_edges(state);
            let mut own = vec![Edge {
                label: Label::TAU,
                to: classes[state as usize],
            }];
            own.extend(internal.iter().flat_map(|edge| &steps[edge.to as usize]));
            for &Edge { label, to } in visible.iter().filter(|_| with_visible) {
                let ends = steps[to as usize]
                    .iter()
                    .take_while(|end| end.label == Label::TAU);
                own.extend(ends.map(|end| Edge { label, to: end.to }));
            }
            fuel = fuel.checked_sub(own.len()).ok_or(Limit::States)?;
            own.sort_unstable();
            own.dedup();
            steps[state as usize] = own;
        }
    }
    Ok(steps)
}

/// A step that the second state of a pair must match, and how many answers have been ruled out.
struct Challenge {
    pair: usize,
    step: Edge,
    tried: usize,
}

enum Standing {
    /// Taken to be a simulation. These challenges are answered with it.
    Assumed(Vec<Challenge>),
    /// This step has no answer.
    Lost(Edge),
}

/// Tries one answer for each challenge, and the next only when that is lost.
struct Game<'a> {
    graph: &'a Graph,
    pairs: IndexMap<[State; 2], Standing, FxBuildHasher>,
    answers: FxHashMap<(State, Label), Rc<[State]>>,
    open: Vec<Challenge>,
}

impl Game<'_> {
    /// A state simulates all that its internal steps lead to, so no answer needs to end with one.
    fn answers(&mut self, from: State, label: Label) -> Rc<[State]> {
        if !label.is_visible() {
            return [from].into();
        }
        let graph = self.graph;
        let find = || {
            let (mut reached, mut ends) = (Numbered::from_iter([from]), Numbered::default());
            let mut done = 0;
            while let Some(&state) = reached.get_index(done) {
                let (internal, visible) = graph.split_edges(state);
                reached.extend(internal.iter().map(|edge| edge.to));
                ends.extend(visible.iter().filter(|e| e.label == label).map(|e| e.to));
                done += 1;
            }
            ends.into_iter().collect()
        };
        self.answers
            .entry((from, label))
            .or_insert_with(find)
            .clone()
    }

    fn enter(&mut self, states: [State; 2]) -> usize {
        self.pairs.get_index_of(&states).unwrap_or_else(|| {
            let (pair, _) = self
                .pairs
                .insert_full(states, Standing::Assumed(Vec::new()));
            let steps = self.graph.edges(states[0]).iter();
            self.open.extend(steps.map(|&step| Challenge {
                pair,
                step,
                tried: 0,
            }));
            pair
        })
    }

    fn answer(&mut self, mut challenge: Challenge) {
        let Challenge { pair, step, .. } = challenge;
        let Some((&[_, defender], Standing::Assumed(_))) = self.pairs.get_index(pair) else {
            return;
        };
        let answers = self.answers(defender, step.label);
        if answers.contains(&step.to) {
            return;
        }
        while let Some(&answer) = answers.get(challenge.tried) {
            let next = self.enter([step.to, answer]);
            if let Standing::Assumed(relying) = &mut self.pairs[next] {
                return relying.push(challenge);
            }
            challenge.tried += 1;
        }
        if let Standing::Assumed(relying) =
            std::mem::replace(&mut self.pairs[pair], Standing::Lost(step))
        {
            self.open.extend(relying);
        }
    }

    /// The attacker's winning steps, for as long as the defender has no choice.
    fn attack(&mut self, mut states: [State; 2]) -> Vec<Edge> {
        let mut path = Vec::new();
        while let Some(&Standing::Lost(step)) = self.pairs.get(&states) {
            path.push(step);
            let [only] = self.answers(states[1], step.label)[..] else {
                break;
            };
            states = [step.to, only];
        }
        path
    }
}

/// None if `states[1]` weakly simulates `states[0]`. Otherwise a path from `states[0]` whose end
/// is simulated by nothing that the same trace leads to from `states[1]`.
pub(crate) fn unsimulated(
    graph: &Graph,
    states: [State; 2],
    budget: Budget,
) -> Result<Option<Vec<Edge>>, (Limit, usize)> {
    if states[0] == states[1] {
        return Ok(None);
    }
    let meter = budget.meter();
    let mut game = Game {
        graph,
        pairs: IndexMap::default(),
        answers: FxHashMap::default(),
        open: Vec::new(),
    };
    game.enter(states);
    while let Standing::Assumed(_) = game.pairs[0] {
        let Some(challenge) = game.open.pop() else {
            return Ok(None);
        };
        let count = game.pairs.len();
        meter.check().map_err(|limit| (limit, count))?;
        if count > budget.max_states {
            return Err((Limit::States, count));
        }
        game.answer(challenge);
    }
    Ok(Some(game.attack(states)))
}
