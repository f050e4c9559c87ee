//! Reads a log as a stream of lines, however it was saved.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

const CHUNK: usize = 1 << 14;
/// The most bytes in a line.
const LONGEST_LINE: usize = 1 << 20;

pub(super) struct Log<R> {
    source: R,
    /// Chosen by the first bytes.
    decoder: Option<Decoder>,
    bytes: Vec<u8>,
    text: String,
    /// How much of `text` has been given out.
    done: usize,
    /// The byte that ended the last line.
    last_end: Option<u8>,
    /// Empty lines after a CR, which count unless an LF follows.
    doubtful: u64,
    has_ended: bool,
    number: u64,
}

/// A byte-order mark overrules this.
fn encoding_of(start: &[u8]) -> &'static Encoding {
    match start {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    }
}

fn is_blank(c: char) -> bool {
    // Joined logs have a byte-order mark in the middle, and DOS leaves an end-of-file mark.
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')
}

impl<R: Read> Log<R> {
    pub fn new(source: R) -> Self {
        Log {
            source,
            decoder: None,
            bytes: Vec::new(),
            text: String::new(),
            done: 0,
            last_end: None,
            doubtful: 0,
            has_ended: false,
            number: 0,
        }
    }

    /// Takes what has arrived, and waits for no more than that.
    fn fill(&mut self) -> io::Result<()> {
        self.text.drain(..std::mem::take(&mut self.done));
        let known = self.bytes.len();
        self.bytes.resize(known + CHUNK, 0);
        let count = loop {
            match self.source.read(&mut self.bytes[known..]) {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                other => break other?,
            }
        };
        self.bytes.truncate(known + count);
        self.has_ended = count == 0;
        if self.decoder.is_none() && self.bytes.len() < 2 && !self.has_ended {
            return Ok(());
        }
        let decoder = self
            .decoder
            .get_or_insert_with(|| encoding_of(&self.bytes).new_decoder());
        self.text.reserve(
            decoder
                .max_utf8_buffer_length(self.bytes.len())
                .unwrap_or(0),
        );
        let _ = decoder.decode_to_string(&self.bytes, &mut self.text, self.has_ended);
        self.bytes.clear();
        Ok(())
    }

    /// The next line that is not blank, trimmed, after its number.
    pub fn next_line(&mut self) -> io::Result<Option<(u64, &str)>> {
        loop {
            let rest = &self.text.as_bytes()[self.done..];
            let length = match rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')) {
                Some(length) => length,
                None if rest.len() > LONGEST_LINE => {
                    let line = self.number + 1;
                    return Err(io::Error::other(format!(
                        "line {line} has more than {LONGEST_LINE} bytes"
                    )));
                }
                None if !self.has_ended => {
                    self.fill()?;
                    continue;
                }
                None if rest.is_empty() => return Ok(None),
                None => rest.len(),
            };
            let (start, end) = (self.done, rest.get(length).copied());
            self.done += length + usize::from(end.is_some());
            // An LF makes one line end of all the CRs before it.
            if length == 0 && self.last_end == Some(b'\r') {
                self.doubtful = if end == self.last_end {
                    self.doubtful + 1
                } else {
                    0
                };
                self.last_end = end;
                continue;
            }
            self.number += 1 + std::mem::take(&mut self.doubtful);
            self.last_end = end;
            let line = start..start + length;
            if !self.text[line.clone()].chars().all(is_blank) {
                return Ok(Some((self.number, self.text[line].trim_matches(is_blank))));
            }
        }
    }
}
