//! The inner layer, which both coordinators share.

use std::iter::once;

use rustc_hash::FxHashMap;

use super::Variant;
use super::notation::{input, new, nil, no, offer, par, send, serve, spent, test, when, yes};
use super::reserved::*;
use crate::csp::{self, Action, Event, EventSet, Node, deep};
use crate::pi::{self, Name, Role, Term};

fn up(action: &Action) -> Term {
    send(ACT_UP, [label(action), X, Y, Z])
}

fn bridge() -> Term {
    serve(ACT_UP, [C, X, Y, Z], send(ACT, [C, X, Y, Z]))
}

/// The combined lock of a left and a right announcement.
pub(super) fn sim() -> Term {
    let commit = par([yes(SL), yes(SR), spent()]);
    let abort = par([no(SL), no(SR), send(RETRY, [])]);
    let both_taken = par([yes(L), test(S, commit, abort)]);
    let right_refused = par([no(L), no(SL), spent()]);
    let left_taken = par([send(RR, []), test(LR, both_taken, right_refused)]);
    let attempt = par([send(RL, []), test(LL, left_taken, par([no(L), spent()]))]);
    let server = serve(RETRY, [], input(R, [], attempt));
    new([RETRY], par([send(RETRY, []), server]))
}

/// Pairs every left announcement of `event` with every right one.
pub(super) fn synch(place: usize, event: &Event, sim: &Term) -> Term {
    let announce = send(ACT, [Name::Event(event.clone()), R, L, S]);
    let combine = new([R, L, S], par([announce, sim.clone()]));
    let pair = serve(
        SYN,
        [RR, LR, SR],
        par([combine, send(SYN_ON, [RR, LR, SR])]),
    );
    let pass_on = serve(SYN_ON, [X, Y, Z], send(SYN, [X, Y, Z]));
    let extend = new([SYN], par([send(NEXT, [SYN]), pass_on]));
    let link = new([SYN_ON], par([pair, extend]));
    let chain = serve(
        NEXT,
        [SYN],
        input(side(Role::Left, place), [RL, LL, SL], link),
    );
    new([NEXT], par([send(NEXT, [side(Role::Right, place)]), chain]))
}

/// The paper's free names: the events written in `term`, less those that a hiding binds.
fn free_events(term: &csp::Term, found: &mut Vec<Event>) {
    deep(|| match term.node() {
        Node::Sum(branches) => {
            for (event, next) in branches {
                found.push(event.clone());
                free_events(next, found);
            }
        }
        Node::Hide(hidden, operand) => {
            let mut below = Vec::new();
            free_events(operand, &mut below);
            found.extend(below.into_iter().filter(|event| !hidden.contains(event)));
        }
        node => {
            match node {
                Node::Parallel(shared, ..) => found.extend(shared.iter().cloned()),
                Node::Rename(relation, _) => {
                    let pairs = relation.pairs().iter().cloned();
                    found.extend(pairs.flat_map(|(old, new)| [old, new]));
                }
                _ => {}
            }
            for child in node.children() {
                free_events(child, found);
            }
        }
    });
}

/// Where a router sends an announcement.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Exit {
    Up(Action),
    UpAsEach(Vec<Action>),
    Side(Name),
}

pub(super) struct Inner {
    variant: Variant,
    /// All events of the whole source.
    all: EventSet,
    /// Whether some remembered translation depends on `all`.
    has_used_all: bool,
    /// Sums, which later sources are likely to have too.
    kept: FxHashMap<csp::Term, Term>,
    /// The other parts of the present source.
    translated: FxHashMap<csp::Term, Term>,
    definitions: FxHashMap<(csp::Variable, Term), Term>,
    synchs: FxHashMap<EventSet, Term>,
    cases: FxHashMap<(Action, Exit), Term>,
    sim: Term,
    bridge: Term,
    offer: Term,
    spent: Term,
    listen: Term,
    aborted: Term,
}

impl Inner {
    pub(super) fn new(variant: Variant) -> Self {
        Self {
            variant,
            all: EventSet::from_iter([]),
            has_used_all: false,
            kept: FxHashMap::default(),
            definitions: FxHashMap::default(),
            synchs: FxHashMap::default(),
            translated: FxHashMap::default(),
            cases: FxHashMap::default(),
            sim: sim(),
            bridge: bridge(),
            offer: offer(),
            spent: spent(),
            listen: send(K, []),
            aborted: par([send(K, []), offer()]),
        }
    }

    pub(super) fn whole(&mut self, source: &csp::Term) -> Term {
        let all = source.events();
        if self.has_used_all && all != self.all {
            *self = Inner::new(self.variant);
        }
        self.all = all;
        self.translated.clear();
        self.translate(source)
    }

    fn memory(&mut self, source: &csp::Term) -> &mut FxHashMap<csp::Term, Term> {
        match source.node() {
            Node::Sum(_) => &mut self.kept,
            _ => &mut self.translated,
        }
    }

    fn translate(&mut self, source: &csp::Term) -> Term {
        if let Some(known) = self.memory(source).get(source) {
            return known.clone();
        }
        let target = deep(|| self.operator(source.node()));
        self.memory(source).insert(source.clone(), target.clone());
        target
    }

