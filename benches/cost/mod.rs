//! What one run of a command costs.

use std::error::Error;
use std::process::Command;
use std::time::Instant;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

#[derive(Clone, Copy)]
#[allow(dead_code, reason = "not every benchmark is timed")]
pub struct Cost {
    pub seconds: f64,
    pub cpu_seconds: f64,
    /// Of the largest process.
    pub megabytes: f64,
}

pub fn run_once(command: &mut Command) -> Fallible<Cost> {
    let start = Instant::now();
    let id = command.spawn()?.id().cast_signed();
    let mut status: libc::c_int = 0;
    // SAFETY: `rusage` is plain numbers, and both pointers are valid during the call.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(id, &mut status, 0, &mut usage), usage)
    };
    if waited != id || status != 0 {
        return Err(format!("{command:?} failed").into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let per_megabyte = if cfg!(target_os = "macos") {
        1048576.0
    } else {
        1024.0
    };
    Ok(Cost {
        seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        megabytes: usage.ru_maxrss as f64 / per_megabyte,
    })
}

/// What the command prints, and what it costs.
#[allow(dead_code, reason = "not every benchmark reads the output")]
pub fn output_of(command: &mut Command) -> Fallible<(String, Cost)> {
    let output = tempfile::NamedTempFile::new()?;
    let cost = run_once(command.stdout(output.reopen()?))?;
    Ok((std::fs::read_to_string(output)?, cost))
}
