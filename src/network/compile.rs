//! Turns a core term into a network, and minimises its subsystems on the way.

use std::sync::{Arc, OnceLock};

use super::Alphabet;
use super::component::{Automaton, Subsystem, Walk};
use super::rules::{Network, Parties, Party};
use crate::csp::unfolding::Unfolder;
use crate::csp::{EventSet, Node, Relation, Term, deep};
use crate::cspm::Components;
use crate::lts::budget::{Budget, Limit, Meter};
use crate::lts::graph::{Graph, Label};
use crate::lts::minimise::{Divergence, minimise_within};
use crate::lts::search::search;
use crate::lts::system::Described;

/// An operator whose rules would have more members than this is walked instead.
const MOST_PORTS: usize = 1 << 21;
/// A subsystem can be far larger alone than among its partners. It is given up past this many
/// states, unless the model asks for its compression, and then past the second number.
const SMALL: usize = 30_000;
const REQUESTED: usize = 4_000_000;
/// The limit in the place of `SMALL` if a component is walked, which is slow and often endless.
const WALKED: usize = 400;
/// Each subsystem inside it that was given up makes a subsystem's limit this many times smaller.
const DISCOURAGEMENT: usize = 8;
/// About how many edges the rounds of one minimisation may read for each state that is allowed.
const READINGS: usize = 1000;

/// How much of the term's own behaviour a network keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    /// One component, which walks whole terms by the plain rules.
    Plain,
    /// Every state and step.
    Exact,
    /// Guarded recursion unfolds at once.
    Unfolded,
    /// Subsystems are minimised too, which keeps every assertion but not success. The whole is left
    /// to the search, which can stop early.
    MinimalParts,
    /// So is the whole, if it is small. That makes a specification's normal form smaller.
    Minimal,
}

/// The operators that never change, in postfix order.
pub(super) enum Postfix {
    Leaf(usize),
    Operator(Term),
}

/// A term as a network.
pub(crate) struct Compiled {
    pub(crate) network: Network,
    pub(super) source: Term,
    pub(super) alphabet: Alphabet,
    pub(super) unfolds: bool,
    /// The first term of each leaf.
    pub(super) leaves: Vec<Term>,
    /// What the model calls each leaf, or the nearest part around it that has a name.
    pub(crate) names: Vec<Option<String>>,
    pub(super) pieces: Vec<Postfix>,
}

/// The components from `first` to the latest, and how they move.
struct Assembly {
    first: usize,
    parties: Parties,
    /// How many subsystems inside each other were given up.
    failures: u32,
}

struct Compiler<'a> {
    alphabet: &'a Alphabet,
    method: Method,
    hints: &'a Components,
    budget: Budget<'a>,
    /// For all the minimisation that the model does not ask for.
    spare: Budget<'a>,
    meter: Meter,
    unfolder: Unfolder,
    components: Vec<Arc<Automaton>>,
    leaves: Vec<Term>,
    names: Vec<Option<String>>,
    pieces: Vec<Postfix>,
}

fn is_operator(term: &Term) -> bool {
    matches!(
        term.node(),
        Node::Parallel(..) | Node::Hide(..) | Node::Rename(..)
    )
}

/// A sequential term has no more states than subterms.
fn is_sequential(term: &Term) -> bool {
    !is_operator(term) && deep(|| term.node().children().into_iter().all(is_sequential))
}

fn labels(graph: &Graph) -> Vec<Label> {
    let edges = graph.states().flat_map(|state| graph.edges(state));
    edges.map(|edge| edge.label).collect()
}

fn ports(parties: &[Party]) -> usize {
    parties.iter().map(Party::len).sum()
}

/// The longer list stays where it is, so that each party is moved only a few times.
fn add(parties: &mut Parties, label: Label, mut more: Vec<Party>) {
    let known = parties.entry(label).or_default();
    if known.len() < more.len() {
        std::mem::swap(known, &mut more);
    }
    known.append(&mut more);
}

/// Where a subterm stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    name: Option<&'a str>,
    /// Whether it has no partner.
    is_whole: bool,
}

