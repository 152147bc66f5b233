//! Problems from a datasheet, and intervals that follow the readings.
//!
//! Each array's figures are made up. Its exact intervals and optimal errors come from separate
//! linear programs, one for each end.

mod keys;

use crate::support::{Sandbox, repository};
use mixbound::runtime::format::{checksum, kind, read_sections};
use mixbound::runtime::{Estimate, FloatMap};
use mixbound::{Fit, FitOptions, Map, Problem, Table};
use std::collections::HashMap;
use std::path::PathBuf;

const ARRAYS: [&str; 4] = ["biogas", "gas-detector", "street-air", "uv-water"];

fn file(name: &str) -> PathBuf {
    repository("tests/datasheets").join(name)
}

fn rows(name: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(file(name)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn fit(array: &str, change: impl FnOnce(&mut FitOptions)) -> Fit {
    let problem = Problem::from_path(file(&format!("{array}.toml"))).unwrap();
    let mut options = FitOptions::default();
    change(&mut options);
    let fit = mixbound::fit(&problem, &options).unwrap();
    mixbound::verify(&problem, fit.map(), &fit.proof()).unwrap();
    fit
}

fn typical(array: &str) -> Option<Table> {
    Some(Table::from_path(file(&format!("{array}-typical.csv"))))
}

/// Per output, the mean width over the exact one's. Every interval must hold the exact one.
fn widths_over_exact(array: &str, map: &Map, lost: Option<usize>) -> Vec<f64> {
    let (mut evaluator, mut sums) = (map.evaluator(), vec![[0.0; 2]; map.outputs().len()]);
    for row in rows(&format!("{array}-intervals.csv")) {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let mut readings: Vec<f64> = map
            .inputs()
            .iter()
            .map(|input| number(&input.name))
            .collect();
        lost.iter().for_each(|&input| readings[input] = f64::NAN);
        let (estimates, status) = evaluator.evaluate(&readings).unwrap();
        assert!(status.alarm.is_none(), "{row:?}");
        for ((output, found), sums) in map.outputs().iter().zip(estimates).zip(&mut sums) {
            let [least, most] =
                ["least", "most"].map(|end| number(&output.name.replace("now", end)));
            assert!(
                found.low <= least && most <= found.high,
                "{}: {found:?} against {row:?}",
                output.name
            );
            assert!(
                (found.value - least).max(most - found.value) <= found.bound,
                "{found:?}"
            );
            assert!(
                lost.is_some() || found.bound <= output.row.bound,
                "{found:?}"
            );
            *sums = [sums[0] + found.high - found.low, sums[1] + most - least];
        }
    }
    sums.iter().map(|[found, exact]| found / exact).collect()
}

#[test]
fn intervals_hold_the_exact_ones_and_are_nearly_as_narrow() {
    for array in ARRAYS {
        let limits = if array == "uv-water" {
            [1.10, 1.25]
        } else {
            [1.02, 1.10]
        };
        for (table, limit) in [typical(array), None].into_iter().zip(limits) {
            for fixed_point in [false, true] {
                let fit = fit(array, |options| {
                    (options.typical, options.fixed_point) = (table.clone(), fixed_point)
                });
                let ratios = widths_over_exact(array, fit.map(), None);
                assert!(
                    ratios.iter().all(|&ratio| ratio <= limit),
                    "{array}: {ratios:?}"
                );
                assert_eq!(fit.warnings(), [""; 0]);
            }
        }
    }
}

#[test]
fn the_worst_case_is_optimal_and_the_typical_width_is_as_stated() {
    let expected = rows("expected.csv");
    for array in ARRAYS {
        let fit = fit(array, |options| {
            (options.witnesses, options.typical) = (true, typical(array))
        });
        let own: Vec<_> = expected
            .iter()
            .filter(|row| row["problem"] == array)
            .collect();
        assert_eq!(own.len(), fit.map().outputs().len());
        for (index, (row, output)) in own.iter().zip(fit.map().outputs()).enumerate() {
            let [optimal, exact] = ["optimal_error", "exact_mean_half_width"]
                .map(|column| row[column].parse::<f64>().unwrap());
            let [upper, lower] = fit.witnesses(index).unwrap().truths;
            let figures = [
                optimal / 1.001,
                output.lower_bound.unwrap(),
                0.5 * (upper - lower),
                optimal * (1.0 + 1e-7),
            ];
            assert!(figures.is_sorted(), "{array} {index}: {figures:?}");
            let ratio = output.row.model_error.unwrap() / optimal;
            assert!(
                (1.0 - 1e-7..=1.001).contains(&ratio),
                "{array} {index}: {ratio}"
            );
            // The two means are over other readings of one kind.
            let stated = output.exact_half_width.unwrap() / exact;
            assert!((0.7..1.4).contains(&stated), "{array} {index}: {stated}");
        }
    }
}

/// The worst case's own row is the constant 250 for sulphur dioxide.
#[test]
fn nominal_sensors_read_true_and_clean_air_reads_zero() {
    let fit = fit("street-air", |_| ());
    let baselines = [245.3, 221.35, 353.45, 283.7];
    let sensitivities = [
        [0.30075, 0.0075, -0.003, 0.0],
        [0.3065, 0.3814, 0.0, 0.0],
        [-0.4262, -0.29455, 0.2954, 0.00025],
        [0.0, 0.0, 0.0, 0.3803],
    ];
    for gases in [[0.0; 4], [40.0, 25.0, 10.0, 900.0]] {
        let signal = |row: [f64; 4]| {
            row.iter()
                .zip(gases)
                .map(|(weight, gas)| weight * gas)
                .sum::<f64>()
        };
        let readings: Vec<f64> = sensitivities
            .into_iter()
            .zip(baselines)
            .map(|(row, baseline)| signal(row) + baseline)
            .collect();
        let mut evaluator = fit.map().evaluator();
        let (estimates, _) = evaluator.evaluate(&readings).unwrap();
        for (found, gas) in estimates.iter().zip(gases) {
            assert!((found.value - gas).abs() < 1e-3, "{found:?} for {gas}");
        }
    }
}

#[test]
fn a_lost_reading_leaves_true_intervals() {
    for array in ["gas-detector", "uv-water"] {
        let fit = fit(array, |options| options.survive = 1);
        for lost in 0..fit.map().inputs().len() {
            let ratios = widths_over_exact(array, fit.map(), Some(lost));
            assert!(ratios.iter().any(|&ratio| ratio > 1.0), "{ratios:?}");
        }
    }
}

/// A runtime that does not know the section skips it, as this one does with an unknown kind.
#[test]
fn an_older_runtime_gives_a_true_and_wider_interval() {
    let fit = fit("gas-detector", |_| ());
    let (mut bytes, mut places) = (fit.bytes().to_vec(), Vec::new());
    let note = |section: mixbound::runtime::format::Section| {
        assert!(section.kind < kind::ENVELOPE || !section.required);
        let padding = section.padding.as_ptr().addr() - fit.bytes().as_ptr().addr();
        places.extend((section.kind >= kind::ENVELOPE).then_some(padding - 3));
        Ok(())
    };
    read_sections(fit.bytes(), note).unwrap();
    places.iter().for_each(|&place| bytes[place] += 100);
    let (covered, stored) = bytes.split_last_chunk_mut().unwrap();
    *stored = checksum(covered).to_le_bytes();
    let ratios = widths_over_exact("gas-detector", &Map::from_bytes(bytes).unwrap(), None);
    assert!(ratios.iter().all(|&ratio| ratio > 3.0), "{ratios:?}");
}

/// A rate of 1 from readings 4 apart: at 1 the truth is within 1 of the first and 3 of the second.
#[test]
fn an_older_problem_gets_an_envelope_only_when_asked() {
    let text = "format = 1\ncomponents = ['c']\ndomain = [0, 4]\n[model]\nspace = 'lipschitz'\nrate = 1\n\
                [[sensor]]\nname = 's'\nplaces = [0, 4]\nrange = [0, 20]\n[[target]]\nname = 't'\nat = 1";
    let problem = Problem::from_toml(text).unwrap();
    for (envelope, expected) in [(None, [4.0, 6.0]), (Some(2), [5.5, 6.0])] {
        let mut options = FitOptions::default();
        options.envelope = envelope;
        let (fit, mut found) = (
            mixbound::fit(&problem, &options).unwrap(),
            [Estimate::default()],
        );
        FloatMap::new(fit.bytes())
            .unwrap()
            .evaluate(&[5.0, 8.5], &mut found)
            .unwrap();
        let [low, high] = [expected[0] - found[0].low, found[0].high - expected[1]];
        assert!(
            (0.0..2e-3).contains(&low) && (0.0..2e-3).contains(&high),
            "{found:?}"
        );
    }
}

#[test]
fn readings_that_no_mixture_gives_raise_the_alarm() {
    let fit = fit("gas-detector", |_| ());
    // The hydrogen cell shows over 1,000 ppm, which the other would have to see.
    let (_, status) = fit
        .map()
        .evaluator()
        .evaluate(&[0.0, 25_000.0, 0.0])
        .unwrap();
    assert!(status.alarm.is_some());
}

#[test]
fn the_command_shows_the_typical_width_and_heeds_its_flags() {
    let sandbox = Sandbox::new();
    let [problem, readings] =
        ["uv-water.toml", "uv-water-typical.csv"].map(|name| file(name).display().to_string());
    let command = ["fit", &problem, "-o", "map.mxb"];
    let printed =
        sandbox.succeed(&[&command[..], &["--typical", &readings, "--envelope", "2"]].concat());
    assert!(
        printed.contains("typical half-width") && printed.contains("from exact"),
        "{printed}"
    );
    assert!(
        sandbox
            .succeed(&["inspect", "map.mxb"])
            .starts_with(&printed)
    );
    let json: serde_json::Value =
        serde_json::from_str(&sandbox.succeed(&["inspect", "map.mxb", "--json"])).unwrap();
    let output = &json["outputs"][0];
    assert_eq!(output["envelope"]["high"].as_array().unwrap().len(), 2);
    assert!(output["typical_half_width"].as_f64() > output["exact_half_width"].as_f64());
    assert!(
        !sandbox
            .succeed(&[&command[..], &["--envelope", "0"]].concat())
            .contains("typical")
    );

    let header = "band_1,band_2,band_3,band_4,band_5,band_6,band_7,band_8\n";
    for (row, cause) in [
        ("9,9,9,9,9,9,9,9", "no row has a reading in range"),
        ("0,0,0,0,0,0,0,0.5", "all contradict the model"),
    ] {
        sandbox.write("bad.csv", format!("{header}{row}\n"));
        let message = sandbox.fail(&[&command[..], &["--typical", "bad.csv"]].concat());
        assert!(message.contains(cause), "{message}");
    }
}
