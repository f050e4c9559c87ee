//! Weak reduction bisimilarity and coupled similarity of finite state spaces.
//!
//! Every edge counts as a reduction, so the states of one strongly connected component are
//! equivalent, and one pass from the last components to the first decides both relations:
//!
//! - Two states are bisimilar if they reach the same observations and the same classes.
//! - They are coupled similar if they reach the same observations and the same *ends*. An end is a
//!   component that no edge leaves, and is known by its observations.

use fixedbitset::FixedBitSet;

use super::budget::{Limit, Meter};
use super::cycles::Sccs;
use super::graph::{Graph, Label, Numbered, Observable, State};

/// The barbs that a state can reach, and whether it can reach success.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Observations(FixedBitSet);

impl Observations {
    /// Tau is no barb, so its place is free for success.
    pub(crate) const SUCCESS: Label = Label::TAU;

    fn add(&mut self, graph: &Graph<impl Observable>, state: State) {
        let barbs = graph.edges(state).iter().map(|edge| edge.label);
        let success = graph.has_success(state).then_some(Self::SUCCESS);
        for label in barbs.filter(|label| label.is_visible()).chain(success) {
            self.0.grow_and_insert(label.0 as usize);
        }
    }

    /// All that was found anywhere in `graph`.
    pub(crate) fn in_graph(graph: &Graph<impl Observable>) -> Self {
        let mut all = Observations::default();
        graph.states().for_each(|state| all.add(graph, state));
        all
    }

    /// The barbs in order, and then success.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Label> {
        let barbs = self.0.ones().map(|label| Label(label as u32));
        let success = self.contains(Self::SUCCESS).then_some(Self::SUCCESS);
        barbs.filter(|label| label.is_visible()).chain(success)
    }

    pub(crate) fn contains(&self, label: Label) -> bool {
        self.0.contains(label.0 as usize)
    }
}

/// An equivalence that counts every step as a reduction, and ignores its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
#[serde(rename_all = "kebab-case")]
pub enum Equivalence {
    /// Weakly reduction bisimilar
    Bisimilar,
    /// Coupled similar
    CoupledSimilar,
}

/// What a state can do. The numbers compare across all graphs of one `Classifier`.
#[derive(Clone, Copy)]
pub(crate) struct Profile {
    pub(crate) observations: usize,
    /// The set of its ends.
    pub(crate) ends: usize,
    /// Equal for related states.
    pub(crate) class: usize,
    pub(crate) is_end: bool,
}

/// The profile of each state of one graph.
pub(crate) struct Profiles {
    components: Sccs,
    profiles: Vec<Profile>,
}

impl Profiles {
    pub(crate) fn of(&self, state: State) -> Profile {
        self.profiles[self.components.of[state as usize] as usize]
    }
}

impl Equivalence {
    pub(crate) fn adjective(self) -> &'static str {
        match self {
            Equivalence::Bisimilar => "bisimilar",
            Equivalence::CoupledSimilar => "coupled similar",
        }
    }
}

pub(crate) struct Classifier {
    relation: Equivalence,
    pub(crate) observations: Numbered<Observations>,
    /// Sets of numbers of observations.
    pub(crate) ends: Numbered<FixedBitSet>,
    /// A class's observations, and the other classes that it reaches (bisimilarity) or the number
    /// of its ends (coupled similarity). A class reaches only classes of lower number.
    classes: Numbered<(usize, FixedBitSet, usize)>,
}

impl Classifier {
    pub(crate) fn new(relation: Equivalence) -> Self {
        Classifier {
            relation,
            observations: Numbered::default(),
            ends: Numbered::default(),
            classes: Numbered::default(),
        }
    }

    /// `graph` must be complete.
    pub(crate) fn classify(
        &mut self,
        graph: &Graph<impl Observable>,
        meter: &Meter,
    ) -> Result<Profiles, Limit> {
        let components = graph.components();
        let mut profiles: Vec<Profile> = Vec::new();
        for members in components.iter() {
            meter.check()?;
            let edges = members.iter().flat_map(|&state| graph.edges(state));
            let below =
                edges.filter_map(|edge| profiles.get(components.of[edge.to as usize] as usize));
            let mut below: Vec<Profile> = below.copied().collect();
            below.sort_unstable_by_key(|profile| profile.class);
            below.dedup_by_key(|profile| profile.class);
            let mut own = Observations::default();
            members.iter().for_each(|&state| own.add(graph, state));
            profiles.push(self.profile(own, &below));
        }
        Ok(Profiles {
            components,
            profiles,
        })
    }

    /// `below` has one successor of each class, in order of class.
    fn profile(&mut self, mut seen: Observations, below: &[Profile]) -> Profile {
        let mut ends = FixedBitSet::new();
        for next in below {
            seen.0.union_with(&self.observations[next.observations].0);
            ends.union_with(&self.ends[next.ends]);
        }
        let (observations, _) = self.observations.insert_full(seen);
        if below.is_empty() {
            ends.grow_and_insert(observations);
        }
        let (ends, _) = self.ends.insert_full(ends);
        let class = match self.relation {
            Equivalence::Bisimilar => self.bisimilarity_class(observations, below),
            Equivalence::CoupledSimilar => {
                self.classes
                    .insert_full((observations, FixedBitSet::new(), ends))
                    .0
            }
        };
        Profile {
            observations,
            ends,
            class,
            is_end: below.is_empty(),
        }
    }

    fn bisimilarity_class(&mut self, observations: usize, below: &[Profile]) -> usize {
        if let Some((highest, others)) = below.split_last()
            && highest.observations == observations
            && others
                .iter()
                .all(|other| self.reaches(highest.class, other.class))
        {
            return highest.class;
        }
        let mut reached = FixedBitSet::new();
        for next in below {
            reached.union_with(&self.classes[next.class].1);
            reached.grow_and_insert(next.class);
        }
        self.classes.insert_full((observations, reached, 0)).0
    }

    /// Whether the states of one bisimilarity class reach some of another.
    pub(crate) fn reaches(&self, from: usize, to: usize) -> bool {
        from == to || self.classes[from].1.contains(to)
    }
}
