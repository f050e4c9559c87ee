//! Decides claims of one translation. Each state space is explored once, when it is needed.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::compare::{Agreement, Judge, Obstacle, complete, refute};
use super::correspondence::{Correspondence, Derivatives};
use super::reductions::{Reduction, Reductions};
use super::renamed::Renamed;
use super::sharing::Sharer;
use super::source::{SourceRules, SourceSystem};
use super::target::{Target, TargetRules, TargetSystem};
use super::witness::{Compared, Witness};
use super::{Answer, Options, Verdict};
use crate::csp;
use crate::encoding::{Coordinator, Encoder, TooLarge, admit, encoder};
use crate::lts::budget::Budget;
use crate::lts::equivalence::{Equivalence, Observations};
use crate::lts::graph::Label;
use crate::process::Alphabet;
use crate::property::{Claim, ClaimKind, Renaming};

/// A source term, and how it is translated and explored.
pub(crate) struct Specimen<'a> {
    pub(crate) source: &'a csp::Term,
    pub(crate) coordinator: Coordinator,
    pub(crate) encode: Encoder<'a>,
    pub(crate) reductions: Reductions,
}

/// The part of the remaining time that one search may use. An endless source must leave some for
/// the translation, and an endless translation some for looking at what was found.
const SOURCE_SHARE: f64 = 0.4;
const TARGET_SHARE: f64 = 0.9;

pub(crate) struct ClaimChecker<'a> {
    /// The equivalence of `complete` and `weakly-sound`, if not the coordinator's own.
    up_to: Option<Equivalence>,
    refusal: Option<TooLarge>,
    specimen: Specimen<'a>,
    budget: Budget<'a>,
    pub(crate) alphabet: Alphabet,
    sources: FxHashMap<SourceRules, Rc<SourceSystem>>,
    targets: FxHashMap<TargetRules, Rc<TargetSystem>>,
    derivatives: FxHashMap<TargetRules, Result<Rc<Derivatives>, String>>,
    used: IndexMap<&'static str, usize>,
}

/// Properties that need further or larger state spaces come later, so that time runs out on them.
fn cost(claim: Claim, coordinator: Coordinator) -> u8 {
    use Claim::*;
    match (claim, coordinator) {
        _ if claim.kind() == ClaimKind::Lock => 5,
        (Sound, Coordinator::Decentral) => 4,
        (Bisimilar | LabelledBisimilar | SameFailures, Coordinator::Decentral) => 3,
        (Complete | Sound | WeaklySound, _) => 2,
        (Distributable, _) => 1,
        _ => 0,
    }
}

impl<'a> ClaimChecker<'a> {
    pub(crate) fn new(specimen: Specimen<'a>, budget: Budget<'a>) -> Self {
        ClaimChecker {
            up_to: None,
            refusal: None,
            alphabet: Alphabet(specimen.source.events()),
            specimen,
            budget,
            sources: FxHashMap::default(),
            targets: FxHashMap::default(),
            derivatives: FxHashMap::default(),
            used: IndexMap::new(),
        }
    }

    /// Its time starts now.
    pub(crate) fn of(source: &'a csp::Term, options: &Options<'a>) -> Self {
        let (variant, coordinator) = (options.variant, options.coordinator);
        let budget = options.bounds.start();
        let specimen = Specimen {
            source,
            coordinator,
            encode: encoder(variant, coordinator),
            reductions: options.reductions,
        };
        ClaimChecker {
            up_to: options.up_to,
            refusal: admit(variant, coordinator, source, options.max_translation_size).err(),
            ..ClaimChecker::new(specimen, budget)
        }
    }

    /// The answers that `options` ask for.
    pub(crate) fn answer(&mut self, options: &Options) -> Vec<Answer> {
        let is_asked = |claim: &Claim| match &options.claims {
            Some(claims) => claims.contains(claim),
            None => claim.is_claimed_for(options.coordinator) && claim.is_checked_by_default(),
        };
        let renaming =
            (options.renaming.clone()).unwrap_or_else(|| Renaming::moving(&self.alphabet.0));
        self.check(&Vec::from_iter(Claim::all().filter(is_asked)), &renaming)
    }

