//! `probe` on a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{FromRawFd, OwnedFd};
use std::process::{Child, Command};
use std::ptr::null_mut;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::{BINARY, Folder, SERVICE};

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    fn run(command: &mut Command) -> Self {
        let (mut outer, mut inner) = (0, 0);
        let mut size = libc::winsize {
            ws_row: 40,
            ws_col: 120,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        // SAFETY: the pointers are valid during the call, and nothing else owns the new descriptors.
        let (keyboard, inner) = unsafe {
            assert_eq!(
                libc::openpty(
                    &mut outer,
                    &mut inner,
                    null_mut(),
                    null_mut(),
                    &raw mut size
                ),
                0
            );
            (File::from_raw_fd(outer), OwnedFd::from_raw_fd(inner))
        };
        let end = || inner.try_clone().unwrap();
        let child = command
            .env("TERM", "xterm")
            .stdin(end())
            .stdout(end())
            .stderr(end())
            .spawn()
            .unwrap();
        let (mut output, (sender, screen)) = (keyboard.try_clone().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Terminal {
            child,
            keyboard,
            screen,
            unread: String::new(),
        }
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) {
        while !self.unread.contains(text) {
            let more = self.screen.recv_timeout(Duration::from_secs(60));
            let more = more.unwrap_or_else(|_| panic!("{text:?} is not in {:?}", self.unread));
            self.unread += &String::from_utf8_lossy(&more);
        }
        self.unread = self.unread.split_once(text).unwrap().1.to_owned();
    }

    /// Types at the next prompt.
    #[track_caller]
    fn answers(&mut self, keys: &str, text: &str) {
        self.wait_for("probe> ");
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.wait_for(text);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_terminal_has_completion_and_history() {
    let folder = Folder::with(SERVICE);
    let mut terminal = Terminal::run(Command::new(BINARY).arg("probe").arg(folder.path("m.csp")));
    terminal.answers("a\t\r", "trace: <ask>");
    terminal.answers("th\t\r", "chooses");
    terminal.answers(":ba\t\r", "think (hidden)");
    // The arrow up.
    terminal.answers("\x1b[A\r", "trace: <>");
    terminal.answers(":eval card({| gra\t |}) * 111\r", "333");
    // Ctrl-C drops the line, and Ctrl-D ends the input.
    terminal.answers("nonsense\x03", "\n");
    terminal.answers("ask\r", "trace: <ask>");
    terminal.answers("\x04", "");
    assert!(terminal.child.wait().unwrap().success());
}
