//! The alarm never fires while the model holds.
//!
//! Members and noise come from each model's definition, and most choices are at an extreme.
//! Some draws that are 10% too large must fire it, which shows that the draws do reach the edge.

use nalgebra::{DMatrix, DVector};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{fitted, shares};

const DRAWS: usize = 100_000;

struct Draw {
    random: ChaCha8Rng,
    /// 1 within the model.
    excess: f64,
}

impl Draw {
    /// Between `-most` and `most`, and more often than not at one of them.
    fn up_to(&mut self, most: f64) -> f64 {
        // Leaves room for this test's own rounding.
        self.random.random_range(-4.0_f64..4.0).clamp(-1.0, 1.0)
            * most
            * self.excess
            * (1.0 - 1e-12)
    }
}

fn assert_silent(problem: &str, readings: impl Fn(&mut Draw) -> Vec<f64>) {
    for map in fitted(problem, 1) {
        let mut evaluator = map.evaluator();
        let mut alarms = |excess: f64| {
            let mut draw = Draw {
                random: ChaCha8Rng::seed_from_u64(0),
                excess,
            };
            let fires = |round: &usize| {
                let mut readings = readings(&mut draw);
                if round.is_multiple_of(4) {
                    let lost = draw.random.random_range(0..readings.len());
                    readings[lost] = f64::NAN;
                }
                evaluator.evaluate(&readings).unwrap().1.alarm.is_some()
            };
            (0..DRAWS).filter(fires).take(1).count()
        };
        assert_eq!(alarms(1.0), 0);
        assert_eq!(alarms(1.1), 1);
    }
}

#[test]
fn on_shares_near_straight_lines() {
    assert_silent(&shares("[0, 1, 2.5, 4]"), |draw| {
        let ends = [(); 4].map(|()| 0.25 + draw.up_to(0.2));
        let mut readings = Vec::new();
        for time in [0.0, 1.0, 2.5, 4.0] {
            let [a, b] = [0, 2].map(|end| ends[end] + (ends[end + 1] - ends[end]) * time / 5.0);
            // The corners of the deviations that sum to zero.
            let size = draw.up_to(0.01);
            let mut deviations = [size, -size, 0.0];
            deviations.shuffle(&mut draw.random);
            let trends = [a, b, 1.0 - a - b].into_iter().zip(deviations);
            readings.extend(trends.map(|(trend, deviation)| trend + deviation + draw.up_to(0.004)));
        }
        readings
    });
}

#[test]
fn on_a_limited_rate_down_to_zero() {
    let problem = r#"
        format = 1
        components = ["a"]
        domain = [0, 6]
        model = { space = "lipschitz", rate = 2, nonnegative = true }
        sensor = [{ name = "probe", places = [0, 1, 2, 3, 4, 5], noise = 0.3, range = [-1, 200] }]
        target = [{ name = "next", at = 6 }]
    "#;
    assert_silent(problem, |draw| {
        let mut level = 90.0 + draw.up_to(90.0);
        let mut next = |_| {
            level = (level + draw.up_to(2.0)).max(0.0);
            (level + draw.up_to(0.3)).min(200.0)
        };
        (0..6).map(&mut next).collect()
    });
}

#[test]
fn on_smooth_functions_of_limited_norm() {
    let problem = r#"
        format = 1
        components = ["a"]
        domain = [0, 7]
        model = { space = "hilbert", kernel = { kind = "matern32", length = 3 }, degree = 0, tolerance = 2 }
        sensor = [{ name = "probe", places = [0, 1, 2, 3, 4, 5, 6], noise = 0.001, range = [-90, 90] }]
        target = [{ name = "next", at = 7 }]
    "#;
    let gram = DMatrix::from_fn(7, 7, |row, column| {
        let distance = 3_f64.sqrt() * row.abs_diff(column) as f64 / 3.0;
        (1.0 + distance) * (-distance).exp()
    });
    // Column i, as weights of the kernel, is the function that surprises sensor i the most.
    let inverse = gram.clone().try_inverse().unwrap();
    let sums = inverse.column_sum();
    let surprises = &inverse - &sums * sums.transpose() / sums.sum();
    assert_silent(problem, |draw| {
        let mut weights: DVector<f64> = surprises.column(draw.random.random_range(0..7)).into();
        if draw.random.random() {
            weights = DVector::from_fn(7, |_, _| draw.up_to(1.0));
        }
        let values = &gram * &weights;
        let (factor, level) = (
            draw.up_to(2.0) / weights.dot(&values).sqrt(),
            draw.up_to(50.0),
        );
        values
            .iter()
            .map(|value| level + factor * value + draw.up_to(0.001))
            .collect()
    });
}
