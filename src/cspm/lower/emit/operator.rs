//! Writes the operators that stay while their operands move.

use super::Emitter;
use crate::csp::{Event, Term};
use crate::cspm::eval::{DONE, Evaluator, Selection};
use crate::cspm::fault::Result;
use crate::cspm::lower::alphabet::{has, merged};
use crate::cspm::lower::shape::Static;
use crate::lts::graph::Label;
use crate::process::{Events, Lookup, Relabelling};

/// A set or renaming of at most this many events is kept as it is written. A larger one keeps
/// only the events that its operands can perform.
const KEPT_AS_WRITTEN: usize = 64;

impl Emitter<'_, '_> {
    fn selected(&mut self, selection: Events, possible: &[Label]) -> Result<Vec<Label>> {
        if let Selection::Written(set) = self.eval().selection(selection).clone()
            && set.bound() <= KEPT_AS_WRITTEN as f64
        {
            return self.eval().labels(&set);
        }
        self.filter(possible, |eval, label| eval.has_event(selection, label))
    }

    pub(super) fn filter(
        &mut self,
        labels: &[Label],
        mut keep: impl FnMut(&mut Evaluator, Label) -> Result<bool>,
    ) -> Result<Vec<Label>> {
        let mut kept = Vec::new();
        for &label in labels.iter().filter(|label| **label != Label::TICK) {
            kept.extend(keep(self.eval(), label)?.then_some(label));
        }
        self.eval().sort_labels(&mut kept);
        Ok(kept)
    }

    fn relation(
        &mut self,
        renaming: Relabelling,
        possible: &[Label],
    ) -> Result<Vec<(Event, Event)>> {
        let olds = match self.eval().mentioned(renaming, KEPT_AS_WRITTEN)? {
            Some(written) => written,
            None => self.filter(possible, |_, _| Ok(true))?,
        };
        let mut pairs = Vec::new();
        for old in olds {
            // An event that cannot occur may be one that the new channel cannot carry.
            let images = match self.eval().images(renaming, old) {
                Err(fault) if fault.is_mistake() && !has(possible, old) => continue,
                images => images?,
            };
            for new in images {
                pairs.push((self.event(old)?, self.event(new)?));
            }
        }
        Ok(pairs)
    }

    /// Makes `events` internal steps of `p`.
    fn hide(&mut self, events: Vec<Event>, p: Term) -> Result<Term> {
        if !self.is_watched {
            return Ok(Term::hide(events, p));
        }
        let step = self.event(Label::TAU)?;
        Ok(Term::rename(
            events.into_iter().map(|event| (event, step.clone())),
            p,
        ))
    }

    pub(super) fn static_term(
        &mut self,
        place: usize,
        operator: &Static,
        operands: &[Term],
    ) -> Result<Term> {
        let alphabets = self.outline.operands(place).iter();
        let alphabets = Vec::from_iter(alphabets.map(|operand| self.alphabets[operand].clone()));
        let (p, q) = (operands[0].clone(), operands[operands.len() - 1].clone());
        let possible = merged(&alphabets);
        Ok(match operator {
            Static::Parallel(shared) => {
                let mut shared = self.selected(*shared, &possible)?;
                shared.extend(has(&possible, Label::TICK).then_some(Label::TICK));
                Term::parallel(self.all_events(shared)?, p, q)
            }
            Static::Sequence if !has(&alphabets[0], Label::TICK) && q.is_closed() => p,
            Static::Sequence => {
                let (tick, done) = (self.event(Label::TICK)?, self.event(DONE)?);
                let first = Term::rename([(tick, done.clone())], p);
                let both = Term::parallel([done.clone()], first, Term::prefix(done.clone(), q));
                self.hide(vec![done], both)?
            }
            Static::Restrict(allowed) => {
                match self.filter(&possible, |eval, label| {
                    Ok(!eval.has_event(*allowed, label)?)
                })? {
                    blocked if blocked.is_empty() => p,
                    blocked => Term::parallel(self.all_events(blocked)?, p, Term::stop()),
                }
            }
            Static::Hide(hidden) => match self.selected(*hidden, &possible)? {
                hidden if hidden.is_empty() => p,
                hidden => {
                    let events = self.all_events(hidden)?;
                    self.hide(events, p)?
                }
            },
            Static::Rename(renaming) => match self.relation(*renaming, &possible)? {
                pairs if pairs.is_empty() => p,
                pairs => Term::rename(pairs, p),
            },
            Static::Controlled => self.controlled(place, p, q)?,
            Static::Succeeded => Term::parallel([], Term::success(), p),
        })
    }
}