impl<'a> Compiler<'a> {
    fn assemble(&mut self, written: &Term, place: Place<'a>) -> Result<Assembly, Limit> {
        self.meter.check()?;
        let name = self.hints.get(written).map(|component| &*component.name);
        let place = Place {
            name: name.or(place.name),
            ..place
        };
        let term = match is_operator(written) {
            true => written.clone(),
            false => self.settled(written),
        };
        let before = (self.components.len(), self.leaves.len(), self.pieces.len());
        let assembly = match self.operator(&term, place)? {
            Some(assembly) => {
                self.pieces.push(Postfix::Operator(term.clone()));
                assembly
            }
            None => {
                self.components.truncate(before.0);
                self.leaves.truncate(before.1);
                self.names.truncate(before.1);
                self.pieces.truncate(before.2);
                self.leaf(&term, place)?
            }
        };
        let is_requested = self.hints.is_compressed(written);
        let is_promising = matches!(term.node(), Node::Hide(..)) || !is_operator(&term);
        let is_wanted = match self.method {
            Method::Plain | Method::Exact | Method::Unfolded => false,
            Method::MinimalParts if place.is_whole => false,
            Method::MinimalParts | Method::Minimal => is_requested || is_promising,
        };
        Ok(match is_wanted {
            true => self.minimised(assembly, is_requested),
            false => assembly,
        })
    }

    fn unfolds(&self) -> bool {
        !matches!(self.method, Method::Plain | Method::Exact)
    }

    fn settled(&mut self, term: &Term) -> Term {
        match self.unfolds() {
            true => self.unfolder.settle(term),
            false => term.clone(),
        }
    }

    /// None if `term` has to be a leaf.
    fn operator(&mut self, term: &Term, place: Place<'a>) -> Result<Option<Assembly>, Limit> {
        let beside = Place {
            is_whole: false,
            ..place
        };
        deep(|| {
            Ok(match term.node() {
                _ if self.method == Method::Plain => None,
                Node::Parallel(shared, p, q) => {
                    let sides = [self.assemble(p, beside)?, self.assemble(q, beside)?];
                    self.parallel(shared, sides)
                }
                Node::Hide(hidden, p) => {
                    let mut operand = self.assemble(p, place)?;
                    for event in hidden.iter() {
                        if let Some(parties) =
                            operand.parties.remove(&self.alphabet.of_event(event))
                        {
                            add(&mut operand.parties, Label::TAU, parties);
                        }
                    }
                    Some(operand)
                }
                Node::Rename(relation, p) => {
                    let operand = self.assemble(p, place)?;
                    self.renamed(relation, operand)
                }
                _ => None,
            })
        })
    }

    fn parallel(
        &self,
        shared: &EventSet,
        [mut left, mut right]: [Assembly; 2],
    ) -> Option<Assembly> {
        let (mut joint, mut room) = (Vec::new(), MOST_PORTS);
        for label in shared.iter().map(|event| self.alphabet.of_event(event)) {
            if let (Some(ours), Some(theirs)) =
                (left.parties.remove(&label), right.parties.remove(&label))
            {
                room =
                    room.checked_sub(ports(&ours) * theirs.len() + ports(&theirs) * ours.len())?;
                let with_each = |one: &Party| {
                    Vec::from_iter(
                        theirs
                            .iter()
                            .map(|other| one.iter().chain(other).copied().collect()),
                    )
                };
                joint.push((label, ours.iter().flat_map(with_each).collect()));
            }
        }
        if left.parties.len() < right.parties.len() {
            std::mem::swap(&mut left.parties, &mut right.parties);
        }
        for (label, parties) in right.parties.into_iter().chain(joint) {
            add(&mut left.parties, label, parties);
        }
        left.failures = left.failures.max(right.failures);
        Some(left)
    }

    fn renamed(&self, relation: &Relation, mut operand: Assembly) -> Option<Assembly> {
        let (mut moved, mut room) = (Vec::new(), MOST_PORTS);
        for (old, _) in relation.pairs() {
            if let Some(parties) = operand.parties.remove(&self.alphabet.of_event(old)) {
                let images = relation.images(old);
                room = room.checked_sub(ports(&parties) * (images.len() - 1))?;
                moved.extend(
                    images
                        .iter()
                        .map(|new| (self.alphabet.of_event(new), parties.clone())),
                );
            }
        }
        for (label, parties) in moved {
            add(&mut operand.parties, label, parties);
        }
        Some(operand)
    }

    fn leaf(&mut self, term: &Term, place: Place) -> Result<Assembly, Limit> {
        let (start, leaf) = (self.settled(term), self.leaves.len());
        let walk = Walk::new(start.clone(), self.alphabet, self.unfolds());
        self.leaves.push(start.clone());
        self.names.push(place.name.map(str::to_owned));
        self.pieces.push(Postfix::Leaf(leaf));
        if self.method != Method::Plain && is_sequential(term) {
            let (graph, terms) = walk.finish(&mut self.unfolder, &self.meter)?;
            return Ok(self.alone(labels(&graph), Automaton::Table { leaf, graph, terms }));
        }
        let events = term.events();
        let labels = events.iter().map(|event| self.alphabet.of_event(event));
        Ok(self.alone(
            labels.chain([Label::TAU]).collect(),
            Automaton::Walked { leaf, walk },
        ))
    }

