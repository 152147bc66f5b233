//! The trends and kernels that are tried. This is the one place that asks `model` for their values.

use crate::calibrate::digits::shown;
use crate::model::basis::Functions;
use crate::model::hilbert::kernel;
use crate::problem::{Basis, Kernel, KernelKind, Region, Trend, function_count, kernel_name};
use crate::text::counted;
use nalgebra::DMatrix;

/// One component's trend.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TrendBasis {
    /// Up to this total degree.
    Polynomial(usize),
    /// A constant and one decay for each rate.
    Decay(Vec<f64>),
}

/// A kernel with the same length on every axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Matern {
    pub kind: KernelKind,
    pub length: f64,
}

impl TrendBasis {
    fn as_trend(&self) -> Trend {
        let (basis, degree) = match self {
            Self::Polynomial(degree) => (Basis::Polynomial, vec![*degree]),
            Self::Decay(rates) => (Basis::Decay(rates.clone()), vec![rates.len()]),
        };
        Trend { basis, degree }
    }

    pub fn function_count(&self, axes: usize) -> usize {
        function_count(&self.as_trend(), axes)
    }

    /// A row for each place, and a column for each function.
    pub fn values(&self, places: &[&[f64]], domain: &[[f64; 2]]) -> DMatrix<f64> {
        let trend = self.as_trend();
        let functions = Functions::own(domain, &trend);
        let padded = |place: &[f64]| std::array::from_fn(|axis| *place.get(axis).unwrap_or(&0.0));
        let values = places.iter().flat_map(|place| functions.at(padded(place)));
        DMatrix::from_row_iterator(places.len(), functions.count(), values)
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Polynomial(degree) => format!("degree {degree}"),
            Self::Decay(rates) => counted(rates.len(), "decay"),
        }
    }
}

impl Matern {
    /// The kernel at each of these distances.
    pub fn values(self, distances: &DMatrix<f64>) -> DMatrix<f64> {
        let (kind, length) = (self.kind, vec![self.length]);
        let (kernel, origin) = (Kernel { kind, length }, Region::point([0.0; 3]));
        distances
            .map(|distance| kernel::between(&kernel, &origin, &Region::point([distance, 0.0, 0.0])))
    }

    pub fn describe(self) -> String {
        let (kind, length) = (kernel_name(self.kind), shown(self.length));
        format!("{kind} of length {length}")
    }
}
