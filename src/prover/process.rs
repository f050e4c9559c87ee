//! Child processes that cannot outlive this one, however it ends.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

const SHELL: &str = "/bin/sh";
/// Output beyond this is dropped.
const MOST_OUTPUT: u64 = 1 << 20;

/// A shell that waits for its input to close, and then cleans up. The input closes when this value
/// is dropped, and also when this process is killed by a signal that it cannot catch.
pub(super) struct Reaper(Child);

impl Reaper {
    fn start(clean_up: &str, argument: &OsStr) -> io::Result<Self> {
        let mut shell = Command::new(SHELL);
        shell
            .args(["-c", &format!("read -r line; {clean_up}"), "sh"])
            .arg(argument);
        shell
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        shell.process_group(0).spawn().map(Self)
    }

    pub(super) fn removing(folder: &Path) -> io::Result<Self> {
        Self::start(r#"command -p rm -rf -- "$1""#, folder.as_os_str())
    }

    fn killing_its_group() -> io::Result<Self> {
        Self::start("kill -s KILL 0", OsStr::new(""))
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        // Waiting closes the input first.
        let _ = self.0.wait();
    }
}

/// Variables to set, or with `None` to remove.
pub(super) type Environment = Vec<(&'static str, Option<OsString>)>;

pub(super) struct Finished {
    pub(super) status: ExitStatus,
    pub(super) stdout: String,
    pub(super) stderr: String,
}

/// A run that reached its time limit.
pub(super) struct TimedOut {
    pub(super) stderr: String,
}

fn text_of(mut file: std::fs::File) -> io::Result<String> {
    let mut bytes: Vec<u8> = Vec::new();
    file.rewind()?;
    file.take(MOST_OUTPUT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Runs `program` in `folder`, with as much stack as the system allows. Gives `None` if it is still
/// running after `limit`. Either way, whatever it started is killed.
pub(super) fn run(
    program: &Path,
    arguments: &[&str],
    environment: &Environment,
    folder: &Path,
    limit: Duration,
) -> io::Result<Option<Finished>> {
    Ok(watch(program, arguments, environment, folder, limit)?.ok())
}

/// As [`run`], but keeps what a stopped program had said.
pub(super) fn watch(
    program: &Path,
    arguments: &[&str],
    environment: &Environment,
    folder: &Path,
    limit: Duration,
) -> io::Result<Result<Finished, TimedOut>> {
    let watchdog = Reaper::killing_its_group()?;
    // Files, unlike pipes, need no reader and are not held open by a stray grandchild.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut shell = Command::new(SHELL);
    for (variable, value) in environment {
        match value {
            Some(value) => shell.env(variable, value),
            None => shell.env_remove(variable),
        };
    }
    let mut child = shell
        .args([
            "-c",
            r#"ulimit -s "$(ulimit -H -s)" 2>/dev/null; exec "$@""#,
            "sh",
        ])
        .arg(program)
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(stdout.try_clone()?)
        .stderr(stderr.try_clone()?)
        .process_group(watchdog.0.id().cast_signed())
        .spawn()?;
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(child.wait()))?;
    let ended = receiver.recv_timeout(limit);
    drop(watchdog);
    let Ok(status) = ended else {
        // Lets the killed child be reaped.
        let _ = receiver.recv_timeout(Duration::from_secs(1));
        let stderr = text_of(stderr)?;
        return Ok(Err(TimedOut { stderr }));
    };
    Ok(Ok(Finished {
        status: status?,
        stdout: text_of(stdout)?,
        stderr: text_of(stderr)?,
    }))
}
