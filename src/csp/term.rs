//! The core term. Terms are immutable and shared, so cloning and hashing take constant time.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Event, EventSet, Relation, Variable, deep};

/// A core CSP process. Equality is structural.
#[derive(Clone)]
pub struct Term(Arc<Annotated>);

struct Annotated {
    node: Node,
    hash: u64,
    free: Vec<Variable>,
    size: usize,
    /// Kept, since a recursion through a parallel soon shares more operators than can be visited.
    has_success: bool,
}

/// The outermost operator of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// Does nothing.
    Stop,
    /// Takes internal steps for ever.
    Div,
    /// The success marker.
    Success,
    /// A call of a definition of an enclosing `Rec`.
    Var(Variable),
    /// A choice among prefixes.
    Sum(Vec<(Event, Term)>),
    /// An internal choice.
    Internal(Term, Term),
    /// Two processes that agree on the given events.
    Parallel(EventSet, Term, Term),
    /// Turns the given events into internal steps.
    Hide(EventSet, Term),
    /// Offers each event under its images.
    Rename(Relation, Term),
    /// Simultaneous recursion, started at one of the group's variables.
    Rec(Variable, Group),
}

/// The definitions of a `Rec`, in order, with distinct variables.
#[derive(Clone, Debug)]
pub struct Group(Arc<Bodies>);

#[derive(Debug)]
struct Bodies {
    bodies: IndexMap<Variable, Term, FxBuildHasher>,
    hash: u64,
    free: Vec<Variable>,
    size: usize,
}

fn free_in<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Variable> {
    let all = terms.into_iter().flat_map(Term::free_variables);
    let mut free: Vec<Variable> = all.cloned().collect();
    free.sort();
    free.dedup();
    free
}

fn size_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> usize {
    let sizes = terms.into_iter().map(Term::size);
    sizes.fold(0, usize::saturating_add)
}

impl Group {
    /// The definitions, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Variable, &Term)> + Clone {
        self.0.bodies.iter()
    }

    /// The body of `variable`, if the group defines it.
    pub fn get(&self, variable: &Variable) -> Option<&Term> {
        self.0.bodies.get(variable)
    }
}

/// Keeps the first definition of each variable.
impl FromIterator<(Variable, Term)> for Group {
    fn from_iter<I: IntoIterator<Item = (Variable, Term)>>(definitions: I) -> Self {
        let mut bodies: IndexMap<Variable, Term, FxBuildHasher> = IndexMap::default();
        for (variable, body) in definitions {
            bodies.entry(variable).or_insert(body);
        }
        let mut free = free_in(bodies.values());
        free.retain(|variable| !bodies.contains_key(variable));
        Self(Arc::new(Bodies {
            hash: FxBuildHasher.hash_one(bodies.as_slice()),
            size: size_of(bodies.values()),
            free,
            bodies,
        }))
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && self.iter().eq(other.iter()))
    }
}

impl Eq for Group {}

impl Hash for Group {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Node {
    /// The direct subterms, from left to right.
    pub fn children(&self) -> Vec<&Term> {
        match self {
            Node::Stop | Node::Div | Node::Success | Node::Var(_) => Vec::new(),
            Node::Sum(branches) => branches.iter().map(|(_, next)| next).collect(),
            Node::Internal(p, q) | Node::Parallel(_, p, q) => vec![p, q],
            Node::Hide(_, p) | Node::Rename(_, p) => vec![p],
            Node::Rec(_, group) => group.iter().map(|(_, body)| body).collect(),
        }
    }

    /// The same operator over `operands`, from left to right.
    pub(crate) fn over(&self, operands: impl IntoIterator<Item = Term>) -> Term {
        let mut operands = operands.into_iter();
        self.map(|old| operands.next().unwrap_or_else(|| old.clone()))
            .into()
    }

    /// The same operator over changed subterms.
    pub(crate) fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Node {
        match self {
            Node::Stop | Node::Div | Node::Success | Node::Var(_) => self.clone(),
            Node::Sum(branches) => Node::Sum(
                branches
                    .iter()
                    .map(|(a, p)| (a.clone(), change(p)))
                    .collect(),
            ),
            Node::Internal(p, q) => Node::Internal(change(p), change(q)),
            Node::Parallel(set, p, q) => Node::Parallel(set.clone(), change(p), change(q)),
            Node::Hide(set, p) => Node::Hide(set.clone(), change(p)),
            Node::Rename(relation, p) => Node::Rename(relation.clone(), change(p)),
            Node::Rec(start, group) => Node::Rec(
                start.clone(),
                group.iter().map(|(x, p)| (x.clone(), change(p))).collect(),
            ),
        }
    }
}

impl From<Node> for Term {
    fn from(node: Node) -> Self {
        let (free, below) = match &node {
            Node::Var(variable) => (vec![variable.clone()], 0),
            Node::Rec(start, group) => {
                let mut free = group.0.free.clone();
                if group.get(start).is_none()
                    && let Err(place) = free.binary_search(start)
                {
                    free.insert(place, start.clone());
                }
                (free, group.0.size)
            }
            other => {
                let children = other.children();
                (free_in(children.iter().copied()), size_of(children))
            }
        };
        let listed = match &node {
            Node::Parallel(set, ..) | Node::Hide(set, _) => set.len(),
            Node::Rename(relation, _) => relation.pairs().len(),
            _ => 0,
        };
        let has_success = match &node {
            Node::Success => true,
            Node::Parallel(_, p, q) => p.has_success() || q.has_success(),
            Node::Hide(_, p) | Node::Rename(_, p) => p.has_success(),
            _ => false,
        };
        Self(Arc::new(Annotated {
            has_success,
            hash: FxBuildHasher.hash_one(&node),
            size: below.saturating_add(1 + listed),
            free,
            node,
        }))
    }
}

impl Term {
    /// `STOP`.
    pub fn stop() -> Self {
        Node::Stop.into()
    }

