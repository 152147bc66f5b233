//! Quantiles, and quantile regression with weights that are never negative.

use nalgebra::{DMatrix, DVector};

const ROUNDS: usize = 150;
const SWEEPS: usize = 40;
/// A residual counts as at least this share of the values' mean, which keeps its weight finite.
const LEAST_RESIDUAL: f64 = 1e-3;

/// The conformal quantile: one more value like these is below it with a chance of `share`, or else
/// it is the greatest.
pub(super) fn conformal(values: &mut [f64], share: f64) -> f64 {
    let rank = ((values.len() + 1) as f64 * share).ceil() as usize;
    let index = rank.clamp(1, values.len()) - 1;
    *values.select_nth_unstable_by(index, f64::total_cmp).1
}

/// The weights of the features, one per column, whose sum stays above `share` of the values at the
/// least pinball loss. Each round minimises a quadratic that lies above that loss: Hunter and Lange's
/// method. The values' mean must be above 0.
pub(super) fn regress(features: &DMatrix<f64>, values: &DVector<f64>, share: f64) -> DVector<f64> {
    let least = LEAST_RESIDUAL * values.mean();
    let tilt = features.row_sum_tr() * (2.0 * share - 1.0);
    let mut weights = DVector::zeros(features.ncols());
    for _ in 0..ROUNDS {
        let closeness = (values - features * &weights).map(|it| (it.abs() + least).recip());
        let mut weighted = features.clone();
        for mut column in weighted.column_iter_mut() {
            column.component_mul_assign(&closeness);
        }
        let (gram, right) = (weighted.tr_mul(features), weighted.tr_mul(values) + &tilt);
        for index in (0..weights.len()).cycle().take(SWEEPS * weights.len()) {
            if gram[(index, index)] > 0.0 {
                let step = (right[index] - gram.column(index).dot(&weights)) / gram[(index, index)];
                weights[index] = (weights[index] + step).max(0.0);
            }
        }
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_conformal_quantile_counts_the_next_value_too() {
        let mut values: Vec<f64> = (1..=19).rev().map(f64::from).collect();
        assert_eq!(conformal(&mut values, 0.5), 10.0);
        assert_eq!(conformal(&mut values, 0.9), 18.0);
        assert_eq!(conformal(&mut values, 1.0), 19.0);
    }

    #[test]
    fn finds_the_line_that_nine_in_ten_stay_under_and_no_negative_weight() {
        // Spread evenly from 0 to 1 + 2x, so the line is 0.9 + 1.8x. Only a negative weight
        // could use the last feature.
        let x = |row: usize| (row / 200) as f64;
        let features =
            DMatrix::from_fn(2000, 3, |row, it| [1.0, x(row), (9.0 - x(row)).powi(2)][it]);
        let spread = |row: usize| (1.0 + 2.0 * x(row)) * ((row % 200) as f64 + 0.5) / 200.0;
        let weights = regress(
            &features,
            &DVector::from_fn(2000, |row, _| spread(row)),
            0.9,
        );
        assert!(weights.min() >= 0.0, "{weights}");
        for row in [0, 1000, 1999] {
            let found = features.row(row).tr_dot(&weights) / (0.9 + 1.8 * x(row));
            assert!((found - 1.0).abs() < 0.02, "{weights}");
        }
    }
}
