//! Finds a simulation in the form that theories/Full/Similar.v checks.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::certificate::machine::Rows;
use crate::certificate::partition::ranks;
use crate::lts::graph::{Edge, Graph, Label, Numbered, State};

/// The `pairing`: two states, and how many internal steps the second may sit out.
pub(crate) type Pairing = Vec<[u32; 3]>;

/// The work that was allowed has been done.
pub(super) struct Exhausted;

/// What a state can do after internal steps.
struct Replies {
    later: Vec<State>,
    targets: FxHashMap<Label, Numbered<State>>,
}

/// Something that a pair needs: one of several pairs. The last is being tried.
struct Need {
    owner: usize,
    options: Vec<[State; 2]>,
}

/// Liu and Smolka's local search for a greatest fixed point: each pair is taken to be related until
/// one of its needs has no option left.
struct SimulationGame<'a> {
    leader: &'a Rows,
    follower: &'a Rows,
    ranks: Vec<u32>,
    replies: FxHashMap<State, Rc<Replies>>,
    pairs: Numbered<[State; 2]>,
    /// For each pair its needs, and the needs that rest on it; or nothing once it has failed.
    standing: Vec<Option<(std::ops::Range<usize>, Vec<usize>)>>,
    needs: Vec<Need>,
    unsettled: Vec<usize>,
    fuel: &'a mut usize,
}

impl SimulationGame<'_> {
    fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        *self.fuel = self.fuel.checked_sub(work).ok_or(Exhausted)?;
        Ok(())
    }

    fn replies(&mut self, y: State) -> Result<Rc<Replies>, Exhausted> {
        if let Some(known) = self.replies.get(&y) {
            return Ok(known.clone());
        }
        let mut later: Numbered<State> = Numbered::from_iter([y]);
        let (mut targets, mut done) = (FxHashMap::<Label, Numbered<State>>::default(), 0);
        while let Some(&state) = later.get_index(done) {
            self.spend(1 + self.follower[state as usize].len())?;
            for edge in &self.follower[state as usize] {
                targets.entry(edge.label).or_default().insert(edge.to);
                later.extend((edge.label == Label::TAU).then_some(edge.to));
            }
            done += 1;
        }
        let later = later.into_iter().collect();
        let replies = Rc::new(Replies { later, targets });
        self.replies.insert(y, replies.clone());
        Ok(replies)
    }

    /// The place of `pair`. A new one's needs are noted.
    fn meet(&mut self, pair @ [x, y]: [State; 2]) -> Result<usize, Exhausted> {
        let (owner, is_new) = self.pairs.insert_full(pair);
        if !is_new {
            return Ok(owner);
        }
        let (own, replies, first) = (&self.leader[x as usize], self.replies(y)?, self.needs.len());
        let answers = |edge: &Edge| {
            let is_lower = self.ranks[edge.to as usize] < self.ranks[x as usize];
            let sitting_out = (edge.label == Label::TAU && is_lower).then_some(y);
            let targets = replies
                .targets
                .get(&edge.label)
                .into_iter()
                .flatten()
                .copied();
            Vec::from_iter(targets.rev().chain(sitting_out).map(|to| [edge.to, to]))
        };
        let mut all = Vec::from_iter(own.iter().map(answers));
        if own.iter().all(|edge| edge.label != Label::TAU) {
            let offered = FxHashSet::from_iter(own.iter().map(|edge| edge.label));
            let rests = |to: &&State| {
                let mut edges = self.follower[**to as usize].iter();
                edges.all(|edge| offered.contains(&edge.label))
            };
            all.push(
                replies
                    .later
                    .iter()
                    .rev()
                    .filter(rests)
                    .map(|to| [x, *to])
                    .collect(),
            );
        }
        self.spend(
            replies.later.len() + all.iter().map(|options| 1 + options.len()).sum::<usize>(),
        )?;
        let is_hopeless = all.iter().any(Vec::is_empty);
        if !is_hopeless {
            (self.needs).extend(all.into_iter().map(|options| Need { owner, options }));
        }
        let own = first..self.needs.len();
        self.unsettled.extend(own.clone());
        self.standing
            .push((!is_hopeless).then_some((own, Vec::new())));
        Ok(owner)
    }

    fn settle(&mut self, need: usize) -> Result<(), Exhausted> {
        let owner = self.needs[need].owner;
        while self.standing[owner].is_some() {
            let Some(&option) = self.needs[need].options.last() else {
                let resting = self.standing[owner].take().map(|(_, resting)| resting);
                self.unsettled.extend(resting.into_iter().flatten());
                break;
            };
            let place = self.meet(option)?;
            match &mut self.standing[place] {
                Some((_, resting)) => {
                    resting.push(need);
                    break;
                }
                None => drop(self.needs[need].options.pop()),
            }
        }
        Ok(())
    }

    /// The pairs that the first one rests on.
    fn used(&self) -> Option<Pairing> {
        let (mut used, mut done): (Numbered<[State; 2]>, usize) =
            (Numbered::from_iter([[0, 0]]), 0);
        while let Some(pair) = used.get_index(done) {
            let (own, _) = self.standing[self.pairs.get_index_of(pair)?].as_ref()?;
            used.extend(
                self.needs[own.clone()]
                    .iter()
                    .filter_map(|need| need.options.last()),
            );
            done += 1;
        }
        Some(
            used.iter()
                .map(|&[x, y]| [x, y, self.ranks[x as usize]])
                .collect(),
        )
    }
}

/// `None` if `follower` does not simulate `leader`.
pub(super) fn simulation(
    leader: &Rows,
    follower: &Rows,
    fuel: &mut usize,
) -> Result<Option<Pairing>, Exhausted> {
    let sccs = Graph::of_edges(leader.iter().cloned()).internal_components();
    let mut search = SimulationGame {
        leader,
        follower,
        ranks: ranks(leader, &sccs),
        replies: FxHashMap::default(),
        pairs: Numbered::default(),
        standing: Vec::new(),
        needs: Vec::new(),
        unsettled: Vec::new(),
        fuel,
    };
    search.meet([0, 0])?;
    while let Some(need) = search.unsettled.pop() {
        search.settle(need)?;
    }
    Ok(search.used())
}
