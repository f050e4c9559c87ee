//! Compares two explored sides, and says in the user's words how they differ.

use rustc_hash::FxHashSet;

use super::witness::{Compared, Witness, capitalised, listed};
use crate::lts::budget::{Budget, Limit};
use crate::lts::equivalence::{Classifier, Equivalence, Observations, Profile, Profiles};
use crate::lts::graph::{Edge, Label, State};
use crate::machine::story::Note;
use crate::process::Alphabet;

/// Why a comparison does not end in agreement.
pub(crate) enum Obstacle {
    Refuted(Witness),
    Unknown(String),
    /// Only state spaces that keep bisimilarity can tell.
    Pruned,
}

impl Obstacle {
    /// Why there is no agreement, in a few words.
    pub(crate) fn reason(self) -> String {
        match self {
            Obstacle::Refuted(witness) => witness.conclusion,
            Obstacle::Unknown(reason) => reason,
            Obstacle::Pruned => "pruning hides the answer".to_owned(),
        }
    }
}

pub(crate) type Agreement<T = ()> = Result<T, Obstacle>;

pub(crate) fn ran_out(limit: Limit, count: usize, of: &str) -> Obstacle {
    let of = if count == 1 {
        of.replacen("s of ", " of ", 1)
    } else {
        of.to_owned()
    };
    Obstacle::Unknown(limit.reason(&format!("after {count} {of}")))
}

pub(crate) fn complete(side: &dyn Compared) -> Agreement {
    let graph = side.graph();
    let states = format!("states of {}", side.name());
    graph
        .stopped
        .map_or(Ok(()), |limit| Err(ran_out(limit, graph.len, &states)))
}

/// A refutation, if the unreduced machine confirms its run.
pub(crate) fn refute<T>(
    side: &dyn Compared,
    path: Option<Vec<Edge>>,
    conclusion: String,
) -> Agreement<T> {
    refute_by(side, path.and_then(|path| side.replay(&path)), conclusion)
}

pub(super) fn refute_by<T>(
    side: &dyn Compared,
    run: Option<Vec<Note>>,
    conclusion: String,
) -> Agreement<T> {
    Err(match run {
        Some(run) => Obstacle::Refuted(Witness {
            side: side.name(),
            run,
            conclusion,
        }),
        None => Obstacle::Unknown(format!(
            "found a counterexample but could not replay it; raise {}, or try \
             without the reductions dead-offers and doomed-attempts",
            Limit::Time.setting()
        )),
    })
}

/// A side with the profile of each state.
pub(crate) struct Classified<'a> {
    pub(crate) side: &'a dyn Compared,
    pub(crate) profiles: Profiles,
}

impl<'a> Classified<'a> {
    pub(crate) fn new(
        side: &'a dyn Compared,
        classifier: &mut Classifier,
        budget: Budget,
    ) -> Agreement<Self> {
        complete(side)?;
        let states = format!("states of {}, while comparing them", side.name());
        let profiles = classifier.classify(side.graph(), &budget.meter());
        let profiles = profiles.map_err(|limit| ran_out(limit, side.graph().len, &states))?;
        Ok(Classified { side, profiles })
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Profile> {
        self.side
            .graph()
            .states()
            .map(|state| self.profiles.of(state))
    }

    /// A shortest path to a state whose profile is `wanted`. Among equals it prefers the state
    /// that reaches the earliest events of the source, so that the choice means something.
    pub(crate) fn nearest(
        &self,
        classifier: &Classifier,
        wanted: impl Fn(Profile) -> bool,
    ) -> Option<(Option<Vec<Edge>>, Profile)> {
        let graph = self.side.graph();
        let (mut level, mut next) = (0..1, 1);
        while !level.is_empty() {
            let events = |&state: &State| {
                Vec::from_iter(classifier.observations[self.profiles.of(state).observations].iter())
            };
            let found = level
                .clone()
                .filter(|&state| wanted(self.profiles.of(state)));
            if let Some(goal) = found.min_by_key(events) {
                return Some((graph.path(0, |state| state == goal), self.profiles.of(goal)));
            }
            let successors = level.clone().flat_map(|state| graph.edges(state));
            next = successors.fold(next, |next, edge| next.max(edge.to + 1));
            level = level.end..next;
        }
        None
    }
}

pub(crate) struct Judge<'a> {
    pub(crate) alphabet: &'a Alphabet,
    pub(crate) budget: Budget<'a>,
}

pub(super) fn both_ways<T: Copy>(a: T, b: T) -> [(T, T); 2] {
    [(a, b), (b, a)]
}

