//! The renaming policy: Coq's module `Reserved`.

use crate::csp::Action;
use crate::pi::{Name, Role};

pub(crate) const TAU: Name = Name::TAU;
pub(crate) const ACT: Name = Name::Reserved(Role::Announcement, 0);
/// `act'`
pub(crate) const ACT_UP: Name = Name::Reserved(Role::Announcement, 1);
pub(crate) const C: Name = Name::Reserved(Role::Argument, 0);
pub(crate) const X: Name = Name::Reserved(Role::Argument, 1);
pub(crate) const Y: Name = Name::Reserved(Role::Argument, 2);
pub(crate) const Z: Name = Name::Reserved(Role::Argument, 3);
pub(crate) const R: Name = Name::Reserved(Role::Request, 0);
pub(crate) const RL: Name = Name::Reserved(Role::Request, 1);
pub(crate) const RR: Name = Name::Reserved(Role::Request, 2);
pub(crate) const L: Name = Name::Reserved(Role::Lock, 0);
pub(crate) const LL: Name = Name::Reserved(Role::Lock, 1);
pub(crate) const LR: Name = Name::Reserved(Role::Lock, 2);
pub(crate) const S: Name = Name::Reserved(Role::Verdict, 0);
pub(crate) const SL: Name = Name::Reserved(Role::Verdict, 1);
pub(crate) const SR: Name = Name::Reserved(Role::Verdict, 2);
/// `l'`
pub(crate) const RETRY: Name = Name::Reserved(Role::Retry, 0);
pub(crate) const K: Name = Name::Reserved(Role::Loop, 0);
pub(crate) const NEXT: Name = Name::Reserved(Role::Next, 0);
pub(crate) const SYN: Name = Name::Reserved(Role::Syn, 0);
/// `syn'`
pub(crate) const SYN_ON: Name = Name::Reserved(Role::Syn, 1);
pub(crate) const T: Name = Name::Reserved(Role::Boolean, 0);
pub(crate) const F: Name = Name::Reserved(Role::Boolean, 1);
pub(crate) const ONCE: Name = Name::Reserved(Role::Once, 0);
pub(crate) const M: Name = Name::Reserved(Role::Choice, 0);
pub(crate) const REP: Name = Name::Reserved(Role::Divergence, 0);

/// `s_i`, the verdict channel of a sum's branch.
pub(crate) fn verdict(branch: usize) -> Name {
    Name::Reserved(Role::Verdict, 3 + branch as u32)
}

/// `left_i` or `right_i`, which serves the event at that place of a synchronisation set.
pub(crate) fn side(side: Role, place: usize) -> Name {
    Name::Reserved(side, place as u32)
}

pub(crate) fn label(action: &Action) -> Name {
    match action {
        Action::Tau => TAU,
        Action::Visible(event) => Name::Event(event.clone()),
    }
}
