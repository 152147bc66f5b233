//! `calibrate --coverage` and the choices around it, on logs whose laws are known.

use super::{assert_near, assert_says, column, json, learn, table};
use crate::support::Sandbox;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

const HEADER: &str = "cell,temperature,gas";
const AT_95: [&str; 4] = ["--estimate", "gas", "--coverage", "95%"];

/// The gas is the cell's reading, times 1 + 2% for each degree above 20, and is off by up to a tenth
/// of the reading plus 0.2.
fn cell(seed: u64, count: usize) -> Vec<Vec<f64>> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let row = |_| {
        let cell = 100.0 * random.random_range(0.0..1.0_f64).powi(2);
        let temperature = random.random_range(5.0..35.0);
        let error = (0.2 + 0.1 * cell) * random.random_range(-1.0..1.0);
        vec![
            cell,
            temperature,
            0.3 + cell * (0.6 + 0.02 * temperature) + error,
        ]
    };
    (0..count).map(row).collect()
}

fn learned(rows: Vec<Vec<f64>>, flags: &[&str]) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", table(HEADER, rows));
    let said = learn(&sandbox, flags);
    (sandbox, said)
}

fn backtest(sandbox: &Sandbox, rows: Vec<Vec<f64>>, flags: &[&str]) -> Value {
    sandbox.write("new.csv", table(HEADER, rows));
    json(
        sandbox,
        &[&["backtest", "map.mxb", "new.csv"], flags].concat(),
    )["outputs"][0]
        .clone()
}

/// The value, the low end and the high end for each row.
fn predict(sandbox: &Sandbox, rows: &str) -> Vec<[f64; 3]> {
    sandbox.write("rows.csv", format!("cell,temperature\n{rows}"));
    let printed = sandbox.succeed(&["predict", "map.mxb", "rows.csv"]);
    assert!(!printed.contains("contradict"), "{printed}");
    let cells = ["gas", "gas.low", "gas.high"].map(|name| column(&printed, name));
    let row = |row: usize| cells.each_ref().map(|cells| cells[row].parse().unwrap());
    (0..cells[0].len()).map(row).collect()
}

#[test]
fn a_product_is_found_and_the_width_follows_the_signal() {
    let (sandbox, said) = learned(cell(1, 2000), &AT_95);
    let (_, products) = said.split_once("The estimate of `gas` also uses").unwrap();
    assert_says(products, "`temperature`");
    for fitting in [&[][..], &["--fixed-point"]] {
        sandbox.succeed(&[&["fit", "problem.toml", "-o", "map.mxb"], fitting].concat());
        let found = backtest(&sandbox, cell(2, 4000), &[]);
        // The error alone gives √(E(0.2 + 10u²)² / 3) = 2.67, and with no product it would be 5.8.
        assert_near(&found["rmse"], 2.9, 0.3);
        assert!(found["miss_rate"].as_f64() < Some(0.05), "{found}");
        // Even with the law known, no constant half-width that holds 95% is below 6.1.
        assert!(found["mean_half_width"].as_f64() < Some(6.1), "{found}");
        let rows = predict(&sandbox, "2,20\n90,20\n90,120\n");
        let [small, large, unseen] = [0, 1, 2].map(|row| rows[row][2] - rows[row][1]);
        assert!(large > 3.0 * small && unseen > large, "{rows:?}");
    }
}

#[test]
fn a_higher_coverage_misses_less_and_the_whole_holds_every_row() {
    let mut rows = cell(3, 600);
    rows[300][2] += 60.0;
    let misses = |coverage| {
        let (sandbox, said) = learned(rows.clone(), &["--estimate", "gas", "--coverage", coverage]);
        assert_eq!(
            said.contains("Line 302 alone sets"),
            coverage == "100%",
            "{said}"
        );
        backtest(&sandbox, rows.clone(), &[])["misses"]
            .as_u64()
            .unwrap()
    };
    let [half, most, all] = ["0.5", "90%", "100%"].map(misses);
    assert!(
        (150..=300).contains(&half) && (1..=60).contains(&most) && all == 0,
        "{half} {most} {all}"
    );
}

