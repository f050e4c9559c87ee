//! Shares the repeated parts of translations. Nothing here changes which term comes out.

use rustc_hash::FxHashMap;

use super::Variant;
use super::inner::Outlet;
use super::notation::nil;
use crate::csp::{self, Action, EventSet, Node, Variable, deep};
use crate::lts::budget::{Limit, Meter};
use crate::pi::Term;

/// A term with no parameters, which each thread builds once.
macro_rules! constant {
    ($term:expr) => {{
        thread_local!(static TERM: Term = $term);
        TERM.with(Term::clone)
    }};
}
pub(super) use constant;

/// All that a part of a translation depends on.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Piece {
    Definition(Variable, Term),
    Synchs(EventSet),
    Case(Action, Outlet),
}

/// What later sources are likely to have in common with earlier ones.
pub(super) struct Translated {
    variant: Variant,
    sums: FxHashMap<csp::Term, Term>,
    pieces: FxHashMap<Piece, Term>,
    /// All events of the source, if one of `sums` may depend on them.
    assumed: Option<EventSet>,
}

impl Translated {
    pub(super) fn new(variant: Variant) -> Self {
        Translated {
            variant,
            sums: FxHashMap::default(),
            pieces: FxHashMap::default(),
            assumed: None,
        }
    }

    /// The inner layer of the translation of `source`.
    pub(super) fn translate(&mut self, source: &csp::Term, meter: &Meter) -> Result<Term, Limit> {
        if self
            .assumed
            .as_ref()
            .is_some_and(|all| *all != source.events())
        {
            *self = Translated::new(self.variant);
        }
        let mut inner = Inner {
            source,
            meter,
            memo: self,
            others: FxHashMap::default(),
        };
        let whole = meter.unless_spent(inner.of(source));
        whole.inspect_err(|_| *self = Translated::new(self.variant))
    }
}

/// The translation of one source, under way.
pub(super) struct Inner<'a> {
    source: &'a csp::Term,
    meter: &'a Meter,
    memo: &'a mut Translated,
    /// The subterms that are no sums.
    others: FxHashMap<csp::Term, Term>,
}

impl Inner<'_> {
    pub(super) fn variant(&self) -> Variant {
        self.memo.variant
    }

    /// The events of the whole source.
    pub(super) fn all_events(&mut self) -> EventSet {
        let all = self
            .memo
            .assumed
            .get_or_insert_with(|| self.source.events());
        all.clone()
    }

    fn table(&mut self, term: &csp::Term) -> &mut FxHashMap<csp::Term, Term> {
        match term.node() {
            Node::Sum(_) => &mut self.memo.sums,
            _ => &mut self.others,
        }
    }

    /// The translation of a subterm. Once the meter is spent it is 0, and the whole is discarded.
    pub(super) fn of(&mut self, term: &csp::Term) -> Term {
        if let Some(known) = self.table(term).get(term) {
            return known.clone();
        }
        if self.meter.check().is_err() {
            return nil();
        }
        let translation = deep(|| self.equation(term.node()));
        self.table(term).insert(term.clone(), translation.clone());
        translation
    }

    pub(super) fn shared(&mut self, piece: Piece, build: impl FnOnce() -> Term) -> Term {
        self.memo.pieces.entry(piece).or_insert_with(build).clone()
    }
}
