//! Follows a path of a network by the plain rules, on the whole process.
//!
//! What a compressed table does in the path is its *script*. Its subsystem follows that, and so on
//! inwards. The runs of the subsystems are then woven together, and each step is checked.

use rustc_hash::FxHashMap;

use super::Network;
use super::fire::Workspace;
use super::moves::Effect;
use super::plan::{Construct, Plan};
use super::script::{Beat, Cue, Itinerary, follow};
use super::table::Origin;
use super::tree::{Combinator, Location, NodeId, SlotRow};
use super::vectors::Member;
use crate::csp::deep;
use crate::fault::{Fault, Result};
use crate::lts::budget::Meter;
use crate::lts::graph::Label;
use crate::lts::observer::{Ending, Finding};
use crate::lts::system::{Packed, System, widened};
use crate::process::{AnySemantics, Op, Point};

/// A run by the plain rules.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub start: Point,
    /// The label and the target of each step, and its place among the steps of the point before.
    pub steps: Vec<(Label, Point, usize)>,
    /// How many of the last steps lead back to where they start. They are internal.
    pub cycle: usize,
}

impl Run {
    pub fn end(&self) -> Point {
        self.steps.last().map_or(self.start, |(_, point, _)| *point)
    }
}

/// Steps, each with the process that it leads to.
type Leg = Vec<(Label, Point)>;

/// A compressed table: the node that it is a member of, and its number there.
type Instance = (NodeId, u32);

/// What a table does from its start until it is cleared or the run ends.
struct Episode<'n> {
    network: &'n Network,
    script: Vec<Cue>,
    /// Whether its last step is an internal one in the cycle.
    spins: bool,
}

/// What happens in one beat.
#[derive(Default)]
struct Scene {
    /// The episodes that are asked for their next cue, and whether that is their part in the step.
    cues: Vec<(Instance, usize, bool)>,
    cleared: Vec<Instance>,
    /// The states that the step passes before it ends, since a `chase` goes on at once.
    between: Vec<Packed>,
}

impl Network {
    /// The compressed tables that run under `node`.
    fn instances(&self, node: NodeId, state: &[u64]) -> Vec<(Instance, &Member, &Network)> {
        let mut found = Vec::new();
        self.visit_running(node, state, |node| {
            if let Combinator::Vectors(vectors, _) = &self.nodes[node as usize] {
                for (number, member) in (0..).zip(&vectors.members) {
                    if let Origin::Compressed(_, inner) = &member.table.origin {
                        found.push(((node, number), member, &**inner));
                    }
                }
            }
        });
        found
    }

    /// The process in `state`. Nothing may be compressed.
    pub(crate) fn point(&self, state: &[u64], semantics: &mut AnySemantics) -> Result<Point> {
        let state = &widened(state, self.width());
        Unpacker::new(self, state, &FxHashMap::default(), semantics).of_node(self.root())
    }
}

/// Puts the process of a state together.
struct Unpacker<'a, 'd> {
    network: &'a Network,
    state: &'a [u64],
    /// Where the subsystem of each compressed table is, once it has moved.
    inner: &'a FxHashMap<Instance, Point>,
    semantics: &'a mut AnySemantics<'d>,
}

impl<'a, 'd> Unpacker<'a, 'd> {
    fn new(
        network: &'a Network,
        state: &'a [u64],
        inner: &'a FxHashMap<Instance, Point>,
        semantics: &'a mut AnySemantics<'d>,
    ) -> Self {
        Unpacker {
            network,
            state,
            inner,
            semantics,
        }
    }

    fn of_node(&mut self, node: NodeId) -> Result<Point> {
        let network = self.network;
        let op = match &network.nodes[node as usize] {
            Combinator::Vectors(all, plan) => {
                return self.of_plan(plan, &all.members, &mut (node, 0));
            }
            Combinator::Unary(operator, p, _) => {
                Op::Unary(operator.clone(), deep(|| self.of_node(*p))?)
            }
            Combinator::Binary(operator, p, q, _) => {
                let q = q.map_or_else(Ok, |q| deep(|| self.of_node(q)))?;
                Op::Binary(*operator, deep(|| self.of_node(*p))?, q)
            }
            Combinator::Slot(slot) => {
                let own = slot.get(self.state) as usize;
                return match (&slot.rows[own], slot.positions[own]) {
                    (&SlotRow::Format(format), _) | (_, Location::In(format)) => {
                        deep(|| self.of_node(network.formats[format as usize].root))
                    }
                    (_, Location::At(point) | Location::Plain(point)) => Ok(point),
                };
            }
        };
        self.semantics.build(op)
    }

