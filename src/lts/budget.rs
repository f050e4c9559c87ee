//! When a search must stop.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// What ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    States,
    Time,
    Memory,
    /// One state was too large.
    StateSize,
}

impl Limit {
    /// The reason for an `unknown`. `after` says how far the work got.
    pub(crate) fn reason(self, after: &str) -> String {
        match self {
            Limit::States => format!("stopped {after}; --max-states raises the limit"),
            Limit::Time => format!("ran out of time {after}; --timeout raises the limit"),
            Limit::Memory => format!("ran out of memory {after}; --max-memory raises the limit"),
            Limit::StateSize => format!("stopped {after}, at a state too large to explore"),
        }
    }
}

/// Hears what is being searched, and how many states have been found.
pub(crate) type Progress<'a> = &'a (dyn Fn(&str, usize) + Sync);

#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    /// For each state space.
    pub(crate) max_states: usize,
    /// For each state: words of a target state, or operators and transitions of a source state.
    pub(crate) max_state_size: usize,
    pub(crate) deadline: Option<Instant>,
    /// Resident bytes of the whole process.
    pub(crate) max_memory: Option<usize>,
    pub(crate) progress: Progress<'a>,
}

impl Budget<'static> {
    pub(crate) const LARGEST_STATE: usize = 1 << 22;

    /// A budget whose effect depends on nothing but the search.
    pub(crate) fn of_states(max_states: usize) -> Self {
        Budget {
            max_states,
            max_state_size: max_states
                .saturating_mul(16)
                .clamp(1 << 12, Self::LARGEST_STATE),
            deadline: None,
            max_memory: None,
            progress: &|_, _| {},
        }
    }
}

impl Budget<'_> {
    /// The same budget with only `share` of the time that is left.
    pub(crate) fn share(self, share: f64) -> Self {
        let now = Instant::now();
        let sooner = |end: Instant| now + end.saturating_duration_since(now).mul_f64(share);
        let deadline = self.deadline.map(sooner);
        Budget { deadline, ..self }
    }

    pub(crate) fn meter(self) -> Meter {
        Meter {
            max_state_size: self.max_state_size,
            began: Instant::now(),
            deadline: self.deadline,
            max_memory: self.max_memory,
            first_reading: AtomicU64::new(0),
            next_reading: AtomicU64::new(0),
        }
    }
}

/// Watches time and memory during one piece of work.
pub(crate) struct Meter {
    pub(crate) max_state_size: usize,
    began: Instant,
    deadline: Option<Instant>,
    max_memory: Option<usize>,
    first_reading: AtomicU64,
    /// In units of `READING_INTERVAL` since the beginning.
    next_reading: AtomicU64,
}

const READING_INTERVAL: Duration = Duration::from_millis(10);

/// Known on Linux only.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    let kilobytes: u64 = line.trim().strip_suffix("kB")?.trim().parse().ok()?;
    Some(kilobytes << 10)
}

impl Meter {
    pub(crate) fn check(&self) -> Result<(), Limit> {
        if self.deadline.is_none() && self.max_memory.is_none() {
            return Ok(());
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Limit::Time);
        }
        let tick = (now - self.began).div_duration_f32(READING_INTERVAL) as u64;
        if let Some(most) = self.max_memory
            && self.next_reading.fetch_max(tick + 1, Ordering::Relaxed) <= tick
            && let Some(bytes) = resident_bytes()
        {
            // The allocator keeps what earlier work freed. Only growth is this work's fault.
            let first = &self.first_reading;
            let earlier = first.compare_exchange(0, bytes, Ordering::Relaxed, Ordering::Relaxed);
            if bytes > most as u64 && earlier.is_err_and(|first| bytes > first + (1 << 20)) {
                self.next_reading.store(0, Ordering::Relaxed);
                return Err(Limit::Memory);
            }
        }
        Ok(())
    }
}
