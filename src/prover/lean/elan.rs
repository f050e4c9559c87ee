//! Chooses among the toolchains of elan, whose `lean` downloads one when it is first run.

use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use crate::prover::Fault;
use crate::prover::program::{ask, locate};

/// The variable by which elan is told which toolchain to run.
pub(super) const CHOICE: &str = "ELAN_TOOLCHAIN";
const PINNED: &str = include_str!("../../../theories/lean/lean-toolchain").trim_ascii();

/// Elan installs its `lean` as a link to itself, or as a copy.
fn is_same_program(lean: &Path, elan: &Path) -> bool {
    let length = |path: &Path| path.metadata().map(|file| file.len()).ok();
    length(lean) == length(elan) && fs::read(lean).ok() == fs::read(elan).ok()
}

/// The pinned toolchain, if `lean` is elan's, that is installed, and the user has chosen no other.
/// The inner error is a sentence, for an elan that has nothing to run.
pub(super) fn toolchain(
    lean: &Path,
    deadline: Option<Instant>,
) -> Result<Result<Option<&'static str>, String>, Fault> {
    let Some(elan) = locate(&lean.with_file_name("elan")) else {
        return Ok(Ok(None));
    };
    let Ok(listed) = ask(&elan, &["toolchain", "list"], &Vec::new(), deadline)? else {
        return Ok(Ok(None));
    };
    if listed.trim() == "no installed toolchains" && is_same_program(lean, &elan) {
        let (lean, listed) = (lean.display(), listed.trim());
        return Ok(Err(format!(
            "{lean} belongs to elan, which says: {listed}."
        )));
    }
    let is_chosen = env::var_os(CHOICE).is_some_and(|name| !name.is_empty());
    let has_pinned = listed.split_whitespace().any(|name| name == PINNED);
    Ok(Ok((has_pinned && !is_chosen).then_some(PINNED)))
}
