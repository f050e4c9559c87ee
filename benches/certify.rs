//! Time and peak memory of `assert --prove`, with a warm cache.

mod cost;

use std::env;
use std::process::{Command, Stdio};

use cost::{Fallible, run_once};

const MODELS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/models");
const ASSERTIONS: [(&str, &str); 7] = [
    ("table.csp", "TABLE(3) :[deadlock free [F]]"),
    ("table.csp", "TABLE(8) :[deadlock free [F]]"),
    ("table.csp", "TABLE(10) :[deadlock free [F]]"),
    ("table.csp", "TABLE(11) :[deadlock free [F]]"),
    ("chain.csp", "COUNT(30, 0) [FD= CHAIN(30)"),
    ("chain.csp", "COUNT(60, 0) [FD= CHAIN(60)"),
    ("chain.csp", "COUNT(150, 0) [FD= CHAIN(150)"),
];

fn proving(file: &str, assertion: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
    command.args(["assert", "--prove", &format!("{MODELS}/{file}"), assertion]);
    command.stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn main() -> Fallible<()> {
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    run_once(&mut proving(ASSERTIONS[0].0, ASSERTIONS[0].1))?;
    println!("| Assertion | Seconds | CPU seconds | Peak MB |\n|---|--:|--:|--:|");
    for (file, assertion) in ASSERTIONS {
        // Exit 0, which this insists on, means proved.
        let cost = run_once(&mut proving(file, assertion))?;
        let (wall, cpu, peak) = (cost.seconds, cost.cpu_seconds, cost.megabytes);
        println!("| `{assertion}` | {wall:.1} | {cpu:.1} | {peak:.0} |");
    }
    Ok(())
}
