//! First-order data with every repeated part stored once, cut into definitions.
//!
//! Provers read large literals slowly and refuse deep ones, so a part gets a definition of its own
//! when it is repeated, large or deep.

use std::collections::HashMap;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A definition costs Coq about as much as reading this many symbols.
const DEFINITION_COST: usize = 12;
const LARGEST: usize = 200;
const DEEPEST: usize = 40;

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    /// Has this name in both libraries.
    Named(&'static str),
    List(&'static Sort),
    Pair(&'static Sort, &'static Sort),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// A constructor of the value's sort.
    Constructor(String),
    Number(usize),
    Nil,
    Cons,
    Pair,
}

/// A value's place in [`Data`]. Its arguments come before it.
pub(super) type Id = usize;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub(super) sort: Sort,
    pub(super) head: Head,
    pub(super) arguments: SmallVec<[Id; 3]>,
}

/// The name of a definition.
#[derive(Debug)]
pub(super) struct Label {
    pub(super) name: String,
    pub(super) remark: Option<String>,
}

#[derive(Default)]
pub(super) struct Data {
    values: IndexSet<Value, FxBuildHasher>,
    labels: HashMap<Id, Label, FxBuildHasher>,
}

impl Data {
    pub(super) fn add(&mut self, sort: Sort, head: Head, arguments: &[Id]) -> Id {
        let value = Value {
            sort,
            head,
            arguments: arguments.into(),
        };
        self.values.insert_full(value).0
    }

    pub(super) fn list(&mut self, item: &'static Sort, items: &[Id]) -> Id {
        let sort = Sort::List(item);
        let empty = self.add(sort, Head::Nil, &[]);
        let prepend = |rest: Id, &first: &Id| self.add(sort, Head::Cons, &[first, rest]);
        items.iter().rev().fold(empty, prepend)
    }

    /// Gives `id` a definition of its own, unless it has one.
    pub(super) fn define(&mut self, id: Id, label: impl FnOnce() -> Label) -> Id {
        self.labels.entry(id).or_insert_with(label);
        id
    }

    /// Defines the parts that are repeated, large or deep, as `t1`, `t2` and so on.
    pub(super) fn share(&mut self) {
        let mut uses: Vec<usize> = vec![0; self.values.len()];
        for &argument in self.values.iter().flat_map(|value| &value.arguments) {
            uses[argument] += 1;
        }
        // The size and the depth of each value's text where it is used.
        let mut extents: Vec<(usize, usize)> = Vec::with_capacity(uses.len());
        let mut defined: usize = 0;
        for (id, value) in self.values.iter().enumerate() {
            let arguments = value.arguments.iter().map(|&argument| extents[argument]);
            let size = 1 + arguments.clone().map(|extent| extent.0).sum::<usize>();
            let depth = 1 + arguments.map(|extent| extent.1).max().unwrap_or(0);
            let saved = uses[id].saturating_sub(1) * (size - 1);
            if saved >= DEFINITION_COST || size >= LARGEST || depth >= DEEPEST {
                self.labels.entry(id).or_insert_with(|| {
                    defined += 1;
                    let name = format!("t{defined}");
                    Label { name, remark: None }
                });
            }
            let named = self.labels.contains_key(&id);
            extents.push(if named { (1, 1) } else { (size, depth) });
        }
    }

    pub(super) fn value(&self, id: Id) -> &Value {
        &self.values[id]
    }

    pub(super) fn label(&self, id: Id) -> Option<&Label> {
        self.labels.get(&id)
    }
}
