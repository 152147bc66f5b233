use super::{LINE, assert_says, column, hourly, with_map};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// The estimates of `next.level` to three decimals, with a dash where there is none.
fn estimates(printed: &str) -> String {
    let shown = |cell: &String| {
        cell.parse().map_or("-".to_owned(), |value: f64| {
            ((value * 1e3).round() / 1e3).to_string()
        })
    };
    column(printed, "next.level")
        .iter()
        .map(shown)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_log_is_windowed_and_keeps_its_times() {
    let sandbox = with_map(LINE);
    sandbox.write("log.csv", hourly(&["1", "2", "4"]));
    let printed = sandbox.succeed(&["predict", "map.mxb", "log.csv"]);
    assert!(printed.starts_with("time,next.level,next.level.low,next.level.high,status\n"));
    assert_eq!(estimates(&printed), "- 3 6");
    assert_eq!(column(&printed, "time")[2], "2024-05-01T02:00");
    assert_eq!(
        column(&printed, "status"),
        ["window not full: 1 of 2 rows", "ok", "ok"]
    );
    let low: f64 = column(&printed, "next.level.low")[2].parse().unwrap();
    assert!((5.599..=5.6).contains(&low), "{low}");
}

#[test]
fn one_column_per_input_needs_no_window() {
    let sandbox = with_map(LINE);
    sandbox.write(
        "rows.csv",
        "note,past_2.level,past_1.level\nx,2,1\ny,10,20\n",
    );
    assert_eq!(
        estimates(&sandbox.succeed(&["predict", "map.mxb", "rows.csv"])),
        "3 0"
    );
}

#[test]
fn no_window_crosses_a_gap_a_repeat_or_a_step_back() {
    let sandbox = with_map(LINE);
    let rows = [0, 1, 3, 4, 4, 5, 2, 3].map(|hour| format!("2024-05-01 {hour:02}:00,{hour}\n"));
    sandbox.write("log.csv", format!("time,level\n{}", rows.concat()));
    let outcome = sandbox.run(&["predict", "map.mxb", "log.csv"]);
    assert_eq!(estimates(&outcome.stdout), "- 2 - 5 - 6 - 4");
    assert_says(
        &outcome.stderr,
        "1 gap (line 4), 1 repeated time (line 6), 1 time out of order (line 8)",
    );
    let unchecked = sandbox.succeed(&["predict", "map.mxb", "log.csv", "--ignore-time"]);
    assert_eq!(estimates(&unchecked), "- 2 5 5 4 6 -1 4");
}

#[test]
fn a_log_at_another_pace_gets_no_estimates() {
    let sandbox = with_map(LINE);
    sandbox.write("log.csv", "time_min,level\n0,1\n15,2\n30,3\n");
    let outcome = sandbox.run(&["predict", "map.mxb", "log.csv"]);
    assert_eq!(estimates(&outcome.stdout), "- - -");
    assert_says(&outcome.stderr, "3600 s apart");
}

#[test]
fn a_row_that_cannot_be_evaluated_keeps_its_line_and_says_why() {
    let sandbox = with_map(LINE);
    sandbox.write(
        "rows.csv",
        "past_1.level,past_2.level\n1,NA\n1,<0.5\n1,-9999\n1,2,3\nNaN,NaN\n1,-200\n1,2\n",
    );
    let outcome = sandbox.run(&["predict", "map.mxb", "rows.csv"]);
    assert_eq!(outcome.code, Some(0));
    assert_eq!(estimates(&outcome.stdout), "- - - - - -401 3");
    let reasons = [
        "missing",
        "line 3 column 2",
        "out of range",
        "3 cells",
        "missing",
        "may mean no value",
        "ok",
    ];
    for (status, reason) in column(&outcome.stdout, "status").iter().zip(reasons) {
        assert_says(status, reason);
    }
    assert_says(
        &outcome.stderr,
        "line 3, column 2 (`past_2.level`): `<0.5` is a detection limit",
    );
    assert_says(&outcome.stderr, "--missing -200");
    let told = sandbox.succeed(&["predict", "map.mxb", "rows.csv", "--missing", "-200"]);
    assert_eq!(estimates(&told), "- - - - - - 3");
}

#[test]
fn a_probable_bound_says_so_in_every_row() {
    let problem = LINE
        .replace("range =", "sigma = 0.01\nrange =")
        .replace("format = 1", "format = 1\nconfidence = 0.99");
    let sandbox = with_map(&problem);
    sandbox.write("log.csv", hourly(&["1", "2", "3"]));
    assert_says(
        &column(
            &sandbox.succeed(&["predict", "map.mxb", "log.csv"]),
            "status",
        )[1],
        "probable",
    );
    assert_says(
        &sandbox.succeed(&["backtest", "map.mxb", "log.csv"]),
        "only probable",
    );
}

#[test]
fn users_text_is_no_formula() {
    let sandbox = with_map(&LINE.replace("\"next\"", "\"=cmd,x\""));
    sandbox.write(
        "log.csv",
        hourly(&["1", "2", "3"]).replace("2024-05-01T02:00", "@SUM(A1)") + "2024-05-01T03:00,4\n",
    );
    let printed = sandbox.succeed(&["predict", "map.mxb", "log.csv"]);
    assert_eq!(column(&printed, "'=cmd,x.level").len(), 4);
    assert_eq!(column(&printed, "time")[2], "'@SUM(A1)");
}

#[test]
fn a_missing_column_is_named() {
    let sandbox = with_map(LINE);
    sandbox.write("log.csv", hourly(&["1"]).replace("level", "levle"));
    assert_says(
        &sandbox.fail(&["predict", "map.mxb", "log.csv"]),
        "no column is named `level` (the nearest is `levle`)",
    );
}

#[test]
fn a_pipe_is_answered_while_it_is_open_and_may_be_closed_early() {
    let sandbox = with_map(LINE);
    let mut command = sandbox.command(&["predict", "map.mxb", "-"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    input
        .write_all(format!("level\n{}", "7\n".repeat(300)).as_bytes())
        .unwrap();
    let last = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .nth(300)
        .unwrap()
        .unwrap();
    assert!(last.ends_with(",ok"), "{last}");
    input.write_all(b"7\n").unwrap();
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "standard input: 199 rows with no times, taken as evenly spaced, as far as the first \
         lines show\n  read: `level`\n"
    );
}
