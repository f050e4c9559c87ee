//! Writes a project into a folder that may hold an earlier export and the user's own work.
//!
//! A manifest lists the digest of each file that was written. Only a file that still has its listed
//! digest is ever replaced or removed.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use super::library::ROOTS;
use super::{Error, ProjectFile};

const MANIFEST: &str = ".csp2ccs-export";
pub(super) const README: &str = "README.md";
const HEADER: &str = "# The files that csp2ccs wrote here. It replaces or removes no others.";

/// How the name of a file starts while it is being written.
pub(crate) const UNFINISHED: &str = ".csp2ccs-unfinished";

fn at(path: &Path) -> impl FnOnce(io::Error) -> Error {
    let path = path.to_owned();
    |cause| Error::Io(path, cause)
}

/// Pairs of a path and a digest.
type Manifest = BTreeSet<(String, String)>;

fn entry(path: &str, content: &[u8]) -> (String, String) {
    let digest = Sha256::digest(content);
    (
        path.to_owned(),
        digest.iter().map(|byte| format!("{byte:02x}")).collect(),
    )
}

enum ExistingFile {
    Nothing,
    File(Vec<u8>),
    /// A folder or a link.
    Other,
}

fn look(path: &Path) -> Result<ExistingFile, Error> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_file() => fs::read(path).map(ExistingFile::File).map_err(at(path)),
        Ok(_) => Ok(ExistingFile::Other),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(ExistingFile::Nothing),
        Err(cause) => Err(at(path)(cause)),
    }
}

fn parse_manifest(content: &[u8]) -> Option<Manifest> {
    let listing = str::from_utf8(content).ok()?.strip_prefix(HEADER)?;
    let parse = |line: &str| {
        let (digest, path) = line.split_once("  ")?;
        let inside = Path::new(path)
            .components()
            .all(|part| matches!(part, Component::Normal(_)));
        inside.then(|| (path.to_owned(), digest.to_owned()))
    };
    listing.lines().skip(1).map(parse).collect()
}

fn read_manifest(path: &Path) -> Result<Manifest, Error> {
    let manifest = match look(path)? {
        ExistingFile::Nothing => Some(Manifest::new()),
        ExistingFile::File(content) => parse_manifest(&content),
        ExistingFile::Other => None,
    };
    manifest.ok_or_else(|| Error::InTheWay(vec![path.to_owned()]))
}

/// The README and the Coq and CSPM files that the user added to the Coq project in `folder`, or edited.
pub(super) fn users_files(folder: &Path) -> Result<Vec<ProjectFile>, Error> {
    let manifest = read_manifest(&folder.join(MANIFEST))?;
    let read = |found: walkdir::DirEntry| {
        let name = found.path().strip_prefix(folder).ok()?.to_str()?;
        let is_source = name.ends_with(".v") || name.ends_with(".csp") || name == README;
        let content = is_source.then(|| fs::read(found.path()))?.ok()?;
        let is_ours = manifest.contains(&entry(name, &content));
        (!is_ours).then(|| ProjectFile::new(name, String::from_utf8_lossy(&content)))
    };
    let walk = |place: &str| WalkDir::new(folder.join(place)).follow_links(true);
    let places = ROOTS.map(|(root, _)| root).into_iter().chain([README]);
    let found = places.flat_map(walk).flatten();
    Ok(found
        .filter(|found| found.file_type().is_file())
        .filter_map(read)
        .collect())
}

/// Writes all of `content` to `path`, or nothing.
pub(crate) fn write_whole(path: &Path, content: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let usual = fs::Permissions::from_mode(0o666);
    let mut file = tempfile::Builder::new()
        .prefix(UNFINISHED)
        .permissions(usual)
        .tempfile_in(folder)?;
    if let Ok(earlier) = fs::metadata(path) {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    file.write_all(content)?;
    file.persist(path)?;
    Ok(())
}

fn write_manifest(path: &Path, manifest: &Manifest) -> Result<(), Error> {
    let lines = manifest
        .iter()
        .map(|(path, digest)| format!("{digest}  {path}\n"));
    let text = format!("{HEADER}\n{}", lines.collect::<String>());
    write_whole(path, text.as_bytes()).map_err(at(path))
}

/// Makes `folder` hold `files`, which are paths with their contents. Gives the files of an earlier
/// export that are stale, but were kept because they have been edited.
pub(crate) fn write(folder: &Path, files: &[(&str, &[u8])]) -> Result<Vec<PathBuf>, Error> {
    let manifest_path = folder.join(MANIFEST);
    let earlier = read_manifest(&manifest_path)?;
    let (mut manifest, mut changed, mut in_the_way) = (Manifest::new(), Vec::new(), Vec::new());
    for &(name, content) in files {
        let (path, wanted) = (folder.join(name), entry(name, content));
        match look(&path)? {
            ExistingFile::Nothing => changed.push((path, content)),
            // The user's own copy stays the user's.
            ExistingFile::File(old) if old == content && !earlier.contains(&wanted) => continue,
            ExistingFile::File(old) if old == content => {}
            ExistingFile::File(old) if earlier.contains(&entry(name, &old)) => {
                changed.push((path, content))
            }
            _ => in_the_way.push(path),
        }
        manifest.insert(wanted);
    }
    if !in_the_way.is_empty() {
        return Err(Error::InTheWay(in_the_way));
    }
    // A run that is cut short leaves old and new files, so both must be known as ours.
    write_manifest(&manifest_path, &(&earlier | &manifest))?;
    for (path, content) in changed {
        write_whole(&path, content).map_err(at(&path))?;
    }
    let current: HashSet<&str> = files.iter().map(|file| file.0).collect();
    let listed: BTreeSet<&str> = earlier.iter().map(|(name, _)| name.as_str()).collect();
    let mut kept: Vec<PathBuf> = Vec::new();
    for name in listed.into_iter().filter(|name| !current.contains(name)) {
        let path = folder.join(name);
        match look(&path)? {
            ExistingFile::Nothing => {}
            ExistingFile::File(old) if earlier.contains(&entry(name, &old)) => {
                fs::remove_file(&path).map_err(at(&path))?;
                // Only an empty folder can be removed.
                let mut parents = path.ancestors().skip(1).take(name.matches('/').count());
                let _ = parents.try_for_each(fs::remove_dir);
            }
            _ => kept.push(path),
        }
    }
    write_manifest(&manifest_path, &manifest)?;
    Ok(kept)
}
