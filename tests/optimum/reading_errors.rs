//! Errors as datasheets give them.

use super::{assert_optima, binary, single, text};

const SHARES: &str = "space = 'lipschitz'; rate = 1; nonnegative = true";

#[test]
fn a_percentage_is_worst_at_full_scale() {
    // The witnesses are 1 and 1 - 2p: both can read (1 - 2p) / (1 - p).
    let sensors = ["at = 3; measures = 'a'; noise_percent = 4"];
    assert_optima(&binary(SHARES, "1", &sensors, &["at = 3"]), &[0.04; 2]);
}

#[test]
fn a_percentage_of_an_unlimited_quantity_is_worst_at_the_top_of_its_range() {
    // With s = p / (1 - p), a reading of 2 can come from 2 / (1 - s) and from 2 / (1 + s).
    let share = 0.04 / 0.96;
    let sensors = ["at = 3; noise_percent = 4; range = [0, 2]"];
    let optimum = 1.0 / (1.0 - share) - 1.0 / (1.0 + share);
    assert_optima(&single(SHARES, &sensors, &["at = 3"]), &[optimum]);
}

#[test]
fn a_shared_offset_counts_once_and_cancels_in_a_difference() {
    let model = "space = 'continuous'; degree = 1; tolerance = 0.1";
    let sensors = ["places = [1, 2]; noise = 0.01; offset = 0.2"];
    let targets = ["at = 3", "terms = [{ at = 2 }, { at = 1, weight = -1 }]"];
    assert_optima(
        &single(model, &sensors, &targets),
        &[0.4 + 0.03 + 0.2, 0.02],
    );
}

#[test]
fn a_clamp_at_the_limits_of_the_truth_costs_nothing() {
    let sensors = ["at = 3; measures = 'a'; noise = 0.1; clamped = true; range = [0, 1]"];
    assert_optima(&binary(SHARES, "1", &sensors, &["at = 3"]), &[0.1; 2]);
}

#[test]
fn gaussian_noise_averages_out() {
    const QUANTILE_OF_95_PERCENT: f64 = 1.959_963_984_540_054;
    let model = "confidence = 0.95; [model]; space = 'lipschitz'; rate = 0.1";
    let sensors = ["at = 3; sigma = 0.03", "at = 3; sigma = 0.04"];
    let combined = 0.03 * 0.04 / 0.05;
    let optimum = 0.1 + QUANTILE_OF_95_PERCENT * combined;
    assert_optima(
        &text("['a']", "[0, 10]", model, &sensors, &["at = 4"]),
        &[optimum],
    );
}
