//! The commands for working on a model: `probe`, `monitor` and `refines`, and the notes of `assert`.

mod counterexamples;
mod monitor;
mod notes;
mod probe;
mod refines;
mod terminal;

use std::path::PathBuf;
use std::time::Duration;

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_csp2ccs");

/// A server that thinks in private, and may then turn its client away for good.
const SERVICE: &str = "channel ask, deny, think
channel grant : {0..2}
CLIENT = ask -> (grant?n -> HOLD(n) [] deny -> STOP)
HOLD(n) = ask -> (grant!n -> HOLD(n) [] deny -> STOP)
SERVER = ask -> think -> (grant.1 -> SERVER |~| deny -> SERVER)
MAIN = (CLIENT [| {| ask, grant, deny |} |] SERVER) \\ {think}
KIND = ask -> grant?n -> KIND
";

/// A folder with the model `m.csp`.
struct Folder(TempDir);

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(model: &str) -> Self {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write("m.csp", model);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn run(&self, arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
        let mut command = assert_cmd::Command::new(BINARY);
        command
            .current_dir(self.0.path())
            .args(arguments)
            .write_stdin(input);
        let output = command.timeout(Duration::from_secs(300)).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Run {
            code: output.status.code().unwrap(),
            out,
            err,
        }
    }
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in\n{text}");
    }
}
