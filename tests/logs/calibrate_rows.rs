//! The next value, a gap and a virtual sensor, on logs whose laws are known.

use super::{assert_near, assert_says, column, json, learn, table};
use crate::support::Sandbox;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

/// The RMSE of a surprise that is uniform on [-1, 1], which no method can go below.
const LEAST_RMSE: f64 = 0.5774;

/// `a` swings by itself and `b` follows it, each with a surprise in [-1, 1]. `c` fills up to 100.
fn swinging(seed: u64, count: usize) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut last = [0.0; 2];
    let row = |_| {
        let b = 0.8 * last[1] + random.random_range(-1.0..1.0);
        last = [
            last[1],
            1.2 * last[1] - 0.7 * last[0] + random.random_range(-1.0..1.0),
        ];
        vec![30.0 + last[1], 20.0 + b, 50.0 - last[1] - b]
    };
    (0..count).map(row).collect()
}

fn with_log(header: &str, rows: impl IntoIterator<Item = Vec<f64>>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", table(header, rows));
    sandbox
}

fn backtest(sandbox: &Sandbox, header: &str, rows: impl IntoIterator<Item = Vec<f64>>) -> Value {
    sandbox.write("new.csv", table(header, rows));
    json(sandbox, &["backtest", "map.mxb", "new.csv"])
}

fn first_bound(sandbox: &Sandbox) -> f64 {
    json(sandbox, &["inspect", "map.mxb"])["outputs"][0]["bound"]
        .as_f64()
        .unwrap()
}

#[test]
fn the_next_value_is_nearly_as_good_as_knowing_the_law() {
    let sandbox = with_log("a,b,c", swinging(1, 600));
    let said = learn(&sandbox, &["--past", "3", "--ahead", "1", "--total", "100"]);
    for expected in [
        "* operator",
        "lipschitz",
        "continuous",
        "hilbert",
        "learned from the log, not proved. They hold all 597 rows",
    ] {
        assert_says(&said, expected);
    }
    assert!(!said.contains("not fitted"), "{said}");
    let found = backtest(&sandbox, "a,b,c", swinging(2, 2000));
    for output in [&found["outputs"][0], &found["outputs"][1]] {
        assert_near(&output["rmse"], LEAST_RMSE, 0.025);
        assert_near(&output["bound"], 1.1, 0.15);
        assert!(output["misses"].as_u64() < Some(12), "{output}");
    }
}

#[test]
fn every_family_holds_its_own_log_though_rows_sum_only_roughly() {
    let rounded = swinging(3, 120).into_iter().map(|row| {
        row.iter()
            .map(|value| (value * 2.0).round() / 2.0)
            .collect()
    });
    let sandbox = with_log("a,b,c", rounded);
    for family in ["operator", "lipschitz", "continuous", "hilbert"] {
        learn(
            &sandbox,
            &["--past", "3", "--total", "100", "--model", family],
        );
        let problem = String::from_utf8(sandbox.read("problem.toml")).unwrap();
        assert_says(&problem, &format!("space = \"{family}\""));
        assert_says(&problem, "within = 1\n");
        let found = json(&sandbox, &["backtest", "map.mxb", "log.csv"]);
        assert_eq!(
            (found["misses"].as_u64(), found["alarms"].as_u64()),
            (Some(0), Some(0)),
            "{family}"
        );
    }
}

#[test]
fn the_estimates_of_a_mixture_sum_to_its_total() {
    let sandbox = with_log("a,b,c", swinging(14, 200));
    assert_says(
        &learn(&sandbox, &["--past", "3", "--total", "100"]),
        "* operator",
    );
    sandbox.write("new.csv", table("a,b,c", swinging(15, 20)));
    let printed = sandbox.succeed(&["predict", "map.mxb", "new.csv"]);
    let parts = ["next.a", "next.b", "next.c"].map(|name| column(&printed, name));
    for row in 2..20 {
        let sum: f64 = parts
            .iter()
            .map(|part| part[row].parse::<f64>().unwrap())
            .sum();
        assert!((sum - 100.0).abs() < 1e-3, "{sum}");
    }
}

