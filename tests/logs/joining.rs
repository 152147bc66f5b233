//! A sensor's file and its reference's, joined by time.

use super::twin::{Minute, Twin, clean, lines, minutes};
use super::{assert_near, assert_says, column, json};
use crate::support::Sandbox;
use mixbound::{CalibrateOptions, Table};

const HOURS: usize = 23;
const BOTH: [&str; 2] = ["sensor.csv", "reference.csv"];

/// Jumps from hour to hour, so that no shifted hour fits.
fn level(hour: usize) -> f64 {
    (10 + hour * hour * 7 % 23) as f64
}

/// A probe that reads twice the level, with a ripple that cancels over each hour.
fn sensor(name: &str, first_hour: usize) -> String {
    let line = |quarter: usize| {
        let (hour, minute) = (quarter / 4, quarter % 4 * 15);
        let reading = 2.0 * level(hour) + [3.0, -1.0, -4.0, 2.0][(quarter + hour) % 4];
        format!("{}:{minute:02},{reading}\n", stamp(first_hour + hour))
    };
    format!(
        "time,{name}\n{}",
        (0..4 * HOURS).map(line).collect::<String>()
    )
}

fn reference(name: &str, first_hour: usize) -> String {
    let line = |hour: usize| format!("{}:00,{}\n", stamp(first_hour + hour), level(hour));
    format!("time,{name}\n{}", (0..HOURS).map(line).collect::<String>())
}

fn stamp(hour: usize) -> String {
    format!("2024-03-{}T{:02}", 14 + hour / 24, hour % 24)
}

fn with_files(sensor: String, reference: String) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(BOTH[0], sensor);
    sandbox.write(BOTH[1], reference);
    sandbox
}

/// Calibrates and fits. Returns the bound, and what `calibrate` said.
#[track_caller]
fn bound(sandbox: &Sandbox, estimated: &str, flags: &[&str]) -> (f64, String) {
    let job = ["calibrate", "-o", "problem.toml", "--estimate", estimated];
    let outcome = sandbox.run(&[&job[..], &BOTH, flags].concat());
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb"]);
    let bound = json(sandbox, &["inspect", "map.mxb"])["outputs"][0]["bound"].as_f64();
    (bound.unwrap(), outcome.stderr)
}

#[track_caller]
fn assert_exact(sandbox: &Sandbox, estimated: &str, flags: &[&str]) -> String {
    let (bound, said) = bound(sandbox, estimated, flags);
    assert!(
        bound < 1e-3 && !said.contains("was not shifted"),
        "{bound}: {said}"
    );
    said
}

#[test]
fn the_sensor_is_averaged_and_the_map_remembers_it() {
    let sandbox = with_files(sensor("probe", 0), reference("level", 0));
    let said = assert_exact(&sandbox, "level", &[]);
    assert_says(
        &said,
        "a row every 1h, the pace of `level`, with means of `probe`",
    );
    assert!(!said.contains("warning"), "{said}");
    assert_says(
        &String::from_utf8_lossy(&sandbox.read("problem.toml")),
        "\naverage_seconds = 3600\n",
    );
    assert_near(
        &json(&sandbox, &["inspect", "map.mxb"])["average_seconds"],
        3600.0,
        0.0,
    );
    assert_says(
        &sandbox.succeed(&["inspect", "map.mxb"]),
        "a mean over 3600 s",
    );

    let printed = sandbox.succeed(&["predict", "map.mxb", "sensor.csv"]);
    assert_eq!(column(&printed, "time")[2], "2024-03-14T02:00:00");
    let estimates = column(&printed, "level")
        .into_iter()
        .map(|it| it.parse::<f64>().unwrap().round());
    assert!(estimates.eq((0..HOURS).map(level)), "{printed}");
    let scores = json(&sandbox, &[&["backtest", "map.mxb"], &BOTH[..]].concat());
    assert_eq!(
        (&scores["outputs"][0]["count"], &scores["misses"]),
        (&HOURS.into(), &0.into())
    );
}

