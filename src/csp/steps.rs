//! The transitions of a core term, rule by rule as in Coq's `transition`.
//!
//! [`walk`] is the only place that knows the rules. A [`Keeper`] says what to keep of each step.

use super::{Event, Group, Node, Term, Variable, deep};

/// The label of a transition.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    /// An internal step.
    Tau,
    /// A visible event.
    Visible(Event),
}

impl Action {
    pub(crate) fn event(&self) -> Option<&Event> {
        match self {
            Action::Tau => None,
            Action::Visible(event) => Some(event),
        }
    }

    pub(super) fn of(event: Option<&Event>) -> Self {
        event.cloned().map_or(Action::Tau, Action::Visible)
    }

    /// How an action is written for people.
    pub(crate) fn spell(&self) -> String {
        self.event().map_or_else(|| "tau".to_owned(), Event::spell)
    }
}

impl Event {
    /// How an event is written for people. A user's own `tau` must not pass for an internal step.
    pub(crate) fn spell(&self) -> String {
        self.spell_without("")
    }

    /// The same for a format that cannot hold the characters in `banned`.
    pub(crate) fn spell_without(&self, banned: &str) -> String {
        let name = self.as_str();
        let stem = name.trim_start_matches('_');
        let is_taken = stem == "tau" || (stem == "success" && stem != name);
        let mut text = String::from(if is_taken { "_" } else { "" });
        for c in name.chars() {
            match c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') || banned.contains(c) {
                true => text.extend(c.escape_unicode()),
                false => text.push(c),
            }
        }
        text
    }
}

/// An event, or tau, and what a keeper keeps of the step.
pub(super) type KeptSteps<'t, O> = Vec<(Option<&'t Event>, O)>;

/// What one side of a parallel does in a step.
pub(super) enum Participation<'a, O> {
    Stays(&'a Term),
    Moves(&'a O),
}

/// What to keep of a step, built up along its derivation.
pub(super) trait Keeper {
    type Outcome: Clone;

    /// Hears of each unguarded subterm, outermost and leftmost first, and may leave its steps out.
    fn enters(&mut self, _term: &Term) -> bool {
        true
    }

    /// A step that `operator` takes by itself.
    fn axiom(&mut self, operator: &Term, next: impl FnOnce() -> Term) -> Self::Outcome;

    /// A step of one or both sides of `parallel`.
    fn beside(
        &mut self,
        parallel: &Node,
        sides: [Participation<Self::Outcome>; 2],
    ) -> Self::Outcome;

    /// A step of the operand of a hiding or renaming. `hidden` is the event that becomes tau here.
    fn under(&mut self, node: &Node, step: Self::Outcome, hidden: Option<&Event>) -> Self::Outcome;

    /// Sees all steps of each unguarded operator, and may merge them or end the walk.
    fn gather<'t>(
        &mut self,
        steps: KeptSteps<'t, Self::Outcome>,
    ) -> Option<KeptSteps<'t, Self::Outcome>> {
        Some(steps)
    }
}

/// Every step of a closed term, unless `keeper` ends the walk.
pub(super) fn walk<'t, R: Keeper>(
    term: &'t Term,
    keeper: &mut R,
) -> Option<KeptSteps<'t, R::Outcome>> {
    let mut steps = Vec::new();
    match term.node() {
        _ if !keeper.enters(term) => {}
        Node::Stop | Node::Success | Node::Var(_) => {}
        Node::Div => steps.push((None, keeper.axiom(term, || term.clone()))),
        Node::Sum(branches) => {
            for (event, next) in branches {
                steps.push((Some(event), keeper.axiom(term, || next.clone())));
            }
        }
        Node::Internal(p, q) => {
            steps.extend([p, q].map(|next| (None, keeper.axiom(term, || next.clone()))));
        }
        Node::Rec(start, group) => {
            if let Some(body) = group.get(start) {
                steps.push((None, keeper.axiom(term, || group.bind(body))));
            }
        }
        node @ Node::Parallel(set, p, q) => {
            use Participation::{Moves, Stays};
            let is_shared = |e: Option<&Event>| e.is_some_and(|a| set.contains(a));
            let (left, right) = (deep(|| walk(p, keeper))?, deep(|| walk(q, keeper))?);
            let (mut joint, alone): (Vec<_>, Vec<_>) =
                right.iter().partition(|(e, _)| is_shared(*e));
            joint.sort_by_key(|(e, _)| *e);
            for (e, p2) in &left {
                if !is_shared(*e) {
                    steps.push((*e, keeper.beside(node, [Moves(p2), Stays(q)])));
                    continue;
                }
                let later = &joint[joint.partition_point(|(other, _)| other < e)..];
                for (_, q2) in later.iter().take_while(|(other, _)| other == e) {
                    steps.push((*e, keeper.beside(node, [Moves(p2), Moves(q2)])));
                }
            }
            for (e, q2) in alone {
                steps.push((*e, keeper.beside(node, [Stays(p), Moves(q2)])));
            }
        }
        node @ Node::Hide(set, p) => {
            for (e, p2) in deep(|| walk(p, keeper))? {
                let hidden = e.filter(|a| set.contains(a));
                steps.push((e.xor(hidden), keeper.under(node, p2, hidden)));
            }
        }
        node @ Node::Rename(relation, p) => {
            for (e, p2) in deep(|| walk(p, keeper))? {
                let next = keeper.under(node, p2, None);
                match e {
                    None => steps.push((None, next)),
                    Some(a) => {
                        steps.extend(relation.images(a).iter().map(|b| (Some(b), next.clone())))
                    }
                }
            }
        }
    }
    keeper.gather(steps)
}

/// Keeps the term that a step leads to.
pub(super) struct Targets;

impl Keeper for Targets {
    type Outcome = Term;

    fn axiom(&mut self, _: &Term, next: impl FnOnce() -> Term) -> Term {
        next()
    }

    fn beside(&mut self, parallel: &Node, sides: [Participation<Term>; 2]) -> Term {
        parallel.over(
            sides.map(|(Participation::Stays(side) | Participation::Moves(side))| side.clone()),
        )
    }

    fn under(&mut self, node: &Node, next: Term, _: Option<&Event>) -> Term {
        node.over([next])
    }
}

impl Term {
    /// Every transition of a closed term, once for each way to derive it.
    pub fn transitions(&self) -> Vec<(Action, Term)> {
        let steps = walk(self, &mut Targets).unwrap_or_default().into_iter();
        steps.map(|(e, next)| (Action::of(e), next)).collect()
    }
}

impl Group {
    /// The body of `variable` with each call `Y` of this group replaced by `rec Y {group}`.
    pub fn unfold(&self, variable: &Variable) -> Option<Term> {
        Some(self.bind(self.get(variable)?))
    }

    /// `term` with each free call `Y` of this group replaced by `rec Y {group}`.
    pub(crate) fn bind(&self, term: &Term) -> Term {
        self.close(term, &[])
    }

    fn close(&self, term: &Term, inner: &[&Group]) -> Term {
        let ours = |x: &Variable| self.get(x).is_some() && inner.iter().all(|g| g.get(x).is_none());
        if !term.free_variables().iter().any(ours) {
            return term.clone();
        }
        deep(|| match term.node() {
            Node::Var(x) => Node::Rec(x.clone(), self.clone()),
            node @ Node::Rec(_, group) => {
                let inner = [inner, &[group]].concat();
                node.map(|body| self.close(body, &inner))
            }
            node => node.map(|child| self.close(child, inner)),
        })
        .into()
    }
}
