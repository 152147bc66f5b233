//! A problem in expanded form: every input and output as a linear functional of the process.
//!
//! Places and values are in the user's units, and each number means exactly the f64 that it is.
//! The checker takes a problem to be well formed, as the fitter's reader leaves it.

use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

#[derive(Clone, Debug)]
pub struct Problem {
    pub components: Vec<String>,
    /// Up to three axes, each with its low end below its high end.
    pub domain: Vec<[f64; 2]>,
    pub model: Model,
    /// Per component, what its value is stated to stay within. An end may be infinite.
    pub stated_limits: Vec<[f64; 2]>,
    pub relations: Vec<Relation>,
    pub inputs: Vec<Input>,
    /// Each with its name.
    pub outputs: Vec<(String, Quantity)>,
    /// The chance that a bound holds. Present exactly when some input has Gaussian noise.
    pub confidence: Option<f64>,
    /// The number of frames, and of readings in each.
    pub window: Option<(usize, usize)>,
    /// Their indices follow those of the inputs.
    pub derived: Vec<Derived>,
    pub formulas: Vec<Formula>,
    /// If it was learned from a log, the share of rows that it was to hold.
    pub coverage: Option<f64>,
}

/// A weighted sum of the readings and the derived inputs.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    /// Rising indices, each with a weight that is not zero.
    pub weights: Vec<(usize, f64)>,
    pub offset: f64,
}

/// A sum that is clamped to its limits. Either may be infinite.
#[derive(Clone, Debug)]
pub struct Factor {
    pub sum: Affine,
    pub limits: [f64; 2],
}

/// The magnitude of one factor, or the product of two. They use no later derived input.
#[derive(Clone, Debug)]
pub struct Derived {
    pub name: String,
    pub factors: Vec<Factor>,
}

/// `|output − estimate| ≤ tolerance`, whenever the readings behind those two are in their ranges.
#[derive(Clone, Debug)]
pub struct Formula {
    pub output: usize,
    pub estimate: Affine,
    pub tolerance: Affine,
    /// The fitter uses it only for lost readings. It holds like any other.
    pub is_fallback: bool,
}

/// How each component f can vary. Lists go by component.
#[derive(Clone, Debug)]
pub enum Model {
    /// |f(x) − v(x)| ≤ tolerance · Π factor(x) everywhere, for some trend v.
    Continuous {
        trend: Trend,
        tolerance: Vec<f64>,
        /// One per axis where present.
        tolerance_factors: Vec<Option<Polyline>>,
    },
    /// f = g + Σ βₖ φₖ, over the basis up to the largest degree of any component, where
    /// ‖g‖² + Σ βₖ² ≤ tolerance². The norm is the kernel's, and the sum is over the k beyond the
    /// component's own degree. An exact relation holds of the g and of each βₖ separately.
    Hilbert {
        trend: Trend,
        tolerance: Vec<f64>,
        kernel: Kernel,
    },
    /// |f(x) − f(x′)| ≤ rate · |x − x′|.
    Lipschitz { rate: Vec<f64> },
    /// The operator space, a problem with no domain, and a library user's own convex set.
    Finite(Finite),
}

