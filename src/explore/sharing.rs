//! Rewrites the translations of many derivatives so that they run into the same states.
//!
//! A replicated input on a private name, with no other free name, behaves the same wherever it
//! stands and however many copies there are. So each closed recursion moves to the top, once. The
//! cases of a router are sorted, since their order follows the derivative's text.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::csp::deep;
use crate::encoding::notation::{new, par};
use crate::encoding::reserved::ACT;
use crate::pi::{Name, Node, Role, Term};

type Values = FxHashMap<Name, Name>;

fn is_label(name: &Name) -> bool {
    matches!(name.role(), Role::Event | Role::Silent)
}

/// The free names of a term, other than events and the names of shared definitions.
fn open_names(term: &Term, known: &mut FxHashMap<Term, Vec<Name>>) -> Vec<Name> {
    if let Some(names) = known.get(term) {
        return names.clone();
    }
    let node = term.node();
    let bound: FxHashSet<&Name> = node.bound().iter().collect();
    let below = node
        .children()
        .iter()
        .flat_map(|t| deep(|| open_names(t, known)));
    let mut names: Vec<Name> = below.filter(|name| !bound.contains(name)).collect();
    match node {
        Node::Out(channel, values) => names.extend(values.iter().chain([channel]).cloned()),
        Node::In(channel, ..) | Node::Rep(channel, ..) => names.push(channel.clone()),
        Node::Match(a, b, _) => names.extend([a.clone(), b.clone()]),
        _ => {}
    }
    names.retain(|name| !is_label(name) && !matches!(name, Name::Reserved(Role::Recursion, _)));
    names.sort_unstable();
    names.dedup();
    known.insert(term.clone(), names.clone());
    names
}

#[derive(Default)]
pub(super) struct Sharer {
    /// For the definitions of each recursion met so far, their shared names if they are closed.
    groups: FxHashMap<Vec<Term>, Option<Values>>,
    /// The inputs rewritten so far, but for routers, of which each derivative may have its own.
    inputs: FxHashMap<Term, Term>,
    names: Vec<Name>,
    definitions: Vec<Term>,
}

impl Sharer {
    pub(super) fn share(&mut self, term: &Term) -> Term {
        let rest = self.rewrite(term, &mut FxHashMap::default());
        new(
            self.names.clone(),
            par(self.definitions.iter().cloned().chain([rest])),
        )
    }

    fn rewrite(&mut self, term: &Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if term.size() < 3 {
            return term.clone();
        }
        if let Some(known) = done.get(term).or_else(|| self.inputs.get(term)) {
            return known.clone();
        }
        let label = |case: &Term| match case.node() {
            Node::Match(_, label, _) => Some(label.clone()),
            _ => None,
        };
        let rewritten = match term.node() {
            // Below here an event is no constant.
            Node::New(names, _) if names.iter().any(is_label) => term.clone(),
            Node::Par(cases) if cases.iter().all(|case| label(case).is_some()) => {
                let mut cases = cases.clone();
                cases.sort_by_cached_key(label);
                par(cases)
            }
            node => (self.call(node, done))
                .unwrap_or_else(|| node.map_children(|child| self.rewrite(child, done))),
        };
        let memory = match term.node() {
            Node::In(channel, ..) | Node::Rep(channel, ..) if *channel != ACT => &mut self.inputs,
            _ => done,
        };
        memory.insert(term.clone(), rewritten.clone());
        rewritten
    }

    /// What is left of `node` if it is a closed recursion.
    fn call(&mut self, node: &Node, done: &mut FxHashMap<Term, Term>) -> Option<Term> {
        let Node::New(names, body) = node else {
            return None;
        };
        let (call, definitions) = body.node().children().split_first()?;
        let defines = |(name, definition): (&Name, &Term)| match definition.node() {
            Node::Rep(x @ Name::Recursion(_), ..) => x == name,
            _ => false,
        };
        if names.len() != definitions.len() || !names.iter().zip(definitions).all(defines) {
            return None;
        }
        if !self.groups.contains_key(definitions) {
            let values = self.admit(names, definitions, done);
            self.groups.insert(definitions.to_vec(), values);
        }
        Some(call.substitute(self.groups[definitions].as_ref()?))
    }

    fn admit(
        &mut self,
        names: &[Name],
        definitions: &[Term],
        done: &mut FxHashMap<Term, Term>,
    ) -> Option<Values> {
        let group = new(names.to_vec(), par(definitions.to_vec()));
        if !open_names(&group, &mut FxHashMap::default()).is_empty() {
            return None;
        }
        let first = self.names.len();
        let numbers =
            (first..first + names.len()).map(|n| Name::Reserved(Role::Recursion, n as u32));
        self.names.extend(numbers);
        let values: Values = names
            .iter()
            .cloned()
            .zip(self.names[first..].to_vec())
            .collect();
        for definition in par(definitions.to_vec())
            .substitute(&values)
            .node()
            .children()
        {
            let definition = self.rewrite(definition, done);
            self.definitions.push(definition);
        }
        Some(values)
    }
}