    /// `DIV`.
    pub fn div() -> Self {
        Node::Div.into()
    }

    /// `SUCCESS`.
    pub fn success() -> Self {
        Node::Success.into()
    }

    /// A process variable.
    pub fn var(variable: impl Into<Variable>) -> Self {
        Node::Var(variable.into()).into()
    }

    /// `event -> next`, a sum of one branch.
    pub fn prefix(event: impl Into<Event>, next: Term) -> Self {
        Self::sum([(event.into(), next)])
    }

    /// A choice among prefixes. Equal branches are all kept.
    pub fn sum(branches: impl IntoIterator<Item = (Event, Term)>) -> Self {
        Node::Sum(branches.into_iter().collect()).into()
    }

    /// `p |~| q`.
    pub fn internal(p: Term, q: Term) -> Self {
        Node::Internal(p, q).into()
    }

    /// `p [| shared |] q`.
    pub fn parallel(shared: impl IntoIterator<Item = Event>, p: Term, q: Term) -> Self {
        Node::Parallel(shared.into_iter().collect(), p, q).into()
    }

    /// `p \ hidden`.
    pub fn hide(hidden: impl IntoIterator<Item = Event>, p: Term) -> Self {
        Node::Hide(hidden.into_iter().collect(), p).into()
    }

    /// `p [[ old <- new, ... ]]`.
    pub fn rename(pairs: impl IntoIterator<Item = (Event, Event)>, p: Term) -> Self {
        Node::Rename(pairs.into_iter().collect(), p).into()
    }

    /// `rec start { definitions }`.
    pub fn rec(
        start: impl Into<Variable>,
        definitions: impl IntoIterator<Item = (Variable, Term)>,
    ) -> Self {
        Node::Rec(start.into(), definitions.into_iter().collect()).into()
    }

    /// The outermost operator.
    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// The free variables, sorted by name.
    pub fn free_variables(&self) -> &[Variable] {
        &self.0.free
    }

    /// Whether no variable is free, in constant time.
    pub fn is_closed(&self) -> bool {
        self.0.free.is_empty()
    }

    /// Operators, plus the members of their sets and relations, shared parts counting each time.
    pub fn size(&self) -> usize {
        self.0.size
    }

    /// Whether `SUCCESS` stands under nothing but parallel, hiding and renaming.
    pub fn has_success(&self) -> bool {
        self.0.has_success
    }

    /// The events written in the term, hidden or not, in the order of Coq's `events false`.
    pub fn events(&self) -> EventSet {
        let mut found = IndexSet::default();
        self.collect_events(&mut found);
        found.into_iter().cloned().collect()
    }

    fn collect_events<'a>(&'a self, found: &mut IndexSet<&'a Event, FxBuildHasher>) {
        match self.node() {
            Node::Sum(branches) => {
                for (event, next) in branches {
                    found.insert(event);
                    deep(|| next.collect_events(found));
                }
                return;
            }
            Node::Parallel(set, ..) | Node::Hide(set, _) => found.extend(set.iter()),
            Node::Rename(relation, _) => {
                found.extend(relation.pairs().iter().flat_map(|(old, new)| [old, new]));
            }
            _ => {}
        }
        for child in self.node().children() {
            deep(|| child.collect_events(found));
        }
    }

    /// Applies `sigma` to every event written in the term, as Coq's `rename_source` does.
    /// Where `sigma` merges events, sets and relations lose the duplicates.
    pub fn rename_events(&self, sigma: &impl Fn(&Event) -> Event) -> Term {
        match self.node().map(|child| deep(|| child.rename_events(sigma))) {
            Node::Sum(branches) => Term::sum(branches.into_iter().map(|(a, p)| (sigma(&a), p))),
            Node::Parallel(set, p, q) => Term::parallel(set.iter().map(sigma), p, q),
            Node::Hide(set, p) => Term::hide(set.iter().map(sigma), p),
            Node::Rename(relation, p) => {
                let pairs = relation.pairs().iter();
                Term::rename(pairs.map(|(old, new)| (sigma(old), sigma(new))), p)
            }
            other => other.into(),
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash && deep(|| self.node() == other.node()))
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| self.node().fmt(f))
    }
}

impl Drop for Annotated {
    fn drop(&mut self) {
        let node = std::mem::replace(&mut self.node, Node::Stop);
        deep(|| drop(node));
    }
}
