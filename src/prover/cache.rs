//! Compiled files, kept between runs.
//!
//! An entry's name is a digest of all that went into it: the prover's version and arguments, the
//! source and the compiled files that it imports. It is written whole or not at all, and starts
//! with a checksum. So runs can share the cache, and an entry that is damaged is just missing.

use std::fs::{self, File, Metadata, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};
use std::{env, io, thread};

use sha2::{Digest as _, Sha256};

use crate::export::folder::{UNFINISHED, write_whole};

pub(super) type Digest = [u8; 32];

/// A digest of `parts` that also depends on where each ends.
pub(super) fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> Digest {
    let mut state = Sha256::new();
    for part in parts {
        state.update((part.len() as u64).to_le_bytes());
        state.update(part);
    }
    state.finalize().into()
}

/// What the prover made of one file.
#[derive(Clone)]
pub(super) struct CacheEntry {
    pub(super) checksum: Digest,
    pub(super) printed: String,
    pub(super) object: Vec<u8>,
}

impl CacheEntry {
    pub(super) fn new(key: &Digest, printed: String, object: Vec<u8>) -> Self {
        Self {
            checksum: digest([key, printed.as_bytes(), &object]),
            printed,
            object,
        }
    }
}

/// Where the cache is: `csp2ccs` under `$XDG_CACHE_HOME` or `~/.cache`. A relative path is ignored,
/// since it would let the folder that a command is run in supply compiled files.
pub fn folder() -> Option<PathBuf> {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let usual = env::home_dir().map(|home| home.join(".cache"));
    let mut bases = named.into_iter().chain(usual);
    Some(bases.find(|base| base.is_absolute())?.join("csp2ccs"))
}

/// Some of the cache's entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// How many.
    pub entries: usize,
    /// Their size.
    pub bytes: u64,
}

/// Adds up the entries for which `count` is true. It is also shown locks and half-written entries,
/// but no file that the cache did not make.
fn tally(count: impl Fn(&Path, &Metadata) -> io::Result<bool>) -> io::Result<Usage> {
    let mut usage = Usage::default();
    let listing = match folder().map(fs::read_dir) {
        Some(Err(cause)) if cause.kind() == io::ErrorKind::NotFound => return Ok(usage),
        None => return Ok(usage),
        Some(listing) => listing?,
    };
    let is_key = |name: &str| name.len() == 64 && name.bytes().all(|c| c.is_ascii_hexdigit());
    for file in listing {
        let file = file?;
        let name = file.file_name().to_string_lossy().into_owned();
        let is_ours = is_key(name.trim_end_matches(".lock")) || name.starts_with(UNFINISHED);
        // Another run may have removed it meanwhile.
        let found = file
            .metadata()
            .ok()
            .filter(|found| is_ours && found.is_file());
        if let Some(found) = found
            && count(&file.path(), &found)?
            && is_key(&name)
        {
            usage.entries += 1;
            usage.bytes += found.len();
        }
    }
    Ok(usage)
}

/// What the cache holds.
///
/// # Errors
///
/// If its folder cannot be read.
pub fn usage() -> io::Result<Usage> {
    tally(|_, _| Ok(true))
}

/// Removes the entries that no run has used for `unused_for`, and says how much that was. Runs
/// that are under way are not disturbed, since they work on copies.
///
/// # Errors
///
/// If an entry cannot be removed.
pub fn prune(unused_for: Duration) -> io::Result<Usage> {
    tally(|path, found| {
        if found.modified()?.elapsed().unwrap_or_default() < unused_for {
            return Ok(false);
        }
        match fs::remove_file(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(false),
            removed => removed.map(|()| true),
        }
    })
}

pub(super) struct Cache {
    /// `None` if the user has no home.
    folder: Option<PathBuf>,
}

impl Cache {
    pub(super) fn of_user() -> Self {
        Self { folder: folder() }
    }

    pub(super) fn location(&self) -> String {
        let folder = self.folder.as_ref();
        folder.map_or("$XDG_CACHE_HOME".to_owned(), |folder| {
            folder.display().to_string()
        })
    }

    fn path(&self, key: &Digest) -> io::Result<PathBuf> {
        let folder = self.folder.as_ref().ok_or(io::ErrorKind::NotFound)?;
        Ok(folder.join(key.map(|byte| format!("{byte:02x}")).concat()))
    }

    pub(super) fn fetch(&self, key: &Digest) -> Option<CacheEntry> {
        let path = self.path(key).ok()?;
        let content = fs::read(&path).ok()?;
        // Pruning goes by this time. A cache that cannot be written is still of use.
        let _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
        let (checksum, rest) = content.split_first_chunk::<32>()?;
        let (length, rest) = rest.split_first_chunk::<8>()?;
        let (printed, object) =
            rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        let entry = CacheEntry::new(
            key,
            str::from_utf8(printed).ok()?.to_owned(),
            object.to_vec(),
        );
        (entry.checksum == *checksum).then_some(entry)
    }

    pub(super) fn store(&self, key: &Digest, entry: &CacheEntry) -> io::Result<()> {
        let length = (entry.printed.len() as u64).to_le_bytes();
        let parts: [&[u8]; 4] = [
            &entry.checksum,
            &length,
            entry.printed.as_bytes(),
            &entry.object,
        ];
        write_whole(&self.path(key)?, &parts.concat())
    }

    /// Waits for any other run that is making this entry, and makes later ones wait until the result
    /// is dropped. That only saves work, so a failure does not matter.
    pub(super) fn claim(&self, key: &Digest, patience: Duration) -> Option<File> {
        let path = self.path(key).ok()?.with_extension("lock");
        fs::create_dir_all(path.parent()?).ok()?;
        let lock = File::options().create(true).append(true).open(path).ok()?;
        let start = Instant::now();
        while matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) && start.elapsed() < patience
        {
            thread::sleep(Duration::from_millis(50));
        }
        Some(lock)
    }
}
