//! Runs the tutorial's commands as they are written, and holds it to the output that it shows.

use crate::support::{Sandbox, repository};
use std::fs;

const EXAMPLES: [&str; 2] = ["examples/tecator", "examples/mauna-loa"];

#[test]
fn the_tutorial_runs_as_written() {
    let sandbox = Sandbox::new();
    for example in EXAMPLES {
        fs::create_dir_all(sandbox.path(example)).unwrap();
        for entry in fs::read_dir(repository(example))
            .unwrap()
            .map(Result::unwrap)
        {
            fs::copy(entry.path(), sandbox.path(example).join(entry.file_name())).unwrap();
        }
    }
    let page = fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let (mut commands, mut printed) = (Vec::new(), String::new());
    for block in page.split("```").skip(1).step_by(2) {
        if let Some((_, command)) = block.split_once("\nmixbound ") {
            let arguments: Vec<_> = command
                .split_whitespace()
                .filter(|&it| it != "\\")
                .collect();
            printed = sandbox.succeed(&arguments);
            if arguments[0] == "emulate" {
                assert_eq!(
                    printed,
                    sandbox.succeed(&[&["predict"], &arguments[1..]].concat())
                );
            }
            commands.push(arguments[0]);
            continue;
        }
        for line in block
            .strip_prefix("text\n")
            .unwrap()
            .lines()
            .filter(|&line| line != "…")
        {
            assert!(
                printed.lines().any(|other| other == line),
                "`{line}` is not in:\n{printed}"
            );
        }
    }
    let names = "init fit export calibrate fit backtest report emulate calibrate fit backtest";
    assert_eq!(commands.join(" "), names);
}
