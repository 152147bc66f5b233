//! `mixbound predict --port`

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::os::fd::AsRawFd;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fs, thread};

use mixbound::runtime::Estimate;
use mixbound::runtime::protocol::{Buffers, Port, serve};
use serial2::SerialPort;

use super::fixtures::{dense, predicted, shares};
use super::tools::{
    CORTEX_M4F, build_firmware, cargo_for_firmware, on_pseudo_terminal, output_of, qemu,
};
use crate::support::{Outcome, Sandbox};

fn predict_on(sandbox: &Sandbox, port: &str) -> Outcome {
    sandbox.run(&["predict", "map.mxb", "rows.csv", "--port", port])
}

#[test]
fn talks_to_an_stm32f405_on_qemus_pseudo_terminal() {
    let firmware = build_firmware(["--bin", "stm32f405"], CORTEX_M4F);
    let (_board, port) = on_pseudo_terminal(&mut qemu("netduinoplus2", &firmware, "pty"));
    let sandbox = shares(false, 30);
    let expected = predicted(&sandbox);
    let first = predict_on(&sandbox, &port);
    assert_eq!(first.stdout, expected, "{}", first.stderr);
    assert!(first.stderr.contains("Sending the map"), "{first:?}");

    // Neither a map that the board refuses nor half a frame disturbs the map that it has.
    assert_eq!(predict_on(&dense(1025, 1, 1), &port).code, Some(1));
    let line = SerialPort::open(&port, 115_200).unwrap();
    line.write_all(b"\x00\x09\x01\x02 noise").unwrap();
    let second = predict_on(&sandbox, &port);
    assert_eq!(second.stdout, expected, "{}", second.stderr);
    assert!(second.stderr.contains("Using the map"), "{second:?}");
}

#[test]
fn cargo_run_gives_a_port_to_talk_to() {
    build_firmware(["--bin", "firmware-example"], CORTEX_M4F);
    let (_board, port) = on_pseudo_terminal(cargo_for_firmware().args(["run", "--release"]));
    let sandbox = dense(9, 2, 3);
    assert_eq!(predict_on(&sandbox, &port).stdout, predicted(&sandbox));
}

#[test]
fn a_file_that_is_no_port_is_refused_and_left_alone() {
    let sandbox = dense(2, 1, 1);
    let before = sandbox.read("rows.csv");
    for port in ["rows.csv", "absent"] {
        let outcome = predict_on(&sandbox, port);
        assert_eq!(outcome.code, Some(1));
        assert!(outcome.stderr.contains("name a serial port"), "{outcome:?}");
    }
    assert_eq!(sandbox.read("rows.csv"), before);
}

fn path_of(terminal: &SerialPort) -> String {
    let path = fs::read_link(format!("/proc/self/fd/{}", terminal.as_raw_fd())).unwrap();
    path.display().to_string()
}

/// A pseudo-terminal has no DTR, so a stand-in for `ioctl` ends the program when it is asked for.
#[test]
fn dtr_is_raised_without_waiting_for_an_answer() {
    let stand_in = "#include <stdarg.h>\n#include <sys/ioctl.h>\n\
        #include <sys/syscall.h>\n#include <unistd.h>\n\
        int ioctl(int file, unsigned long request, ...) {\n\
            va_list rest; va_start(rest, request); int *lines = va_arg(rest, int *); va_end(rest);\n\
            if (request == TIOCMBIS && *lines & TIOCM_DTR) _exit(42);\n\
            return syscall(SYS_ioctl, file, request, lines);\n}";
    let sandbox = dense(2, 1, 1);
    output_of(
        Command::new("cc")
            .args(["-shared", "-fPIC", "-o"])
            .args([sandbox.path("ioctl.so"), sandbox.write("ioctl.c", stand_in)]),
    );
    let (_silent_board, hosts_end) = SerialPort::pair().unwrap();
    let port = path_of(&hosts_end);
    let mut command = sandbox.command(&["predict", "map.mxb", "rows.csv", "--port", &port]);
    command.env("LD_PRELOAD", sandbox.path("ioctl.so"));
    let outcome = Outcome::from(command.output().unwrap());
    assert_eq!(outcome.code, Some(42), "{outcome:?}");
}

