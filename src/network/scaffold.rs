//! A whole term whose leaves are replaced one at a time, each in as many steps as it is deep.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Compiled;
use super::compile::Postfix;
use crate::csp::Term;

/// Tells equal subterms apart, as long as they are alive.
pub(super) fn address(term: &Term) -> usize {
    std::ptr::from_ref(term.node()).addr()
}

/// An equal term with an address of its own.
fn apart(term: &Term) -> Term {
    term.node().clone().into()
}

struct Subterm {
    term: Term,
    parent: Option<usize>,
    operands: SmallVec<[usize; 2]>,
}

/// Operands come before their operator.
pub(super) struct Scaffold {
    parts: Vec<Subterm>,
    leaves: Vec<usize>,
}

impl Scaffold {
    pub(super) fn new(compiled: &Compiled) -> Self {
        let (mut parts, mut leaves, mut open) = (Vec::<Subterm>::new(), Vec::new(), Vec::new());
        for (own, piece) in compiled.pieces.iter().enumerate() {
            let (term, operands) = match piece {
                Postfix::Leaf(leaf) => {
                    leaves.push(own);
                    (apart(&compiled.leaves[*leaf]), SmallVec::new())
                }
                Postfix::Operator(term) => {
                    let first = open.len() - term.node().children().len();
                    let operands: SmallVec<[usize; 2]> = open.drain(first..).collect();
                    operands
                        .iter()
                        .for_each(|&operand| parts[operand].parent = Some(own));
                    (
                        term.node()
                            .over(operands.iter().map(|&n| parts[n].term.clone())),
                        operands,
                    )
                }
            };
            parts.push(Subterm {
                term,
                parent: None,
                operands,
            });
            open.push(own);
        }
        Scaffold { parts, leaves }
    }

    pub(super) fn whole(&self) -> &Term {
        &self.parts[self.parts.len() - 1].term
    }

    pub(super) fn leaves(&self) -> Vec<Term> {
        (self.leaves.iter().map(|&own| self.parts[own].term.clone())).collect()
    }

    /// Gives the addresses of the largest subterms that have no changed leaf in them.
    pub(super) fn replace(&mut self, changes: &[(usize, Term)]) -> FxHashSet<usize> {
        let mut touched: Vec<usize> = Vec::new();
        for (leaf, term) in changes {
            let own = self.leaves[*leaf];
            self.parts[own].term = apart(term);
            touched.extend(std::iter::successors(Some(own), |&n| self.parts[n].parent));
        }
        touched.sort_unstable();
        touched.dedup();
        let mut still = FxHashSet::default();
        for &own in &touched {
            let Subterm { term, operands, .. } = &self.parts[own];
            let idle = operands
                .iter()
                .filter(|n| touched.binary_search(n).is_err());
            still.extend(idle.map(|&n| address(&self.parts[n].term)));
            if !operands.is_empty() {
                self.parts[own].term = term
                    .node()
                    .over(operands.iter().map(|&n| self.parts[n].term.clone()));
            }
        }
        still
    }
}
