//! The operator for places that the log holds no truth of: each stays near its kriging estimate.
//!
//! At a place `x`, `|f(x) - Σ λᵢ f(xᵢ)| <= s σ(x)`. Here `λ` are the kriging weights, `σ` is the
//! kriging deviation, and `s` is the largest leave-one-out error in the log, in such deviations.
//!
//! This is usually tighter than a Hilbert model, which has no nugget and so must follow the
//! samples' scatter, and whose whole norm may be spent at any one place.

use super::operator::{ALARM_SLACK, MOST_CROSS_CHECKS};
use super::shape::Shape;
use crate::calibrate::digits::{round, round_up};
use crate::calibrate::plan::{Job, Plan};

/// `|weights · values| <= tolerance`, over one component's values at the model's places.
pub(crate) struct KrigedRow {
    /// The place that has weight 1.
    pub place: usize,
    pub weights: Vec<f64>,
    pub tolerance: f64,
}

/// One row for each of `places` that has no sensor of this component; then, among a few sites, one
/// for each sensor, for the alarm.
pub(crate) fn kriged_rows(
    plan: &Plan,
    places: &[&[f64]],
    component: usize,
    (shape, size): &(Shape, f64),
) -> Vec<KrigedRow> {
    let own = plan.sensors_of(component);
    let known: Vec<_> = own.map(|point| &plan.places[point.place][..]).collect();
    let (read, unread): (Vec<_>, Vec<_>) =
        (0..places.len()).partition(|&place| known.contains(&places[place]));
    let row = |place: usize, slack: f64| {
        let others = read.iter().copied().filter(|&other| other != place);
        let used: Vec<_> = [place].into_iter().chain(others).collect();
        let coordinates: Vec<_> = used.iter().map(|&place| places[place]).collect();
        let predictor = shape.at(&coordinates, &plan.domain)?.predictor(0)?;
        let mut weights = vec![0.0; places.len()];
        for (&place, &weight) in used.iter().zip(&predictor.error_weights) {
            weights[place] = round(weight, 8);
        }
        let tolerance = round_up(size * slack * predictor.bound_per_tolerance, 4);
        Some(KrigedRow {
            place,
            weights,
            tolerance,
        })
    };
    let is_checked = plan.job == Job::Sites && read.len() <= MOST_CROSS_CHECKS;
    let checked = if is_checked { &read[..] } else { &[] };
    let estimates = unread.iter().filter_map(|&place| row(place, 1.0));
    let checks = checked.iter().filter_map(|&place| row(place, ALARM_SLACK));
    estimates.chain(checks).collect()
}
