//! Coordinates for the values that a function of bounded norm can take on a few regions.

use super::kernel::{self, MEAN_ERROR, VALUE_ERROR};
use crate::model::geometry;
use crate::numeric::linear::dot;
use crate::problem::{Kernel, Region};
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

pub(super) struct Gram {
    matrix: DMatrix<f64>,
    /// Times its transpose, this is no smaller than the exact matrix.
    factor: Cholesky<f64, Dyn>,
    entry_error: f64,
}

impl Gram {
    /// The diagonal is raised by what the entries and the factoring can lose to rounding. That
    /// only adds to the values allowed, so it is a charge to the bound, not a change of model.
    pub fn new(kernel: &Kernel, regions: &[Region]) -> Option<Self> {
        let count = regions.len();
        let mut matrix = DMatrix::zeros(count, count);
        for (row, column) in (0..count).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            matrix[(row, column)] = kernel::between(kernel, &regions[row], &regions[column]);
            matrix[(column, row)] = matrix[(row, column)];
        }
        let entry_error = if regions.iter().all(geometry::is_point) {
            VALUE_ERROR
        } else {
            MEAN_ERROR
        };
        // Cholesky's backward error is at most (n + 1) u times the trace: Higham, theorem 10.3.
        let loss = count as f64 * (entry_error + 0.5 * (count + 3) as f64 * f64::EPSILON);
        let raised =
            |times: f64| (&matrix + DMatrix::identity(count, count) * (times * loss)).cholesky();
        let factor = raised(1.0).or_else(|| raised(16.0))?;
        Some(Self {
            matrix,
            factor,
            entry_error,
        })
    }

    /// What the coordinates are multiplied by to give the value on one region.
    pub fn row(&self, region: usize) -> impl Iterator<Item = f64> + '_ {
        (0..=region).map(move |column| self.factor.l_dirty()[(region, column)])
    }

    /// The coefficients of the sum of kernel functions that has these coordinates.
    pub fn coefficients(&self, coordinates: &[f64]) -> Vec<f64> {
        let factor = self.factor.l_dirty();
        let mut coefficients = DVector::from_column_slice(coordinates);
        factor.tr_solve_lower_triangular_unchecked_mut(&mut coefficients);
        // One step of refinement takes the raised diagonal back out of its values.
        let wanted = |region: usize| {
            self.row(region)
                .zip(coordinates)
                .map(|(a, b)| a * b)
                .sum::<f64>()
        };
        let values = self.values(coefficients.as_slice());
        coefficients += self
            .factor
            .solve(&DVector::from_fn(values.len(), |region, _| {
                wanted(region) - values[region]
            }));
        coefficients.data.into()
    }

    /// That sum's value on each region.
    pub fn values(&self, coefficients: &[f64]) -> Vec<f64> {
        self.matrix
            .as_slice()
            .chunks(coefficients.len().max(1))
            .map(|column| dot(column, coefficients))
            .collect()
    }

    /// An upper bound on the square of that sum's norm.
    pub fn squared_norm(&self, coefficients: &[f64]) -> f64 {
        let gross: f64 = coefficients
            .iter()
            .map(|coefficient| coefficient.abs())
            .sum();
        let error = self.entry_error + coefficients.len() as f64 * f64::EPSILON;
        dot(coefficients, &self.values(coefficients)) + error * gross * gross
    }
}