#[test]
fn without_the_flag_the_map_is_one_row_and_the_gain_is_told() {
    let (sandbox, said) = learned(
        cell(4, 1000),
        &["--estimate", "gas", "--nonnegative", "gas"],
    );
    let map = json(&sandbox, &["inspect", "map.mxb"]);
    assert!(
        map["outputs"][0]["envelope"]["high"]
            .as_array()
            .is_none_or(Vec::is_empty),
        "{map}"
    );
    assert_eq!(map["derived"], serde_json::json!([]));
    let (_, promise) = said.split_once("With --coverage 95%").unwrap();
    learn(&sandbox, &[&AT_95[..], &["--nonnegative", "gas"]].concat());
    let held_out = &json(&sandbox, &["inspect", "map.mxb"])["learned"]["outputs"][0];
    let number = |after: &str| {
        let text = promise.split_once(after).unwrap().1;
        text.split(' ').next().unwrap().parse::<f64>().unwrap()
    };
    assert_near(&held_out["rmse"], number("an RMSE of "), 0.01);
    assert_near(&held_out["half_width"], number("±"), 0.01);
}

#[test]
fn the_stated_misses_are_those_of_the_last_rows_in_time_order() {
    // The last 30 of 1,000 rows break the law, so a tenth of the 300 that are held out.
    let mut rows = cell(5, 1000);
    rows[970..].iter_mut().for_each(|row| row[2] += 100.0);
    let (sandbox, said) = learned(rows, &["--estimate", "gas", "--coverage", "100%"]);
    assert_says(&said, "missed 30 of 300 held-out values (10%)");
    let notice =
        "learned from a log, not proved: asked to hold 100% of rows, they missed 10% of 300";
    for command in [
        "fit problem.toml -o map.mxb --proof map.proof",
        "inspect map.mxb",
        "verify problem.toml map.mxb map.proof",
        "predict map.mxb log.csv",
        "backtest map.mxb log.csv",
        "export map.mxb --to c",
        "export map.mxb --to rust",
    ] {
        let outcome = sandbox.run(&command.split(' ').collect::<Vec<_>>());
        let printed = outcome.stdout + &outcome.stderr;
        assert_says(&printed, notice);
        for boast in ["optimal", "no method", "lower bound"] {
            assert!(!printed.contains(boast), "{command}: {printed}");
        }
    }
}

#[test]
fn a_forecast_gets_a_width_too_and_outlives_a_lost_reading() {
    // Each step is as rough as a tenth of the level.
    let walk = |seed, count| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut level = 10.0_f64;
        let mut step = move || {
            level *= (10.0 / level).powf(0.01) * (1.0 + random.random_range(-0.1..0.1));
            vec![level, random.random_range(0.0..1.0)]
        };
        table("level,other", (0..count).map(|_| step()))
    };
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", walk(6, 3000));
    learn(&sandbox, &["--past", "3", "--coverage", "0.9"]);
    sandbox.write("new.csv", walk(7, 3000));
    let found = json(&sandbox, &["backtest", "map.mxb", "new.csv"]);
    assert!(
        found["outputs"][0]["miss_rate"].as_f64() < Some(0.1),
        "{found}"
    );

    sandbox.succeed(&["fit", "problem.toml", "-o", "map.mxb", "--survive", "1"]);
    sandbox.write(
        "rows.csv",
        "level,other\n4,0.5\n4,0.5\n4,0.5\n16,0.5\n16,0.5\n16,0.5\n,0.5\n",
    );
    let printed = sandbox.succeed(&["predict", "map.mxb", "rows.csv"]);
    let end = |name: &str, row: usize| column(&printed, name)[row].parse::<f64>().unwrap();
    let [low, high] = ["next.level.low", "next.level.high"];
    assert!(
        end(high, 5) - end(low, 5) > 1.5 * (end(high, 2) - end(low, 2)),
        "{printed}"
    );
    assert_says(&column(&printed, "status")[6], "fallback");
    assert!(
        12.0 < end(low, 6) && end(low, 6) < 16.0 && 16.0 < end(high, 6),
        "{printed}"
    );
}

