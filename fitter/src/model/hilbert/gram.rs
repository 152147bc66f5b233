//! Coordinates for the values that a function of bounded norm can take on a few regions.
//!
//! With the Gram matrix G = L Lᵀ, those values are L z for some z with ‖z‖ ≤ the norm.

use super::kernel::{self, VALUE_ERROR};
use crate::numeric::linear::{compensated_dot, dot};
use crate::problem::{Kernel, Region};
use mixbound_checker::model::KERNEL_MEAN_ERROR;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

pub(super) struct Gram {
    matrix: DMatrix<f64>,
    /// Times its transpose, this is no smaller than the exact matrix.
    factor: Cholesky<f64, Dyn>,
    entry_error: f64,
}

impl Gram {
    /// The diagonal is raised by what the entries and the factoring can lose to rounding, and by
    /// more if that is not enough. That only adds to the values allowed.
    pub fn new(kernel: &Kernel, regions: &[Region]) -> Self {
        let count = regions.len();
        let mut matrix = DMatrix::zeros(count, count);
        for (row, column) in (0..count).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            matrix[(row, column)] = kernel::between(kernel, &regions[row], &regions[column]);
            matrix[(column, row)] = matrix[(row, column)];
        }
        let entry_error = if regions.iter().all(Region::is_point) {
            VALUE_ERROR
        } else {
            KERNEL_MEAN_ERROR
        };
        // Cholesky's backward error is at most (n + 1) u times the trace: Higham, theorem 10.3.
        let loss = count as f64 * (entry_error + 0.5 * (count + 3) as f64 * f64::EPSILON);
        let raised =
            |times: f64| (&matrix + DMatrix::identity(count, count) * (times * loss)).cholesky();
        let mut raises = std::iter::successors(Some(1.0_f64), |times| Some(16.0 * times))
            .take_while(|times| times.is_finite());
        // No entry is above 1, so a diagonal raised by the count dominates, and always factors.
        let factor = raises
            .find_map(raised)
            .unwrap_or_else(|| Cholesky::pack_dirty(DMatrix::identity(count, count)));
        Self {
            matrix,
            factor,
            entry_error,
        }
    }

    /// What the coordinates are multiplied by to give the value on one region.
    pub fn row(&self, region: usize) -> impl Iterator<Item = f64> + '_ {
        (0..=region).map(move |column| self.factor.l_dirty()[(region, column)])
    }

    /// L⁻ᵀ y: the weights on the regions' values that equal the weights y on the coordinates.
    pub fn on_regions(&self, on_coordinates: &[f64]) -> DVector<f64> {
        let mut weights = DVector::from_column_slice(on_coordinates);
        self.factor
            .l_dirty()
            .tr_solve_lower_triangular_unchecked_mut(&mut weights);
        weights
    }

    /// The coefficients of the sum of kernel functions that has these coordinates.
    pub fn coefficients(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut coefficients = self.on_regions(coordinates);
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
    ///
    /// Regions that are close together have large coefficients that cancel, so plain sums would
    /// lose more than the search's margin.
    pub fn squared_norm(&self, coefficients: &[f64]) -> f64 {
        let columns = self.matrix.as_slice().chunks(coefficients.len().max(1));
        let values = columns.map(|column| compensated_dot(column, coefficients));
        let products: Vec<f64> = values.zip(coefficients).map(|(a, b)| a * b).collect();
        let size = |numbers: &[f64]| numbers.iter().map(|number| number.abs()).sum::<f64>();
        let rounding = (coefficients.len() + 2) as f64 * f64::EPSILON;
        products.iter().sum::<f64>()
            + rounding * size(&products)
            + (self.entry_error + rounding * rounding) * size(coefficients).powi(2)
    }
}
