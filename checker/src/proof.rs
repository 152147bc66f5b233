//! The proof file, as `docs/proof-file.md` specifies it. Nothing in it is believed.

use crate::problem::Region;
use crate::{Refusal, require};
use serde::{Deserialize, Serialize};

/// The latest version of the proof file that this release reads.
pub const VERSION: u32 = 1;
/// The size of the largest file that is read.
pub const MOST_BYTES: usize = 256_000_000;

/// The evidence for one map. Each list of rows is in the order of the map's section.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub mixbound_proof: u32,
    pub limits: Vec<LimitProof>,
    pub outputs: Vec<RowProof>,
    pub fallbacks: Vec<RowProof>,
    pub checks: Vec<RowProof>,
    pub relations: Vec<RowProof>,
    /// Of the low and the high rows. A nominal row claims nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub envelope: Vec<RowProof>,
}

impl Proof {
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Refusal> {
        #[derive(Deserialize)]
        struct Header {
            mixbound_proof: u32,
        }
        let too_large = format!("too large: the limit is {MOST_BYTES} bytes in a proof file");
        require(bytes.len() <= MOST_BYTES, &too_large)?;
        let malformed = |cause| format!("this is not an intact proof file: {cause}");
        let header: Header = serde_json::from_slice(bytes).map_err(malformed)?;
        let found = header.mixbound_proof;
        let unknown = format!("the proof has format {found}, and this release reads {VERSION}");
        require(found == VERSION, &unknown)?;
        serde_json::from_slice(bytes).map_err(malformed)
    }
}

/// Evidence for the largest value of a mix of the components at any one place.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LimitProof {
    pub mix: Vec<f64>,
    /// One exact fraction per relation, such as `-1/3`.
    pub multipliers: Vec<String>,
}

/// A row before it was rounded for the device, and the evidence for its error.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowProof {
    /// Rising indices, each with a weight that is not zero.
    pub weights: Vec<(usize, f64)>,
    pub offset: f64,
    /// For a check in fixed point, whose unit the map leaves out: its steps are 2 to this power.
    pub exponent: i16,
    pub certificate: Certificate,
}

/// A dual certificate: multipliers, and choices that decide how tight a bound they give.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Certificate {
    /// Each with its multiplier for the highest value of the error, and for the lowest.
    pub constraints: Vec<(Constraint, f64, f64)>,
    /// Where trends are written from: any box gives the same trends, and a near one keeps their
    /// digits. Under a limit on rates, the region whose mean stands for the level.
    pub origin: Region,
    /// Per axis, the rising positions at which a mean is cut into cells.
    pub cuts: [Vec<f64>; 3],
    /// Components whose model is not used: their values may be anything.
    pub relaxed: Vec<usize>,
    /// How many standard deviations of Gaussian noise are covered.
    pub deviations: f64,
    pub precision: Precision,
    /// The row rests on this formula of the problem, and on no constraint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub formula: Option<usize>,
}

/// The arithmetic in which a certificate is evaluated. Each is rigorous.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Precision {
    #[default]
    Double,
    Bits256,
    Bits4096,
}

/// Names a linear constraint that follows from the problem. The checker builds it itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Constraint {
    /// This component's mean is within its stated limits and sign.
    Stated(usize, Region),
    /// This component's mean is within what those and the relations allow.
    Limits(usize, Region),
    /// This output is within what they allow.
    OutputLimits(usize),
    /// This component's mean is within what the map assumes.
    Assumed(usize, Region),
    /// This relation holds of the means.
    Relation(usize, Region),
    /// In a Hilbert space, this exact relation holds of the parts in the kernel's own space.
    KernelRelation(usize, Region),
    /// In a Hilbert space, this exact relation holds of the sums of basis functions.
    TrendRelation(usize, Region),
    /// In a Hilbert space, this exact relation holds of the coefficients of this basis function.
    CoefficientRelation(usize, usize),
    /// This component's means over two regions differ by no more than its rate allows.
    Rate(usize, Region, Region),
    /// On one axis, this component's mean is as near the mean of its two ends as its rate allows.
    Chord(usize, Region),
    /// This row of the operators, or of a user's own set.
    Row(usize),
    /// This input's error in proportion to its truth is no higher than its percentage allows.
    PercentAbove(usize),
    /// Nor is it lower.
    PercentBelow(usize),
    /// This input's signal is at least what its lowest sensitivities give.
    LeastSignal(usize),
    /// And at most what its highest do.
    MostSignal(usize),
    /// This input's reading is one that the device accepts.
    Range(usize),
}

/// What a bound needs where no sensor limits a trend: the true value of this component is at most
/// `largest` in size throughout `region`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assumption {
    pub component: String,
    pub largest: f64,
    /// One pair of ends per axis.
    pub region: Vec<[f64; 2]>,
}
