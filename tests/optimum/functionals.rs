//! Means and weighted sums, as sensors and as targets.

use super::{assert_optima, single, text};

const RATE: &str = "space = 'lipschitz'; rate = 0.1";
const LEVEL: &str = "space = 'continuous'; degree = 0; tolerance = 0.1";

#[test]
fn a_mean_is_as_far_from_a_point_as_its_places_are_on_average() {
    assert_optima(
        &single(RATE, &["at = 2"], &["over = [2, 8]", "over = [0, 4]"]),
        &[0.3, 0.1],
    );
    assert_optima(
        &single(RATE, &["over = [2, 8]"], &["at = 8", "at = 5", "at = 10"]),
        &[0.3, 0.15, 0.5],
    );
}

#[test]
fn a_mean_says_nothing_of_how_a_continuous_function_strays_inside_it() {
    let targets = ["at = 2", "over = [0, 8]", "over = [0, 1]"];
    assert_optima(
        &single(LEVEL, &["over = [0, 4]"], &targets),
        &[0.2, 0.1, 0.15],
    );
    assert_optima(
        &single(LEVEL, &["places = [0, 2, 4]"], &["over = [0, 4]"]),
        &[0.2],
    );
}

#[test]
fn half_of_a_box_gives_half_of_its_mean() {
    let (model, sensor) = (format!("[model]; {LEVEL}"), "over = [[0, 1], [0, 3]]");
    let problem = text(
        "['a']",
        "[[0, 2], [0, 3]]",
        &model,
        &[sensor],
        &["over = [[0, 2], [0, 3]]"],
    );
    assert_optima(&problem, &[0.1]);
}

#[test]
fn a_mean_in_the_hilbert_space_integrates_the_kernel() {
    let model = "space = 'hilbert'; degree = 0; tolerance = 0.1; kernel = { kind = 'matern12', length = 2 }";
    let width = 3.0_f64;
    let from_end = (1.0 - (-width).exp()) / width;
    let with_itself = 2.0 * (1.0 - from_end) / width;
    let optimum = 0.1 * (1.0 - 2.0 * from_end + with_itself).sqrt();
    assert_optima(&single(model, &["at = 1"], &["over = [1, 7]"]), &[optimum]);
    assert_optima(&single(model, &["over = [1, 7]"], &["at = 1"]), &[optimum]);
}

#[test]
fn a_slow_sensor_errs_by_its_lag() {
    let slow = "terms = [{ at = 5, weight = 0.7 }, { at = 3, weight = 0.3 }]";
    assert_optima(&single(RATE, &[slow], &["at = 5"]), &[0.3 * 2.0 * 0.1]);
}

#[test]
fn a_difference_is_unknown_only_where_it_is_not_read() {
    let rise = "terms = [{ at = 7 }, { at = 1, weight = -1 }]";
    assert_optima(
        &single(RATE, &["places = [1, 4]; noise = 0.01"], &[rise]),
        &[0.3 + 0.02],
    );
}