    fn admitted(&self) -> Agreement {
        (self.refusal).map_or(Ok(()), |refusal| {
            Err(Obstacle::Unknown(refusal.to_string()))
        })
    }

    /// One answer for each of `claims`, in the order of `Claim::all`.
    pub(crate) fn check(&mut self, claims: &[Claim], renaming: &Renaming) -> Vec<Answer> {
        let mut claims = claims.to_vec();
        claims.sort_by_key(|&claim| cost(claim, self.specimen.coordinator));
        let answer = |claim: Claim| {
            let verdict = match self.admitted().and_then(|()| self.decide(claim, renaming)) {
                Ok(()) => Verdict::Holds,
                Err(Obstacle::Refuted(witness)) => Verdict::Refuted(witness),
                Err(obstacle) => Verdict::Unknown(obstacle.reason()),
            };
            let states = std::mem::take(&mut self.used);
            Answer {
                claim,
                verdict,
                states,
            }
        };
        let mut answers: Vec<Answer> = claims.into_iter().map(answer).collect();
        answers.sort_by_key(|answer| answer.claim.place());
        answers
    }

    fn rules(&self) -> TargetRules {
        TargetRules {
            coordinator: self.specimen.coordinator,
            reductions: self.specimen.reductions,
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
                self.specimen.source,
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
            let budget = self.budget.share(TARGET_SHARE);
            let term = (self.specimen.encode)(self.specimen.source, &budget.meter());
            let space = Target::new(&self.alphabet, rules);
            Rc::new(TargetSystem::new("the translation", term, space, budget))
        });
        self.used.insert("target", system.graph.len);
        system.clone()
    }

    pub(crate) fn judge(&self) -> Judge<'_> {
        Judge {
            alphabet: &self.alphabet,
            budget: self.budget,
        }
    }

    /// Tries `decide` with pruning, which may refute, and then without if that is what it takes.
    fn exactly(
        &mut self,
        claim: Claim,
        decide: impl Fn(&mut Self, TargetRules) -> Agreement,
    ) -> Agreement {
        let pruned = decide(self, self.rules());
        if !matches!(pruned, Err(Obstacle::Pruned)) {
            return pruned;
        }
        let pruning = [Reduction::DeadOffers, Reduction::DoomedAttempts];
        let exact = decide(self, self.rules().without(&pruning));
        let Err(Obstacle::Unknown(reason)) = exact else {
            return exact;
        };
        let what = match claim {
            Claim::SameFailures => "comparing failures",
            _ => "bisimilarity",
        };
        Err(Obstacle::Unknown(format!(
            "{reason}, but {what} needs a search without pruning, which may be endless"
        )))
    }

    fn compare(
        &mut self,
        rules: TargetRules,
        ask: impl FnOnce(&Judge, &dyn Compared, &dyn Compared) -> Agreement,
    ) -> Agreement {
        let (source, target) = (self.source(rules), self.target(rules));
        ask(&self.judge(), &*source, &*target)
    }

    fn decide(&mut self, claim: Claim, renaming: &Renaming) -> Agreement {
        let rules = self.rules();
        match claim {
            Claim::EncoderAgrees => Err(Obstacle::Unknown("only `prove` can tell".to_owned())),
            Claim::LockUnique | Claim::LockExclusive | Claim::LockFinal | Claim::RequestUnique => {
                self.locks(claim)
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
            Claim::LivelockReflected => {
                self.compare(rules, |judge, s, t| judge.livelock_reflected(s, t))
            }
            Claim::LabelledSimilar => {
                self.compare(rules, |judge, s, t| judge.labelled_similar(s, t))
            }
            Claim::LabelledBisimilar => self.exactly(claim, |checker, rules| {
                checker.compare(rules, |judge, s, t| judge.labelled_bisimilar(s, t))
            }),
            Claim::SameFailures => self.exactly(claim, |checker, rules| {
                checker.compare(rules, |judge, s, t| judge.same_failures(s, t))
            }),
            Claim::CoupledSimilar => self.compare(rules, |judge, s, t| {
                judge.related(t, s, Equivalence::CoupledSimilar)
            }),
            Claim::Bisimilar => self.exactly(claim, |checker, rules| {
                checker.compare(rules, |judge, s, t| {
                    judge.related(t, s, Equivalence::Bisimilar)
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
                self.exactly(claim, |checker, rules| checker.corresponds(claim, rules))
            }
        }
    }

    /// The reduced search gets deep soon, but only the one of all interleavings can say `holds`.
    fn locks(&mut self, claim: Claim) -> Agreement {
        let reduced = TargetRules {
            keeps_history: true,
            ..self.rules()
        };
        for rules in [reduced, reduced.without(&[Reduction::Auxiliary])] {
            let target = self.target(rules);
            let graph = &target.graph;
            let broken = |state| graph.facts(state)?.broken.explain(claim);
            if let Some(conclusion) = graph.states().find_map(broken) {
                return refute(&*target, graph.path(0, |s| broken(s).is_some()), conclusion);
            }
            complete(&*target)?;
        }
        Ok(())
    }

    fn name_invariant(&mut self, renaming: &Renaming) -> Agreement {
        let meter = &self.budget.share(0.5).meter();
        let renamed = Renamed::new(self.specimen.source, renaming, &self.specimen.encode, meter)
            .map_err(|limit| Obstacle::Unknown(limit.reason("while translating")))?;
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
        self.exactly(Claim::NameInvariant, |checker, rules| {
            // Other claims are waiting for their share.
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
                    Ok(term.clone()),
                    Target::new(alphabet, rules),
                    budget.share(share),
                )
            });
            checker
                .used
                .insert("target", first.graph.len + second.graph.len);
            Judge { alphabet, budget }.related(&first, &second, Equivalence::Bisimilar)
        })
    }

    fn corresponds(&mut self, claim: Claim, rules: TargetRules) -> Agreement {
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
            Derivatives::new(&source, &self.specimen.encode, space, sharer, budget).map(Rc::new)
        });
        let derivatives = derivatives.clone().map_err(Obstacle::Unknown)?;
        self.used.insert("derivatives", derivatives.graph.len);
        let relation = match (claim, rules.coordinator) {
            (Claim::Sound, _) => Equivalence::Bisimilar,
            (_, Coordinator::Central) => self.up_to.unwrap_or(Equivalence::Bisimilar),
            (_, Coordinator::Decentral) => self.up_to.unwrap_or(Equivalence::CoupledSimilar),
        };
        let judge = self.judge();
        let all = Correspondence::new(&judge, relation, &source, &*target, &derivatives)?;
        match claim {
            Claim::Complete => all.complete(),
            _ => all.sound(claim == Claim::WeaklySound),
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
            unfolds: self.specimen.reductions.has(Reduction::Unfolding),
            finds_independent: false,
        };
        SourceSystem::new(self.specimen.source, &self.alphabet, rules, budget)
    }

    /// The whole state space of the source, in all the time that there is.
    pub(crate) fn whole_source(&self) -> Agreement<Rc<dyn Compared>> {
        let source = Rc::new(self.source_alone(self.budget));
        complete(&*source).map(|()| source as Rc<dyn Compared>)
    }

    pub(crate) fn whole_target(&mut self) -> Agreement<Rc<dyn Compared>> {
        self.admitted()?;
        let target = self.target(self.rules());
        complete(&*target).map(|()| target as Rc<dyn Compared>)
    }

    /// The state spaces of the source and of its translation, as far as they are explored.
    pub(crate) fn sides(&mut self) -> Agreement<[Rc<dyn Compared>; 2]> {
        self.admitted()?;
        Ok([self.source(self.rules()), self.target(self.rules())])
    }
}
