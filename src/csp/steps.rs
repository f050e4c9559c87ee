//! The transitions of a core term, rule by rule as in Coq's `transition`.

use super::{Event, Group, Node, Term, Variable, deep};

/// The label of a transition.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    /// An internal step.
    Tau,
    /// A visible event.
    Visible(Event),
}

impl Term {
    /// Whether `SUCCESS` stands under nothing but parallel, hiding and renaming.
    pub fn has_success(&self) -> bool {
        deep(|| match self.node() {
            Node::Success => true,
            Node::Parallel(_, p, q) => p.has_success() || q.has_success(),
            Node::Hide(_, p) | Node::Rename(_, p) => p.has_success(),
            _ => false,
        })
    }

    /// Every transition of a closed term, once for each way to derive it.
    pub fn transitions(&self) -> Vec<(Action, Term)> {
        deep(|| match self.node() {
            Node::Stop | Node::Success | Node::Var(_) => Vec::new(),
            Node::Div => vec![(Action::Tau, self.clone())],
            Node::Sum(branches) => branches
                .iter()
                .map(|(event, next)| (Action::Visible(event.clone()), next.clone()))
                .collect(),
            Node::Internal(p, q) => vec![(Action::Tau, p.clone()), (Action::Tau, q.clone())],
            Node::Parallel(set, p, q) => {
                let shared = |e: &Action| matches!(e, Action::Visible(a) if set.contains(a));
                let beside = |p: &Term, q: &Term| -> Term {
                    Node::Parallel(set.clone(), p.clone(), q.clone()).into()
                };
                let (joint, alone): (Vec<_>, Vec<_>) =
                    q.transitions().into_iter().partition(|(e, _)| shared(e));
                let mut steps = Vec::new();
                for (e, p2) in p.transitions() {
                    if shared(&e) {
                        let partners = joint.iter().filter(|(other, _)| *other == e);
                        steps.extend(partners.map(|(_, q2)| (e.clone(), beside(&p2, q2))));
                    } else {
                        steps.push((e, beside(&p2, q)));
                    }
                }
                steps.extend(alone.into_iter().map(|(e, q2)| (e, beside(p, &q2))));
                steps
            }
            Node::Hide(set, p) => {
                let conceal = |e: Action| match e {
                    Action::Visible(a) if set.contains(&a) => Action::Tau,
                    other => other,
                };
                p.transitions()
                    .into_iter()
                    .map(|(e, next)| (conceal(e), Node::Hide(set.clone(), next).into()))
                    .collect()
            }
            Node::Rename(relation, p) => {
                let mut steps = Vec::new();
                for (e, next) in p.transitions() {
                    let next: Term = Node::Rename(relation.clone(), next).into();
                    match e {
                        Action::Tau => steps.push((Action::Tau, next)),
                        Action::Visible(a) => {
                            let images = relation.images(&a).iter().cloned();
                            steps.extend(images.map(|b| (Action::Visible(b), next.clone())));
                        }
                    }
                }
                steps
            }
            Node::Rec(start, group) => {
                let unfolded = group.unfold(start);
                unfolded
                    .map(|body| (Action::Tau, body))
                    .into_iter()
                    .collect()
            }
        })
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
