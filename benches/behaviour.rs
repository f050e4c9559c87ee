//! Reductions per second of the machine, beside the one that is extracted from Coq, and what
//! `check` costs on dining philosophers. An argument, `machine` or `check`, picks one table.

mod cost;

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use cost::{Fallible, output_of};
use serde_json::Value;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const EXTRACTED: &str = "build/extract/csp2ccs-extracted";
const PHILOSOPHERS: &str = "examples/philosophers.csp";
/// Each row of the first table allows the Rust machine this many reductions.
const REDUCTIONS: usize = 10_000_000;
/// The extracted machine keeps its threads in lists, so it gets a few short runs only.
const EXTRACTED_RUNS: usize = 3;
const SHORT_RUN: usize = 1000;

fn tool(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
    command.current_dir(ROOT).args(line.split(' '));
    command
}

/// Reductions per CPU second, with the lock properties watched.
/// `translation` is as on the command line.
fn rust_rate(translation: &str, steps: usize) -> Fallible<f64> {
    let tests = REDUCTIONS / steps;
    let line = format!(
        "fuzz {translation} --seed 1 --tests {tests} --steps {steps} --property lock-unique --json"
    );
    let (text, cost) = output_of(tool(&line).env("RAYON_NUM_THREADS", "1"))?;
    let reductions = serde_json::from_str::<Value>(&text)?["passed"]["reductions"].as_f64();
    Ok(reductions.ok_or("no count of reductions")? / cost.cpu_seconds)
}

fn extracted_rate(translation: &str) -> Fallible<f64> {
    let (term, _) = output_of(&mut tool(&format!("encode {translation} --format sexp")))?;
    let request = |seed: usize| format!("(run {seed} {SHORT_RUN} {})\n", term.trim_end());
    let requests = tempfile::NamedTempFile::new()?;
    fs::write(
        &requests,
        String::from_iter((1..=EXTRACTED_RUNS).map(request)),
    )?;
    let mut extracted = Command::new(Path::new(ROOT).join(EXTRACTED));
    let (text, cost) = output_of(extracted.stdin(File::open(&requests)?))
        .map_err(|error| format!("{EXTRACTED}: {error}; `make extract` builds it"))?;
    let reductions: f64 = text.lines().map(str::parse::<f64>).sum::<Result<_, _>>()?;
    Ok(reductions / cost.cpu_seconds)
}

fn machine() -> Fallible<()> {
    println!(
        "| Model | Coordinator | Rust, runs of 1,000 | Extracted, runs of 1,000 \
         | Rust, runs of 1,000,000 |"
    );
    println!("|---|---|--:|--:|--:|");
    for (file, process) in [
        ("examples/mutex.csp", "SYSTEM"),
        ("examples/alternating-bit.csp", "PROTOCOL"),
        ("tests/cases/spawner.csp", "MAIN"),
    ] {
        for coordinator in ["central", "decentral"] {
            let translation = format!("{file} -p {process} --coordinator {coordinator}");
            let (short, long) = (
                rust_rate(&translation, SHORT_RUN)?,
                rust_rate(&translation, 1_000_000)?,
            );
            let extracted = extracted_rate(&translation)?;
            println!(
                "| {file}, {process} | {coordinator} | {short:.0} | {extracted:.0} | {long:.0} |"
            );
        }
    }
    Ok(())
}

fn check() -> Fallible<()> {
    println!(
        "| Coordinator, property | Philosophers | Source states | Target states \
         | Seconds | CPU seconds | MB |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (coordinator, property, sizes) in [
        ("central", "bisimilar", 5..=11),
        ("decentral", "coupled-similar", 3..=7),
    ] {
        for size in sizes {
            let (text, cost) = output_of(&mut tool(&format!(
                "check {PHILOSOPHERS} -p DINNER({size}) --coordinator {coordinator} \
                 --property {property} --timeout 1800 --json"
            )))?;
            let states = &serde_json::from_str::<Value>(&text)?["results"][0]["states"];
            println!(
                "| {coordinator}, `{property}` | {size} | {} | {} | {:.2} | {:.2} | {:.0} |",
                states["source"], states["target"], cost.seconds, cost.cpu_seconds, cost.megabytes
            );
        }
    }
    Ok(())
}

fn main() -> Fallible<()> {
    let is_named = |name: &str| std::env::args().any(|argument| argument == name);
    if !is_named("check") {
        machine()?;
    }
    if !is_named("machine") {
        check()?;
    }
    Ok(())
}
