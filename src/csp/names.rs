//! Events and process variables, and the sets and relations over events.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

macro_rules! name_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(Arc<str>);

        impl $name {
            /// The name as the user reads it.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                Self(text.into())
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

name_type! {
    /// A visible event. Its name is any text, such as `left.0`.
    Event
}

name_type! {
    /// A process variable. Its name is any text, such as `BUFF(<1>)`.
    Variable
}

/// Events in order of first occurrence, each once. Order counts in equality, as it does in Coq.
#[derive(Clone, Debug)]
pub struct EventSet {
    events: Arc<IndexSet<Event, FxBuildHasher>>,
    hash: u64,
}

impl EventSet {
    /// The events, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Event> + DoubleEndedIterator + Clone {
        self.events.iter()
    }

    /// How many events there are.
    pub fn len(&self) -> usize {
        self.events.len()
    }

    /// Whether there is no event.
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// Membership, in constant time.
    pub fn contains(&self, event: &Event) -> bool {
        self.events.contains(event)
    }

    /// The position of `event`, in constant time.
    pub fn place(&self, event: &Event) -> Option<usize> {
        self.events.get_index_of(event)
    }
}

impl FromIterator<Event> for EventSet {
    fn from_iter<I: IntoIterator<Item = Event>>(events: I) -> Self {
        let events: IndexSet<Event, FxBuildHasher> = events.into_iter().collect();
        let hash = FxBuildHasher.hash_one(events.as_slice());
        let events = Arc::new(events);
        Self { events, hash }
    }
}

impl PartialEq for EventSet {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.events, &other.events) || self.iter().eq(other.iter())
    }
}

impl Eq for EventSet {}

impl Hash for EventSet {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// Pairs `(old, new)` in order of first occurrence, each once.
#[derive(Clone, Debug)]
pub struct Relation {
    pairs: Arc<[(Event, Event)]>,
    images: Arc<IndexMap<Event, Vec<Event>, FxBuildHasher>>,
    hash: u64,
}

impl Relation {
    /// The pairs, in order.
    pub fn pairs(&self) -> &[(Event, Event)] {
        &self.pairs
    }

    /// What `event` becomes, in order. An event that the relation does not mention stays as it is.
    pub fn images<'a>(&'a self, event: &'a Event) -> &'a [Event] {
        match self.images.get(event) {
            Some(images) => images,
            None => std::slice::from_ref(event),
        }
    }
}

impl FromIterator<(Event, Event)> for Relation {
    fn from_iter<I: IntoIterator<Item = (Event, Event)>>(pairs: I) -> Self {
        let pairs: IndexSet<(Event, Event), FxBuildHasher> = pairs.into_iter().collect();
        let mut images: IndexMap<Event, Vec<Event>, FxBuildHasher> = IndexMap::default();
        for (old, new) in &pairs {
            images.entry(old.clone()).or_default().push(new.clone());
        }
        Self {
            hash: FxBuildHasher.hash_one(pairs.as_slice()),
            pairs: pairs.into_iter().collect(),
            images: Arc::new(images),
        }
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.pairs, &other.pairs) || self.pairs == other.pairs
    }
}

impl Eq for Relation {}

impl Hash for Relation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}
