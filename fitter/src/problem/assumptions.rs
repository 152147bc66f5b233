//! What a checked problem assumes of how the components vary. Lists go by component.

use std::sync::Arc;

use crate::conic::ConvexSet;

/// The kind of model, with its settings.
#[derive(Clone, Debug)]
pub(crate) enum Model {
    Continuous {
        trend: Trend,
        tolerance: Vec<f64>,
        /// One per axis where present. The tolerance at a place is multiplied by each.
        tolerance_factors: Vec<Option<Polyline>>,
    },
    Hilbert {
        trend: Trend,
        tolerance: Vec<f64>,
        kernel: Kernel,
    },
    /// Relations have constant right sides.
    Lipschitz { rate: Vec<f64> },
    /// Relations have constant right sides, and every term is at one of `places`.
    Operator {
        places: Vec<[f64; 3]>,
        operators: Vec<Operator>,
    },
    /// Relations have constant right sides, and every term is at a point.
    Custom(Arc<dyn ConvexSet>),
}

/// The functions that a component may follow freely.
#[derive(Clone, Debug)]
pub(crate) struct Trend {
    pub basis: Basis,
    /// With `Decay` and `Table`: how many of the functions after the constant the component uses.
    pub degree: Vec<usize>,
}

/// A family of functions. The first is always the constant 1.
///
/// On several axes the products are ordered by total degree, then by falling degree on the first
/// axis, then on the second: 1, x, y, x², xy, y².
#[derive(Clone, Debug)]
pub(crate) enum Basis {
    Polynomial,
    Cosine,
    /// One axis: `exp(-rate * (x - start of the domain))` for each distinct, positive rate.
    Decay(Vec<f64>),
    /// One axis.
    Table(Vec<Polyline>),
}

/// Values joined by straight lines. `at` rises strictly and covers the axis.
#[derive(Clone, Debug)]
pub(crate) struct Polyline {
    pub at: Vec<f64>,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    pub kind: KernelKind,
    /// One per axis.
    pub length: Vec<f64>,
}

/// How smooth a component is, from the smoothest to the roughest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KernelKind {
    /// Infinitely smooth.
    Gaussian,
    /// Has a slope and a curvature everywhere.
    Matern52,
    /// Has a slope everywhere.
    Matern32,
    /// May have kinks.
    Matern12,
}

/// `norm((matrix · values - centre - v) / tolerance) <= 1` for some `v` in the span of `subspace`.
#[derive(Clone, Debug)]
pub(crate) struct Operator {
    /// Indices of the components that it acts on.
    pub components: Vec<usize>,
    /// Rows, as many as the user likes. Columns go place by place, and by `components` within each.
    pub matrix: Vec<Vec<f64>>,
    /// One per row.
    pub centre: Vec<f64>,
    /// One per row, none negative.
    pub tolerance: Vec<f64>,
    /// Vectors with one entry per row.
    pub subspace: Vec<Vec<f64>>,
    pub norm: Norm,
}

/// How an operator's rows are measured together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// Each row stays within its tolerance.
    Maximum,
    /// The root of the sum of the rows' squares, each over its tolerance, is at most 1.
    Euclidean,
}
