//! Puts one small table in the place of a subsystem.

use std::sync::Arc;

use super::Network;
use super::compiler::{Compiler, Key};
use super::plan::{Construct, Plan, Scrutiny};
use super::table::Table;
use crate::fault::Result;
use crate::limit::Limit;
use crate::lts::automaton::Automaton;
use crate::lts::budget::Meter;
use crate::lts::compress::Compressor;
use crate::lts::system::System;
use crate::lts::unfolding::Unfolding;
use crate::process::Compression;

/// The most states and steps of a subsystem that the model compresses.
const REQUESTED_STATES: usize = 1 << 23;
const REQUESTED_STEPS: usize = 1 << 26;
/// The part of the time that is left which one such subsystem may take.
const REQUESTED_SHARE: f64 = 0.6;
/// Each attempt inside a subsystem that was given up makes its limit this many times smaller.
const DISCOURAGEMENT: usize = 8;
/// A state costs as much as this many steps, and laying out one part of a plan as this many.
const STATE_COST: usize = 4;
const PART_COST: usize = 16;
/// A recursion through a compression could start attempts inside each other without end.
const DEEPEST: usize = 24;

/// Nothing, for a limit that is not the machine's.
fn unless_too_large<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(fault) if !fault.0.limit.is_some_and(Limit::is_resource) => Ok(None),
        other => other.map(Some),
    }
}

/// As far as `request` and `scrutiny` allow. A reduction that would take too long is left out.
fn compress(
    whole: &Automaton,
    request: Compression,
    scrutiny: Scrutiny,
    meter: &Meter,
) -> Result<Automaton> {
    let sees_failures = scrutiny > Scrutiny::Traces;
    let compressor = Compressor {
        sees_failures,
        meter,
    };
    let request = match scrutiny {
        Scrutiny::Traces | Scrutiny::Failures => request,
        _ => request.min(Compression::Weak),
    };
    let mut least = compressor.branching(whole)?;
    let normal = |least: &Automaton, most: usize| unless_too_large(compressor.normal(least, most));
    if request == Compression::Normal
        && let Some(form) = normal(&least, REQUESTED_STATES)?
    {
        return Ok(form);
    }
    let (states, steps) = (least.graph.len, least.graph.edge_count());
    let mut further = None;
    if request >= Compression::Diamond {
        further = unless_too_large(compressor.diamond(&least).map_err(Into::into))?.flatten();
    }
    if request >= Compression::Weak && further.is_none() {
        further = unless_too_large(compressor.weak(&least).map_err(Into::into))?.flatten();
    }
    least = further.unwrap_or(least);
    // A normal form is often smaller still.
    if request >= Compression::Diamond
        && let Some(form) = normal(&least, 2 * states)?
        && form.graph.len < least.graph.len
        && form.graph.edge_count() <= steps.max(least.graph.edge_count())
    {
        least = form;
    }
    Ok(least)
}

impl Compiler<'_, '_> {
    /// The table, and how many states it stands for, unless they cost more than `most`.
    fn tabulate(
        &mut self,
        key: Key,
        plan: &Arc<Plan>,
        request: Option<Compression>,
        most: usize,
    ) -> Result<(Table, usize)> {
        let budget = match request {
            Some(_) => self.budget.share(REQUESTED_SHARE),
            None => self.budget,
        };
        let ((point, scrutiny, _), meter) = (key, budget.meter());
        let max_states = budget.max_states.min(REQUESTED_STATES);
        let network = Network::new(plan, self)?;
        let mut unfolding = Unfolding::new(network, scrutiny == Scrutiny::Failures, max_states);
        unfolding.complete(self, &meter, |found: &Unfolding<Network>| {
            if found.len() > 1 << 12 {
                (budget.progress)("a subsystem", found.len());
            }
            let cost = found.edge_count() + STATE_COST * found.len();
            let weight = if request.is_some() {
                1
            } else {
                found.system.weight()
            };
            cost * weight <= most
        })?;
        let (network, whole) = unfolding.into_parts();
        let least = compress(
            &whole,
            request.unwrap_or(Compression::Branching),
            scrutiny,
            &meter,
        )?;
        let mut table = Table::compressed(point, network, least, scrutiny == Scrutiny::Stability);
        table.compression = request.or(Some(Compression::Branching));
        Ok((table, whole.graph.len))
    }

    /// One table in the place of `plan`, unless that costs too much. `failures` attempts inside it
    /// have been given up.
    pub(super) fn reduce(
        &mut self,
        key: Key,
        plan: Arc<Plan>,
        request: Option<Compression>,
        failures: u32,
    ) -> Result<Arc<Plan>> {
        let own = match &plan.kind {
            Construct::Table(table) => Some(table.clone()),
            _ => None,
        };
        let most = match (request, &own) {
            (Some(_), _) if self.memo.hopeless.contains(&key) => return Ok(plan),
            (Some(_), Some(table)) if table.compression >= request => return Ok(plan),
            (Some(_), _) => REQUESTED_STEPS >> (2 * self.memo.hopeless.len()).min(10),
            (None, Some(table)) if table.states <= 2 || table.compression.is_some() => {
                return Ok(plan);
            }
            (None, Some(_)) => usize::MAX,
            (None, None) => self.allowance / 2 / DISCOURAGEMENT.saturating_pow(failures),
        };
        let made = match plan.size.saturating_mul(PART_COST) > most || self.nesting >= DEEPEST {
            true => Err(Limit::States.into()),
            false => {
                self.nesting += 1;
                let made = self.tabulate(key, &plan, request, most);
                self.nesting -= 1;
                made
            }
        };
        let Ok((table, before)) = made else {
            // A fault that the search would meet too is left for it to report.
            self.budget.meter().check()?;
            self.failures += 1;
            match request {
                Some(_) => drop(self.memo.hopeless.insert(key)),
                None => {
                    self.allowance = self.allowance.saturating_sub(most);
                    self.abandoned.push(key);
                }
            }
            return Ok(plan);
        };
        if own.is_some() && table.states == before && request.is_none() {
            return Ok(plan);
        }
        match 4 * table.states <= 3 * before || !plan.is_static {
            true => self.gains += 1,
            false if request.is_some() || own.is_some() => {}
            false => self.allowance = self.allowance.saturating_sub(2 * table.graph.edge_count()),
        }
        Ok(Construct::Table(Arc::new(table)).shared())
    }
}
