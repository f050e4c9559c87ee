//! What a model calls the parts of a core term, and where it defines them.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Sources;
use super::lower::Part;
use crate::csp::{Node, Term};

/// A place in a file. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Position {
    /// The path by which the file was opened.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A closed subterm that has a name in the model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Component {
    /// The call, such as `PHIL(2)`. Long arguments are cut short and local definitions are not
    /// qualified, so two components can have one name.
    pub name: String,
    /// Where that name is defined.
    pub position: Position,
    /// The subterm.
    pub term: Term,
    /// Whether it is the whole process or an operand of a parallel, a hiding or a renaming.
    /// Otherwise it is a later state of a sequential process.
    pub is_operand: bool,
}

/// A side table for one core term.
#[derive(Clone, Debug, Default)]
pub struct Components {
    all: Vec<Component>,
    by_address: FxHashMap<usize, usize>,
    by_term: FxHashMap<Term, usize>,
    compressed: FxHashSet<Term>,
}

/// Tells equal subterms apart, as long as they are alive.
fn address(term: &Term) -> usize {
    std::ptr::from_ref(term.node()).addr()
}

/// Each shared subterm once, after its own subterms.
fn subterms(whole: &Term) -> Vec<&Term> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(whole, false)];
    while let Some((term, is_finished)) = pending.pop() {
        if is_finished {
            found.push(term);
        } else if seen.insert(address(term)) {
            pending.push((term, true));
            let children = term.node().children().into_iter();
            pending.extend(children.rev().map(|child| (child, false)));
        }
    }
    found
}

impl Components {
    /// Keeps those of `parts` that occur in `whole`. Of two names for one part, the later counts.
    pub(super) fn new(whole: &Term, parts: Vec<Part>, sources: &Sources) -> Self {
        let mut table = Self::default();
        let compressed = parts.iter().filter(|part| part.is_compressed);
        table.compressed = compressed.map(|part| part.term.clone()).collect();
        let mut named = FxHashMap::default();
        for part in &parts {
            if let Some(name) = &part.name {
                named.insert(address(&part.term), (name, part.is_operand));
            }
        }
        let mut positions = FxHashMap::default();
        for term in subterms(whole) {
            let Some(&((name, span), is_operand)) = named.get(&address(term)) else {
                continue;
            };
            if matches!(term.node(), Node::Stop | Node::Div | Node::Success) {
                continue;
            }
            table.by_address.insert(address(term), table.all.len());
            table.by_term.entry(term.clone()).or_insert(table.all.len());
            let position = positions.entry(span);
            table.all.push(Component {
                name: name.clone(),
                position: position.or_insert_with(|| sources.position(*span)).clone(),
                term: term.clone(),
                is_operand,
            });
        }
        table
    }

    /// Every component, after the components inside it. `STOP`, `DIV` and `SUCCESS` are none.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Component> {
        self.all.iter()
    }

    /// The component that `subterm` is, or else the first that is equal to it.
    pub fn get(&self, subterm: &Term) -> Option<&Component> {
        let same = self.by_address.get(&address(subterm));
        Some(&self.all[*same.or_else(|| self.by_term.get(subterm))?])
    }

    /// Whether the model applies a compression, such as `sbisim` or `normal`, to this closed
    /// subterm. It need not have a name.
    pub fn is_compressed(&self, subterm: &Term) -> bool {
        self.compressed.contains(subterm)
    }

    pub(crate) fn compressed(&self) -> impl Iterator<Item = &Term> {
        self.compressed.iter()
    }
}
