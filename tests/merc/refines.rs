//! Usage: `refines T|F|FD SPEC.aut PROCESS.aut [--minimise]`. Prints `true` or `false`.

use std::fs::File;

use merc_refinement::{ExplorationStrategy, RefinementType, refines};
use merc_utilities::{MercError, Timing};

fn main() -> Result<(), MercError> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, model, spec, process, options @ ..] = &arguments[..] else {
        return Err("expected a model and two files".into());
    };
    let kind = match model.as_str() {
        "T" => RefinementType::Weaktrace,
        "F" => RefinementType::StableFailures,
        "FD" => RefinementType::FailuresDivergences,
        _ => return Err("expected T, F or FD".into()),
    };
    let spec = merc_lts::read_aut(File::open(spec)?)?;
    let process = merc_lts::read_aut(File::open(process)?)?;
    let (order, timing) = (ExplorationStrategy::BFS, &mut Timing::new());
    let minimises = options == ["--minimise"];
    let (holds, _) = refines(process, spec, kind, order, minimises, false, timing);
    println!("{holds}");
    Ok(())
}
