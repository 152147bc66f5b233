//! Made-up logs as instruments save them. Each must give what its clean twin does.
//!
//! A line of `pairs/cases.tsv` has a name, the saved file, the flags for `calibrate`, and flags that
//! only the saved file needs.

use super::{assert_says, column, json};
use crate::support::{Sandbox, repository};
use serde_json::{Value, json};

fn path(name: &str) -> String {
    repository("tests/logs/pairs")
        .join(name)
        .display()
        .to_string()
}

/// The columns, the step, the bounds and the backtest's counts. `log` is files and flags for them.
fn result(log: &[&str], job: &[&str]) -> Value {
    let sandbox = Sandbox::new();
    sandbox.succeed(&[&["calibrate", "-o", "problem.toml"], log, job].concat());
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    let map = json(&sandbox, &["inspect", "map.mxb"]);
    let scores = json(&sandbox, &[&["backtest", "map.mxb"], log].concat());
    let each = |list: &Value, field: &str| -> Vec<Value> {
        let items = list.as_array().unwrap().iter();
        items.map(|item| item.get(field).unwrap().clone()).collect()
    };
    let of_outputs =
        ["name", "bound", "count", "misses"].map(|field| each(&scores["outputs"], field));
    json!([each(&map["inputs"], "name"), map["row_seconds"], of_outputs])
}

#[test]
fn each_saved_file_gives_its_twins_result() {
    let cases: Vec<&str> = include_str!("pairs/cases.tsv").lines().collect();
    assert_eq!(cases.len(), 28);
    for case in cases {
        let fields: Vec<&str> = case.split('\t').collect();
        let (name, saved) = (fields[0], path(fields[1]));
        let [job, mut log] = [2, 3].map(|at| Vec::from_iter(fields[at].split_whitespace()));
        log.push(&saved);
        if name == "serial_no_header" {
            let message = Sandbox::new().fail(&["calibrate", &saved, "-o", "problem.toml"]);
            assert_says(&message, "there is no header");
            log.extend(["--header", "time,no2,o3,ref"]);
        }
        let clean = path(&format!("{name}.clean.csv"));
        assert_eq!(result(&log, &job), result(&[&clean], &job), "{name}");
    }
}

#[test]
fn two_files_give_what_their_hourly_means_do() {
    let [sensor, reference, clean] =
        ["sensor", "reference", "clean"].map(|part| path(&format!("two_files.{part}.csv")));
    let job = ["--estimate", "ref"];
    assert_eq!(
        result(&[&sensor, &reference], &job),
        result(&[&clean], &job)
    );

    let sandbox = Sandbox::new();
    sandbox.succeed(&[
        "calibrate",
        &sensor,
        &reference,
        "--estimate",
        "ref",
        "-o",
        "problem.toml",
    ]);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    let header = sandbox.succeed(&["export", "map.mxb", "--to", "c"]);
    assert_says(&header, "Each reading must be a mean over 3600 s.");
}

#[test]
fn two_sensors_at_one_place_are_both_taken() {
    let (sandbox, [log, sites]) = (
        Sandbox::new(),
        ["log", "sites"].map(|part| path(&format!("twin_sites.{part}.csv"))),
    );
    sandbox.succeed(&[
        "calibrate",
        &log,
        "--sites",
        &sites,
        "--at",
        "4,4",
        "-o",
        "problem.toml",
    ]);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    let map = json(&sandbox, &["inspect", "map.mxb"]);
    assert_eq!(map["inputs"].as_array().unwrap().len(), 7);
    let printed = sandbox.succeed(&["predict", "map.mxb", &log]);
    assert_eq!(column(&printed, "status"), ["ok"; 80]);
}