    fn of_plan(&mut self, plan: &Plan, members: &[Member], next: &mut Instance) -> Result<Point> {
        let mut operand = |plan: &Plan| deep(|| self.of_plan(plan, members, next));
        let op = match &plan.kind {
            Construct::Unary(operator, p) => Op::Unary(operator.clone(), operand(p)?),
            Construct::Binary(operator, [p, q]) => Op::Binary(*operator, operand(p)?, operand(q)?),
            _ => {
                let (own, member) = (*next, &members[next.1 as usize]);
                next.1 += 1;
                return Ok(match &member.table.origin {
                    Origin::Points(points) => points[member.field.get(self.state) as usize],
                    Origin::Compressed(start, _) => *self.inner.get(&own).unwrap_or(start),
                });
            }
        };
        self.semantics.build(op)
    }
}

/// Divides a run of one network among its tables.
struct Director<'n> {
    network: &'n Network,
    episodes: Vec<Episode<'n>>,
    running: FxHashMap<Instance, usize>,
    work: Workspace,
}

impl<'n> Director<'n> {
    fn episode(&mut self, instance: Instance, network: &'n Network) -> usize {
        *self.running.entry(instance).or_insert_with(|| {
            self.episodes.push(Episode {
                network,
                script: Vec::new(),
                spins: false,
            });
            self.episodes.len() - 1
        })
    }

    /// Has each table that is stable in `form`, and `is_concerned`, be so in truth.
    fn rest(&mut self, form: &[u64], is_concerned: impl Fn(&Member) -> bool, scene: &mut Scene) {
        for (instance, member, inner) in self.network.instances(self.network.root(), form) {
            let offer = member.table.graph.stable_offer(member.field.get(form));
            if let Some(offer) = offer.filter(|_| is_concerned(member)) {
                let episode = self.episode(instance, inner);
                let cue = match member.table.keeps_stability {
                    true => Cue::Offer(offer),
                    false => Cue::Rest(offer),
                };
                if self.episodes[episode].script.last() != Some(&cue) {
                    self.episodes[episode].script.push(cue);
                    scene.cues.push((instance, episode, false));
                }
            }
        }
    }

    fn step(&mut self, state: &[u64], label: Label, next: &[u64], loops: bool) -> Result<Scene> {
        let (network, mut scene) = (self.network, Scene::default());
        // A priority lets a step pass only once the other tables have no internal step left.
        self.rest(state, |member| member.table.keeps_stability, &mut scene);
        self.work.moves.is_traced = true;
        network.moves(state, &mut self.work)?;
        let moves = &self.work.moves;
        let step = moves
            .all
            .iter()
            .filter(|step| step.label == label)
            .find(|step| {
                let mut words = Packed::from_slice(state);
                scene.between.clear();
                network.make(step, moves, &mut words, |words| {
                    scene.between.push(words.into())
                });
                &words[..] == next
            });
        let step = step.ok_or_else(|| Fault::internal("a network lacks a step of its path"))?;
        let mut effects: Vec<Effect> = Vec::new();
        moves.effects.visit(step, |effect| effects.push(effect));
        for effect in effects {
            match effect {
                Effect::Port {
                    node,
                    member,
                    label,
                } => self.take_part((node, member), label, loops, &mut scene),
                Effect::Clear { slot, kept } => {
                    let under = |node: NodeId| {
                        network
                            .instances(node, state)
                            .into_iter()
                            .map(|found| found.0)
                    };
                    let kept = kept.map(|format| network.formats[format as usize].root);
                    let kept = Vec::from_iter(kept.into_iter().flat_map(under));
                    scene
                        .cleared
                        .extend(under(slot).filter(|instance| !kept.contains(instance)));
                }
                Effect::Flip { .. } | Effect::Settle { .. } => {}
            }
        }
        for instance in &scene.cleared {
            self.running.remove(instance);
        }
        Ok(scene)
    }

    fn take_part(&mut self, instance: Instance, label: Label, loops: bool, scene: &mut Scene) {
        if let Combinator::Vectors(vectors, _) = &self.network.nodes[instance.0 as usize]
            && let Origin::Compressed(_, inner) = &vectors.members[instance.1 as usize].table.origin
        {
            let episode = self.episode(instance, inner);
            self.episodes[episode].spins = loops && !label.is_visible();
            scene.cues.push((instance, episode, true));
            (self.episodes[episode].script).push(Cue::Perform(label));
        }
    }
}

