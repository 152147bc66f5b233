//! Keeps the device's rounding from swamping a tolerance.
//!
//! Nearly collinear inputs, such as a spectrum's, invite huge weights that cancel. The checker lets
//! each reading roam its whole range, and adds half an f32 step of each partial sum to the bound.

use super::OutputFormula;
use crate::calibrate::family::Training;
use crate::calibrate::plan::{Plan, Point};

/// Rounding may take this share of a tolerance before the ranges are narrowed.
const AFFORDABLE: f64 = 0.05;
const HALF_STEP: f64 = 0.5 * f32::EPSILON as f64;

/// Whether the usual ranges cost too much.
pub(super) fn is_costly(training: &Training<'_>, plan: &Plan, formula: &OutputFormula) -> bool {
    let (mut partial_sum, mut rounding) = (0.0, 0.0);
    for (point, weight) in plan.sensors.iter().zip(&formula.estimate.weights) {
        let [low, high] = training.facts.instruments[point.column].range;
        partial_sum += weight.abs() * 0.5 * (high - low);
        rounding += HALF_STEP * partial_sum;
    }
    rounding > AFFORDABLE * formula.width.mean
}

/// Per input, the deviation of a noise that costs about as much as rounding does with narrow ranges.
/// A regression that sees it weighs a smaller error against larger weights. With n inputs, rounding
/// grows as n² and noise as √n.
pub(super) fn as_noise(training: &Training<'_>, plan: &Plan) -> Vec<f64> {
    let growth = libm::pow(plan.sensors.len() as f64, 1.5);
    let deviation = |point: &Point| {
        let [low, high] = training.facts.instruments[point.column].narrow_range;
        growth * HALF_STEP * 0.5 * (high - low)
    };
    plan.sensors.iter().map(deviation).collect()
}
