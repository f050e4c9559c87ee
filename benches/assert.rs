//! What `assert` costs, beside Spin on the same graph and beside MERC on the same refinement.
//!
//! It needs `spin`, `cc` and the MERC that `make bench-assert` builds. Each row is the median of three runs.

mod cost;

use std::fs::{self};
use std::path::Path;
use std::process::Command;

use cost::{Cost, Fallible, output_of};
use serde_json::Value;

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/models/table.csp");
const CHAIN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/models/chain.csp");
const SHAPES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/models/shapes.csp");
const RUNS: usize = 3;
const MERC: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/build/merc/release/examples/refines"
);

fn median(command: &mut Command) -> Fallible<(String, Cost)> {
    let mut runs = (0..RUNS)
        .map(|_| output_of(command))
        .collect::<Fallible<Vec<_>>>()?;
    runs.sort_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
    Ok(runs.swap_remove(RUNS / 2))
}

fn row(what: &str, who: &str, states: u64, cost: Cost) {
    let Cost {
        seconds,
        cpu_seconds,
        megabytes,
    } = cost;
    let each = seconds * 1e9 / states as f64;
    let each = if states < 100_000 {
        String::new()
    } else {
        format!("{each:.0}")
    };
    println!(
        "| `{what}` | {who} | {states} | {seconds:.2} | {cpu_seconds:.2} | {megabytes:.0} | {each} |"
    );
}

fn tool(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
    command.args(arguments).args(["--timeout", "1800"]);
    command
}

/// Prints the row of a true assertion, and gives its number of states.
fn ours(file: &str, assertion: &str, flags: &[&str]) -> Fallible<u64> {
    let (text, cost) = median(tool(&["assert", file, assertion, "--json"]).args(flags))?;
    let states = serde_json::from_str::<Value>(&text)?["results"][0]["states"].as_u64();
    let states = states.ok_or("no count of states")?;
    let who = format!("`{}`", [&["assert"], flags].concat().join(" "));
    row(&assertion.replace('|', "\\|"), &who, states, cost);
    Ok(states)
}

/// `TABLE(seats)` in Promela, with the same states and transitions.
fn promela(seats: usize) -> String {
    let mut text =
        format!("bit fork[{seats}];\nbyte at[{seats}];\nactive proctype table() {{ do\n");
    for seat in 0..seats {
        let (first, second) = if seat + 1 == seats {
            (0, seat)
        } else {
            (seat, seat + 1)
        };
        let up = |fork: usize| format!("!fork[{fork}] -> fork[{fork}] = 1");
        let down = |fork: usize| format!("true -> fork[{fork}] = 0");
        let steps = [
            up(first),
            up(second),
            "true -> skip".into(),
            down(first),
            down(second),
        ];
        for (now, step) in steps.iter().enumerate() {
            let next = (now + 1) % steps.len();
            text +=
                &format!(":: d_step {{ at[{seat}] == {now} && {step}; at[{seat}] = {next} }}\n");
        }
    }
    text + "od }\n"
}

/// Only the compiled search is timed. `table_bits` sizes its hash table.
fn spin(folder: &Path, assertion: &str, table_bits: u32, expected: u64) -> Fallible<()> {
    let mut pan = Command::new(folder.join("pan"));
    let (text, cost) = median(pan.arg(format!("-w{table_bits}")).current_dir(folder))?;
    if !text.contains(&format!(" {expected} states, stored")) || !text.contains("errors: 0") {
        return Err(format!("Spin has searched another graph:\n{text}").into());
    }
    row(
        assertion,
        &format!("Spin, `-w{table_bits}`"),
        expected,
        cost,
    );
    Ok(())
}

fn deadlock(folder: &Path) -> Fallible<()> {
    let assertion = "TABLE(12) :[deadlock free [F]]";
    let states = ours(TABLE, assertion, &[])?;
    fs::write(folder.join("table.pml"), promela(12))?;
    let build = "spin -a table.pml && cc -O2 -DSAFETY -DNOREDUCE -DBFS -o pan pan.c";
    output_of(Command::new("sh").args(["-c", build]).current_dir(folder))?;
    [24, 21]
        .into_iter()
        .try_for_each(|bits| spin(folder, assertion, bits, states))
}

/// MERC is given both graphs as files, which `lts` writes.
fn refinement(folder: &Path) -> Fallible<()> {
    let sides = ["MEALS(10)", "TABLE(10) \\ {| up, down |}"];
    let assertion = sides.join(" [FD= ");
    ours(TABLE, &assertion, &[])?;
    let mut merc = Command::new(MERC);
    merc.arg("FD");
    let mut states = 0;
    for (side, name) in sides.into_iter().zip(["spec.aut", "process.aut"]) {
        let (text, _) = output_of(&mut tool(&[
            "lts",
            TABLE,
            "-p",
            side,
            "--internal-label",
            "i",
        ]))?;
        states = text
            .split([',', ')'])
            .nth(2)
            .ok_or("no header")?
            .trim()
            .parse()?;
        fs::write(folder.join(name), text)?;
        merc.arg(folder.join(name));
    }
    let (text, cost) = median(merc.arg("--minimise"))?;
    if text.trim() != "true" {
        return Err("MERC refutes it".into());
    }
    row(
        &assertion.replace('|', "\\|"),
        "`merc_refinement`",
        states,
        cost,
    );
    Ok(())
}

fn main() -> Fallible<()> {
    let folder = tempfile::tempdir()?;
    println!("| Assertion | Checker | States | Seconds | CPU seconds | MB | ns a state |");
    println!("|---|---|--:|--:|--:|--:|--:|");
    deadlock(folder.path())?;
    for jobs in ["1", "2"] {
        ours(TABLE, "TABLE(13) :[deadlock free [F]]", &["--jobs", jobs])?;
    }
    ours(
        TABLE,
        "TABLE(100) :[deadlock free [F]] :[partial order reduce]",
        &[],
    )?;
    ours(TABLE, "TABLE(11) [FD= TABLE(11)", &[])?;
    ours(CHAIN, "COUNT(60, 0) [FD= CHAIN(60)", &[])?;
    let shapes = "CREW(10) STARTED(10) CHOSEN(10) RESTARTED(10) ROUNDS(10) KITCHEN(10) GOSSIP(40) \
        DICE(16) VARIABLE(1000) COUNTERS(8)";
    for process in shapes.split(' ') {
        ours(SHAPES, &format!("{process} :[deadlock free]"), &[])?;
    }
    ours(SHAPES, "COUNTERS(8) :[deadlock free]", &["--unreduced"])?;
    refinement(folder.path())
}
