//! Decides properties of one translation. Each state space is explored once, when it is needed.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::compare::{Agreement, Judge, Obstacle, complete, refute};
use super::correspondence::{Correspondence, Derivatives};
use super::reductions::{Reduction, Reductions};
use super::sharing::Sharer;
use super::source::{SourceRules, SourceSystem};
use super::target::{Target, TargetRules, TargetSystem};
use super::witness::{Side, Witness};
use crate::csp;
use crate::encoding::{Coordinator, Encoder};
use crate::explore::renamed::Renamed;
use crate::lts::budget::Budget;
use crate::lts::equivalence::{Observations, Relation};
use crate::lts::graph::{Alphabet, Label};
use crate::property::Renaming;
use crate::property::{Claim, ClaimKind};
use crate::report::{Comparison, Space};

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Holds,
    Refuted(Witness),
    Unknown(String),
}

pub(crate) struct Answer {
    pub(crate) property: Claim,
    pub(crate) verdict: Verdict,
    /// The state spaces that the verdict rests on, and their sizes.
    pub(crate) states: IndexMap<&'static str, usize>,
}

/// A source term, and how it is translated and explored.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) source: &'a csp::Term,
    pub(crate) coordinator: Coordinator,
    pub(crate) encode: Encoder<'a>,
    pub(crate) reductions: Reductions,
}

/// The part of the remaining time that one search may use. An endless source must leave some for
/// the translation, and an endless translation some for looking at what was found.
const SOURCE_SHARE: f64 = 0.4;
const TARGET_SHARE: f64 = 0.9;

pub(crate) struct Checker<'a> {
    /// The equivalence of `complete` and `weakly-sound`, if not the coordinator's own.
    pub(crate) up_to: Option<Relation>,
    subject: Subject<'a>,
    budget: Budget<'a>,
    alphabet: Alphabet,
    sources: FxHashMap<SourceRules, Rc<SourceSystem>>,
    targets: FxHashMap<TargetRules, Rc<TargetSystem>>,
    derivatives: FxHashMap<TargetRules, Result<Rc<Derivatives>, String>>,
    used: IndexMap<&'static str, usize>,
}

/// Properties that need further or larger state spaces come later, so that time runs out on them.
fn cost(property: Claim, coordinator: Coordinator) -> u8 {
    use Claim::*;
    match (property, coordinator) {
        _ if property.kind() == ClaimKind::Lock => 5,
        (Sound, Coordinator::Decentral) => 4,
        (Bisimilar, Coordinator::Decentral) => 3,
        (Complete | Sound | WeaklySound, _) => 2,
        (Distributable, _) => 1,
        _ => 0,
    }
}

impl<'a> Checker<'a> {
    pub(crate) fn new(subject: Subject<'a>, budget: Budget<'a>) -> Self {
        Checker {
            up_to: None,
            subject,
            budget,
            alphabet: Alphabet(subject.source.events()),
            sources: FxHashMap::default(),
            targets: FxHashMap::default(),
            derivatives: FxHashMap::default(),
            used: IndexMap::new(),
        }
    }

    /// One answer for each of `properties`, in the order of `Claim::all`.
    pub(crate) fn check(&mut self, properties: &[Claim], renaming: &Renaming) -> Vec<Answer> {
        let mut properties = properties.to_vec();
        properties.sort_by_key(|&property| cost(property, self.subject.coordinator));
        let answer = |property: Claim| {
            let verdict = match self.decide(property, renaming) {
                Ok(()) => Verdict::Holds,
                Err(Obstacle::Refuted(witness)) => Verdict::Refuted(witness),
                Err(Obstacle::Unknown(reason)) => Verdict::Unknown(reason),
                Err(Obstacle::Pruned) => Verdict::Unknown("pruning hides the answer".to_owned()),
            };
            let states = std::mem::take(&mut self.used);
            Answer {
                property,
                verdict,
                states,
            }
        };
        let mut answers: Vec<Answer> = properties.into_iter().map(answer).collect();
        answers.sort_by_key(|answer| answer.property.place());
        answers
    }

    fn rules(&self) -> TargetRules {
        TargetRules {
            coordinator: self.subject.coordinator,
            reductions: self.subject.reductions,
            keeps_history: false,
            finds_independent: false,
        }
    }