/// The device's end of a pseudo-terminal, on which some frames are damaged.
struct BadLine<'a> {
    terminal: &'a SerialPort,
    is_over: &'a AtomicBool,
    waiting: VecDeque<u8>,
    /// Counted in both directions together.
    frames: usize,
    in_frame: bool,
    /// Whether to damage the frame of this number.
    damage: fn(usize) -> bool,
    /// The device starts again once this many frames have passed.
    reset_at: usize,
    baud: u32,
}

impl BadLine<'_> {
    fn pass(&mut self, byte: u8) -> u8 {
        thread::sleep(Duration::from_secs(10) / self.baud);
        let starts_frame = byte != 0 && !self.in_frame;
        self.in_frame = byte != 0;
        self.frames += usize::from(starts_frame);
        if starts_frame && (self.damage)(self.frames) {
            byte ^ 0x55
        } else {
            byte
        }
    }
}

impl Port for BadLine<'_> {
    fn read(&mut self) -> Option<u8> {
        if self.frames == self.reset_at && !self.in_frame {
            return None;
        }
        let mut bytes = [0; 256];
        while self.waiting.is_empty() && !self.is_over.load(Ordering::Relaxed) {
            match self.terminal.read(&mut bytes) {
                Ok(count) => self.waiting.extend(&bytes[..count]),
                Err(cause) => assert_eq!(cause.kind(), ErrorKind::TimedOut),
            }
        }
        self.waiting.pop_front().map(|byte| self.pass(byte))
    }

    fn write(&mut self, byte: u8) {
        let byte = self.pass(byte);
        self.terminal.write_all(&[byte]).unwrap();
    }
}

/// Runs the device's side on the host, with a built-in map of the same shape as the one sent.
fn predict_over_bad_line(
    sandbox: &Sandbox,
    damage: fn(usize) -> bool,
    reset_at: usize,
    baud: u32,
) -> Outcome {
    let (mut terminal, hosts_end) = SerialPort::pair().unwrap();
    terminal
        .set_read_timeout(Duration::from_millis(50))
        .unwrap();
    let port = path_of(&hosts_end);
    let is_over = AtomicBool::new(false);
    let mut line = BadLine {
        terminal: &terminal,
        is_over: &is_over,
        waiting: VecDeque::new(),
        frames: 0,
        in_frame: false,
        damage,
        reset_at,
        baud,
    };
    let built_in = super::fixtures::dense_map(2, 1, || 1.0);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                let (mut readings, mut estimates) = ([0.0_f32; 64], [Estimate::default(); 8]);
                let buffers = Buffers::new(&mut readings, &mut estimates);
                serve(&mut line, &built_in, &mut [0; 8192], buffers);
            }
        });
        let baud = baud.to_string();
        let outcome = sandbox.run(&[
            "predict", "map.mxb", "rows.csv", "--port", &port, "--baud", &baud,
        ]);
        is_over.store(true, Ordering::Relaxed);
        outcome
    })
}

#[test]
fn lost_requests_and_replies_are_repeated() {
    let sandbox = dense(2, 1, 2);
    // The request to describe, then the replies to the write, the commit and the first evaluation.
    let outcome = predict_over_bad_line(
        &sandbox,
        |frame| [2, 6, 10, 14].contains(&frame),
        usize::MAX,
        115_200,
    );
    assert_eq!(outcome.stdout, predicted(&sandbox), "{}", outcome.stderr);
}

#[test]
fn a_reset_is_noticed_and_never_answered_from_the_built_in_map() {
    let sandbox = dense(2, 1, 20);
    // The greeting, then twelve requests with their replies.
    let outcome = predict_over_bad_line(&sandbox, |_| false, 25, 115_200);
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stderr.contains("another map"), "{outcome:?}");
    assert!(predicted(&sandbox).starts_with(&outcome.stdout));
}

/// One frame takes longer there than a fast line is given to answer.
#[test]
fn a_map_of_several_frames_is_sent_at_2400_baud() {
    let sandbox = dense(64, 7, 1);
    assert!(sandbox.read("map.mxb").len() > 2048);
    let outcome = predict_over_bad_line(&sandbox, |_| false, usize::MAX, 2400);
    assert_eq!(outcome.stdout, predicted(&sandbox), "{}", outcome.stderr);
}
