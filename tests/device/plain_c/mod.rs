//! `mixbound export --to c99`

mod builds;
#[allow(dead_code)]
#[path = "../../../runtime/tests/runtime/draft.rs"]
mod draft;
mod drawn;
mod expected;
mod fitted;
mod targets;
mod usage;

use std::process::Command;

use super::tools::output_of;
use crate::support::{Sandbox, repository};

const WARNINGS: &str =
    "-Wall -Wextra -pedantic -Wshadow -Wconversion -Wdouble-promotion -Wundef -Werror";

fn shell_command(sandbox: &Sandbox, line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", line]).current_dir(sandbox.path(""));
    shell.env("TESTS", repository("tests"));
    shell
}

/// The standard output of a command line that must succeed.
#[track_caller]
fn shell(sandbox: &Sandbox, line: &str) -> String {
    output_of(&mut shell_command(sandbox, line))
}
