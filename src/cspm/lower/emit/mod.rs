//! Writes the outline as a core term.

mod control;
mod operator;

use rustc_hash::{FxHashMap, FxHashSet};

use super::LoweringPass;
use super::alphabet::Alphabets;
use super::graph::reach;
use super::naming::Closed;
use super::shape::{CoreOperator, Outline, Static};
use crate::csp::{Event, Group, Node, Term, Variable};
use crate::cspm::eval::{Evaluator, with_room};
use crate::cspm::fault::{Fault, Result};
use crate::limit::Limit;
use crate::lts::graph::Label;

/// A shared part is copied if that adds no more than this to the term. Otherwise it becomes a
/// definition, which costs an internal step at each call.
const COPIED: usize = 24;

/// A longer chain is cut into definitions.
const LONGEST_CHAIN: usize = 10_000;

/// A term, and what decides whether it can stand inline.
#[derive(Clone)]
struct Fragment {
    term: Term,
    height: usize,
    /// How many calls of the component's own definitions it holds.
    calls: usize,
}

struct Emitter<'a, 'p> {
    lowering: &'a mut LoweringPass<'p>,
    outline: &'a Outline,
    alphabets: &'a Alphabets,
    /// Whether a controller has to see the internal steps of what is being written.
    is_watched: bool,
    components: FxHashMap<(usize, bool), Fragment>,
    /// The events that also occur under a second name, between an operand and its controller.
    copies: FxHashSet<Label>,
    events: FxHashMap<Label, Event>,
    event_names: FxHashSet<Event>,
    closed: Vec<Closed>,
}

