//! From a logger's CSV to a tested map.

mod as_saved;
mod backtest;
mod calibrate_places;
mod calibrate_rows;
mod coverage;
mod instruments;
mod joining;
mod pairs;
mod predict;
mod tutorial;
mod twin;
mod workbooks;

use crate::support::Sandbox;
use serde_json::Value;

/// Extends a line through two rows, an hour apart: `2 * newest - oldest`, within 4 * 0.1.
const LINE: &str = r#"
format = 1
components = ["level"]
domain = [0, 2]
row_seconds = 3600

[model]
space = "continuous"
degree = 1
tolerance = 0.1

[[sensor]]
name = "past"
window = { from = 0, to = 1, count = 2 }
range = [-300, 300]

[[target]]
name = "next"
at = 2
"#;

/// A sandbox that holds the problem's `map.mxb`.
fn with_map(problem: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("problem.toml", problem);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    sandbox
}

/// A log of `level` with one row per hour.
fn hourly(levels: &[&str]) -> String {
    let rows = levels
        .iter()
        .enumerate()
        .map(|(hour, level)| format!("2024-05-01T{hour:02}:00,{level}\n"));
    format!("time,level\n{}", rows.collect::<String>())
}

fn table(header: &str, rows: impl IntoIterator<Item = Vec<f64>>) -> String {
    let line = |row: Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    format!(
        "{header}\n{}",
        rows.into_iter().map(line).collect::<String>()
    )
}

/// One column of a printed table, read by a parser that is not the product's.
fn column(printed: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(printed.as_bytes());
    let position = reader
        .headers()
        .unwrap()
        .iter()
        .position(|other| other == name);
    let position = position.unwrap_or_else(|| panic!("no column {name} in {printed}"));
    reader
        .records()
        .map(|record| record.unwrap()[position].to_owned())
        .collect()
}

/// Calibrates on `log.csv`, fits `map.mxb`, and returns what calibrate printed, on one line.
#[track_caller]
fn learn(sandbox: &Sandbox, flags: &[&str]) -> String {
    let outcome = sandbox.run(&[&["calibrate", "log.csv", "-o", "problem.toml"], flags].concat());
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    (outcome.stderr + &outcome.stdout).replace('\n', " ")
}

#[track_caller]
fn json(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    serde_json::from_str(&sandbox.succeed(&[arguments, &["--json"]].concat())).unwrap()
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!(
        (found.as_f64().unwrap() - expected).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

#[track_caller]
fn assert_says(text: &str, expected: &str) {
    assert!(text.contains(expected), "`{expected}` is not in: {text}");
}
