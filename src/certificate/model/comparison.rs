//! Finds how Coq can see that a core term behaves as its model: operator by operator where
//! lowering kept the structure, and by search below that.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Objection;
use super::difference::{beginning, difference};
use super::machine::TOO_MANY;
use super::plan::{CoqPlan, ModelPlanner};
use super::similar::{Exhausted, Pairing, simulation};
use crate::assertion::Process;
use crate::certificate::hint::{self, Hint, Whole};
use crate::certificate::machine::Rows;
use crate::csp::{self, Action, Event, EventSet, Term, deep};
use crate::lts::graph::Label;
use crate::process::{Binary, Events, Lookup, Unary};
use crate::transcript::{Constructor, TermId};

/// The event that stands for internal steps in a core term's sums, and is hidden around it all.
const STEP: &str = "_step";

/// The `comparison` of theories/Full/Agreement.v.
#[derive(Debug)]
pub(crate) enum Comparison {
    Searched(Arc<CoqPlan>, Hint, [Pairing; 2]),
    Unfolded(Arc<Comparison>),
    Stepped(Arc<Comparison>),
    Unending(Arc<Comparison>),
    Pushed(Arc<Comparison>),
    Paired([Arc<Comparison>; 2]),
    /// With whether the core term has an operator there too.
    Peeled(bool, Arc<Comparison>),
    Branched(Vec<Arc<Comparison>>),
}

/// How much a comparison may take.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// The states of one part that is searched.
    pub states: usize,
    /// About how many steps Coq looks at in all.
    pub steps: usize,
}

/// A comparison, and the actions that Coq finds both sides to have.
type Agreed = Result<(Arc<Comparison>, Rc<BTreeSet<Label>>), Objection>;

pub(super) struct Comparer<'a> {
    planner: ModelPlanner<'a>,
    core: &'a Process,
    core_events: EventSet,
    /// The model's labels by their names, and further ones for the core term's own events.
    labels: FxHashMap<Event, Label>,
    names: FxHashMap<Label, Event>,
    known: FxHashMap<(TermId, Term), Agreed>,
    effort: Allowance,
    /// Once one part is too large to search, so is each around it.
    is_searching: bool,
    /// The call whose body is being compared.
    place: String,
}

fn hidden_steps(core: &Term) -> Option<(&EventSet, &Term)> {
    match core.node() {
        csp::Node::Hide(set, p) if set.len() == 1 && set.contains(&STEP.into()) => Some((set, p)),
        _ => None,
    }
}

/// `pushed` in Coq.
fn pushed(core: &Term) -> Option<Term> {
    let (set, inner) = hidden_steps(core)?;
    let hide = |p: &Term| Term::from(csp::Node::Hide(set.clone(), p.clone()));
    let node = match inner.node() {
        csp::Node::Parallel(shared, p, q) if !shared.contains(&STEP.into()) => {
            csp::Node::Parallel(shared.clone(), hide(p), hide(q))
        }
        csp::Node::Hide(hidden, p) => csp::Node::Hide(hidden.clone(), hide(p)),
        csp::Node::Rename(relation, p) => {
            let mut events = relation.pairs().iter().flat_map(|(old, new)| [old, new]);
            let is_apart = events.all(|event| event.as_str() != STEP);
            is_apart.then(|| csp::Node::Rename(relation.clone(), hide(p)))?
        }
        _ => return None,
    };
    Some(node.into())
}

/// The operand of the operator that `operator` is lowered to, if `core` starts with that.
fn counterpart<'t>(operator: &Unary, core: &'t Term) -> Option<&'t Term> {
    match (operator, core.node()) {
        (Unary::Hide(_), csp::Node::Hide(_, p)) if hidden_steps(core).is_none() => Some(p),
        (Unary::Rename(_), csp::Node::Rename(_, p)) => Some(p),
        (Unary::Restrict(_), csp::Node::Parallel(_, p, q)) => {
            let q = hidden_steps(q).map_or(q, |(_, inner)| inner);
            matches!(q.node(), csp::Node::Stop).then_some(p)
        }
        _ => None,
    }
}

