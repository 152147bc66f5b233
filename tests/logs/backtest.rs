use super::{LINE, assert_near, assert_says, hourly, json, with_map};

const BACKTEST: [&str; 3] = ["backtest", "map.mxb", "log.csv"];

#[test]
fn scores_are_those_worked_out_by_hand() {
    let sandbox = with_map(LINE);
    // The line errs by 0, 0.3 and 2, and the last value by 1, 1.3 and 3.3.
    sandbox.write("log.csv", hourly(&["1", "2", "3", "4.3", "7.6"]));
    let found = json(&sandbox, &BACKTEST);
    let (output, held) = (&found["outputs"][0], &found["outputs"][0]["hold_last"]);
    assert_eq!(
        (output["name"].as_str(), output["count"].as_u64()),
        (Some("next.level"), Some(3))
    );
    assert_near(&output["rmse"], (4.09f64 / 3.0).sqrt(), 1e-4);
    assert_near(&output["max_error"], 2.0, 1e-4);
    assert_near(&output["bound"], 0.4, 1e-3);
    assert_near(&held["rmse"], (13.58f64 / 3.0).sqrt(), 1e-9);
    assert_near(&held["max_error"], 3.3, 1e-9);
    assert_eq!(
        (output["misses"].as_u64(), held["misses"].as_u64()),
        (Some(1), Some(3))
    );
    let miss = &found["missed"][0];
    assert_eq!(
        (miss["line"].as_u64(), miss["time"].as_str()),
        (Some(6), Some("2024-05-01T04:00"))
    );
    assert_says(
        &sandbox.succeed(&BACKTEST),
        "1 of 3 true values lay outside their intervals, and the alarm caught 0",
    );
}

#[test]
fn the_interval_score_and_the_miss_rate_are_those_worked_out_by_hand() {
    let sandbox = with_map(&format!(
        "{LINE}[learned]\ncoverage = 0.9\nheld_out = 50\nmissed = 0.08"
    ));
    // Each interval is 0.8 wide, and one truth in three lies 1.6 outside.
    sandbox.write("log.csv", hourly(&["1", "2", "3", "4.3", "7.6"]));
    let found = json(&sandbox, &BACKTEST);
    let output = &found["outputs"][0];
    assert_near(&found["stated_miss_rate"], 0.1, 0.0);
    assert_near(&output["miss_rate"], 1.0 / 3.0, 1e-12);
    assert_near(&output["mean_half_width"], 0.4, 1e-3);
    assert_near(&output["interval_score"], 0.8 + 20.0 * 1.6 / 3.0, 1e-2);
    let printed = sandbox.succeed(&BACKTEST);
    assert_says(
        &printed.split_whitespace().collect::<Vec<_>>().join(" "),
        "33% 10%",
    );
}

/// A reference is used once its row has come, and moves the offset by a quarter of the error.
#[test]
fn a_reference_serves_only_the_estimates_made_after_it_is_known() {
    let sandbox = with_map(&format!(
        "{LINE}[learned]\ncoverage = 1\nheld_out = 50\nmissed = 0\nrmse = 1"
    ));
    // The line always falls short by 1.
    sandbox.write("log.csv", hourly(&["0", "1", "3", "6", "10", "15"]));
    let found = json(
        &sandbox,
        &[&BACKTEST[..], &["--reference-every", "1"]].concat(),
    );
    let errors = [1.0_f64, 1.0, 0.75, 0.5625];
    let rmse = (errors.iter().map(|it| it * it).sum::<f64>() / 4.0).sqrt();
    assert_near(&found["outputs"][0]["rmse"], rmse, 1e-4);
}

#[test]
fn misses_fail_the_command_only_on_request() {
    let sandbox = with_map(LINE);
    sandbox.write("log.csv", hourly(&["1", "2", "9"]));
    sandbox.succeed(&[&BACKTEST[..], &["--max-misses", "1"]].concat());
    assert_says(
        &sandbox.fail(&[&BACKTEST[..], &["--fail-on-miss"]].concat()),
        "misses: 1",
    );
    sandbox.write("log.csv", hourly(&["1", "2", "3"]));
    sandbox.succeed(&[&BACKTEST[..], &["--fail-on-miss"]].concat());
}

#[test]
fn a_truth_that_is_a_mark_or_lies_beyond_a_gap_is_not_scored() {
    let sandbox = with_map(LINE);
    let log = hourly(&["1", "2", "3", "-9999", "5", "6", "50"]).replace("T06", "T09");
    sandbox.write("log.csv", log);
    let output = &json(&sandbox, &BACKTEST)["outputs"][0];
    assert_eq!(
        (output["count"].as_u64(), output["misses"].as_u64()),
        (Some(1), Some(0))
    );
}

#[test]
fn a_table_of_inputs_has_its_truth_under_the_outputs_name() {
    let sandbox = with_map(LINE);
    sandbox.write(
        "log.csv",
        "past_1.level,past_2.level,next.level\n1,2,3.25\n",
    );
    assert_near(&json(&sandbox, &BACKTEST)["outputs"][0]["rmse"], 0.25, 1e-4);
    sandbox.write("log.csv", "past_1.level,past_2.level\n1,2\n");
    assert_says(&sandbox.fail(&BACKTEST), "no column holds a true value");
}

#[test]
fn a_log_with_nothing_to_score_does_not_pass() {
    let sandbox = with_map(LINE);
    sandbox.write("log.csv", hourly(&["1", "2"]));
    assert_says(&sandbox.fail(&BACKTEST), "nothing could be scored");
}
