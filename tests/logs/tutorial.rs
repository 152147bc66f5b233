//! Runs the tutorial's commands as they are written, and holds it to the output that it shows.

use crate::support::{Sandbox, repository};
use std::fs;

const EXAMPLE: &str = "examples/mauna-loa";

#[test]
fn the_tutorial_runs_as_written() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path(EXAMPLE)).unwrap();
    for entry in fs::read_dir(repository(EXAMPLE))
        .unwrap()
        .map(Result::unwrap)
    {
        fs::copy(entry.path(), sandbox.path(EXAMPLE).join(entry.file_name())).unwrap();
    }
    let page = fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let (mut commands, mut printed) = (Vec::new(), String::new());
    for block in page.split("```").skip(1).step_by(2) {
        if let Some((_, command)) = block.split_once("\nmixbound ") {
            let arguments: Vec<_> = command.split_whitespace().collect();
            printed = sandbox.succeed(&arguments);
            commands.push(arguments);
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
    let names: Vec<_> = commands.iter().map(|arguments| arguments[0]).collect();
    assert_eq!(names, ["calibrate", "fit", "backtest", "emulate"]);
    assert_eq!(
        printed,
        sandbox.succeed(&[&["predict"], &commands[3][1..]].concat())
    );
}
