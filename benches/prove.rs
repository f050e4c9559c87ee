//! Time and peak memory of `lower`, `encode` and `prove` on dining philosophers, beside two
//! baselines: Coq loading only the library, and Coq reading one translation written out in full.

mod cost;

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use csp2ccs::cspm::{self, Input, Limits, Wanted};
use csp2ccs::encoding::{Coordinator, Variant, encode};
use csp2ccs::pi::{Name, Node, Term};
use indexmap::IndexSet;

use cost::{Cost, Fallible, run_once};

const MODEL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/philosophers.csp");
const SIZES: [usize; 3] = [3, 30, 300];
const RUNS: usize = 3;
const MANY: usize = 40;

/// Prints and gives the run with the median time.
fn measure(what: &str, command: &mut Command) -> Fallible<Cost> {
    let mut costs = (0..RUNS)
        .map(|_| run_once(command))
        .collect::<Fallible<Vec<Cost>>>()?;
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let Cost {
        seconds,
        cpu_seconds,
        megabytes,
    } = costs[RUNS / 2];
    println!("| {what} | {seconds:.2} | {cpu_seconds:.2} | {megabytes:.0} |");
    Ok(costs[RUNS / 2])
}

fn tool() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_csp2ccs"));
    command.stdout(Stdio::null());
    command
}

fn on_model(subcommand: &str, size: usize) -> Command {
    let mut command = tool();
    command.args([subcommand, MODEL, "-p", &format!("DINNER({size})")]);
    command
}

/// `prove` on `count` processes that differ, each of one line.
fn small_processes(folder: &Path, count: usize) -> Fallible<Command> {
    let mut text = format!("channel a, b, c : {{0..{count}}}\n");
    let mut command = tool();
    command.arg("prove").arg(folder.join("small.csp"));
    for i in 0..count {
        let body = match i % 4 {
            0 => format!("a.{i} -> b.{i} -> P{i}"),
            1 => format!("a.{i} -> P{i} [] b.{i} -> c.{i} -> STOP"),
            2 => format!("a.{i} -> STOP |~| b.{i} -> P{i}"),
            _ => format!("(a.{i} -> STOP [| {{a.{i}}} |] a.{i} -> b.{i} -> STOP) \\ {{a.{i}}}"),
        };
        writeln!(text, "P{i} = {body}")?;
        command.args(["-p", &format!("P{i}")]);
    }
    fs::write(folder.join("small.csp"), text)?;
    Ok(command)
}

fn coqc(folder: &Path, text: &str) -> Fallible<Command> {
    fs::write(folder.join("Baseline.v"), text)?;
    let mut command = Command::new("sh");
    let script = r#"ulimit -s "$(ulimit -H -s)"; ulimit -t 1800; exec coqc -q -noglob -Q theories Csp2ccs Baseline.v"#;
    command.args(["-c", script]).current_dir(folder);
    Ok(command)
}

/// Writes a term with no subterm shared. Each name is one short word, which favours the baseline.
#[derive(Default)]
struct InFull {
    names: IndexSet<Name>,
    text: String,
}

impl InFull {
    fn words(&mut self, prefix: char, names: &[Name]) -> String {
        let word = |name: &Name| format!("{prefix}{}", self.names.insert_full(name.clone()).0);
        Vec::from_iter(names.iter().map(word)).join("; ")
    }

    fn write(&mut self, term: &Term) {
        let one = std::slice::from_ref;
        let head = match term.node() {
            Node::Success => "(Tick".to_owned(),
            Node::Par(_) => "(product [".to_owned(),
            Node::New(names, _) => format!("(restrict [{}] ", self.words('i', names)),
            Node::Out(c, names) => format!(
                "(Out {} [{}]",
                self.words('n', one(c)),
                self.words('n', names)
            ),
            Node::In(c, names, _) => format!(
                "(Inp {} [{}] ",
                self.words('n', one(c)),
                self.words('i', names)
            ),
            Node::Rep(c, names, _) => format!(
                "(Rep {} [{}] ",
                self.words('n', one(c)),
                self.words('i', names)
            ),
            Node::Match(a, b, _) => format!(
                "(Match {} {} ",
                self.words('n', one(a)),
                self.words('n', one(b))
            ),
        };
        self.text += &head;
        for (place, child) in term.node().children().iter().enumerate() {
            self.text += if place == 0 { "" } else { ";\n" };
            self.write(child);
        }
        self.text += if matches!(term.node(), Node::Par(_)) {
            "])"
        } else {
            ")"
        };
    }
}

