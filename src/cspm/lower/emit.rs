//! Writes the network as a core term.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::alphabet::{Alphabet, Alphabets, has, merged};
use super::graph::reach;
use super::naming::Closed;
use super::shape::{Network, Shape, Static};
use crate::csp::{Event, Group, Node, Term, Variable};
use crate::cspm::eval::{Evaluator, Label, Renaming, Selection, with_room};
use crate::cspm::fault::{Fault, Result};

/// A set or renaming of at most this many events is kept as it is written. A larger one keeps
/// only the events that its operands can perform.
const KEPT_AS_WRITTEN: usize = 64;

/// A shared part is copied if that adds no more than this to the term. Otherwise it becomes a
/// definition, which costs an internal step at each call.
const COPIED: usize = 24;

/// A longer chain is cut into definitions.
const LONGEST_CHAIN: usize = 10_000;

/// A term, and what decides whether it can stand inline.
#[derive(Clone)]
struct Piece {
    term: Term,
    height: usize,
    /// How many calls of the component's own definitions it holds.
    calls: usize,
}

struct Emitter<'a, 'p> {
    lowering: &'a mut Lowering<'p>,
    network: &'a Network,
    alphabets: &'a Alphabets,
    under_parallel: Vec<bool>,
    components: FxHashMap<usize, Piece>,
    events: FxHashMap<Label, Event>,
    event_names: FxHashSet<Event>,
    closed: Vec<Closed>,
}

pub(super) fn emit(
    lowering: &mut Lowering,
    network: &Network,
    alphabets: &Alphabets,
) -> Result<(Term, Vec<Closed>)> {
    let mut emitter = Emitter {
        lowering,
        network,
        alphabets,
        under_parallel: under_parallel(network),
        components: Default::default(),
        events: Default::default(),
        event_names: Default::default(),
        closed: Vec::new(),
    };
    let term = emitter.component(0, 0)?.term;
    let term = match emitter.events.remove(&Label::STEP) {
        Some(step) => Term::hide([step], term),
        None => term,
    };
    if let Some(whole) = emitter.closed.last_mut() {
        whole.term = term.clone();
    }
    Ok((term, emitter.closed))
}

fn under_parallel(network: &Network) -> Vec<bool> {
    let is_parallel =
        |place: &usize| matches!(network.shapes[*place], Shape::Static(Static::Parallel(_)));
    let mut pending = Vec::from_iter((0..network.shapes.len()).filter(is_parallel));
    let mut marked = vec![false; network.shapes.len()];
    while let Some(place) = pending.pop() {
        if !std::mem::replace(&mut marked[place], true) {
            pending.extend(network.operands(place));
        }
    }
    marked
}

fn internal(options: &[Term]) -> Term {
    match options {
        [only] => only.clone(),
        _ => {
            let (left, right) = options.split_at(options.len().div_ceil(2));
            Term::internal(internal(left), internal(right))
        }
    }
}

/// The variables of one group.
#[derive(Default)]
struct Variables {
    by_place: FxHashMap<usize, Variable>,
    uses_of_name: FxHashMap<String, usize>,
}

