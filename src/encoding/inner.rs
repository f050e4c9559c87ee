//! The inner layer, which both coordinators share: the equations, and nothing else.

use std::iter::once;

use super::memo::{Inner, Piece, constant};
use super::notation::{input, new, nil, no, offer, par, send, serve, spent, test, when, yes};
use super::reserved::*;
use crate::csp::{self, Action, Event, Node, Variable};
use crate::pi::{self, Name, Role, Term};

fn channel(variable: &Variable) -> Name {
    Name::Recursion(variable.clone())
}

/// One summand, which announces `event`, hears its verdicts on `s` and goes on as `next`.
fn branch(event: &Event, s: Name, next: Term) -> Term {
    let listen = || constant!(send(K, []));
    let committed = par([listen(), next, spent()]);
    let aborted = constant!(par([send(K, []), offer()]));
    let announce = send(ACT, [Name::Event(event.clone()), R, L, s.clone()]);
    let hear = serve(K, [], test(s, committed, aborted));
    par([announce, new([K], par([listen(), hear]))])
}

fn up(action: &Action) -> Term {
    send(ACT_UP, [label(action), X, Y, Z])
}

fn bridge() -> Term {
    constant!(serve(ACT_UP, [C, X, Y, Z], send(ACT, [C, X, Y, Z])))
}

/// The combined lock of a left and a right announcement.
fn sim() -> Term {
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
pub(super) fn synch(place: usize, event: &Event) -> Term {
    let announce = send(ACT, [Name::Event(event.clone()), R, L, S]);
    let combine = new([R, L, S], par([announce, constant!(sim())]));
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

/// Where a router sends an announcement.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Outlet {
    Up(Action),
    UpAsEach(Vec<Action>),
    Side(Name),
}

fn case(action: &Action, outlet: &Outlet) -> Term {
    let forward = match outlet {
        Outlet::Up(image) => up(image),
        Outlet::UpAsEach(images) => par(images.iter().map(up)),
        Outlet::Side(channel) => send(channel.clone(), [X, Y, Z]),
    };
    when(C, label(action), forward)
}

impl Inner<'_> {
    /// The figure. `self.of(p)` is its `[P]`.
    pub(super) fn equation(&mut self, node: &Node) -> Term {
        match node {
            Node::Stop => nil(),
            Node::Success => pi::Node::Success.into(),
            Node::Div => new([REP], par([send(REP, []), serve(REP, [], send(REP, []))])),
            Node::Internal(p, q) => {
                let [p, q] = [p, q].map(|operand| input(M, [], self.of(operand)));
                new([M], par([p, q, send(M, [])]))
            }
            Node::Sum(branches) => {
                let verdicts = (0..branches.len()).map(verdict);
                let branches = verdicts.clone().zip(branches);
                let branches = branches.map(|(s, (a, p))| branch(a, s, self.of(p)));
                new(
                    [R, L].into_iter().chain(verdicts),
                    par(once(offer()).chain(branches)),
                )
            }
            Node::Hide(hidden, p) => {
                let router = self.route(node, p, |action| match action {
                    Action::Visible(a) if hidden.contains(a) => Outlet::Up(Action::Tau),
                    _ => Outlet::Up(action.clone()),
                });
                new(
                    [ACT_UP],
                    par([new(self.restricted(hidden), router), bridge()]),
                )
            }
            Node::Rename(f, p) => {
                let router = self.route(node, p, |action| match action {
                    Action::Tau => Outlet::UpAsEach(vec![Action::Tau]),
                    Action::Visible(a) => {
                        Outlet::UpAsEach(f.images(a).iter().cloned().map(Action::Visible).collect())
                    }
                });
                new([ACT_UP], par([router, bridge()]))
            }
            Node::Parallel(shared, p, q) => {
                let outlet = |hand: Role| {
                    move |action: &Action| match action.event().and_then(|a| shared.place(a)) {
                        Some(i) => Outlet::Side(side(hand, i)),
                        None => Outlet::Up(action.clone()),
                    }
                };
                let p = self.route(node, p, outlet(Role::Left));
                let q = self.route(node, q, outlet(Role::Right));
                let synchs = shared.iter().enumerate().map(|(i, a)| synch(i, a));
                let synchs = self.shared(Piece::Synchs(shared.clone()), || par(synchs));
                let sides = |hand: Role| (0..shared.len()).map(move |i| side(hand, i));
                let names = once(ACT_UP)
                    .chain(sides(Role::Left))
                    .chain(sides(Role::Right));
                new(names, par([p, q, synchs, bridge()]))
            }
            Node::Rec(start, group) => {
                let call = send(channel(start), self.carried());
                let definitions = group.iter().map(|(x, p)| {
                    let (carried, body) = (self.carried(), self.of(p));
                    let piece = Piece::Definition(x.clone(), body.clone());
                    self.shared(piece, || serve(channel(x), carried, body))
                });
                let names = group.iter().map(|(x, _)| channel(x));
                new(names, par(once(call).chain(definitions)))
            }
            Node::Var(x) => send(channel(x), self.carried()),
        }
    }

    /// Runs `operand` of `operator` under a router that sends each announcement to its outlet.
    fn route(
        &mut self,
        operator: &Node,
        operand: &csp::Term,
        outlet: impl Fn(&Action) -> Outlet,
    ) -> Term {
        let cases = self.passed(operator, operand).into_iter().map(|action| {
            let outlet = outlet(&action);
            self.shared(Piece::Case(action.clone(), outlet.clone()), || {
                case(&action, &outlet)
            })
        });
        let router = serve(ACT, [C, X, Y, Z], par(cases));
        new([ACT], par([self.of(operand), router]))
    }
}
