//! The families that limit each component's shape, and what each makes of values at given places.
//!
//! For values `y` at places `x`, each family has a *size*, and the model is `size <= tolerance`:
//!
//! | Family | Size |
//! | --- | --- |
//! | Lipschitz | The largest `abs(yᵢ - yⱼ) / distance(xᵢ, xⱼ)` |
//! | Continuous | Half the range of the residuals from the least-squares trend |
//! | Hilbert | `√(yᵀ P y)`, the least kernel norm of a function through `y`, less a trend |
//! | Kriging | The largest `abs((P y)ᵢ) / √Pᵢᵢ`: a leave-one-out error in kriging deviations |
//!
//! Here `P = K⁻¹ - K⁻¹ T (Tᵀ K⁻¹ T)⁻¹ Tᵀ K⁻¹`, with `K` the kernel's matrix and `T` the trend's.

use super::functions::{Matern, TrendBasis};
use crate::calibrate::plan::distance;
use crate::numeric::simplex::{Outcome, SmallProgram};
use nalgebra::{DMatrix, DVector, DVectorView};

/// A pivot below this means that f32 readings could not carry the weights.
const LEAST_PIVOT: f64 = 1e-4;
/// A bound above this many tolerances comes from dividing by rounding: there is no estimate.
const LARGEST_BOUND: f64 = 1e12;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Lipschitz,
    Continuous(TrendBasis),
    Hilbert(TrendBasis, Matern),
    /// Each value stays near its kriging estimate from the others. The number is the nugget: the
    /// variance of the samples' own scatter, against 1 for the smooth part.
    Kriging(TrendBasis, Matern, f64),
}

/// A shape at fixed places.
pub(super) enum ShapeAtPlaces {
    /// The distances between the places.
    Lipschitz(DMatrix<f64>),
    /// Orthonormal columns that span the trends.
    Continuous(DMatrix<f64>),
    /// A matrix `W` with `Wᵀ W = P`.
    Hilbert(DMatrix<f64>),
    /// The same matrix, with the nugget added to the diagonal of `K`.
    Kriging(DMatrix<f64>),
}

/// The optimal estimate at one place from the others, with no noise and no relation.
pub(super) struct Predictor {
    /// Applied to all the values, these give the estimate's error.
    pub error_weights: DVector<f64>,
    pub bound_per_tolerance: f64,
}

/// Orthonormal columns that span a trend at `places`, unless those are too few to pin it down.
fn span(trend: &TrendBasis, places: &[&[f64]], domain: &[[f64; 2]]) -> Option<DMatrix<f64>> {
    let values = trend.values(places, domain);
    let factors = (values.ncols() < values.nrows()).then(|| values.qr())?;
    let pivots = factors.r().diagonal();
    (pivots.iter().all(|pivot| pivot.abs() > LEAST_PIVOT)).then(|| factors.q())
}

impl Shape {
    pub fn trend(&self) -> Option<&TrendBasis> {
        match self {
            Self::Lipschitz => None,
            Self::Continuous(trend) | Self::Hilbert(trend, _) | Self::Kriging(trend, ..) => {
                Some(trend)
            }
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Lipschitz => "lipschitz".to_owned(),
            Self::Continuous(trend) => format!("continuous: {}", trend.describe()),
            Self::Hilbert(trend, kernel) => {
                format!("hilbert: {}, {}", kernel.describe(), trend.describe())
            }
            Self::Kriging(trend, kernel, _) => {
                let (kernel, trend) = (kernel.describe(), trend.describe());
                format!("operator: kriging, {kernel}, {trend}")
            }
        }
    }

    pub(super) fn at(&self, places: &[&[f64]], domain: &[[f64; 2]]) -> Option<ShapeAtPlaces> {
        let count = places.len();
        let distances =
            DMatrix::from_fn(count, count, |from, to| distance(places[from], places[to]));
        let whitening = |trend: &TrendBasis, kernel: &Matern, nugget: f64| {
            let identity = DMatrix::identity(count, count);
            let covariance = kernel.values(&distances) + &identity * nugget;
            let root = covariance.cholesky()?.l();
            if root.diagonal().min() < LEAST_PIVOT {
                return None;
            }
            let whitening = root.solve_lower_triangular(&identity)?;
            let free = (&whitening * span(trend, places, domain)?).qr().q();
            Some(&whitening - &free * free.tr_mul(&whitening))
        };
        Some(match self {
            Self::Lipschitz => ShapeAtPlaces::Lipschitz(distances),
            Self::Continuous(trend) => ShapeAtPlaces::Continuous(span(trend, places, domain)?),
            Self::Hilbert(trend, kernel) => ShapeAtPlaces::Hilbert(whitening(trend, kernel, 0.0)?),
            Self::Kriging(trend, kernel, nugget) => {
                ShapeAtPlaces::Kriging(whitening(trend, kernel, *nugget)?)
            }
        })
    }
}

