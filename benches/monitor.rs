//! What `monitor` costs for a thousand events and for a million. Each row is the median of three runs.

mod cost;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use cost::{Fallible, output_of};

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/models/table.csp");
const RUNS: usize = 3;

/// A random run of `TABLE(seats)`, or only its meals. It is made here, and not by the program.
fn write_log(path: &Path, seats: usize, length: usize, only_meals: bool) -> Fallible<()> {
    let mut log = BufWriter::new(File::create(path)?);
    let (mut stages, mut is_taken) = (vec![0; seats], vec![false; seats]);
    let (mut random, mut written) = (1u64, 0);
    while written < length {
        // Marsaglia's xorshift.
        random ^= random << 13;
        random ^= random >> 7;
        random ^= random << 17;
        let seat = (random % seats as u64) as usize;
        let forks = if seat + 1 == seats {
            [0, seat]
        } else {
            [seat, seat + 1]
        };
        let event = match stages[seat] {
            stage @ (0 | 1) if is_taken[forks[stage]] => continue,
            stage @ (0 | 1) => {
                is_taken[forks[stage]] = true;
                format!("up.{seat}.{}", forks[stage])
            }
            2 => format!("eat.{seat}"),
            stage => {
                is_taken[forks[stage - 3]] = false;
                format!("down.{seat}.{}", forks[stage - 3])
            }
        };
        if !only_meals || stages[seat] == 2 {
            writeln!(log, "{event}")?;
            written += 1;
        }
        stages[seat] = (stages[seat] + 1) % 5;
    }
    Ok(log.flush()?)
}

fn main() -> Fallible<()> {
    let log = tempfile::NamedTempFile::new()?;
    println!(
        "| Process | Logged | Events | Seconds | CPU seconds | MB |\n|---|---|--:|--:|--:|--:|"
    );
    for (seats, only_meals) in [(5, false), (5, true), (30, false)] {
        for length in [1_000, 1_000_000] {
            write_log(log.path(), seats, length, only_meals)?;
            let (process, mut command) = (
                format!("TABLE({seats})"),
                Command::new(env!("CARGO_BIN_EXE_csp2ccs")),
            );
            command
                .args(["monitor", TABLE, "-p", &process])
                .arg(log.path());
            command.args(only_meals.then_some("--only=eat"));
            let mut runs = (0..RUNS)
                .map(|_| output_of(&mut command))
                .collect::<Fallible<Vec<_>>>()?;
            runs.sort_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds));
            let (said, cost) = &runs[RUNS / 2];
            if !said.contains(&format!("with {length} events")) {
                return Err(format!("not all events were checked: {said}").into());
            }
            let logged = if only_meals { "`eat`" } else { "all" };
            println!(
                "| `{process}` | {logged} | {length} | {:.2} | {:.2} | {:.1} |",
                cost.seconds, cost.cpu_seconds, cost.megabytes
            );
        }
    }
    Ok(())
}
