//! A model's terms, and what Coq's checkers are told about them, as data built from the
//! constructors of `theories/Spec/Full.v` and `theories/Full`.

use rustc_hash::FxHashMap;

use super::{EVENT, NUMBER, Terms};
use crate::certificate::model::{Claimed, Comparison, CoqPlan, Pairing, Verdict};
use crate::csp::deep;
use crate::export::data::{Head, Id, Sort};
use crate::lts::graph::Label;
use crate::process::{Binary, Events, Priority, Unary};
use crate::transcript::{Constructor, TermId, Transcript};

const TERM: Sort = Sort::Named("term");
const BRANCH: Sort = Sort::Pair(&EVENT, &TERM);
const DEFINITION: Sort = Sort::Pair(&NUMBER, &TERM);
const ACTION: Sort = Sort::Named("action");
const EVENTS: Sort = Sort::List(&EVENT);
const RANK: Sort = Sort::Pair(&EVENTS, &Sort::List(&ACTION));
const PLAN: Sort = Sort::Named("plan");
const COMPARISON: Sort = Sort::Named("comparison");
const STATES: Sort = Sort::Pair(&NUMBER, &NUMBER);
const RELATED: Sort = Sort::Pair(&STATES, &NUMBER);

/// The terms of one transcript, as they are added to `terms`.
pub(in crate::export) struct ModelTerms<'t, 'a> {
    pub terms: &'t mut Terms<'a>,
    transcript: &'t Transcript,
    known: FxHashMap<TermId, Id>,
    plans: FxHashMap<*const CoqPlan, Id>,
}

impl<'t, 'a> ModelTerms<'t, 'a> {
    pub fn new(terms: &'t mut Terms<'a>, transcript: &'t Transcript) -> Self {
        ModelTerms {
            terms,
            transcript,
            known: FxHashMap::default(),
            plans: FxHashMap::default(),
        }
    }

    pub fn event(&mut self, label: Label) -> Id {
        self.terms.event(&self.transcript.events[&label])
    }

    fn pair(&mut self, sort: Sort, parts: [Id; 2]) -> Id {
        self.terms.data.add(sort, Head::Pair, &parts)
    }

    fn list<T>(
        &mut self,
        sort: &'static Sort,
        items: impl IntoIterator<Item = T>,
        convert: impl Fn(&mut Self, T) -> Id,
    ) -> Id {
        let items: Vec<Id> = items.into_iter().map(|item| convert(self, item)).collect();
        self.terms.data.list(sort, &items)
    }

    fn set(&mut self, set: Events) -> Id {
        let members = self.transcript.sets[set.0 as usize].iter().copied();
        self.list(&EVENT, members, Self::event)
    }

    fn action(&mut self, label: Label) -> Id {
        let event = label.is_visible().then(|| self.event(label));
        let constructor = event.map_or("Tau", |_| "Visible");
        self.terms.apply(ACTION, constructor, event.as_slice())
    }

    fn order(&mut self, priority: &Priority) -> Id {
        match priority {
            Priority::Ranks(ranks) => {
                let ranks = self.list(&EVENTS, ranks.iter().copied(), Self::set);
                let arguments = [self.event(Label::TICK), ranks];
                (self.terms.data).add(Sort::List(&RANK), Head::Function("ranked"), &arguments)
            }
            Priority::Pairs(pairs) => {
                self.list(&RANK, pairs.chunk_by(|a, b| a.0 == b.0), |this, pairs| {
                    let low = this.list(&EVENT, [pairs[0].0], Self::event);
                    let high = this.list(&ACTION, pairs.iter().map(|pair| pair.1), Self::action);
                    this.pair(RANK, [low, high])
                })
            }
        }
    }

