//! The claims that tell events from silent steps, as `theories/Spec/Labelled.v` states them.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::compare::{Agreement, Judge, Obstacle, both_ways, ran_out, refute, refute_by};
use super::traces::{Difference, ONLY_TARGET, Reached, TARGET_FIRST};
use super::witness::Compared;
use crate::lts::budget::Limit;
use crate::lts::graph::{Label, Numbered, State};
use crate::lts::minimise::Joint;
use crate::lts::weak::{split, unsimulated};

fn while_comparing(target: &dyn Compared) -> impl Fn(Limit) -> Obstacle {
    let count = target.graph().len;
    move |limit| {
        ran_out(
            limit,
            count,
            "states of the translation, while comparing them",
        )
    }
}

/// The sets of events that the stable states offer.
fn offers(reached: Reached) -> BTreeSet<Vec<Label>> {
    let states = reached.after.states.iter();
    states
        .filter_map(|&s| reached.side.graph().stable_offer(s))
        .collect()
}

/// The events that can come next, after any silent steps.
fn initials(side: &dyn Compared, state: State) -> BTreeSet<Label> {
    let (mut reached, mut found) = (Numbered::from_iter([state]), BTreeSet::new());
    let mut done = 0;
    while let Some(&state) = reached.get_index(done) {
        let (internal, visible) = side.graph().split_edges(state);
        reached.extend(internal.iter().map(|edge| edge.to));
        found.extend(visible.iter().map(|edge| edge.label));
        done += 1;
    }
    found
}

