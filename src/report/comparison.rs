//! Source and translation side by side, with matching states in one colour.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::svg::{Arrow, Drawing, DrawnVertex, Paint};
use crate::explore::ClaimChecker;
use crate::explore::compare::{Agreement, Classified, Judge, Obstacle};
use crate::lts::budget::Limit;
use crate::lts::equivalence::{Classifier, Equivalence, Observations, Profile};
use crate::lts::graph::{Label, Numbered, State};
use crate::lts::minimise::Joint;

/// If a graph is larger, both are divided by branching bisimilarity, which keeps their events.
const MOST_STATES: usize = 30;
/// Of a quotient that is larger, only the beginning is drawn.
const MOST_CLASSES: usize = 60;
/// A state shows this many letters of what it can reach.
const LONGEST_TEXT: usize = 18;

pub(super) struct Picture {
    pub(super) caption: String,
    pub(super) svg: String,
}

pub(crate) struct SideBySide {
    pub(super) source: Picture,
    pub(super) target: Picture,
    pub(super) is_pruned: bool,
    /// What the colours and the texts of states mean.
    pub(super) colours: &'static str,
}

/// What states of one colour are.
#[derive(Clone, Copy)]
enum Likeness {
    /// Related by an equivalence of the paper, which ignores the events of steps.
    Reductions(Equivalence),
    /// In one class of the divided graphs.
    Events,
}

impl Likeness {
    fn legend(self) -> &'static str {
        match self {
            Likeness::Reductions(Equivalence::Bisimilar) => {
                "Each state shows the events that it can still reach. \
                 States of one colour are bisimilar."
            }
            Likeness::Reductions(Equivalence::CoupledSimilar) => {
                "Each state shows the events that it can still reach. \
                 States of one colour are coupled similar."
            }
            Likeness::Events => {
                "States of one number and colour are branching bisimilar as drawn, event for event."
            }
        }
    }
}

struct Painter<'a> {
    judge: &'a Judge<'a>,
    classifier: Classifier,
    /// The graphs divided, if they are large. The paper's equivalences would not do for that: they
    /// often relate all states of a recursive process.
    joint: Option<Joint>,
    likeness: Likeness,
    /// The classes that both sides have, numbered for their colours.
    matched: Numbered<(usize, usize)>,
}

