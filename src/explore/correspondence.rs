//! Operational correspondence: the translation's derivatives against the derivatives' translations.

use rustc_hash::FxHashSet;

use super::compare::{Agreement, Classified, Judge, Obstacle, ran_out, refute};
use super::graph::FactGraph;
use super::sharing::Sharer;
use super::source::SourceSystem;
use super::target::Target;
use super::witness::Compared;
use crate::encoding::Encoder;
use crate::lts::budget::Budget;
use crate::lts::equivalence::{Classifier, Equivalence, Profile};
use crate::lts::search::search;

const NAME: &str = "the derivatives' translations";

/// One state space whose roots are the translations of the source's states, in their order.
pub(super) struct Derivatives {
    pub(super) graph: FactGraph,
    keeps_bisimilarity: bool,
}

impl Derivatives {
    pub(super) fn new(
        source: &SourceSystem,
        encode: &Encoder,
        mut space: Target,
        mut sharer: Option<Sharer>,
        budget: Budget,
    ) -> Result<Self, String> {
        let (meter, mut roots) = (budget.meter(), Vec::new());
        for derivative in source.terms() {
            let root = encode(&derivative, &meter).and_then(|translation| {
                let shared = sharer.as_mut().map(|sharer| sharer.share(&translation));
                let start = space.load(&shared.unwrap_or(translation), &meter)?;
                meter.check().and_then(|()| space.root(&start, &meter))
            });
            let after = || {
                format!(
                    "after translating {} of {} derivatives",
                    roots.len(),
                    source.graph().len
                )
            };
            roots.push(root.map_err(|limit| limit.reason(&after()))?);
            (budget.progress)(NAME, roots.len());
        }
        let (graph, _) = search(&space, roots, NAME, budget);
        match graph.stopped {
            Some(limit) => Err(limit.reason(&format!("after {} states of {NAME}", graph.len))),
            None => Ok(Derivatives {
                graph,
                keeps_bisimilarity: space.keeps_bisimilarity(),
            }),
        }
    }
}

/// All three state spaces, divided by one relation.
pub(super) struct Correspondence<'a> {
    judge: &'a Judge<'a>,
    classifier: Classifier,
    relation: Equivalence,
    source: &'a SourceSystem,
    target: Classified<'a>,
    /// The profile of each source state's translation.
    translations: Vec<Profile>,
    is_exact: bool,
}

impl<'a> Correspondence<'a> {
    pub(super) fn new(
        judge: &'a Judge<'a>,
        relation: Equivalence,
        source: &'a SourceSystem,
        target: &'a dyn Compared,
        derivatives: &Derivatives,
    ) -> Agreement<Self> {
        let mut classifier = Classifier::new(relation);
        let keeps_bisimilarity = target.keeps_bisimilarity() && derivatives.keeps_bisimilarity;
        let target = Classified::new(target, &mut classifier, judge.budget)?;
        let graph = &derivatives.graph;
        let profiles = (classifier.classify(graph, &judge.budget.meter()))
            .map_err(|limit| ran_out(limit, graph.len, &format!("states of {NAME}")))?;
        Ok(Correspondence {
            judge,
            classifier,
            relation,
            source,
            target,
            translations: graph.roots.iter().map(|&root| profiles.of(root)).collect(),
            is_exact: keeps_bisimilarity || relation == Equivalence::CoupledSimilar,
        })
    }

    fn reach(&self, state: Profile) -> String {
        self.judge
            .reach(&self.classifier, state, self.target.profiles.of(0))
    }

    pub(super) fn complete(&self) -> Agreement {
        if !self.is_exact {
            return Err(Obstacle::Pruned);
        }
        let known: FxHashSet<usize> = self.target.all().map(|p| p.class).collect();
        let Some(lost) = self
            .translations
            .iter()
            .position(|p| !known.contains(&p.class))
        else {
            return Ok(());
        };
        let conclusion = format!(
            "Encode what the source is now. That can reach {}, and no state of the first \
             translation is {} to it.",
            self.judge.reach(
                &self.classifier,
                self.translations[lost],
                self.translations[lost]
            ),
            self.relation.adjective()
        );
        let path = self.source.graph().path(0, |state| state as usize == lost);
        refute(self.source, path, conclusion)
    }

    /// Weakly, it is enough that each state can go on to one with a match: that each end has one.
    pub(super) fn sound(&self, is_weak: bool) -> Agreement {
        // After pruning, only a difference in observations surely tells real states apart.
        let key = |p: Profile| {
            if self.is_exact {
                p.class
            } else {
                p.observations
            }
        };
        let known: FxHashSet<usize> = self.translations.iter().map(|&p| key(p)).collect();
        let is_stray = |p: Profile| (p.is_end || !is_weak) && !known.contains(&key(p));
        let Some((path, stray)) = self.target.nearest(&self.classifier, is_stray) else {
            return if self.is_exact {
                Ok(())
            } else {
                Err(Obstacle::Pruned)
            };
        };
        let conclusion = format!(
            "Now the translation can reach {}. It is {} {} to the translation \
             of a derivative of the source.",
            self.reach(stray),
            if is_weak { "never again" } else { "not" },
            self.relation.adjective()
        );
        refute(self.target.side, path, conclusion)
    }
}