    fn alone(&mut self, labels: Vec<Label>, component: Automaton) -> Assembly {
        let first = self.components.len();
        self.components.push(Arc::new(component));
        let mut parties = Parties::default();
        for label in labels {
            (parties.entry(label)).or_insert_with(|| vec![Party::from_slice(&[(first, label)])]);
        }
        Assembly {
            first,
            parties,
            failures: 0,
        }
    }

    /// One component in the place of the assembly's, unless that costs too much or gains nothing.
    fn minimised(&mut self, mut assembly: Assembly, is_requested: bool) -> Assembly {
        let is_walked = (self.components[assembly.first..].iter()).any(|c| c.graph().is_none());
        let (most, budget) = match is_requested {
            true => (REQUESTED, self.budget.share(0.5)),
            false if is_walked => (WALKED, self.spare),
            false => (SMALL, self.spare),
        };
        let budget = Budget {
            max_states: (most / DISCOURAGEMENT.saturating_pow(assembly.failures))
                .min(budget.max_states),
            max_state_size: most.min(budget.max_state_size),
            ..budget
        };
        let (meter, components) = (budget.meter(), &self.components[assembly.first..]);
        if budget.max_states < components.len() || meter.check().is_err() {
            return assembly;
        }
        let network = Network::new(components, assembly.first, &assembly.parties);
        let space = Described(&network, |_: &[u64]| ());
        let (graph, states) = search(&space, space.roots(), "a subsystem", budget);
        let rounds = most * READINGS / (graph.len + graph.edge_count());
        let partition = (graph.stopped.is_none())
            .then(|| minimise_within(&graph, Divergence::Preserved, rounds, &meter).ok());
        let Some(partition) = partition.flatten() else {
            assembly.failures += 1;
            return assembly;
        };
        let states_before = match components {
            [only] => only.graph().map(|graph| graph.len),
            _ => None,
        };
        if states_before == Some(partition.quotient.len) {
            return assembly;
        }
        let (class_of, quotient, knots) = (partition.class_of, partition.quotient, OnceLock::new());
        let of = Box::new(Subsystem {
            network,
            graph,
            states,
            class_of,
            knots,
        });
        self.components.truncate(assembly.first);
        self.alone(labels(&quotient), Automaton::Minimal { quotient, of })
    }
}

impl Compiled {
    /// `alphabet` has every event of `source`, which is closed.
    pub(crate) fn new(
        source: &Term,
        hints: &Components,
        alphabet: &Alphabet,
        method: Method,
        budget: Budget,
    ) -> Result<Self, Limit> {
        let mut compiler = Compiler {
            alphabet,
            method,
            hints,
            budget,
            spare: budget.share(0.3),
            meter: budget.meter(),
            unfolder: Unfolder::default(),
            components: Vec::new(),
            leaves: Vec::new(),
            names: Vec::new(),
            pieces: Vec::new(),
        };
        let whole = compiler.assemble(
            source,
            Place {
                name: None,
                is_whole: true,
            },
        )?;
        Ok(Compiled {
            network: Network::new(&compiler.components, 0, &whole.parties),
            source: source.clone(),
            alphabet: alphabet.clone(),
            unfolds: compiler.unfolds(),
            leaves: compiler.leaves,
            names: compiler.names,
            pieces: compiler.pieces,
        })
    }

    /// The whole term whose leaves are `leaves`.
    fn over(&self, leaves: &[Term]) -> Term {
        let mut stack: Vec<Term> = Vec::new();
        for piece in &self.pieces {
            let term = match piece {
                Postfix::Leaf(leaf) => leaves[*leaf].clone(),
                Postfix::Operator(term) => {
                    let first = stack.len() - term.node().children().len();
                    term.node().over(stack.drain(first..))
                }
            };
            stack.push(term);
        }
        stack.swap_remove(0)
    }

    /// The term of a state. Nothing may be minimised.
    pub(crate) fn term(&self, state: &[u64]) -> Term {
        let slots = self.network.slots.iter();
        let leaves = slots.filter_map(|slot| slot.component.leaf(slot.field.get(state)));
        self.over(&Vec::from_iter(leaves.map(|(_, term)| term)))
    }
}