impl<'a> Comparer<'a> {
    pub fn new(mut planner: ModelPlanner<'a>, core: &'a Process, effort: Allowance) -> Self {
        planner.largest = planner.largest.min(effort.states);
        let mut names = planner.walker.transcript.events.clone();
        let mut labels = FxHashMap::from_iter(names.iter().map(|(a, name)| (name.clone(), *a)));
        let (core_events, last) = (core.term.events(), names.keys().max().map_or(0, |a| a.0));
        let own = core_events
            .iter()
            .filter(|name| !labels.contains_key(*name));
        for (name, label) in Vec::from_iter(own).into_iter().zip((last + 1..).map(Label)) {
            labels.insert(name.clone(), label);
            names.insert(label, name.clone());
        }
        Comparer {
            planner,
            core,
            core_events,
            labels,
            names,
            known: FxHashMap::default(),
            effort,
            is_searching: true,
            place: "the whole process".to_owned(),
        }
    }

    /// About how many steps Coq may still look at.
    pub fn steps_left(&self) -> usize {
        self.effort.steps
    }

    fn spell(&self, label: Label) -> String {
        self.names
            .get(&label)
            .map_or("tau".to_owned(), Event::spell)
    }

    fn label(&self, action: &Action) -> Label {
        action
            .event()
            .map_or(Label::TAU, |event| self.labels[event])
    }

    fn differs(&self, how: String) -> Objection {
        Objection::Disputed(format!(
            "the core term of {} is not as the model: {how}",
            self.place
        ))
    }

    fn too_large(&mut self) -> Objection {
        self.is_searching = false;
        let place = &self.place;
        Objection::Unsettled(format!(
            "{place} is too large to be compared with its core term"
        ))
    }

    fn core_rows(&self, core: &Term) -> Option<(Hint, Rows)> {
        let planner = hint::Planner::new(self.core_events.clone(), 0, self.planner.meter);
        let (hint, mut rows) = planner.listing(core, &self.core.components, self.effort.states)?;
        let labels = Vec::from_iter(self.core_events.iter().map(|event| self.labels[event]));
        for edge in rows.iter_mut().flatten() {
            edge.label = edge
                .label
                .number()
                .map_or(Label::TAU, |place| labels[place]);
        }
        Some((hint, rows))
    }

    /// For a part that only one side can list: whether the other soon does what that cannot.
    fn soon_differs(
        &mut self,
        term: TermId,
        core: &Term,
        listed: [Option<&Rows>; 2],
    ) -> Option<String> {
        self.within_limits().ok()?;
        let (side, rows) = match listed {
            [None, Some(_)] => {
                let steps = |term: &TermId| {
                    self.planner
                        .walker
                        .steps(*term)
                        .unwrap_or_default()
                        .to_vec()
                };
                (0, beginning(term, steps))
            }
            [Some(_), None] => {
                let steps = |core: &Term| {
                    let steps = core.transitions().into_iter();
                    steps
                        .map(|(action, next)| (self.label(&action), next))
                        .collect()
                };
                (1, beginning(core.clone(), steps))
            }
            _ => return None,
        };
        let both = listed.map(|listed| listed.unwrap_or(&rows));
        difference(both, Some(side), &|a| self.spell(a), self.planner.meter)
    }

    fn within_limits(&self) -> Result<(), Objection> {
        (self.planner.meter.check())
            .map_err(|limit| Objection::Unsettled(limit.reason("while planning for Coq")))
    }

