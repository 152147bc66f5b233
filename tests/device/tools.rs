//! The compilers and QEMU, as the tests use them.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use crate::support::{Outcome, repository};

pub const CORTEX_M4F: &str = "thumbv7em-none-eabihf";
pub const CORTEX_M0: &str = "thumbv6m-none-eabi";

/// Only a hung test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// The standard output of a tool that must succeed.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let output = command.output();
    let outcome = Outcome::from(output.unwrap_or_else(|cause| panic!("{command:?}: {cause}")));
    assert_eq!(outcome.code, Some(0), "{command:?}: {}", outcome.stderr);
    outcome.stdout
}

/// Where the tests build for devices. Apart from the host's build, whose lock cargo may hold.
pub fn build_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("device")
}

/// Cargo in the firmware's folder, not yet started.
pub fn cargo_for_firmware() -> Command {
    let mut cargo = Command::new("cargo");
    cargo
        .env("CARGO_TARGET_DIR", build_folder())
        .env_remove("MIXBOUND_MAP")
        .current_dir(repository("firmware-example"));
    cargo
}

/// Builds in the checkout, as a user would. `what` is like `["--bin", "microbit"]`.
pub fn build_firmware(what: [&str; 2], target: &str) -> PathBuf {
    let needs_its_crate = what[1] == "stm32f405";
    output_of(
        cargo_for_firmware()
            .args(["build", "--release", "--locked", "--target", target])
            .args(needs_its_crate.then_some("--features=stm32f405"))
            .args(what),
    );
    let folder = if what[0] == "--example" {
        "examples"
    } else {
        ""
    };
    build_folder()
        .join(target)
        .join("release")
        .join(folder)
        .join(what[1])
}

/// The names of the functions and objects in a linked firmware.
pub fn symbols(firmware: &Path) -> Vec<String> {
    let list = output_of(Command::new("arm-none-eabi-nm").arg("-C").arg(firmware));
    let name = |line: &str| Some(line.splitn(3, ' ').nth(2)?.to_owned());
    list.lines().filter_map(name).collect()
}

/// The routines through which a core with no FPU does arithmetic on floats.
pub fn float_routines(firmware: &Path) -> Vec<String> {
    let is_float = |name: &String| match name.strip_prefix("__aeabi_") {
        Some(rest) => rest.starts_with(['f', 'd']) || rest.ends_with("2f") || rest.ends_with("2d"),
        None => {
            name.contains("::float::")
                || ["sf2", "sf3", "df2", "df3"]
                    .iter()
                    .any(|end| name.ends_with(end))
        }
    };
    symbols(firmware).into_iter().filter(is_float).collect()
}

/// A child process that ends when it is dropped, and the lines that it prints.
pub struct Running {
    pub child: Child,
    lines: Receiver<String>,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|it| sender.send(it))
        });
        Self { child, lines }
    }

    pub fn send(&mut self, line: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    #[track_caller]
    pub fn line(&self) -> String {
        self.lines.recv_timeout(PATIENCE).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// QEMU, not yet started. `serial` is `stdio` or `pty`.
pub fn qemu(machine: &str, firmware: &Path, serial: &str) -> Command {
    let mut command = Command::new("qemu-system-arm");
    command
        .args(["-M", machine, "-display", "none", "-monitor", "none"])
        .args(["-serial", serial, "-kernel"])
        .arg(firmware);
    command
}

/// Starts a QEMU that has `-serial pty`, and returns it with its pseudo-terminal's path.
pub fn on_pseudo_terminal(qemu: &mut Command) -> (Running, String) {
    let running = Running::start(qemu);
    let announcement = running.line();
    let port = announcement
        .split(' ')
        .find(|word| word.starts_with("/dev/"));
    let port = port.unwrap_or_else(|| panic!("{announcement}")).to_owned();
    (running, port)
}
