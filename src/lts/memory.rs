//! How much memory the process has and may have. Known on Linux only.

use std::fs;
use std::sync::LazyLock;

/// In bytes.
pub(super) struct Footprint {
    pub(super) resident: u64,
    address_space: u64,
    data: u64,
}

/// The first word after `name`, if that is a number.
fn field(text: &str, name: &str) -> Option<u64> {
    let line = text.lines().find_map(|line| line.strip_prefix(name))?;
    line.split_whitespace().next()?.parse().ok()
}

/// What `ulimit -v` and `ulimit -d` have set.
static ULIMITS: LazyLock<[Option<u64>; 2]> = LazyLock::new(|| {
    let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    ["Max address space", "Max data size"].map(|name| field(&limits, name))
});

impl Footprint {
    pub(super) fn now() -> Option<Self> {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        let bytes = |name: &str| field(&status, name).map(|kilobytes| kilobytes << 10);
        Some(Footprint {
            resident: bytes("VmRSS:")?,
            address_space: bytes("VmSize:")?,
            data: bytes("VmData:")?,
        })
    }

    /// A refused allocation aborts the program, so there must be room for every table to double.
    pub(super) fn is_near_ulimit(&self) -> bool {
        /// For what is allocated between two readings, and for reporting the result.
        const RESERVE: u64 = 128 << 20;
        let mut used = [self.address_space, self.data].into_iter().zip(*ULIMITS);
        used.any(|(bytes, most)| most.is_some_and(|most| bytes + self.resident + RESERVE > most))
    }
}
