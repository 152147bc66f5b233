//! Decays in Newton's form: the divided differences of exp(−rate · t) in the rate.
//!
//! Slow or similar decays are nearly the same function, and these are not. They solve
//!
//! ```text
//! ψ₀ = 1,   ψₖ′ = gainₖ ψₖ₋₁ − rateₖ ψₖ,   ψₖ(0) = 0
//! ```
//!
//! as a chain of first-order lags does, so they are a column of a matrix exponential.

use crate::numeric::linear::{add_scaled, largest_magnitude};
use crate::numeric::special::gauss_legendre;
use nalgebra::DMatrix;

/// Back in time a decay grows. Beyond exp of this, squares of it would overflow in the solver.
const LARGEST_EXPONENT: f64 = 200.0;
/// Terms of Taylor's series beyond the matrix's order. The last is below 10⁻¹⁸ at a norm of ½.
const SERIES_TERMS: usize = 16;

/// A stage's rate and gain.
type Lag = (f64, f64);

pub(super) struct DecayChain {
    /// The first is the constant's.
    lags: Vec<Lag>,
    start: f64,
}

impl DecayChain {
    /// The gains make each function about 1 in size on the frame.
    pub fn new(rates: &[f64], [start, end]: [f64; 2]) -> Self {
        let lag =
            |(index, &rate): (usize, &f64)| (rate, rate.max((index + 1) as f64 / (end - start)));
        let lags = [(0.0, 1.0)]
            .into_iter()
            .chain(rates.iter().enumerate().map(lag));
        Self {
            lags: lags.collect(),
            start,
        }
    }

    fn fastest(&self) -> f64 {
        largest_magnitude(self.lags.iter().map(|lag| lag.0))
    }

    pub fn earliest(&self) -> f64 {
        self.start - LARGEST_EXPONENT / self.fastest()
    }

    pub fn means(&self, from: f64, to: f64) -> Vec<f64> {
        let (time, width) = (from.max(self.earliest()) - self.start, to - from);
        if width == 0.0 {
            return response(&self.lags, time);
        }
        let mut means = vec![0.0; self.lags.len()];
        if width * self.fastest() < 1.0 {
            for (node, weight) in gauss_legendre(8 + self.lags.len() / 2) {
                add_scaled(
                    &mut means,
                    weight,
                    &response(&self.lags, time + node * width),
                );
            }
        } else {
            // One more stage with no decay, in front, integrates every function.
            let integrating = [&[(0.0, 0.0)], &self.lags[..]].concat();
            add_scaled(
                &mut means,
                1.0 / width,
                &response(&integrating, time + width)[1..],
            );
            add_scaled(&mut means, -1.0 / width, &response(&integrating, time)[1..]);
        }
        means[0] = 1.0;
        means
    }

    /// Bounds on the second derivatives, times the width squared. Those obey the same equations,
    /// so each is at most its own first value plus what the stage before it can feed in.
    pub fn curvatures(&self, from: f64, to: f64) -> Vec<f64> {
        let derivative = |values: Vec<f64>| -> Vec<f64> {
            let stage = |k: usize| self.lags[k].1 * values[k - 1] - self.lags[k].0 * values[k];
            [0.0]
                .into_iter()
                .chain((1..values.len()).map(stage))
                .collect()
        };
        let (width, mut before) = (to - from, 0.0);
        let bound = |(first, &(rate, gain)): (f64, &Lag)| {
            before = first.abs() + gain * width.min(1.0 / rate) * before;
            before * width * width
        };
        derivative(derivative(self.means(from, from)))
            .into_iter()
            .zip(&self.lags)
            .map(bound)
            .collect()
    }
}

/// The first column of the chain's matrix exponential, by scaling and squaring. No term cancels in
/// a squaring, and the diagonal is known exactly, so even the smallest entries keep their digits.
fn response(lags: &[Lag], time: f64) -> Vec<f64> {
    let order = lags.len();
    let norm = time.abs() * largest_magnitude(lags.iter().map(|lag| lag.0));
    let squarings = (2.0 * norm).log2().ceil().max(0.0) as i32;
    let mut step = time / 2_f64.powi(squarings);
    let mut power = DMatrix::<f64>::identity(order, order);
    for term in (1..order + SERIES_TERMS).rev() {
        for (column, row) in
            (0..order).flat_map(|column| (column..order).rev().map(move |row| (column, row)))
        {
            let fed = if row > column {
                lags[row].1 * power[(row - 1, column)]
            } else {
                0.0
            };
            power[(row, column)] = f64::from(row == column)
                + step / term as f64 * (fed - lags[row].0 * power[(row, column)]);
        }
    }
    for _ in 0..squarings {
        power = &power * &power;
        step *= 2.0;
        (0..order).for_each(|row| power[(row, row)] = libm::exp(-lags[row].0 * step));
    }
    power.column(0).iter().copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_lags_give_their_closed_form_and_its_mean() {
        let chain = DecayChain::new(&[2.0, 5.0], [1.0, 11.0]);
        let second = |t: f64| 1.0 - (5.0 * (-2.0 * t).exp() - 2.0 * (-5.0 * t).exp()) / 3.0;
        let integral = |t: f64| t + (2.5 * (-2.0 * t).exp() - 0.4 * (-5.0 * t).exp()) / 3.0;
        for time in [-3.0, 0.4, 7.0] {
            let found = chain.means(1.0 + time, 1.0 + time)[2];
            assert!((found / second(time) - 1.0).abs() < 1e-13, "{time}");
            for width in [0.125, 2.0] {
                let mean = (integral(time + width) - integral(time)) / width;
                let found = chain.means(1.0 + time, 1.0 + time + width)[2];
                assert!((found / mean - 1.0).abs() < 1e-12, "{time} {width}");
            }
        }
    }
}
