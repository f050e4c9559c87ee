//! What each prover must supply.

use std::path::Path;
use std::time::Duration;

use super::Fault;
use super::workshop::Workshop;
use crate::export::{Goal, Language, ProjectFile};

/// An installed prover.
pub(super) trait Backend: Sync {
    fn language(&self) -> Language;

    /// All that a compiled file depends on beside its source and its imports: the version, the
    /// arguments and the environment. It goes into each key of the cache.
    fn identity(&self) -> &str;

    /// What the user should know of this installation, if anything.
    fn description(&self) -> Option<&str> {
        None
    }

    /// The whole library.
    fn library(&self) -> Vec<ProjectFile>;

    /// Whether the file at `path` is the same for every model, and so is always cached.
    fn is_library(&self, path: &str) -> bool;

    /// For each of `files`, the places of those that it imports directly.
    fn imports(&self, files: &[ProjectFile]) -> Vec<Vec<usize>>;

    /// Where compiling the file at `path` leaves its result.
    fn object(&self, path: &str) -> String;

    /// Compiles the file at `path` in the project at `folder`, and gives what the prover printed.
    fn compile(&self, folder: &Path, path: &str, limit: Duration) -> Result<String, Fault>;

    /// Whether this complaint is about a compiled file that the prover cannot read.
    fn blames_an_object(&self, message: &str) -> bool;

    /// For each obligation of each goal, whether it is proved from no axiom. Each has a theorem.
    fn decide(&self, goals: &[Goal], workshop: &Workshop) -> Vec<Vec<Result<(), Fault>>>;
}
