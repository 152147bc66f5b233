//! Derived inputs, formulas over them, and the mark of a model that was learned from a log.

use super::ByComponent;
use super::values::named;

/// A weighted sum of inputs and of earlier derived inputs, which may be clamped.
#[derive(Clone, Debug)]
#[must_use]
pub struct Factor {
    pub(in crate::problem) weights: Vec<(String, f64)>,
    pub(in crate::problem) offset: f64,
    pub(in crate::problem) limits: Option<[f64; 2]>,
}

impl Factor {
    /// Each weight comes after the name of what it multiplies.
    pub fn new(weights: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        Self {
            weights: named(weights),
            offset: 0.0,
            limits: None,
        }
    }

    /// A constant to add.
    pub fn offset(mut self, offset: f64) -> Self {
        self.offset = offset;
        self
    }

    /// The sum is clamped to these. An end may be infinite.
    pub fn limits(mut self, limits: [f64; 2]) -> Self {
        self.limits = Some(limits);
        self
    }
}

/// A number that the device works out from its readings, for a [`Formula`] to use.
#[derive(Clone, Debug)]
#[must_use]
pub struct Derived {
    pub(in crate::problem) name: String,
    /// One for a magnitude, and two for a product.
    pub(in crate::problem) factors: Vec<Factor>,
}

impl Derived {
    /// The factor without its sign.
    pub fn magnitude(name: impl Into<String>, factor: Factor) -> Self {
        let (name, factors) = (name.into(), vec![factor]);
        Self { name, factors }
    }

    /// One factor times another.
    pub fn product(name: impl Into<String>, first: Factor, second: Factor) -> Self {
        let (name, factors) = (name.into(), vec![first, second]);
        Self { name, factors }
    }
}

/// An output's true value is within a tolerance of a weighted sum of inputs and derived inputs.
#[derive(Clone, Debug)]
#[must_use]
pub struct Formula {
    pub(in crate::problem) output: String,
    pub(in crate::problem) weights: Vec<(String, f64)>,
    pub(in crate::problem) offset: f64,
    pub(in crate::problem) tolerance: f64,
    pub(in crate::problem) tolerance_weights: Vec<(String, f64)>,
    pub(in crate::problem) fallback: bool,
}

impl Formula {
    /// Each weight comes after the name of what it multiplies.
    pub fn new(
        output: impl Into<String>,
        weights: impl IntoIterator<Item = (impl Into<String>, f64)>,
        tolerance: f64,
    ) -> Self {
        Self {
            output: output.into(),
            weights: named(weights),
            offset: 0.0,
            tolerance,
            tolerance_weights: Vec::new(),
            fallback: false,
        }
    }

    /// A constant to add.
    pub fn offset(mut self, offset: f64) -> Self {
        self.offset = offset;
        self
    }

    /// The tolerance grows by so much of each of these magnitudes.
    pub fn tolerance_weights(
        mut self,
        weights: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        self.tolerance_weights = named(weights);
        self
    }

    /// Whether it serves only when readings are lost.
    pub fn fallback(mut self, fallback: bool) -> Self {
        self.fallback = fallback;
        self
    }
}

/// Says that the model was learned from a log, and how it did on rows that it had not learned from.
///
/// A value is one for all outputs, or one for each by the output's name.
#[derive(Clone, Debug)]
#[must_use]
pub struct Learned {
    pub(in crate::problem) coverage: f64,
    pub(in crate::problem) held_out: usize,
    pub(in crate::problem) missed: ByComponent<f64>,
    pub(in crate::problem) rmse: Option<ByComponent<f64>>,
    pub(in crate::problem) half_width: Option<ByComponent<f64>>,
}

impl Learned {
    /// The share of rows that intervals were to hold, how many tested that, and the share missed.
    pub fn new(coverage: f64, held_out: usize, missed: impl Into<ByComponent<f64>>) -> Self {
        Self {
            coverage,
            held_out,
            missed: missed.into(),
            rmse: None,
            half_width: None,
        }
    }

    /// The root of the errors' mean square. Drift correction limits its steps by this.
    pub fn rmse(mut self, rmse: impl Into<ByComponent<f64>>) -> Self {
        self.rmse = Some(rmse.into());
        self
    }

    /// Half of the intervals' mean width.
    pub fn half_width(mut self, half_width: impl Into<ByComponent<f64>>) -> Self {
        self.half_width = Some(half_width.into());
        self
    }
}
