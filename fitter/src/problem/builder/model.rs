//! What is assumed of the components.

use std::sync::Arc;

use mixbound_checker::problem::Kernel;

use super::values::{lists, named};
use super::{ByComponent, KernelKind, Norm};
use crate::conic::ConvexSet;

/// How the components may vary over the domain.
#[derive(Clone, Debug)]
#[must_use]
pub struct Model {
    pub(in crate::problem) space: Space,
    pub(in crate::problem) tolerance_factors: Vec<ToleranceFactor>,
}

#[derive(Clone, Debug)]
pub(in crate::problem) enum Space {
    /// In a problem with no domain.
    None,
    Continuous(Band),
    Hilbert(Band, Kernel),
    /// With the rate.
    Lipschitz(ByComponent<f64>),
    /// With the places.
    Operator(Vec<Vec<f64>>, Vec<Operator>),
    Custom(Arc<dyn ConvexSet>),
}

/// A trend, and the tolerance around it.
#[derive(Clone, Debug)]
pub(in crate::problem) struct Band {
    pub trend: Trend,
    pub tolerance: ByComponent<f64>,
}

#[derive(Clone, Debug)]
pub(in crate::problem) struct ToleranceFactor {
    /// Counted from 1.
    pub axis: Option<usize>,
    pub at: Vec<f64>,
    pub values: Vec<f64>,
}

impl Model {
    pub(in crate::problem) fn of(space: Space) -> Self {
        Self {
            space,
            tolerance_factors: Vec::new(),
        }
    }

    /// Each component stays within `tolerance` of some trend.
    pub fn continuous(trend: Trend, tolerance: impl Into<ByComponent<f64>>) -> Self {
        let tolerance = tolerance.into();
        Self::of(Space::Continuous(Band { trend, tolerance }))
    }

    /// Each component is a trend plus a smooth part whose size is at most `tolerance`.
    /// The kernel's `length` is one value, or one per axis.
    pub fn hilbert(
        trend: Trend,
        tolerance: impl Into<ByComponent<f64>>,
        kernel: KernelKind,
        length: impl Into<Vec<f64>>,
    ) -> Self {
        let (tolerance, kind, length) = (tolerance.into(), kernel, length.into());
        let band = Band { trend, tolerance };
        Self::of(Space::Hilbert(band, Kernel { kind, length }))
    }

    /// Each component changes by at most `rate` per unit of distance or time.
    pub fn lipschitz(rate: impl Into<ByComponent<f64>>) -> Self {
        Self::of(Space::Lipschitz(rate.into()))
    }

    /// The values at `places` obey every operator. Sensors and targets lie at those places.
    pub fn operator(
        places: impl IntoIterator<Item = impl Into<Vec<f64>>>,
        operators: impl IntoIterator<Item = Operator>,
    ) -> Self {
        let operators = operators.into_iter().collect();
        Self::of(Space::Operator(lists(places), operators))
    }

    /// A convex set of your own. Sensors and targets are at points, and relations are constant.
    pub fn custom(set: impl ConvexSet) -> Self {
        Self::of(Space::Custom(Arc::new(set)))
    }

    /// Multiplies a continuous model's tolerances by `values`, joined with straight lines
    /// between the points `at` of an `axis`, counted from 1.
    pub fn tolerance_factor(
        mut self,
        axis: usize,
        at: impl Into<Vec<f64>>,
        values: impl Into<Vec<f64>>,
    ) -> Self {
        self.tolerance_factors.push(ToleranceFactor {
            axis: Some(axis),
            at: at.into(),
            values: values.into(),
        });
        self
    }
}

/// The functions that a component may follow freely. The constant is always one of them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Trend {
    pub(in crate::problem) basis: BasisChoice,
    pub(in crate::problem) degree: Option<ByComponent<usize>>,
}

#[derive(Clone, Debug)]
pub(in crate::problem) enum BasisChoice {
    Polynomial,
    Cosine,
    Decay(Vec<f64>),
    Table { at: Vec<f64>, values: Vec<Vec<f64>> },
}

