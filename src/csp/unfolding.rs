//! Unfolds guarded recursion in a source term ahead of time.
//!
//! An unfolding disables no step and no step disables it, so this keeps weak bisimilarity. A
//! guarded definition cannot unfold again at once, so it keeps divergence too.

use rustc_hash::FxHashMap;

use crate::csp::{Node, Term, deep};

fn has_unguarded_rec(term: &Term) -> bool {
    deep(|| match term.node() {
        Node::Rec(..) => true,
        Node::Parallel(_, p, q) => has_unguarded_rec(p) || has_unguarded_rec(q),
        Node::Hide(_, p) | Node::Rename(_, p) => has_unguarded_rec(p),
        _ => false,
    })
}

/// Remembers each `rec` that it has met, and its body if that is guarded.
#[derive(Default)]
pub(crate) struct Unfolder(FxHashMap<Term, Option<Term>>);

impl Unfolder {
    pub(crate) fn settle(&mut self, term: &Term) -> Term {
        self.changed(term).unwrap_or_else(|| term.clone())
    }

    fn changed(&mut self, term: &Term) -> Option<Term> {
        deep(|| match term.node() {
            Node::Rec(start, group) => {
                let unfold = || group.unfold(start).filter(|body| !has_unguarded_rec(body));
                self.0.entry(term.clone()).or_insert_with(unfold).clone()
            }
            Node::Parallel(set, p, q) => match (self.changed(p), self.changed(q)) {
                (None, None) => None,
                (left, right) => {
                    let (p, q) = (
                        left.unwrap_or_else(|| p.clone()),
                        right.unwrap_or_else(|| q.clone()),
                    );
                    Some(Node::Parallel(set.clone(), p, q).into())
                }
            },
            Node::Hide(set, p) => Some(Node::Hide(set.clone(), self.changed(p)?).into()),
            Node::Rename(pairs, p) => Some(Node::Rename(pairs.clone(), self.changed(p)?).into()),
            _ => None,
        })
    }
}
