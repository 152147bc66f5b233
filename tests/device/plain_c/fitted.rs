//! Maps from `calibrate --coverage` and from formulas, bit for bit against the runtime.

use std::fs;

use mixbound::Map;
use mixbound::runtime::format::Contents;

use super::expected::Case;
use super::targets::Build;
use super::usage::{LEARNED, starter};
use crate::support::{Sandbox, forecast_log, repository};

/// Of each so many rows, one has a missing reading, one a reading out of range, and one a wrong one.
const SPOILT_EVERY: usize = 8;

/// The map of `problem.toml`. Each row has its readings, and then the first output's true value.
fn case(sandbox: &Sandbox, rows: &[Vec<f64>], is_fixed_point: bool) -> Case {
    let mut fit = vec!["fit", "problem.toml", "-o", "map.mxb", "--survive=1"];
    fit.extend(is_fixed_point.then_some("--fixed-point"));
    sandbox.succeed(&fit);
    let file = sandbox.read("map.mxb");
    let map = Map::from_bytes(&file).unwrap();
    assert!(!Contents::read(&file).unwrap().factors().is_empty());

    let trial = |(index, row): (usize, &Vec<f64>)| {
        let (mut readings, spoilt) = (row.clone(), index / SPOILT_EVERY % map.inputs().len());
        let truth = readings.pop().unwrap();
        let [low, high] = map.inputs()[spoilt].range;
        match index % SPOILT_EVERY {
            2 => readings[spoilt] = f64::NAN,
            4 => readings[spoilt] = high + (high - low) / 100.0,
            6 => readings[spoilt] = low + (high - low) * 0.9,
            _ => {}
        }
        // The references creep away from the truth, and a few are wild.
        let reference = truth * (1.0 + 0.002 * index as f64) + [1e3, 0.0][(index % 11).min(1)];
        let reference = match map.outputs()[0].exponent {
            Some(power) => ((reference / 2_f64.powi(power.into())) as i32).cast_unsigned(),
            None => (reference as f32).to_bits(),
        };
        let readings = map.inputs().iter().zip(readings);
        let bits = readings.map(|(input, reading)| input.device_bits(reading));
        bits.chain([reference]).collect()
    };
    let trials = rows.iter().enumerate().map(trial).collect();
    match is_fixed_point {
        true => Case::new::<i32>(file, trials),
        false => Case::new::<f32>(file, trials),
    }
}

fn compare(sandbox: &Sandbox, rows: &[Vec<f64>], builds: &[Build]) {
    for (is_fixed_point, title) in [(false, "f32"), (true, "fixed point")] {
        let case = case(sandbox, rows, is_fixed_point);
        let met = |what: &'static str, word: u32| case.printed.0.contains(&(what, word));
        for (what, words) in [
            ("evaluate", &[0, 22, 23][..]),
            ("lost", &[0, 1]),
            ("drift_update", &[0, 31]),
        ] {
            let are_met = words.iter().all(|&word| met(what, word));
            assert!(are_met, "{title}: {what} is not each of {words:?}");
        }
        assert!(met("source", 1) || met("source", 2), "{title}: no fallback");
        for build in builds {
            build.compare(&case, title);
        }
    }
}

/// A log's numbers, without its header and its times.
fn numbers(log: &str) -> Vec<Vec<f64>> {
    let row = |line: &str| line.split(',').filter_map(|it| it.parse().ok()).collect();
    log.lines().skip(1).map(row).collect()
}

fn calibrated(log: impl AsRef<[u8]>, job: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", log);
    let line = format!("calibrate log.csv {job} --coverage 95% -o problem.toml");
    sandbox.succeed(&Vec::from_iter(line.split(' ')));
    sandbox
}

#[test]
fn formulas_give_the_runtimes_bits_on_each_core() {
    let sandbox = starter("datasheet", &[]);
    let problem = [&sandbox.read("problem.toml"), LEARNED.as_bytes()].concat();
    sandbox.write("problem.toml", problem);
    let row = |step: u32| {
        let (co, h2) = (300.0 + 400.0 * f64::from(step), 30.0 * f64::from(step % 13));
        vec![co, h2, 0.015 * co - 0.01 * h2 + 2e-8 * co * h2]
    };
    let builds = [
        Build::host("clang++ -xc++ -Ofast -march=native"),
        Build::cortex_m4f("-O2"),
        Build::cortex_m0(),
        Build::risc_v("-march=rv32imac -mabi=ilp32 -Os"),
        Build::atmega328p(),
    ];
    compare(&sandbox, &Vec::from_iter((0..48).map(row)), &builds);
}

#[test]
fn a_learned_forecast_gives_the_runtimes_bits() {
    let sandbox = calibrated(forecast_log(400), "--past 2 --ahead 1");
    let later = numbers(&forecast_log(450)).split_off(400);
    let row = |three: &[Vec<f64>]| [&three[0], &three[1], &three[2][..1]].concat();
    let builds = [Build::host("gcc -Ofast -march=native"), Build::cortex_m0()];
    compare(
        &sandbox,
        &Vec::from_iter(later.windows(3).map(row)),
        &builds,
    );
}

/// Its tables are too large to unroll, and its weights so large that any other rounding would show.
#[test]
fn a_map_learned_from_real_spectra_gives_the_runtimes_bits() {
    let log = |name: &str| fs::read_to_string(repository("examples/tecator").join(name)).unwrap();
    let sandbox = calibrated(
        log("calibration.csv"),
        "--estimate water --skip fat,protein",
    );
    let mut rows = numbers(&log("test.csv"));
    rows.iter_mut().for_each(|row| row.truncate(101));
    let builds = [
        Build::host("clang -Ofast -march=native"),
        Build::cortex_m4f("-Ofast"),
    ];
    compare(&sandbox, &rows, &builds);
}
