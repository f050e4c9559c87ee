//! A small refinement checker, which shares no code with lowering.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use csp2ccs::csp::{Action, Term};
use indexmap::IndexSet;

const TAU: &str = "tau";

#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    Traces,
    Failures,
    Divergences,
}

pub struct Lts {
    start: usize,
    edges: Vec<Vec<(String, usize)>>,
}

type States = BTreeSet<usize>;

impl Lts {
    /// `None` if there are more than `most` states. Success is a `_success` loop.
    pub fn explore(term: &Term, most: usize) -> Option<Self> {
        let (mut states, mut edges) = (IndexSet::from([term.clone()]), Vec::new());
        while edges.len() < states.len() {
            if states.len() > most {
                return None;
            }
            let state = states[edges.len()].clone();
            let mut out = Vec::from_iter(
                state
                    .has_success()
                    .then(|| ("_success".into(), edges.len())),
            );
            for (action, next) in state.transitions() {
                let label = match action {
                    Action::Tau => TAU.into(),
                    Action::Visible(event) => event.to_string(),
                };
                out.push((label, states.insert_full(next).0));
            }
            edges.push(out);
        }
        Some(Self { start: 0, edges })
    }

    #[track_caller]
    pub fn of(term: &Term) -> Self {
        Self::explore(term, 50_000).expect("the term should have few states")
    }

    pub fn from_aut(text: &str) -> Self {
        let number = |text: &str| {
            text.trim_matches(|c: char| !c.is_ascii_digit())
                .parse()
                .unwrap()
        };
        let mut lines = text.lines();
        let header: Vec<usize> = lines.next().unwrap().split(',').map(number).collect();
        let mut edges = vec![Vec::new(); header[2]];
        for line in lines {
            let parts: Vec<&str> = line.split('"').collect();
            edges[number(parts[0])].push((parts[1].to_owned(), number(parts[2])));
        }
        Self {
            start: header[0],
            edges,
        }
    }

    fn after<'a>(&'a self, state: usize, label: &'a str) -> impl Iterator<Item = usize> + 'a {
        self.edges[state]
            .iter()
            .filter(move |(l, _)| l == label)
            .map(|(_, next)| *next)
    }

    fn closure(&self, mut pending: Vec<usize>) -> States {
        let mut states = States::new();
        while let Some(state) = pending.pop() {
            if states.insert(state) {
                pending.extend(self.after(state, TAU));
            }
        }
        states
    }

    /// For each state, whether it starts an endless run of internal steps.
    fn divergent(&self) -> Vec<bool> {
        let mut endless = vec![true; self.edges.len()];
        loop {
            let before = endless.clone();
            for state in (0..self.edges.len()).rev() {
                endless[state] = self.after(state, TAU).any(|next| endless[next]);
            }
            if endless == before {
                return endless;
            }
        }
    }

    /// What a stable state offers.
    fn acceptance(&self, state: usize) -> Option<BTreeSet<&str>> {
        let labels: BTreeSet<&str> = self.edges[state].iter().map(|(l, _)| l.as_str()).collect();
        Some(labels).filter(|labels| !labels.contains(TAU))
    }

    pub fn is_deadlock_free(&self) -> bool {
        self.edges.iter().all(|own| !own.is_empty())
    }

    /// Enough for determinism, and easier to see.
    pub fn never_branches(&self) -> bool {
        let is_single = |state: usize| self.edges[state].len() < 2;
        (0..self.edges.len()).all(is_single) && !self.divergent().contains(&true)
    }

    pub fn is_refined_by(&self, other: &Lts, model: Model) -> bool {
        let (ours, theirs) = (self.divergent(), other.divergent());
        let mut pending = vec![(
            self.closure(vec![self.start]),
            other.closure(vec![other.start]),
        )];
        let mut seen = HashSet::new();
        while let Some((spec, states)) = pending.pop() {
            if !seen.insert((spec.clone(), states.clone())) {
                continue;
            }
            if model == Model::Divergences && spec.iter().any(|s| ours[*s]) {
                continue;
            }
            let allowed = Vec::from_iter(spec.iter().filter_map(|s| self.acceptance(*s)));
            let mut offers = states.iter().filter_map(|s| other.acceptance(*s));
            if spec.is_empty()
                || (model == Model::Divergences && states.iter().any(|s| theirs[*s]))
                || (model != Model::Traces
                    && offers.any(|o| !allowed.iter().any(|a| a.is_subset(&o))))
            {
                return false;
            }
            let mut targets: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
            for (label, next) in states.iter().flat_map(|s| &other.edges[*s]) {
                targets.entry(label).or_default().push(*next);
            }
            for (label, next) in targets.into_iter().filter(|(label, _)| *label != TAU) {
                let matching = spec.iter().flat_map(|s| self.after(*s, label)).collect();
                pending.push((self.closure(matching), other.closure(next)));
            }
        }
        true
    }

    /// Equal in both the stable failures and the failures-divergences model.
    pub fn is_equivalent(&self, other: &Lts) -> bool {
        let both = |model| self.is_refined_by(other, model) && other.is_refined_by(self, model);
        both(Model::Failures) && both(Model::Divergences)
    }
}

/// Each line is `P === Q` or `P =/= Q`, in the scope of `text`.
#[track_caller]
pub fn check(text: &str, lines: &str) {
    for line in lines.lines().filter(|line| !line.trim().is_empty()) {
        let same = line.contains("===");
        let (left, right) = line.split_once(if same { "===" } else { "=/=" }).unwrap();
        let [left, right] = [left, right].map(|side| Lts::of(&crate::lower(text, side)));
        assert_eq!(left.is_equivalent(&right), same, "{line}");
    }
}

#[test]
fn the_checker_tells_the_three_models_apart() {
    let lts = |expression| Lts::of(&crate::lower("channel a, b", expression));
    let verdicts = |spec, other| {
        let models = [Model::Traces, Model::Failures, Model::Divergences];
        models.map(|model| lts(spec).is_refined_by(&lts(other), model))
    };
    assert_eq!(verdicts("a -> STOP", "b -> STOP"), [false; 3]);
    assert_eq!(verdicts("a -> STOP", "STOP"), [true, false, false]);
    assert_eq!(verdicts("a -> STOP", "DIV"), [true, true, false]);
    assert_eq!(verdicts("DIV", "a -> STOP"), [false, false, true]);
    assert_eq!(
        verdicts("a -> STOP |~| b -> STOP", "a -> STOP [] b -> STOP"),
        [true; 3]
    );
}