impl ShapeAtPlaces {
    /// A tolerance with which the model holds these values. It is the least such tolerance, except
    /// in the continuous family, where a minimax trend could do a little better.
    pub fn size(&self, values: &DVector<f64>) -> f64 {
        match self {
            Self::Lipschitz(distances) => {
                let pairs = (0..values.len()).flat_map(|to| (0..to).map(move |from| (from, to)));
                pairs
                    .map(|pair| (values[pair.0] - values[pair.1]).abs() / distances[pair])
                    .fold(0.0, f64::max)
            }
            Self::Continuous(trends) => {
                let residuals = values - trends * trends.tr_mul(values);
                (residuals.max() - residuals.min()) / 2.0
            }
            // A constant is free, and taking it off first keeps the digits.
            Self::Hilbert(whitening) => (whitening * values.add_scalar(-values[0])).norm(),
            // The largest error of a value left out, in units of its kriging deviation.
            Self::Kriging(whitening) => {
                let whitened = whitening * values.add_scalar(-values[0]);
                let error = |column: DVectorView<f64>| column.dot(&whitened).abs() / column.norm();
                whitening.column_iter().map(error).fold(0.0, f64::max)
            }
        }
    }

    pub fn predictor(&self, target: usize) -> Option<Predictor> {
        let (error_weights, bound_per_tolerance) = match self {
            Self::Lipschitz(distances) => {
                let others = (0..distances.nrows()).filter(|&other| other != target);
                let nearest = others
                    .min_by(|&a, &b| distances[(a, target)].total_cmp(&distances[(b, target)]))?;
                let mut weights = DVector::zeros(distances.nrows());
                (weights[target], weights[nearest]) = (1.0, -1.0);
                (weights, distances[(nearest, target)])
            }
            Self::Continuous(trends) => {
                let weights = least_absolute_weights(trends, target)?;
                let total = weights.lp_norm(1);
                (weights, total)
            }
            Self::Hilbert(whitening) | Self::Kriging(whitening) => {
                let column = whitening.column(target);
                let weights = whitening.tr_mul(&column) / column.norm_squared();
                (weights, column.norm().recip())
            }
        };
        (bound_per_tolerance < LARGEST_BOUND).then_some(Predictor {
            error_weights,
            bound_per_tolerance,
        })
    }
}

/// The weights of least absolute sum that are 1 at the target and give 0 on every trend.
fn least_absolute_weights(trends: &DMatrix<f64>, target: usize) -> Option<DVector<f64>> {
    let count = trends.nrows();
    let mut bounds = vec![[Some(0.0), None]; 2 * count];
    bounds[target] = [Some(1.0); 2];
    bounds[count + target] = [Some(0.0); 2];
    // Each weight is the difference of two nonnegative unknowns.
    let equality = |trend: DVectorView<f64>| (trend.iter().chain(&-trend).copied().collect(), 0.0);
    let equalities = trends.column_iter().map(equality).collect();
    let program = SmallProgram { bounds, equalities };
    let Outcome::Optimal { point, .. } = program.minimise(&vec![1.0; 2 * count]) else {
        return None;
    };
    let weight = |place, _| point[place] - point[count + place];
    Some(DVector::from_fn(count, weight))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::KernelKind;

    const PLACES: [&[f64]; 3] = [&[0.0], &[1.0], &[2.0]];
    const CONSTANT: TrendBasis = TrendBasis::Polynomial(0);

    fn exponential(length: f64) -> Matern {
        let kind = KernelKind::Matern12;
        Matern { kind, length }
    }

    #[test]
    fn a_line_is_extended_with_four_times_the_tolerance() {
        let placed = Shape::Continuous(TrendBasis::Polynomial(1))
            .at(&PLACES, &[[0.0, 2.0]])
            .unwrap();
        let predictor = placed.predictor(2).unwrap();
        assert!((predictor.error_weights - DVector::from(vec![1.0, -2.0, 1.0])).norm() < 1e-9);
        assert!((predictor.bound_per_tolerance - 4.0).abs() < 1e-9);
        assert!((placed.size(&DVector::from(vec![5.0, 7.0, 5.0])) - 1.0).abs() < 1e-12);
    }

    #[test]
    fn scatter_alone_gives_the_mean_of_the_others() {
        let shape = Shape::Kriging(CONSTANT, exponential(1e-3), 3.0);
        let placed = shape.at(&PLACES, &[[0.0, 2.0]]).unwrap();
        // Each value has variance 1 + 3, and the mean of two others half of that.
        let deviation = 6f64.sqrt();
        let predictor = placed.predictor(1).unwrap();
        assert!((predictor.error_weights - DVector::from(vec![-0.5, 1.0, -0.5])).norm() < 1e-12);
        assert!((predictor.bound_per_tolerance - deviation).abs() < 1e-12);
        assert!((placed.size(&DVector::from(vec![1.0, 7.0, 3.0])) - 5.0 / deviation).abs() < 1e-12);
    }

    #[test]
    fn two_places_have_the_closed_form_of_ordinary_kriging() {
        let shape = Shape::Hilbert(CONSTANT, exponential(2.0));
        let placed = shape.at(&PLACES[..2], &[[0.0, 1.0]]).unwrap();
        let power = (2.0 - 2.0 * (-0.5f64).exp()).sqrt();
        assert!((placed.predictor(1).unwrap().bound_per_tolerance - power).abs() < 1e-12);
        assert!((placed.size(&DVector::from(vec![4.0, 7.0])) - 3.0 / power).abs() < 1e-12);
    }
}
