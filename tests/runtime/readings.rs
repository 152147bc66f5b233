//! Readings that break other tools, and the words that `predict` has for them.

use mixbound::Map;
use mixbound::runtime::Estimate;

use super::{fitted, shares};

/// The estimates, if there are any, and the status.
fn predict(map: &Map, readings: &[f64]) -> (Vec<Estimate<f64>>, String) {
    let mut evaluator = map.evaluator();
    let outcome = evaluator.evaluate(readings);
    let estimates = outcome.map(|(estimates, _)| estimates.to_vec());
    (
        estimates.unwrap_or_default(),
        map.describe(outcome.map(|(_, status)| status)),
    )
}

#[test]
fn a_parabola_through_two_zeros_gives_no_negative_estimate() {
    // The parabola itself is at -0.125 there.
    let problem = r#"
        format = 1
        components = ["a"]
        domain = [0, 2]
        model = { space = "continuous", degree = 2, tolerance = 0.1, nonnegative = true }
        sensor = [{ name = "probe", places = [0, 1, 2], range = [0, 2] }]
        target = [{ name = "between", at = 0.5 }]
    "#;
    for map in fitted(problem, 0) {
        let (estimates, status) = predict(&map, &[0.0, 0.0, 1.0]);
        assert_eq!(
            (estimates[0].value, estimates[0].low, &*status),
            (0.0, 0.0, "ok")
        );
        // Its weights 3/8, 3/4 and -1/8 make the bound 0.1 * (1 + 5/4).
        assert!((0.1..0.101).contains(&estimates[0].high), "{estimates:?}");
    }
}

#[test]
fn an_extrapolation_out_of_the_simplex_stays_inside_and_raises_the_alarm() {
    for map in fitted(&shares("[3, 4]"), 0) {
        let (estimates, status) = predict(&map, &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
        let numbers = estimates
            .iter()
            .flat_map(|one| [one.value, one.low, one.high]);
        assert_eq!(
            numbers
                .filter(|number| (0.0..=1.0).contains(number))
                .count(),
            9
        );
        assert!(status.starts_with("alarm: "), "{status}");
    }
}

#[test]
fn percent_in_place_of_fractions_is_out_of_range() {
    for (survive, expected) in [
        (0, "error: probe_1.a is out of range"),
        (
            1,
            "model limits only: probe_1.a is out of range and 5 more lost",
        ),
    ] {
        for map in fitted(&shares("[3, 4]"), survive) {
            assert_eq!(predict(&map, &[20.0, 30.0, 50.0].repeat(2)).1, expected);
        }
    }
}

#[test]
fn a_row_that_sums_to_more_than_one_raises_the_alarm() {
    for map in fitted(&shares("[3, 4]"), 0) {
        let (estimates, status) = predict(&map, &[0.22, 0.33, 0.55].repeat(2));
        assert!(
            estimates.len() == 3 && status.starts_with("alarm: "),
            "{status}"
        );
        assert_eq!(predict(&map, &[0.2, 0.3, 0.5].repeat(2)).1, "ok");
    }
}

#[test]
fn one_lost_reading_gets_a_fallback_and_all_lost_get_the_limits() {
    for map in fitted(&shares("[2, 3, 4]"), 1) {
        for (lost, fault) in [
            (f64::NAN, "missing or not a number"),
            (f64::INFINITY, "out of range"),
        ] {
            let mut readings = [0.2, 0.3, 0.5].repeat(3);
            readings[6] = lost;
            let (estimates, status) = predict(&map, &readings);
            assert_eq!(status, format!("fallback: probe_3.a is {fault}"));
            assert!(estimates[0].bound > 1.05 * map.outputs()[0].row.bound);
            assert!((estimates[0].low..estimates[0].high).contains(&0.2));
        }
        let (estimates, status) = predict(&map, &[f64::NAN; 9]);
        assert_eq!(
            status,
            "model limits only: probe_1.a is missing or not a number and 8 more lost"
        );
        assert!(
            estimates
                .iter()
                .all(|one| (one.low, one.high) == (0.0, 1.0))
        );
    }
}

#[test]
fn any_one_stuck_sensor_is_named() {
    for map in fitted(&shares("[1, 2, 3, 4]"), 0) {
        for (stuck, input) in map.inputs().iter().enumerate() {
            let mut readings = [0.2, 0.3, 0.5].repeat(4);
            readings[stuck] = 0.9;
            assert_eq!(
                predict(&map, &readings).1,
                format!("alarm: {} is most at odds", input.name)
            );
        }
    }
}