pub(super) fn emit(
    lowering: &mut LoweringPass,
    outline: &Outline,
    alphabets: &Alphabets,
) -> Result<(Term, Vec<Closed>)> {
    let mut emitter = Emitter {
        lowering,
        outline,
        alphabets,
        is_watched: false,
        components: Default::default(),
        copies: Default::default(),
        events: Default::default(),
        event_names: Default::default(),
        closed: Vec::new(),
    };
    let term = emitter.component(0, 0)?.term;
    let term = match emitter.events.remove(&Label::TAU) {
        Some(step) => Term::hide([step], term),
        None => term,
    };
    if let Some(whole) = emitter.closed.last_mut() {
        whole.term = term.clone();
    }
    Ok((term, emitter.closed))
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
        &mut self.lowering.semantics.definitions
    }

    fn event(&mut self, label: Label) -> Result<Event> {
        if let Some(known) = self.events.get(&label) {
            return Ok(known.clone());
        }
        let name = self.eval().spell(label);
        self.eval().spend(name.len() / 8)?;
        let event = Event::from(name);
        self.claim(&event)?;
        Ok(self.events.entry(label).or_insert(event).clone())
    }

    fn claim(&mut self, event: &Event) -> Result<()> {
        if self.event_names.insert(event.clone()) {
            return Ok(());
        }
        let help = "lowering uses `_done`, `_step`, `_ended`, `_in` and `_link0`, `_link1`, ...";
        Err(Fault::invalid(format!("two events are named `{event}`")).help(help))
    }

    fn all_events(&mut self, labels: Vec<Label>) -> Result<Vec<Event>> {
        self.eval().spend(labels.len())?;
        labels.into_iter().map(|label| self.event(label)).collect()
    }

    /// The call of the definition at `place`, named after the model's own call if it has one.
    fn call(&self, variables: &mut Variables, place: usize) -> (Variable, Fragment) {
        let variable = variables.by_place.entry(place).or_insert_with(|| {
            let point = self.outline.own_point(place);
            let call = point.and_then(|point| self.lowering.names.get(&point));
            let name = call.and_then(|call| self.lowering.semantics.definitions.call_name(*call));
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
            Fragment {
                term: Term::var(variable.clone()),
                height: 1,
                calls: 1,
            },
        )
    }

    /// An operand of a static operator is a component of its own, unless it leads back there.
    fn is_separate(&self, place: usize, operand: usize) -> bool {
        let outline = self.outline;
        matches!(outline.shapes[place], CoreOperator::Static(_))
            && outline.cycles[operand] != outline.cycles[place]
    }

    fn check(&self, place: usize, size: usize, height: usize) -> Result<()> {
        let eval = &self.lowering.semantics.definitions;
        let (most, deepest) = (eval.limits.max_term_size, eval.limits.max_depth);
        let fault = if size > most {
            let statement =
                format!("the core term has more than {most} operators and listed events");
            Fault::beyond(Limit::TermSize, statement)
        } else if height > deepest {
            let statement = format!("the core term is nested more than {deepest} deep");
            Fault::beyond(Limit::Depth, statement)
        } else {
            return Ok(());
        };
        Err(fault.at(eval.span(self.outline.point(place))))
    }

    /// The closed term for the component that is entered at `entry`, under `depth` others.
    fn component(&mut self, entry: usize, depth: usize) -> Result<Fragment> {
        if let Some(known) = self.components.get(&(entry, self.is_watched)) {
            return Ok(known.clone());
        }
        self.check(entry, 0, depth)?;
        let piece = with_room(|| self.write_component(entry, depth));
        let piece = piece.map_err(|fault| {
            fault.at(self
                .lowering
                .semantics
                .definitions
                .span(self.outline.point(entry)))
        })?;
        self.check(entry, piece.term.size(), piece.height)?;
        self.note_closed(entry, &piece.term, true);
        Ok(self
            .components
            .entry((entry, self.is_watched))
            .or_insert(piece)
            .clone())
    }

    /// The component `operand`, as the operator at `place` needs it.
    fn operand(&mut self, place: usize, operand: usize, depth: usize) -> Result<Fragment> {
        let outer = self.is_watched;
        self.is_watched |= matches!(
            self.outline.shapes[place],
            CoreOperator::Static(Static::Controlled)
        ) && self.outline.operands(place)[0] == operand;
        let piece = self.component(operand, depth);
        self.is_watched = outer;
        piece
    }

    fn note_closed(&mut self, place: usize, term: &Term, is_operand: bool) {
        self.closed
            .extend(self.outline.own_point(place).map(|point| Closed {
                point,
                term: term.clone(),
                is_operand,
            }));
    }

    fn write_component(&mut self, entry: usize, depth: usize) -> Result<Fragment> {
        let outline = self.outline;
        let region = reach(entry, |place| {
            self.eval().spend(10 + outline.operands(place).len())?;
            let operands = outline.operands(place).iter().copied();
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
        let mut pieces: FxHashMap<usize, Fragment> = FxHashMap::default();
        let mut definitions = Vec::new();
        for &local in &region.finished {
            let place = region.nodes.keys()[local];
            let mut operands = Vec::new();
            for &operand in outline.operands(place) {
                operands.push(match pieces.get(&operand) {
                    _ if self.is_separate(place, operand) => {
                        self.operand(place, operand, depth + 1)?
                    }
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
                && matches!(
                    outline.shapes[place],
                    CoreOperator::Sum(_) | CoreOperator::Internal
                );
            if variables.by_place.contains_key(&place)
                || (copied > COPIED && piece.term.size() > 2)
                || long
                || (place == entry && piece.calls > 1)
            {
                // Unguarded recursion unfolds for ever, unless a controller can stop that too.
                if self.is_watched
                    && matches!(outline.shapes[place], CoreOperator::Static(_))
                    && variables.by_place.contains_key(&place)
                {
                    piece.term = Term::prefix(self.event(Label::TAU)?, piece.term);
                }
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
        Ok(Fragment {
            term: group.bind(&start.term),
            height: start.height + below,
            calls: 0,
        })
    }

    fn piece(&mut self, place: usize, operands: Vec<Fragment>) -> Result<Fragment> {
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
        let outline = self.outline;
        let term = match &outline.shapes[place] {
            CoreOperator::Stop => Term::stop(),
            CoreOperator::Div if self.is_watched => {
                let again = Term::prefix(self.event(Label::TAU)?, Term::var("DIV"));
                Term::rec("DIV", [("DIV".into(), again)])
            }
            CoreOperator::Div => Term::div(),
            CoreOperator::Success => Term::success(),
            CoreOperator::Internal if self.is_watched => {
                let step = self.event(Label::TAU)?;
                Term::sum(terms.into_iter().map(|next| (step.clone(), next)))
            }
            CoreOperator::Internal => internal(&terms),
            CoreOperator::Sum(labels) => self.sum(labels, terms)?,
            CoreOperator::Static(operator) => self.static_term(place, operator, &terms)?,
            CoreOperator::Controller(state) => self.controller(state, terms)?,
        };
        self.check(place, term.size(), 0)?;
        Ok(Fragment {
            term,
            height,
            calls,
        })
    }

    fn sum(&mut self, labels: &[Label], targets: Vec<Term>) -> Result<Term> {
        let events = self.all_events(labels.to_vec())?;
        Ok(Node::Sum(events.into_iter().zip(targets).collect()).into())
    }
}
