//! `scripts/require`, on a machine that has only the stand-ins that each test gives it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::support::{Outcome, Sandbox, repository};

/// A program that records its call in the file `calls`.
const RECORD: &str = r#"echo "${0##*/} $*" >>calls"#;
/// `env` runs `apt-get`, and `sudo` runs both.
const ENV: (&str, &str) = ("env", r#"shift; "$@""#);
const SUDO: (&str, &str) = ("sudo", r#"printf 'sudo ' >>calls; "$@""#);

/// `programs` are names with their scripts. Returns what happened, and the recorded calls.
fn require(tools: &[&str], programs: &[(&str, &str)]) -> (Outcome, String) {
    let sandbox = Sandbox::new();
    for (name, script) in programs {
        let path = sandbox.write(name, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
    let calls = sandbox.write("calls", "");
    let mut command = Command::new(repository("scripts/require"));
    command.args(tools).env("PATH", sandbox.path(""));
    let output = command.current_dir(sandbox.path("")).output().unwrap();
    (output.into(), fs::read_to_string(calls).unwrap())
}

#[test]
fn installs_only_what_is_missing() {
    let debian = [
        ("apt-get", RECORD),
        ("rustup", RECORD),
        ("id", "echo 1000"),
        ("git", ""),
        ENV,
        SUDO,
    ];
    let tools = ["git", "qemu", "openblas", "thumbv6m-none-eabi"];
    let (outcome, calls) = require(&tools, &debian);
    assert_eq!(outcome.code, Some(0), "{outcome:?}");
    assert_eq!(
        calls,
        "rustup target add thumbv6m-none-eabi\n\
         sudo apt-get update -qq\n\
         sudo apt-get install -qq -y --no-install-recommends qemu-system-arm libopenblas-dev\n"
    );
    assert_eq!(require(&["git"], &debian).1, "");
}

#[test]
fn names_what_it_cannot_install() {
    let no_sudo = [("apt-get", RECORD), ("id", "echo 1000")];
    for (tool, programs, advice) in [
        ("qemu", &[][..], "Homebrew: qemu"),
        ("qemu", &no_sudo, "apt-get install qemu-system-arm"),
        ("thumbv6m-none-eabi", &[], "rustup.rs"),
    ] {
        let (outcome, calls) = require(&[tool], programs);
        assert_eq!((outcome.code, &*calls), (Some(1), ""));
        assert!(outcome.stderr.contains(advice), "{outcome:?}");
    }
}