/// Gives runs of networks as runs of processes.
struct Weaver<'a, 'd> {
    semantics: &'a mut AnySemantics<'d>,
    meter: &'a Meter,
    /// How often each cycle is gone round.
    rounds: usize,
}

impl Weaver<'_, '_> {
    /// The leg of each of the episode's cues. An internal step of the table has none: the subsystem
    /// takes those that it needs before its next cue.
    fn perform(&mut self, episode: &Episode, diverges: bool) -> Result<Vec<Leg>> {
        let is_real = |cue: &&Cue| **cue != Cue::Perform(Label::TAU);
        let mut script = Vec::from_iter(episode.script.iter().filter(is_real).cloned());
        script.extend(diverges.then_some(Cue::Diverge));
        let (itinerary, mut ends) = follow(episode.network, &script, self.meter)?;
        let legs = deep(|| self.weave(episode.network, &itinerary))?;
        ends.extend(diverges.then_some(legs.len()));
        let starts = [0].into_iter().chain(ends.iter().copied());
        // What a `chase` does after a step comes before the next cue.
        let mut later = Leg::new();
        let mut real = starts.zip(&ends).map(|(start, &end)| {
            let mut leg = [std::mem::take(&mut later), legs[start..end].concat()].concat();
            if let Some(last) = leg.iter().rposition(|(label, _)| label.is_visible()) {
                later = leg.split_off(last + 1);
            }
            leg
        });
        let leg = |cue: &Cue| {
            real.by_ref()
                .take(usize::from(is_real(&cue)))
                .flatten()
                .collect()
        };
        let mut legs: Vec<Leg> = episode.script.iter().map(leg).collect();
        legs.extend(real);
        Ok(legs)
    }

    /// The leg of each beat of the stem, and then those of the cycle.
    fn weave(&mut self, network: &Network, run: &Itinerary) -> Result<Vec<Leg>> {
        let mut director = Director {
            network,
            episodes: Vec::new(),
            running: FxHashMap::default(),
            work: Workspace::default(),
        };
        let cycle = run.cycle.iter().cycle().take(run.cycle.len() * self.rounds);
        let beats = Vec::from_iter(run.stem.iter().chain(cycle));
        let (start, mut scenes) = (widened(&[], network.width()), Vec::new());
        let mut state = &start;
        for (count, beat) in beats.iter().enumerate() {
            self.meter.check()?;
            let mut scene = Scene::default();
            match beat {
                Beat::Rest(form) => director.rest(form, |_| true, &mut scene),
                Beat::Step(label, next) => {
                    scene = director.step(state, *label, next, count >= run.stem.len())?;
                    state = next;
                }
            }
            scenes.push(scene);
        }
        let spinner = spinner(&director, &scenes[run.stem.len()..]);
        let mut legs = Vec::new();
        for (number, episode) in director.episodes.iter().enumerate() {
            let diverges = spinner.is_some_and(|(_, spinning)| spinning == number);
            legs.push(self.perform(episode, diverges)?.into_iter());
        }

        let (mut inner, mut woven, mut state) = (FxHashMap::default(), Vec::new(), &start);
        let mut term = |state: &[u64], inner: &FxHashMap<Instance, Point>| {
            Unpacker::new(network, state, inner, self.semantics).of_node(network.root())
        };
        for (beat, scene) in beats.into_iter().zip(scenes) {
            let (mut leg, mut finals, mut is_real) = (Leg::new(), Vec::new(), true);
            for (instance, episode, takes_part) in scene.cues {
                let mut own = legs[episode].next().unwrap_or_default();
                if takes_part {
                    is_real &= !own.is_empty();
                    finals.extend(own.pop().map(|(_, point)| (instance, point)));
                }
                for (label, point) in own {
                    inner.insert(instance, point);
                    leg.push((label, term(state, &inner)?));
                }
            }
            if let Beat::Step(label, next) = beat {
                inner.extend(finals);
                for instance in &scene.cleared {
                    inner.remove(instance);
                }
                // Only a lone internal step of a table is not real, and no `chase` follows it.
                for (count, words) in scene
                    .between
                    .iter()
                    .chain([next])
                    .enumerate()
                    .filter(|_| is_real)
                {
                    leg.push((
                        if count == 0 { *label } else { Label::TAU },
                        term(words, &inner)?,
                    ));
                }
                state = next;
            }
            woven.push(leg);
        }
        if let Some((instance, episode)) = spinner {
            let spin = legs[episode].next().unwrap_or_default().into_iter();
            let step = |(label, point): (Label, Point)| {
                inner.insert(instance, point);
                Ok((label, term(state, &inner)?))
            };
            woven.push(spin.map(step).collect::<Result<Leg>>()?);
        }
        Ok(woven)
    }
}

