//! Gauss-Legendre rules and the normal distribution.

use std::f64::consts::{PI, SQRT_2};

/// Nodes in (0, 1), and weights that sum to 1. Exact for degrees below twice the count.
pub(crate) fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let order = count as f64;
    let value_and_slope = |x: f64| {
        let (mut before, mut value) = (1.0, x);
        for degree in (2..=count).map(|degree| degree as f64) {
            (before, value) = (
                value,
                ((2.0 * degree - 1.0) * x * value - (degree - 1.0) * before) / degree,
            );
        }
        (value, order * (x * value - before) / (x * x - 1.0))
    };
    (0..count)
        .map(|index| {
            let mut node = libm::cos(PI * (index as f64 + 0.75) / (order + 0.5));
            for _ in 0..6 {
                let (value, slope) = value_and_slope(node);
                node -= value / slope;
            }
            let slope = value_and_slope(node).1;
            (
                0.5 * (1.0 - node),
                1.0 / ((1.0 - node * node) * slope * slope),
            )
        })
        .collect()
}

/// The z that a standard normal value passes in size with this chance, by bisection. Rounded up,
/// by more than the checker's own arithmetic can lose.
pub(crate) fn normal_quantile(tails: f64) -> f64 {
    let (mut low, mut high) = (0.0, 40.0);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if libm::erfc(middle / SQRT_2) > tails {
            low = middle;
        } else {
            high = middle;
        }
    }
    high * (1.0 + 1e-11)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_integrate_their_highest_power() {
        for count in 1..40 {
            let power = 2 * count as i32 - 1;
            let sum: f64 = gauss_legendre(count)
                .iter()
                .map(|(x, weight)| weight * x.powi(power))
                .sum();
            assert!((sum - 1.0 / f64::from(power + 1)).abs() < 2e-15, "{count}");
        }
    }

    #[test]
    fn quantiles_match_the_tables() {
        assert!((normal_quantile(0.05) - 1.959_963_985).abs() < 1e-8);
        assert!((normal_quantile(0.001) - 3.290_526_731).abs() < 1e-8);
    }
}
