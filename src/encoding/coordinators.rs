//! The outer layers.

use super::notation::{input, new, nil, par, send, serve, test, when, yes};
use super::reserved::{ACT, C, L, ONCE, R, S};
use crate::pi::Term;

/// The match changes no behaviour. It keeps the event in the term, which barbs need.
fn accept() -> Term {
    when(C, C, yes(S))
}

pub(super) fn central(inner: Term) -> Term {
    let release = || send(ONCE, []);
    let attempt = par([send(R, []), test(L, par([release(), accept()]), release())]);
    let coordinator = serve(ONCE, [], input(ACT, [C, R, L, S], attempt));
    new([ACT, ONCE], par([inner, release(), coordinator]))
}

pub(super) fn decentral(inner: Term) -> Term {
    let attempt = par([send(R, []), test(L, accept(), nil())]);
    new([ACT], par([inner, serve(ACT, [C, R, L, S], attempt)]))
}
