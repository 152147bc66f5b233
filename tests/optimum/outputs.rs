//! Many outputs together: curves, norms, fallback maps and threads.

use super::{assert_just_above, assert_just_below, assert_optima, fit_with, single, text};
use crate::support::{Sandbox, repository};

const RATE: &str = "space = 'lipschitz'; rate = 0.1";

#[test]
fn a_curves_band_is_the_distance_from_the_nearest_sensor() {
    let curve = "places = { from = 0, to = 10, count = 61 }";
    let band = |step: i32| {
        let place = f64::from(step) / 6.0;
        0.01 + 0.1 * (place - 2.0).abs().min((place - 7.0).abs())
    };
    let problem = single(RATE, &["places = [2, 7]; noise = 0.01"], &[curve]);
    assert_optima(&problem, &(0..61).map(band).collect::<Vec<_>>());
}

fn joint_lower_bounds(rates: &str, relation: &str) -> [f64; 2] {
    let model = format!("[model]; space = 'lipschitz'; rate = {rates}; {relation}");
    let problem = text(
        "['a', 'b', 'c']",
        "[0, 10]",
        &model,
        &["at = 3"],
        &["at = 4"],
    );
    fit_with(&problem, |options| options.norms = true)
        .map()
        .joint_lower_bounds()
        .unwrap()
}

#[test]
fn the_norms_of_independent_components_are_met() {
    let [sum, euclidean] = joint_lower_bounds("{ a = 0.02, b = 0.03, c = 0.06 }", "");
    assert_just_below(sum, 0.11, "l1");
    assert_just_below(euclidean, 0.07, "l2");
}

#[test]
fn components_with_a_constant_sum_cannot_all_be_worst_at_once() {
    // The errors fill the hexagon whose corners are (0.1, -0.1, 0) in any order.
    let relation = "[[relation]]; weights = { a = 1, b = 1, c = 1 }; equals = 1";
    let [sum, euclidean] = joint_lower_bounds("0.1", relation);
    assert_just_below(sum, 0.2, "l1");
    assert!((0.11..=0.02_f64.sqrt()).contains(&euclidean), "{euclidean}");
}

#[test]
fn each_fallback_is_the_optimum_of_the_sensors_that_are_left() {
    let problem = single(RATE, &["places = [1, 2, 4, 7]; noise = 0.01"], &["at = 8"]);
    let fit = fit_with(&problem, |options| options.survive = 2);
    let fallbacks = &fit.map().outputs()[0].fallbacks;
    assert_eq!(fallbacks.len(), 2, "{fallbacks:?}");
    for (row, optimum) in fallbacks.iter().zip([0.41, 0.61]) {
        assert_just_above(row.model_error.unwrap(), optimum, "fallback");
    }
}

#[test]
fn the_map_is_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    let curve = "\n[[target]]\nname = 'curve'\nestimates = 'a'\nplaces = { from = [0, 0], to = [1, 1], count = 8 }";
    let field = std::fs::read_to_string(repository("benchmarks/problems/field-20.toml")).unwrap();
    sandbox.write("curve.toml", field + curve);
    let [course, few] = [
        "benchmarks/problems/course-200.toml",
        "tests/reference/continuous-cross-sensitive.toml",
    ]
    .map(|path| repository(path).to_str().unwrap().to_owned());
    for arguments in [
        &["curve.toml"][..],
        &[&course],
        &[&few, "--survive", "1", "--norms"],
    ] {
        let [one, two, five] = ["1", "2", "5"].map(|threads| {
            let mut command = sandbox.command(&[&["fit", "-o", "map.mxb"], arguments].concat());
            assert!(
                command
                    .env("RAYON_NUM_THREADS", threads)
                    .output()
                    .unwrap()
                    .status
                    .success()
            );
            sandbox.read("map.mxb")
        });
        assert!(one == two && one == five, "{arguments:?}");
    }
}