    fn unary(&mut self, operator: &Unary) -> Id {
        let (constructor, arguments): (&str, &[Id]) = match operator {
            Unary::Restrict(set) => ("Restriction", &[self.set(*set)]),
            Unary::Hide(set) => ("Hiding", &[self.set(*set)]),
            Unary::Rename(relation) => {
                let name = |label: &Label| self.transcript.events[label].clone();
                let pairs = self.transcript.relations[relation.0 as usize].iter();
                let pairs = Vec::from_iter(pairs.map(|(old, new)| (name(old), name(new))));
                ("Renaming", &[self.terms.relation(&pairs)])
            }
            Unary::Prioritise(priority) => ("Priority", &[self.order(priority)]),
            Unary::Chase => ("Chase", &[]),
            Unary::Determinise => unreachable!("a transcript leaves it open"),
        };
        self.terms
            .apply(Sort::Named("unary"), constructor, arguments)
    }

    fn binary(&mut self, operator: Binary) -> Id {
        let (constructor, set) = match operator {
            Binary::Sequence => ("Sequence", None),
            Binary::Timeout => ("Timeout", None),
            Binary::Choice(set) => ("External", Some(set)),
            Binary::Interrupt(set) => ("Interrupt", Some(set)),
            Binary::Exception(set) => ("Exception", Some(set)),
            Binary::Parallel(set) => ("Sharing", Some(set)),
        };
        let set = set.map(|set| self.set(set));
        self.terms
            .apply(Sort::Named("binary"), constructor, set.as_slice())
    }

    /// The shape of an offer with one branch, which is slow for Coq to read in full.
    fn prefix(&mut self) -> Id {
        let event = self.terms.data.add(EVENT, Head::Parameter("a", 1), &[]);
        let next = self.terms.data.add(TERM, Head::Parameter("P", 2), &[]);
        let branch = self.pair(BRANCH, [event, next]);
        let branches = self.terms.data.list(&BRANCH, &[branch]);
        let offer = self.terms.apply(TERM, "Offer", &[branches]);
        let shape = self
            .terms
            .data
            .add(TERM, Head::Shape, &[event, next, offer]);
        self.terms.data.define(shape, || "Prefix".to_owned().into())
    }

    pub fn call(&mut self, place: usize) -> Id {
        let number = self.terms.number(place);
        self.terms.apply(TERM, "Call", &[number])
    }

    fn node(&mut self, node: &Constructor) -> Id {
        let (constructor, arguments): (&str, &[Id]) = match node {
            Constructor::Stop => ("STOP", &[]),
            Constructor::Skip => ("SKIP", &[]),
            Constructor::Div => ("DIV", &[]),
            Constructor::Call(place) => return self.call(*place),
            Constructor::Offer(branches) if branches.len() == 1 => {
                let (label, next) = branches[0];
                let call = [self.prefix(), self.event(label), self.term(next)];
                return self.terms.data.add(TERM, Head::Call, &call);
            }
            Constructor::Offer(branches) => {
                let branch = |this: &mut Self, &(label, next): &(Label, TermId)| {
                    let parts = [this.event(label), this.term(next)];
                    this.pair(BRANCH, parts)
                };
                ("Offer", &[self.list(&BRANCH, branches.iter(), branch)])
            }
            Constructor::Either(options) => (
                "Either",
                &[self.list(&TERM, options.iter().copied(), Self::term)],
            ),
            Constructor::Unary(operator, p) => ("Unary", &[self.unary(operator), self.term(*p)]),
            Constructor::Binary(operator, p, q) => (
                "Binary",
                &[self.binary(*operator), self.term(*p), self.term(*q)],
            ),
        };
        self.terms.apply(TERM, constructor, arguments)
    }

    pub fn term(&mut self, term: TermId) -> Id {
        if let Some(&id) = self.known.get(&term) {
            return id;
        }
        let id = deep(|| self.node(self.transcript.node(term)));
        self.known.insert(term, id);
        id
    }

