//! The lock and request properties of `theories/Spec/Locks.v`, as conditions on one channel.

use crate::pi::Role;
use crate::property::Claim;

/// The unguarded inputs on one channel.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    pub(crate) inputs: u32,
    /// Positive instantiations.
    pub(crate) yes: u32,
    /// Negative instantiations.
    pub(crate) no: u32,
    /// Whether this state or an earlier one had a negative instantiation.
    pub(crate) has_said_no: bool,
}

impl Tally {
    pub(crate) const NONE: Tally = Tally {
        inputs: 0,
        yes: 0,
        no: 0,
        has_said_no: false,
    };

    fn lock_unique(&self) -> bool {
        self.yes <= 1
    }

    fn lock_exclusive(&self) -> bool {
        self.yes == 0 || self.yes + self.no == 1
    }

    fn lock_final(&self) -> bool {
        self.yes == 0 || !self.has_said_no
    }

    fn request_unique(&self) -> bool {
        self.inputs <= 1
    }
}

/// The properties of this module, and what a state that breaks each looks like.
pub(crate) const WATCHED: [(Claim, &str); 4] = [
    (Claim::LockUnique, "a lock has two positive instantiations"),
    (
        Claim::LockExclusive,
        "a lock has a positive instantiation beside another",
    ),
    (
        Claim::LockFinal,
        "a lock that has said no has a positive instantiation",
    ),
    (Claim::RequestUnique, "a request channel has two inputs"),
];

/// A set of broken properties, with one bit for each place of `WATCHED`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Broken(pub(crate) u8);

impl Broken {
    /// Adds what a channel breaks. Only a new input can break anything.
    pub(crate) fn watch(&mut self, role: Role, tally: &Tally) {
        let bit = |place: u8, holds: bool| u8::from(!holds) << place;
        self.0 |= match role {
            Role::Lock => {
                bit(0, tally.lock_unique())
                    | bit(1, tally.lock_exclusive())
                    | bit(2, tally.lock_final())
            }
            Role::Request => bit(3, tally.request_unique()),
            _ => 0,
        };
    }

    /// How `claim` is broken, if it is.
    pub(crate) fn explain(self, claim: Claim) -> Option<String> {
        let place = WATCHED.iter().position(|(p, _)| *p == claim)?;
        (self.0 >> place & 1 == 1).then(|| format!("Now {}.", WATCHED[place].1))
    }
}