impl<'p> Emitter<'_, 'p> {
    fn eval(&mut self) -> &mut Evaluator<'p> {
        &mut self.lowering.eval
    }

    fn event(&mut self, label: Label) -> Result<Event> {
        if let Some(known) = self.events.get(&label) {
            return Ok(known.clone());
        }
        let name = self.eval().event_name(label);
        self.eval().spend(name.len() / 8)?;
        let event = Event::from(name);
        if !self.event_names.insert(event.clone()) {
            let clash = format!("two events are named `{event}`");
            return Err(Fault::invalid(clash)
                .help("lowering uses `_tick`, `_done`, `_step` and `_link0`, `_link1`, ..."));
        }
        Ok(self.events.entry(label).or_insert(event).clone())
    }

    fn all_events(&mut self, labels: Vec<Label>) -> Result<Vec<Event>> {
        self.eval().spend(labels.len())?;
        labels.into_iter().map(|label| self.event(label)).collect()
    }

    /// The call of the definition at `place`, named after the model's own call if it has one.
    fn call(&self, variables: &mut Variables, place: usize) -> (Variable, Piece) {
        let variable = variables.by_place.entry(place).or_insert_with(|| {
            let call = self.lowering.names.get(&self.network.point(place));
            let name = call.and_then(|call| self.lowering.eval.call_name(*call));
            let name = name.unwrap_or_else(|| "X".into());
            let uses = variables.uses_of_name.entry(name.clone()).or_default();
            *uses += 1;
            if *uses == 1 {
                name
            } else {
                format!("{name}#{uses}")
            }
            .into()
        });
        (
            variable.clone(),
            Piece {
                term: Term::var(variable.clone()),
                height: 1,
                calls: 1,
            },
        )
    }

    /// An operand of a static operator is a component of its own, unless it leads back there.
    fn is_separate(&self, place: usize, operand: usize) -> bool {
        let network = self.network;
        matches!(network.shapes[place], Shape::Static(_))
            && network.cycles[operand] != network.cycles[place]
    }

    fn check(&self, place: usize, size: usize, height: usize) -> Result<()> {
        let eval = &self.lowering.eval;
        let (most, deepest) = (eval.limits.max_term_size, eval.limits.max_depth);
        let limit = if size > most {
            format!(
                "the core term has more than {most} operators and listed events (--max-term-size)"
            )
        } else if height > deepest {
            format!("the core term is nested more than {deepest} deep (--max-depth)")
        } else {
            return Ok(());
        };
        Err(Fault::growth(limit).at(eval.span(self.network.point(place))))
    }

    /// The closed term for the component that is entered at `entry`, under `depth` others.
    fn component(&mut self, entry: usize, depth: usize) -> Result<Piece> {
        if let Some(known) = self.components.get(&entry) {
            return Ok(known.clone());
        }
        self.check(entry, 0, depth)?;
        let piece = with_room(|| self.write_component(entry, depth));
        let piece =
            piece.map_err(|fault| fault.at(self.lowering.eval.span(self.network.point(entry))))?;
        self.check(entry, piece.term.size(), piece.height)?;
        self.note_closed(entry, &piece.term, true);
        Ok(self.components.entry(entry).or_insert(piece).clone())
    }

    fn note_closed(&mut self, place: usize, term: &Term, is_operand: bool) {
        self.closed.push(Closed {
            point: self.network.point(place),
            term: term.clone(),
            is_operand,
        });
    }

    fn write_component(&mut self, entry: usize, depth: usize) -> Result<Piece> {
        let network = self.network;
        let region = reach(entry, |place| {
            self.eval().spend(10 + network.operands(place).len())?;
            let operands = network.operands(place).iter().copied();
            Ok(operands
                .filter(|operand| !self.is_separate(place, *operand))
                .collect())
        });
        let region = region.map_err(|(fault, _)| fault)?;
        let mut references = vec![0usize; region.nodes.len()];
        region
            .nodes
            .values()
            .flatten()
            .for_each(|local| references[*local] += 1);

        let mut variables = Variables::default();
        let mut pieces: FxHashMap<usize, Piece> = FxHashMap::default();
        let mut definitions = Vec::new();
        for &local in &region.finished {
            let place = region.nodes.keys()[local];
            let mut operands = Vec::new();
            for &operand in network.operands(place) {
                operands.push(match pieces.get(&operand) {
                    _ if self.is_separate(place, operand) => self.component(operand, depth + 1)?,
                    Some(piece) => piece.clone(),
                    // It is not finished, so this edge closes a cycle.
                    None => self.call(&mut variables, operand).1,
                });
            }
            let mut piece = self.piece(place, operands)?;
            if place != entry && piece.term.is_closed() {
                self.note_closed(place, &piece.term, false);
            }
            let copied = references[local]
                .saturating_sub(1)
                .saturating_mul(piece.term.size());
            let long = piece.height % LONGEST_CHAIN == 0
                && matches!(network.shapes[place], Shape::Sum(_) | Shape::Internal);
            if variables.by_place.contains_key(&place)
                || (copied > COPIED && piece.term.size() > 2)
                || long
                || (place == entry && piece.calls > 1)
            {
                let (variable, call) = self.call(&mut variables, place);
                definitions.push((local, variable, std::mem::replace(&mut piece, call)));
            }
            pieces.insert(place, piece);
        }

        definitions.sort_by_key(|(local, ..)| *local);
        let below = definitions
            .iter()
            .map(|(.., body)| body.height)
            .max()
            .unwrap_or(0);
        let group = Group::from_iter(definitions.into_iter().map(|(_, x, body)| (x, body.term)));
        let start = &pieces[&entry];
        Ok(Piece {
            term: group.bind(&start.term),
            height: start.height + below,
            calls: 0,
        })
    }

    fn piece(&mut self, place: usize, operands: Vec<Piece>) -> Result<Piece> {
        let height = 1 + operands
            .iter()
            .map(|operand| operand.height)
            .max()
            .unwrap_or(0);
        let calls = operands
            .iter()
            .map(|operand| operand.calls)
            .fold(0, usize::saturating_add);
        let terms = Vec::from_iter(operands.into_iter().map(|operand| operand.term));
        self.eval()
            .spend(terms.iter().map(|term| term.free_variables().len()).sum())?;
        let term = match &self.network.shapes[place] {
            Shape::Stop => Term::stop(),
            Shape::Div => Term::div(),
            Shape::Success => Term::success(),
            Shape::Internal => internal(&terms),
            Shape::Sum(labels) => self.sum(labels, terms, self.under_parallel[place])?,
            Shape::Static(operator) => {
                let alphabets = self
                    .network
                    .operands(place)
                    .iter()
                    .map(|o| self.alphabets[o].clone());
                self.static_term(operator, &terms, &Vec::from_iter(alphabets))?
            }
        };
        self.check(place, term.size(), 0)?;
        Ok(Piece {
            term,
            height,
            calls,
        })
    }

    /// A process that can terminate may do so without waiting for those beside it. So under a
    /// parallel, which shares termination, `SKIP [] P` first decides.
    fn sum(&mut self, labels: &[Label], targets: Vec<Term>, under_parallel: bool) -> Result<Term> {
        let mut branches = Vec::new();
        for (&label, next) in labels.iter().zip(targets) {
            branches.push(
                if label == Label::TICK && under_parallel && labels.len() > 1 {
                    (
                        self.event(Label::STEP)?,
                        Term::prefix(self.event(label)?, next),
                    )
                } else {
                    (self.event(label)?, next)
                },
            );
        }
        Ok(Node::Sum(branches).into())
    }

    fn selected(&mut self, selection: &Selection, possible: &[Label]) -> Result<Vec<Label>> {
        if let Selection::Written(set) = selection
            && set.bound() <= KEPT_AS_WRITTEN as f64
        {
            return self.eval().labels(set);
        }
        self.filter(possible, |eval, label| eval.selects(selection, label))
    }

    fn filter(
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

    fn relation(&mut self, renaming: &Renaming, possible: &[Label]) -> Result<Vec<(Event, Event)>> {
        let olds = match self.eval().mentioned(renaming, KEPT_AS_WRITTEN)? {
            Some(written) => written,
            None => self.filter(possible, |_, _| Ok(true))?,
        };
        let mut pairs = Vec::new();
        for old in olds {
            // An event that cannot occur may be one that the new channel cannot carry.
            let images = match self.eval().images(renaming, old) {
                Err(_) if !has(possible, old) => continue,
                images => images?,
            };
            for new in images {
                pairs.push((self.event(old)?, self.event(new)?));
            }
        }
        Ok(pairs)
    }

    fn static_term(
        &mut self,
        operator: &Static,
        operands: &[Term],
        alphabets: &[Alphabet],
    ) -> Result<Term> {
        let (p, q) = (operands[0].clone(), operands[operands.len() - 1].clone());
        let possible = merged(alphabets);
        Ok(match operator {
            Static::Parallel(shared) => {
                let mut shared = self.selected(shared, &possible)?;
                shared.extend(has(&possible, Label::TICK).then_some(Label::TICK));
                Term::parallel(self.all_events(shared)?, p, q)
            }
            Static::Sequence if !has(&alphabets[0], Label::TICK) && q.is_closed() => p,
            Static::Sequence => {
                let (tick, done) = (self.event(Label::TICK)?, self.event(Label::DONE)?);
                let first = Term::rename([(tick, done.clone())], p);
                let both = Term::parallel([done.clone()], first, Term::prefix(done.clone(), q));
                Term::hide([done], both)
            }
            Static::Restrict(allowed) => {
                match self.filter(
                    &possible,
                    |eval, label| Ok(!eval.has_event(allowed, label)?),
                )? {
                    blocked if blocked.is_empty() => p,
                    blocked => Term::parallel(self.all_events(blocked)?, p, Term::stop()),
                }
            }
            Static::Hide(hidden) => match self.selected(hidden, &possible)? {
                hidden if hidden.is_empty() => p,
                hidden => Term::hide(self.all_events(hidden)?, p),
            },
            Static::Rename(renaming) => match self.relation(renaming, &possible)? {
                pairs if pairs.is_empty() => p,
                pairs => Term::rename(pairs, p),
            },
            Static::Succeeded => Term::parallel([], Term::success(), p),
        })
    }
}
