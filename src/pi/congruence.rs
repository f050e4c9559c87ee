//! Decides structural congruence. It shares nothing with the machine, so it can judge the machine.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Name, Node, Role, Term};
use crate::csp::deep;

#[derive(Clone, PartialEq, Eq, Hash)]
enum CanonicalToken {
    Free(Name),
    /// A name that is restricted outside the thread, by its number there.
    Restricted(usize),
    /// Stands in a skeleton for the thread's next restricted name.
    Hole,
    /// A name that is bound inside the thread, by the number of its binder.
    Local(usize),
    New(Role),
    Operator(&'static str, usize),
    End,
}

/// A term as `new names. (thread | ... | thread)`.
#[derive(Default)]
struct Flat {
    roles: Vec<Role>,
    /// The number of each thread's skeleton, and the restricted names in its holes.
    threads: Vec<(usize, Vec<usize>)>,
}

#[derive(Default)]
struct Flattener {
    skeletons: IndexSet<Vec<CanonicalToken>, FxBuildHasher>,
    scope: FxHashMap<Name, Vec<CanonicalToken>>,
    locals: usize,
}

impl Flattener {
    fn token(&self, name: &Name) -> CanonicalToken {
        let bound = self.scope.get(name).and_then(|tokens| tokens.last());
        bound
            .cloned()
            .unwrap_or_else(|| CanonicalToken::Free(name.clone()))
    }

    fn unbind(&mut self, node: &Node) {
        for name in node.bound() {
            self.scope.get_mut(name).and_then(Vec::pop);
        }
    }

    fn flatten(&mut self, term: &Term, flat: &mut Flat) {
        deep(|| match term.node() {
            Node::Par(parts) => parts.iter().for_each(|part| self.flatten(part, flat)),
            Node::Match(a, b, body) if self.token(a) == self.token(b) => self.flatten(body, flat),
            Node::Match(..) => {}
            node @ Node::New(names, body) => {
                for name in names {
                    let token = CanonicalToken::Restricted(flat.roles.len());
                    self.scope.entry(name.clone()).or_default().push(token);
                    flat.roles.push(name.role());
                }
                self.flatten(body, flat);
                self.unbind(node);
            }
            _ => {
                let (mut skeleton, mut names) = (Vec::new(), Vec::new());
                self.locals = 0;
                self.spell(term, &mut skeleton);
                for token in &mut skeleton {
                    if let CanonicalToken::Restricted(number) = *token {
                        names.push(number);
                        *token = CanonicalToken::Hole;
                    }
                }
                flat.threads
                    .push((self.skeletons.insert_full(skeleton).0, names));
            }
        });
    }

    fn spell(&mut self, term: &Term, out: &mut Vec<CanonicalToken>) {
        let node = term.node();
        let (word, names): (&str, Vec<&Name>) = match node {
            Node::Par(_) | Node::New(..) => ("", Vec::new()),
            Node::Success => ("success", Vec::new()),
            Node::Out(channel, values) => ("out", [channel].into_iter().chain(values).collect()),
            Node::In(channel, ..) => ("in", vec![channel]),
            Node::Rep(channel, ..) => ("rep", vec![channel]),
            Node::Match(a, b, _) => ("match", vec![a, b]),
        };
        let start = out.len();
        match word {
            "" => out.extend(
                node.bound()
                    .iter()
                    .map(|name| CanonicalToken::New(name.role())),
            ),
            _ => out.push(CanonicalToken::Operator(word, node.bound().len())),
        }
        let opened = out.len() - start;
        out.extend(names.into_iter().map(|name| self.token(name)));
        for name in node.bound() {
            self.locals += 1;
            let token = CanonicalToken::Local(self.locals);
            self.scope.entry(name.clone()).or_default().push(token);
        }
        for child in node.children() {
            deep(|| self.spell(child, out));
        }
        self.unbind(node);
        out.extend(std::iter::repeat_n(CanonicalToken::End, opened));
    }
}

type Colours = Vec<u64>;

fn mix(value: impl std::hash::Hash) -> u64 {
    std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default().hash_one(value)
}

impl Flat {
    fn used(&self) -> impl Iterator<Item = usize> {
        let names = self.threads.iter().flat_map(|(_, names)| names);
        names.copied().collect::<IndexSet<usize>>().into_iter()
    }

    /// Tells names apart by the threads that they stand in, until that tells no more apart.
    fn refine(&self, mut colours: Colours) -> Colours {
        let count = |colours: &Colours| colours.iter().collect::<FxHashSet<_>>().len();
        let classes = |colours: &Colours| count(&self.used().map(|n| colours[n]).collect());
        loop {
            let mut next: Colours = colours.iter().map(mix).collect();
            for (skeleton, names) in &self.threads {
                let thread = mix((skeleton, Vec::from_iter(names.iter().map(|&n| colours[n]))));
                for (place, &name) in names.iter().enumerate() {
                    next[name] = next[name].wrapping_add(mix((thread, place)));
                }
            }
            if classes(&next) <= classes(&colours) {
                return next;
            }
            colours = next;
        }
    }

    fn coloured(&self, colours: &Colours) -> Vec<(usize, Vec<(u64, Role)>)> {
        let paint = |names: &[usize]| names.iter().map(|&n| (colours[n], self.roles[n])).collect();
        let threads = self.threads.iter();
        let mut threads: Vec<_> = threads.map(|(id, names)| (*id, paint(names))).collect();
        threads.sort_unstable();
        threads
    }

    /// A colour that two names share.
    fn ambiguous(&self, colours: &Colours) -> Option<u64> {
        let mut seen = FxHashSet::default();
        self.used().map(|n| colours[n]).find(|&c| !seen.insert(c))
    }
}

/// Whether a bijection of names that keeps their colours takes `a` to `b`.
fn isomorphic(a: &Flat, a_colours: Colours, b: &Flat, b_colours: Colours) -> bool {
    let (a_colours, b_colours) = (a.refine(a_colours), b.refine(b_colours));
    if a.coloured(&a_colours) != b.coloured(&b_colours) {
        return false;
    }
    let Some(colour) = a.ambiguous(&a_colours) else {
        return b.ambiguous(&b_colours).is_none();
    };
    let singled_out = |colours: &Colours, name: usize| {
        let mut colours = colours.clone();
        colours[name] = mix((colour, "singled out"));
        colours
    };
    a.used()
        .find(|&n| a_colours[n] == colour)
        .is_some_and(|name| {
            b.used().filter(|&n| b_colours[n] == colour).any(|image| {
                deep(|| {
                    isomorphic(
                        a,
                        singled_out(&a_colours, name),
                        b,
                        singled_out(&b_colours, image),
                    )
                })
            })
        })
}

impl Term {
    /// Structural congruence. Under a prefix it ignores only the names of binders, the bracketing
    /// of `|` and `new`, and `| 0`.
    #[doc(hidden)]
    pub fn is_congruent(&self, other: &Term) -> bool {
        if self == other {
            return true;
        }
        let mut flattener = Flattener::default();
        let [a, b] = [self, other].map(|term| {
            let mut flat = Flat::default();
            flattener.flatten(term, &mut flat);
            flat
        });
        let by_role = |flat: &Flat| flat.roles.iter().map(mix).collect();
        isomorphic(&a, by_role(&a), &b, by_role(&b))
    }
}
