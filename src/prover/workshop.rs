//! Compiles files in a temporary folder: in parallel, each after those that it imports.

use std::collections::HashMap;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, Once, OnceLock, PoisonError};
use std::time::Instant;

use tempfile::TempDir;

use super::backend::Backend;
use super::cache::{Cache, CacheEntry, Digest, digest};
use super::process::Reaper;
use super::program::time_left;
use super::{Fault, Listener, Settings, schedule};
use crate::export::ProjectFile;

pub(super) type Built = Result<CacheEntry, Fault>;

/// Starting the prover takes as long as checking this many bytes.
const STARTING_COST: usize = 8_000;

/// By key, and by whether the cache was trusted.
type Shelf = HashMap<(Digest, bool), Arc<OnceLock<Built>>>;

/// Bounds how many runs of the prover there are at once.
struct Slots {
    free: Mutex<usize>,
    freed: Condvar,
}

impl Slots {
    fn with_one<T>(&self, work: impl FnOnce() -> T) -> T {
        let count = || self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.freed.wait_while(count(), |free| *free == 0);
        *waited.unwrap_or_else(PoisonError::into_inner) -= 1;
        // A listener may panic, and the other files must not wait for its slot for ever.
        let result = catch_unwind(AssertUnwindSafe(work));
        *count() += 1;
        self.freed.notify_one();
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

pub(super) struct Workshop<'a> {
    backend: &'a dyn Backend,
    cache: Cache,
    settings: &'a Settings,
    listener: &'a dyn Listener,
    slots: Slots,
    /// Builds that run at once must not write a file of the library that the prover is reading.
    library: Mutex<Shelf>,
    cache_warning: Once,
    folder: TempDir,
    _sweeper: Reaper,
}

impl<'a> Workshop<'a> {
    pub(super) fn open(
        backend: &'a dyn Backend,
        settings: &'a Settings,
        listener: &'a dyn Listener,
    ) -> Result<Self, Fault> {
        if let Some(description) = backend.description() {
            listener.found(backend.language(), description);
        }
        let folder = tempfile::Builder::new().prefix("csp2ccs-").tempdir()?;
        let sweeper = Reaper::removing(folder.path())?;
        Ok(Self {
            backend,
            cache: Cache::of_user(),
            settings,
            listener,
            slots: Slots {
                free: Mutex::new(settings.jobs.get()),
                freed: Condvar::new(),
            },
            library: Mutex::default(),
            cache_warning: Once::new(),
            folder,
            _sweeper: sweeper,
        })
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.settings.deadline
    }

    fn write(&self, path: &str, content: &[u8]) -> Result<(), Fault> {
        let path = self.folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
        Ok(fs::write(path, content)?)
    }

    /// Runs the prover on `file`, whose imports must have been built, and gives what it printed.
    pub(super) fn compile(&self, file: &ProjectFile) -> Result<String, Fault> {
        let (prover, limit) = (self.backend.language(), time_left(self.deadline()));
        if limit.is_zero() {
            return Err(Fault::OutOfTime);
        }
        let is_library = self.backend.is_library(&file.path);
        let own_limit = self.settings.time_for_a_file.filter(|_| !is_library);
        let limit = own_limit.map_or(limit, |own| own.min(limit));
        self.listener.compiling(prover, &file.path, is_library);
        self.write(&file.path, file.text.as_bytes())?;
        // What an earlier run left must not pass for this one's result.
        let object = self.folder.path().join(self.backend.object(&file.path));
        let _ = fs::remove_file(&object);
        let printed = self
            .backend
            .compile(self.folder.path(), &file.path, limit)?;
        match object.is_file() {
            true => Ok(printed),
            false => Err(Fault::Crashed {
                prover,
                path: file.path.clone(),
                message: "it wrote no compiled file".to_owned(),
            }),
        }
    }

    fn make(&self, file: &ProjectFile, key: &Digest) -> Built {
        let printed = self.compile(file)?;
        let object = fs::read(self.folder.path().join(self.backend.object(&file.path)))?;
        Ok(CacheEntry::new(key, printed, object))
    }

