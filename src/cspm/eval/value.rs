//! The values of CSPM. Every value can be hashed and ordered, since any can be a parameter.

use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::scope::{Closure, Def};
use super::set::{Set, SetForm};
use super::stream::Stream;
use crate::cspm::fault::Fault;
use crate::process::Point;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) enum Value {
    Int(i64),
    Bool(bool),
    Char(char),
    /// A channel or a constructor.
    Symbol(Def),
    /// A channel that lowering introduces.
    Fresh(u32),
    /// Atoms joined by dots: never one atom alone, and none of them dotted.
    Dot(List),
    Tuple(List),
    Seq(List),
    /// The sequence `<n..>`.
    From(i64),
    /// A sequence whose end is not yet known.
    Stream(Stream),
    Set(Set),
    /// Keys and values in turn, sorted by key.
    Map(List),
    Function(Shared<Function>),
    Process(Point),
    /// Only in a variable: a `let` definition, evaluated when it is used.
    Pending(Def),
    /// An undefined argument, or such an item of a tuple or sequence. It is reported when used.
    Failed(Rc<Fault>),
}

/// A function, with the arguments that it has been given so far.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct Function {
    pub code: Code,
    pub arguments: Vec<Vec<Value>>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) enum Code {
    Defined(Def),
    Lambda(Closure),
    Builtin(&'static str),
}

/// How large a value is as a tree.
#[derive(Clone, Copy, Default)]
pub(in crate::cspm) struct Measure {
    pub weight: u32,
    pub depth: u32,
    /// Whether a part is delayed or undefined.
    pub is_lazy: bool,
    pub has_process: bool,
    /// Whether it is or holds a set that is not listed. It may then equal a value of another form.
    pub is_described: bool,
}

impl Measure {
    pub fn around(parts: impl Iterator<Item = Measure>) -> Self {
        parts.fold(
            Self {
                depth: 1,
                ..Self::default()
            },
            |all, part| Self {
                weight: all.weight.saturating_add(part.weight.max(1)),
                depth: all.depth.max(part.depth + 1),
                is_lazy: all.is_lazy || part.is_lazy,
                has_process: all.has_process || part.has_process,
                is_described: all.is_described || part.is_described,
            },
        )
    }
}

/// What comparing and searching have found out about some content, to be quicker next time.
#[derive(Default)]
struct Findings {
    /// Copies that have been found equal have the same number. It is 0 until then.
    equals: Cell<u32>,
    searches: Cell<u32>,
    /// For a list that is searched often: the places of its items, by their hashes.
    table: OnceCell<Box<HashTable<u32>>>,
}

impl Findings {
    fn note_equal(&self, other: &Findings) {
        thread_local!(static LAST: Cell<u32> = const { Cell::new(0) });
        let known = [self.equals.get(), other.equals.get()]
            .into_iter()
            .filter(|number| *number > 0);
        let fresh = || LAST.get().checked_add(1).inspect(|next| LAST.set(*next));
        if let Some(number) = known.min().or_else(fresh) {
            self.equals.set(number);
            other.equals.set(number);
        }
    }
}

/// Shared content whose hash and measure are computed once.
pub(in crate::cspm) struct Shared<T>(Rc<(u64, Measure, T, Findings)>);

pub(in crate::cspm) type List = Shared<Vec<Value>>;

impl<T: Hash> Shared<T> {
    pub fn new(measure: Measure, content: T) -> Self {
        Self(Rc::new((
            FxBuildHasher.hash_one(&content),
            measure,
            content,
            Findings::default(),
        )))
    }

    pub fn measure(&self) -> Measure {
        self.0.1
    }
}

impl List {
    /// Whether the list, which is sorted by [`Value::order`], has `value`. Comparing two values can
    /// take long, and their hashes are at hand.
    pub fn has_member(&self, value: &Value) -> bool {
        let Findings {
            searches, table, ..
        } = &self.0.3;
        if table.get().is_none() && (self.len() < 4 || searches.get() as usize <= self.len() / 16) {
            searches.set(searches.get().saturating_add(1));
            return self.binary_search_by(|member| member.order(value)).is_ok();
        }
        let table = table.get_or_init(|| {
            let mut table = HashTable::with_capacity(self.len());
            let hash = |place: &u32| FxBuildHasher.hash_one(&self[*place as usize]);
            for place in 0..self.len() as u32 {
                table.insert_unique(hash(&place), place, hash);
            }
            Box::new(table)
        });
        let is_it = |place: &u32| self[*place as usize] == *value;
        table.find(FxBuildHasher.hash_one(value), is_it).is_some()
    }
}

impl From<Vec<Value>> for List {
    fn from(mut items: Vec<Value>) -> Self {
        items.shrink_to_fit();
        Self::new(Measure::around(items.iter().map(Value::measure)), items)
    }
}

impl From<Function> for Shared<Function> {
    fn from(function: Function) -> Self {
        let captured = match &function.code {
            Code::Lambda(closure) => &closure.env.locals[..],
            _ => &[],
        };
        let parts = function
            .arguments
            .iter()
            .flatten()
            .chain(captured.iter().map(|(_, v)| v));
        Self::new(Measure::around(parts.map(Value::measure)), function)
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.2
    }
}

impl<T: Eq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        if Rc::ptr_eq(&self.0, &other.0) || self.0.0 != other.0.0 {
            return Rc::ptr_eq(&self.0, &other.0);
        }
        let (ours, theirs) = (&self.0.3, &other.0.3);
        if ours.equals.get() > 0 && ours.equals == theirs.equals {
            return true;
        }
        let is_equal = **self == **other;
        if is_equal {
            ours.note_equal(theirs);
        }
        is_equal
    }
}

