//! Lean as a prover. `real` needs a `lean` on the path, and the others do without one.

mod evaluator;
mod real;
mod scoping;
mod stand_in;
mod text;
mod tokens;

use std::path::Path;

use assert_cmd::Command;

use crate::support::prove;

fn prove_in_lean(model: &Path) -> Command {
    let mut command = prove(model);
    command
        .args(["--prover", "lean"])
        .env_remove("CSP2CCS_LEAN");
    command
}