#[test]
fn a_thin_period_has_no_mean_and_a_mark_is_in_none() {
    let sandbox = with_files(sensor("probe", 0), reference("level", 0));
    assert_exact(&sandbox, "level", &[]);
    let readings = [
        "00:00,20",
        "00:15,-9999",
        "00:30,22",
        "00:45,24",
        "01:00,30",
        "01:15,32",
        "02:00,",
    ];
    let log = readings.map(|line| format!("2024-03-14T{line}\n")).concat();
    sandbox.write("new.csv", format!("time,probe\n{log}"));
    let estimates = |flags: &[&str]| {
        let outcome = sandbox.run(&[&["predict", "map.mxb", "new.csv"], flags].concat());
        let tenths = |cell: &String| cell.parse::<f64>().ok().map(|it| (10.0 * it).round());
        (
            column(&outcome.stdout, "level")
                .iter()
                .map(tenths)
                .collect::<Vec<_>>(),
            outcome.stderr,
        )
    };
    let (found, said) = estimates(&[]);
    assert_eq!(found, [Some(110.0), None, None]);
    assert_says(&said, "`probe` is -9999 on line 3");
    assert_says(
        &said,
        "in 1 of the periods a series has under 75% of its samples",
    );
    assert_eq!(
        estimates(&["--completeness", "50%"]).0,
        [Some(110.0), Some(155.0), None]
    );
}

#[test]
fn a_clock_that_is_off_is_named_and_never_shifted_unasked() {
    let sandbox = with_files(sensor("probe", 0), reference("level", 5));
    let (found, said) = bound(&sandbox, "level", &[]);
    assert!(found > 5.0, "{found}");
    assert_says(&said, "--shift sensor.csv=5h");
    assert_exact(&sandbox, "level", &["--shift", "sensor.csv=5h"]);
    assert_exact(&sandbox, "level", &["--shift", "reference=-300min"]);

    sandbox.write(BOTH[1], reference("level", 1));
    assert_says(
        &bound(&sandbox, "level", &[]).1,
        "--stamp reference.csv=end",
    );
    assert_exact(&sandbox, "level", &["--stamp", "reference.csv=end"]);

    sandbox.write(BOTH[1], reference("level", 100));
    let refusal = sandbox.fail(&[&["calibrate", "-o", "problem.toml"], &BOTH[..]].concat());
    assert_says(
        &refusal,
        "sensor.csv: it ends at 2024-03-14T22:45:00, before reference.csv starts",
    );
}

#[test]
fn zones_are_applied_and_a_missing_one_is_pointed_out() {
    let in_zone =
        |log: String, zone: &str| log.replace(',', &format!("{zone},")).replacen(zone, "", 1);
    let sandbox = with_files(
        in_zone(sensor("probe", 0), "Z"),
        in_zone(reference("level", 2), "+02:00"),
    );
    assert!(!assert_exact(&sandbox, "level", &[]).contains("warning"));
    sandbox.write(BOTH[0], sensor("probe", 2));
    let said = assert_exact(&sandbox, "level", &[]);
    assert_says(
        &said,
        "sensor.csv: its times have no zone, and are taken to be in UTC+02:00",
    );

    // With both UTC and local times, the local ones go with a file that has no zone.
    let line = |hour: usize| {
        format!(
            "{}:00,{}:00,{}\n",
            stamp(hour + 7),
            stamp(hour + 2),
            level(hour)
        )
    };
    sandbox.write(
        BOTH[1],
        format!(
            "Time (UTC),Time (LST),level\n{}",
            (0..HOURS).map(line).collect::<String>()
        ),
    );
    assert_says(
        &assert_exact(&sandbox, "level", &[]),
        "`Time (UTC)` (another clock)",
    );
}

#[test]
fn a_lone_date_that_could_be_either_way_round_is_pointed_out() {
    let on = |log: String, date: &str| log.replace("2024-03-14T", date);
    let sandbox = with_files(
        on(sensor("probe", 0), "01/02/2024 "),
        on(reference("level", 0), "2024-02-01T"),
    );
    assert_says(
        &assert_exact(&sandbox, "level", &[]),
        "read as day, month, year; --date-order",
    );
    assert!(!assert_exact(&sandbox, "level", &["--date-order", "sensor=dmy"]).contains("warning"));
}

#[test]
fn times_with_no_date_need_a_start() {
    let sandbox = with_files(
        sensor("probe", 0).replace("2024-03-14T", ""),
        reference("level", 0),
    );
    let refusal = sandbox.fail(&[&["calibrate", "-o", "problem.toml"], &BOTH[..]].concat());
    assert_says(&refusal, "--start sensor.csv=");
    assert_exact(&sandbox, "level", &["--start", "sensor.csv=2024-03-14"]);
}

