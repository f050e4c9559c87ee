//! First-order data with every repeated part stored once, cut into definitions.
//!
//! Provers read large literals slowly and refuse deep ones, so a part gets a definition of its own
//! when it is repeated, large or deep.

use std::collections::HashMap;
use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// What it costs Coq to read a numeral, where any other symbol costs 1.
const NUMERAL_COST: usize = 5;
const DEEPEST: usize = 40;
/// A longer list is cut into pieces.
const LONGEST_PIECE: usize = 12;

/// When a part gets a definition.
pub(super) struct Sharing {
    /// How the names of such parts start.
    pub(super) stem: &'static str,
    /// If its repetitions cost this much.
    pub(super) least_saving: usize,
    /// Or if it costs this much itself.
    pub(super) largest: usize,
}

impl Sharing {
    /// What Coq reads fastest: a definition costs it about as much as eight symbols.
    pub(super) const FOR_SPEED: Self = Self {
        stem: "t",
        least_saving: 8,
        largest: 120,
    };
}

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    /// By its name in Coq.
    Named(&'static str),
    List(&'static Sort),
    Pair(&'static Sort, &'static Sort),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// A constructor of the value's sort.
    Constructor(String),
    /// A function of both libraries.
    Function(&'static str),
    Number(usize),
    Pair,
    List,
    Append,
    /// A function: its arguments are its parameters, then its body.
    Shape,
    /// A shape's parameter, by a stem and a number.
    Parameter(&'static str, usize),
    /// A shape, applied to the further arguments.
    Call,
}

/// A value's place in [`Data`]. Its arguments come before it.
pub(super) type Id = usize;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Datum {
    pub(super) sort: Sort,
    pub(super) head: Head,
    pub(super) arguments: SmallVec<[Id; 4]>,
}

/// The name of a definition.
#[derive(Debug)]
pub(super) struct DefinitionName {
    pub(super) name: String,
    pub(super) remark: Option<String>,
}

impl From<String> for DefinitionName {
    fn from(name: String) -> Self {
        Self { name, remark: None }
    }
}

/// The text of a value where it is used.
#[derive(Clone, Copy)]
struct Extent {
    cost: usize,
    depth: usize,
    has_parameter: bool,
}

const NAME_ONLY: Extent = Extent {
    cost: 1,
    depth: 1,
    has_parameter: false,
};

#[derive(Default)]
pub(super) struct Data {
    values: IndexSet<Datum, FxBuildHasher>,
    labels: HashMap<Id, DefinitionName, FxBuildHasher>,
}

impl Data {
    pub(super) fn add(&mut self, sort: Sort, head: Head, arguments: &[Id]) -> Id {
        let value = Datum {
            sort,
            head,
            arguments: arguments.into(),
        };
        self.values.insert_full(value).0
    }

    pub(super) fn list(&mut self, item: &'static Sort, items: &[Id]) -> Id {
        self.pieces(Sort::List(item), Head::List, items)
    }

    /// A long list becomes a tree of pieces. Where a piece ends depends on its items and not on
    /// their places, so lists that have a stretch in common have pieces in common. Nested routers
    /// would otherwise take quadratic space.
    fn pieces(&mut self, sort: Sort, head: Head, items: &[Id]) -> Id {
        if items.len() <= LONGEST_PIECE {
            return self.add(sort, head, items);
        }
        let (mut pieces, mut start): (Vec<Id>, usize) = (Vec::new(), 0);
        for (end, item) in (1..).zip(items) {
            let at_mark = end - start > 1 && FxBuildHasher.hash_one(item).is_multiple_of(3);
            if at_mark || end - start == LONGEST_PIECE || end == items.len() {
                pieces.push(self.add(sort, head.clone(), &items[start..end]));
                start = end;
            }
        }
        self.pieces(sort, Head::Append, &pieces)
    }

    /// Gives `id` a definition of its own, unless it has one.
    pub(super) fn define(&mut self, id: Id, label: impl FnOnce() -> DefinitionName) -> Id {
        self.labels.entry(id).or_insert_with(label);
        id
    }

    /// Defines the shapes, and the parts that are repeated, large or deep.
    pub(super) fn share(&mut self, sharing: &Sharing) {
        self.share_in_two(0, [sharing; 2]);
    }

    /// The same, in one way before the value `split` and in another from it on.
    pub(super) fn share_in_two(&mut self, split: Id, ways: [&Sharing; 2]) {
        let mut uses: Vec<usize> = vec![0; self.values.len()];
        for &argument in self.values.iter().flat_map(|value| &value.arguments) {
            uses[argument] += 1;
        }
        let mut extents: Vec<Extent> = Vec::with_capacity(uses.len());
        let (mut shapes, mut parts): (usize, usize) = (0, 0);
        let next = |stem: &str, count: &mut usize| {
            *count += 1;
            DefinitionName::from(format!("{stem}{count}"))
        };
        for (id, value) in self.values.iter().enumerate() {
            let (sharing, mut extent) = (ways[usize::from(id >= split)], NAME_ONLY);
            for below in value.arguments.iter().map(|&argument| extents[argument]) {
                extent.cost += below.cost;
                extent.depth = extent.depth.max(1 + below.depth);
                extent.has_parameter |= below.has_parameter;
            }
            match value.head {
                Head::Number(_) => extent.cost = NUMERAL_COST,
                Head::Parameter(..) => extent.has_parameter = true,
                _ => {}
            }
            let saved = uses[id].saturating_sub(1) * (extent.cost - 1);
            let worthwhile = saved >= sharing.least_saving
                || extent.cost >= sharing.largest
                || extent.depth >= DEEPEST;
            if value.head == Head::Shape || (worthwhile && !extent.has_parameter) {
                self.labels.entry(id).or_insert_with(|| match value.head {
                    Head::Shape => next("shape", &mut shapes),
                    Head::Number(number) => format!("n{number}").into(),
                    _ => next(sharing.stem, &mut parts),
                });
            }
            extents.push(if self.labels.contains_key(&id) {
                NAME_ONLY
            } else {
                extent
            });
        }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn value(&self, id: Id) -> &Datum {
        &self.values[id]
    }

    pub(super) fn label(&self, id: Id) -> Option<&DefinitionName> {
        self.labels.get(&id)
    }
}
