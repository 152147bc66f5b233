//! Problems in which something real is small enough to pass for rounding.
//!
//! The optimal errors are closed forms, or come from HiGHS and SCS with the bases made orthonormal
//! in 80 digits.

use super::{fit, fit_with};
use crate::support::repository;
use mixbound::{Fit, Problem, Table, optimality_warnings};

fn file(name: &str) -> String {
    std::fs::read_to_string(repository("tests/checker/false-bounds").join(name)).unwrap()
}

/// Both bounds of the first outputs are true, and within `ratio` of the optimum.
#[track_caller]
fn meets(name: &str, optima: &[f64], ratio: f64) -> Fit {
    let fit = fit(&file(&format!("{name}.toml")));
    for (output, optimum) in fit.map().outputs().iter().zip(optima) {
        let [upper, lower] =
            [output.row.bound, output.lower_bound.unwrap()].map(|one| one / optimum);
        assert!(
            0.9999 <= upper && lower <= 1.0001 && upper <= ratio * lower,
            "{name}: {output:?}"
        );
    }
    assert!(fit.map().assumptions().is_empty(), "{name}");
    fit
}

/// An optimal map, with no warning, that holds each row's truths and raises no alarm.
#[track_caller]
fn holds(name: &str, optima: &[f64], truths: &[&[f64]]) {
    let fit = meets(name, optima, 1.002);
    assert_eq!(optimality_warnings(fit.map()), [""; 0]);
    let mut evaluator = fit.map().evaluator();
    for (row, truths) in truths.iter().enumerate() {
        let rows = file(&format!("{name}.csv"));
        let cells = rows.lines().nth(1 + row).unwrap().split(',');
        let readings: Vec<f64> = cells.map(|cell| cell.parse().unwrap()).collect();
        let (estimates, status) = evaluator.evaluate(&readings).unwrap();
        assert!(status.is_ok(), "{name}: {status:?}");
        for (estimate, truth) in estimates.iter().zip(*truths) {
            assert!(
                (estimate.low..=estimate.high).contains(truth),
                "{name}: {estimate:?}"
            );
        }
    }
}

#[test]
fn a_trend_that_is_small_in_its_own_basis_still_counts() {
    holds("late-decay", &[2.520_264], &[&[1.0 + 0.1 * 3_f64.exp()]]);
    holds("wide-domain", &[0.26], &[&[100.0]]);
    holds("small-table", &[1.076_5e-14], &[&[9e-13], &[1.15e-13]]);
    holds("day-domain", &[0.26], &[]);
}

#[test]
fn an_audit_finds_no_limit_for_weights_that_miss_a_late_decay() {
    let problem = Problem::from_toml(&file("late-decay.toml")).unwrap();
    let weights = Table::from_path(repository(
        "tests/checker/false-bounds/late-decay-weights.csv",
    ));
    assert_eq!(
        mixbound::audit_table(&problem, &weights).unwrap()[0].error,
        f64::INFINITY
    );
}

#[test]
fn a_small_weight_in_a_relation_is_not_zero() {
    holds(
        "small-relation-weight",
        &[0.5; 2],
        &[&[60.0, 38.5], &[60.0, 35.0]],
    );
}

#[test]
fn a_percentage_is_of_the_offset_too() {
    holds("percent-with-offset", &[2.0 * 0.02 * 13.0], &[&[0.0]]);
}

#[test]
fn a_tolerance_on_the_edge_of_presolve_changes_nothing() {
    for digits in 0..40 {
        let tolerance = format!("{:e}", 1e-3 + f64::from(digits - 20) * 2e-19);
        let text = file("threshold-tolerance.toml").replace("0.0009999999999999987", &tolerance);
        let fit = fit(&text);
        let estimate = fit.map().evaluator().evaluate(&[5.0]).unwrap().0[0];
        assert!((estimate.value - 15.0).abs() < 1e-3 && (3.0..3.003).contains(&estimate.bound));
    }
    holds("threshold-tolerance", &[3.0], &[&[15.0]]);
}

#[test]
fn lower_bounds_are_those_of_the_sets_that_the_manual_states() {
    holds("hilbert-degree-0", &[0.512_720], &[]);
    holds("hilbert-degree-3", &[1.792_120], &[]);
    holds("percent-lower-bound", &[0.2], &[]);
    // To the device's resolution, two sensors 1e-8 apart are one.
    holds("exact-close-sensors", &[0.163_285], &[]);
}

#[test]
fn an_unrelated_sensor_costs_nothing() {
    // The weights -3/7 and 10/7 on the first and the last reading.
    holds("unrelated-sensor", &[0.05 + 0.06 * 13.0 / 7.0], &[]);
}

#[test]
fn what_the_sensors_bound_is_not_refused() {
    holds("cubic-refused", &[0.59], &[]);
    holds("four-decays", &[1.365_624], &[]);
    let fit = fit(&file("fixed-by-relation.toml"));
    for output in [1, 3].map(|index| &fit.map().outputs()[index]) {
        assert!(
            output.row.weights.is_empty() && output.row.offset == 3.0 && output.row.bound < 1e-6
        );
    }
    assert_eq!(optimality_warnings(fit.map()), [""; 0]);
}

#[test]
fn means_over_boxes_are_near_optimal() {
    // The noise, and the slower rate times the mean distance to the nearest site.
    meets("lipschitz-mean", &[0.123_614; 2], 1.1);
    meets("slow-hilbert", &[1.021046, 2.402616, 0.146052], 1.002);
}

#[test]
fn a_bound_that_rounding_ruins_is_said_to_be_poor() {
    let text = file("day-domain.toml").replace("[-100, 100]", "[-1e7, 1e7]");
    for fixed_point in [false, true] {
        let fit = fit_with(&text, |options| options.fixed_point = fixed_point);
        let (bound, warnings) = (
            fit.map().outputs()[0].row.bound,
            optimality_warnings(fit.map()),
        );
        assert!(
            bound > 4.0 * 0.26 && warnings[0].contains("rounding"),
            "{bound} {warnings:?}"
        );
        let summary = fit.map().summary();
        let shown: f64 = summary
            .lines()
            .nth(1)
            .unwrap()
            .split_whitespace()
            .nth(5)
            .unwrap()
            .parse()
            .unwrap();
        assert!((shown * 0.26 / bound - 1.0).abs() < 0.002, "{summary}");
    }
}