impl Judge<'_> {
    pub(crate) fn words(&self, labels: impl Iterator<Item = Label>, conjunction: &str) -> String {
        let word = |label: Label| match label {
            Observations::SUCCESS => "SUCCESS".to_owned(),
            barb => self.alphabet.spell(barb),
        };
        listed(labels.map(word).collect(), conjunction)
    }

    /// "x and z, but not y": what a state reaches, and what it has lost since the start.
    pub(crate) fn reach(&self, classifier: &Classifier, state: Profile, start: Profile) -> String {
        let [now, before] = [state, start].map(|p| &classifier.observations[p.observations]);
        let lost: Vec<Label> = before
            .iter()
            .filter(|&label| !now.contains(label))
            .collect();
        match (now.iter().next(), lost.is_empty()) {
            (None, _) => "no event and no SUCCESS".to_owned(),
            (_, true) => self.words(now.iter(), "and"),
            _ => format!(
                "{}, but not {}",
                self.words(now.iter(), "and"),
                self.words(lost.into_iter(), "or")
            ),
        }
    }

    /// Whether both sides reach the same of the observations that are `relevant`.
    pub(crate) fn same_observations(
        &self,
        first: &dyn Compared,
        second: &dyn Compared,
        relevant: fn(Label) -> bool,
    ) -> Agreement {
        for (side, other) in both_ways(first, second) {
            let graph = side.graph();
            let theirs = Observations::in_graph(other.graph());
            let is_extra = |label: Label| relevant(label) && !theirs.contains(label);
            if other.graph().stopped.is_some() {
                continue;
            }
            let never = capitalised(other.name());
            let extra_edge = |state: State| {
                let mut edges = graph.edges(state).iter();
                edges.find(|edge| edge.label.is_visible() && is_extra(edge.label))
            };
            if is_extra(Observations::SUCCESS) && graph.states().any(|s| graph.has_success(s)) {
                let conclusion = format!(
                    "Now {} has success. {never} can never reach it.",
                    side.name()
                );
                return refute(side, graph.path(0, |s| graph.has_success(s)), conclusion);
            }
            if let Some((state, &edge)) = graph.states().find_map(|s| Some((s, extra_edge(s)?))) {
                let path = graph
                    .path(0, |s| s == state)
                    .map(|path| [path, vec![edge]].concat());
                let event = self.alphabet.spell(edge.label);
                return refute(side, path, format!("{never} can never do {event}."));
            }
        }
        complete(first).and(complete(second))
    }

    pub(crate) fn divergence_reflected(
        &self,
        source: &dyn Compared,
        target: &dyn Compared,
    ) -> Agreement {
        complete(source)?;
        if source.graph().lasso().is_none()
            && let Some((stem, cycle)) = target.graph().lasso()
        {
            let events = cycle
                .iter()
                .map(|edge| edge.label)
                .filter(|l| l.is_visible());
            let repeated = match events.clone().next() {
                Some(_) => self.words(events, "then"),
                None => "internal steps".to_owned(),
            };
            let conclusion =
                format!("It can repeat {repeated} for ever. Every run of the source ends.");
            return refute(target, Some([stem, cycle].concat()), conclusion);
        }
        complete(target)
    }

    /// Whether the first states are related. Where both sides could be blamed, `first` is.
    pub(crate) fn related(
        &self,
        first: &dyn Compared,
        second: &dyn Compared,
        relation: Equivalence,
    ) -> Agreement {
        self.same_observations(first, second, |_| true)?;
        let classifier = &mut Classifier::new(relation);
        let first = &Classified::new(first, classifier, self.budget)?;
        let second = &Classified::new(second, classifier, self.budget)?;
        let is_bisimilarity = relation == Equivalence::Bisimilar;
        for (ours, theirs) in both_ways(first, second) {
            // Pruning hides some states, but those it shows are real and reach what they seem to.
            if is_bisimilarity && theirs.side.keeps_bisimilarity() {
                let known: FxHashSet<usize> = theirs.all().map(|p| p.observations).collect();
                if let Some((path, state)) =
                    ours.nearest(classifier, |p| !known.contains(&p.observations))
                {
                    let conclusion = format!(
                        "Now {} can reach {}. No state of {} reaches just that.",
                        ours.side.name(),
                        self.reach(classifier, state, ours.profiles.of(0)),
                        theirs.side.name()
                    );
                    return refute(ours.side, path, conclusion);
                }
            }
        }
        for (ours, theirs) in both_ways(first, second) {
            let known = &classifier.ends[theirs.profiles.of(0).ends];
            if let Some((path, end)) =
                ours.nearest(classifier, |p| p.is_end && !known.contains(p.observations))
            {
                let conclusion = format!(
                    "From now on, whatever it does, {} can reach {}. {} has no such state.",
                    ours.side.name(),
                    self.reach(classifier, end, ours.profiles.of(0)),
                    capitalised(theirs.side.name())
                );
                return refute(ours.side, path, conclusion);
            }
        }
        if !is_bisimilarity {
            return Ok(());
        }
        if !(first.side.keeps_bisimilarity() && second.side.keeps_bisimilarity()) {
            return Err(Obstacle::Pruned);
        }
        for (ours, theirs) in both_ways(first, second) {
            let top = theirs.profiles.of(0).class;
            let unmatched = ours.all().filter(|p| !classifier.reaches(top, p.class));
            // Everything that the lowest unmatched class leads to has a match.
            if let Some(lowest) = unmatched.min_by_key(|p| p.class) {
                let path = ours
                    .side
                    .graph()
                    .path(0, |s| ours.profiles.of(s).class == lowest.class);
                let conclusion = format!(
                    "Now {} {}. No state of {} has just these options.",
                    ours.side.name(),
                    self.options(classifier, ours, lowest),
                    theirs.side.name()
                );
                return refute(ours.side, path, conclusion);
            }
        }
        Ok(())
    }

    /// What a class of bisimilar states reaches, and what its next classes do.
    pub(crate) fn options(
        &self,
        classifier: &Classifier,
        side: &Classified,
        state: Profile,
    ) -> String {
        let graph = side.side.graph();
        let members = graph
            .states()
            .filter(|&s| side.profiles.of(s).class == state.class);
        let next = members
            .flat_map(|s| graph.edges(s))
            .map(|edge| side.profiles.of(edge.to));
        let mut next: Vec<usize> = (next.filter(|p| p.class != state.class))
            .map(|p| p.observations)
            .collect();
        next.sort_unstable();
        next.dedup();
        let set = |&seen: &usize| {
            format!(
                "{{{}}}",
                self.words(classifier.observations[seen].iter(), "and")
            )
        };
        let reach = self.reach(classifier, state, side.profiles.of(0));
        match next.is_empty() {
            true => format!("can reach {reach}"),
            false => {
                let sets = listed(next.iter().map(set).collect(), "or");
                format!("can reach {reach}, and can move on to a state that reaches just {sets}")
            }
        }
    }
}
