//! `mixbound emulate`

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use super::fixtures::{dense, predicted, shares};
use super::tools::{PATIENCE, Running, output_of};
use crate::support::{Outcome, Sandbox};

const EMULATE: [&str; 3] = ["emulate", "map.mxb", "rows.csv"];

fn same_bytes_for_a_thousand_rows(is_fixed_point: bool) {
    let sandbox = shares(is_fixed_point, 1000);
    let table = sandbox.succeed(&EMULATE);
    assert_eq!(table, predicted(&sandbox));
    assert_eq!(table.lines().count(), 1001);
    for status in [
        ",ok",
        "fallback: ",
        "alarm: ",
        "model limits only: ",
        "cannot be read",
    ] {
        assert!(table.contains(status), "no row has {status:?}");
    }
}

#[test]
fn prints_what_predict_prints_in_f32() {
    same_bytes_for_a_thousand_rows(false);
}

#[test]
fn prints_what_predict_prints_in_fixed_point() {
    same_bytes_for_a_thousand_rows(true);
}

#[test]
fn a_row_that_the_device_refuses_keeps_its_line() {
    let sandbox = dense(2, 1, 0);
    sandbox.write("rows.csv", "input_0,input_1\n1,2\n3,101\n,4\n5,6\n");
    let table = sandbox.succeed(&EMULATE);
    assert_eq!(table, predicted(&sandbox));
    assert!(
        table.contains(",,,error: input_1 is out of range"),
        "{table}"
    );
    assert!(table.contains(",,,error: input_0 is missing"), "{table}");
}

#[test]
fn takes_a_map_with_more_weights_than_sixteen_bits_count() {
    let sandbox = dense(256, 257, 3);
    let table = sandbox.succeed(&EMULATE);
    assert_eq!(table, predicted(&sandbox));
    assert_eq!(table.matches(",ok\n").count(), 3);
}

/// The first file of this name on the search path.
fn installed(program: &str) -> std::path::PathBuf {
    let folders = env::var_os("PATH").unwrap();
    let mut candidates = env::split_paths(&folders).map(|folder| folder.join(program));
    candidates.find(|path| path.exists()).unwrap()
}

/// Runs with an empty cache, and with only the programs that the test has put in `bin`.
fn failure_with_own_tools(sandbox: &Sandbox) -> String {
    let mut command = sandbox.command(&EMULATE);
    command.env("PATH", sandbox.path("bin"));
    command.env("MIXBOUND_CACHE_DIR", sandbox.path("cache"));
    let outcome = Outcome::from(command.output().unwrap());
    assert_eq!((outcome.code, &*outcome.stdout), (Some(1), ""));
    outcome.stderr
}

#[test]
fn names_each_missing_tool() {
    let sandbox = dense(2, 1, 1);
    let add = |program: &Path, name: &str| {
        std::os::unix::fs::symlink(program, sandbox.path("bin").join(name)).unwrap();
    };
    fs::create_dir(sandbox.path("bin")).unwrap();
    let message = failure_with_own_tools(&sandbox);
    assert!(
        message.contains("apt-get install qemu-system-arm"),
        "{message}"
    );

    add(&installed("qemu-system-arm"), "qemu-system-arm");
    let message = failure_with_own_tools(&sandbox);
    assert!(message.contains("rustup.rs"), "{message}");

    // Stands in for a compiler that names no folder for the target.
    add(&installed("true"), "rustc");
    let message = failure_with_own_tools(&sandbox);
    assert!(
        message.contains("rustup target add thumbv7em-none-eabihf"),
        "{message}"
    );
}

/// Assembles a firmware that runs `instructions`.
fn assemble(sandbox: &Sandbox, instructions: &str) {
    let source =
        format!(".thumb\n.word 0x20001000, _start + 1\n.global _start\n_start: {instructions}\n");
    output_of(
        Command::new("arm-none-eabi-gcc")
            .args(["-mcpu=cortex-m4", "-nostdlib", "-Wl,-Ttext=0", "-o"])
            .arg(sandbox.path("firmware.elf"))
            .arg(sandbox.write("firmware.s", source)),
    );
}

/// The firmware's path is unique to the test, so it marks the test's own QEMU.
fn is_running(firmware: &Path) -> bool {
    let commands = output_of(Command::new("ps").args(["-A", "-ww", "-o", "args="]));
    let mut lines = commands
        .lines()
        .filter(|line| line.contains("qemu-system-arm"));
    lines.any(|line| line.contains(firmware.to_str().unwrap()))
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE);
        thread::sleep(Duration::from_millis(50));
    }
}

fn emulate_firmware(sandbox: &Sandbox, timeout: &str) -> Command {
    let mut command = sandbox.command(&EMULATE);
    command.args(["--timeout", timeout, "--firmware"]);
    command.arg(sandbox.path("firmware.elf"));
    command
}

#[test]
fn a_hung_firmware_times_out_and_is_ended() {
    let sandbox = dense(2, 1, 1);
    assemble(&sandbox, "wfi; b _start");
    let outcome = Outcome::from(emulate_firmware(&sandbox, "1").output().unwrap());
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stderr.contains("no answer in 1 s"), "{outcome:?}");
    assert!(!is_running(&sandbox.path("firmware.elf")));
}

#[test]
fn qemu_ends_when_the_command_is_killed() {
    let sandbox = dense(2, 1, 1);
    assemble(&sandbox, "wfi; b _start");
    let command = Running::start(&mut emulate_firmware(&sandbox, "1000"));
    wait_until(|| is_running(&sandbox.path("firmware.elf")));
    drop(command);
    wait_until(|| !is_running(&sandbox.path("firmware.elf")));
}

#[test]
fn a_crash_of_the_firmware_is_reported() {
    let sandbox = dense(2, 1, 1);
    assemble(&sandbox, "udf");
    let outcome = Outcome::from(emulate_firmware(&sandbox, "100").output().unwrap());
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stderr.contains("QEMU has stopped"), "{outcome:?}");
}

#[test]
fn a_file_that_is_no_firmware_is_refused() {
    let message = dense(2, 1, 1).fail(&["emulate", "map.mxb", "rows.csv", "--firmware", "map.mxb"]);
    assert!(
        message.contains("map.mxb: this is not an ELF file"),
        "{message}"
    );
}
