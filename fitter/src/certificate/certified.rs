//! A map in exact arithmetic with its proved bounds: what the map file is made from.

/// An affine function of the readings, and how far it can be from its target.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CertifiedRow {
    /// Input indices, rising, each with a weight that is not zero.
    pub weights: Vec<(usize, f64)>,
    pub offset: f64,
    pub model_error: f64,
    /// What the weights' own last digits can add, over the inputs' ranges. In exact arithmetic
    /// the row errs by at most `model_error + drift`; this part counts as rounding error.
    pub drift: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct CertifiedOutput {
    pub row: CertifiedRow,
    pub lower_bound: f64,
    /// To be tried in this order: the first that needs no lost input is the best for that loss.
    pub fallbacks: Vec<CertifiedRow>,
}

/// While the model holds, the *reading* of `input` is within the row's error of the row's value.
#[derive(Clone, Debug)]
pub(crate) struct CertifiedCheck {
    pub input: usize,
    /// The check only says that readings at one place break a relation, and `input` is any of them.
    pub shared_blame: bool,
    pub row: CertifiedRow,
}

/// The true outputs, weighted and summed, always lie in `limits`.
#[derive(Clone, Debug)]
pub(crate) struct OutputRelation {
    pub weights: Vec<(usize, f64)>,
    pub limits: [f64; 2],
}

/// No method's error for all outputs together is smaller than this.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JointLowerBounds {
    pub sum: f64,
    pub euclidean: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct CertifiedMap {
    /// One per output of the problem.
    pub outputs: Vec<CertifiedOutput>,
    /// The fallbacks are optimal for the loss of up to this many inputs.
    pub survives: usize,
    pub checks: Vec<CertifiedCheck>,
    /// Empty where bounds are only probable: combining them would lower their confidence.
    pub relations: Vec<OutputRelation>,
    pub joint_lower_bounds: Option<JointLowerBounds>,
}
