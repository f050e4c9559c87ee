//! A time limit for work that cannot look at the clock.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Instant;

/// Address space only: pages are used as recursion reaches them.
const STACK_BYTES: usize = 64 << 20;

/// The result of `work`, or `None` if `deadline` comes first. The work then runs on to its end
/// unobserved, so it must have no effect but its result.
pub(crate) fn within<T: Send + 'static>(
    deadline: Option<Instant>,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let Some(deadline) = deadline else {
        return Some(work());
    };
    let time_left = deadline.checked_duration_since(Instant::now())?;
    let (sender, receiver) = mpsc::channel::<T>();
    let worker = thread::Builder::new().stack_size(STACK_BYTES);
    let worker = worker.spawn(move || drop(sender.send(work()))).ok()?;
    match receiver.recv_timeout(time_left) {
        Ok(result) => Some(result),
        Err(RecvTimeoutError::Timeout) => None,
        Err(RecvTimeoutError::Disconnected) => resume_unwind(worker.join().err()?),
    }
}