/// Values at finitely many places, tied by linear inequalities to each other and to auxiliary
/// variables.
#[derive(Clone, Debug, Default)]
pub struct Finite {
    pub places: Vec<[f64; 3]>,
    pub auxiliary: Vec<VariableDomain>,
    pub rows: Vec<Inequality>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableDomain {
    Free,
    /// A coordinate of the vector with this number, whose Euclidean length is at most 1.
    Ball(usize),
}

/// `ends[0] <= Σ weight · variable + constant <= ends[1]`. An end may be infinite.
#[derive(Clone, Debug)]
pub struct Inequality {
    /// The variables are the values, place by place, and then the auxiliary ones.
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    pub ends: [f64; 2],
}

impl Finite {
    /// The operators' rows, in their order.
    pub fn of_operators(places: &[[f64; 3]], components: usize, operators: &[Operator]) -> Self {
        let (mut auxiliary, mut rows) = (Vec::new(), Vec::new());
        let values = places.len() * components;
        for (number, operator) in operators.iter().enumerate() {
            let amounts = values + auxiliary.len();
            auxiliary.extend(operator.subspace.iter().map(|_| VariableDomain::Free));
            for (row, entries) in operator.matrix.iter().enumerate() {
                let columns = (0..values).step_by(components);
                let columns =
                    columns.flat_map(|at| operator.components.iter().map(move |n| at + n));
                let mut terms: Vec<_> = columns.zip(entries.iter().copied()).collect();
                terms.extend((amounts..).zip(operator.subspace.iter().map(|vector| -vector[row])));
                let mut ends = [-operator.tolerance[row], operator.tolerance[row]];
                if operator.norm == Norm::Euclidean {
                    terms.push((values + auxiliary.len(), ends[0]));
                    auxiliary.push(VariableDomain::Ball(number));
                    ends = [0.0; 2];
                }
                terms.retain(|term| term.1 != 0.0);
                let constant = -operator.centre[row];
                rows.push(Inequality {
                    terms,
                    constant,
                    ends,
                });
            }
        }
        let places = places.to_vec();
        Self {
            places,
            auxiliary,
            rows,
        }
    }
}

/// `norm((matrix · values - centre - v) / tolerance) <= 1` for some `v` in the span of `subspace`.
#[derive(Clone, Debug)]
pub struct Operator {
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

/// The functions that a component may follow freely.
#[derive(Clone, Debug)]
pub struct Trend {
    pub basis: Basis,
    /// With `Decay` and `Table`: how many of the functions after the constant the component uses.
    pub degree: Vec<usize>,
}

/// A family of functions. The first is always the constant 1.
///
/// On several axes the products are ordered by total degree, then by falling degree on the first
/// axis, then on the second: 1, x, y, x², xy, y².
#[derive(Clone, Debug)]
pub enum Basis {
    /// The Chebyshev polynomials of 2u − 1, with each axis mapped to u in [0, 1].
    Polynomial,
    /// cos(kπu).
    Cosine,
    /// One axis: `exp(-rate * (x - start of the domain))` for each distinct, positive rate.
    Decay(Vec<f64>),
    /// One axis.
    Table(Vec<Polyline>),
}

/// Values joined by straight lines. `at` rises strictly and covers the axis.
#[derive(Clone, Debug)]
pub struct Polyline {
    pub at: Vec<f64>,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Kernel {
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

/// `|weights · f(x) - equals(x)| <= within` at every place.
#[derive(Clone, Debug)]
pub struct Relation {
    /// One per component.
    pub weights: Vec<f64>,
    /// Coefficients in the model's basis, never empty. The first function is the constant 1.
    pub equals: Vec<f64>,
    pub within: f64,
}

/// A point, or a box to average over. On unused axes both ends are 0.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    pub low: [f64; 3],
    pub high: [f64; 3],
}

impl Region {
    pub fn point(place: [f64; 3]) -> Self {
        let (low, high) = (place, place);
        Self { low, high }
    }

    pub fn is_point(&self) -> bool {
        self.low == self.high
    }

    /// False also if `inner` has its ends the wrong way round.
    pub fn contains(&self, inner: &Self) -> bool {
        (0..3).all(|at| [self.low[at], inner.low[at], inner.high[at], self.high[at]].is_sorted())
    }

    pub fn of_domain(domain: &[[f64; 2]]) -> Self {
        let corner = |end: usize| [0, 1, 2].map(|at| domain.get(at).map_or(0.0, |ends| ends[end]));
        let [low, high] = [0, 1].map(corner);
        Self { low, high }
    }
}

impl Ord for Region {
    fn cmp(&self, other: &Self) -> Ordering {
        // Adding zero turns -0 into 0.
        let key = |one: &Self| [one.low, one.high].map(|end| end.map(|x| (x + 0.0).to_bits()));
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Region {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Region {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Region {}

/// A weighted mix of the components at one point, or its mean over one box.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub region: Region,
    /// One per component.
    pub weights: Vec<f64>,
}

/// What a sensor measures or a target asks for: the sum of its terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    pub terms: Vec<Term>,
}

/// One number that the device reads.
#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    /// The signal: what the sensor would read without its baseline and its errors.
    pub quantity: Quantity,
    /// Where sensitivities are ranges, the signal is instead anything between these two.
    pub sensitivities: Option<[Quantity; 2]>,
    pub error: ReadingError,
    /// Finite. The readings that the device must accept.
    pub range: [f64; 2],
    pub counts: Option<Counts>,
}

impl Input {
    /// The least and the most that the signal can be, as functionals of the process.
    pub fn signal_ends(&self) -> [&Quantity; 2] {
        let ends = self.sensitivities.as_ref();
        ends.map_or([&self.quantity; 2], |ends| ends.each_ref())
    }
}

/// How a reading y comes from the signal t. With p for `relative`,
///
/// ```text
/// y = t + baseline + offset + Gaussian noise + e
/// |e| ≤ (noise + p · (|t| + largest baseline + largest offset + 10 sigma)) / (1 − p)
/// ```
///
/// That covers an error of p times the truth, and one of p times the reading.
#[derive(Clone, Debug, Default)]
pub struct ReadingError {
    pub noise: f64,
    /// Each reading's is anywhere between these.
    pub baseline: [f64; 2],
    /// A fraction below 1.
    pub relative: f64,
    pub offset: Option<SharedOffset>,
    /// The instrument reports an end of `range` for any y beyond it. Never with `sigma` or `offset`.
    pub clamped: bool,
    /// The standard deviation of independent Gaussian noise.
    pub sigma: f64,
}

/// An unknown constant that several inputs have in common.
#[derive(Clone, Copy, Debug)]
pub struct SharedOffset {
    pub group: usize,
    /// The same for every input of the group.
    pub largest: f64,
}

/// How an integer reading becomes a value: `scale * count + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counts {
    pub scale: f64,
    pub offset: f64,
}