#[test]
fn references_follow_a_drift_and_are_refused_for_a_proved_map() {
    let (sandbox, _) = learned(cell(8, 1000), &AT_95);
    let mut drifted = cell(9, 3000);
    drifted.iter_mut().for_each(|row| row[2] += 12.0);
    let [alone, corrected] = [&[][..], &["--reference-every", "10"]]
        .map(|flags| backtest(&sandbox, drifted.clone(), flags));
    assert_near(&alone["rmse"], 12.0_f64.hypot(2.9), 0.4);
    assert!(alone["miss_rate"].as_f64() > Some(0.8), "{alone}");
    assert!(corrected["rmse"].as_f64() < Some(3.6), "{corrected}");
    assert!(corrected["miss_rate"].as_f64() < Some(0.1), "{corrected}");

    let proved = super::with_map(super::LINE);
    proved.write("log.csv", super::hourly(&["1", "2", "3"]));
    let outcome = proved.run(&["backtest", "map.mxb", "log.csv", "--reference-every", "2"]);
    assert_eq!(outcome.code, Some(2));
    assert_says(&outcome.stderr, "would void its proof");
}

#[test]
fn signs_go_column_by_column() {
    let mut rows = cell(10, 400);
    rows.iter_mut().for_each(|row| row[2] = row[2].max(0.0));
    for flags in [&AT_95[..2], &AT_95[..]] {
        // Frost, and a cell that reads far below zero.
        let (sandbox, _) = learned(rows.clone(), &[flags, &["--nonnegative", "gas"]].concat());
        let found = predict(&sandbox, "50,-10\n-1,20\n");
        assert!(found[0][0] > 0.0 && found[1][1] == 0.0, "{found:?}");
    }
    rows[7][0] = -0.3;
    let (sandbox, said) = learned(rows, &[&AT_95[..], &["--nonnegative"]].concat());
    assert_says(
        &said,
        "line 9: `cell` is -0.3, so the model does not say that these are nonnegative: `cell`.",
    );
    let [value, low, high] = predict(&sandbox, "-30,20\n")[0];
    assert!(value == 0.0 && low == 0.0 && high > 0.0);
    // The flag took no value before it could name columns.
    sandbox.succeed(&[
        "calibrate",
        "--nonnegative",
        "log.csv",
        "--estimate",
        "gas",
        "-o",
        "other.toml",
    ]);
    assert_says(
        &String::from_utf8(sandbox.read("other.toml")).unwrap(),
        "nonnegative = [\"temperature\", \"gas\"]",
    );
}

#[test]
fn sensors_are_not_dropped_for_winning_one_stretch() {
    // The gas is cell + temperature, but in the last quarter the cell alone.
    let mut rows = cell(11, 1000);
    for (index, row) in rows.iter_mut().enumerate() {
        row[2] = row[0] + if index < 750 { row[1] } else { 20.0 } + 0.01 * row[2];
    }
    let (_, said) = learned(rows, &["--estimate", "gas"]);
    assert_says(&said, "* operator: regression on all inputs");
    let (_, rival) = said
        .split_once("  operator: the best single input")
        .unwrap();
    assert_eq!(rival.split_whitespace().nth(6), Some("1.00"), "{said}");
}

