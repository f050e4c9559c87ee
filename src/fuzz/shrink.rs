//! Smaller terms, for shrinking. None has a variable free that is not bound where it stands.

use indexmap::IndexSet;

use crate::csp::{Event, Node, Term, Variable, deep};

/// A larger term has too many smaller ones to try.
const LARGEST: usize = 400;

/// `items`, once without each of them.
fn each_left_out<T: Clone>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = Vec<T>> {
    let items: Vec<T> = items.into_iter().collect();
    (0..items.len()).map(move |place| [&items[..place], &items[place + 1..]].concat())
}

/// `term` with each free call of `variable` replaced by `by`, which must be closed or a variable.
fn replace(term: &Term, variable: &Variable, by: &Term) -> Term {
    match term.node() {
        _ if !term.free_variables().contains(variable) => term.clone(),
        Node::Var(_) => by.clone(),
        node => deep(|| node.map(|child| replace(child, variable, by))).into(),
    }
}

/// The operator with fewer branches, events or definitions.
fn thinned(term: &Term) -> Vec<Term> {
    match term.node() {
        Node::Sum(branches) if branches.len() > 1 => {
            each_left_out(branches.clone()).map(Term::sum).collect()
        }
        Node::Parallel(set, p, q) => (each_left_out(set.iter().cloned()))
            .map(|set| Term::parallel(set, p.clone(), q.clone()))
            .collect(),
        Node::Hide(set, p) if set.len() > 1 => each_left_out(set.iter().cloned())
            .map(|set| Term::hide(set, p.clone()))
            .collect(),
        Node::Rename(relation, p) if relation.pairs().len() > 1 => {
            (each_left_out(relation.pairs().to_vec()))
                .map(|pairs| Term::rename(pairs, p.clone()))
                .collect()
        }
        Node::Rec(_, group) => {
            let alone = |(kept, body): (&Variable, &Term)| {
                let others = group.iter().map(|(x, _)| x).filter(|&x| x != kept);
                let looping = others.fold(body.clone(), |body, x| {
                    replace(&body, x, &Term::var(kept.clone()))
                });
                [
                    replace(&looping, kept, &Term::stop()),
                    Term::rec(kept.clone(), [(kept.clone(), looping)]),
                ]
            };
            group.iter().flat_map(alone).collect()
        }
        _ => Vec::new(),
    }
}

fn subterms<'a>(term: &'a Term, found: &mut Vec<&'a Term>) {
    for child in term.node().children() {
        found.push(child);
        deep(|| subterms(child, found));
    }
}

/// `term` with one part changed. `simple` are the terms to try in the place of any part.
fn changed(term: &Term, simple: &[Term]) -> Vec<Term> {
    let mut parts = Vec::new();
    subterms(term, &mut parts);
    let is_in_scope = |part: &&Term| {
        part.free_variables()
            .iter()
            .all(|x| term.free_variables().contains(x))
    };
    let mut found: Vec<Term> = simple.to_vec();
    found.extend(parts.into_iter().filter(is_in_scope).cloned());
    found.extend(thinned(term));
    let mut simple = simple.to_vec();
    if let Node::Rec(_, group) = term.node() {
        simple.extend(group.iter().map(|(x, _)| Term::var(x.clone())));
    }
    for (place, child) in term.node().children().into_iter().enumerate() {
        for new in deep(|| changed(child, &simple)) {
            let mut places = 0..;
            let put = |old: &Term| {
                if places.next() == Some(place) {
                    new.clone()
                } else {
                    old.clone()
                }
            };
            found.push(term.node().map(put).into());
        }
    }
    found.retain(|candidate| candidate.size() < term.size());
    found
}

/// Closed terms that are smaller than the closed `term`, or have fewer events, smallest first.
pub(super) fn smaller(term: &Term) -> Vec<Term> {
    if term.size() > LARGEST {
        let children = term.node().children().into_iter();
        return children
            .filter(|child| child.is_closed())
            .cloned()
            .collect();
    }
    let events = term.events();
    let few = || events.iter().take(3);
    let prefixes = few().map(|event| Term::prefix(event.clone(), Term::stop()));
    let simple: Vec<Term> = [Term::stop(), Term::success()]
        .into_iter()
        .chain(prefixes)
        .collect();
    let mut found: IndexSet<Term> = changed(term, &simple).into_iter().collect();
    for (kept, merged) in few()
        .flat_map(|a| few().map(move |b| (a, b)))
        .filter(|(a, b)| a < b)
    {
        let merge = |event: &Event| {
            if event == merged {
                kept.clone()
            } else {
                event.clone()
            }
        };
        found.insert(term.rename_events(&merge));
    }
    found.sort_by_key(Term::size);
    found.into_iter().collect()
}
