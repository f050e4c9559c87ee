//! The steps of a transcript's terms, to the very terms that `steps_of` and `tidy` give in Coq.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::csp::deep;
use crate::fault::Result;
use crate::lts::graph::Label;
use crate::process::rules::{Fate, Inference, Partners, Side};
use crate::process::{Binary, Events, Images, Lookup, Relabelling, Unary};
use crate::transcript::{Constructor, TermId, Transcript};

const CHOICE: Binary = Binary::Choice(Events::NONE);
/// The most steps of one term.
const MOST_STEPS: usize = 1 << 20;

/// Why a state has no known steps.
pub(super) type Unexplored = Rc<str>;

pub(super) type Transitions<S> = std::result::Result<Vec<(Label, S)>, Unexplored>;

pub(super) const GROWS: &str = "the terms of the process keep growing";

pub(super) struct Walker {
    /// With the terms that steps have led to.
    pub transcript: Transcript,
    members: FxHashSet<(Events, Label)>,
    images: FxHashMap<(Relabelling, Label), Images>,
    steps: FxHashMap<TermId, Rc<[(Label, TermId)]>>,
    /// How deep the running operators of each term are nested.
    heights: Vec<usize>,
    tallest: usize,
    partners: Partners,
}

impl Lookup for Walker {
    fn contains(&mut self, set: Events, event: Label) -> Result<bool> {
        Ok(self.members.contains(&(set, event)))
    }

    fn images(&mut self, relation: Relabelling, event: Label) -> Result<Images> {
        Ok((self.images.get(&(relation, event)).cloned()).unwrap_or_default())
    }
}

/// After termination Rust has `STOP`, and Coq whatever is left of the operands.
fn literal_fate(operator: Binary, inference: &Inference) -> Fate {
    match (inference.fate, operator, inference.premises) {
        (Fate::Ends, Binary::Parallel(_) | Binary::Exception(_), _) => Fate::Stays,
        (Fate::Ends, _, [Some(_), _]) => Fate::Resolves(Side::Left),
        (Fate::Ends, ..) => Fate::Resolves(Side::Right),
        (fate, ..) => fate,
    }
}

impl Walker {
    pub fn new(transcript: &Transcript) -> Self {
        let sets = (0..).zip(&transcript.sets);
        let members = sets.flat_map(|(set, all)| all.iter().map(move |a| (Events(set), *a)));
        let mut images: FxHashMap<(Relabelling, Label), Images> = FxHashMap::default();
        for (relation, pairs) in (0..).zip(&transcript.relations) {
            for &(old, new) in pairs {
                images
                    .entry((Relabelling(relation), old))
                    .or_default()
                    .push(new);
            }
        }
        let mut walker = Walker {
            transcript: transcript.clone(),
            members: members.collect(),
            images,
            steps: FxHashMap::default(),
            heights: Vec::new(),
            tallest: 0,
            partners: Partners::default(),
        };
        walker.add(Constructor::Stop);
        let is_operator =
            |node: &&Constructor| matches!(node, Constructor::Unary(..) | Constructor::Binary(..));
        let written = walker.heights.iter().max().unwrap_or(&0);
        // Without a recursion through it, each operator is there at most once on the way down.
        let operators = transcript.nodes.iter().filter(is_operator).count();
        walker.tallest = 200 + written + operators.min(1000);
        walker
    }

    fn add(&mut self, node: Constructor) -> TermId {
        let term = self.transcript.add(node);
        while let Some(node) = self.transcript.nodes.get_index(self.heights.len()) {
            let height = |term: &TermId| self.heights[term.0 as usize];
            self.heights.push(match node {
                Constructor::Unary(_, p) => 1 + height(p),
                Constructor::Binary(_, p, q) => 1 + height(p).max(height(q)),
                _ => 0,
            });
        }
        term
    }

    /// The steps of `operator`, each with the place of its premise among `own`.
    pub fn unary<S>(&mut self, operator: &Unary, own: &[(Label, S)]) -> Transitions<usize> {
        let mut steps = Vec::from_iter(own.iter().map(|(label, _)| *label).zip(0..));
        let applied = operator.apply(&mut steps, 0, self);
        applied.map_or_else(|fault| Err(fault.0.message.into()), |()| Ok(steps))
    }

