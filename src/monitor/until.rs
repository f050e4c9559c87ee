//! A time limit for a source that can keep its reader waiting.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Instant;

const CHUNK: usize = 1 << 14;

/// Another thread does the waiting. At the deadline, reading fails with `TimedOut`.
pub(crate) struct Until {
    chunks: Receiver<io::Result<Vec<u8>>>,
    rest: Cursor<Vec<u8>>,
    deadline: Instant,
}

impl Until {
    pub fn new(mut source: impl Read + Send + 'static, deadline: Instant) -> Self {
        let (sender, chunks) = mpsc::sync_channel(1);
        thread::spawn(move || {
            loop {
                let mut chunk = vec![0; CHUNK];
                let read = source.read(&mut chunk).map(|count| chunk[..count].to_vec());
                if read.as_ref().is_ok_and(Vec::is_empty) || sender.send(read).is_err() {
                    break;
                }
            }
        });
        Until {
            chunks,
            rest: Cursor::default(),
            deadline,
        }
    }
}

impl Read for Until {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rest.position() == self.rest.get_ref().len() as u64 {
            match self
                .chunks
                .recv_timeout(self.deadline.saturating_duration_since(Instant::now()))
            {
                Ok(chunk) => self.rest = Cursor::new(chunk?),
                Err(RecvTimeoutError::Disconnected) => {}
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::TimedOut.into()),
            }
        }
        self.rest.read(buffer)
    }
}