#[test]
fn columns_in_units_far_apart_are_each_learned_as_well() {
    let units = [1e-9, 1e7];
    let scaled = |seed, count| {
        swinging(seed, count)
            .into_iter()
            .map(|row| vec![row[0] * units[0], row[1] * units[1]])
    };
    let sandbox = with_log("a,b", scaled(16, 600));
    learn(&sandbox, &["--past", "3"]);
    let found = backtest(&sandbox, "a,b", scaled(17, 2000));
    for (output, unit) in units.into_iter().enumerate() {
        assert_near(
            &found["outputs"][output]["rmse"],
            LEAST_RMSE * unit,
            0.025 * unit,
        );
    }
}

#[test]
fn a_log_that_grows_wilder_is_not_promised_the_usual_rate_of_misses() {
    let mut rows = array(18, 300);
    let sandbox = with_log("s1,s2,s3,gas", rows.clone());
    assert!(!learn(&sandbox, &["--estimate", "gas"]).contains("Plan for that rate"));
    rows[250..270].iter_mut().for_each(|row| row[3] += 1.0);
    let sandbox = with_log("s1,s2,s3,gas", rows);
    let said = learn(&sandbox, &["--estimate", "gas", "--model", "operator"]);
    assert_says(
        &said,
        "missed 20 of 90 held-out values (22%). Plan for that rate",
    );
}

#[test]
fn a_gap_is_filled_better_than_it_is_foreseen() {
    let first = |seed, count| swinging(seed, count).into_iter().map(|row| vec![row[0]]);
    let sandbox = with_log("a", first(4, 600));
    learn(&sandbox, &["--past", "2", "--after", "2"]);
    // The value enters three surprises, with weights 1, 1.2 and 0.7.
    let least = LEAST_RMSE / (1.0f64 + 1.44 + 0.49).sqrt();
    assert_near(
        &backtest(&sandbox, "a", first(5, 2000))["outputs"][0]["rmse"],
        least,
        0.02,
    );
}

/// Three cheap sensors, each a mix of the gas and of one other, beside a reference for the gas.
fn array(seed: u64, count: usize) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let row = |_| {
        let (gas, other) = (
            random.random_range(0.0..50.0),
            random.random_range(0.0..80.0),
        );
        let mut read = |own: f64, cross: f64| {
            400.0 + own * gas + cross * other + random.random_range(-0.1..0.1)
        };
        vec![read(2.0, 1.0), read(1.0, -3.0), read(3.0, 2.0), gas]
    };
    (0..count).map(row).collect()
}

#[test]
fn a_cross_sensitive_array_becomes_a_sensor_with_an_alarm() {
    let header = "s1,s2,s3,\"NO2, µg/m³\"";
    let sandbox = with_log(header, array(6, 300));
    assert_says(
        &learn(&sandbox, &["--estimate", "NO2, µg/m³"]),
        "* operator: regression on all inputs",
    );
    let mut rows = array(7, 200);
    rows[50][2] += 20.0;
    let found = backtest(&sandbox, header, rows);
    assert!(
        found["outputs"][0]["bound"].as_f64() < Some(0.06),
        "{found}"
    );
    let faulty = found["missed"]
        .as_array()
        .unwrap()
        .iter()
        .find(|miss| miss["line"] == 52)
        .unwrap();
    assert_eq!(faulty["alarm"], true);

    // With no reference in the file, and a gas twice as high as any in the log.
    sandbox.write("new.csv", "s1,s2,s3\n600,500,700\n");
    let printed = sandbox.succeed(&["predict", "map.mxb", "new.csv"]);
    assert_eq!(column(&printed, "status"), ["ok"]);
    assert!((column(&printed, "NO2, µg/m³")[0].parse::<f64>().unwrap() - 100.0).abs() < 0.1);
}

