//! The target term. Terms are immutable and shared, so cloning and hashing take constant time.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::Name;
use crate::csp::deep;

/// A process of the asynchronous pi calculus with matching. Equality is syntactic.
#[derive(Clone)]
pub struct Term(Arc<SharedNode>);

struct SharedNode {
    node: Node,
    hash: u64,
    size: usize,
}

/// The outermost operator of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The success marker, Coq's `Tick`.
    Success,
    /// Coq's `product`. With no parts it is 0.
    Par(Vec<Term>),
    /// Coq's `restrict`.
    New(Vec<Name>, Term),
    /// An output of values on a channel.
    Out(Name, Vec<Name>),
    /// An input of parameters on a channel.
    In(Name, Vec<Name>, Term),
    /// A replicated input.
    Rep(Name, Vec<Name>, Term),
    /// Runs its body if the two names are the same.
    Match(Name, Name, Term),
}

impl Node {
    /// The direct subterms, from left to right.
    pub fn children(&self) -> &[Term] {
        match self {
            Node::Success | Node::Out(..) => &[],
            Node::Par(parts) => parts,
            Node::New(_, body)
            | Node::In(_, _, body)
            | Node::Rep(_, _, body)
            | Node::Match(_, _, body) => std::slice::from_ref(body),
        }
    }

    /// The names that this operator binds in its body.
    pub(crate) fn bound(&self) -> &[Name] {
        match self {
            Node::New(names, _) | Node::In(_, names, _) | Node::Rep(_, names, _) => names,
            _ => &[],
        }
    }

    /// The same operator with changed occurrences of names, binders and subterms.
    pub(crate) fn map(
        &self,
        used: impl Fn(&Name) -> Name,
        bound: impl Fn(&Name) -> Name,
        mut child: impl FnMut(&Term) -> Term,
    ) -> Term {
        let binders = self.bound().iter().map(bound).collect();
        let mut child = |term: &Term| deep(|| child(term));
        match self {
            Node::Success => Node::Success,
            Node::Par(parts) => Node::Par(parts.iter().map(child).collect()),
            Node::New(_, body) => Node::New(binders, child(body)),
            Node::Out(channel, values) => {
                Node::Out(used(channel), values.iter().map(&used).collect())
            }
            Node::In(channel, _, body) => Node::In(used(channel), binders, child(body)),
            Node::Rep(channel, _, body) => Node::Rep(used(channel), binders, child(body)),
            Node::Match(a, b, body) => Node::Match(used(a), used(b), child(body)),
        }
        .into()
    }

    /// The same operator over changed subterms.
    pub(crate) fn map_children(&self, child: impl FnMut(&Term) -> Term) -> Term {
        self.map(Name::clone, Name::clone, child)
    }
}

impl From<Node> for Term {
    fn from(node: Node) -> Self {
        let sizes = node.children().iter().map(Term::size);
        Self(Arc::new(SharedNode {
            hash: FxBuildHasher.hash_one(&node),
            size: sizes.fold(1, usize::saturating_add),
            node,
        }))
    }
}

impl Term {
    /// The outermost operator.
    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// The number of operators, with shared parts counted each time.
    pub fn size(&self) -> usize {
        self.0.size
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
        fmt::Display::fmt(self, f)
    }
}

impl Drop for SharedNode {
    fn drop(&mut self) {
        let node = std::mem::replace(&mut self.node, Node::Success);
        deep(|| drop(node));
    }
}
