//! Compiled files, kept between runs.
//!
//! An entry's name is a digest of all that went into it: Coq's version, the source and the compiled
//! files that it imports. It is written whole or not at all, and starts with a checksum. So runs can
//! share the cache, and an entry that is damaged is just missing.

use std::fs::{self, File, TryLockError};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, io, thread};

use sha2::{Digest as _, Sha256};

use crate::export::folder::write_whole;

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

/// What Coq made of one file.
pub(super) struct Entry {
    pub(super) checksum: Digest,
    pub(super) printed: String,
    pub(super) object: Vec<u8>,
}

impl Entry {
    pub(super) fn new(key: &Digest, printed: String, object: Vec<u8>) -> Self {
        Self {
            checksum: digest([key, printed.as_bytes(), &object]),
            printed,
            object,
        }
    }
}

pub(super) struct Cache {
    /// `None` if the user has no home.
    folder: Option<PathBuf>,
}

impl Cache {
    pub(super) fn of_user() -> Self {
        let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
        let base = named.filter(|path| !path.as_os_str().is_empty());
        let base = base.or_else(|| Some(env::home_dir()?.join(".cache")));
        Self {
            folder: base.map(|base| base.join("csp2ccs")),
        }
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

    pub(super) fn fetch(&self, key: &Digest) -> Option<Entry> {
        let content = fs::read(self.path(key).ok()?).ok()?;
        let (checksum, rest) = content.split_first_chunk::<32>()?;
        let (length, rest) = rest.split_first_chunk::<8>()?;
        let (printed, object) =
            rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        let entry = Entry::new(
            key,
            str::from_utf8(printed).ok()?.to_owned(),
            object.to_vec(),
        );
        (entry.checksum == *checksum).then_some(entry)
    }

    pub(super) fn store(&self, key: &Digest, entry: &Entry) -> io::Result<()> {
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