#[test]
fn margin_and_noise_widen_the_bound_by_what_they_say() {
    let sandbox = with_log(
        "x,y",
        swinging(8, 200)
            .into_iter()
            .map(|row| vec![row[0], 2.0 * row[0] + row[1] / 100.0]),
    );
    let bound = |flags: &[&str]| {
        learn(&sandbox, &[&["--estimate", "y"], flags].concat());
        first_bound(&sandbox)
    };
    let plain = bound(&[]);
    assert!((bound(&["--margin", "50%"]) / plain - 1.5).abs() < 0.01);
    assert!((bound(&["--noise", "x=0.25"]) - plain - 0.5).abs() < 0.01);
}

#[test]
fn a_row_that_sets_a_tolerance_alone_is_shown_and_kept() {
    let mut rows = array(9, 200);
    rows[98][3] += 5.0;
    let sandbox = with_log("s1,s2,s3,gas", rows);
    let said = learn(&sandbox, &["--estimate", "gas"]);
    assert_says(&said, "Line 100 alone sets the tolerance of `gas`");
    assert_says(&said, "--leave-out 100");
    assert!(first_bound(&sandbox) > 4.9);
    assert!(!learn(&sandbox, &["--estimate", "gas", "--leave-out", "100"]).contains("alone sets"));
    assert!(first_bound(&sandbox) < 0.1);
}

#[test]
fn a_mark_is_not_learned_from() {
    let mut rows = array(10, 100);
    rows[10][0] = -200.0;
    let sandbox = with_log("s1,s2,s3,gas", rows);
    assert_says(
        &learn(&sandbox, &["--estimate", "gas"]),
        "line 12: -200 comes here first, in `s1`",
    );
    assert!(first_bound(&sandbox) < 0.1);
    // The map itself refuses the mark, in a column that never had it too.
    sandbox.write("new.csv", "s1,s2,s3\n500,-200,600\n");
    assert_says(
        &sandbox.succeed(&["predict", "map.mxb", "new.csv"]),
        "s2 is out of range",
    );
}

#[test]
fn a_sum_and_signs_are_suggested_but_not_assumed() {
    let sandbox = with_log("a,b,c", swinging(11, 80));
    let said = learn(&sandbox, &["--past", "2"]);
    assert_says(&said, "pass --total 100");
    assert_says(&said, "pass --nonnegative");
    let problem = String::from_utf8(sandbox.read("problem.toml")).unwrap();
    assert!(!problem.contains("[[relation]]") && !problem.contains("nonnegative = "));
    assert!(!learn(&sandbox, &["--past", "2", "--skip", "c"]).contains("--total"));
}

#[test]
fn hostile_names_stay_text() {
    let sandbox = with_log("\"a\"\"]\n[model]\",=b\\u,# c", swinging(12, 60));
    learn(&sandbox, &["--past", "2", "--total", "100"]);
    let found = json(&sandbox, &["backtest", "map.mxb", "log.csv"]);
    assert_eq!(found["outputs"][1]["name"], "next.=b\\u");
    assert_eq!(found["outputs"][0]["count"], 58);
}

#[test]
fn what_cannot_be_calibrated_says_why_and_writes_nothing() {
    let sandbox = with_log("a,b,c", swinging(13, 40));
    for (flags, code, expected) in [
        (&["--total", "1"][..], 1, "sum to about 100, not 1"),
        (&["--past", "35"], 1, "only 5 of the 40 rows"),
        (&["--past", "9000"], 1, "at most 1000"),
        (&["--estimate", "d"], 1, "no column is named `d`"),
        (&["--past", "2", "--ahead", "0"], 2, "--ahead 0"),
        (
            &["--estimate", "a", "--model", "hilbert"],
            2,
            "does not suit",
        ),
        (&["--noise", "d=1"], 2, "--noise names `d`"),
    ] {
        let outcome =
            sandbox.run(&[&["calibrate", "log.csv", "-o", "problem.toml"], flags].concat());
        assert_eq!(outcome.code, Some(code), "{flags:?}");
        assert_says(&outcome.stderr, expected);
    }
    assert!(!sandbox.path("problem.toml").exists());
    assert_eq!(
        sandbox.run(&["calibrate", "log.csv", "-o", "log.csv"]).code,
        Some(2)
    );
}