fn written_out(size: usize) -> Fallible<String> {
    let limits = Limits::default();
    let input = Input::read(Path::new(MODEL), &limits)?;
    let source = cspm::load(&input, &[format!("DINNER({size})")], Wanted::First, &limits)?
        .remove(0)
        .term?;
    let mut full = InFull::default();
    full.write(&encode(Variant::Repaired, Coordinator::Central, &source));
    let mut text = "From Csp2ccs Require Import Spec.Pi.\n".to_owned();
    for (number, name) in full.names.iter().enumerate() {
        writeln!(
            text,
            "Definition i{number} : ident := Id {:?} {number}.",
            name.role()
        )?;
        writeln!(text, "Definition n{number} : name := nearest i{number}.")?;
    }
    Ok(format!(
        "{text}Definition translation : pi := {}.\n",
        full.text
    ))
}

fn main() -> Fallible<()> {
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    run_once(tool().args(["library", "-o"]).arg(folder))?;
    run_once(&mut on_model("prove", SIZES[0]))?;
    run_once(
        on_model("export", SIZES[0])
            .args(["--to", "coq", "-o"])
            .arg(folder.join("export")),
    )?;
    let [exported] = &Vec::from_iter(fs::read_dir(folder.join("export/model"))?)[..] else {
        return Err("expected one exported process".into());
    };
    let obligations = fs::read_to_string(
        exported
            .as_ref()
            .map_err(|e| e.to_string())?
            .path()
            .join("Obligations.v"),
    )?;
    let imports = obligations
        .lines()
        .find(|line| line.starts_with("From Csp2ccs"))
        .ok_or("no imports")?;

    println!("| Run | Seconds | CPU seconds | Peak MB |\n|---|--:|--:|--:|");
    let load = measure("Coq, loading the library", &mut coqc(folder, imports)?)?;
    let (mut encodings, mut proofs, mut baselines) = (Vec::new(), Vec::new(), Vec::new());
    for size in SIZES {
        measure(&format!("`lower`, {size}"), &mut on_model("lower", size))?;
        encodings.push(measure(
            &format!("`encode`, {size}"),
            &mut on_model("encode", size),
        )?);
        proofs.push(measure(
            &format!("`prove`, {size}"),
            &mut on_model("prove", size),
        )?);
    }
    let one = measure(
        "`prove`, one small process",
        &mut small_processes(folder, 1)?,
    )?;
    let many = format!("`prove`, {MANY} small processes");
    let many = measure(&many, &mut small_processes(folder, MANY)?)?;
    // Last, because a child's peak memory starts from this process's.
    for size in SIZES {
        let what = format!("Coq, reading the term in full, {size}");
        baselines.push(measure(&what, &mut coqc(folder, &written_out(size)?)?)?);
    }

    println!("\n| Measure | Value | Target | Met |\n|---|--:|--:|---|");
    let at_most = [
        ("`prove` 3 / loading", proofs[0].seconds / load.seconds, 3.0),
        ("`prove` 30, seconds", proofs[1].seconds, 10.0),
        (
            "`prove` 300 / `prove` 30",
            proofs[2].seconds / proofs[1].seconds,
            15.0,
        ),
        ("`prove` 300, peak MB", proofs[2].megabytes, 4096.0),
        (
            "`prove` 300 / reading in full",
            proofs[2].seconds / baselines[2].seconds,
            0.2,
        ),
        ("many small / one, seconds", many.seconds / one.seconds, 5.0),
        (
            "many small / one, CPU",
            many.cpu_seconds / one.cpu_seconds,
            5.0,
        ),
        ("`encode` 300, seconds", encodings[2].seconds, 1.0),
    ];
    for (what, value, most) in at_most {
        println!(
            "| {what} | {value:.2} | {most} | {} |",
            if value <= most { "yes" } else { "NO" }
        );
    }
    Ok(())
}
