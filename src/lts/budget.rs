//! When a search must stop.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::memory::Footprint;
pub(crate) use crate::limit::Limit;

/// Hears what is being searched, and how many states have been found.
pub(crate) type Progress<'a> = &'a (dyn Fn(&str, usize) + Sync);

/// How far a search may go. Reaching a bound gives `unknown`, never `holds`.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Bounds<'a> {
    /// The most states in one state space.
    pub max_states: usize,
    /// The most time for one call.
    pub timeout: Option<Duration>,
    /// The most resident bytes of the whole program. This, and `ulimit`, are watched on Linux only.
    pub max_memory: Option<usize>,
    /// Hears what is being searched, and how many states have been found.
    pub progress: &'a (dyn Fn(&str, usize) + Sync),
}

/// Five million states, and any time and memory.
impl Default for Bounds<'_> {
    fn default() -> Self {
        Bounds {
            max_states: 5_000_000,
            timeout: None,
            max_memory: None,
            progress: &|_, _| {},
        }
    }
}

impl<'a> Bounds<'a> {
    /// A budget whose time starts now.
    pub(crate) fn start(&self) -> Budget<'a> {
        Budget {
            // States are numbered in 32 bits, and a search may pass its limit by one batch.
            max_states: self.max_states.min(1 << 31),
            max_state_size: Budget::LARGEST_STATE,
            deadline: self
                .timeout
                .and_then(|time| Instant::now().checked_add(time)),
            max_memory: Some(self.max_memory.unwrap_or(usize::MAX)),
            progress: self.progress,
        }
    }
}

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

    /// How long a replay may take, even if the search that starts now uses up its time.
    pub(crate) fn patience(self) -> Option<Duration> {
        let left = self.deadline?.saturating_duration_since(Instant::now());
        Some((left / 8).max(Duration::from_secs(1)))
    }

    pub(crate) fn meter(self) -> Meter {
        Meter {
            max_state_size: self.max_state_size,
            began: Instant::now(),
            deadline: self.deadline,
            max_memory: self.max_memory,
            first_reading: AtomicU64::new(0),
            next_reading: AtomicU64::new(0),
            reached: OnceLock::new(),
        }
    }
}

/// Watches time and memory during one piece of work. A limit that is reached stays so.
pub(crate) struct Meter {
    pub(crate) max_state_size: usize,
    began: Instant,
    deadline: Option<Instant>,
    max_memory: Option<usize>,
    first_reading: AtomicU64,
    /// In units of `READING_INTERVAL` since the beginning.
    next_reading: AtomicU64,
    reached: OnceLock<Limit>,
}

const READING_INTERVAL: Duration = Duration::from_millis(4);

impl Meter {
    /// One that never stops the work.
    pub(crate) fn unlimited() -> Self {
        Self::lasting(None)
    }

    /// One that watches only the time, from now.
    pub(crate) fn lasting(time: Option<Duration>) -> Self {
        let deadline = time.map(|time| Instant::now() + time);
        Budget {
            deadline,
            ..Budget::of_states(usize::MAX)
        }
        .meter()
    }

    /// One that watches the memory too, if there is a bound on it or a `ulimit`.
    pub(crate) fn until(deadline: Option<Instant>, max_memory: Option<usize>) -> Self {
        Budget {
            deadline,
            max_memory: Some(max_memory.unwrap_or(usize::MAX)),
            ..Budget::of_states(usize::MAX)
        }
        .meter()
    }

    /// A small search that ends with this work's time.
    pub(crate) fn budget(&self, max_states: usize) -> Budget<'static> {
        Budget {
            deadline: self.deadline,
            ..Budget::of_states(max_states)
        }
    }

    pub(crate) fn check(&self) -> Result<(), Limit> {
        if self.deadline.is_none() && self.max_memory.is_none() {
            return Ok(());
        }
        self.unless_spent(())?;
        self.read()
            .map_err(|limit| *self.reached.get_or_init(|| limit))
    }

    /// The result of work that cuts itself short when `check` fails, if it has not.
    pub(crate) fn unless_spent<T>(&self, result: T) -> Result<T, Limit> {
        self.reached.get().map_or(Ok(result), |&limit| Err(limit))
    }

    fn read(&self) -> Result<(), Limit> {
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Limit::Time);
        }
        let tick = (now - self.began).div_duration_f32(READING_INTERVAL) as u64;
        if let Some(most) = self.max_memory
            && self.next_reading.load(Ordering::Relaxed) <= tick
            && self.next_reading.fetch_max(tick + 1, Ordering::Relaxed) <= tick
            && let Some(usage) = Footprint::now()
        {
            // The allocator keeps what earlier work freed. Only growth is this work's fault.
            let (first, bytes) = (&self.first_reading, usage.resident);
            let earlier = first.compare_exchange(0, bytes, Ordering::Relaxed, Ordering::Relaxed);
            let has_grown = earlier.is_err_and(|first| bytes > first + (1 << 20));
            // A table that doubles between two readings must still fit.
            if has_grown && bytes > (most - most / 6) as u64 {
                return Err(Limit::Memory);
            }
            if has_grown && usage.is_near_ulimit() {
                return Err(Limit::AddressSpace);
            }
        }
        Ok(())
    }
}
