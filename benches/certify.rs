//! Time and peak memory of `assert --prove` and of `lowering-agrees`, with a warm cache.

mod cost;

use std::env;
use std::process::{Command, Stdio};

use cost::{Fallible, run_once};

const MODELS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/models");
const ASSERTIONS: [(&str, &str); 10] = [
    ("table.csp", "TABLE(3) :[deadlock free [F]]"),
    ("table.csp", "TABLE(8) :[deadlock free [F]]"),
    ("table.csp", "TABLE(10) :[deadlock free [F]]"),
    ("table.csp", "TABLE(11) :[deadlock free [F]]"),
    ("chain.csp", "COUNT(30, 0) [FD= CHAIN(30)"),
    ("chain.csp", "COUNT(60, 0) [FD= CHAIN(60)"),
    ("chain.csp", "COUNT(150, 0) [FD= CHAIN(150)"),
    ("shapes.csp", "VARIABLE(200) :[deadlock free]"),
    ("shapes.csp", "GOSSIP(40) :[deadlock free]"),
    ("shapes.csp", "KITCHEN(7) :[deadlock free]"),
];

const PHILOSOPHERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/philosophers.csp");

fn quiet(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
    command
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    command
}

fn proving(file: &str, assertions: &[String]) -> Command {
    let mut command = quiet(&["assert", "--prove", &format!("{MODELS}/{file}")]);
    command.args(assertions);
    command
}

/// Exit 0, which this insists on, means proved.
fn row(name: &str, mut command: Command) -> Fallible<()> {
    let cost = run_once(&mut command)?;
    let (wall, cpu, peak) = (cost.seconds, cost.cpu_seconds, cost.megabytes);
    println!("| {name} | {wall:.1} | {cpu:.1} | {peak:.0} |");
    Ok(())
}

fn main() -> Fallible<()> {
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let cells = Vec::from_iter((0..30).map(|i| format!("CELL({i}) :[deadlock free]")));
    run_once(&mut proving("chain.csp", &cells[..1]))?;
    println!("| Assertion | Seconds | CPU seconds | Peak MB |\n|---|--:|--:|--:|");
    row(
        &format!("`{}`", cells[0]),
        proving("chain.csp", &cells[..1]),
    )?;
    row(
        "The same of 30 cells, in one run",
        proving("chain.csp", &cells),
    )?;
    for (file, assertion) in ASSERTIONS {
        row(
            &format!("`{assertion}`"),
            proving(file, &[assertion.to_owned()]),
        )?;
    }
    let mut agreeing = quiet(&["prove", PHILOSOPHERS, "-p", "DINNER(100)"]);
    agreeing.args(["--property", "lowering-agrees"]);
    row("`lowering-agrees` for `DINNER(100)`", agreeing)
}