    /// The steps of `operator`, each with its fate and what the operands in `now` become.
    pub fn binary<'a, S: ?Sized, T: AsRef<S>>(
        &mut self,
        operator: Binary,
        now: [&'a S; 2],
        own: [&'a [(Label, T)]; 2],
    ) -> Transitions<(Fate, [&'a S; 2])> {
        let labels = own.map(|steps| Vec::from_iter(steps.iter().map(|(label, _)| (*label, ()))));
        let (mut partners, mut found) = (std::mem::take(&mut self.partners), Vec::new());
        let sides = [&labels[0][..], &labels[1][..]];
        let applied = operator.apply(sides, &mut partners, self, &mut found, MOST_STEPS);
        self.partners = partners;
        applied.map_err(|_| GROWS)?;
        let step = |inference: Inference| {
            let after = [0, 1].map(|side| match inference.premises[side] {
                Some(place) => own[side][place as usize].1.as_ref(),
                None => now[side],
            });
            (inference.label, (literal_fate(operator, &inference), after))
        };
        Ok(found.into_iter().map(step).collect())
    }

    pub fn steps(
        &mut self,
        term: TermId,
    ) -> std::result::Result<Rc<[(Label, TermId)]>, Unexplored> {
        if let Some(known) = self.steps.get(&term) {
            return Ok(known.clone());
        }
        if self.heights[term.0 as usize] > self.tallest {
            return Err(GROWS.into());
        }
        let steps: Rc<[(Label, TermId)]> = deep(|| self.derive(term))?.into();
        self.steps.insert(term, steps.clone());
        Ok(steps)
    }

    fn derive(&mut self, term: TermId) -> Transitions<TermId> {
        Ok(match self.transcript.node(term).clone() {
            Constructor::Stop => Vec::new(),
            Constructor::Skip => vec![(Label::TICK, self.add(Constructor::Stop))],
            Constructor::Div => vec![(Label::TAU, term)],
            Constructor::Call(place) => {
                let body = self.transcript.definitions[place].body.clone()?;
                self.steps(body)?.to_vec()
            }
            Constructor::Offer(branches) => branches.to_vec(),
            Constructor::Either(options) => options.iter().map(|p| (Label::TAU, *p)).collect(),
            Constructor::Unary(operator, p) => {
                let own = self.steps(p)?;
                let steps = self.unary(&operator, &own)?.into_iter();
                let around = |place: usize| Constructor::Unary(operator.clone(), own[place].1);
                steps
                    .map(|(label, place)| (label, self.add(around(place))))
                    .collect()
            }
            Constructor::Binary(operator, p, q) => {
                let left = self.steps(p)?;
                let right = match operator.runs_both() {
                    true => self.steps(q)?,
                    false => Rc::default(),
                };
                let steps = self
                    .binary(operator, [&p, &q], [&left, &right])?
                    .into_iter();
                let mut next = |(fate, after): (Fate, [&TermId; 2])| match fate {
                    Fate::Resolves(side) => *after[side as usize],
                    Fate::HandsOver => q,
                    _ => self.add(Constructor::Binary(operator, *after[0], *after[1])),
                };
                steps.map(|(label, step)| (label, next(step))).collect()
            }
        })
    }
}

impl AsRef<TermId> for TermId {
    fn as_ref(&self) -> &TermId {
        self
    }
}

/// The functions of theories/Full/Tidy.v, by their names there.
impl Walker {
    fn applied_once(&mut self, operator: Unary, p: TermId) -> TermId {
        let node = match (&operator, self.transcript.node(p).clone()) {
            (Unary::Hide(outer), Constructor::Unary(Unary::Hide(inner), q)) => {
                let mut all = self.transcript.sets[inner.0 as usize].clone();
                let more = self.transcript.sets[outer.0 as usize].iter();
                all.extend(more.filter(|&&label| !self.members.contains(&(inner, label))));
                let (place, is_new) = self.transcript.sets.insert_full(all);
                let set = Events(place as u32);
                if is_new {
                    let all = self.transcript.sets[place].iter();
                    self.members.extend(all.map(|label| (set, *label)));
                }
                Constructor::Unary(Unary::Hide(set), q)
            }
            (Unary::Restrict(_) | Unary::Prioritise(_), Constructor::Unary(inner, _))
                if inner == operator =>
            {
                return p;
            }
            _ => Constructor::Unary(operator, p),
        };
        self.add(node)
    }

    fn offered(&self, p: TermId, mut rest: TermId) -> bool {
        while let Constructor::Binary(CHOICE, first, others) = *self.transcript.node(rest) {
            if first == p {
                return true;
            }
            rest = others;
        }
        rest == p
    }

    fn one_more(&mut self, p: TermId, q: TermId) -> TermId {
        let stop = self.add(Constructor::Stop);
        let without_tau = |steps: Rc<[(Label, TermId)]>| steps.iter().all(|s| s.0.is_visible());
        if q == stop {
            p
        } else if p == stop || self.offered(p, q) && self.steps(p).is_ok_and(without_tau) {
            q
        } else {
            self.add(Constructor::Binary(CHOICE, p, q))
        }
    }

    fn joined(&mut self, p: TermId, q: TermId) -> TermId {
        match *self.transcript.node(p) {
            Constructor::Binary(CHOICE, first, others) => {
                let rest = deep(|| self.joined(others, q));
                self.one_more(first, rest)
            }
            _ => self.one_more(p, q),
        }
    }

    pub fn tidy(&mut self, term: TermId) -> TermId {
        deep(|| match self.transcript.node(term).clone() {
            Constructor::Unary(operator, p) if operator != Unary::Chase => {
                let p = self.tidy(p);
                self.applied_once(operator, p)
            }
            Constructor::Binary(operator, p, q) => {
                let p = self.tidy(p);
                let q = if operator.runs_both() {
                    self.tidy(q)
                } else {
                    q
                };
                match operator {
                    CHOICE => self.joined(p, q),
                    _ => self.add(Constructor::Binary(operator, p, q)),
                }
            }
            _ => term,
        })
    }
}
