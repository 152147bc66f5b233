//! `place` and `--max-inputs`, against trying every choice by kriging.

use super::{assert_just_above, fit_with, kriging, single};
use crate::support::Sandbox;

const MODEL: &str =
    "space = 'hilbert'; degree = 0; tolerance = 1; kernel = { kind = 'matern32', length = 3 }";
const CANDIDATES: [f64; 13] = [
    0.0, 0.7, 1.6, 2.1, 3.3, 4.0, 5.2, 5.9, 6.5, 7.7, 8.4, 9.3, 10.0,
];

/// The smallest worst error that any `count` of the candidates give.
fn by_brute_force(count: u32, targets: &[f64]) -> f64 {
    let worst = |chosen: u32| {
        let sensors: Vec<f64> = (0..13)
            .filter(|bit| chosen >> bit & 1 == 1)
            .map(|bit| CANDIDATES[bit])
            .collect();
        targets
            .iter()
            .map(|&target| kriging::on_a_line(3.0, &sensors, target))
            .fold(0.0, f64::max)
    };
    (0..1_u32 << 13)
        .filter(|chosen| chosen.count_ones() == count)
        .map(worst)
        .fold(f64::INFINITY, f64::min)
}

fn with_targets(targets: &[f64]) -> String {
    single(
        MODEL,
        &[&format!("places = {CANDIDATES:?}")],
        &[&format!("places = {targets:?}")],
    )
}

#[test]
fn a_map_with_few_inputs_uses_the_best_ones() {
    for most in 1..=5 {
        let fit = fit_with(&with_targets(&[2.9]), |options| {
            options.max_inputs = Some(most as usize)
        });
        let output = &fit.map().outputs()[0];
        assert!(output.row.weights.len() <= most as usize);
        assert_just_above(
            output.row.model_error.unwrap(),
            by_brute_force(most, &[2.9]),
            "thinned",
        );
        assert!(output.lower_bound.unwrap() <= kriging::on_a_line(3.0, &CANDIDATES, 2.9));
    }
}

#[test]
fn placing_finds_the_best_choice_and_writes_its_problem() {
    let targets = [1.0, 2.6, 4.5, 6.2];
    let sandbox = Sandbox::new();
    sandbox.write("candidates.toml", with_targets(&targets));
    let printed = sandbox.succeed(&[
        "place",
        "candidates.toml",
        "--budget",
        "5",
        "-o",
        "chosen.toml",
    ]);
    let rows: Vec<Vec<&str>> = printed
        .lines()
        .skip(1)
        .take(5)
        .map(|line| line.split_whitespace().collect())
        .collect();
    for (count, row) in (1..=5).zip(rows) {
        let [bound, even] = [row[1], row[2]].map(|cell| cell.parse::<f64>().unwrap());
        // Four digits are shown, rounded up.
        assert!(
            (1.0..1.002).contains(&(bound / by_brute_force(count, &targets))),
            "{count}: {printed}"
        );
        assert!(bound < even, "{printed}");
        assert_eq!(
            row[3],
            if count <= 3 {
                "exhaustive"
            } else {
                "heuristic"
            }
        );
    }
    let chosen = fit_with(
        &String::from_utf8(sandbox.read("chosen.toml")).unwrap(),
        |_| (),
    );
    assert!(chosen.map().inputs().len() <= 5);
    let errors = chosen
        .map()
        .outputs()
        .iter()
        .map(|output| output.row.model_error.unwrap());
    assert_just_above(
        errors.fold(0.0, f64::max),
        by_brute_force(5, &targets),
        &printed,
    );
}

#[test]
fn a_budget_too_small_for_the_trend_is_refused() {
    let sandbox = Sandbox::new();
    let model = "space = 'continuous'; degree = 2; tolerance = 0.1";
    sandbox.write(
        "candidates.toml",
        single(model, &["places = [0, 2, 4, 6]"], &["at = 9"]),
    );
    let message = sandbox.fail(&[
        "place",
        "candidates.toml",
        "--budget",
        "2",
        "-o",
        "chosen.toml",
    ]);
    assert!(message.contains("raise the budget"), "{message}");
    assert!(!sandbox.path("chosen.toml").exists());
}
