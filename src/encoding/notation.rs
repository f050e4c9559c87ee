//! The operators of pi as functions, and the paper's abbreviations.

use super::memo::constant;
use super::reserved::{F, L, R, T};
use crate::pi::{Name, Node, Term};

pub(crate) fn nil() -> Term {
    par([])
}

pub(crate) fn par(parts: impl IntoIterator<Item = Term>) -> Term {
    Node::Par(parts.into_iter().collect()).into()
}

pub(crate) fn new(names: impl IntoIterator<Item = Name>, body: Term) -> Term {
    let names: Vec<Name> = names.into_iter().collect();
    if names.is_empty() {
        return body;
    }
    Node::New(names, body).into()
}

pub(crate) fn send(channel: Name, values: impl Into<Vec<Name>>) -> Term {
    Node::Out(channel, values.into()).into()
}

pub(crate) fn input(channel: Name, parameters: impl Into<Vec<Name>>, body: Term) -> Term {
    Node::In(channel, parameters.into(), body).into()
}

pub(crate) fn serve(channel: Name, parameters: impl Into<Vec<Name>>, body: Term) -> Term {
    Node::Rep(channel, parameters.into(), body).into()
}

pub(crate) fn when(a: Name, b: Name, body: Term) -> Term {
    Node::Match(a, b, body).into()
}

pub(crate) fn yes(lock: Name) -> Term {
    input(lock, [T, F], send(T, []))
}

pub(crate) fn no(lock: Name) -> Term {
    input(lock, [T, F], send(F, []))
}

pub(crate) fn test(lock: Name, if_yes: Term, if_no: Term) -> Term {
    let answers = [input(T, [], if_yes), input(F, [], if_no)];
    new([T, F], par([send(lock, [T, F])].into_iter().chain(answers)))
}

pub(crate) fn offer() -> Term {
    constant!(input(R, [], yes(L)))
}

pub(crate) fn spent() -> Term {
    constant!(serve(R, [], no(L)))
}
