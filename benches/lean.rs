//! Time and peak memory of `prove` on dining philosophers, with Lean beside Coq, for the properties
//! that both prove.

mod cost;

use std::env;
use std::process::{Command, Stdio};

use cost::{Cost, Fallible, run_once};

const MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/philosophers.csp");
const PROPERTIES: [&str; 6] = [
    "encoder-agrees",
    "lock-unique",
    "lock-exclusive",
    "lock-final",
    "request-unique",
    "name-invariant",
];
/// Each size, with the most seconds that Lean should take.
const TARGETS: [(usize, f64); 2] = [(3, 10.0), (30, 60.0)];
const RUNS: usize = 3;

fn prove(prover: &str, size: usize) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
    command.args(["prove", MODEL, "-p", &format!("DINNER({size})")]);
    command.args(["--prover", prover]);
    command.args(PROPERTIES.map(|name| format!("--property={name}")));
    command.stdout(Stdio::null());
    command
}

fn median(command: &mut Command) -> Fallible<Cost> {
    let costs = (0..RUNS).map(|_| run_once(command.stderr(Stdio::null())));
    let mut costs = costs.collect::<Fallible<Vec<Cost>>>()?;
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(costs[RUNS / 2])
}

fn row(what: &str, cost: Cost, target: Option<f64>) {
    let target = target.map_or(String::new(), |most| match cost.seconds <= most {
        true => format!("{most} s, met"),
        false => format!("{most} s, NOT met"),
    });
    println!(
        "| {what} | {:.1} | {:.1} | {:.0} | {target} |",
        cost.seconds, cost.cpu_seconds, cost.megabytes
    );
}

fn main() -> Fallible<()> {
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let (smallest, empty_cache) = (TARGETS[0].0, tempfile::tempdir()?);
    // These fill the cache, and say which Lean this is.
    run_once(&mut prove("coq", smallest))?;
    run_once(&mut prove("lean", smallest))?;
    println!("| Run | Seconds | CPU seconds | Peak MB | Target |\n|---|--:|--:|--:|---|");
    for (size, most) in TARGETS {
        for (prover, name, target) in [("coq", "Coq", None), ("lean", "Lean", Some(most))] {
            let cost = median(&mut prove(prover, size))?;
            row(&format!("{name}, {size} philosophers"), cost, target);
        }
    }
    let mut cold = prove("lean", smallest);
    cold.env("XDG_CACHE_HOME", empty_cache.path());
    let what = format!("Lean, {smallest} philosophers, once with an empty cache");
    row(&what, run_once(cold.stderr(Stdio::null()))?, None);
    Ok(())
}
