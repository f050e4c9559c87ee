//! A file that a command was asked to write.

use std::fmt::Display;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::Failure;
use crate::export::folder::write_whole;

/// As many as the kernel follows.
const MOST_LINKS: usize = 40;

/// Checked before the work starts, and written whole or not at all after it.
pub(super) struct Destination {
    named: PathBuf,
    /// Where the links lead. Replacing this file leaves them as they are.
    resolved: PathBuf,
}

fn cannot_write(path: &Path, cause: impl Display) -> Failure {
    Failure::usage(format!("cannot write {}: {cause}", path.display()))
}

/// The end of the chain of links at `path`, which need not exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.with_file_name("").join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn is_same_file(file: &Metadata, other: &Path) -> bool {
    fs::metadata(other).is_ok_and(|other| (file.dev(), file.ino()) == (other.dev(), other.ino()))
}

impl Destination {
    /// Refuses a `path` that cannot be written, or that is one of `inputs` or the standard input
    /// under any name. Nothing is created yet.
    pub(super) fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let refuse = |cause: &dyn Display| cannot_write(path, cause);
        let resolved = resolve(path).map_err(|cause| refuse(&cause))?;
        match fs::metadata(&resolved) {
            Ok(file) if !file.is_file() => return Err(refuse(&"it is not a plain file")),
            Ok(file) => {
                let inputs = inputs.iter().map(PathBuf::as_path);
                let mut inputs = inputs.chain([Path::new("/dev/stdin")]);
                if let Some(input) = inputs.find(|input| is_same_file(&file, input)) {
                    return Err(refuse(&format_args!("it is the input {}", input.display())));
                }
                let writable = fs::File::options().append(true).open(&resolved);
                writable.map_err(|cause| refuse(&cause))?;
            }
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            Err(cause) => return Err(refuse(&cause)),
        }
        tempfile::tempfile_in(resolved.with_file_name("")).map_err(|cause| refuse(&cause))?;
        let named = path.to_owned();
        Ok(Self { named, resolved })
    }

    pub(super) fn write(&self, content: impl AsRef<[u8]>) -> Result<(), Failure> {
        write_whole(&self.resolved, content.as_ref())
            .map_err(|cause| cannot_write(&self.named, cause))
    }
}
