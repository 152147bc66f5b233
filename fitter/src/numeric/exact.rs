//! Linear algebra in exact fractions, for where cancellation would leave an f64 no digits.

use super::linear::{add_scaled, largest_magnitude};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// Elimination that leaves each vector this fraction of its size has lost too little to repeat.
const WELL_CONDITIONED: f64 = 1e-3;

/// The fraction that a finite f64 is.
pub(crate) fn exact(number: f64) -> BigRational {
    BigRational::from_float(number).unwrap_or_default()
}

/// Whether vectors are far from dependent, once each entry is multiplied by its weight.
pub(crate) fn is_well_conditioned(vectors: &[Vec<f64>], weights: &[f64]) -> bool {
    let mut earlier: Vec<(usize, Vec<f64>)> = Vec::new();
    vectors.iter().all(|vector| {
        let mut rest: Vec<f64> = vector.iter().zip(weights).map(|(a, b)| a * b).collect();
        let size = largest_magnitude(rest.iter().copied());
        for (pivot, other) in &earlier {
            let factor = rest[*pivot] / other[*pivot];
            add_scaled(&mut rest, -factor, other);
        }
        let pivot = (0..rest.len()).max_by(|&a, &b| rest[a].abs().total_cmp(&rest[b].abs()));
        let pivot = pivot.filter(|&pivot| rest[pivot].abs() > WELL_CONDITIONED * size);
        pivot.map(|pivot| earlier.push((pivot, rest))).is_some()
    })
}

/// Vectors with the same span up to each index, that are far from dependent: Gaussian elimination
/// with partial pivoting. A vector that depends on the earlier ones becomes zero.
///
/// The pivot is the largest entry times its weight, and that product becomes 1. An entry of weight
/// zero is a pivot only where no other is left.
pub(crate) fn echelon_basis(vectors: Vec<Vec<BigRational>>, weights: &[f64]) -> Vec<Vec<f64>> {
    let mut earlier: Vec<(usize, Vec<BigRational>)> = Vec::new();
    let reduced = |mut rest: Vec<BigRational>| {
        for (pivot, other) in &earlier {
            let factor = &rest[*pivot] / &other[*pivot];
            if !factor.is_zero() {
                rest.iter_mut()
                    .zip(other)
                    .for_each(|(own, by)| *own -= &factor * by);
            }
        }
        let size = |&at: &usize| (rest[at].abs() * exact(weights[at]), rest[at].abs());
        let Some(pivot) = (0..rest.len())
            .max_by_key(size)
            .filter(|&at| !rest[at].is_zero())
        else {
            return vec![0.0; rest.len()];
        };
        let unit = &rest[pivot]
            * exact(if weights[pivot] > 0.0 {
                weights[pivot]
            } else {
                1.0
            });
        let rounded = rest
            .iter()
            .map(|entry| (entry / &unit).to_f64().unwrap_or(f64::NAN))
            .collect();
        earlier.push((pivot, rest));
        rounded
    };
    vectors.into_iter().map(reduced).collect()
}
