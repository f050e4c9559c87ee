//! Our verdicts, states and times beside those that users of FDR have recorded.
//!
//! It takes a table and a folder. The table's columns are `repo`, `commit`, `path`, `assertion`,
//! `expected` (`pass` or `fail`), `fdr_states` and `fdr_seconds`, with tabs between them. The folder
//! has a checkout of each repository, under its name without the owner.

mod cost;

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use cost::{Cost, Fallible, output_of};
use serde_json::Value;

const LIMITS: [&str; 4] = ["--timeout", "120", "--max-memory", "3000"];

/// The result for one row. Its exit code is its verdict, which the JSON has too.
fn decide(file: &Path, assertion: &str) -> Fallible<(Value, Cost)> {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        r#""$@" 2> /dev/null; [ $? -le 3 ]"#,
        "sh",
        env!("CARGO_BIN_EXE_csp2ccs"),
    ]);
    command
        .arg("assert")
        .arg(file)
        .args([assertion, "--json"])
        .args(LIMITS);
    let (text, cost) = output_of(&mut command)?;
    Ok((
        serde_json::from_str::<Value>(&text)?["results"][0].take(),
        cost,
    ))
}

fn main() -> Fallible<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let [table, checkouts] = &arguments[..] else {
        return Err("usage: make recorded RECORDED=table.tsv CHECKOUTS=folder".into());
    };
    let text = std::fs::read_to_string(table)?;
    let mut lines = text.lines().map(|line| line.split('\t'));
    let columns = Vec::from_iter(lines.next().ok_or("the table is empty")?);
    let (mut agreeing, mut differing, mut unknown, mut missing, mut seconds) = (0, 0, 0, 0, 0.0);
    println!(
        "| File | Assertion | FDR | States | Seconds | Ours | States | Seconds | CPU seconds | MB |"
    );
    println!("|---|---|---|--:|--:|---|--:|--:|--:|--:|");
    for fields in lines {
        let row: HashMap<&str, &str> = columns.iter().copied().zip(fields).collect();
        let field = |name: &str| row.get(name).copied().ok_or(format!("a row has no {name}"));
        let name = field("repo")?.rsplit('/').next().unwrap_or_default();
        let (file, assertion) = (
            Path::new(checkouts).join(name).join(field("path")?),
            field("assertion")?,
        );
        if !file.is_file() {
            eprintln!(
                "skipped: {} is not there, at {}",
                file.display(),
                field("commit")?
            );
            missing += 1;
            continue;
        }
        let ((result, cost), expected) = (decide(&file, assertion)?, field("expected")?);
        let verdict = result["verdict"].as_str().unwrap_or("unknown");
        match (verdict, expected) {
            ("holds", "pass") | ("refuted", "fail") => agreeing += 1,
            ("unknown", _) => unknown += 1,
            _ => differing += 1,
        }
        seconds += cost.seconds;
        println!(
            "| {} | `{:.60}` | {expected} | {} | {} | {verdict} | {} | {:.2} | {:.2} | {:.0} |",
            file.file_name().unwrap_or_default().display(),
            assertion.replace('|', "\\|"),
            field("fdr_states")?,
            field("fdr_seconds")?,
            result["states"],
            cost.seconds,
            cost.cpu_seconds,
            cost.megabytes,
        );
    }
    println!(
        "\n{agreeing} as FDR, {differing} not as FDR, {unknown} unknown, {missing} skipped, in {seconds:.0} s"
    );
    match (differing, agreeing + unknown) {
        (1.., _) => Err("a verdict differs from FDR's".into()),
        (_, 0) => Err("no row was run".into()),
        _ => Ok(()),
    }
}