    fn searched(&mut self, term: TermId, core: &Term) -> Agreed {
        self.within_limits()?;
        let planned = self.planner.whole(term, Whole::Listed);
        let own = self.planner.rows(&planned, self.effort.states);
        let (own, (hint, theirs)) = match (own, self.core_rows(core)) {
            (Ok(own), Some(theirs)) => (own, theirs),
            (own, theirs) => {
                let listed = [own.as_ref().ok(), theirs.as_ref().map(|(_, rows)| rows)];
                let too_large = self.too_large();
                return Err(match (self.soon_differs(term, core, listed), &own) {
                    (Some(how), _) => self.differs(how),
                    (None, Err(why)) if &**why != TOO_MANY => Objection::Unsettled(why.to_string()),
                    _ => too_large,
                });
            }
        };
        let fuel = &mut self.effort.steps;
        let found = [(&own, &theirs), (&theirs, &own)].map(|(a, b)| simulation(a, b, fuel));
        match found {
            [Ok(Some(forth)), Ok(Some(back))] => {
                let actions = own.iter().flatten().map(|edge| edge.label).collect();
                let searched = Comparison::Searched(planned.plan, hint, [forth, back]);
                Ok((searched.into(), Rc::new(actions)))
            }
            [Err(Exhausted), _] | [_, Err(Exhausted)] => Err(self.too_large()),
            _ => match difference(
                [&own, &theirs],
                None,
                &|a| self.spell(a),
                self.planner.meter,
            ) {
                Some(how) => Err(self.differs(how)),
                None => Err(Objection::Unsettled(format!(
                    "{} and its core term do not simulate each other",
                    self.place
                ))),
            },
        }
    }

    fn paired(&mut self, set: Events, shared: &EventSet, sides: [(TermId, &Term); 2]) -> Agreed {
        let (left, lefts) = self.compare(sides[0].0, sides[0].1)?;
        let (right, rights) = self.compare(sides[1].0, sides[1].1)?;
        let mut actions: BTreeSet<Label> = BTreeSet::new();
        for &label in lefts.union(&rights) {
            let walker = &mut self.planner.walker;
            let is_shared = label == Label::TICK || walker.contains(set, label).unwrap_or(false);
            if is_shared != self.names.get(&label).is_some_and(|a| shared.contains(a)) {
                let event = self.spell(label);
                return Err(self.differs(format!("only one of their parallels shares {event}")));
            }
            if !is_shared || lefts.contains(&label) && rights.contains(&label) {
                actions.insert(label);
            }
        }
        Ok((Comparison::Paired([left, right]).into(), actions.into()))
    }

    /// What the outermost operator of `layer` makes of `label`.
    fn core_images(&self, layer: Option<&Term>, label: Label) -> FxHashSet<Label> {
        let images = match (layer.map(Term::node), self.names.get(&label)) {
            (Some(csp::Node::Hide(set, _)), Some(event)) if set.contains(event) => vec![Label::TAU],
            (Some(csp::Node::Parallel(set, ..)), Some(event)) if set.contains(event) => vec![],
            (Some(csp::Node::Rename(relation, _)), Some(event)) => match relation.images(event) {
                [] => vec![label],
                images => images.iter().map(|image| self.labels[image]).collect(),
            },
            _ => vec![label],
        };
        images.into_iter().collect()
    }

    fn peeled(&mut self, operator: &Unary, p: TermId, layer: Option<&Term>, q: &Term) -> Agreed {
        let (inner, own) = self.compare(p, q)?;
        let mut actions: BTreeSet<Label> = BTreeSet::new();
        for &label in own.iter() {
            let images = operator.images(label, &mut self.planner.walker);
            let images = FxHashSet::from_iter(images.unwrap_or_default());
            if images != self.core_images(layer, label) {
                let event = self.spell(label);
                return Err(self.differs(format!("they hide, rename or block {event} unalike")));
            }
            actions.extend(images);
        }
        Ok((
            Comparison::Peeled(layer.is_some(), inner).into(),
            actions.into(),
        ))
    }

    fn branched(&mut self, term: TermId, core: &Term) -> Option<Agreed> {
        let (own, theirs) = (self.planner.walker.steps(term).ok()?, core.transitions());
        let labels = theirs.iter().map(|(action, _)| self.label(action));
        if !labels.eq(own.iter().map(|(label, _)| *label)) {
            return None;
        }
        let (mut all, mut actions): (Vec<Arc<Comparison>>, BTreeSet<Label>) = Default::default();
        for ((label, next), (_, core)) in own.iter().zip(&theirs) {
            match self.compare(*next, core) {
                Ok((comparison, later)) => {
                    all.push(comparison);
                    actions.extend(later.iter().chain([label]));
                }
                mismatch => return Some(mismatch),
            }
        }
        Some(Ok((Comparison::Branched(all).into(), actions.into())))
    }

