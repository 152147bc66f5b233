//! A problem in expanded form. Places and values are in the user's units.

/// `|weights · f(x) - equals(x)| <= within` at every place.
#[derive(Clone, Debug)]
pub struct Relation {
    /// One per component.
    pub weights: Vec<f64>,
    /// Coefficients in the model's basis, never empty. The first function is the constant 1.
    pub equals: Vec<f64>,
    pub within: f64,
}

impl Relation {
    /// As in `a + 2 b = 1`.
    pub fn spelled_out(&self, components: &[String]) -> String {
        let Relation {
            weights,
            equals,
            within,
        } = self;
        let mut text = String::new();
        for (&weight, name) in weights
            .iter()
            .zip(components)
            .filter(|(weight, _)| **weight != 0.0)
        {
            text += match (text.is_empty(), weight < 0.0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            if weight.abs() != 1.0 {
                text += &format!("{} ", weight.abs());
            }
            text += name;
        }
        text += &match equals[..] {
            [constant] => format!(" = {constant}"),
            _ => format!(" = {equals:?}"),
        };
        if *within > 0.0 {
            text += &format!(" within {within}");
        }
        text
    }
}

/// A point, or a box to average over. On unused axes both ends are 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub low: [f64; 3],
    /// Equal to `low` on every axis, or above it on every axis of the domain.
    pub high: [f64; 3],
}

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

/// How far a reading can be from the truth. The parts add up.
#[derive(Clone, Debug, Default)]
pub struct ReadingError {
    pub noise: f64,
    /// A fraction below 1, only where `limits` start at 0 or above. With it the error is at most
    /// `(noise + relative * truth) / (1 - relative)`, which covers a percentage of the reading
    /// and a percentage of the truth alike.
    pub relative: f64,
    pub offset: Option<SharedOffset>,
    /// The instrument never reports outside `range`. Never together with `sigma` or `offset`.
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
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub scale: f64,
    pub offset: f64,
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
    Polynomial,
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