/// A table that takes internal steps in the cycle and nothing else, and is not cleared. It can
/// diverge by itself.
fn spinner(director: &Director, cycle: &[Scene]) -> Option<(Instance, usize)> {
    let cues = || cycle.iter().flat_map(|scene| &scene.cues);
    let is_lone = |&&(instance, episode, _): &&(Instance, usize, bool)| {
        let (script, own) = (
            &director.episodes[episode].script,
            cues().filter(|cue| cue.1 == episode),
        );
        let is_idle = |cue: &Cue| !matches!(cue, Cue::Perform(label) if label.is_visible());
        director.episodes[episode].spins
            && script.iter().rev().take(own.count()).all(is_idle)
            && cycle.iter().all(|scene| !scene.cleared.contains(&instance))
    };
    cues()
        .find(is_lone)
        .map(|&(instance, episode, _)| (instance, episode))
}

/// The steps of `start` that lead where `leg` says, up to the tidying of terms.
fn check(
    start: Point,
    leg: impl Iterator<Item = (Label, Point)>,
    semantics: &mut AnySemantics,
) -> Result<Run> {
    let (steps, cycle) = (Vec::new(), 0);
    let mut run = Run {
        start,
        steps,
        cycle,
    };
    'steps: for (label, claimed) in leg {
        let own = semantics.steps(run.end())?;
        let candidates = Vec::from_iter((0..own.len()).filter(|&place| own[place].0 == label));
        for &place in &candidates {
            let next = own[place].1;
            // With one candidate there is nothing to choose, and its target may be faulty.
            if candidates.len() == 1
                || label == Label::TICK
                || semantics.are_alike(next, claimed)?
            {
                run.steps.push((label, next, place));
                continue 'steps;
            }
        }
        return Err(Fault::internal(
            "the plain rules do not bear out a step that the search took",
        ));
    }
    Ok(run)
}

/// Cuts `run` where its last internal steps first come back to a point.
fn close_cycle(run: &mut Run) -> bool {
    let first = run
        .steps
        .iter()
        .rposition(|step| step.0.is_visible())
        .map_or(0, |last| last + 1);
    let before = first
        .checked_sub(1)
        .map_or(run.start, |last| run.steps[last].1);
    let mut seen = FxHashMap::from_iter([(before, first)]);
    for end in first + 1..=run.steps.len() {
        if let Some(start) = seen.insert(run.steps[end - 1].1, end) {
            run.steps.truncate(end);
            run.cycle = end - start;
            return true;
        }
    }
    false
}

/// The run of `start`, whose network this is, that `finding` stands for. It ends in a stable
/// process, or in a cycle, if the finding does.
pub(crate) fn replay(
    network: &Network,
    start: Point,
    finding: &Finding,
    semantics: &mut AnySemantics,
    meter: &Meter,
) -> Result<Run> {
    let width = network.width();
    let beat = |(label, next): &(Label, Packed)| Beat::Step(*label, widened(next, width));
    let mut itinerary = Itinerary {
        stem: finding.path.iter().map(beat).collect(),
        cycle: Vec::new(),
    };
    match &finding.ending {
        Ending::Refuses(stable) => itinerary
            .stem
            .push(Beat::Rest(widened(&stable.form, width))),
        Ending::Cycle(cycle) => itinerary.cycle = cycle.iter().map(beat).collect(),
        Ending::Forbidden | Ending::Goal | Ending::Exhausted => {}
    }
    // A cycle of tables can take several rounds to bring their subsystems back.
    for rounds in (1..24).map(|doubling| 1 << doubling) {
        let mut weaver = Weaver {
            semantics,
            meter,
            rounds,
        };
        let legs = weaver.weave(network, &itinerary)?;
        let mut run = check(start, legs.into_iter().flatten(), semantics)?;
        if itinerary.cycle.is_empty() || close_cycle(&mut run) {
            return Ok(run);
        }
    }
    Err(Fault::internal("a cycle does not close"))
}
