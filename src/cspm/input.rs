//! Turns a file, however it was saved, into text.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, Limits, Options};
use crate::limit::Limit;

const STANDARD_INPUT: &str = "<stdin>";

/// The text of a model, and where it came from.
#[derive(Clone, Debug)]
pub struct Input {
    pub(super) path: PathBuf,
    pub(super) text: String,
}

impl Input {
    /// Reads the file at `path`, or standard input if that is `-`.
    pub fn read(path: &Path, limits: &Limits) -> Result<Self, Error> {
        let input = if path == Path::new("-") {
            Self::drain(Path::new(STANDARD_INPUT), io::stdin().lock(), 0, limits)
        } else {
            Self::open(path, 0, limits)
        };
        input.map_err(|cause| Error::new(format!("cannot read {}: {cause}", path.display())))
    }

    /// A pipe can keep its reader waiting, so under a deadline another thread does the waiting.
    pub(super) fn read_in_time(path: &Path, options: &Options) -> Result<Self, Error> {
        let may_wait = path == Path::new("-") || (path.exists() && !path.is_file());
        let Some(deadline) = options.deadline.filter(|_| may_wait) else {
            return Self::read(path, &options.limits);
        };
        let (sender, receiver) = mpsc::channel();
        let (path, limits) = (path.to_owned(), options.limits.clone());
        thread::Builder::new()
            .spawn(move || sender.send(Self::read(&path, &limits)).is_ok())
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        let waited = receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        waited.unwrap_or_else(|_| Err(Error::stopped(Limit::Time)))
    }

    /// A model held in memory. `name` stands for its path, in messages and for `include`.
    pub fn from_bytes(name: &str, bytes: impl AsRef<[u8]>) -> Self {
        Self::decoded(name.into(), bytes.as_ref())
    }

    fn decoded(path: PathBuf, bytes: &[u8]) -> Self {
        let text = decode(bytes);
        let mut input = Self { path, text };
        // In a core term, a carriage return can be part of an event's name.
        if !(input.is_sexp() && input.text.contains('\n')) {
            input.text = with_line_feeds(&input.text);
        }
        input
    }

    /// Text from the command line. `name` stands for its path in messages.
    pub(super) fn given(name: &str, text: &str) -> Self {
        Self {
            path: name.into(),
            text: with_line_feeds(text),
        }
    }

    /// Reads a file after `used` bytes of other files.
    pub(super) fn open(path: &Path, used: usize, limits: &Limits) -> io::Result<Self> {
        Self::drain(path, File::open(path)?, used, limits)
    }

    fn drain(path: &Path, source: impl Read, used: usize, limits: &Limits) -> io::Result<Self> {
        // Positions are 32 bits wide, and decoding can triple the length.
        let most = limits.max_input_bytes.min(1 << 30);
        let room = most.saturating_sub(used);
        let mut bytes = Vec::new();
        source.take(room as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > room {
            let cause =
                Limit::InputBytes.cite(format_args!("the model has more than {most} bytes"));
            return Err(io::Error::other(cause));
        }
        Ok(Self::decoded(path.into(), &bytes))
    }

    /// The same file without its text.
    pub(super) fn emptied(&self) -> Self {
        Self {
            path: self.path.clone(),
            text: String::new(),
        }
    }

    pub(super) fn file(&self) -> Option<PathBuf> {
        (self.path != Path::new(STANDARD_INPUT)).then(|| self.path.clone())
    }

    pub(super) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The name decides. Standard input has none, but no CSPM file starts as a core term does.
    pub(super) fn is_sexp(&self) -> bool {
        let mut lines = self.text.split(['\n', '\r']).map(str::trim_start);
        let first = lines.find(|line| !line.is_empty() && !line.starts_with(';'));
        let extension = self.path.extension();
        extension.is_some_and(|e| e.eq_ignore_ascii_case("sexp"))
            || first.is_some_and(|line| line.starts_with("(csp 1"))
    }
}

/// Ends a line wherever an editor shows one ending, so that no comment hides what seems to follow it.
fn with_line_feeds(text: &str) -> String {
    if !text.contains('\n') && text.contains('\r') {
        return with_line_feeds(&text.replace('\r', "\n"));
    }
    let mended = |line: &str| {
        line.trim_matches('\r')
            .replace(['\r', '\u{2028}', '\u{2029}'], "\n")
    };
    Vec::from_iter(text.split('\n').map(mended)).join("\n")
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter();
    units
        .map(|&u| char::from_u32(unit(u)).unwrap_or('\u{fffd}'))
        .collect()
}

/// Follows a byte-order mark. Without one, tries UTF-16, then UTF-8, then Windows-1252.
fn decode(bytes: &[u8]) -> String {
    let with = |encoding: &'static Encoding| encoding.decode(bytes).0.into_owned();
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => decode_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => decode_utf32(rest, u32::from_be_bytes),
        [1..=255, 0, ..] => with(UTF_16LE),
        [0, 1..=255, ..] => with(UTF_16BE),
        _ if Encoding::for_bom(bytes).is_some() => with(encoding_rs::UTF_8),
        _ => String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| with(WINDOWS_1252)),
    }
}
