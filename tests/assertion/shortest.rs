//! The length of a shortest counterexample, straight from the definitions, on whole terms.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};

use csp2ccs::assertion::{Demand, Model, Question};
use csp2ccs::csp::{Action, Event, Term};
use indexmap::IndexSet;

type States = BTreeSet<usize>;

#[derive(Default)]
struct Graph {
    terms: IndexSet<Term>,
    edges: Vec<Vec<(Action, usize)>>,
}

impl Graph {
    fn add(&mut self, term: &Term) -> usize {
        let (root, _) = self.terms.insert_full(term.clone());
        while let Some(state) = self.terms.get_index(self.edges.len()) {
            let steps = state.transitions().into_iter();
            let edges = steps
                .map(|(action, next)| (action, self.terms.insert_full(next).0))
                .collect();
            self.edges.push(edges);
        }
        root
    }

    fn step(&self, from: &States, action: &Action) -> States {
        let edges = from.iter().flat_map(|&state| &self.edges[state]);
        edges
            .filter(|(own, _)| own == action)
            .map(|(_, to)| *to)
            .collect()
    }

    fn close(&self, states: States) -> States {
        let more = &states | &self.step(&states, &Action::Tau);
        if more == states {
            states
        } else {
            self.close(more)
        }
    }

    fn next(&self, from: &States) -> BTreeMap<Event, States> {
        let edges = from.iter().flat_map(|&state| &self.edges[state]);
        let after = |(action, _): &(Action, usize)| match action {
            Action::Visible(event) => Some((event.clone(), self.close(self.step(from, action)))),
            Action::Tau => None,
        };
        edges.filter_map(after).collect()
    }

    fn diverges(&self, states: &States) -> bool {
        !(0..states.len())
            .fold(states.clone(), |now, _| self.step(&now, &Action::Tau))
            .is_empty()
    }

    fn acceptances(&self, states: &States) -> Vec<BTreeSet<Event>> {
        let acceptance = |&state: &usize| {
            let events = BTreeSet::from_iter(self.next(&[state].into()).into_keys());
            let is_stable = self.step(&[state].into(), &Action::Tau).is_empty();
            is_stable.then_some(events)
        };
        states.iter().filter_map(acceptance).collect()
    }
}

/// None if the answer is yes. The terms must have few states.
pub fn shortest(question: &Question) -> Option<usize> {
    let (mut graph, demand, model) = (Graph::default(), &question.demand, question.model);
    let own = graph.add(&question.process.term);
    let spec = match demand {
        Demand::Refines(spec) => graph.add(&spec.term),
        _ => own,
    };
    let mut queue = VecDeque::from([(0, [own, spec].map(|root| graph.close([root].into())))]);
    let mut seen = HashSet::new();
    let is_guided = matches!(demand, Demand::HasTrace(_));
    let is_refinement = matches!(demand, Demand::Refines(_));
    while let Some((length, [ours, theirs])) = queue.pop_front() {
        let wanted = match demand {
            Demand::HasTrace(trace) => trace.get(length),
            _ => None,
        };
        let sees_divergence = model == Model::FailuresDivergences;
        if (!is_guided && !seen.insert([ours.clone(), theirs.clone()]))
            || (is_refinement && sees_divergence && graph.diverges(&theirs))
        {
            continue;
        }
        let (mut next, allowed) = (graph.next(&ours), graph.next(&theirs));
        let is_wrong = |offer: &BTreeSet<Event>| match demand {
            Demand::Refines(_) => !graph
                .acceptances(&theirs)
                .iter()
                .any(|a| a.is_subset(offer)),
            Demand::DeadlockFree => offer.is_empty(),
            Demand::Deterministic => next.keys().any(|event| !offer.contains(event)),
            _ => wanted.is_some_and(|event| !offer.contains(event)),
        };
        if theirs.is_empty()
            || wanted.is_some_and(|event| !next.contains_key(event))
            || (sees_divergence && graph.diverges(&ours))
            || (model != Model::Traces && graph.acceptances(&ours).iter().any(is_wrong))
        {
            return Some(length);
        }
        next.retain(|event, _| !is_guided || wanted == Some(event));
        for (event, states) in next {
            let matching = allowed.get(&event).cloned().unwrap_or_default();
            queue.push_back((length + 1, [states, matching]));
        }
    }
    None
}
