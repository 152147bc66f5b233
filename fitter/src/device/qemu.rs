//! A board under QEMU, with its serial port on QEMU's standard input and output.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::Board;
use super::exchange::Line;
use crate::{Error, ErrorKind};

const PROGRAM: &str = "qemu-system-arm";

/// QEMU sends byte by byte. Waking for each would take more time than the emulation does.
const GATHERING_PAUSE: Duration = Duration::from_micros(100);

pub(super) struct Qemu {
    // Dropped before `process`, so that it never signals a process id that is free again.
    _watchdog: Option<Process>,
    _process: Process,
    input: ChildStdin,
    output: Receiver<Vec<u8>>,
    complaints: File,
}

/// A child that ends when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // These fail only if it has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Fails if QEMU is missing. Cheap, so that nobody waits for a build to learn this.
pub(super) fn check_installed() -> Result<(), Error> {
    let answer = Command::new(PROGRAM).arg("--version").output();
    answer.map(drop).map_err(|cause| cannot_start(&cause))
}

fn cannot_start(cause: &io::Error) -> Error {
    let message = format!("emulating needs {PROGRAM}, which cannot be run: {cause}");
    Error::new(ErrorKind::Unavailable, message).with_cure(
        "install QEMU: `apt-get install qemu-system-arm` on Debian and Ubuntu, \
         `brew install qemu` on macOS",
    )
}

impl Qemu {
    pub fn start(board: Board, firmware: &Path) -> Result<Self, Error> {
        Self::spawn(board, firmware).map_err(|cause| cannot_start(&cause))
    }

    fn spawn(board: Board, firmware: &Path) -> io::Result<Self> {
        let complaints = tempfile::tempfile()?;
        let mut process = Command::new(PROGRAM)
            .args([
                "-M",
                board.machine(),
                "-display",
                "none",
                "-monitor",
                "none",
            ])
            .args(["-serial", "stdio", "-kernel"])
            .arg(firmware)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(complaints.try_clone()?)
            .spawn()
            .map(Process)?;
        let (Some(input), Some(output)) = (process.0.stdin.take(), process.0.stdout.take()) else {
            return Err(io::Error::other("it has no pipes"));
        };
        Ok(Self {
            _watchdog: watchdog(&process),
            _process: process,
            input,
            output: read_in_background(output),
            complaints,
        })
    }

    fn stopped(&mut self) -> io::Error {
        let mut text = String::new();
        // If its messages cannot be read, the fact that it stopped is still worth telling.
        let _ = (self.complaints.rewind()).and_then(|()| self.complaints.read_to_string(&mut text));
        let last_words: Vec<&str> = text.lines().take(2).collect();
        io::Error::other(format!("QEMU has stopped. {}", last_words.join(" ")).trim())
    }
}

/// A killed process drops nothing, and QEMU ignores the end of its input. This shell waits on a
/// pipe that closes when this process ends, however it ends, and then stops QEMU.
fn watchdog(qemu: &Process) -> Option<Process> {
    Command::new("/bin/sh")
        .args(["-c", r#"trap "" HUP INT TERM; read -r line; kill -9 "$0""#])
        .arg(qemu.0.id().to_string())
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .map(Process)
        .ok()
}

/// A pipe cannot be read with a time limit, and a channel can.
fn read_in_background(mut output: ChildStdout) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::sync_channel(64);
    thread::spawn(move || {
        let mut bytes = [0; 1024];
        while let Ok(count @ 1..) = output.read(&mut bytes) {
            if sender.send(bytes[..count].to_vec()).is_err() {
                break;
            }
            thread::sleep(GATHERING_PAUSE);
        }
    });
    receiver
}

impl Line for Qemu {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.input.write_all(bytes).map_err(|_| self.stopped())
    }

    fn receive(&mut self, patience: Duration) -> io::Result<Vec<u8>> {
        match self.output.recv_timeout(patience) {
            Ok(bytes) => Ok(bytes),
            Err(RecvTimeoutError::Timeout) => Ok(Vec::new()),
            Err(RecvTimeoutError::Disconnected) => Err(self.stopped()),
        }
    }
}