    fn source(&mut self, rules: TargetRules) -> Rc<SourceSystem> {
        let rules = SourceRules {
            unfolds: rules.reductions.has(Reduction::Unfolding),
            finds_independent: rules.finds_independent,
        };
        let budget = self.budget.share(SOURCE_SHARE);
        let explore = || {
            Rc::new(SourceSystem::new(
                self.subject.source,
                &self.alphabet,
                rules,
                budget,
            ))
        };
        let system = self.sources.entry(rules).or_insert_with(explore).clone();
        self.used.insert("source", system.graph().len);
        system
    }

    fn target(&mut self, rules: TargetRules) -> Rc<TargetSystem> {
        let system = self.targets.entry(rules).or_insert_with(|| {
            let term = (self.subject.encode)(self.subject.source);
            let space = Target::new(&self.alphabet, rules);
            Rc::new(TargetSystem::new(
                "the translation",
                &term,
                space,
                self.budget.share(TARGET_SHARE),
            ))
        });
        self.used.insert("target", system.graph.len);
        system.clone()
    }

    fn judge(&self) -> Judge<'_> {
        Judge {
            alphabet: &self.alphabet,
            budget: self.budget,
        }
    }

    /// Tries `decide` with pruning, which may refute, and then without if that is what it takes.
    fn exactly(&mut self, decide: impl Fn(&mut Self, TargetRules) -> Agreement) -> Agreement {
        match decide(self, self.rules()) {
            Err(Obstacle::Pruned) => {
                let pruning = [Reduction::DeadOffers, Reduction::DoomedAttempts];
                decide(self, self.rules().without(&pruning)).map_err(|obstacle| match obstacle {
 Obstacle::Unknown(reason) => Obstacle::Unknown(format!("{reason}, but bisimilarity needs a search without pruning, which may be endless")),
 other => other })
            }
            decided => decided,
        }
    }

    fn compare(
        &mut self,
        rules: TargetRules,
        ask: impl FnOnce(&Judge, &dyn Side, &dyn Side) -> Agreement,
    ) -> Agreement {
        let (source, target) = (self.source(rules), self.target(rules));
        ask(&self.judge(), &*source, &*target)
    }

    fn decide(&mut self, property: Claim, renaming: &Renaming) -> Agreement {
        let rules = self.rules();
        match property {
            Claim::EncoderAgrees => Err(Obstacle::Unknown("only `prove` can tell".to_owned())),
            Claim::LockUnique | Claim::LockExclusive | Claim::LockFinal | Claim::RequestUnique => {
                self.locks(property)
            }
            Claim::NameInvariant => self.name_invariant(renaming),
            Claim::SuccessSensitive => self.compare(rules, |judge, source, target| {
                judge.same_observations(source, target, |label| label == Observations::SUCCESS)
            }),
            Claim::BarbsRespected => self.compare(rules, |judge, source, target| {
                judge.same_observations(source, target, Label::is_visible)
            }),
            Claim::DivergenceReflected => {
                self.compare(rules, |judge, s, t| judge.divergence_reflected(s, t))
            }
            Claim::SameTraces => self.compare(rules, |judge, s, t| judge.same_traces(s, t)),
            Claim::CoupledSimilar => self.compare(rules, |judge, s, t| {
                judge.related(t, s, Relation::CoupledSimilar)
            }),
            Claim::Bisimilar => self.exactly(|checker, rules| {
                checker.compare(rules, |judge, s, t| {
                    judge.related(t, s, Relation::Bisimilar)
                })
            }),
            Claim::Distributable => {
                let rules = TargetRules {
                    finds_independent: true,
                    ..rules.without(&[Reduction::Unfolding])
                };
                self.compare(rules, |judge, s, t| judge.distributable(s, t))
            }
            Claim::Complete | Claim::Sound | Claim::WeaklySound => {
                self.exactly(|checker, rules| checker.corresponds(property, rules))
            }
        }
    }

    /// The reduced search gets deep soon, but only the one of all interleavings can say `holds`.
    fn locks(&mut self, property: Claim) -> Agreement {
        let reduced = TargetRules {
            keeps_history: true,
            ..self.rules()
        };
        for rules in [reduced, reduced.without(&[Reduction::Auxiliary])] {
            let target = self.target(rules);
            let graph = &target.graph;
            let broken = |state| graph.facts(state)?.broken.explain(property);
            if let Some(conclusion) = graph.states().find_map(broken) {
                return refute(&*target, graph.path(0, |s| broken(s).is_some()), conclusion);
            }
            complete(&*target)?;
        }
        Ok(())
    }

    fn name_invariant(&mut self, renaming: &Renaming) -> Agreement {
        let renamed = Renamed::new(self.subject.source, renaming, self.subject.encode);
        let events = &self.alphabet.0;
        if renaming.merged(events).is_none() {
            return renamed.incongruence().map_or(Ok(()), |conclusion| {
                Err(Obstacle::Refuted(Witness {
                    side: "the translation",
                    run: Vec::new(),
                    conclusion: conclusion.to_owned(),
                }))
            });
        }
        let alphabet = &Alphabet(events.iter().map(|event| renaming.apply(event)).collect());
        self.exactly(|checker, rules| {
            // Other properties are waiting for their share.
            let budget = checker.budget.share(0.5);
            let [first, second] = [
                ("the renamed translation", &renamed.after_encoding, 0.5),
                (
                    "the translation of the renamed source",
                    &renamed.before_encoding,
                    TARGET_SHARE,
                ),
            ]
            .map(|(name, term, share)| {
                TargetSystem::new(
                    name,
                    term,
                    Target::new(alphabet, rules),
                    budget.share(share),
                )
            });
            checker
                .used
                .insert("target", first.graph.len + second.graph.len);
            Judge { alphabet, budget }.related(&first, &second, Relation::Bisimilar)
        })
    }

    fn corresponds(&mut self, property: Claim, rules: TargetRules) -> Agreement {
        let target = self.target(rules);
        complete(&*target)?;
        // Every derivative counts here, since the translation of an unfolding is what is in doubt.
        let source = self.source(rules.without(&[Reduction::Unfolding]));
        complete(&*source)?;
        let derivatives = self.derivatives.entry(rules).or_insert_with(|| {
            let sharer = rules
                .reductions
                .has(Reduction::Sharing)
                .then(Sharer::default);
            let (space, budget) = (
                Target::new(&self.alphabet, rules),
                self.budget.share(TARGET_SHARE),
            );
            Derivatives::new(&source, self.subject.encode, space, sharer, budget).map(Rc::new)
        });
        let derivatives = derivatives.clone().map_err(Obstacle::Unknown)?;
        self.used.insert("derivatives", derivatives.graph.len);
        let relation = match (property, rules.coordinator) {
            (Claim::Sound, _) => Relation::Bisimilar,
            (_, Coordinator::Central) => self.up_to.unwrap_or(Relation::Bisimilar),
            (_, Coordinator::Decentral) => self.up_to.unwrap_or(Relation::CoupledSimilar),
        };
        let judge = self.judge();
        let all = Correspondence::new(&judge, relation, &source, &*target, &derivatives)?;
        match property {
            Claim::Complete => all.complete(),
            _ => all.sound(property == Claim::WeaklySound),
        }
    }

    /// Whether the source has at most `max_states` states.
    pub(crate) fn source_is_within(&self, max_states: usize) -> bool {
        self.source_alone(Budget {
            max_states,
            ..self.budget
        })
        .graph()
        .stopped
        .is_none()
    }

    fn source_alone(&self, budget: Budget) -> SourceSystem {
        let rules = SourceRules {
            unfolds: self.subject.reductions.has(Reduction::Unfolding),
            finds_independent: false,
        };
        SourceSystem::new(self.subject.source, &self.alphabet, rules, budget)
    }

    /// The whole state space of the source or of its translation, or why there is none.
    pub(crate) fn space(&mut self, of_source: bool) -> Result<Space, String> {
        let side: Rc<dyn Side> = match of_source {
            true => Rc::new(self.source_alone(self.budget)),
            false => self.target(self.rules()),
        };
        match complete(&*side) {
            Err(Obstacle::Unknown(reason)) => Err(reason),
            _ => Ok(Space::new(side, self.alphabet.clone())),
        }
    }

    /// Both state spaces as pictures, or why there are none.
    pub(crate) fn comparison(&mut self) -> Result<Comparison, String> {
        let (source, target) = (self.source(self.rules()), self.target(self.rules()));
        // The verdicts may have used up the time, and drawing is quick.
        let budget = Budget {
            deadline: None,
            ..self.budget
        };
        let judge = Judge {
            budget,
            ..self.judge()
        };
        Comparison::new(&judge, &*source, &*target).map_err(|obstacle| match obstacle {
            Obstacle::Unknown(reason) => reason,
            _ => String::new(),
        })
    }
}
