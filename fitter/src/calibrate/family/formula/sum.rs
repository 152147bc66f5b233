//! A weighted sum of operands, as a problem file states it.

use crate::calibrate::digits::round;
use crate::problem::SMALLEST_SIZE;
use itertools::Itertools;

#[derive(Clone, Debug)]
pub(crate) struct Sum {
    /// Of the first operands. The others have none.
    pub weights: Vec<f64>,
    pub offset: f64,
    /// It is clamped to these.
    pub limits: [f64; 2],
}

impl Sum {
    pub(super) fn new(weights: Vec<f64>, offset: f64) -> Self {
        let limits = [f64::NEG_INFINITY, f64::INFINITY];
        Self {
            weights,
            offset,
            limits,
        }
    }

    pub(super) fn at(&self, operands: &[f64]) -> f64 {
        let terms = self.weights.iter().zip(operands).map(|(a, b)| a * b);
        let sum = self.offset + terms.sum::<f64>();
        sum.clamp(self.limits[0], self.limits[1])
    }

    /// The sums, each times its share, without their limits.
    pub(super) fn combined<'a>(parts: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let add = |total: Self, (share, part): (f64, &Self)| {
            let pairs = total.weights.into_iter().zip_longest(part.weights.clone());
            let weights = pairs.map(|pair| {
                let (so_far, weight) = pair.or(0.0, 0.0);
                so_far + share * weight
            });
            Self::new(weights.collect(), total.offset + share * part.offset)
        };
        parts.into_iter().fold(Self::new(Vec::new(), 0.0), add)
    }

    /// How far it is from `level`, on the side that `limits` leave open.
    pub(super) fn beyond(&self, level: f64, limits: [f64; 2]) -> Self {
        Self {
            weights: self.weights.clone(),
            offset: written(self.offset - level, 12),
            limits,
        }
    }

    /// In the digits that are written.
    pub(super) fn rounded(&self) -> Self {
        Self {
            weights: self.weights.iter().map(|&it| written(it, 7)).collect(),
            offset: written(self.offset, 9),
            limits: self.limits,
        }
    }
}

/// A problem file takes no smaller numbers. Dropping one only changes the model, as the tolerance is
/// set afterwards.
pub(super) fn written(number: f64, digits: usize) -> f64 {
    if number.abs() < SMALLEST_SIZE {
        0.0
    } else {
        round(number, digits)
    }
}