    fn fetch_or_make(&self, file: &ProjectFile, imports: &[Digest], trust_cache: bool) -> Built {
        let inputs = [self.backend.identity(), &file.path, &file.text].map(str::as_bytes);
        let key = digest(
            inputs
                .into_iter()
                .chain(imports.iter().map(|sum| sum.as_slice())),
        );
        match (self.backend.is_library(&file.path), self.settings.reuse) {
            (false, false) => self.slots.with_one(|| self.make(file, &key)),
            (false, true) => self.through_cache(file, key, trust_cache),
            (true, _) => {
                let library = || self.library.lock().unwrap_or_else(PoisonError::into_inner);
                let once = library().entry((key, trust_cache)).or_default().clone();
                once.get_or_init(|| self.through_cache(file, key, trust_cache))
                    .clone()
            }
        }
    }

    fn through_cache(&self, file: &ProjectFile, key: Digest, trust_cache: bool) -> Built {
        let fetch = || {
            let entry = trust_cache.then(|| self.cache.fetch(&key))??;
            Some(
                self.write(&self.backend.object(&file.path), &entry.object)
                    .map(|()| entry),
            )
        };
        let make_and_store = || {
            let entry = self.make(file, &key)?;
            if let Err(cause) = self.cache.store(&key, &entry) {
                self.cache_warning.call_once(|| {
                    self.listener.warn(&format!(
                        "cannot write to the cache at {} ({cause}), so the next run will compile \
                         the library again; XDG_CACHE_HOME chooses another place",
                        self.cache.location()
                    ));
                });
            }
            Ok(entry)
        };
        fetch().unwrap_or_else(|| {
            self.slots.with_one(|| {
                let _claim = self.cache.claim(&key, time_left(self.deadline()));
                fetch().unwrap_or_else(make_and_store)
            })
        })
    }

    fn build_once(&self, files: &[ProjectFile], trust_cache: bool) -> Vec<Built> {
        let imports = self.backend.imports(files);
        let outcomes: Vec<OnceLock<Built>> = files.iter().map(|_| OnceLock::new()).collect();
        let build = |place: usize| {
            let checksum = |&import: &usize| match outcomes[import].get() {
                Some(Ok(entry)) => Ok(entry.checksum),
                Some(Err(fault)) => Err(fault.clone()),
                None => unreachable!("a file starts after its imports"),
            };
            let checksums: Result<Vec<Digest>, Fault> =
                imports[place].iter().map(checksum).collect();
            self.fetch_or_make(&files[place], &checksums?, trust_cache)
        };
        let costs = Vec::from_iter(files.iter().map(|file| STARTING_COST + file.text.len()));
        schedule::run(&imports, &costs, self.settings.jobs, |place, thread| {
            outcomes[place].get_or_init(|| thread.map_err(Fault::from).and_then(|()| build(place)));
        });
        outcomes
            .into_iter()
            .filter_map(OnceLock::into_inner)
            .collect()
    }

    /// The outcome for each of `files`. One that imports a failed file shares its fault.
    pub(super) fn build(&self, files: &[ProjectFile]) -> Vec<Built> {
        let outcomes = self.build_once(files, true);
        let mut faults = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
        let blames_an_object = |fault: &Fault| match fault {
            Fault::Rejected { message, .. } | Fault::Crashed { message, .. } => {
                self.backend.blames_an_object(message)
            }
            _ => false,
        };
        if !faults.any(blames_an_object) {
            return outcomes;
        }
        // Two installations can print the same version, yet not read each other's files.
        let prover = self.backend.language();
        self.listener.warn(&format!(
            "this {prover} cannot read the cached library, which is compiled again"
        ));
        self.build_once(files, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_gives_its_slot_back() {
        let slots = Slots {
            free: Mutex::new(1),
            freed: Condvar::new(),
        };
        assert!(catch_unwind(|| slots.with_one(|| panic!("a listener fails"))).is_err());
        assert_eq!(*slots.free.lock().unwrap(), 1);
    }
}