/// Equal for related states, given their profiles under bisimilarity.
fn colour_key(relation: Equivalence, profile: Profile) -> (usize, usize) {
    match relation {
        Equivalence::Bisimilar => (profile.class, 0),
        Equivalence::CoupledSimilar => (profile.observations, profile.ends),
    }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn while_drawing(limit: Limit) -> Obstacle {
    Obstacle::Unknown(limit.reason("while drawing"))
}

impl Painter<'_> {
    /// Equal for states that are drawn as one. The source is at place 0.
    fn class(&self, place: usize, side: &Classified, state: State) -> (usize, usize) {
        match &self.joint {
            // Branching bisimilarity alone overlooks success.
            Some(joint) => (
                joint.class_of[place][state as usize] as usize,
                side.profiles.of(state).class,
            ),
            None => (state as usize, 0),
        }
    }

    /// Equal for states of one colour.
    fn kind(&self, place: usize, side: &Classified, state: State) -> (usize, usize) {
        match self.likeness {
            Likeness::Reductions(relation) => colour_key(relation, side.profiles.of(state)),
            Likeness::Events => self.class(place, side, state),
        }
    }

    /// The events that a state can reach, or how many.
    fn reach(&self, profile: Profile) -> String {
        let word = |label: Label| match label {
            Observations::SUCCESS => "SUCCESS".to_owned(),
            barb => self.judge.alphabet.spell(barb),
        };
        let reach = &self.classifier.observations[profile.observations];
        let words: Vec<String> = reach.iter().take(LONGEST_TEXT).map(word).collect();
        match words.join(" ") {
            text if text.is_empty() => "∅".to_owned(),
            text if text.chars().count() <= LONGEST_TEXT => text,
            _ => {
                let events = reach.iter().filter(|label| label.is_visible()).count();
                let success = if reach.contains(Observations::SUCCESS) {
                    ", SUCCESS"
                } else {
                    ""
                };
                counted(events, "event", "events") + success
            }
        }
    }

    fn vertex(
        &self,
        place: usize,
        side: &Classified,
        state: State,
        holds_lock: bool,
    ) -> DrawnVertex {
        let profile = side.profiles.of(state);
        let colour = self.matched.get_index_of(&self.kind(place, side, state));
        let text = match self.likeness {
            Likeness::Reductions(_) => self.reach(profile),
            Likeness::Events => colour.map_or(String::new(), |n| (n + 1).to_string()),
        };
        DrawnVertex {
            title: format!(
                "can reach {}",
                self.judge
                    .reach(&self.classifier, profile, side.profiles.of(0))
            ),
            paint: match colour {
                Some(colour) => Paint::Matched(colour),
                None if holds_lock => Paint::PartialCommitment,
                None => Paint::Unmatched,
            },
            has_success: side.side.graph().has_success(state),
            text,
        }
    }

    fn picture(&self, place: usize, side: &Classified) -> Agreement<Picture> {
        let graph = side.side.graph();
        let is_divided = self.joint.is_some();
        let key = |state: State| self.class(place, side, state);
        let (mut groups, mut firsts) = (Numbered::default(), Vec::new());
        firsts.extend(graph.states().filter(|&state| groups.insert(key(state))));
        let group = |state: State| {
            groups
                .get_index_of(&key(state))
                .filter(|&n| n < MOST_CLASSES)
        };
        let mut arrows: BTreeSet<(usize, Label, usize)> = BTreeSet::new();
        let mut after_lock: FxHashSet<usize> = FxHashSet::default();
        for state in graph.states() {
            for edge in graph.edges(state) {
                if let (Some(from), Some(to)) = (group(state), group(edge.to)) {
                    after_lock.extend((edge.label == Label::TAKE).then_some(to));
                    if !is_divided || from != to || edge.label.is_visible() {
                        arrows.insert((from, edge.label, to));
                    }
                }
            }
        }
        let shown = firsts.iter().take(MOST_CLASSES).enumerate();
        let drawing = Drawing {
            vertices: shown
                .map(|(n, &state)| self.vertex(place, side, state, after_lock.contains(&n)))
                .collect(),
            arrows: arrows
                .into_iter()
                .map(|(from, label, to)| Arrow { from, to, label })
                .collect(),
        };
        let mut caption = counted(graph.len, "state", "states");
        if is_divided {
            caption += &format!(
                ", divided by branching bisimilarity into {}",
                counted(firsts.len(), "class", "classes")
            );
        }
        if firsts.len() > MOST_CLASSES {
            caption += &format!(", of which the first {MOST_CLASSES} are shown");
        }
        let svg = drawing.svg(self.judge.alphabet, &self.judge.budget.meter());
        let svg = svg.map_err(while_drawing)?;
        Ok(Picture { caption, svg })
    }
}

impl SideBySide {
    /// Both state spaces as pictures, or why there are none.
    pub(crate) fn of(checker: &mut ClaimChecker) -> Agreement<Self> {
        /// The verdicts may have used up the time, and drawing is quick.
        const GRACE: Duration = Duration::from_secs(2);
        let [source, target] = checker.sides()?;
        let (source, target) = (&*source, &*target);
        let mut judge = checker.judge();
        judge.budget.deadline = (judge.budget.deadline).map(|end| end.max(Instant::now() + GRACE));
        let judge = &judge;
        let mut classifier = Classifier::new(Equivalence::Bisimilar);
        let source = Classified::new(source, &mut classifier, judge.budget)?;
        let target = Classified::new(target, &mut classifier, judge.budget)?;
        let is_pruned = !target.side.keeps_bisimilarity();
        let graphs = [source.side.graph(), target.side.graph()];
        let is_large = graphs.iter().any(|graph| graph.len > MOST_STATES);
        let joint = is_large.then(|| Joint::new(graphs, &judge.budget.meter()));
        let joint = joint.transpose().map_err(while_drawing)?;
        let is_bisimilar = source.profiles.of(0).class == target.profiles.of(0).class;
        let likeness = match joint.as_ref().map(Joint::roots) {
            Some([ours, theirs]) if ours == theirs && is_bisimilar => Likeness::Events,
            _ if is_bisimilar && !is_pruned => Likeness::Reductions(Equivalence::Bisimilar),
            _ => Likeness::Reductions(Equivalence::CoupledSimilar),
        };
        let mut painter = Painter {
            judge,
            classifier,
            joint,
            likeness,
            matched: Numbered::default(),
        };
        let of_target = graphs[1].states().map(|s| painter.kind(1, &target, s));
        let of_target: FxHashSet<(usize, usize)> = of_target.collect();
        let kinds = graphs[0].states().map(|s| painter.kind(0, &source, s));
        painter.matched = kinds.filter(|kind| of_target.contains(kind)).collect();
        Ok(SideBySide {
            source: painter.picture(0, &source)?,
            target: painter.picture(1, &target)?,
            is_pruned,
            colours: likeness.legend(),
        })
    }
}
