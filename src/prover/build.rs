//! Compiles Coq files in a temporary folder: in parallel, each after those that it imports.

use std::fs;
use std::path::Path;
use std::sync::{Condvar, Mutex, Once, OnceLock, PoisonError};
use std::thread;

use tempfile::TempDir;

use super::cache::{Cache, Digest, Entry, digest};
use super::coq::Coq;
use super::process::Watchdog;
use super::{Fault, Progress, Settings};
use crate::export::{File, library};

pub(super) type Outcome = Result<Entry, Fault>;

/// Bounds how many runs of Coq there are at once.
struct Slots {
    free: Mutex<usize>,
    freed: Condvar,
}

impl Slots {
    fn with_one<T>(&self, work: impl FnOnce() -> T) -> T {
        let count = || self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.freed.wait_while(count(), |free| *free == 0);
        *waited.unwrap_or_else(PoisonError::into_inner) -= 1;
        let result = work();
        *count() += 1;
        self.freed.notify_one();
        result
    }
}

pub(super) struct Workshop<'a> {
    coq: Coq,
    cache: Cache,
    settings: &'a Settings,
    progress: &'a dyn Progress,
    slots: Slots,
    cache_warning: Once,
    folder: TempDir,
    _sweeper: Watchdog,
}

impl<'a> Workshop<'a> {
    pub(super) fn open(settings: &'a Settings, progress: &'a dyn Progress) -> Result<Self, Fault> {
        let folder = tempfile::Builder::new().prefix("csp2ccs-").tempdir()?;
        let sweeper = Watchdog::removing(folder.path())?;
        for (root, _) in library::ROOTS {
            fs::create_dir(folder.path().join(root))?;
        }
        Ok(Self {
            coq: Coq::find(settings.coq.as_deref(), settings.deadline)?,
            cache: Cache::of_user(),
            settings,
            progress,
            slots: Slots {
                free: Mutex::new(settings.jobs.get()),
                freed: Condvar::new(),
            },
            cache_warning: Once::new(),
            folder,
            _sweeper: sweeper,
        })
    }

    fn write(&self, path: &str, content: &[u8]) -> Result<(), Fault> {
        let path = self.folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
        Ok(fs::write(path, content)?)
    }

    /// Runs Coq on `file`, whose imports must have been built, and gives what it printed.
    pub(super) fn compile(&self, file: &File) -> Result<String, Fault> {
        self.write(&file.path, file.text.as_bytes())?;
        self.coq.compile(self.folder.path(), &file.path)
    }

    fn make(&self, file: &File, key: &Digest, is_library: bool) -> Outcome {
        self.progress.compiling(&file.path, is_library);
        let printed = self.compile(file)?;
        let object = fs::read(self.folder.path().join(format!("{}o", file.path)))?;
        Ok(Entry::new(key, printed, object))
    }

    fn fetch_or_make(&self, file: &File, imports: &[Digest], trust_cache: bool) -> Outcome {
        let inputs = [&self.coq.version, &file.path, &file.text].map(|text| text.as_bytes());
        let key = digest(
            inputs
                .into_iter()
                .chain(imports.iter().map(|sum| sum.as_slice())),
        );
        let is_library = file.path.starts_with("theories/");
        if !is_library && !self.settings.reuse {
            return self.slots.with_one(|| self.make(file, &key, false));
        }
        let fetch = || {
            let entry = trust_cache.then(|| self.cache.fetch(&key))??;
            Some(
                self.write(&format!("{}o", file.path), &entry.object)
                    .map(|()| entry),
            )
        };
        let make_and_store = || {
            let entry = self.make(file, &key, is_library)?;
            if let Err(cause) = self.cache.store(&key, &entry) {
                self.cache_warning.call_once(|| {
                    self.progress.warn(&format!(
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
                let _claim = self.cache.claim(&key, self.coq.time_left());
                fetch().unwrap_or_else(make_and_store)
            })
        })
    }

    fn build_once(&self, files: &[File], trust_cache: bool) -> Vec<Outcome> {
        let imports = library::imports(files);
        let outcomes: Vec<OnceLock<Outcome>> = files.iter().map(|_| OnceLock::new()).collect();
        let build = |place: usize| {
            let checksum = |&import: &usize| match outcomes[import].wait() {
                Ok(entry) => Ok(entry.checksum),
                Err(fault) => Err(fault.clone()),
            };
            let checksums: Result<Vec<Digest>, Fault> =
                imports[place].iter().map(checksum).collect();
            let outcome = self.fetch_or_make(&files[place], &checksums?, trust_cache);
            self.progress.finished(files.len());
            outcome
        };
        thread::scope(|scope| {
            for (place, outcome) in outcomes.iter().enumerate() {
                let work = move || outcome.get_or_init(|| build(place));
                if let Err(cause) = thread::Builder::new().spawn_scoped(scope, work) {
                    outcome.get_or_init(|| Err(cause.into()));
                }
            }
        });
        outcomes
            .into_iter()
            .filter_map(OnceLock::into_inner)
            .collect()
    }

    /// The outcome for each of `files`. One that imports a failed file shares its fault.
    pub(super) fn build(&self, files: &[File]) -> Vec<Outcome> {
        let outcomes = self.build_once(files, true);
        let mut faults = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
        if !faults.any(Fault::blames_a_compiled_file) {
            return outcomes;
        }
        // Two installations of Coq can print the same version, yet not read each other's files.
        self.progress
            .warn("this Coq cannot read the cached library, which is compiled again");
        self.build_once(files, false)
    }
}