    /// The list that `defining` takes.
    pub fn definitions(&mut self) -> Id {
        let all = self.transcript.definitions.iter().enumerate();
        let closed = all.filter_map(|(place, each)| Some((place, *each.body.as_ref().ok()?)));
        self.list(&DEFINITION, closed, |this, (place, body)| {
            let parts = [this.terms.number(place), this.term(body)];
            this.pair(DEFINITION, parts)
        })
    }

    pub fn claim(&mut self, verdict: &Verdict) -> Id {
        let model = self.terms.model(verdict.model);
        let (constructor, arguments): (&str, &[Id]) = match &verdict.claimed {
            Claimed::Refinement(spec) => ("Refinement", &[model, self.term(*spec)]),
            Claimed::DeadlockFreedom => ("DeadlockFreedom", &[model]),
            Claimed::DivergenceFreedom => ("DivergenceFreedom", &[]),
            Claimed::Determinism => ("Determinism", &[model]),
            Claimed::Trace(trace) => (
                "Trace",
                &[model, self.terms.list(&EVENT, trace, Terms::event)],
            ),
        };
        self.terms
            .apply(Sort::Named("claim"), constructor, arguments)
    }

    pub fn plan(&mut self, plan: &CoqPlan) -> Id {
        if let Some(&id) = self.plans.get(&std::ptr::from_ref(plan)) {
            return id;
        }
        let inner = |this: &mut Self, inner: &CoqPlan| deep(|| this.plan(inner));
        let (constructor, arguments): (&str, &[Id]) = match plan {
            CoqPlan::Plain => ("Plain", &[]),
            CoqPlan::Tidily => ("Tidily", &[]),
            CoqPlan::Inside(body) => ("Inside", &[inner(self, body)]),
            CoqPlan::Around(operand) => ("Around", &[inner(self, operand)]),
            CoqPlan::Between([p, q]) => ("Between", &[inner(self, p), inner(self, q)]),
            CoqPlan::Among(all) => (
                "Among",
                &[self.list(&PLAN, all.iter().map(|p| &**p), inner)],
            ),
            CoqPlan::Listed(listed) => ("Listed", &[inner(self, listed)]),
            CoqPlan::Merged(seats, listed) => {
                ("Merged", &[self.terms.seats(seats), inner(self, listed)])
            }
        };
        let id = self.terms.apply(PLAN, constructor, arguments);
        self.plans.insert(plan, id);
        id
    }

    fn pairing(&mut self, pairing: &Pairing) -> Id {
        self.list(&RELATED, pairing, |this, related| {
            let [x, y, rank] = related.map(|n| this.terms.number(n as usize));
            let states = this.pair(STATES, [x, y]);
            this.pair(RELATED, [states, rank])
        })
    }

    pub fn comparison(&mut self, comparison: &Comparison) -> Id {
        let inner = |this: &mut Self, inner: &Comparison| deep(|| this.comparison(inner));
        let (constructor, arguments): (&str, &[Id]) = match comparison {
            Comparison::Searched(plan, hint, [forth, back]) => {
                let (plan, hint) = (self.plan(plan), self.terms.hint(hint));
                (
                    "Searched",
                    &[plan, hint, self.pairing(forth), self.pairing(back)],
                )
            }
            Comparison::Unfolded(body) => ("Unfolded", &[inner(self, body)]),
            Comparison::Stepped(later) => ("Stepped", &[inner(self, later)]),
            Comparison::Unending(left) => ("Unending", &[inner(self, left)]),
            Comparison::Pushed(later) => ("Pushed", &[inner(self, later)]),
            Comparison::Paired([p, q]) => ("Paired", &[inner(self, p), inner(self, q)]),
            Comparison::Peeled(of_core, operand) => {
                let of_core = self
                    .terms
                    .apply(Sort::Named("bool"), &of_core.to_string(), &[]);
                ("Peeled", &[of_core, inner(self, operand)])
            }
            Comparison::Branched(all) => (
                "Branched",
                &[self.list(&COMPARISON, all.iter().map(|c| &**c), inner)],
            ),
        };
        self.terms.apply(COMPARISON, constructor, arguments)
    }
}