    /// `None` if the two do not start alike.
    fn by_structure(&mut self, term: TermId, core: &Term) -> Option<Agreed> {
        if !self.planner.is_network(term) {
            return None;
        }
        let wrap = |how: fn(Arc<Comparison>) -> Comparison, agreed: Agreed| {
            agreed.map(|(inner, actions)| (how(inner).into(), actions))
        };
        if let Some(core) = pushed(core) {
            return Some(wrap(Comparison::Pushed, self.by_structure(term, &core)?));
        }
        let bare = hidden_steps(core).map_or(core, |(_, inner)| inner);
        match (
            self.planner.walker.transcript.node(term).clone(),
            core.node(),
        ) {
            (Constructor::Call(place), _) => {
                let body = self.planner.walker.transcript.definitions[place]
                    .body
                    .clone()
                    .ok()?;
                Some(wrap(Comparison::Unfolded, self.compare(body, core)))
            }
            (
                Constructor::Binary(Binary::Parallel(set), p, q),
                csp::Node::Parallel(shared, r, s),
            ) => Some(self.paired(set, shared, [(p, r), (q, s)])),
            (Constructor::Unary(operator, p), _) if operator.is_relabelling() => {
                let inner = counterpart(&operator, core);
                let both = inner.map(|inner| self.peeled(&operator, p, Some(core), inner));
                // Lowering drops an operator that changes nothing.
                Some(match both {
                    Some(both) => {
                        both.or_else(|e| self.peeled(&operator, p, None, core).or(Err(e)))
                    }
                    None => self.peeled(&operator, p, None, core),
                })
            }
            (Constructor::Binary(Binary::Sequence, p, _), _) if self.planner.is_network(p) => {
                // Lowering drops what follows a process that cannot terminate.
                let agreed = self.compare(p, core).ok();
                let agreed = agreed.filter(|(_, actions)| !actions.contains(&Label::TICK))?;
                Some(wrap(Comparison::Unending, Ok(agreed)))
            }
            _ => match self.planner.walker.steps(term).ok()?[..] {
                [(Label::TAU, next)] => Some(wrap(Comparison::Stepped, self.compare(next, core))),
                _ if matches!(bare.node(), csp::Node::Sum(_) | csp::Node::Internal(..)) => {
                    self.branched(term, core)
                }
                _ => None,
            },
        }
    }

    pub fn compare(&mut self, term: TermId, core: &Term) -> Agreed {
        if let Some(known) = self.known.get(&(term, core.clone())) {
            return known.clone();
        }
        self.within_limits()?;
        // A loop of internal steps can lead back here.
        let circular = Objection::Unsettled(format!("{} can only diverge", self.place));
        self.known.insert((term, core.clone()), Err(circular));
        let outer = self.place.clone();
        if let Constructor::Call(place) = self.planner.walker.transcript.node(term)
            && let Some(name) = &self.planner.walker.transcript.definitions[*place].name
        {
            self.place = name.clone();
        }
        let was_searching = std::mem::replace(&mut self.is_searching, true);
        let is_call = matches!(
            self.planner.walker.transcript.node(term),
            Constructor::Call(_)
        );
        let agreed = match deep(|| self.by_structure(term, core)) {
            // Its partners may hide what differs in a part.
            Some(Err(inner)) if self.is_searching && !is_call => {
                self.searched(term, core)
                    .map_err(|whole| match (&inner, &whole) {
                        (Objection::Unsettled(_), Objection::Disputed(_)) => whole,
                        _ => inner,
                    })
            }
            Some(agreed) => agreed,
            None => self.searched(term, core),
        };
        self.is_searching = was_searching && (agreed.is_ok() || self.is_searching);
        self.place = outer;
        self.known.insert((term, core.clone()), agreed.clone());
        agreed
    }
}