#[test]
fn another_reference_among_the_inputs_is_pointed_out() {
    let said = |name: &str, value: fn(usize, &[f64]) -> f64| {
        let rows = cell(12, 300)
            .into_iter()
            .enumerate()
            .map(|(index, mut row)| {
                row.push(value(index, &row));
                row[2] = if index % 10 == 0 { f64::NAN } else { row[2] };
                row
            });
        let sandbox = Sandbox::new();
        sandbox.write(
            "log.csv",
            table(&format!("{HEADER},{name}"), rows).replace("NaN", ""),
        );
        learn(&sandbox, &["--estimate", "gas"])
    };
    let any = |_, row: &[f64]| row[0] * row[1];
    assert_says(&said("NOx(GT)", any), "as its name says so: `NOx(GT)`");
    assert_says(
        &said("other", |_, row| row[2] + 0.01),
        "it reads the same as `gas`: `other`",
    );
    let gappy = |index, row: &[f64]| {
        if index % 10 == 0 {
            f64::NAN
        } else {
            row[0] * row[1]
        }
    };
    assert_says(
        &said("other", gappy),
        "it has the same gaps as `gas`: `other`",
    );
    assert!(!said("refrigerant", any).contains("reference instrument"));
}

#[test]
fn a_coverage_that_cannot_be_learned_says_why() {
    let (sandbox, said) = learned(cell(13, 40), &["--estimate", "gas", "--coverage", "99.9%"]);
    assert_says(
        &said,
        "asked to hold 99.9% of rows, which is more than 40 rows can back",
    );
    for (flags, expected) in [
        ("--estimate gas --coverage 95", "as 95% or 0.95"),
        (
            "--estimate gas --coverage 95% --model hilbert",
            "leave out --model",
        ),
        (
            "--along temperature --at 20 --coverage 95%",
            "lacks the true values",
        ),
        (
            "--estimate gas --nonnegative gaz",
            "--nonnegative names `gaz`",
        ),
    ] {
        let command = format!("calibrate log.csv -o new.toml {flags}");
        let outcome = sandbox.run(&command.split(' ').collect::<Vec<_>>());
        assert_eq!(outcome.code, Some(2), "{flags}: {outcome:?}");
        assert_says(&outcome.stderr, expected);
    }
}

#[test]
fn a_constant_reference_and_absurd_units_are_learned_too() {
    for [unit, share, level] in [
        [1.0, 0.0, 0.0],
        [1.0, 0.0, 5.0],
        [1e20, 1.0, 0.0],
        [1e-20, 1.0, 0.0],
    ] {
        let in_unit = |row: Vec<f64>| {
            vec![
                row[0] * unit,
                row[1] * unit,
                (level + share * row[2]) * unit,
            ]
        };
        let rows: Vec<_> = cell(15, 200).into_iter().map(in_unit).collect();
        let (sandbox, _) = learned(rows.clone(), &["--estimate", "gas", "--coverage", "100%"]);
        let fitted = sandbox.run(&["fit", "problem.toml", "-o", "map.mxb", "--survive", "1"]);
        assert!(
            fitted.code == Some(0) && !fitted.stderr.contains("warning"),
            "{fitted:?}"
        );
        let found = backtest(&sandbox, rows, &[]);
        assert!(
            found["misses"] == 0 && found["rmse"].as_f64() < Some(7.0 * share * unit + 1e-6),
            "{found}"
        );
    }
}

#[test]
fn many_outputs_share_the_derived_inputs_and_hostile_names_stay_text() {
    for count in [3, 12, 70] {
        let mut random = ChaCha8Rng::seed_from_u64(14);
        let names = (0..count).map(|it| format!("\"a\"\"]\\u # {}{it}\"", "é".repeat(80)));
        let rows = (0..150).map(|_| (0..count).map(|_| random.random_range(0.0..1.0)).collect());
        let sandbox = Sandbox::new();
        sandbox.write("log.csv", table(&names.collect::<Vec<_>>().join(","), rows));
        learn(
            &sandbox,
            &["--past", "1", "--nonnegative", "--coverage", "100%"],
        );
        assert_eq!(
            json(&sandbox, &["backtest", "map.mxb", "log.csv"])["misses"],
            0,
            "{count}"
        );
    }
}