impl Judge<'_> {
    /// "a and b", or "no event".
    fn events(&self, labels: impl IntoIterator<Item = Label>, conjunction: &str) -> String {
        let mut labels = labels.into_iter().peekable();
        match labels.peek() {
            None => "no event".to_owned(),
            Some(_) => self.words(labels, conjunction),
        }
    }

    pub(super) fn livelock_reflected(
        &self,
        source: &dyn Compared,
        target: &dyn Compared,
    ) -> Agreement {
        let sccs = [source, target].map(|side| side.graph().internal_components());
        let spinner = |r: Reached| {
            r.after
                .find(|s| r.side.graph().spinning(s, &sccs[r.place]).is_some())
        };
        let extra =
            |ours: Reached, theirs: Reached| spinner(ours).filter(|_| spinner(theirs).is_none());
        let Some(found) = self.difference([source, target], ONLY_TARGET, extra)? else {
            return Ok(());
        };
        let graph = target.graph();
        let stem = graph.path_along(&found.trace, |state| state == found.extra);
        let lasso = stem.zip(graph.internal_cycle(found.extra, &sccs[1]));
        let conclusion = "Now the translation can take silent steps for ever. \
                          After the same events the source cannot.";
        refute(
            target,
            lasso.map(|(stem, cycle)| [stem, cycle].concat()),
            conclusion.to_owned(),
        )
    }

    pub(super) fn same_failures(&self, source: &dyn Compared, target: &dyn Compared) -> Agreement {
        // Pruning hides some stable states, but those that it shows are real.
        let is_exact = target.keeps_bisimilarity();
        let extra = |ours: Reached, theirs: Reached| {
            let known = offers(theirs);
            let offer = offers(ours).difference(&known).next()?.clone();
            let larger = known
                .iter()
                .find(|set| offer.iter().all(|event| set.contains(event)));
            let possible = larger
                .cloned()
                .unwrap_or_else(|| theirs.after.next.keys().copied().collect());
            Some((offer, possible))
        };
        let blamed = if is_exact { TARGET_FIRST } else { ONLY_TARGET };
        let found = self.difference([source, target], blamed, extra)?;
        let Some(Difference {
            side,
            other,
            trace,
            extra: (offer, mut refused),
        }) = found
        else {
            return if is_exact {
                Ok(())
            } else {
                Err(Obstacle::Pruned)
            };
        };
        refused.retain(|event| !offer.contains(event));
        let refusal = match refused.is_empty() {
            true => String::new(),
            false => format!(", and refuses {}", self.events(refused, "and")),
        };
        let conclusion = format!(
            "Now {} is stable. It offers {}{refusal}. \
             After the same events no stable state of {} offers just that.",
            side.name(),
            self.events(offer.iter().copied(), "and"),
            other.name()
        );
        let graph = side.graph();
        let path = graph.path_along(&trace, |s| graph.stable_offer(s).as_ref() == Some(&offer));
        refute_by(
            side,
            path.and_then(|path| side.replay_to_rest(&path)),
            conclusion,
        )
    }

    /// Both sides divided by branching bisimilarity, unless their traces already differ.
    fn joint(&self, source: &dyn Compared, target: &dyn Compared) -> Agreement<Joint> {
        let graphs = [source.graph(), target.graph()];
        let is_whole = graphs.iter().all(|graph| graph.stopped.is_none());
        if !is_whole {
            self.same_events(source, target)?;
        }
        let joint = Joint::new(graphs, &self.budget.meter()).map_err(while_comparing(target))?;
        if joint.roots()[0] != joint.roots()[1] {
            self.same_events(source, target)?;
        }
        Ok(joint)
    }

    pub(super) fn labelled_similar(
        &self,
        source: &dyn Compared,
        target: &dyn Compared,
    ) -> Agreement {
        let (joint, sides) = (self.joint(source, target)?, [source, target]);
        for (ours, theirs) in both_ways(0, 1) {
            let roots = [ours, theirs].map(|place| joint.roots()[place]);
            let attack = unsimulated(&joint.quotient, roots, self.budget)
                .map_err(|(limit, count)| ran_out(limit, count, "pairs of states"))?;
            let Some(attack) = attack else { continue };
            let end = attack.last().map_or(roots[0], |edge| edge.to);
            let labels = attack.iter().map(|edge| edge.label);
            let trace: Vec<Label> = labels.filter(|label| label.is_visible()).collect();
            let (side, classes) = (sides[ours], &joint.class_of[ours]);
            let conclusion = format!(
                "After the same events no one state of {} can follow all that {} can do from here.",
                sides[theirs].name(),
                side.name()
            );
            let path = side
                .graph()
                .path_along(&trace, |s| classes[s as usize] == end);
            return refute(side, path, conclusion);
        }
        Ok(())
    }

    pub(super) fn labelled_bisimilar(
        &self,
        source: &dyn Compared,
        target: &dyn Compared,
    ) -> Agreement {
        let (joint, meter) = (self.joint(source, target)?, self.budget.meter());
        let is_exact = target.keeps_bisimilarity();
        let [first, second] = joint.roots().map(|root| root as usize);
        let refine = |classes: &[State]| {
            split(&joint.quotient, classes, &meter).map_err(while_comparing(target))
        };
        let mut classes = vec![0; joint.quotient.len];
        if first != second {
            // Pruning keeps which events can come next from each state that it shows.
            classes = refine(&classes)?;
            let blamed = if is_exact { TARGET_FIRST } else { ONLY_TARGET };
            self.same_classes([source, target], blamed, &joint, &classes)?;
        }
        if !is_exact {
            return Err(Obstacle::Pruned);
        }
        if first == second {
            return Ok(());
        }
        loop {
            let finer = refine(&classes)?;
            if finer[first] != finer[second] {
                // Some weak step leads to a class that the other side cannot reach by it.
                self.same_classes([source, target], TARGET_FIRST, &joint, &classes)?;
                return self.same_classes([source, target], TARGET_FIRST, &joint, &finer);
            }
            if std::mem::replace(&mut classes, finer) == classes {
                return Ok(());
            }
        }
    }

    /// Whether each trace leads both sides to the same `classes`, which divide `joint`.
    fn same_classes(
        &self,
        sides: [&dyn Compared; 2],
        blamed: &[usize],
        joint: &Joint,
        classes: &[State],
    ) -> Agreement {
        let class = |r: Reached, s: State| classes[joint.class_of[r.place][s as usize] as usize];
        let stray = |ours: Reached, theirs: Reached| {
            let states = theirs.after.states.iter();
            let known: FxHashSet<State> = states.map(|&s| class(theirs, s)).collect();
            let state = ours.after.find(|s| !known.contains(&class(ours, s)))?;
            Some((state, Vec::from_iter(ours.after.next.keys().copied())))
        };
        let Some(Difference {
            side,
            other,
            trace,
            extra: (state, mut lost),
        }) = self.difference(sides, blamed, stray)?
        else {
            return Ok(());
        };
        let next = initials(side, state);
        lost.retain(|event| !next.contains(event));
        let loss = match lost.is_empty() {
            true => String::new(),
            false => format!(", but not with {}", self.events(lost, "or")),
        };
        let conclusion = format!(
            "Now {} can go on with {}{loss}. \
             After the same events no state of {} is bisimilar to it.",
            side.name(),
            self.events(next, "or"),
            other.name()
        );
        refute(
            side,
            side.graph().path_along(&trace, |s| s == state),
            conclusion,
        )
    }
}