#[test]
fn names_that_clash_get_their_files_labels() {
    let sandbox = with_files(sensor("o3", 0), reference("o3", 0));
    let refusal = sandbox.fail(
        &[
            &["calibrate", "-o", "p.toml", "--estimate", "o3"],
            &BOTH[..],
        ]
        .concat(),
    );
    assert_says(
        &refusal,
        "`o3` could be either of `sensor.o3`, `reference.o3`",
    );
    assert_exact(&sandbox, "reference.o3", &[]);
    let printed = sandbox.succeed(&["predict", "map.mxb", "sensor.csv"]);
    // The sensor's own column must not pass for the truth.
    assert_says(
        &sandbox.fail(&["backtest", "map.mxb", "sensor.csv"]),
        "no column holds a true value",
    );
    sandbox.write("april.csv", sensor("o3", 0));
    assert_says(
        &sandbox.fail(&["predict", "map.mxb", "april.csv"]),
        "--label FILE=sensor",
    );
    assert_eq!(
        sandbox.succeed(&[
            "predict",
            "map.mxb",
            "april.csv",
            "--label",
            "april.csv=sensor"
        ]),
        printed
    );
}

#[test]
fn flagged_rows_can_be_dropped_and_the_references_other_series_are_no_inputs() {
    let line = |index: usize| {
        let (name, hour) = (["O3", "NO2"][index / HOURS], index % HOURS);
        let (value, flag) = if index == 4 {
            (-3.0, 9)
        } else {
            (level(hour) + index as f64 * f64::from(name == "NO2"), 0)
        };
        format!("{name},{}:00,{value},{flag}\n", stamp(hour))
    };
    let agency = format!(
        "Param,Time,Value,QC Code\n{}",
        (0..2 * HOURS).map(line).collect::<String>()
    );
    let sandbox = with_files(sensor("probe", 0), agency);
    let (found, said) = bound(&sandbox, "O3", &[]);
    assert!(found > 10.0, "{found}");
    assert_says(&said, "--quality 'QC Code=0'");
    assert_says(&said, "which the device will not have: `NO2`");
    let said = assert_exact(&sandbox, "O3", &["--quality", "QC Code=0"]);
    assert_says(&said, "line 6 (`QC Code` is not `0`)");
}

#[test]
fn files_may_continue_each_other_or_share_a_pace() {
    let rows = minutes(90);
    let twin = Twin::new(&clean(&rows));
    for (name, piece) in [
        ("c.csv", &rows[60..]),
        ("a.csv", &rows[..31]),
        ("b.csv", &rows[30..60]),
    ] {
        twin.sandbox.write(name, clean(piece));
    }
    twin.check_files(&["c.csv", "a.csv", "b.csv"]);
    let late = |it: &Minute| {
        format!(
            "{},{},{}",
            it.epoch() + it.index * it.index % 4,
            it.values[0],
            it.values[1]
        )
    };
    twin.sandbox
        .write(BOTH[0], lines("time,co,rh", &rows, late));
    twin.sandbox.write(
        BOTH[1],
        lines("time,lab", &rows, |it| {
            format!("{}Z,{}", it.iso(), it.values[2])
        }),
    );
    twin.check_files(&BOTH);
}

#[test]
fn flags_that_cannot_apply_are_refused() {
    let sandbox = with_files(sensor("probe", 0), reference("level", 0));
    for (flags, expected) in [
        (&["--shift", "1h"][..], "for one of the files"),
        (&["--shift", "other.csv=1h"], "name one of the files"),
        (&["--shift", "sensor=soon"], "such as 90s"),
        (&["--stamp", "late"], "start, middle, end"),
        (&["--average", "0s"], "above 0"),
        (&["--completeness", "2"], "from 0 to 1"),
        (
            &["--quality", "flag=0"],
            "no file has a column named `flag`",
        ),
        (&["--ignore-time"], "joined by time"),
    ] {
        let outcome = sandbox.run(&[&["calibrate", "-o", "p.toml"], &BOTH[..], flags].concat());
        assert_eq!(outcome.code, Some(2), "{flags:?}: {}", outcome.stderr);
        assert_says(&outcome.stderr, expected);
    }
}

#[test]
fn columns_in_memory_are_joined_too() {
    let table = |name: &str, per_hour: usize, gain: f64| {
        let steps = || 0..per_hour * HOURS;
        let times = steps().map(|step| (1_700_002_800 + step * 3600 / per_hour) as f64);
        let values = steps().map(|step| gain * level(step / per_hour));
        Table::from_columns([(name, Vec::from_iter(values))])
            .with_times("time", Vec::from_iter(times))
    };
    let mut options = CalibrateOptions::default();
    options.estimate = vec!["level".to_owned()];
    let log = Table::joined([table("probe", 6, 2.0), table("level", 1, 1.0)]);
    let calibration = mixbound::calibrate(&log, &options).unwrap();
    let fit = mixbound::fit(&calibration.problem, &Default::default()).unwrap();
    assert_eq!(fit.map().average_seconds(), Some(3600.0));
    assert!((fit.map().outputs()[0].row.weights[0].1 - 0.5).abs() < 1e-5);
    assert_says(&calibration.notes.concat(), "table_1: 138 rows");
}