impl Trend {
    fn of(basis: BasisChoice) -> Self {
        Self {
            basis,
            degree: None,
        }
    }

    /// Polynomials up to a total degree.
    pub fn polynomial(degree: impl Into<ByComponent<usize>>) -> Self {
        Self::of(BasisChoice::Polynomial).degree(degree)
    }

    /// Cosines with up to `degree` half waves across the domain.
    pub fn cosine(degree: impl Into<ByComponent<usize>>) -> Self {
        Self::of(BasisChoice::Cosine).degree(degree)
    }

    /// Exponential decays from the start of the domain, one per rate. For one axis.
    pub fn decay(rates: impl Into<Vec<f64>>) -> Self {
        Self::of(BasisChoice::Decay(rates.into()))
    }

    /// One function per list of `values`, joined with straight lines between the points `at`.
    pub fn table(
        at: impl Into<Vec<f64>>,
        values: impl IntoIterator<Item = impl Into<Vec<f64>>>,
    ) -> Self {
        let (at, values) = (at.into(), lists(values));
        Self::of(BasisChoice::Table { at, values })
    }

    /// Of decays or a table: how many functions after the constant a component uses.
    pub fn degree(mut self, degree: impl Into<ByComponent<usize>>) -> Self {
        self.degree = Some(degree.into());
        self
    }
}

/// `norm((matrix · values - centre - v) / tolerance) <= 1` for some `v` in the span of `subspace`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Operator {
    pub(in crate::problem) components: Option<Vec<String>>,
    pub(in crate::problem) matrix: Option<Vec<Vec<f64>>>,
    pub(in crate::problem) centre: Option<Vec<f64>>,
    pub(in crate::problem) tolerance: Vec<f64>,
    pub(in crate::problem) subspace: Vec<Vec<f64>>,
    pub(in crate::problem) norm: Norm,
}

impl Operator {
    /// The identity on all components, in the maximum norm, with one tolerance or one per row.
    pub fn new(tolerance: impl Into<Vec<f64>>) -> Self {
        Self {
            components: None,
            matrix: None,
            centre: None,
            tolerance: tolerance.into(),
            subspace: Vec::new(),
            norm: Norm::Maximum,
        }
    }

    /// The components that it acts on.
    pub fn components(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.components = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Its rows. Columns go place by place, and by component within a place.
    pub fn matrix(mut self, rows: impl IntoIterator<Item = impl Into<Vec<f64>>>) -> Self {
        self.matrix = Some(lists(rows));
        self
    }

    /// One value, or one per row.
    pub fn centre(mut self, centre: impl Into<Vec<f64>>) -> Self {
        self.centre = Some(centre.into());
        self
    }

    /// Directions in which the rows are free, each with one entry per row.
    pub fn subspace(mut self, vectors: impl IntoIterator<Item = impl Into<Vec<f64>>>) -> Self {
        self.subspace = lists(vectors);
        self
    }

    /// How the rows are measured together.
    pub fn norm(mut self, norm: Norm) -> Self {
        self.norm = norm;
        self
    }
}

/// A weighted sum of the components that is known everywhere, such as a mass balance.
#[derive(Clone, Debug)]
#[must_use]
pub struct Relation {
    pub(in crate::problem) weights: Vec<(String, f64)>,
    pub(in crate::problem) equals: Vec<f64>,
    pub(in crate::problem) within: f64,
}

impl Relation {
    /// The sum equals a constant.
    pub fn new(weights: impl IntoIterator<Item = (impl Into<String>, f64)>, equals: f64) -> Self {
        Self::varying(weights, [equals])
    }

    /// The sum equals the function with these coefficients in the model's basis.
    pub fn varying(
        weights: impl IntoIterator<Item = (impl Into<String>, f64)>,
        coefficients: impl Into<Vec<f64>>,
    ) -> Self {
        Self {
            weights: named(weights),
            equals: coefficients.into(),
            within: 0.0,
        }
    }

    /// How far the sum can be from that.
    pub fn within(mut self, within: f64) -> Self {
        self.within = within;
        self
    }
}
