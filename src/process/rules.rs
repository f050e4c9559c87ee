//! The rules of the operators: what each makes of the steps of its running operands.
//!
//! Termination is an event that can be refused, and after which nothing happens. Steps have an
//! order, since `chase` takes the first: it is the operand's, and the left operand comes first.

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::{Binary, Events, Images, Lookup, Priority, Unary};
use crate::fault::Result;
use crate::limit::Limit;
use crate::lts::graph::Label;

#[cfg(test)]
thread_local! {
    /// A wrong rule, for the test that Coq does not bear one out.
    pub(crate) static TIMEOUT_NEVER_FIRES: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// A step of an operand, whatever else is known of it.
pub(crate) trait Labelled: Copy {
    fn label(&self) -> Label;

    fn relabelled(self, label: Label) -> Self;
}

impl<T: Copy> Labelled for (Label, T) {
    fn label(&self) -> Label {
        self.0
    }

    fn relabelled(self, label: Label) -> Self {
        (label, self.1)
    }
}

fn is_in(set: Events, label: Label, lookup: &mut (impl Lookup + ?Sized)) -> Result<bool> {
    Ok(set != Events::NONE && label.is_event() && lookup.contains(set, label)?)
}

/// Keeps those of `steps`, from `first` on, that are `kept`.
fn sift<S: Copy>(
    steps: &mut Vec<S>,
    first: usize,
    mut kept: impl FnMut(&S) -> Result<bool>,
) -> Result<()> {
    let mut end = first;
    for place in first..steps.len() {
        if kept(&steps[place])? {
            steps[end] = steps[place];
            end += 1;
        }
    }
    steps.truncate(end);
    Ok(())
}

fn rank(
    ranks: &[Events],
    label: Label,
    lookup: &mut (impl Lookup + ?Sized),
) -> Result<Option<usize>> {
    if !label.is_event() {
        return Ok(Some(0));
    }
    for (rank, events) in ranks.iter().enumerate() {
        if is_in(*events, label, lookup)? {
            return Ok(Some(rank));
        }
    }
    Ok(None)
}

impl Priority {
    fn apply<S: Labelled>(
        &self,
        steps: &mut Vec<S>,
        first: usize,
        lookup: &mut (impl Lookup + ?Sized),
    ) -> Result<()> {
        match self {
            Priority::Ranks(ranks) => {
                let (mut best, mut worst) = (usize::MAX, 0);
                for step in &steps[first..] {
                    if let Some(rank) = rank(ranks, step.label(), lookup)? {
                        (best, worst) = (best.min(rank), worst.max(rank));
                    }
                }
                if worst <= best {
                    return Ok(());
                }
                sift(steps, first, |step| {
                    Ok(rank(ranks, step.label(), lookup)?.is_none_or(|rank| rank == best))
                })
            }
            Priority::Pairs(pairs) => {
                let offered = FxHashSet::from_iter(steps[first..].iter().map(S::label));
                sift(steps, first, |step| {
                    let own = pairs[pairs.partition_point(|(low, _)| *low < step.label())..].iter();
                    let mut above = own.take_while(|(low, _)| *low == step.label());
                    Ok(!above.any(|(_, high)| offered.contains(high)))
                })
            }
        }
    }
}

impl Unary {
    /// What a step with `label` can become, if it is not blocked by another.
    #[inline]
    pub fn images(&self, label: Label, lookup: &mut (impl Lookup + ?Sized)) -> Result<Images> {
        Ok(match self {
            _ if !label.is_event() => smallvec![label],
            Unary::Restrict(alphabet) if !is_in(*alphabet, label, lookup)? => smallvec![],
            Unary::Hide(hidden) if is_in(*hidden, label, lookup)? => smallvec![Label::TAU],
            Unary::Rename(relation) => match lookup.images(*relation, label)? {
                none if none.is_empty() => smallvec![label],
                images => images,
            },
            _ => smallvec![label],
        })
    }

    /// Turns the steps of the operand, which are `steps` from `first` on, into the operator's.
    pub fn apply<S: Labelled>(
        &self,
        steps: &mut Vec<S>,
        first: usize,
        lookup: &mut (impl Lookup + ?Sized),
    ) -> Result<()> {
        match self {
            Unary::Prioritise(priority) => priority.apply(steps, first, lookup),
            Unary::Chase | Unary::Determinise => {
                let internal = steps[first..].iter().find(|s| !s.label().is_visible());
                if let Some(&internal) = internal {
                    steps.truncate(first);
                    steps.push(internal);
                }
                let mut seen: FxHashSet<Label> = FxHashSet::default();
                sift(steps, first, |step| {
                    Ok(*self == Unary::Chase || seen.insert(step.label()))
                })
            }
            Unary::Restrict(_) | Unary::Hide(_) | Unary::Rename(_) => {
                let end = steps.len();
                for place in first..end {
                    let step = steps[place];
                    for image in self.images(step.label(), lookup)? {
                        steps.push(step.relabelled(image));
                    }
                }
                steps.drain(first..end);
                Ok(())
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// What becomes of a binary operator in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    /// It stays, around what its operands become.
    Stays,
    /// What this operand becomes takes its place.
    Resolves(Side),
    /// The right operand, which has not run, takes its place.
    HandsOver,
    /// `STOP` takes its place.
    Ends,
}

/// One step of a binary operator, and the places of its premises among the operands' steps.
#[derive(Clone, Copy)]
pub(crate) struct Inference {
    pub label: Label,
    pub fate: Fate,
    pub premises: [Option<u32>; 2],
}

/// Working memory, in which the right operand's shared steps are found by their labels.
#[derive(Default)]
pub(crate) struct Partners {
    /// For each label, one more than the place of its first step; or 0.
    first: Vec<u32>,
    /// The same for the next step with the label of each; or that it is not shared.
    next: Vec<Option<u32>>,
}

impl Binary {
    /// Whether a step with `label` needs both operands.
    #[inline]
    pub fn shares(self, label: Label, lookup: &mut (impl Lookup + ?Sized)) -> Result<bool> {
        match self {
            Binary::Parallel(_) if label == Label::TICK => Ok(true),
            Binary::Parallel(set) | Binary::Interrupt(set) | Binary::Choice(set) => {
                is_in(set, label, lookup)
            }
            Binary::Sequence | Binary::Timeout | Binary::Exception(_) => Ok(false),
        }
    }

    /// The step of the whole, for one of `side` that is not shared.
    #[inline]
    pub fn alone(
        self,
        side: Side,
        label: Label,
        lookup: &mut (impl Lookup + ?Sized),
    ) -> Result<(Label, Fate)> {
        let fate = match (self, label, side) {
            (_, Label::TAU, _) => Fate::Stays,
            (Binary::Sequence, Label::TICK, _) => return Ok((Label::TAU, Fate::HandsOver)),
            (_, Label::TICK, _) => Fate::Ends,
            (Binary::Exception(thrown), ..) if is_in(thrown, label, lookup)? => Fate::HandsOver,
            (Binary::Choice(_) | Binary::Timeout, ..) | (Binary::Interrupt(_), _, Side::Right) => {
                Fate::Resolves(side)
            }
            _ => Fate::Stays,
        };
        Ok((label, fate))
    }

    /// Adds the operator's steps to `found`, unless they are more than `most`. An operand that does
    /// not run is given none.
    pub fn apply<S: Labelled>(
        self,
        [left, right]: [&[S]; 2],
        partners: &mut Partners,
        lookup: &mut (impl Lookup + ?Sized),
        found: &mut Vec<Inference>,
        most: usize,
    ) -> Result<()> {
        partners.next.clear();
        partners.next.resize(right.len(), None);
        let inferred = self.infer([left, right], partners, lookup, found, most);
        for step in right {
            if let Some(first) = partners.first.get_mut(step.label().0 as usize) {
                *first = 0;
            }
        }
        inferred
    }

    fn infer<S: Labelled>(
        self,
        [left, right]: [&[S]; 2],
        Partners { first, next }: &mut Partners,
        lookup: &mut (impl Lookup + ?Sized),
        found: &mut Vec<Inference>,
        most: usize,
    ) -> Result<()> {
        let mut add = |(label, fate): (Label, Fate), premises: [Option<u32>; 2]| {
            found.push(Inference {
                label,
                fate,
                premises,
            });
            (found.len() <= most).then_some(()).ok_or(Limit::StateSize)
        };
        for (place, step) in right.iter().enumerate().rev() {
            if self.shares(step.label(), lookup)? {
                let label = step.label().0 as usize;
                first.resize(first.len().max(label + 1), 0);
                next[place] = Some(std::mem::replace(&mut first[label], place as u32 + 1));
            }
        }
        for (place, label) in (0..).zip(left.iter().map(S::label)) {
            if !self.shares(label, lookup)? {
                add(self.alone(Side::Left, label, lookup)?, [Some(place), None])?;
                continue;
            }
            let fate = match label {
                Label::TICK => Fate::Ends,
                _ => Fate::Stays,
            };
            let mut link = first.get(label.0 as usize).copied().unwrap_or(0);
            while let Some(partner) = link.checked_sub(1) {
                add((label, fate), [Some(place), Some(partner)])?;
                link = next[partner as usize].unwrap_or(0);
            }
        }
        for (place, label) in (0..).zip(right.iter().map(S::label)) {
            if next[place as usize].is_none() {
                add(self.alone(Side::Right, label, lookup)?, [None, Some(place)])?;
            }
        }
        #[cfg(test)]
        if TIMEOUT_NEVER_FIRES.get() {
            return Ok(());
        }
        if self == Binary::Timeout {
            add((Label::TAU, Fate::HandsOver), [None, None])?;
        }
        Ok(())
    }
}