    fn operator(&mut self, node: &Node) -> Term {
        match node {
            Node::Stop => nil(),
            Node::Success => pi::Node::Success.into(),
            Node::Div => new([REP], par([send(REP, []), serve(REP, [], send(REP, []))])),
            Node::Internal(p, q) => {
                let [p, q] = [p, q].map(|operand| input(M, [], self.translate(operand)));
                new([M], par([p, q, send(M, [])]))
            }
            Node::Sum(branches) => {
                let names = [R, L].into_iter().chain((0..branches.len()).map(verdict));
                let offer = self.offer.clone();
                let branches = branches.iter().enumerate();
                let branches = branches.map(|(i, (event, next))| self.branch(i, event, next));
                new(names, par(once(offer).chain(branches)))
            }
            Node::Hide(hidden, p) => {
                let router = self.route(node, p, |action| match action {
                    Action::Visible(event) if hidden.contains(event) => Exit::Up(Action::Tau),
                    _ => Exit::Up(action.clone()),
                });
                let restricted = hidden.iter().filter(|_| self.variant == Variant::Printed);
                let router = new(restricted.cloned().map(Name::Event), router);
                new([ACT_UP], par([router, self.bridge.clone()]))
            }
            Node::Rename(relation, p) => {
                let router = self.route(node, p, |action| match action {
                    Action::Tau => Exit::UpAsEach(vec![Action::Tau]),
                    Action::Visible(event) => {
                        let images = relation.images(event).iter().cloned();
                        Exit::UpAsEach(images.map(Action::Visible).collect())
                    }
                });
                new([ACT_UP], par([router, self.bridge.clone()]))
            }
            Node::Parallel(shared, p, q) => {
                let [p, q] = [(p, Role::Left), (q, Role::Right)].map(|(operand, hand)| {
                    self.route(node, operand, |action| {
                        let place = match action {
                            Action::Tau => None,
                            Action::Visible(event) => shared.place(event),
                        };
                        place
                            .map_or_else(|| Exit::Up(action.clone()), |i| Exit::Side(side(hand, i)))
                    })
                });
                let sides = |hand: Role| (0..shared.len()).map(move |i| side(hand, i));
                let names = once(ACT_UP)
                    .chain(sides(Role::Left))
                    .chain(sides(Role::Right));
                let synchs = shared
                    .iter()
                    .enumerate()
                    .map(|(i, a)| synch(i, a, &self.sim));
                let synchs = self
                    .synchs
                    .entry(shared.clone())
                    .or_insert_with(|| par(synchs));
                new(names, par([p, q, synchs.clone(), self.bridge.clone()]))
            }
            Node::Rec(start, group) => {
                let channel = |variable: &csp::Variable| Name::Recursion(variable.clone());
                let call = send(channel(start), self.carried());
                let definitions = group.iter().map(|(variable, body)| {
                    let (carried, body) = (self.carried(), self.translate(body));
                    let definition = self.definitions.entry((variable.clone(), body.clone()));
                    definition
                        .or_insert_with(|| serve(channel(variable), carried, body))
                        .clone()
                });
                let names = group.iter().map(|(variable, _)| channel(variable));
                new(names, par(once(call).chain(definitions)))
            }
            Node::Var(variable) => send(Name::Recursion(variable.clone()), self.carried()),
        }
    }

    fn branch(&mut self, place: usize, event: &Event, next: &csp::Term) -> Term {
        let announce = send(ACT, [Name::Event(event.clone()), R, L, verdict(place)]);
        let committed = par([
            self.listen.clone(),
            self.translate(next),
            self.spent.clone(),
        ]);
        let hear = serve(K, [], test(verdict(place), committed, self.aborted.clone()));
        par([announce, new([K], par([self.listen.clone(), hear]))])
    }

    /// Runs `operand` of `operator` under a router that sends each announcement to its exit.
    fn route(
        &mut self,
        operator: &Node,
        operand: &csp::Term,
        exit: impl Fn(&Action) -> Exit,
    ) -> Term {
        let cases = self.passed(operator, operand).into_iter().map(|action| {
            let exit = exit(&action);
            let case = self.cases.entry((action, exit));
            let case = case.or_insert_with_key(|(action, exit)| {
                let forward = match exit {
                    Exit::Up(image) => up(image),
                    Exit::UpAsEach(images) => par(images.iter().map(up)),
                    Exit::Side(channel) => send(channel.clone(), [X, Y, Z]),
                };
                when(C, label(action), forward)
            });
            case.clone()
        });
        let router = serve(ACT, [C, X, Y, Z], par(cases));
        new([ACT], par([self.translate(operand), router]))
    }

    /// What the router above `operand` passes. As printed that leaves out tau, so hidden events get lost.
    fn passed(&mut self, operator: &Node, operand: &csp::Term) -> Vec<Action> {
        let (tau, events) = match self.variant {
            Variant::Repaired if operand.is_closed() => (Some(Action::Tau), operand.events()),
            Variant::Repaired => {
                self.has_used_all = true;
                (Some(Action::Tau), self.all.clone())
            }
            Variant::Printed => {
                let mut found = Vec::new();
                for child in operator.children() {
                    free_events(child, &mut found);
                }
                match operator {
                    Node::Parallel(set, ..) | Node::Hide(set, _) => {
                        found.extend(set.iter().cloned());
                    }
                    Node::Rename(relation, _) => {
                        found.extend(relation.pairs().iter().map(|(old, _)| old.clone()));
                    }
                    _ => {}
                }
                (None, found.into_iter().collect())
            }
        };
        let visible = events.iter().cloned().map(Action::Visible);
        tau.into_iter().chain(visible).collect()
    }

    /// What a recursive call carries. As printed that is nothing, so the call escapes its context.
    fn carried(&self) -> Vec<Name> {
        match self.variant {
            Variant::Printed => Vec::new(),
            Variant::Repaired => vec![ACT],
        }
    }
}