impl<T: Eq> Eq for Shared<T> {}

impl<T: Ord> PartialOrd for Shared<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for Shared<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other {
            Ordering::Equal
        } else {
            T::cmp(self, other)
        }
    }
}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.0);
    }
}

impl Value {
    /// The parts between the dots.
    pub fn atoms(&self) -> &[Value] {
        match self {
            Value::Dot(atoms) => atoms,
            atom => std::slice::from_ref(atom),
        }
    }

    pub fn dotted(atoms: &[Value]) -> Value {
        match atoms {
            [atom] => atom.clone(),
            _ => Value::Dot(atoms.to_vec().into()),
        }
    }

    pub fn join(parts: &[Value]) -> Value {
        Value::dotted(&Vec::from_iter(
            parts.iter().flat_map(Value::atoms).cloned(),
        ))
    }

    pub fn text(text: &str) -> Value {
        Value::Seq(Vec::from_iter(text.chars().map(Value::Char)).into())
    }

    pub fn function(code: Code) -> Value {
        Value::Function(
            Function {
                code,
                arguments: Vec::new(),
            }
            .into(),
        )
    }

    /// The order of a set's members, which keeps those with a common beginning together.
    pub fn order(&self, other: &Value) -> Ordering {
        self.atoms().cmp(other.atoms())
    }

    pub fn measure(&self) -> Measure {
        match self {
            Value::Dot(list) | Value::Tuple(list) | Value::Seq(list) | Value::Map(list) => {
                list.measure()
            }
            Value::Set(set) => set.measure(),
            Value::Function(function) => function.measure(),
            _ => Measure {
                is_lazy: matches!(self, Value::Stream(_) | Value::Failed(_)),
                has_process: matches!(self, Value::Process(_)),
                ..Measure::default()
            },
        }
    }

    /// The value's type, as far as its outside shows.
    pub fn kind(&self) -> &'static str {
        match self {
            Value::Int(_) => "an integer",
            Value::Bool(_) => "a boolean",
            Value::Char(_) => "a character",
            Value::Symbol(_) | Value::Fresh(_) | Value::Dot(_) => "a datatype or dotted value",
            Value::Tuple(_) => "a tuple",
            Value::Seq(_) | Value::From(_) | Value::Stream(_) => "a sequence",
            Value::Set(_) => "a set",
            Value::Map(_) => "a map",
            Value::Function(_) => "a function",
            Value::Process(_) => "a process",
            Value::Pending(_) | Value::Failed(_) => "an undefined value",
        }
    }
}

impl From<SetForm> for Value {
    fn from(form: SetForm) -> Self {
        Value::Set(form.into())
    }
}
